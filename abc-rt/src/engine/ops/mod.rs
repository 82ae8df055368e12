//! The operations of the language, as generated code and the reference interpreter call them.

pub mod any;
mod checked;
mod collections;
mod externs;
mod overflow;
mod ranges;
mod recursion;

pub use checked::*;
pub use collections::*;
pub use externs::{Calls, Fits, Pass, pass};
pub use overflow::Overflow;
pub use ranges::{NamedRange, range, range_len};
pub use recursion::{Depth, Turns, tail_call};
