//! Searches among the threads in one component's pool, which has one ordered index for all its questions.

use super::{Candidates, Interval, Store, UNBOUNDED};

/// Asks a pool's index. There is no budget, so each method returns `true`.
pub struct PoolQuestion<'a> {
    store: &'a Store,
    found: &'a mut Candidates,
}

impl PoolQuestion<'_> {
    pub fn find(&mut self, key: u64) -> bool {
        self.find_within(key, &[UNBOUNDED])
    }

    pub fn find_within(&mut self, key: u64, bounds: &[Interval; 1]) -> bool {
        matches!(self.store, Store::Ordered(index) if index.probe(key, *bounds, self.found))
    }

    pub fn skip(&mut self) -> bool {
        true
    }

    /// See [`Candidates::attempt`].
    pub fn attempt(&mut self, probe: impl FnOnce(&mut PoolQuestion<'_>) -> bool) -> bool {
        self.found.attempt(|found| probe(&mut PoolQuestion { store: self.store, found }))
    }
}

/// Room for a search among pooled threads.
#[derive(Clone, Default)]
pub struct PoolSearch {
    pub found: Candidates,
    /// Set to visit every thread and use no index.
    pub exhaustive: bool,
}

impl PoolSearch {
    /// Lists the threads that `probe` finds, in order, or else all `places`.
    pub fn run(&mut self, store: &Store, places: usize, probe: impl FnOnce(&mut PoolQuestion<'_>) -> bool) {
        self.found.restart(usize::MAX);
        if !self.exhaustive && probe(&mut PoolQuestion { store, found: &mut self.found }) {
            self.found.deduplicate();
        } else {
            self.found.list_all(places);
        }
    }
}
