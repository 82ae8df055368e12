use super::Hosted;
use crate::engine::{Behaviour, Entry, Id, Model, Program, label};
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

/// Names one component, of any kind, of one system. It never comes to name another.
///
/// It prints as the component's label, such as `Robot[3]`, and sorts in creation order.
#[derive(Clone, Copy)]
pub struct AnyHandle {
    pub(super) model: &'static Model,
    pub(super) system: u64,
    pub(super) id: Id,
    pub(super) entry: Entry,
}

impl AnyHandle {
    /// The typed handle, if the component is a `K`.
    pub fn downcast<K: Hosted<Program: Program>>(self) -> Option<Handle<K>> {
        let same_block = std::ptr::eq(self.model, K::Program::MODEL);
        (same_block && self.id.kind == K::Stored::KIND).then(|| Handle::new(self))
    }

    /// The name of the component's kind.
    pub fn kind(self) -> &'static str {
        self.model.kinds[self.id.kind as usize].name
    }

    fn identity(&self) -> (u64, Option<u64>) {
        (self.system, self.entry.order())
    }
}

/// Names one component, of the kind `K`, of one system. It never comes to name another.
///
/// It prints as the component's label, such as `Robot[3]`, and sorts in creation order.
pub struct Handle<K> {
    pub(super) any: AnyHandle,
    kind: PhantomData<fn() -> K>,
}

impl<K> Handle<K> {
    pub(super) fn new(any: AnyHandle) -> Self {
        Self { any, kind: PhantomData }
    }

    fn identity(&self) -> (u64, Option<u64>) {
        self.any.identity()
    }
}

impl<K> Clone for Handle<K> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<K> Copy for Handle<K> {}

impl<K> From<Handle<K>> for AnyHandle {
    fn from(handle: Handle<K>) -> Self {
        handle.any
    }
}

impl<K> PartialEq<Handle<K>> for AnyHandle {
    fn eq(&self, other: &Handle<K>) -> bool {
        *self == other.any
    }
}

impl<K> PartialEq<AnyHandle> for Handle<K> {
    fn eq(&self, other: &AnyHandle) -> bool {
        self.any == *other
    }
}

macro_rules! by_identity {
    ($handle:ty $(, $kind:ident)?) => {
        impl<$($kind)?> PartialEq for $handle {
            fn eq(&self, other: &Self) -> bool {
                self.identity() == other.identity()
            }
        }

        impl<$($kind)?> Eq for $handle {}

        impl<$($kind)?> PartialOrd for $handle {
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
                Some(self.cmp(other))
            }
        }

        impl<$($kind)?> Ord for $handle {
            fn cmp(&self, other: &Self) -> Ordering {
                self.identity().cmp(&other.identity())
            }
        }

        impl<$($kind)?> Hash for $handle {
            fn hash<H: Hasher>(&self, state: &mut H) {
                self.identity().hash(state);
            }
        }

        impl<$($kind)?> fmt::Display for $handle {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let AnyHandle { model, id, entry, .. } = (*self).into();
                f.pad(&label(model, id.kind, entry))
            }
        }

        impl<$($kind)?> fmt::Debug for $handle {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(self, f)
            }
        }
    };
}

by_identity!(AnyHandle);
by_identity!(Handle<K>, K);
