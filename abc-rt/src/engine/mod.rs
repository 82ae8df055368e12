//! What generated code is built on. None of it is a stable interface.

pub mod any;
mod behaviour;
mod core;
mod delivery;
mod externs;
mod fault;
mod index;
mod memory;
mod model;
pub mod ops;
mod program;
mod record;
mod recursion;
mod registry;
mod replication;
mod rng;
mod running;
mod schedule;
mod scopes;
mod script;
mod table;
mod threads;

pub use self::core::{Core, Indexing, Settings};
pub use crate::host::{Hosted, HostedProgram};
pub use crate::values::{Fit, compare_numbers, mix};
pub use behaviour::{Addressed, Behaviour, Receive, Wait};
pub use delivery::{Audience, Directory, Search};
pub use externs::{Pass, pass};
pub use fault::{Fallible, Fault, attempt, certain, outlined, present, unreachable};
pub use index::{Candidates, Filing, GridIndex, HashIndex, Interval, Lazy, OrderedIndex};
pub use index::{SpanIndex, UNBOUNDED, above, around, below, intersect, within};
#[cfg(feature = "verify")]
pub(crate) use memory::has_room;
pub use model::{ActionInfo, Field, Inlet, KindInfo, LabelInfo, Mode, Model, PropertyInfo, Site, Type};
pub use program::{Engine, Machine, Program, Witness};
pub use record::{Detail, Lookup, Party, Record, explain};
pub use recursion::{Depth, tail_call};
pub use registry::{Entry, Id, Life, Place, Registry, label};
pub use replication::replicate;
pub use rng::Rng;
pub use running::Running;
pub use schedule::{Schedule, Scheduler, Turn, Way, Ways};
pub use scopes::{Closed, ROOT, Reach, Scopes, is_hidden};
pub use script::{Move, Odometer, Script};
pub use table::{Acting, Component, Inspect, Parts, Table, reserve};
pub use threads::{Inline, Listeners, Owner, Pool, Threads};
