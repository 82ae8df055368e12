use std::cmp::Ordering;
use std::fmt;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

/// A list of a type whose `tail` the program takes. Copies share their elements until one of them
/// changes, so `tail` takes constant time even where the whole list is still needed.
#[doc(hidden)]
#[derive(Clone)]
pub struct Queue<T> {
    elements: Option<Arc<Vec<T>>>,
    /// How many at the start are no longer in the list.
    skipped: usize,
}

impl<T> Queue<T> {
    pub const fn new() -> Self {
        Self { elements: None, skipped: 0 }
    }
}

impl<T: Clone> Queue<T> {
    #[inline]
    pub(crate) fn skip_first(&mut self) -> bool {
        let had_one = !self.is_empty();
        self.skipped += usize::from(had_one);
        had_one
    }

    /// The vector, shared with no copy. At most half of it is skipped.
    fn own(&mut self) -> &mut Vec<T> {
        if self.elements.as_mut().and_then(Arc::get_mut).is_none() {
            *self = self.to_vec().into();
        }
        let elements = Arc::make_mut(self.elements.get_or_insert_default());
        if self.skipped > elements.len() / 2 {
            elements.drain(..std::mem::take(&mut self.skipped));
        }
        elements
    }

    pub fn push(&mut self, element: T) {
        self.own().push(element);
    }

    pub fn retain(&mut self, keep: impl FnMut(&T) -> bool) {
        let mut elements = Vec::from(std::mem::take(self));
        elements.retain(keep);
        *self = elements.into();
    }
}

impl<T> Deref for Queue<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        self.elements.as_ref().map_or(&[], |elements| &elements[self.skipped..])
    }
}

impl<T: Clone> DerefMut for Queue<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        let len = self.len();
        let elements = self.own();
        let skipped = elements.len() - len;
        &mut elements[skipped..]
    }
}

impl<T> Default for Queue<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: PartialEq> PartialEq for Queue<T> {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl<T: PartialOrd> PartialOrd for Queue<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        (**self).partial_cmp(other)
    }
}

impl<T: fmt::Debug> fmt::Debug for Queue<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}

impl<T: Clone> Extend<T> for Queue<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, elements: I) {
        self.own().extend(elements);
    }
}

impl<T> From<Vec<T>> for Queue<T> {
    fn from(elements: Vec<T>) -> Self {
        Self { elements: Some(elements.into()), skipped: 0 }
    }
}

impl<T, const N: usize> From<[T; N]> for Queue<T> {
    fn from(elements: [T; N]) -> Self {
        Vec::from(elements).into()
    }
}

impl<T: Clone> From<Queue<T>> for Vec<T> {
    fn from(Queue { elements, skipped }: Queue<T>) -> Self {
        match elements.map(Arc::try_unwrap) {
            None => Self::new(),
            Some(Err(shared)) => shared[skipped..].to_vec(),
            Some(Ok(mut own)) => {
                own.drain(..skipped);
                own
            }
        }
    }
}

impl<T> FromIterator<T> for Queue<T> {
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Self {
        Vec::from_iter(elements).into()
    }
}

impl<T: Clone> IntoIterator for Queue<T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        Vec::from(self).into_iter()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn copies_stay_as_they_were_and_skipped_elements_are_freed() {
        let (mut queue, mut plain, mut copies) = (Queue::new(), Vec::new(), Vec::new());
        for round in 0..3000 {
            match round * 7919 % 11 {
                0..4 => _ = (queue.push(round), plain.push(round)),
                4..8 => assert_eq!(queue.skip_first(), plain.drain(..plain.len().min(1)).count() == 1),
                8 => queue.last_mut().into_iter().chain(plain.last_mut()).for_each(|last| *last += 1),
                9 if round % 5 == 0 => copies.push((queue.clone(), plain.clone())),
                _ => assert!(queue.own().len() <= 2 * plain.len() + 1),
            }
            assert_eq!(*queue, *plain);
        }
        assert!(copies.into_iter().all(|(queue, plain)| Vec::from(queue) == plain));
    }
}
