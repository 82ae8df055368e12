use super::{Candidates, Filing, Interval};
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

/// Answers bounds on one number, among the entries with the same hash key.
#[derive(Clone, Default)]
pub struct OrderedIndex {
    /// How often each slot was filed under a key and a rank.
    entries: BTreeMap<(u64, u64, u32), u32>,
}

/// Bits that sort as the floats do.
fn sortable(rank: f64) -> u64 {
    // Adding zero turns -0.0 into 0.0.
    let bits = (rank + 0.0).to_bits();
    if bits >> 63 == 0 { bits | 1 << 63 } else { !bits }
}

impl OrderedIndex {
    pub fn file(&mut self, filing: Filing, key: u64, [rank]: [f64; 1], slot: u32) {
        match (filing, self.entries.entry((key, sortable(rank), slot))) {
            (Filing::Insert, entry) => *entry.or_default() += 1,
            (Filing::Remove, Entry::Occupied(mut times)) if *times.get() > 1 => *times.get_mut() -= 1,
            (Filing::Remove, Entry::Occupied(times)) => _ = times.remove(),
            (Filing::Remove, Entry::Vacant(_)) => {}
        }
    }

    pub fn probe(&self, key: u64, [(low, high)]: [Interval; 1], found: &mut Candidates) -> bool {
        let last = (key, sortable(high));
        let onward = self.entries.range((key, sortable(low), 0)..).map(|(&entry, _)| entry);
        let mut within = onward.take_while(|&(key, rank, _)| (key, rank) <= last);
        found.spend(1) && within.all(|(_, _, slot)| found.add(&[slot]))
    }
}
