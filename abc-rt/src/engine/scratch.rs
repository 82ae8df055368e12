//! The lists of slots that queries go through, and putting one in order of creation.

use super::{Id, Registry};

/// Memory that one query leaves to the next.
#[derive(Clone, Default)]
pub struct Scratch {
    /// Queries nest, so several can be in use.
    lists: Vec<Vec<u32>>,
    /// A bit for each slot. All are clear between sorts.
    marks: Vec<u64>,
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

    pub(super) fn living(&mut self, registry: &Registry, kind: u32) -> Vec<u32> {
        let mut slots = self.list();
        slots.clear();
        slots.extend(registry.live(kind));
        slots
    }

    /// `slots` are distinct, and their components live.
    pub(super) fn sort_by_creation(
        &mut self,
        registry: &Registry,
        (kind, population): (u32, usize),
        slots: &mut [u32],
    ) {
        if !registry.is_regular(kind) {
            slots.sort_unstable_by_key(|&slot| registry.entry(Id { kind, slot }).order());
        } else if population / 64 <= 2 * slots.len() {
            self.sort_by_marking(population, slots);
        } else {
            slots.sort_unstable();
        }
    }

    fn sort_by_marking(&mut self, population: usize, slots: &mut [u32]) {
        let words = population.div_ceil(64);
        if self.marks.len() < words {
            self.marks.resize(words, 0);
        }
        let (marks, mut next) = (&mut self.marks[..words], 0);
        slots.iter().for_each(|&slot| marks[slot as usize / 64] |= 1 << (slot % 64));
        for (at, word) in marks.iter_mut().enumerate() {
            while *word != 0 {
                slots[next] = 64 * at as u32 + word.trailing_zeros();
                (next, *word) = (next + 1, *word & (*word - 1));
            }
        }
    }
}
