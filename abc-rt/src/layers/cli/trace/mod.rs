//! The steps of a run: writing them, and reading them back to take them again.

mod line;
mod origin;
mod replay;
mod step;
mod tracer;
mod words;

pub use line::Dictated;
pub use origin::Origin;
pub use replay::Replay;
pub use step::{Describer, Step};
pub use tracer::{Trace, TraceFormat, Tracer};
pub use words::output;
