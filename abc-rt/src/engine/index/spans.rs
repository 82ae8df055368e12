use super::{Candidates, Filing, Interval, OrderedIndex};
use crate::values::mix;
use std::collections::BTreeMap;

/// Finds the entries that start before one number and end after another.
///
/// Entries are classed by the power of two that bounds their length. Within a class, one that ends
/// late enough cannot start much earlier, so it is found by its start alone.
#[derive(Clone, Default)]
pub struct SpanIndex {
    starts: OrderedIndex,
    /// The number of entries in each class, by the bits of its bound.
    classes: BTreeMap<u64, usize>,
}

impl SpanIndex {
    pub fn file(&mut self, filing: Filing, key: u64, [start, end]: [f64; 2], slot: u32) {
        const EXPONENT: u64 = 0x7ff << 52;
        let length = if end > start { end - start } else { 0.0 };
        let class = ((length.to_bits() & EXPONENT) + (1 << 52)).min(EXPONENT);
        let entries = self.classes.entry(class).or_default();
        *entries = if filing == Filing::Insert { *entries + 1 } else { entries.saturating_sub(1) };
        if *entries == 0 {
            self.classes.remove(&class);
        }
        self.starts.file(filing, mix(key, class), [start], slot);
    }

    pub fn probe(
        &self,
        key: u64,
        [(_, latest_start), (earliest_end, _)]: [Interval; 2],
        found: &mut Candidates,
    ) -> bool {
        self.classes.keys().all(|&class| {
            let (earliest_start, _) = super::ranks_near(earliest_end, f64::from_bits(class));
            self.starts.probe(mix(key, class), [(earliest_start, latest_start)], found)
        })
    }
}
