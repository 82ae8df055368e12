//! What generated code is built on. None of it is a stable interface.
//!
//! From the bottom up: places and faults; `ops` and `index`; the [`Core`] with its parts; `kind`; and the
//! [`Program`] with the loop that steps it.

mod calendar;
mod clocks;
pub(crate) mod copies;
mod core;
mod crowds;
pub(crate) mod culprit;
mod directory;
pub mod draws;
mod error;
mod fault;
mod id;
mod index;
mod kind;
mod lives;
mod lottery;
pub(crate) mod memory;
mod model;
mod observing;
pub mod ops;
mod program;
mod record;
mod registry;
pub(crate) mod replication;
mod rng;
mod running;
mod schedule;
pub(crate) mod scopes;
mod scratch;
mod script;
mod seniority;
mod site;
mod sorter;
mod stall;
mod stepping;
mod time;
mod timing;
mod turnover;
mod waits;

pub use self::core::{Core, Settings};
pub use crate::values::{Fit, Queue, compare_numbers, mix};
use calendar::Alarm;
pub use clocks::{Clock, ClockId, Winding, countable};
pub use directory::Indexing;
use directory::{Directory, Probes};
pub use error::{Error, ErrorKind};
pub use fault::{Fallible, Fault, attempt, known, outlined, present, unreachable};
pub use id::{Id, Turn, Way};
use index::{Candidates, FEW, Filing, Found, Indexes, Lazy, PoolSearch, Store, most_listed};
pub use index::{Entries, Index, Placed, PoolQuestion, Question, Structure, Window};
pub use index::{UNBOUNDED, intersect, rank_above, rank_below, rank_within, ranks_near};
pub use kind::*;
pub use lives::settle_receivers;
pub use lottery::choose_one;
#[cfg(feature = "verify")]
pub(crate) use memory::has_room;
pub use model::{ActionInfo, Aspect, Field, Form, Inlet, KindInfo, LabelInfo, Line, Mode, Model, PropertyInfo, Type};
pub use observing::observe;
pub use ops::any;
pub use program::Program;
pub use record::{Detail, Newcomer, Party, Record};
pub use registry::{Entry, Life, Place, Registry, label};
pub use replication::replicate;
pub use rng::Rng;
pub use running::Running;
pub use schedule::{Schedule, Scheduler, Ways};
pub use scopes::{NameTest, ROOT, Reach, Scopes, is_hidden};
use scratch::Scratch;
pub use script::{Ending, Move, Odometer, Script};
pub use site::{Site, at};
pub use stepping::Engine;
pub use time::Time;
pub use waits::{Wait, Waits};
