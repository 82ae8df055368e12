//! What goes into an index, and what comes out.

/// What to do with an entry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Filing {
    Insert,
    Remove,
}

/// Any search can afford this many candidates.
pub(in crate::engine) const FEW: usize = 32;

/// Past half the population, a scan is quicker than a list.
#[inline(always)]
pub(in crate::engine) fn most_listed(population: usize) -> usize {
    population / 2 + FEW
}

/// The slots under one key of a hash index.
#[derive(Clone, Copy)]
pub enum Found<'a> {
    Only(u32),
    /// In the reverse of the order in which they receive.
    LastFirst(&'a [u32]),
}

/// What probes have found so far.
///
/// Where a predicate offers several indexes, each gets a budget that grows until one of them
/// finishes, so the search costs a small multiple of the best choice.
#[derive(Clone, Default)]
pub struct Candidates {
    pub(in crate::engine) slots: Vec<u32>,
    budget: usize,
    /// If present, no other slot can matter. They are sorted.
    pub(in crate::engine) wanted: Option<Vec<u32>>,
    /// How many slots were ever paid for, and left out as not wanted.
    pub(super) passed_over: usize,
}

impl Candidates {
    /// It uses the memory of `slots`.
    #[inline(always)]
    pub(in crate::engine) fn within(slots: Vec<u32>) -> Self {
        Self { slots, budget: 0, wanted: None, passed_over: 0 }
    }

    #[inline]
    pub(in crate::engine) fn restart(&mut self, budget: usize) {
        self.slots.clear();
        self.budget = budget;
    }

    #[inline(never)]
    pub(in crate::engine) fn list_all(&mut self, len: usize) {
        self.slots.clear();
        self.slots.extend(0..len as u32);
    }

    /// Lets the next search leave out all but the slots that this one found.
    pub(in crate::engine) fn restrict(&mut self) {
        self.wanted = Some(std::mem::take(&mut self.slots));
    }

    /// Grows by one for each slot that a probe finds, listed or not.
    #[inline(always)]
    pub(super) fn count(&self) -> usize {
        self.slots.len() + self.passed_over
    }

    /// Pays for work, or says that the budget is spent.
    #[inline]
    pub fn spend(&mut self, cost: usize) -> bool {
        self.budget.checked_sub(cost).map(|left| self.budget = left).is_some()
    }

    /// Adds them from the last to the first.
    #[inline(always)]
    pub(in crate::engine) fn add(&mut self, slots: &[u32]) -> bool {
        let affordable = self.spend(slots.len());
        match slots {
            _ if !affordable => {}
            [slot] => self.slots.push(*slot),
            _ => extend_reversed(&mut self.slots, slots),
        }
        affordable
    }

    /// Adds them in order, as far as the budget goes.
    #[inline(always)]
    pub(in crate::engine) fn add_range(&mut self, slots: std::ops::Range<u32>) -> bool {
        const SHORT: usize = 4;
        let (before, len) = (self.slots.len(), (slots.end - slots.start) as usize);
        if !self.spend(len) {
            return slots.into_iter().all(|slot| self.add(&[slot]));
        } else if len <= SHORT {
            // Writing too many and cutting back takes no loop.
            self.slots.extend_from_slice(&std::array::from_fn::<_, SHORT, _>(|at| slots.start + at as u32));
            self.slots.truncate(before + len);
        } else {
            self.slots.extend(slots);
        }
        true
    }

    /// Tries one of several alternatives, and forgets what it found if it does not finish.
    #[inline(always)]
    pub fn attempt(&mut self, probe: impl FnOnce(&mut Self) -> bool) -> bool {
        let (len, budget) = (self.slots.len(), self.budget);
        probe(self) || {
            self.slots.truncate(len);
            self.budget = budget;
            false
        }
    }

    #[inline]
    pub(in crate::engine) fn deduplicate(&mut self) {
        if self.slots.len() > 1 {
            sort_and_deduplicate(&mut self.slots);
        }
    }
}

pub(super) fn sort_and_deduplicate(slots: &mut Vec<u32>) {
    slots.sort_unstable();
    slots.dedup();
}

#[inline(never)]
fn extend_reversed(slots: &mut Vec<u32>, more: &[u32]) {
    slots.extend(more.iter().rev());
}
