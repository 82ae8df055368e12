//! What generated code implements for each kind.

use super::{Acting, Candidates, Fallible, Filing, OrderedIndex, Site, Threads, Way, Ways};
use crate::Value;

/// A kind's processes. It is implemented on the struct of the kind's attributes.
///
/// The methods with defaults are for kinds that have indexes or a thread pool.
#[allow(unused_variables)]
pub trait Behaviour: Clone + Send + Sync + 'static {
    const KIND: u32;
    /// It can stand under a `!`.
    const COPIED: bool;
    /// The program has a `new`.
    const SCOPED: bool;
    /// It has an input under an update, so a sender's predicate may see other attributes than the
    /// stored ones (Upd).
    const TENTATIVE: bool;

    /// The program's constants and parameters.
    type Globals;
    /// Where a thread waits. The default is the finished thread.
    type State: Clone + Default + Send + Sync;
    type Threads: Threads<Self>;
    type Indexes: Default + Send + Sync;

    /// The attributes, in the order of their declaration.
    fn values(&self) -> Vec<Option<Value>>;

    fn is_done(state: &Self::State) -> bool;

    /// Reports the output branches of `state` whose guards hold.
    #[inline(always)]
    fn outputs(&self, globals: &Self::Globals, state: &Self::State, enabled: impl FnMut(u32)) -> Fallible<()> {
        Ok(())
    }

    /// Describes every branch of `state`, for a person.
    fn waits(&self, globals: &Self::Globals, state: &Self::State, waits: &mut Vec<Wait>) {}

    /// Files the component in the indexes on its attributes.
    #[inline(always)]
    fn file(&self, globals: &Self::Globals, indexes: &mut Self::Indexes, filing: Filing, slot: u32) {}

    /// Files the component in the indexes on the variables of a waiting thread.
    #[inline(always)]
    fn file_thread(
        globals: &Self::Globals,
        state: &Self::State,
        indexes: &mut Self::Indexes,
        filing: Filing,
        slot: u32,
    ) {
    }

    /// Files a pooled thread under the messages it waits for.
    fn watch_inputs(globals: &Self::Globals, state: &Self::State, index: &mut OrderedIndex, filing: Filing, slot: u32) {
    }

    /// Files a pooled thread under the attribute values that would let it send.
    fn watch_guards(globals: &Self::Globals, state: &Self::State, index: &mut OrderedIndex, filing: Filing, slot: u32) {
    }

    /// Finds the pooled threads whose guards may hold now that the `written` attributes changed.
    fn find_awakened(
        &self,
        globals: &Self::Globals,
        index: &OrderedIndex,
        written: u64,
        found: &mut Candidates,
    ) -> bool {
        true
    }

    /// An error in a guard counts as enabled, so that it is raised at the thread's turn.
    #[inline(always)]
    fn can_send(&self, globals: &Self::Globals, state: &Self::State) -> bool {
        let mut any = false;
        self.outputs(globals, state, |_| any = true).is_err() || any
    }
}

/// A sender's predicate, for the kinds that must test it themselves.
pub type Addressed<'a, K> = Option<&'a dyn Fn(&K) -> Fallible<bool>>;

/// How a kind receives messages of the shape `M`.
#[allow(unused_variables)]
pub trait Receive<M>: Behaviour {
    /// Finds the pooled threads that may accept `message`.
    fn find_listeners(
        &self,
        globals: &Self::Globals,
        index: &OrderedIndex,
        message: &M,
        found: &mut Candidates,
    ) -> bool {
        false
    }

    /// Adds the branches of one thread that accept `message` (Rcv).
    fn offer(
        &self,
        globals: &Self::Globals,
        thread: (u32, &Self::State),
        message: &M,
        addressed: Addressed<'_, Self>,
        ways: &mut Ways<'_>,
    ) -> Fallible<()>;

    /// Takes the message in one of those ways.
    fn accept(me: &mut Acting<'_, Self>, way: Way, message: &M) -> Fallible<()>;
}

/// A branch that a thread waits on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Wait {
    pub branch: u32,
    /// The first of its guards that is false.
    pub blocked_by: Option<Site>,
}

impl Wait {
    pub fn add(waits: &mut Vec<Self>, branch: u32, blocked_by: Option<Site>) {
        waits.push(Self { branch, blocked_by });
    }
}
