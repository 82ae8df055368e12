//! What generated code implements for each kind.

use super::{Attributes, Owner, SharedIndex, Storage, Threads, Watch};
use crate::Value;
use crate::engine::{Clock, Entries, Fallible, Index, PoolQuestion, Waits};
use std::mem::discriminant;

/// A kind's processes. It is implemented on the struct of the kind's attributes.
///
/// What has a default is for the kinds that need more than a plain one.
#[allow(unused_variables)]
pub trait Behaviour: Clone + Send + Sync + 'static {
    const KIND: u32;
    /// It has an output.
    const SENDS: bool = true;
    /// Its one thread has one state and never ends, so there is no state for a finished thread.
    const ENDLESS: bool = false;
    /// It can stand under a `!`.
    const COPIED: bool = false;
    /// Some `spawn` makes it.
    const SPAWNED: bool = false;
    /// It has an `exit`.
    const MORTAL: bool = false;
    /// It has an `after` or a `rate`.
    const TIMED: bool = false;
    /// The program has a `new`.
    const SCOPED: bool = false;
    /// It has an input under an update, so a sender's predicate may see other attributes than the
    /// stored ones (Upd).
    const TENTATIVE: bool = false;
    /// The program is a binary, and a message to this kind may lead to an `extern fn`.
    const CALLS_EXTERNS: bool = false;
    const INDEXES: &'static [Index<Self, Self::Globals>] = &[];
    /// The indexes on the variables of its waiting threads.
    const THREAD_INDEXES: &'static [Index<Self::State, Self::Globals>] = &[];
    /// For a kind that outputs reach through the common interface: all the program's shared indexes.
    const SHARED: Option<Sharing<Self, Self::Globals>> = None;

    /// The program's constants and parameters.
    type Globals: Send + Sync + 'static;
    /// Where a thread waits. The default is the finished thread.
    type State: Clone + Default + Send + Sync + 'static;
    type Threads: Threads<Self::State>;
    type Storage: Storage<Self>;

    /// The attributes, in the order of their declaration.
    fn values(&self) -> Vec<Option<Value>> {
        Vec::new()
    }

    /// A part of the kind's `#[view]`, by the number of its [`Aspect`](crate::engine::Aspect).
    fn view(&self, globals: &Self::Globals, aspect: u32) -> Fallible<Option<Value>> {
        Ok(None)
    }

    /// Tells the branches of `state`.
    fn waits(&self, globals: &Self::Globals, state: &Self::State, waits: &mut Waits<'_>) {}

    /// The clocks of a thread, from left to right.
    fn clocks(state: &Self::State) -> &[Clock] {
        &[]
    }

    fn clocks_mut(state: &mut Self::State) -> &mut [Clock] {
        &mut []
    }

    /// A bit for each attribute that decides whether the thread's clocks run, or at which rates.
    fn clocks_read(state: &Self::State) -> u64 {
        0
    }

    /// The keys of a pooled thread, for the messages that it waits for.
    fn watch_inputs(state: &Self::State, globals: &Self::Globals, entries: &mut Entries<'_>) {}

    /// The keys of a pooled thread, for the attribute values that would let it send.
    fn watch_guards(state: &Self::State, globals: &Self::Globals, entries: &mut Entries<'_>) {}

    /// Finds the pooled threads whose guards may hold now that the `written` attributes changed.
    fn find_awakened(&self, globals: &Self::Globals, written: u64, index: &mut PoolQuestion<'_>) -> bool {
        true
    }
}

/// How a kind is filed in the indexes that kinds share.
pub struct Sharing<K, G: 'static> {
    pub(super) indexes: &'static [SharedIndex<G>],
    pub(super) view: fn(&K) -> &dyn Attributes,
}

impl<K: Attributes, G> Sharing<K, G> {
    /// `indexes` are in the order of their numbers.
    pub const fn of(indexes: &'static [SharedIndex<G>]) -> Option<Self> {
        Some(Self { indexes, view: |attributes| attributes })
    }
}

/// A component's attributes, with the constants that its guards may read.
pub(crate) struct Own<'a, K: Behaviour>(pub &'a K, pub &'a K::Globals);

impl<K: Behaviour> Owner<K::State> for Own<'_, K> {
    #[inline(always)]
    fn is_done(state: &K::State) -> bool {
        !K::ENDLESS && discriminant(state) == discriminant(&*std::mem::ManuallyDrop::new(K::State::default()))
    }

    /// An error in a guard counts as enabled, so that it is raised at the thread's turn.
    #[inline(always)]
    fn can_send(&self, state: &K::State) -> bool {
        let mut waits = Waits::default();
        if K::SENDS {
            self.0.waits(self.1, state, &mut waits);
        }
        waits.enabled > 0 || waits.fault.is_some()
    }

    fn watch(&self, watch: Watch, state: &K::State, entries: &mut Entries<'_>) {
        match watch {
            Watch::Inputs => K::watch_inputs(state, self.1, entries),
            Watch::Guards => K::watch_guards(state, self.1, entries),
        }
    }

    fn find_awakened(&self, written: u64, index: &mut PoolQuestion<'_>) -> bool {
        self.0.find_awakened(self.1, written, index)
    }
}
