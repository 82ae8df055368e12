//! What generated code implements so that a host can reach its components.

use crate::engine::{Behaviour, Population, Program, Rows, Shared, Sharer};
use std::sync::OnceLock;

pub trait HostedProgram: Program + Sharer {
    /// The groups of inputs that take this many values, in order.
    fn inlets(arity: usize) -> &'static [u32];
}

/// The public struct of a kind's attributes.
pub trait Hosted: Clone + Send + Sync + 'static {
    type Program;
    /// The struct itself, unless the kind has a list that is stored as a queue.
    type Stored: Shared + Behaviour<Storage = Rows<Self::Stored>> + Shows<Self>;

    fn population(program: &Self::Program) -> &Population<Self::Stored>;
    fn population_mut(program: &mut Self::Program) -> &mut Population<Self::Stored>;
}

/// Stored attributes that a host sees as a `K`.
pub trait Shows<K> {
    fn show(&self) -> &K;
    fn edit<R>(&mut self, change: impl FnOnce(&mut K) -> R) -> R;
}

impl<K> Shows<K> for K {
    fn show(&self) -> &K {
        self
    }

    fn edit<R>(&mut self, change: impl FnOnce(&mut K) -> R) -> R {
        change(self)
    }
}

/// The host's copy of a component that holds queues. It is made when the host looks, and an update drops it.
pub struct Shown<K>(OnceLock<Box<K>>);

impl<K> Shown<K> {
    pub fn get_or(&self, make: impl FnOnce() -> K) -> &K {
        self.0.get_or_init(|| make().into())
    }

    #[inline]
    pub fn forget(&mut self) {
        self.0.take();
    }
}

impl<K> Default for Shown<K> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}

impl<K> Clone for Shown<K> {
    fn clone(&self) -> Self {
        Self::default()
    }
}
