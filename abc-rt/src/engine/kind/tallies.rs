//! What an `always` property found for each component, kept from step to step.

use crate::engine::{Directory, Id};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outcome {
    False,
    True,
    Failed,
    Stale,
}

/// What the body of one quantifier last gave for each component.
#[derive(Default)]
struct Tally {
    kind: u32,
    /// By slot.
    outcomes: Vec<Outcome>,
    /// By outcome.
    counts: [i64; 4],
    stale: Vec<u32>,
}

impl Tally {
    fn set(&mut self, slot: u32, outcome: Outcome) {
        self.counts[std::mem::replace(&mut self.outcomes[slot as usize], outcome) as usize] -= 1;
        self.counts[outcome as usize] += 1;
    }

    fn make_stale(&mut self, slot: u32) {
        if self.outcomes.get(slot as usize).is_some_and(|&outcome| outcome != Outcome::Stale) {
            self.set(slot, Outcome::Stale);
            self.stale.push(slot);
        }
    }
}

/// One outcome: the number of its tally, and a slot.
pub(super) type Reader = (u32, u32);

#[derive(Default)]
pub struct Tallies {
    all: Vec<Tally>,
    /// The outcomes that rest on a component besides their own.
    readers: FxHashMap<Id, FxHashSet<Reader>>,
    /// Those that rest on too many to list.
    readers_of_all: Vec<Reader>,
    /// By kind, the indexes on attributes that never change.
    pub(super) directories: Vec<Directory>,
}

impl Tallies {
    /// Must be called for each component that takes part in a step.
    pub fn changed(&mut self, id: Id) {
        self.all.iter_mut().filter(|tally| tally.kind == id.kind).for_each(|tally| tally.make_stale(id.slot));
        for (number, slot) in self.readers.remove(&id).into_iter().flatten().chain(self.readers_of_all.drain(..)) {
            self.all[number as usize].make_stale(slot);
        }
    }

    pub(super) fn reads(&mut self, reader: Reader, id: Id) {
        self.readers.entry(id).or_default().insert(reader);
    }

    pub(super) fn reads_all(&mut self, reader: Reader) {
        if self.readers_of_all.last() != Some(&reader) {
            self.readers_of_all.push(reader);
        }
    }

    /// The slots whose outcomes must be [set](Self::set) again.
    pub(super) fn take_stale(&mut self, number: u32, kind: u32, slots: usize) -> Vec<u32> {
        if self.all.len() <= number as usize {
            self.all.resize_with(number as usize + 1, Tally::default);
        }
        let tally = &mut self.all[number as usize];
        tally.kind = kind;
        tally.stale.extend(tally.outcomes.len() as u32..slots as u32);
        tally.outcomes.resize(slots, Outcome::Stale);
        std::mem::take(&mut tally.stale)
    }

    pub(super) fn set(&mut self, (number, slot): Reader, outcome: Outcome) {
        self.all[number as usize].set(slot, outcome);
    }

    /// For how many the body is false and true, if it fails for none.
    pub(super) fn counts(&self, number: u32) -> Option<[i64; 2]> {
        let [falsified, holding, failed, _] = self.all[number as usize].counts;
        (failed == 0).then_some([falsified, holding])
    }
}
