//! What an `always` property found for each component, kept from step to step.

use crate::engine::{Directory, Id, Indexes, Lazy};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outcome {
    False,
    True,
    Failed,
    /// The slot is vacant.
    Gone,
    Stale,
}

/// What the body of one quantifier last gave for each component.
#[derive(Default)]
struct Tally {
    kind: u32,
    /// By slot.
    outcomes: Vec<Outcome>,
    /// By outcome.
    counts: [i64; 5],
    stale: Vec<u32>,
    /// How many reads are listed for its outcomes.
    listed: usize,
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

/// So many reads are listed for a tally, and 64 more for each outcome. Groups that all read each other would need the square.
const READS: usize = 1 << 22;

/// What is kept for a kind that is spawned, and that outcomes look for by its keys.
struct Arrivals {
    /// The slots that are still to be filed.
    newcomers: Vec<u32>,
    /// How many have been filed since the indexes were made. Those that have left are still in them.
    filed: usize,
    /// Stand-ins for the indexes, which only note the keys that they are asked for.
    notes: Indexes,
}

/// Whoever may come to have a key, as something that an outcome can rest on.
fn anybody_with(kind: u32, key: u64) -> Id {
    Id { kind: !kind, slot: (key ^ key >> 32) as u32 }
}

#[derive(Default)]
pub struct Tallies {
    all: Vec<Tally>,
    /// The outcomes that rest on a component besides their own.
    readers: FxHashMap<Id, FxHashSet<Reader>>,
    /// The same the other way round.
    reads: FxHashMap<Reader, Vec<Id>>,
    /// The labelled components that some outcome has read.
    labelled: FxHashSet<Id>,
    /// The outcomes that rest on too many to list, and are found again after every step.
    readers_of_all: Vec<Reader>,
    arrivals: FxHashMap<u32, Arrivals>,
    /// By kind, the indexes on attributes that never change.
    pub(super) directories: Vec<Directory>,
}

impl Tallies {
    /// Must be called for each component that takes part in a step.
    pub fn changed(&mut self, id: Id) {
        self.all.iter_mut().filter(|tally| tally.kind == id.kind).for_each(|tally| tally.make_stale(id.slot));
        let readers = self.readers.remove(&id).into_iter().flatten();
        for (number, slot) in readers.chain(self.readers_of_all.drain(..)) {
            self.all[number as usize].make_stale(slot);
        }
    }

    /// Must be called for each component that a step spawns.
    pub fn born(&mut self, id: Id) {
        self.arrivals.get_mut(&id.kind).into_iter().for_each(|arrivals| arrivals.newcomers.push(id.slot));
        self.changed(id);
    }

    /// Must be called for each component that exits.
    pub fn left(&mut self, id: Id) {
        if self.labelled.contains(&id) {
            *self = Self::default();
        }
        self.changed(id);
    }

    pub(super) fn take_newcomers(&mut self, kind: u32, indexes: usize, slots: usize) -> Vec<u32> {
        let notes = || Indexes { own: vec![Lazy::noting_keys(); indexes], ..Indexes::default() };
        let arrivals =
            self.arrivals.entry(kind).or_insert_with(|| Arrivals { newcomers: Vec::new(), filed: 0, notes: notes() });
        arrivals.filed += arrivals.newcomers.len();
        if let Some(directory) = self.directories.get_mut(kind as usize).filter(|_| arrivals.filed > slots) {
            (*directory, arrivals.filed) = Default::default();
        }
        std::mem::take(&mut arrivals.newcomers)
    }

    pub(super) fn appeared(&mut self, kind: u32, key: u64) {
        self.changed(anybody_with(kind, key));
    }

    /// Lets the outcome rest on the newcomers with a key that `probe` asks for. Tells whether it now does.
    pub(super) fn awaits(&mut self, reader: Reader, kind: u32, probe: impl FnOnce(&mut Indexes) -> bool) -> bool {
        let Some(Arrivals { notes, .. }) = self.arrivals.get_mut(&kind) else { return false };
        let finished = probe(notes);
        let keys = notes.own.iter_mut().flat_map(Lazy::take_keys);
        let awaited: Vec<u32> = keys.map(|key| anybody_with(kind, key).slot).collect();
        finished && self.reads(reader, !kind, &awaited)
    }

    /// Only attributes that never change are read so, but they are absent once it has left.
    pub(super) fn reads_labelled(&mut self, id: Id) {
        self.labelled.insert(id);
    }

    /// Tells whether there was room to list them.
    pub(super) fn reads(&mut self, reader: Reader, kind: u32, slots: &[u32]) -> bool {
        let tally = &mut self.all[reader.0 as usize];
        if tally.listed + slots.len() > READS + 64 * tally.outcomes.len() {
            return false;
        }
        let reads = self.reads.entry(reader).or_default();
        for id in slots.iter().map(|&slot| Id { kind, slot }) {
            if self.readers.entry(id).or_default().insert(reader) {
                reads.push(id);
                tally.listed += 1;
            }
        }
        true
    }

    /// Before the outcome is found again.
    pub(super) fn forget_reads(&mut self, reader: Reader) {
        for id in self.reads.get_mut(&reader).into_iter().flat_map(|reads| reads.drain(..)) {
            if self.readers.get_mut(&id).is_some_and(|readers| readers.remove(&reader) && readers.is_empty()) {
                self.readers.remove(&id);
            }
            self.all[reader.0 as usize].listed -= 1;
        }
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
        let [falsified, holding, failed, ..] = self.all[number as usize].counts;
        (failed == 0).then_some([falsified, holding])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outcome_rests_only_on_what_it_read_last() {
        let (mut tallies, reader) = (Tallies::default(), (0, 0));
        tallies.take_stale(0, 0, 1);
        for first in [0, 100] {
            tallies.forget_reads(reader);
            assert!(tallies.reads(reader, 1, &Vec::from_iter(first..first + 100)));
            tallies.set(reader, Outcome::True);
        }
        assert_eq!(tallies.all[0].listed, 100);
        for (slot, stale) in [(99, vec![]), (100, vec![0])] {
            tallies.changed(Id { kind: 1, slot });
            assert_eq!(tallies.take_stale(0, 0, 1), stale);
        }
        assert!(!tallies.reads(reader, 1, &vec![0; READS + 65]));
    }

    #[test]
    fn each_tally_has_an_allowance_of_its_own() {
        let mut tallies = Tallies::default();
        tallies.take_stale(0, 0, 1);
        tallies.take_stale(1, 0, 1);
        tallies.all[0].listed = READS + 64;
        assert!(!tallies.reads((0, 0), 1, &[0]) && tallies.reads((1, 0), 1, &[0]));
    }

    #[test]
    fn a_change_frees_the_list_of_readers() {
        let mut tallies = Tallies::default();
        tallies.take_stale(0, 0, 1);
        tallies.reads((0, 0), 1, &[7]);
        tallies.changed(Id { kind: 1, slot: 7 });
        tallies.forget_reads((0, 0));
        assert!(tallies.readers.is_empty());
    }
}
