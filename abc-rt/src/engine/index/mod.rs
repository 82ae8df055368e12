//! Indexes from what a predicate asks for to the components that may satisfy it.
//!
//! An index only narrows the candidates; the predicates still decide. So a key can be a hash of
//! the real value, and one implementation serves every type.

mod grid;
mod hash;
mod lazy;
mod ordered;
mod spans;

pub use grid::GridIndex;
pub use hash::HashIndex;
pub use lazy::Lazy;
pub use ordered::OrderedIndex;
pub use spans::SpanIndex;

/// What to do with an entry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Filing {
    Insert,
    Remove,
}

/// An inclusive range of ranks.
pub type Interval = (f64, f64);

pub const UNBOUNDED: Interval = (f64::NEG_INFINITY, f64::INFINITY);

#[inline(always)]
pub fn intersect(a: Interval, b: Interval) -> Interval {
    (if b.0 > a.0 { b.0 } else { a.0 }, if b.1 < a.1 { b.1 } else { a.1 })
}

/// A value with no rank is let through, for the predicate to judge.
#[inline(always)]
pub fn within(rank: Option<f64>, (low, high): Interval) -> bool {
    rank.is_none_or(|rank| low <= rank && rank <= high)
}

/// Beyond this, several ints share a rank, and a strict bound must be read as inclusive.
const EXACT: f64 = (1_u64 << 53) as f64;

/// The least rank of a number greater than one of this rank.
#[inline]
pub fn above(rank: f64) -> f64 {
    if rank.abs() < EXACT { rank.next_up() } else { rank }
}

#[inline]
pub fn below(rank: f64) -> f64 {
    -above(-rank)
}

/// The ranks within `radius` of `centre`, with room for the rounding in `abs(x - centre)`.
#[inline]
pub fn around(centre: f64, radius: f64) -> Interval {
    let radius = radius + (centre.abs() + radius.abs()) * 4.0 * f64::EPSILON;
    if radius.is_finite() { (centre - radius, centre + radius) } else { UNBOUNDED }
}

/// What probes have found so far.
///
/// Where a predicate offers several indexes, each gets a budget that grows until one of them
/// finishes, so the search costs a small multiple of the best choice.
#[derive(Clone, Default)]
pub struct Candidates {
    pub(super) slots: Vec<u32>,
    budget: usize,
}

impl Candidates {
    #[inline]
    pub(super) fn restart(&mut self, budget: usize) {
        self.slots.clear();
        self.budget = budget;
    }

    /// Pays for work, or says that the budget is spent.
    #[inline]
    pub fn spend(&mut self, cost: usize) -> bool {
        self.budget.checked_sub(cost).map(|left| self.budget = left).is_some()
    }

    /// Adds them from the last to the first.
    #[inline(always)]
    pub(super) fn add(&mut self, slots: &[u32]) -> bool {
        let affordable = self.spend(slots.len());
        match slots {
            _ if !affordable => {}
            [slot] => self.slots.push(*slot),
            _ => self.slots.extend(slots.iter().rev()),
        }
        affordable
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
    pub(super) fn deduplicate(&mut self) {
        if self.slots.len() > 1 {
            sort_and_deduplicate(&mut self.slots);
        }
    }
}

fn sort_and_deduplicate(slots: &mut Vec<u32>) {
    slots.sort_unstable();
    slots.dedup();
}

#[cfg(test)]
mod tests;
