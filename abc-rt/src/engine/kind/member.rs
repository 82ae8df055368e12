//! Components as a query or a property reads them.

use super::{Behaviour, Population, Storage};
use crate::engine::{Fallible, Fault, Id, Site};
use std::ops::{Deref, Range};

/// What the variable of a query stands for.
pub struct Member<'a, K: Behaviour> {
    pub(super) slot: u32,
    attributes: <K::Storage as Storage<K>>::Ref<'a>,
}

impl<K: Behaviour> Deref for Member<'_, K> {
    type Target = K;

    #[inline(always)]
    fn deref(&self) -> &K {
        &self.attributes
    }
}

impl<K: Behaviour, L: Behaviour> PartialEq<Member<'_, L>> for Member<'_, K> {
    #[inline(always)]
    fn eq(&self, other: &Member<'_, L>) -> bool {
        K::KIND == L::KIND && self.slot == other.slot
    }
}

impl<K: Behaviour> PartialEq<Id> for Member<'_, K> {
    #[inline(always)]
    fn eq(&self, other: &Id) -> bool {
        Id { kind: K::KIND, slot: self.slot } == *other
    }
}

impl<K: Behaviour> PartialEq<Member<'_, K>> for Id {
    #[inline(always)]
    fn eq(&self, other: &Member<'_, K>) -> bool {
        other == self
    }
}

impl<K: Behaviour> Population<K> {
    #[inline(always)]
    pub(super) fn member(&self, slot: u32) -> Member<'_, K> {
        Member { slot, attributes: self.attributes.read(slot) }
    }
}

/// The component with a label, which is absent if the system has none or it has left.
#[inline]
pub fn is_there<T>(labelled: Option<T>, label: &str, at: Site) -> Fallible<T> {
    labelled.ok_or_else(|| Fault::absent(at, &format!("no component has the label `{label}`")))
}

/// The living components that a query goes through.
pub struct Selection<'a, K: Behaviour> {
    pub(super) members: &'a Population<K>,
    pub(super) slots: Option<Vec<u32>>,
    /// Without a list, the slots.
    pub(super) span: Range<u32>,
}

impl<'a, K: Behaviour> Selection<'a, K> {
    /// `None` stands for every slot.
    #[inline(always)]
    pub(super) fn new(members: &'a Population<K>, slots: Option<Vec<u32>>) -> Self {
        Self { members, span: 0..if slots.is_some() { 0 } else { members.slots() as u32 }, slots }
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.slots.as_ref().map_or(self.span.len(), Vec::len)
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = Member<'a, K>> {
        let (members, mut span) = (self.members, self.span.clone());
        let mut listed = self.slots.as_deref().unwrap_or_default().iter();
        std::iter::from_fn(move || Some(members.member(listed.next().copied().or_else(|| span.next())?)))
    }
}
