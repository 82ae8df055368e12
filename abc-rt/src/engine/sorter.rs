//! Sorts the short lists of distinct slots that indexes find. Comparing them would mostly be waiting for
//! wrongly guessed branches, so these ways have none that depends on the slots.

use std::array::from_fn;

#[derive(Clone, Default)]
pub struct Sorter {
    /// A bit for each slot. All are clear between sorts.
    marks: Vec<u8>,
    keys: Vec<i32>,
    unsorted: Vec<u32>,
    pairs: Vec<(u64, u32)>,
}

const LANES: usize = 8;

/// Ranking is quadratic, and the quickest up to here.
const MOST_RANKED: usize = 96;

/// By byte, the positions of its ones and how many there are.
static ONES: ([[u32; 8]; 256], [u8; 256]) = {
    let (mut positions, mut counts, mut at) = ([[0; 8]; 256], [0; 256], 0);
    while at < 8 * 256 {
        let (byte, bit) = (at / 8, at % 8);
        if byte >> bit & 1 == 1 {
            positions[byte][counts[byte] as usize] = bit as u32;
            counts[byte] += 1;
        }
        at += 1;
    }
    (positions, counts)
};

impl Sorter {
    /// All `slots` are below `population`.
    pub fn sort(&mut self, slots: &mut Vec<u32>, population: usize) {
        let len = slots.len();
        if 3 * population / 2 + 4 * len < len * len.min(MOST_RANKED) {
            self.mark(slots, population);
        } else if len <= MOST_RANKED {
            self.keys.clear();
            self.keys.extend(slots.iter().map(|&slot| signed(slot)));
            self.rank(slots);
        } else {
            slots.sort_unstable();
        }
    }

    /// No two slots have the same key.
    pub fn sort_by_key(&mut self, slots: &mut Vec<u32>, key: impl Fn(u32) -> u64) {
        self.pairs.clear();
        self.pairs.extend(slots.iter().map(|&slot| (key(slot), slot)));
        if slots.len() <= MOST_RANKED && self.pairs.iter().fold(0, |all, (key, _)| all | key) >> 32 == 0 {
            self.keys.clear();
            self.keys.extend(self.pairs.iter().map(|&(key, _)| signed(key as u32)));
            return self.rank(slots);
        }
        self.pairs.sort_unstable_by_key(|&(key, _)| key);
        slots.iter_mut().zip(&self.pairs).for_each(|(slot, pair)| *slot = pair.1);
    }

    /// A slot's place is the number of smaller keys, which vector instructions count.
    #[inline(never)]
    fn rank(&mut self, slots: &mut Vec<u32>) {
        let len = slots.len();
        self.keys.extend([i32::MAX; LANES]);
        std::mem::swap(slots, &mut self.unsorted);
        self.unsorted.extend([0; LANES]);
        slots.resize(len + 1, 0);
        let groups = self.keys.as_chunks::<LANES>().0.iter().zip(self.unsorted.as_chunks::<LANES>().0);
        // The padding comes first, so that a real slot with the greatest key is written over it.
        for (keys, group) in groups.take(len.div_ceil(LANES)).rev() {
            let mut places = [0_u32; LANES];
            for &other in &self.keys[..len.next_multiple_of(LANES)] {
                places = from_fn(|lane| places[lane] + u32::from(keys[lane] > other));
            }
            (0..LANES).rev().for_each(|lane| slots[places[lane] as usize] = group[lane]);
        }
        slots.truncate(len);
    }

    fn mark(&mut self, slots: &mut Vec<u32>, population: usize) {
        let (len, bytes) = (slots.len(), population.div_ceil(8));
        if self.marks.len() < bytes {
            self.marks.resize(bytes, 0);
        }
        let (marks, mut next) = (&mut self.marks[..bytes], 0);
        slots.iter().for_each(|&slot| marks[slot as usize / 8] |= 1 << (slot % 8));
        slots.extend([0; 8]);
        let sorted = &mut slots[..];
        for (at, byte) in marks.iter_mut().enumerate() {
            let byte = usize::from(std::mem::take(byte));
            sorted[next..next + 8].copy_from_slice(&ONES.0[byte].map(|bit| 8 * at as u32 + bit));
            next += usize::from(ONES.1[byte]);
        }
        slots.truncate(len);
    }
}

/// In the same order. The oldest vector instructions compare only signed numbers.
fn signed(key: u32) -> i32 {
    (key ^ 1 << 31) as i32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Rng;
    use std::collections::BTreeSet;

    #[test]
    fn every_length_and_density_is_sorted() {
        let (mut rng, mut sorter) = (Rng::new(1), Sorter::default());
        for (len, population) in (0..200).flat_map(|len| [(len, 250), (len, 100_000)]) {
            let sorted = Vec::from_iter(BTreeSet::from_iter((0..len).map(|_| rng.below(population) as u32)));
            let mut slots = sorted.clone();
            slots.sort_by_key(|slot| slot.wrapping_mul(0x9e37_79b9));
            sorter.sort(&mut slots, population as usize);
            assert_eq!(slots, sorted);
            let last = u64::from(u32::MAX) + u64::from(sorted.first().copied().unwrap_or(0)) + len % 2;
            sorter.sort_by_key(&mut slots, |slot| last - u64::from(slot));
            assert!(slots.iter().eq(sorted.iter().rev()), "{len} of {population}");
        }
    }
}
