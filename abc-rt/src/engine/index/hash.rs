use super::{Candidates, Filing, Found};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// Answers equality and membership. A slot may be filed under a key more than once.
#[derive(Clone, Default)]
pub struct HashIndex {
    /// While each key is its slot plus `offset`, as ids often are, these slots are all that is stored.
    consecutive: Range<u32>,
    offset: u64,
    /// Small keys, such as most ids, need no hashing.
    dense: Vec<Cell>,
    sparse: FxHashMap<u64, Cell>,
    buckets: Vec<Bucket>,
    unused: Vec<u32>,
    /// Those in the cells.
    entries: usize,
    expected: usize,
}

/// No slot, one slot, or the number of a bucket.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Cell(u32);

const BUCKET: u32 = 1 << 31;
const EMPTY: Cell = Cell(u32::MAX);

/// A slot to remove is looked for among this many at the end of its bucket. A probe lists a bucket
/// from its end, so a message that moves all its receivers finds each of them there at once.
const SHORT: usize = 64;

/// As many slots as the allocator's smallest block holds.
const FIRST_ROOM: usize = 6;

#[derive(Clone, Default)]
struct Bucket {
    slots: Vec<u32>,
    /// Made when a slot is first sought deep in a long bucket: the position of each slot, which is then
    /// listed once, and how often it was filed.
    positions: Option<Box<FxHashMap<u32, (u32, u32)>>>,
}

impl Bucket {
    #[inline]
    fn insert(&mut self, slot: u32) {
        if let Some(positions) = &mut self.positions {
            let (_, times) = positions.entry(slot).or_insert((self.slots.len() as u32, 0));
            *times += 1;
            if *times > 1 {
                return;
            }
        }
        self.slots.push(slot);
    }

    fn note_positions(&mut self) {
        self.positions = Some(Box::default());
        std::mem::take(&mut self.slots).into_iter().for_each(|slot| self.insert(slot));
    }

    fn remove(&mut self, slot: u32) {
        if self.positions.is_none() {
            if let Some(from_end) = self.slots.iter().rev().take(SHORT).position(|&other| other == slot) {
                self.slots.swap_remove(self.slots.len() - 1 - from_end);
                return;
            }
            self.note_positions();
        }
        let Some(positions) = &mut self.positions else { return };
        let Some((at, times)) = positions.get_mut(&slot) else { return };
        *times -= 1;
        if *times == 0 {
            let at = *at;
            positions.remove(&slot);
            self.slots.swap_remove(at as usize);
            if let Some(moved) = self.slots.get(at as usize).and_then(|moved| positions.get_mut(moved)) {
                moved.0 = at;
            }
        }
    }
}

impl HashIndex {
    pub fn expecting(entries: usize) -> Self {
        Self { expected: entries, ..Self::default() }
    }

    #[inline(always)]
    pub fn probe(&self, key: u64, found: &mut Candidates) -> bool {
        match self.consecutive_slot(key) {
            Some(slot) => found.add(&[slot]),
            None => self.add_cell(self.cell(key), found),
        }
    }

    /// A probe that lists only the wanted slots of a long bucket, in the time that they take.
    pub(super) fn probe_wanted(&mut self, key: u64, found: &mut Candidates) -> bool {
        let (Cell(cell), wanted) = (self.cell(key), found.wanted.as_deref().unwrap_or_default());
        let bucket = self.buckets.get_mut((cell ^ BUCKET) as usize);
        let Some(bucket) = bucket.filter(|bucket| bucket.slots.len() > SHORT + wanted.len()) else {
            return self.probe(key, found);
        };
        if bucket.positions.is_none() {
            bucket.note_positions();
        }
        let position = |slot: &u32| Some(bucket.positions.as_ref()?.get(slot)?.0);
        let mut listed: Vec<u32> = wanted.iter().filter_map(position).collect();
        listed.sort_unstable();
        let affordable = found.spend(bucket.slots.len());
        if affordable {
            found.slots.extend(listed.iter().rev().map(|&at| bucket.slots[at as usize]));
            found.passed_over += bucket.slots.len() - listed.len();
        }
        affordable
    }

