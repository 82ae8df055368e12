//! Whose code this thread is running. A binary does not unwind, so a panic in an `extern fn` cannot find out on
//! its way up, as a [`Fault`](super::Fault) does. Only programs that call externs keep the note.

use super::model::Model;
use super::registry::{Entry, Life, label};
use std::cell::Cell;
use std::fmt;

#[derive(Clone, Copy)]
pub struct Culprit {
    pub(super) model: &'static Model,
    pub(super) kind: u32,
    pub(super) entry: Entry,
    /// From 1. A search has no one run whose steps could be counted.
    pub(super) step: Option<u64>,
    pub(super) seed: u64,
}

thread_local! {
    static CURRENT: Cell<Option<Culprit>> = const { Cell::new(None) };
    /// Added to the number of the current one.
    static OFFSET: Cell<u32> = const { Cell::new(0) };
}

#[inline]
pub fn current() -> Option<Culprit> {
    let mut culprit = CURRENT.get()?;
    if let Life::Live { number, .. } = &mut culprit.entry.life {
        *number += u64::from(OFFSET.get());
    }
    Some(culprit)
}

#[inline]
pub fn set(culprit: Option<Culprit>) {
    CURRENT.set(culprit);
    OFFSET.set(0);
}

/// Names the component that comes `offset` after the one that was set, in one store.
#[inline]
pub fn shift(offset: u32) {
    OFFSET.set(offset);
}

impl fmt::Display for Culprit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "in component {}", label(self.model, self.kind, self.entry))?;
        self.step.iter().try_for_each(|step| write!(f, ", at step {step}, with seed {}", self.seed))
    }
}
