//! What generated code declares of an index: its structure, and what each entry is filed under.

use super::{Entries, Lazy, Structure};
use crate::engine::Fallible;
use rustc_hash::FxHashMap;

/// An index on a `T`: the attributes of a component, or the state of a thread. `G` is the constants.
pub struct Index<T: ?Sized, G> {
    /// Among the indexes of its kind, or among those that kinds share.
    pub number: usize,
    pub structure: Structure,
    /// A key that is absent, or that fails, satisfies no comparison, so nothing is filed for it.
    pub key: fn(&T, &G, &mut Entries<'_>) -> Fallible<()>,
}

impl<T: ?Sized, G> Index<T, G> {
    /// The key of an entry that has at most one.
    #[inline(always)]
    pub(in crate::engine) fn only_key(&self, entry: &T, globals: &G) -> Option<u64> {
        Entries::only_key(|entries| _ = (self.key)(entry, globals, entries))
    }
}

/// The indexes of one kind that have been asked for.
#[derive(Clone, Default)]
pub struct Indexes {
    pub(in crate::engine) own: Vec<Lazy>,
    /// By number. A kind meets few of the indexes that kinds share.
    pub(in crate::engine) shared: FxHashMap<usize, Lazy>,
}

impl Indexes {
    #[inline(always)]
    pub(in crate::engine) fn own(&mut self, number: usize) -> &mut Lazy {
        if number >= self.own.len() {
            self.extend_to(number);
        }
        &mut self.own[number]
    }

    #[cold]
    fn extend_to(&mut self, number: usize) {
        self.own.resize_with(number + 1, Lazy::default);
    }

    #[inline(always)]
    pub(in crate::engine) fn is_empty(&self) -> bool {
        self.own.is_empty() && self.shared.is_empty()
    }
}
