//! The threads of one component: inline when their number is bounded, in a pool when not.

use crate::engine::{Entries, Fallible, Filing, Id, PoolQuestion, PoolSearch, Schedule, Store, Structure, Turn};
use std::collections::BTreeSet;

/// What a pool files its threads by.
#[derive(Clone, Copy)]
pub enum Watch {
    /// The messages that they wait for.
    Inputs,
    /// The attribute values that would let them send.
    Guards,
}

/// The component that threads in the states `S` belong to.
pub trait Owner<S> {
    fn is_done(state: &S) -> bool;
    fn can_send(&self, state: &S) -> bool;
    fn watch(&self, watch: Watch, state: &S, entries: &mut Entries<'_>);
    fn find_awakened(&self, written: u64, index: &mut PoolQuestion<'_>) -> bool;
}

/// Where a component's threads ask for their turns.
pub struct Queueing<'a> {
    pub component: Id,
    pub schedule: &'a mut Schedule,
    /// By slot, a bit for each inline thread that has a turn. Apart from the states, it needs no padding.
    pub queued: &'a mut [u8],
    pub search: &'a mut PoolSearch,
    /// Many others are likely to ask too.
    pub is_in_bulk: bool,
}

impl Queueing<'_> {
    #[inline(always)]
    fn enqueue(&mut self, thread: u32) {
        let turn = Turn { component: self.component, thread };
        if self.is_in_bulk { self.schedule.push_in_bulk(turn) } else { self.schedule.push(turn) }
    }
}

