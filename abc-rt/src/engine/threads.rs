//! The threads of one component: inline when their number is bounded, in a pool when not.

use super::{Behaviour, Candidates, Core, Fallible, Filing, Id, OrderedIndex, Receive, Turn};

/// What a thread store needs in order to queue its threads.
pub struct Owner<'a, K: Behaviour> {
    pub attributes: &'a K,
    pub globals: &'a K::Globals,
    pub core: &'a mut Core,
    pub slot: u32,
}

impl<K: Behaviour> Owner<'_, K> {
    #[inline(always)]
    fn enqueue(&mut self, thread: u32) {
        self.core.schedule.push(Turn { component: Id { kind: K::KIND, slot: self.slot }, thread });
    }
}

/// A thread's place outlives the thread, and remembers whether the schedule holds a turn for it.
/// So the schedule never holds two, and a turn can pass to the next thread in that place.
pub trait Threads<K: Behaviour>: Clone + Default + Send + Sync {
    /// Every place, finished ones too.
    fn states(&self) -> &[K::State];

    fn is_finished(&self) -> bool;

    /// Leaves the place finished.
    fn take(&mut self, globals: &K::Globals, thread: u32) -> K::State;

    /// Starts a thread: inline at `thread`, in a pool wherever there is room.
    fn put(&mut self, owner: Owner<'_, K>, thread: u32, state: K::State);

    /// Queues the threads that can send after the `written` attributes changed.
    fn wake(&mut self, owner: Owner<'_, K>, written: u64);

    /// The schedule gave up its turn for `thread`.
    fn dequeue(&mut self, thread: u32);

    /// `thread` cannot send until an attribute changes.
    fn park(&mut self, globals: &K::Globals, thread: u32);

    /// Visits the threads that may accept `message`.
    fn listeners<M>(
        &self,
        owner: (&K, &K::Globals),
        message: &M,
        scratch: &mut Listeners,
        visit: impl FnMut(u32, &K::State) -> Fallible<()>,
    ) -> Fallible<()>
    where
        K: Receive<M>;
}

/// Room for a search among pooled threads.
#[derive(Clone, Default)]
pub struct Listeners {
    found: Candidates,
    /// Set to visit every thread and use no index.
    pub exhaustive: bool,
}

impl Listeners {
    fn search(&mut self, places: usize, probe: impl FnOnce(&mut Candidates) -> bool) {
        self.found.restart(usize::MAX);
        if !self.exhaustive && probe(&mut self.found) {
            self.found.deduplicate();
        } else {
            self.found.slots.clear();
            self.found.slots.extend(0..places as u32);
        }
    }
}

#[derive(Clone)]
pub struct Inline<S, const N: usize> {
    states: [S; N],
    queued: [bool; N],
}

impl<S: Default, const N: usize> Default for Inline<S, N> {
    #[inline(always)]
    fn default() -> Self {
        Self { states: std::array::from_fn(|_| S::default()), queued: [false; N] }
    }
}

impl<S, const N: usize> Inline<S, N> {
    /// Generated code calls this, since the trait's method cannot tell the kind from the threads.
    #[inline(always)]
    pub fn states(&self) -> &[S] {
        &self.states
    }

    /// Lets the optimiser drop the index of an only thread.
    #[inline(always)]
    fn place(thread: u32) -> usize {
        if N == 1 { 0 } else { thread as usize }
    }
}

impl<K: Behaviour, const N: usize> Threads<K> for Inline<K::State, N> {
    #[inline(always)]
    fn states(&self) -> &[K::State] {
        &self.states
    }

    #[inline]
    fn is_finished(&self) -> bool {
        self.states.iter().all(K::is_done)
    }

    #[inline(always)]
    fn take(&mut self, _: &K::Globals, thread: u32) -> K::State {
        std::mem::take(&mut self.states[Self::place(thread)])
    }

    #[inline(always)]
    fn put(&mut self, _: Owner<'_, K>, thread: u32, state: K::State) {
        self.states[Self::place(thread)] = state;
    }

    #[inline(always)]
    fn wake(&mut self, mut owner: Owner<'_, K>, _: u64) {
        for thread in 0..N {
            if !self.queued[thread] && owner.attributes.can_send(owner.globals, &self.states[thread]) {
                self.queued[thread] = true;
                owner.enqueue(thread as u32);
            }
        }
    }

    #[inline(always)]
    fn dequeue(&mut self, thread: u32) {
        self.queued[Self::place(thread)] = false;
    }

    #[inline(always)]
    fn park(&mut self, _: &K::Globals, _: u32) {}

    #[inline(always)]
    fn listeners<M>(
        &self,
        _: (&K, &K::Globals),
        _: &M,
        _: &mut Listeners,
        mut visit: impl FnMut(u32, &K::State) -> Fallible<()>,
    ) -> Fallible<()> {
        for thread in 0..N {
            visit(thread as u32, &self.states[thread])?;
        }
        Ok(())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Idle,
    Queued,
    /// Filed by `watch_guards`.
    Parked,
}

#[derive(Clone, Default)]
pub struct Pool<S> {
    states: Vec<S>,
    status: Vec<Status>,
    unused: Vec<u32>,
    /// Finds a thread by what it waits for, so that nothing walks the pool.
    index: OrderedIndex,
}

impl<S> Pool<S> {
    pub fn states(&self) -> &[S] {
        &self.states
    }

    fn unpark<K: Behaviour<State = S>>(&mut self, globals: &K::Globals, thread: u32) {
        let at = thread as usize;
        if self.status[at] == Status::Parked {
            self.status[at] = Status::Idle;
            K::watch_guards(globals, &self.states[at], &mut self.index, Filing::Remove, thread);
        }
    }

    fn enqueue_if_able<K: Behaviour<State = S>>(&mut self, owner: &mut Owner<'_, K>, thread: u32) {
        let at = thread as usize;
        if self.status[at] != Status::Queued && owner.attributes.can_send(owner.globals, &self.states[at]) {
            self.unpark::<K>(owner.globals, thread);
            self.status[at] = Status::Queued;
            owner.enqueue(thread);
        }
    }
}

impl<K: Behaviour> Threads<K> for Pool<K::State> {
    fn states(&self) -> &[K::State] {
        &self.states
    }

    fn is_finished(&self) -> bool {
        self.unused.len() == self.states.len()
    }

    fn take(&mut self, globals: &K::Globals, thread: u32) -> K::State {
        self.unpark::<K>(globals, thread);
        let state = std::mem::take(&mut self.states[thread as usize]);
        K::watch_inputs(globals, &state, &mut self.index, Filing::Remove, thread);
        self.unused.push(thread);
        state
    }

    fn put(&mut self, mut owner: Owner<'_, K>, _: u32, state: K::State) {
        let thread = self.unused.pop().unwrap_or_else(|| {
            self.states.push(K::State::default());
            self.status.push(Status::Idle);
            self.states.len() as u32 - 1
        });
        K::watch_inputs(owner.globals, &state, &mut self.index, Filing::Insert, thread);
        self.states[thread as usize] = state;
        self.enqueue_if_able(&mut owner, thread);
        Threads::<K>::park(self, owner.globals, thread);
    }

    fn wake(&mut self, mut owner: Owner<'_, K>, written: u64) {
        if written == 0 {
            return;
        }
        let (attributes, globals) = (owner.attributes, owner.globals);
        let probe = |found: &mut _| attributes.find_awakened(globals, &self.index, written, found);
        owner.core.listeners.search(self.states.len(), probe);
        for at in 0..owner.core.listeners.found.slots.len() {
            let thread = owner.core.listeners.found.slots[at];
            self.enqueue_if_able(&mut owner, thread);
        }
    }

    fn dequeue(&mut self, thread: u32) {
        self.status[thread as usize] = Status::Idle;
    }

    fn park(&mut self, globals: &K::Globals, thread: u32) {
        let at = thread as usize;
        if self.status[at] == Status::Idle && !K::is_done(&self.states[at]) {
            self.status[at] = Status::Parked;
            K::watch_guards(globals, &self.states[at], &mut self.index, Filing::Insert, thread);
        }
    }

    fn listeners<M>(
        &self,
        (attributes, globals): (&K, &K::Globals),
        message: &M,
        scratch: &mut Listeners,
        mut visit: impl FnMut(u32, &K::State) -> Fallible<()>,
    ) -> Fallible<()>
    where
        K: Receive<M>,
    {
        scratch.search(self.states.len(), |found| attributes.find_listeners(globals, &self.index, message, found));
        scratch.found.slots.iter().try_for_each(|&thread| visit(thread, &self.states[thread as usize]))
    }
}
