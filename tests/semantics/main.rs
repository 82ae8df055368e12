//! Tests of the reference interpreter, and of compiled programs against it.

mod batch;
mod conformance;
mod corners;
mod coverage;
mod differential;
mod equivalence;
mod following;
mod interpreted;
mod operators;
mod random;
mod shown;
mod systems;
mod time;
