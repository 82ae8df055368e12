//! The states found so far. They are split by hash into shards, so that each core can add to its
//! own with no lock.

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use std::hash::Hasher;

/// Fixed, so that the search does not depend on the number of cores.
pub const SHARDS: usize = 16;

/// A shard's number, and a state's position in it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct StateId(u32);

impl StateId {
    /// The parent of an initial state.
    pub const NONE: Self = Self(u32::MAX);

    pub fn new(shard: usize, position: usize) -> Self {
        Self((position * SHARDS + shard) as u32)
    }

    /// Below [`Store::id_limit`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[inline]
fn hash(state: &[u8]) -> u64 {
    let mut hasher = rustc_hash::FxHasher::default();
    hasher.write(state);
    hasher.finish()
}

/// The states that one core has reached for one shard, not yet known to be new.
#[derive(Default)]
pub struct Batch {
    bytes: Vec<u8>,
    /// The hash, the parent and the length of each.
    entries: Vec<(u64, StateId, u32)>,
}

impl Batch {
    #[inline]
    pub fn add(batches: &mut [Self; SHARDS], state: &[u8], parent: StateId) {
        let hash = hash(state);
        // The table uses the lowest and the highest bits.
        let batch = &mut batches[(hash >> 40) as usize % SHARDS];
        batch.bytes.extend_from_slice(state);
        batch.entries.push((hash, parent, state.len() as u32));
    }

    /// At least so many of the states differ.
    pub fn distinct(batches: &[Self; SHARDS]) -> u64 {
        let hashes = |batch: &Self| rustc_hash::FxHashSet::from_iter(batch.entries.iter().map(|&(hash, ..)| hash));
        batches.iter().map(|batch| hashes(batch).len() as u64).sum()
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.entries.clear();
    }
}

#[derive(Default)]
pub struct Shard {
    bytes: Vec<u8>,
    /// Where each state's bytes end.
    ends: Vec<u32>,
    parents: Vec<StateId>,
    table: HashTable<u32>,
    /// Every wait and every step into this shard, if cycles are to be looked for.
    pub edges: [Vec<(StateId, StateId)>; 2],
}

fn slice<'a>(bytes: &'a [u8], ends: &[u32], position: usize) -> &'a [u8] {
    &bytes[position.checked_sub(1).map_or(0, |before| ends[before]) as usize..ends[position] as usize]
}

impl Shard {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Tells whether there was room. `keep_edges` says in which list, if any.
    pub fn absorb(&mut self, shard: usize, batch: &Batch, keep_edges: Option<usize>) -> bool {
        let Self { bytes, ends, parents, table, edges } = self;
        if u32::try_from(bytes.len() + batch.bytes.len()).is_err()
            || ends.len() + batch.entries.len() >= u32::MAX as usize / SHARDS
        {
            return false;
        }
        let mut rest = &batch.bytes[..];
        for &(state_hash, parent, len) in &batch.entries {
            let state;
            (state, rest) = rest.split_at(len as usize);
            let stored = |&position: &u32| slice(bytes, ends, position as usize);
            let position = match table.entry(
                state_hash,
                |position| stored(position) == state,
                |position| hash(stored(position)),
            ) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(vacant) => {
                    bytes.extend_from_slice(state);
                    ends.push(bytes.len() as u32);
                    parents.push(parent);
                    *vacant.insert(ends.len() as u32 - 1).get()
                }
            };
            if let Some(list) = keep_edges.filter(|_| parent != StateId::NONE) {
                edges[list].push((parent, StateId::new(shard, position as usize)));
            }
        }
        true
    }
}

#[derive(Default)]
pub struct Store {
    pub shards: [Shard; SHARDS],
}

impl Store {
    pub fn len(&self) -> u64 {
        self.shards.iter().map(|shard| shard.len() as u64).sum()
    }

    pub fn id_limit(&self) -> usize {
        self.shards.iter().map(Shard::len).max().unwrap_or(0) * SHARDS
    }

    pub fn memory(&self) -> u64 {
        let of_shard = |shard: &Shard| {
            let edges = shard.edges[0].len() + shard.edges[1].len();
            shard.bytes.len() + 8 * (shard.len() + edges) + 6 * shard.table.capacity()
        };
        self.shards.iter().map(of_shard).sum::<usize>() as u64
    }

    pub fn state(&self, id: StateId) -> &[u8] {
        let shard = &self.shards[id.index() % SHARDS];
        slice(&shard.bytes, &shard.ends, id.index() / SHARDS)
    }

    /// A shortest way from an initial state to `last`.
    pub fn way_to(&self, last: StateId) -> Vec<StateId> {
        let parent = |id: &StateId| {
            Some(self.shards[id.index() % SHARDS].parents[id.index() / SHARDS]).filter(|&id| id != StateId::NONE)
        };
        let mut way: Vec<_> = std::iter::successors(Some(last), parent).collect();
        way.reverse();
        way
    }
}
