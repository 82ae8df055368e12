//! What is built on the runtime, each behind a feature. The runtime imports none of it.

#[cfg(feature = "cli")]
pub mod cli;
#[cfg(feature = "cluster")]
pub mod cluster;
#[cfg(feature = "cli")]
mod console;
#[cfg(feature = "cli")]
mod data;
#[cfg(feature = "verify")]
pub mod verify;
