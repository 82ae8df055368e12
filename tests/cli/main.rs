//! Tests that run the `abcc` binary.

mod conformance;
