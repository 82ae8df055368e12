//! Tests of `abc!` blocks and the Rust API.

mod conformance;
mod fragments;
mod host;
mod hygiene;
mod recorded;
mod time;
mod verify;
