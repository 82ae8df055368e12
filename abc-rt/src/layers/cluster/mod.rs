//! One system on several machines, whose steps a JetStream stream puts in one order.
//!
//! Each node holds a `share` of the components. The `ledger`, which every node derives from the log
//! alike, says whose turn it is. That node takes a `batch` of steps and appends it, and the others
//! deliver its messages to their own components.

mod address;
mod admission;
mod batch;
mod connection;
mod entry;
mod identity;
mod ledger;
mod log;
mod member;
mod node;
mod obstacle;
mod options;
mod pace;
mod participant;
mod presence;
mod removal;
mod share;
mod stream;
mod wire;

pub use batch::messages;
pub use entry::{Entry, Event};
pub use identity::Identity;
pub use member::{Clustered, Heard};
pub use node::Node;
pub use obstacle::{Obstacle, Obstacles, Part};
pub use options::Cluster;
pub use wire::{Damaged, Put, Reader, Take, Writer};

#[cfg(feature = "cli")]
pub(crate) use identity::Digest;
pub(crate) use member::Member;
pub(crate) use participant::Participant;
pub(crate) use share::{Seat, Share};

use crate::{Error, ErrorKind};

/// A problem with the server, the log or the other nodes, and not with the model.
fn trouble(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Cluster, message.into(), None)
}
