//! Finding an element by its position, in any sort of collection.

use super::ranges::{Ints, NamedRange, range_len};
use crate::values::Queue;
use crate::{Map, Set};
use std::ops::Range;

/// The elements of a collection, or the keys of a map, in the order in which a `for` goes through them.
pub trait Sequence {
    type Element;

    fn size(&self) -> u64;
    fn nth(&self, position: u64) -> Option<Self::Element>;
}

macro_rules! stored {
    ($([$($params:tt)+] $collection:ty: $elements:ident),+) => {$(
        impl<$($params)+> Sequence for $collection {
            type Element = T;

            #[inline]
            fn size(&self) -> u64 {
                self.len() as u64
            }

            #[inline]
            fn nth(&self, position: u64) -> Option<T> {
                self.$elements().nth(position as usize).cloned()
            }
        }
    )+};
}
stored!([T: Clone] Vec<T>: iter, [T: Clone] Queue<T>: iter, [T: Clone, const N: usize] [T; N]: iter, [T: Clone] Set<T>: iter);

impl<K: Clone, V> Sequence for Map<K, V> {
    type Element = K;

    fn size(&self) -> u64 {
        self.len() as u64
    }

    fn nth(&self, position: u64) -> Option<K> {
        self.iter().nth(position as usize).map(|(key, _)| key.clone())
    }
}

impl Sequence for Range<i64> {
    type Element = i64;

    #[inline]
    fn size(&self) -> u64 {
        range_len(self.clone())
    }

    #[inline]
    fn nth(&self, position: u64) -> Option<i64> {
        self.start.checked_add_unsigned(position).filter(|int| *int < self.end)
    }
}

impl<C: Ints + Sequence<Element = i64>> Sequence for NamedRange<C> {
    type Element = i64;

    fn size(&self) -> u64 {
        self.len()
    }

    fn nth(&self, position: u64) -> Option<i64> {
        self.bounds().map_or_else(|| self.stored().ok()?.nth(position), |bounds| Sequence::nth(&bounds, position))
    }
}
