//! The values of the language, as Rust types.

mod data;
pub mod iter;
mod map;
mod name;
mod opaque;
mod queue;
mod set;
mod sorted;
mod value;

pub use data::{Data, Fit, compare_numbers, mix};
pub use map::Map;
pub use name::Name;
pub use opaque::{ExternType, Opaque};
pub use queue::Queue;
pub use set::Set;
pub use value::Value;