    #[inline(always)]
    pub(super) fn find(&self, key: u64) -> Option<Found<'_>> {
        match self.consecutive_slot(key).map_or_else(|| self.cell(key), Cell) {
            Cell(slot) if slot < BUCKET => Some(Found::Only(slot)),
            Cell(bucket) => Some(Found::LastFirst(&self.buckets.get((bucket - BUCKET) as usize)?.slots)),
        }
    }

    #[inline(always)]
    fn consecutive_slot(&self, key: u64) -> Option<u32> {
        let slot = key.wrapping_sub(self.offset);
        (slot < self.consecutive.end.into() && slot >= self.consecutive.start.into()).then_some(slot as u32)
    }

    /// Probes `width` consecutive keys.
    #[inline(always)]
    pub(super) fn probe_row(&self, first: u64, width: usize, found: &mut Candidates) -> bool {
        if let Some(slot) = self.consecutive_slot(first).filter(|slot| width <= (self.consecutive.end - slot) as usize)
        {
            return found.add_range(slot..slot + width as u32);
        }
        match usize::try_from(first).ok().and_then(|first| self.dense.get(first..)?.get(..width)) {
            Some(cells) => {
                for &cell in cells {
                    if !self.add_cell(cell, found) {
                        return false;
                    }
                }
                true
            }
            None => self.probe_each(first, width, found),
        }
    }

    #[inline(never)]
    fn probe_each(&self, first: u64, width: usize, found: &mut Candidates) -> bool {
        (0..width as u64).all(|offset| self.probe(first.wrapping_add(offset), found))
    }

    #[inline(always)]
    fn add_cell(&self, cell: Cell, found: &mut Candidates) -> bool {
        match cell {
            Cell(slot) if slot < BUCKET => found.add(&[slot]),
            EMPTY => found.spend(1),
            Cell(bucket) => found.add(&self.buckets[(bucket - BUCKET) as usize].slots),
        }
    }

    #[inline]
    fn cell(&self, key: u64) -> Cell {
        if key < self.dense.len() as u64 { self.dense[key as usize] } else { self.sparse_cell(key) }
    }

    fn sparse_cell(&self, key: u64) -> Cell {
        self.sparse.get(&key).copied().unwrap_or(EMPTY)
    }

    #[inline]
    fn set_cell(&mut self, key: u64, cell: Cell) {
        if key < self.dense.len() as u64 {
            self.dense[key as usize] = cell;
        } else {
            self.set_sparse_cell(key, cell);
        }
    }

    fn set_sparse_cell(&mut self, key: u64, cell: Cell) {
        if cell == EMPTY {
            self.sparse.remove(&key);
            return;
        }
        self.sparse.insert(key, cell);
        if key < 4 * self.entries.max(self.expected) as u64 + 1024 {
            let dense = &mut self.dense;
            dense.resize((key as usize + 1).next_power_of_two(), EMPTY);
            self.sparse.retain(|&key, cell| {
                let place = usize::try_from(key).ok().and_then(|key| dense.get_mut(key));
                place.map(|place| *place = *cell).is_none()
            });
        }
    }

    /// The bucket of a small key, if it can be changed at its end with no more to note.
    #[inline(always)]
    fn plain_bucket(&mut self, key: u64) -> Option<&mut Vec<u32>> {
        let cell = self.dense.get(usize::try_from(key).ok()?)?;
        let bucket = self.buckets.get_mut((cell.0 ^ BUCKET) as usize)?;
        bucket.positions.is_none().then_some(&mut bucket.slots)
    }

    #[inline(always)]
    fn push_quickly(&mut self, key: u64, slot: u32) -> bool {
        self.plain_bucket(key).filter(|slots| slots.len() < slots.capacity()).map(|slots| slots.push(slot)).is_some()
    }

    #[inline(always)]
    fn pop_quickly(&mut self, key: u64, slot: u32) -> bool {
        self.plain_bucket(key)
            .filter(|slots| matches!(slots[..], [_, .., last] if last == slot))
            .and_then(Vec::pop)
            .is_some()
    }

    #[inline(always)]
    pub fn file(&mut self, filing: Filing, key: u64, slot: u32) {
        match filing {
            Filing::Insert if self.push_quickly(key, slot) => self.entries += 1,
            Filing::Insert if self.extend_consecutive(key, slot) => {}
            Filing::Insert => self.insert(key, slot),
            Filing::Remove if self.pop_quickly(key, slot) => self.entries -= 1,
            Filing::Remove => self.remove(key, slot),
        }
    }

    /// Removes a slot and inserts it again.
    #[inline(always)]
    pub fn shift(&mut self, slot: u32, from: u64, to: u64) {
        if !self.pop_quickly(from, slot) {
            self.remove(from, slot);
            self.file(Filing::Insert, to, slot);
        } else if !self.push_quickly(to, slot) {
            self.entries -= 1;
            self.insert(to, slot);
        }
    }

    #[inline(always)]
    fn extend_consecutive(&mut self, key: u64, slot: u32) -> bool {
        let Range { start, end } = self.consecutive;
        let fits = start < end && key.wrapping_sub(slot.into()) == self.offset && (slot + 1 == start || slot == end);
        if fits {
            self.consecutive = start.min(slot)..end.max(slot + 1);
        }
        fits
    }

    #[inline(never)]
    fn insert(&mut self, key: u64, slot: u32) {
        if self.entries == 0 && self.consecutive.is_empty() {
            (self.consecutive, self.offset) = (slot..slot + 1, key.wrapping_sub(slot.into()));
        } else {
            self.spell_out();
            self.insert_in_cell(key, slot);
        }
    }

    /// Moves the consecutive slots into cells.
    #[inline]
    fn spell_out(&mut self) {
        for slot in std::mem::take(&mut self.consecutive) {
            self.insert_in_cell(self.offset.wrapping_add(slot.into()), slot);
        }
    }

    fn insert_in_cell(&mut self, key: u64, slot: u32) {
        self.entries += 1;
        match self.cell(key) {
            EMPTY => self.set_cell(key, Cell(slot)),
            Cell(first) if first < BUCKET => self.start_bucket(key, [first, slot]),
            Cell(bucket) => self.buckets[(bucket - BUCKET) as usize].insert(slot),
        }
    }

    fn start_bucket(&mut self, key: u64, slots: [u32; 2]) {
        let number = self.unused.pop().unwrap_or_else(|| {
            self.buckets.push(Bucket::default());
            self.buckets.len() as u32 - 1
        });
        let bucket = &mut self.buckets[number as usize].slots;
        bucket.reserve(FIRST_ROOM);
        bucket.extend(slots);
        self.set_cell(key, Cell(BUCKET + number));
    }

    #[inline(never)]
    fn remove(&mut self, key: u64, slot: u32) {
        self.spell_out();
        self.entries = self.entries.saturating_sub(1);
        match self.cell(key) {
            Cell(only) if only == slot => self.set_cell(key, EMPTY),
            Cell(..BUCKET) | EMPTY => {}
            Cell(bucket) => self.remove_from_bucket(key, bucket - BUCKET, slot),
        }
    }

    #[inline]
    fn remove_from_bucket(&mut self, key: u64, number: u32, slot: u32) {
        let bucket = &mut self.buckets[number as usize];
        bucket.remove(slot);
        if bucket.slots.is_empty() {
            bucket.positions = None;
            self.unused.push(number);
            self.set_cell(key, EMPTY);
        }
    }
}
