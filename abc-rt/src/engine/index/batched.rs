use super::{Filing, HashIndex};

/// A hash index that files in batches, in the order given. A filing mostly waits for memory, and in a
/// loop that does nothing else those waits overlap.
#[derive(Clone)]
pub struct Batched {
    index: HashIndex,
    waiting: [(u64, u32, Filing); BATCH],
    len: usize,
}

const BATCH: usize = 32;

impl Batched {
    pub fn new(index: HashIndex) -> Self {
        Self { index, waiting: [(0, 0, Filing::Insert); BATCH], len: 0 }
    }

    #[inline(always)]
    pub fn file(&mut self, filing: Filing, key: u64, slot: u32) {
        self.waiting[self.len % BATCH] = (key, slot, filing);
        self.len += 1;
        if self.len == BATCH {
            self.file_waiting();
        }
    }

    /// The index, with everything filed.
    #[inline(always)]
    pub fn settled(&mut self) -> &mut HashIndex {
        if self.len > 0 {
            self.file_waiting();
        }
        &mut self.index
    }

    #[inline(never)]
    fn file_waiting(&mut self) {
        for &(key, slot, filing) in &self.waiting[..std::mem::take(&mut self.len)] {
            self.index.file(filing, key, slot);
        }
    }
}
