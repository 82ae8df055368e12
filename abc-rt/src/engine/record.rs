//! What happened in one step, for whoever observes it.

use super::{Core, Entry, Fallible, Id, Inspect, Scopes, Turn, Wait, Way};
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

#[derive(Clone, Default)]
pub struct Record {
    pub detail: Detail,
    /// The sender, then the receivers in creation order.
    pub parties: Vec<Party>,
    pub values: Vec<Value>,
    /// The sender's values in the predicate.
    pub filled: Vec<Option<Value>>,
    /// The components that satisfied the predicate, with what they were waiting for.
    pub addressed: Vec<(Id, Entry, Vec<Wait>)>,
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

impl Core {
    #[inline(always)]
    pub fn is_recording(&self) -> bool {
        self.record.is_some()
    }

    pub(crate) fn start_recording(&mut self, detail: Detail) {
        self.record = Some(Box::new(Record { detail, ..Record::default() }));
    }

    pub(super) fn record_party(
        &mut self,
        id: Id,
        Way { thread, branch }: Way,
        values: &dyn Fn() -> Vec<Option<Value>>,
    ) {
        let Some(record) = &mut self.record else { return };
        let before = if record.detail >= Detail::Updates { values() } else { Vec::new() };
        record.parties.push(Party { id, entry: self.registry.entry(id), thread, branch, before, after: Vec::new() });
    }

    pub fn record_message(&mut self, values: &[Value], filled: &[Option<Value>]) {
        if let Some(record) = self.record.as_mut().filter(|record| record.detail > Detail::Touched) {
            (record.values, record.filled) = (values.to_vec(), filled.to_vec());
        }
    }

    /// Call this when new copies have their labels, and finished ones are still there.
    pub(super) fn finish_record(&mut self, values: &dyn Fn(Id) -> Vec<Option<Value>>) {
        let Some(record) = self.record.as_mut().filter(|record| record.detail > Detail::Touched) else { return };
        for party in &mut record.parties {
            party.entry = self.registry.entry(party.id);
            if record.detail >= Detail::Updates {
                party.after = values(party.id);
            }
        }
        record.is_whole = true;
        record.parties[usize::from(record.remote.is_none())..].sort_by_key(|party| party.entry.order());
    }
}

/// Reads an attribute by name. Only explanations do; delivery never does.
pub type Lookup<'a> = &'a dyn Fn(&str) -> Option<Value>;

/// Notes everyone who satisfies the current message's predicate, whether or not it can receive.
pub fn explain<'a, G: 'a>(
    core: &mut Core,
    (globals, tables): (&G, &dyn Fn(u32) -> &'a dyn Inspect<G>),
    sender: Id,
    predicate: &dyn Fn(Lookup<'_>, &Scopes, u32) -> Fallible<bool>,
) {
    let Some(mut record) = core.record.take_if(|record| record.detail == Detail::Discards) else { return };
    for id in core.registry.in_creation_order(0..core.model.kinds.len() as u32) {
        let entry = core.registry.entry(id);
        let values = tables(id.kind).values(id.slot);
        let fields = core.model.kinds[id.kind as usize].fields;
        let lookup = |name: &str| values[fields.iter().position(|field| field.name == name)?].clone();
        let scope = entry.place.scope;
        if id != sender && core.is_reached(scope) && matches!(predicate(&lookup, &core.scopes, scope), Ok(true)) {
            record.addressed.push((id, entry, tables(id.kind).waits(globals, id.slot)));
        }
    }
    core.record = Some(record);
}
