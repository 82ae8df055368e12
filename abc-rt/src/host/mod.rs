//! The interface through which Rust code drives an `abc!` block.

mod builder;
mod handle;
mod hosted;
mod items;
mod step;
mod system;

pub use builder::Builder;
pub use handle::{AnyHandle, Handle};
pub use hosted::{Hosted, HostedProgram, Shown, Shows};
pub use items::{Definition, Instance, Kind, Measure, Message, Param, Property};
pub use step::Step;
#[cfg(feature = "verify")]
pub(crate) use system::snapshot_of;
pub use system::{Stop, System};
