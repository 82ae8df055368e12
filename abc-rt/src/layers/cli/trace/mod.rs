//! The steps of a run: writing them, and reading them back to take them again.

mod origin;
mod replay;
mod step;
mod tracer;

pub use origin::Origin;
pub use replay::Replay;
pub use step::Describer;
#[cfg(feature = "cluster")]
pub use step::Step;
pub use tracer::{Trace, TraceFormat, Tracer};
