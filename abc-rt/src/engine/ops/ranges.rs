//! Ranges, which are stored element by element only where a list or a set is needed.

use crate::engine::{Fallible, Fault, Site, memory};
use std::ops::Range;
use std::sync::OnceLock;

/// How many ints are in `range`.
pub fn range_len(range: Range<i64>) -> u64 {
    if range.is_empty() { 0 } else { range.end.abs_diff(range.start) }
}

/// `range` as a list or a set.
pub fn range<C: FromIterator<i64>>(range: Range<i64>, at: Site) -> Fallible<C> {
    if !memory::has_room(range_len(range.clone()).saturating_mul(8)) {
        return Err(Fault::new(at, format!("the range {range:?} does not fit in memory")));
    }
    Ok(range.collect())
}

/// A constant or a param that is defined as a range. `C` is its type: a list or a set.
#[derive(Clone, Default)]
pub struct NamedRange<C> {
    /// `None` for a param that was given other elements.
    bounds: Option<(Range<i64>, Site)>,
    stored: OnceLock<C>,
}

/// A list or a set of ints.
pub trait Ints: FromIterator<i64> {
    fn has(&self, int: i64) -> bool;
    fn size(&self) -> usize;
    fn each(&self) -> impl Iterator<Item = i64>;
}

macro_rules! ints {
    ($($collection:ty),+) => {$(
        impl Ints for $collection {
            fn has(&self, int: i64) -> bool {
                self.contains(&int)
            }

            fn size(&self) -> usize {
                self.len()
            }

            fn each(&self) -> impl Iterator<Item = i64> {
                self.iter().copied()
            }
        }
    )+};
}
ints!(Vec<i64>, crate::values::Queue<i64>, crate::Set<i64>);

impl<C: Ints> NamedRange<C> {
    pub fn new(bounds: Range<i64>, at: Site) -> Self {
        Self { bounds: Some((bounds, at)), stored: OnceLock::new() }
    }

    pub fn given(elements: C) -> Self {
        Self { bounds: None, stored: elements.into() }
    }

    pub(crate) fn bounds(&self) -> Option<Range<i64>> {
        self.bounds.clone().map(|(bounds, _)| bounds)
    }

    #[inline]
    pub fn contains(&self, int: &i64) -> bool {
        match &self.bounds {
            Some((bounds, _)) => bounds.contains(int),
            None => self.stored.get().is_some_and(|stored| stored.has(*int)),
        }
    }

    #[allow(clippy::len_without_is_empty)]
    pub fn len(&self) -> u64 {
        self.bounds.clone().map_or_else(|| self.stored.get().map_or(0, C::size) as u64, |(bounds, _)| range_len(bounds))
    }

    pub fn elements(&self) -> impl Iterator<Item = i64> {
        let given = self.stored.get().filter(|_| self.bounds.is_none());
        self.bounds.clone().map_or(0..0, |(bounds, _)| bounds).chain(given.into_iter().flat_map(C::each))
    }

    /// The elements in memory. They are put there at the first call.
    pub fn stored(&self) -> Fallible<&C> {
        if let Some(stored) = self.stored.get() {
            return Ok(stored);
        }
        let (bounds, at) = self.bounds.clone().unwrap_or_default();
        let elements = range(bounds, at)?;
        Ok(self.stored.get_or_init(|| elements))
    }
}
