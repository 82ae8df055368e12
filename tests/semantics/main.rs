//! Tests of the reference interpreter, and of compiled programs against it.

mod conformance;
