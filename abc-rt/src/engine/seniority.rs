//! The living components of a kind, oldest first, however their slots have been used again.

/// A doubly linked ring through the slots. A link is a slot plus one, and 0 is where the ring begins and ends.
#[derive(Clone)]
pub(super) struct Seniority {
    links: Vec<Links>,
    pub len: u32,
}

#[derive(Clone, Copy, Default)]
struct Links {
    older: u32,
    younger: u32,
}

impl Seniority {
    pub fn of(oldest_first: impl IntoIterator<Item = u32>) -> Self {
        let mut all = Self { links: vec![Links::default()], len: 0 };
        oldest_first.into_iter().for_each(|slot| all.add(slot));
        all
    }

    #[inline(always)]
    pub fn add(&mut self, slot: u32) {
        let (link, older) = (slot + 1, self.links[0].older);
        if link as usize >= self.links.len() {
            self.make_room(link);
        }
        self.links[link as usize] = Links { older, younger: 0 };
        self.links[older as usize].younger = link;
        self.links[0].older = link;
        self.len += 1;
    }

    #[cold]
    fn make_room(&mut self, link: u32) {
        self.links.resize(link as usize + 1, Links::default());
    }

    #[inline(always)]
    pub fn remove(&mut self, slot: u32) {
        let Links { older, younger } = self.links[slot as usize + 1];
        self.links[older as usize].younger = younger;
        self.links[younger as usize].older = older;
        self.len -= 1;
    }

    /// The next younger than `slot`, or the oldest of all.
    #[inline(always)]
    pub fn after(&self, slot: Option<u32>) -> Option<u32> {
        self.links[slot.map_or(0, |slot| slot as usize + 1)].younger.checked_sub(1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Rng;

    #[test]
    fn a_slot_that_is_used_again_comes_last() {
        let (mut rng, mut all, mut expected) = (Rng::new(1), Seniority::of(0..3), vec![0, 1, 2]);
        for _ in 0..500 {
            let slot = rng.below(8) as u32;
            if let Some(at) = expected.iter().position(|&other| other == slot) {
                all.remove(expected.remove(at));
            } else {
                all.add(slot);
                expected.push(slot);
            }
            assert_eq!(Vec::from_iter(std::iter::successors(all.after(None), |&it| all.after(Some(it)))), expected);
        }
    }
}
