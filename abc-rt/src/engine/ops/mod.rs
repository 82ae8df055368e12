//! The operations of the language, as generated code and the reference interpreter call them.

pub mod any;
mod any_vector;
mod checked;
mod collections;
mod comprehension;
mod externs;
mod numbers;
mod overflow;
mod ranges;
mod recursion;
mod sequence;
pub mod vector;

pub use checked::*;
pub use collections::*;
pub use comprehension::{Deferred, Gather, counted, keep_greatest, keep_least};
pub use externs::{Calls, Fits, Pass, pass};
pub use numbers::*;
pub use overflow::Overflow;
pub use ranges::{Ints, NamedRange, range, range_len};
pub use recursion::{Depth, Turns, tail_call};
pub use sequence::Sequence;

#[cfg(test)]
mod tests;