/// A thread's place outlives the thread, and remembers whether the schedule holds a turn for it.
/// So the schedule never holds two, and a turn can pass to the next thread in that place.
pub trait Threads<S>: Clone + Default + Send + Sync {
    /// Every place, finished ones too.
    fn states(&self) -> &[S];
    fn state(&self, thread: u32) -> &S;
    /// Only its clocks may be changed.
    fn state_mut(&mut self, thread: u32) -> &mut S;
    fn is_finished<O: Owner<S>>(&self) -> bool;
    /// Leaves the place finished.
    fn take(&mut self, owner: &impl Owner<S>, thread: u32) -> S;
    /// Starts a thread: inline at `thread`, in a pool wherever there is room. Gives its place.
    fn put(&mut self, owner: &impl Owner<S>, queueing: Queueing<'_>, thread: u32, state: S) -> u32;
    /// Queues one thread, if it can send.
    fn wake_one(&mut self, owner: &impl Owner<S>, queueing: Queueing<'_>, thread: u32);
    /// Queues the threads that can send after the `written` attributes changed.
    fn wake(&mut self, owner: &impl Owner<S>, queueing: Queueing<'_>, written: u64);
    /// The schedule gave up its turn for `thread`.
    fn dequeue(&mut self, queued: &mut u8, thread: u32);
    /// `thread` cannot send until an attribute changes.
    fn park(&mut self, owner: &impl Owner<S>, thread: u32);
    /// `thread` has clocks that depend on attributes.
    fn mark_rewinding(&mut self, thread: u32);
    /// Visits at least the threads that were marked. `visit` tells whether one still needs to be.
    fn each_rewinding(&mut self, visit: impl FnMut(u32, &S) -> bool);
    /// Visits the threads that may accept a message. In a pool, `find` asks for them.
    fn listeners(
        &self,
        search: &mut PoolSearch,
        find: impl FnOnce(&mut PoolQuestion<'_>) -> bool,
        visit: impl FnMut(u32, &S) -> Fallible<()>,
    ) -> Fallible<()>;
}

#[derive(Clone)]
pub struct Inline<S, const N: usize>([S; N]);

impl<S: Default, const N: usize> Default for Inline<S, N> {
    #[inline(always)]
    fn default() -> Self {
        Self(std::array::from_fn(|_| S::default()))
    }
}

impl<S, const N: usize> Inline<S, N> {
    /// Lets the optimiser drop the index of an only thread.
    #[inline(always)]
    fn place(thread: u32) -> usize {
        if N == 1 { 0 } else { thread as usize }
    }

    #[inline(always)]
    fn enqueue_if_able(&self, owner: &impl Owner<S>, queueing: &mut Queueing<'_>, thread: usize) {
        let slot = queueing.component.slot as usize;
        if owner.can_send(&self.0[thread]) && queueing.queued[slot] & 1 << thread == 0 {
            queueing.queued[slot] |= 1 << thread;
            queueing.enqueue(thread as u32);
        }
    }
}

impl<S: Clone + Default + Send + Sync, const N: usize> Threads<S> for Inline<S, N> {
    #[inline(always)]
    fn states(&self) -> &[S] {
        &self.0
    }

    #[inline(always)]
    fn state(&self, thread: u32) -> &S {
        &self.0[Self::place(thread)]
    }

    #[inline(always)]
    fn state_mut(&mut self, thread: u32) -> &mut S {
        &mut self.0[Self::place(thread)]
    }

    #[inline]
    fn is_finished<O: Owner<S>>(&self) -> bool {
        self.0.iter().all(O::is_done)
    }

    #[inline(always)]
    fn take(&mut self, _: &impl Owner<S>, thread: u32) -> S {
        std::mem::take(&mut self.0[Self::place(thread)])
    }

    #[inline(always)]
    fn put(&mut self, _: &impl Owner<S>, _: Queueing<'_>, thread: u32, state: S) -> u32 {
        self.0[Self::place(thread)] = state;
        Self::place(thread) as u32
    }

    #[inline(always)]
    fn wake_one(&mut self, owner: &impl Owner<S>, mut queueing: Queueing<'_>, thread: u32) {
        self.enqueue_if_able(owner, &mut queueing, Self::place(thread));
    }

    #[inline(always)]
    fn wake(&mut self, owner: &impl Owner<S>, mut queueing: Queueing<'_>, _: u64) {
        for thread in 0..N {
            self.enqueue_if_able(owner, &mut queueing, thread);
        }
    }

    #[inline(always)]
    fn dequeue(&mut self, queued: &mut u8, thread: u32) {
        *queued = if N == 1 { 0 } else { *queued & !(1 << thread) };
    }

    #[inline(always)]
    fn park(&mut self, _: &impl Owner<S>, _: u32) {}

    #[inline(always)]
    fn mark_rewinding(&mut self, _: u32) {}

    #[inline(always)]
    fn each_rewinding(&mut self, mut visit: impl FnMut(u32, &S) -> bool) {
        (0..).zip(&self.0).for_each(|(thread, state)| _ = visit(thread, state));
    }

    #[inline(always)]
    fn listeners(
        &self,
        _: &mut PoolSearch,
        _: impl FnOnce(&mut PoolQuestion<'_>) -> bool,
        mut visit: impl FnMut(u32, &S) -> Fallible<()>,
    ) -> Fallible<()> {
        for thread in 0..N {
            visit(thread as u32, &self.0[thread])?;
        }
        Ok(())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Idle,
    Queued,
    /// Filed by [`Watch::Guards`].
    Parked,
}

#[derive(Clone)]
pub struct Pool<S> {
    states: Vec<S>,
    status: Vec<Status>,
    unused: Vec<u32>,
    /// Finds a thread by what it waits for, so that nothing walks the pool.
    index: Store,
    rewinding: BTreeSet<u32>,
}

impl<S> Default for Pool<S> {
    fn default() -> Self {
        let (states, status, unused, rewinding) = Default::default();
        Self { states, status, unused, index: Store::new(Structure::Ordered, 0), rewinding }
    }
}

impl<S> Pool<S> {
    fn file(&mut self, owner: &impl Owner<S>, watch: Watch, filing: Filing, thread: u32) {
        let entries = &mut Entries::new(&mut self.index, filing, thread);
        owner.watch(watch, &self.states[thread as usize], entries);
    }

    fn unpark(&mut self, owner: &impl Owner<S>, thread: u32) {
        if self.status[thread as usize] == Status::Parked {
            self.status[thread as usize] = Status::Idle;
            self.file(owner, Watch::Guards, Filing::Remove, thread);
        }
    }

    fn enqueue_if_able(&mut self, owner: &impl Owner<S>, queueing: &mut Queueing<'_>, thread: u32) {
        let at = thread as usize;
        if self.status[at] != Status::Queued && owner.can_send(&self.states[at]) {
            self.unpark(owner, thread);
            self.status[at] = Status::Queued;
            queueing.enqueue(thread);
        }
    }

    fn park_if_waiting<O: Owner<S>>(&mut self, owner: &O, thread: u32) {
        let at = thread as usize;
        if self.status[at] == Status::Idle && !O::is_done(&self.states[at]) {
            self.status[at] = Status::Parked;
            self.file(owner, Watch::Guards, Filing::Insert, thread);
        }
    }
}

impl<S: Clone + Default + Send + Sync> Threads<S> for Pool<S> {
    fn states(&self) -> &[S] {
        &self.states
    }

    fn state(&self, thread: u32) -> &S {
        &self.states[thread as usize]
    }

    fn state_mut(&mut self, thread: u32) -> &mut S {
        &mut self.states[thread as usize]
    }

    fn is_finished<O: Owner<S>>(&self) -> bool {
        self.unused.len() == self.states.len()
    }

    fn take(&mut self, owner: &impl Owner<S>, thread: u32) -> S {
        self.unpark(owner, thread);
        self.file(owner, Watch::Inputs, Filing::Remove, thread);
        self.unused.push(thread);
        std::mem::take(&mut self.states[thread as usize])
    }

    fn put(&mut self, owner: &impl Owner<S>, mut queueing: Queueing<'_>, _: u32, state: S) -> u32 {
        let thread = self.unused.pop().unwrap_or_else(|| {
            self.states.push(S::default());
            self.status.push(Status::Idle);
            self.states.len() as u32 - 1
        });
        self.states[thread as usize] = state;
        self.file(owner, Watch::Inputs, Filing::Insert, thread);
        self.enqueue_if_able(owner, &mut queueing, thread);
        self.park_if_waiting(owner, thread);
        thread
    }

    fn wake_one(&mut self, owner: &impl Owner<S>, mut queueing: Queueing<'_>, thread: u32) {
        self.enqueue_if_able(owner, &mut queueing, thread);
    }

    fn wake(&mut self, owner: &impl Owner<S>, mut queueing: Queueing<'_>, written: u64) {
        if written == 0 {
            return;
        }
        queueing.search.run(&self.index, self.states.len(), |index| owner.find_awakened(written, index));
        for at in 0..queueing.search.found.slots.len() {
            let thread = queueing.search.found.slots[at];
            self.enqueue_if_able(owner, &mut queueing, thread);
        }
    }

    fn dequeue(&mut self, _: &mut u8, thread: u32) {
        self.status[thread as usize] = Status::Idle;
    }

    fn park(&mut self, owner: &impl Owner<S>, thread: u32) {
        self.park_if_waiting(owner, thread);
    }

    fn mark_rewinding(&mut self, thread: u32) {
        self.rewinding.insert(thread);
    }

    fn each_rewinding(&mut self, mut visit: impl FnMut(u32, &S) -> bool) {
        self.rewinding.retain(|&thread| visit(thread, &self.states[thread as usize]));
    }

    fn listeners(
        &self,
        search: &mut PoolSearch,
        find: impl FnOnce(&mut PoolQuestion<'_>) -> bool,
        mut visit: impl FnMut(u32, &S) -> Fallible<()>,
    ) -> Fallible<()> {
        search.run(&self.index, self.states.len(), find);
        search.found.slots.iter().try_for_each(|&thread| visit(thread, &self.states[thread as usize]))
    }
}
