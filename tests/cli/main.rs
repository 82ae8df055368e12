//! Tests that run the `abcc` binary.

mod bench;
mod build;
#[cfg(unix)]
mod cache;
mod clocks;
mod conformance;
mod cost;
mod data;
mod diagnostics;
mod docs;
mod edges;
mod equiv;
mod errors;
mod experiments;
mod externs;
mod files;
mod graph;
mod models;
mod planner;
mod plots;
mod rates;
mod recorded;
mod run;
mod senses;
mod snapshots;
mod timed_search;
mod timed_traces;
#[cfg(unix)]
mod toolchain;
mod trace;
mod until;
mod uses;
mod values;
mod verify;
mod view;
