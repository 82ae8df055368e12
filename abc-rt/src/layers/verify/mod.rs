//! The search of all interleavings, on the same step function that a run uses.
//!
//! A state is stored whole, as bytes, so no two are ever taken for one. The search is breadth-first,
//! so the first counterexample is a shortest one.

mod copies;
mod cycles;
mod end;
mod expand;
mod explore;
mod explorer;
mod order;
mod pack;
mod path;
mod scopes;
mod search;
mod shelf;
mod store;
mod timing;
mod variants;
pub(crate) mod verification;

pub use end::End;
pub use expand::max_successors;
pub use explore::{Explore, Form, Forms, Searchable};
use explorer::{Edge, Explorer};
pub use pack::{Pack, Reader, Writer};
pub use path::{Path, Start};
pub use search::{Findings, Options, Verdict, search};
pub use shelf::{Saved, Shelf};
pub use timing::Timing;
