use super::Data;

/// Entries in key order. A small collection is one vector; a large one is cut into chunks, so that
/// an insertion moves at most one chunk.
#[derive(Clone)]
pub(super) struct Sorted<K, V> {
    /// Empty only if the whole collection is.
    first: Vec<(K, V)>,
    rest: Option<Box<Rest<K, V>>>,
}

#[derive(Clone)]
struct Rest<K, V> {
    /// No chunk is empty, and there is at least one.
    chunks: Vec<Vec<(K, V)>>,
    len: usize,
}

const CHUNK: usize = 512;

impl<K, V> Sorted<K, V> {
    pub const fn new() -> Self {
        Self { first: Vec::new(), rest: None }
    }

    #[inline]
    pub fn with_room(room: usize) -> Self {
        Self { first: Vec::with_capacity(room.min(CHUNK)), rest: None }
    }

    pub fn len(&self) -> usize {
        self.first.len() + self.rest.as_ref().map_or(0, |rest| rest.len)
    }

    pub fn iter(&self) -> Entries<'_, K, V> {
        let later = self.rest.as_ref().map_or(&[][..], |rest| &rest.chunks);
        Entries { current: self.first.iter(), later: later.iter() }
    }

    pub fn last(&self) -> Option<&(K, V)> {
        let last_chunk = self.rest.as_ref().and_then(|rest| rest.chunks.last());
        last_chunk.unwrap_or(&self.first).last()
    }

    pub fn into_entries(self) -> Vec<(K, V)> {
        let mut entries = self.first;
        entries.extend(self.rest.into_iter().flat_map(|rest| rest.chunks).flatten());
        entries
    }

    fn chunk_mut(&mut self, chunk: usize) -> &mut Vec<(K, V)> {
        match &mut self.rest {
            Some(rest) if chunk > 0 => &mut rest.chunks[chunk - 1],
            _ => &mut self.first,
        }
    }
}

impl<K: Data, V> Sorted<K, V> {
    /// The number of the chunk where `key` belongs, and that chunk.
    #[inline]
    fn chunk_of(&self, key: &K) -> (usize, &[(K, V)]) {
        let Some(rest) = &self.rest else { return (0, &self.first) };
        match rest.chunks.partition_point(|chunk| chunk[0].0.order(key).is_le()) {
            0 => (0, &self.first),
            chunk => (chunk, &rest.chunks[chunk - 1]),
        }
    }

    #[inline]
    fn find(&self, key: &K) -> (usize, Result<usize, usize>) {
        let (chunk, entries) = self.chunk_of(key);
        (chunk, search(entries, key))
    }

    #[inline]
    pub fn get(&self, key: &K) -> Option<&V> {
        let (_, entries) = self.chunk_of(key);
        search(entries, key).ok().map(|at| &entries[at].1)
    }

    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        let (chunk, at) = self.find(key);
        at.ok().map(|at| &mut self.chunk_mut(chunk)[at].1)
    }

    #[inline]
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        let (chunk, at) = self.find(&key);
        let entries = self.chunk_mut(chunk);
        match at {
            Ok(at) => return Some(std::mem::replace(&mut entries[at].1, value)),
            Err(at) => entries.insert(at, (key, value)),
        }
        if chunk > 0 || entries.len() > CHUNK {
            self.grew(chunk);
        }
        None
    }

    fn grew(&mut self, chunk: usize) {
        let entries = self.chunk_mut(chunk);
        let upper = (entries.len() > CHUNK).then(|| entries.split_off(CHUNK / 2));
        let rest = self.rest.get_or_insert_with(|| Box::new(Rest { chunks: Vec::new(), len: 0 }));
        rest.len += if chunk > 0 { 1 } else { upper.as_ref().map_or(0, Vec::len) };
        if let Some(upper) = upper {
            rest.chunks.insert(chunk, upper);
        }
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        let (chunk, at) = self.find(key);
        let (_, value) = self.chunk_mut(chunk).remove(at.ok()?);
        if let Some(rest) = &mut self.rest {
            if chunk > 0 {
                rest.len -= 1;
                if rest.chunks[chunk - 1].is_empty() {
                    rest.chunks.remove(chunk - 1);
                }
            } else if self.first.is_empty() {
                self.first = rest.chunks.remove(0);
                rest.len -= self.first.len();
            }
            if rest.chunks.is_empty() {
                self.rest = None;
            }
        }
        Some(value)
    }

    #[inline]
    pub fn extend(&mut self, entries: impl Iterator<Item = (K, V)>) {
        if self.first.is_empty() {
            self.first.reserve(entries.size_hint().0.min(CHUNK));
        }
        for (key, value) in entries {
            self.insert(key, value);
        }
    }
}

#[inline]
fn search<K: Data, V>(entries: &[(K, V)], key: &K) -> Result<usize, usize> {
    entries.binary_search_by(|(other, _)| other.order(key))
}

pub(super) struct Entries<'a, K, V> {
    current: std::slice::Iter<'a, (K, V)>,
    later: std::slice::Iter<'a, Vec<(K, V)>>,
}

impl<K, V> Clone for Entries<'_, K, V> {
    fn clone(&self) -> Self {
        Self { current: self.current.clone(), later: self.later.clone() }
    }
}

impl<'a, K, V> Iterator for Entries<'a, K, V> {
    type Item = &'a (K, V);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.current.next().or_else(|| {
            self.current = self.later.next()?.iter();
            self.current.next()
        })
    }

    /// Skips whole chunks.
    #[inline]
    fn nth(&mut self, mut skipped: usize) -> Option<Self::Item> {
        while skipped >= self.current.len() {
            skipped -= std::mem::take(&mut self.current).len();
            self.current = self.later.next()?.iter();
        }
        self.current.nth(skipped)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.current.len(), None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Rng;
    use std::collections::BTreeMap;

    #[test]
    fn agrees_with_a_btree_as_it_grows_and_shrinks() {
        let mut rng = Rng::new(1);
        let (mut ours, mut theirs) = (Sorted::new(), BTreeMap::new());
        for round in 0..60_000 {
            let key = rng.below(3000) as i64;
            if round < 20_000 && rng.below(4) > 0 {
                assert_eq!(ours.insert(key, round), theirs.insert(key, round));
            } else {
                assert_eq!(ours.remove(&key), theirs.remove(&key));
            }
            assert_eq!(ours.len(), theirs.len());
            assert_eq!(ours.get(&(key + 1)), theirs.get(&(key + 1)));
            if round % 1000 == 0 {
                assert!(ours.iter().map(|(k, v)| (k, v)).eq(theirs.iter()));
                assert_eq!(ours.iter().nth(key as usize).map(|(k, v)| (k, v)), theirs.iter().nth(key as usize));
                assert_eq!(ours.last().map(|(k, v)| (k, v)), theirs.last_key_value());
            }
        }
    }
}
