//! The iterators of [`Set`](crate::Set) and [`Map`](crate::Map). Each goes in sorted order.

use super::sorted::Entries;
use std::fmt;
use std::iter::FusedIterator;
use std::vec::IntoIter;

macro_rules! iterator {
    ($(#[$doc:meta])* $name:ident<$($life:lifetime,)? $($param:ident),+>($inner:ty): $entry:pat => $item:expr, $type:ty) => {
        $(#[$doc])*
        pub struct $name<$($life,)? $($param),+>(pub(super) $inner);

        impl<$($life,)? $($param),+> Iterator for $name<$($life,)? $($param),+> {
            type Item = $type;

            #[inline]
            fn next(&mut self) -> Option<Self::Item> {
                self.0.next().map(|$entry| $item)
            }

            #[inline]
            fn nth(&mut self, skipped: usize) -> Option<Self::Item> {
                self.0.nth(skipped).map(|$entry| $item)
            }

            #[inline]
            fn size_hint(&self) -> (usize, Option<usize>) {
                self.0.size_hint()
            }
        }

        impl<$($life,)? $($param),+> FusedIterator for $name<$($life,)? $($param),+> {}

        impl<$($life,)? $($param),+> Clone for $name<$($life,)? $($param),+> where $inner: Clone {
            fn clone(&self) -> Self {
                Self(self.0.clone())
            }
        }

        impl<$($life,)? $($param),+> fmt::Debug for $name<$($life,)? $($param),+> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    };
}

iterator! {
    /// The elements of a set, borrowed.
    SetIter<'a, T>(Entries<'a, T, ()>): (element, ()) => element, &'a T
}

iterator! {
    /// The elements of a set, owned.
    SetIntoIter<T>(IntoIter<(T, ())>): (element, ()) => element, T
}

iterator! {
    /// The entries of a map, borrowed.
    MapIter<'a, K, V>(Entries<'a, K, V>): (key, value) => (key, value), (&'a K, &'a V)
}

iterator! {
    /// The entries of a map, owned.
    MapIntoIter<K, V>(IntoIter<(K, V)>): entry => entry, (K, V)
}
