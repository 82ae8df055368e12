//! Tests of the reference interpreter, and of compiled programs against it.

mod batch;
mod conformance;
mod differential;
mod equivalence;
mod operators;
mod random;
mod shown;
mod systems;
mod time;
