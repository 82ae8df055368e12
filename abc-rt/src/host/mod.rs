//! The interface through which Rust code drives an `abc!` block.

mod builder;
mod handle;
mod items;
#[cfg(feature = "cluster")]
mod node;
mod step;
mod system;
#[cfg(feature = "verify")]
mod verification;

pub use builder::Builder;
pub use handle::{AnyHandle, Handle};
pub use items::{Definition, Hosted, HostedProgram, Instance, Kind, Message, Param, Property};
#[cfg(feature = "cluster")]
pub use node::Node;
pub use step::Step;
pub use system::{Stop, System};
#[cfg(feature = "verify")]
pub use verification::{Run, Verdict, Verification};
