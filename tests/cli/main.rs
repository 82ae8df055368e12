//! Tests that run the `abcc` binary.

mod bench;
mod build;
mod conformance;
mod cost;
mod data;
mod diagnostics;
mod docs;
mod equiv;
mod errors;
mod graph;
mod planner;
mod recorded;
mod run;
mod snapshots;
mod trace;
mod verify;
