//! What the loops of a comprehension call, so that one that runs away ends in an error.

use crate::engine::{Fallible, Fault, Site, memory};
use crate::text::grouped;
use crate::{Data, Map, Set};

/// How many ints the ranges of one comprehension may have in all.
const MAX_TURNS: usize = 1_000_000_000;

/// Adds the length of `range` to `turns`, before a loop goes through it.
#[inline]
pub fn counted<I: Iterator>(range: I, turns: &mut usize, at: Site) -> Fallible<I> {
    #[cold]
    fn runaway(at: Site) -> Fault {
        Fault::new(at, format!("runaway comprehension: its ranges have more than {} ints", grouped(MAX_TURNS as u64)))
    }
    *turns = turns.saturating_add(range.size_hint().0);
    if *turns > MAX_TURNS { Err(runaway(at)) } else { Ok(range) }
}

/// Whether a collection with `len` elements of `size` bytes can double.
fn check_room(len: usize, size: usize, at: Site) -> Fallible<()> {
    if memory::has_room((len as u64).saturating_mul(2 * size as u64)) {
        return Ok(());
    }
    Err(Fault::new(
        at,
        format!("the comprehension does not fit in memory: it has {} elements so far", grouped(len as u64)),
    ))
}

/// A collection that a comprehension fills.
pub trait Gather<T> {
    fn gather(&mut self, element: T, at: Site) -> Fallible<()>;
}

impl<T> Gather<T> for Vec<T> {
    #[inline(always)]
    fn gather(&mut self, element: T, at: Site) -> Fallible<()> {
        /// Many of these lists last for one step, so a short one grows fast.
        #[inline(never)]
        fn grow<T>(list: &mut Vec<T>, at: Site) -> Fallible<()> {
            let len = list.len();
            check_room(len, size_of::<T>(), at)
                .map(|()| list.reserve_exact(if len < 128 { (3 * len).max(8) } else { len }))
        }
        if self.len() == self.capacity() {
            grow(self, at)?;
        }
        self.push(element);
        Ok(())
    }
}

impl<T: Data> Gather<T> for Set<T> {
    #[inline]
    fn gather(&mut self, element: T, at: Site) -> Fallible<()> {
        let is_new = self.insert(element);
        if is_new && self.len().is_power_of_two() { check_room(self.len(), size_of::<T>(), at) } else { Ok(()) }
    }
}

impl<K: Data, V> Gather<(K, V)> for Map<K, V> {
    #[inline]
    fn gather(&mut self, (key, value): (K, V), at: Site) -> Fallible<()> {
        let is_new = self.insert(key, value).is_none();
        if is_new && self.len().is_power_of_two() { check_room(self.len(), size_of::<(K, V)>(), at) } else { Ok(()) }
    }
}

#[inline]
pub fn keep_least<T: Data>(best: &mut Option<T>, next: T) {
    if best.as_ref().is_none_or(|best| next.order(best).is_lt()) {
        *best = Some(next);
    }
}

#[inline]
pub fn keep_greatest<T: Data>(best: &mut Option<T>, next: T) {
    if best.as_ref().is_none_or(|best| next.order(best).is_gt()) {
        *best = Some(next);
    }
}

/// The first fault of a fold that is worked out before its value is needed.
pub struct Deferred(Option<Fault>);

impl Deferred {
    pub const NONE: Self = Self(None);

    #[inline(always)]
    pub fn attempt(&mut self, step: impl FnOnce() -> Fallible<()>) {
        #[cold]
        fn first(earlier: Option<Fault>, fault: Fault) -> Fault {
            earlier.unwrap_or(fault)
        }
        if let Err(fault) = step() {
            self.0 = Some(first(self.0.take(), fault));
        }
    }

    #[inline(always)]
    pub fn raise(&mut self) -> Fallible<()> {
        self.0.take().map_or(Ok(()), Err)
    }
}
