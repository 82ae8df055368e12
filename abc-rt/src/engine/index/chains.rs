use super::{Candidates, Filing, Found};
use rustc_hash::FxHashMap;

/// Answers equality where a slot has one key, and the order of what is found does not matter.
///
/// The slots under a key are a doubly linked list, so a move takes a few stores and no allocation.
#[derive(Clone)]
pub struct ChainIndex {
    /// By small key, its first slot.
    dense: Vec<Link>,
    sparse: FxHashMap<u64, Link>,
    /// The first stands for no slot. It may be written to, which saves a test at each end of a list.
    neighbours: Vec<Neighbours>,
    /// Keys below this are worth a place in `dense`.
    most_dense: u64,
    listed: Vec<u32>,
}

/// A slot plus one, or 0 for none.
type Link = u32;

#[derive(Clone, Copy, Default)]
struct Neighbours {
    before: Link,
    after: Link,
}

impl ChainIndex {
    pub fn expecting(entries: usize) -> Self {
        let (dense, sparse, listed) = Default::default();
        Self { dense, sparse, neighbours: vec![Neighbours::default()], most_dense: 4 * entries as u64, listed }
    }

    #[inline(always)]
    fn first(&self, key: u64) -> Link {
        if key < self.dense.len() as u64 { self.dense[key as usize] } else { self.first_sparse(key) }
    }

    #[inline(never)]
    fn first_sparse(&self, key: u64) -> Link {
        self.sparse.get(&key).copied().unwrap_or(0)
    }

    #[inline(always)]
    fn set_first(&mut self, key: u64, link: Link) {
        if key < self.dense.len() as u64 { self.dense[key as usize] = link } else { self.set_first_sparse(key, link) }
    }

    #[inline(never)]
    fn set_first_sparse(&mut self, key: u64, link: Link) {
        if link == 0 {
            self.sparse.remove(&key);
            return;
        }
        self.sparse.insert(key, link);
        if key < self.most_dense.max(8 * self.neighbours.len() as u64) {
            self.dense.resize((key as usize + 1).next_power_of_two(), 0);
            let dense = &mut self.dense;
            let is_small = |key: &u64, _: &mut Link| *key < dense.len() as u64;
            for (key, link) in Vec::from_iter(self.sparse.extract_if(is_small)) {
                dense[key as usize] = link;
            }
        }
    }

    #[inline(always)]
    fn insert(&mut self, key: u64, slot: u32) {
        let (link, after) = (slot + 1, self.first(key));
        if link as usize >= self.neighbours.len() {
            self.make_room(link);
        }
        self.neighbours[after as usize].before = link;
        self.neighbours[link as usize] = Neighbours { before: 0, after };
        self.set_first(key, link);
    }

    #[cold]
    fn make_room(&mut self, link: Link) {
        self.neighbours.resize(link as usize + 1, Neighbours::default());
    }

    /// The slot must be filed under `key`.
    #[inline(always)]
    fn remove(&mut self, key: u64, slot: u32) {
        let (Neighbours { before, after }, first) = (self.neighbours[slot as usize + 1], self.first(key));
        self.neighbours[after as usize].before = before;
        self.neighbours[before as usize].after = after;
        self.set_first(key, if before == 0 { after } else { first });
    }

    #[inline(always)]
    pub fn file(&mut self, filing: Filing, key: u64, slot: u32) {
        match filing {
            Filing::Insert => self.insert(key, slot),
            Filing::Remove => self.remove(key, slot),
        }
    }

    #[inline(always)]
    fn under(&self, key: u64) -> impl Iterator<Item = u32> {
        let after = |&link: &Link| Some(self.neighbours[link as usize].after);
        std::iter::successors(Some(self.first(key)), after).map_while(|link| link.checked_sub(1))
    }

    #[inline(always)]
    pub fn probe(&self, key: u64, found: &mut Candidates) -> bool {
        found.spend(1) && self.under(key).all(|slot| found.add(&[slot]))
    }

    #[inline(always)]
    pub(super) fn find(&mut self, key: u64) -> Found<'_> {
        match self.first(key) {
            0 => Found::LastFirst(&[]),
            link if self.neighbours[link as usize].after == 0 => Found::Only(link - 1),
            _ => Found::LastFirst(self.list(key)),
        }
    }

    #[inline(never)]
    fn list(&mut self, key: u64) -> &[u32] {
        let mut listed = std::mem::take(&mut self.listed);
        listed.clear();
        listed.extend(self.under(key));
        self.listed = listed;
        &self.listed
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Rng;

    #[test]
    fn slots_are_found_under_the_keys_that_they_moved_to() {
        let (mut rng, mut index, mut keys) = (Rng::new(1), ChainIndex::expecting(1), [None; 40]);
        let any_key =
            |rng: &mut Rng| [rng.below(8), 300 + rng.below(4), u64::MAX - rng.below(4)][rng.below(3) as usize];
        for _ in 0..5000 {
            let (slot, key, asked) = (rng.below(40) as u32, any_key(&mut rng), any_key(&mut rng));
            if let Some(old) = keys[slot as usize].take() {
                index.file(Filing::Remove, old, slot);
            }
            if rng.below(4) > 0 {
                index.file(Filing::Insert, *keys[slot as usize].insert(key), slot);
            }
            let mut found = match index.find(asked) {
                Found::Only(slot) => vec![slot],
                Found::LastFirst(slots) => slots.to_vec(),
            };
            found.sort_unstable();
            assert_eq!(found, Vec::from_iter((0..40).filter(|&slot| keys[slot as usize] == Some(asked))));
        }
    }
}
