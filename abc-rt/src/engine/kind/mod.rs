//! What is compiled once for each kind: its components, their threads, and a message's way to them.

mod acting;
mod addressing;
mod attributes;
mod behaviour;
mod check;
mod clocked;
mod delivery;
mod finder;
mod keyed;
mod member;
mod mortal;
mod population;
mod query;
mod receive;
mod shared;
mod storage;
mod sweep;
mod tallies;
mod threads;

pub use acting::Acting;
pub use addressing::{Addressing, Candidate};
pub use attributes::{Attribute, Attributes, SharedIndex};
use behaviour::Own;
pub use behaviour::{Behaviour, Sharing};
pub use check::{Check, Witness};
pub use clocked::Clocked;
pub use finder::{Filed, Finder};
pub use member::is_there;
pub use population::{Members, Population};
pub use query::Senses;
pub use receive::{Offers, Receive};
pub use shared::{
    Hearing, Listening, Parcel, Reached, Recipients, Shared, Sharer, address_each, deliver_each, keep_takers_of_each,
};
pub use storage::{Columns, Rows, Storage, Word, Words};
pub use sweep::Sweep;
pub use tallies::Tallies;
pub use threads::{Inline, Pool, Threads};
use threads::{Owner, Queueing, Watch};
