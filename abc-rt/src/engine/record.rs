//! What happened in one step, for whoever observes it.

use super::{Entry, Id, Turn, Wait, Way};
use crate::Value;

/// How much of a step to record.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    /// Only who took part, in the order in which they did.
    Touched,
    /// Who sent what to whom.
    #[default]
    Parties,
    /// Also their attributes before and after.
    Updates,
    /// Also who was addressed. This looks at every component.
    Discards,
}

/// The sender or a receiver.
#[derive(Clone)]
pub struct Party {
    pub id: Id,
    pub entry: Entry,
    pub thread: u32,
    pub branch: u32,
    pub before: Vec<Option<Value>>,
    pub after: Vec<Option<Value>>,
}

/// A component that a step spawned.
#[derive(Clone)]
pub struct Newcomer {
    pub id: Id,
    pub entry: Entry,
    /// From [`Detail::Updates`] on, its attributes at the end of the step.
    pub values: Vec<Option<Value>>,
}

#[derive(Clone, Default)]
pub struct Record {
    pub detail: Detail,
    /// The sender, then the receivers in creation order.
    pub parties: Vec<Party>,
    pub values: Vec<Value>,
    /// In the order of their creation.
    pub born: Vec<Newcomer>,
    /// Those that reached an `exit`, as they were entered before. Each is a party or a newcomer.
    pub left: Vec<(Id, Entry)>,
    /// The sender's values in the predicate.
    pub sender_parts: Vec<Option<Value>>,
    /// The components that satisfied the predicate, with what they were waiting for.
    pub addressed: Vec<(Id, Entry, Vec<Wait>)>,
    /// With those, for `@one`: all that could have taken the message.
    pub takers: Vec<Id>,
    /// The turn in which a run-time error came.
    pub failed: Option<Turn>,
    /// In a cluster: the sender's node and its branch, where that is another node. It is then no party.
    pub remote: Option<(u32, u32)>,
    /// The step came to its end.
    pub is_whole: bool,
}

impl Record {
    /// How each party acted. A sender whose guard failed has no branch yet.
    pub fn ways(&self) -> Vec<(Id, Way)> {
        let unchosen = self
            .failed
            .filter(|_| self.parties.is_empty())
            .map(|turn| (turn.component, Way { thread: turn.thread, branch: 0 }));
        self.parties
            .iter()
            .map(|party| (party.id, Way { thread: party.thread, branch: party.branch }))
            .chain(unchosen)
            .collect()
    }
}
