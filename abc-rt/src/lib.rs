//! The runtime of programs compiled from AbC, the calculus of attribute-based communication.
//!
//! Write a model in an `abc!` block, from the `abc-macros` crate, whose front page has a tour.
//! Each `system` in the block gets a [`Builder`], which makes a [`System`] for your code to drive.

#![warn(missing_docs)]

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use layers::cli;
#[cfg(feature = "cluster")]
#[doc(hidden)]
pub use layers::cluster;
#[cfg(feature = "decode")]
#[doc(hidden)]
pub mod decode;
#[doc(hidden)]
pub mod engine;
#[doc(hidden)]
pub mod host;
#[doc(hidden)]
pub mod layers;
#[doc(hidden)]
pub mod prelude;
#[cfg(feature = "source")]
#[doc(hidden)]
pub mod source;
#[doc(hidden)]
pub mod text;
mod values;
#[cfg(feature = "verify")]
#[doc(hidden)]
pub use layers::verify;

/// Keeps the generated code that only the search needs, if the `verify` feature is on.
#[cfg(feature = "verify")]
#[doc(hidden)]
#[macro_export]
macro_rules! if_verify {
    ($($item:item)*) => { $($item)* };
}

#[cfg(not(feature = "verify"))]
#[doc(hidden)]
#[macro_export]
macro_rules! if_verify {
    ($($token:tt)*) => {};
}

/// The same for the code that only a node of a cluster needs.
#[cfg(feature = "cluster")]
#[doc(hidden)]
#[macro_export]
macro_rules! if_cluster {
    ($($token:tt)*) => { $($token)* };
}

#[cfg(not(feature = "cluster"))]
#[doc(hidden)]
#[macro_export]
macro_rules! if_cluster {
    ($($token:tt)*) => {};
}

#[cfg(feature = "cluster")]
#[doc(inline)]
pub use cluster::Cluster;
#[cfg(feature = "cluster")]
#[doc(inline)]
pub use cluster::Node;
#[doc(inline)]
pub use engine::Scheduler;
#[doc(inline)]
pub use engine::{Error, ErrorKind};
#[doc(inline)]
pub use host::{
    AnyHandle, Builder, Definition, Handle, Instance, Kind, Measure, Message, Param, Property, Step, Stop, System,
};
pub use values::{Data, ExternType, Map, Name, Opaque, Set, Value, iter};
#[cfg(feature = "verify")]
#[doc(inline)]
pub use verify::verification::{Run, Verdict, Verification};
