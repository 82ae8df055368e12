use super::HashIndex;

/// A hash index that moves slots from key to key in batches, in the order given. A move mostly waits for
/// memory, and in a loop that does nothing else those waits overlap.
#[derive(Clone)]
pub struct Batched {
    index: HashIndex,
    waiting: [(u32, u64, u64); BATCH],
    len: usize,
}

const BATCH: usize = 64;

impl Batched {
    pub fn new(index: HashIndex) -> Self {
        Self { index, waiting: [(0, 0, 0); BATCH], len: 0 }
    }

    #[inline(always)]
    pub fn shift(&mut self, slot: u32, from: u64, to: u64) {
        self.waiting[self.len % BATCH] = (slot, from, to);
        self.len += 1;
        if self.len == BATCH {
            self.shift_waiting();
        }
    }

    /// The index, with every move made.
    #[inline(always)]
    pub fn settled(&mut self) -> &mut HashIndex {
        if self.len > 0 {
            self.shift_waiting();
        }
        &mut self.index
    }

    #[inline(never)]
    fn shift_waiting(&mut self) {
        for &(slot, from, to) in &self.waiting[..std::mem::take(&mut self.len)] {
            self.index.shift(slot, from, to);
        }
    }
}
