//! Operations on natively typed lists, sets and maps.

use super::checked::{add, number};
use crate::engine::{Fallible, Fault, Site};
use crate::{Data, Map, Set};
use std::ops::DerefMut;

pub fn sum_ints<'a>(mut ints: impl Iterator<Item = &'a i64>, at: Site) -> Fallible<i64> {
    ints.try_fold(0, |sum, &int| add(sum, int, at))
}

pub fn sum_floats<'a>(floats: impl Iterator<Item = &'a f64>, at: Site) -> Fallible<f64> {
    number(floats.fold(0.0, |sum, float| sum + float), at)
}

pub fn least<'a, T: Data>(all: impl Iterator<Item = &'a T>) -> Option<&'a T> {
    all.reduce(|best, next| if next.order(best).is_lt() { next } else { best })
}

pub fn greatest<'a, T: Data>(all: impl Iterator<Item = &'a T>) -> Option<&'a T> {
    all.reduce(|best, next| if next.order(best).is_gt() { next } else { best })
}

/// Equal elements keep their order.
pub fn sorted<T: Data, L: DerefMut<Target = [T]>>(mut list: L) -> L {
    list.sort_by(T::order);
    list
}

pub fn reversed<T, L: DerefMut<Target = [T]>>(mut list: L) -> L {
    list.reverse();
    list
}

/// What was taken from a collection, unless that was empty.
#[inline]
pub fn nonempty<T>(taken: Option<T>, at: Site) -> Fallible<T> {
    taken.ok_or_else(|| Fault::empty(at))
}

#[inline]
pub fn element<T>(list: &[T], index: i64) -> Option<&T> {
    list.get(usize::try_from(index).ok()?)
}

#[inline]
pub fn at_index<T>(list: &[T], index: i64, at: Site) -> Fallible<&T> {
    element(list, index).ok_or_else(|| Fault::missing_index(at, index, list.len()))
}

#[inline]
pub fn at_index_mut<T>(list: &mut [T], index: i64, at: Site) -> Fallible<&mut T> {
    let len = list.len();
    let found = usize::try_from(index).ok().and_then(|index| list.get_mut(index));
    found.ok_or_else(|| Fault::missing_index(at, index, len))
}

#[inline]
pub fn at_key<'a, K: Data, V>(map: &'a Map<K, V>, key: &K, at: Site) -> Fallible<&'a V> {
    map.get(key).ok_or_else(|| Fault::missing_key(at, key.to_value()))
}

#[inline]
pub fn at_key_mut<'a, K: Data, V>(map: &'a mut Map<K, V>, key: &K, at: Site) -> Fallible<&'a mut V> {
    map.get_mut(key).ok_or_else(|| Fault::missing_key(at, key.to_value()))
}

/// A collection whose first element is cheap to remove.
pub trait Tail: Sized {
    /// Tells whether there was one.
    fn remove_first(&mut self) -> bool;
}

/// For a list that is not stored as a queue.
impl<T> Tail for Vec<T> {
    fn remove_first(&mut self) -> bool {
        self.drain(..self.len().min(1)).count() == 1
    }
}

impl<T: Data> Tail for Set<T> {
    fn remove_first(&mut self) -> bool {
        self.first().cloned().is_some_and(|first| self.remove(&first))
    }
}

impl<T: Clone> Tail for crate::values::Queue<T> {
    #[inline]
    fn remove_first(&mut self) -> bool {
        self.skip_first()
    }
}

#[inline]
pub fn remove_first(all: &mut impl Tail) {
    all.remove_first();
}

#[inline]
pub fn tail<C: Tail>(mut all: C) -> Option<C> {
    all.remove_first().then_some(all)
}

/// Adds `more` to `set`, in the time that the smaller of the two takes.
pub fn unite<T: Data>(set: &mut Set<T>, mut more: Set<T>) {
    if more.len() <= set.len() {
        return set.extend(more);
    }
    std::mem::swap(set, &mut more);
    // Of `1` and `1.0`, the left operand's stays.
    for element in more {
        set.remove(&element);
        set.insert(element);
    }
}

/// The elements that two sets have in common, in the time that the smaller takes.
pub fn overlap<T: Data>(one: &Set<T>, other: &Set<T>) -> Set<T> {
    let (smaller, larger) = if one.len() <= other.len() { (one, other) } else { (other, one) };
    smaller.iter().filter(|element| larger.contains(element)).cloned().collect()
}

/// [`unite`] for maps. Where both have a key, the value in `more` wins.
pub fn merge<K: Data, V>(map: &mut Map<K, V>, mut more: Map<K, V>) {
    if more.len() <= map.len() {
        return map.extend(more);
    }
    std::mem::swap(map, &mut more);
    for (key, value) in more {
        let value = map.remove(&key).unwrap_or(value);
        map.insert(key, value);
    }
}

/// An empty set that can take `room` elements without growing.
#[inline]
pub fn set_with_room<T>(room: usize) -> Set<T> {
    Set::with_room(room)
}

pub fn forall<T>(all: impl Iterator<Item = T>, mut test: impl FnMut(T) -> Fallible<bool>) -> Fallible<bool> {
    Ok(!exists(all, |element| Ok(!test(element)?))?)
}

#[inline]
pub fn exists<T>(all: impl Iterator<Item = T>, mut test: impl FnMut(T) -> Fallible<bool>) -> Fallible<bool> {
    for element in all {
        if test(element)? {
            return Ok(true);
        }
    }
    Ok(false)
}

#[inline]
pub fn count<T>(all: impl Iterator<Item = T>, mut test: impl FnMut(T) -> Fallible<bool>) -> Fallible<i64> {
    let mut count = 0;
    for element in all {
        count += i64::from(test(element)?);
    }
    Ok(count)
}
