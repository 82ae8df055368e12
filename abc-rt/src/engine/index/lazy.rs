use super::{Candidates, GridIndex, HashIndex, OrderedIndex, SpanIndex};

/// What it costs to keep an index right.
pub trait Upkeep: Default {
    /// Roughly, how many components a scan passes in the time of one filing.
    const COST: i64;
}

impl Upkeep for HashIndex {
    const COST: i64 = 2;
}

impl<const D: usize> Upkeep for GridIndex<D> {
    const COST: i64 = 4;
}

impl Upkeep for OrderedIndex {
    const COST: i64 = 32;
}

impl Upkeep for SpanIndex {
    const COST: i64 = 32;
}

/// An index that exists only while it pays for itself.
///
/// It is built at its first probe. Each filing then costs credit, and each probe earns what it saved
/// over a scan. An index that runs out is dropped, as happens when most components match and each
/// delivery changes the key. It is built again once the scans in its place have cost several times
/// as much as building it, so the total stays within a constant factor of the better choice.
#[derive(Default)]
pub struct Lazy<I> {
    index: Option<Box<I>>,
    /// Credit while the index exists; otherwise, negative, the scanning to do before it is built.
    balance: i64,
    full_credit: i64,
}

impl<I: Upkeep> Lazy<I> {
    #[inline(always)]
    pub fn file(&mut self, file: impl FnOnce(&mut I)) {
        if let Some(index) = &mut self.index {
            file(index);
            self.balance -= I::COST;
            if self.balance < 0 {
                self.give_up();
            }
        }
    }

    #[cold]
    fn give_up(&mut self) {
        (self.index, self.balance) = (None, -4 * self.full_credit);
    }

    /// Asks the index, or gives up so that the caller scans. `fill` builds it, and tells how many
    /// components or threads it went through.
    #[inline(always)]
    pub fn probe(
        &mut self,
        (population, found): (usize, &mut Candidates),
        mut fill: impl FnMut(&mut I) -> usize,
        probe: impl FnOnce(&mut I, &mut Candidates) -> bool,
    ) -> bool {
        if self.index.is_none() {
            self.build_if_due(population, &mut fill);
        }
        let Some(index) = &mut self.index else { return false };
        let before = found.slots.len();
        let finished = probe(index, found);
        if finished {
            let saved = population.saturating_sub(found.slots.len() - before);
            self.balance = self.full_credit.min(self.balance + saved as i64);
        }
        finished
    }

    #[cold]
    fn build_if_due(&mut self, population: usize, fill: &mut dyn FnMut(&mut I) -> usize) {
        /// Lets a small population keep its index through a quiet spell.
        const SLACK: i64 = 256;
        self.balance += population as i64 + 1;
        if self.balance >= 0 {
            let filed = fill(self.index.insert(Box::default()));
            self.full_credit = 4 * I::COST * (filed as i64 + SLACK);
            self.balance = self.full_credit;
        }
    }
}
