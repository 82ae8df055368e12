//! The lists of slots that queries go through, and putting one in order of creation.

use super::sorter::Sorter;
use super::{Id, Registry};

/// Memory that one query leaves to the next.
#[derive(Clone, Default)]
pub struct Scratch {
    /// Queries nest, so several can be in use.
    lists: Vec<Vec<u32>>,
    sorter: Sorter,
    pub(super) work: u64,
}

impl Scratch {
    #[inline(always)]
    pub(super) fn list(&mut self) -> Vec<u32> {
        self.lists.pop().unwrap_or_default()
    }

    #[inline(always)]
    pub(super) fn recycle(&mut self, list: Vec<u32>) {
        self.lists.push(list);
    }

    /// With `is_ordered`, the oldest comes first.
    pub(super) fn living(&mut self, registry: &Registry, kind: u32, is_ordered: bool) -> Vec<u32> {
        let mut slots = self.list();
        slots.clear();
        // Memory is quickest to read in the order of the slots, unless most are vacant.
        if is_ordered || registry.living(kind) < registry.slots(kind) / 4 {
            slots.extend(registry.oldest_first(kind));
        } else {
            slots.extend(registry.live(kind));
        }
        slots
    }

    /// `slots` are distinct, and their components live.
    pub(super) fn sort_by_creation(
        &mut self,
        registry: &Registry,
        (kind, population): (u32, usize),
        slots: &mut Vec<u32>,
    ) {
        if registry.is_regular(kind) {
            self.sorter.sort(slots, population);
        } else {
            self.sorter.sort_by_key(slots, |slot| registry.entry(Id { kind, slot }).order().unwrap_or(0));
        }
    }
}
