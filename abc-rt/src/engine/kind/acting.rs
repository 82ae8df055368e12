//! Changes to one component.

use super::{Attributes, Behaviour, Own, Owner, Queueing, SharedIndex, Threads};
use crate::Value;
use crate::engine::turnover::Birth;
use crate::engine::{Alarm, Clock, Core, Filing, Id, Index, Indexes, Time, Turn, Way, Winding};

/// One thread of one component, with all that must be kept right while it acts.
pub struct Acting<'a, K: Behaviour> {
    pub this: &'a mut K,
    pub threads: &'a mut K::Threads,
    pub globals: &'a K::Globals,
    pub core: &'a mut Core,
    pub thread: u32,
    /// The input that was chosen, where several could take the message.
    pub branch: u32,
    pub(super) queued: &'a mut [u8],
    pub(super) slot: u32,
    /// A copy of the core's, which a loop over many receivers can keep in a register.
    pub(super) recording: bool,
}

impl<K: Behaviour> Acting<'_, K> {
    #[inline(always)]
    pub(crate) fn id(&self) -> Id {
        Id { kind: K::KIND, slot: self.slot }
    }

    #[inline(always)]
    pub fn state(&self) -> &K::State {
        self.threads.state(self.thread)
    }

    /// Says that the thread acts, by this branch. It comes before any change.
    #[inline(always)]
    pub fn takes(&mut self, branch: u32) {
        if self.recording {
            let (id, attributes) = (self.id(), &*self.this);
            self.core.record_party(id, Way { thread: self.thread, branch }, &|| attributes.values());
        }
    }

    /// Ends the thread's wait, and gives its variables.
    #[inline(always)]
    pub fn leave(&mut self) -> K::State {
        let state = self.threads.take(&Own(&*self.this, self.globals), self.thread);
        self.file_thread(&state, Filing::Remove);
        state
    }

    /// Starts a thread in the place of the one that left.
    #[inline(always)]
    pub fn start(&mut self, state: K::State) {
        self.start_beside(0, state);
    }

    /// Starts a thread `offset` places further on.
    #[inline(always)]
    pub fn start_beside(&mut self, offset: u32, state: K::State) {
        let turn = self.put(offset, state);
        if K::TIMED {
            let clocks = K::clocks(self.threads.state(turn.thread));
            // Those that it has brought along were set for another place.
            for time in clocks.iter().filter_map(|clock| clock.deadline()) {
                self.core.clocks.calendar.add(Alarm { time, turn });
            }
            if !clocks.is_empty() {
                self.core.clocks.unwound.push(Winding { turn, written: 0 });
            }
            if K::clocks_read(self.threads.state(turn.thread)) != 0 {
                self.threads.mark_rewinding(turn.thread);
            }
        }
    }

    /// The same for a state whose only clock is an `after` with nothing before it, and which so need not wait to be wound.
    #[inline(always)]
    pub fn start_after(&mut self, delay: f64, offset: u32, mut state: K::State) {
        let span = Time::nearest(delay).filter(|&span| span > Time::ZERO && !self.core.is_untimed);
        let (Some(span), [clock]) = (span, K::clocks_mut(&mut state)) else { return self.start_beside(offset, state) };
        let time = self.core.time().plus(span);
        *clock = Clock::until(time);
        let turn = self.put(offset, state);
        self.core.clocks.calendar.add(Alarm { time, turn });
    }

    #[inline(always)]
    fn put(&mut self, offset: u32, state: K::State) -> Turn {
        self.file_thread(&state, Filing::Insert);
        let (component, queueing) = (self.id(), queueing(self.id(), self.core, self.queued));
        Turn {
            component,
            thread: self.threads.put(&Own(&*self.this, self.globals), queueing, self.thread + offset, state),
        }
    }

    /// Has the clocks looked at again after the step. `written` is as for [`Self::wake_after`].
    #[inline]
    pub fn rewind(&mut self, written: u64) {
        let component = self.id();
        self.threads.each_rewinding(|thread, state| {
            if K::clocks_read(state) & written != 0 {
                self.core.clocks.unwound.push(Winding { turn: Turn { component, thread }, written });
            }
            K::clocks_read(state) != 0
        });
    }

    /// A receiver's `spawn`, with the fields that it gives.
    pub fn spawn(&mut self, kind: u32, fields: Vec<Option<Value>>) {
        self.core.turnover.births.push(Birth { spawner: self.id(), kind, fields });
    }

    /// The component leaves when all else has been settled.
    #[inline]
    pub fn exit(&mut self) {
        let id = self.id();
        self.core.turnover.leaving.push(id);
    }

    /// Queues the threads that can now send.
    #[inline(always)]
    pub fn wake(&mut self) {
        self.wake_after(0);
    }

    /// The same in a pool. `written` has bit `i % 64` set if attribute `i` may have changed.
    #[inline(always)]
    pub fn wake_after(&mut self, written: u64) {
        if K::SENDS {
            let queueing = queueing(self.id(), self.core, self.queued);
            self.threads.wake(&Own(&*self.this, self.globals), queueing, written);
        }
    }

    #[inline(always)]
    pub(super) fn is_finished(&self) -> bool {
        self.threads.is_finished::<Own<'_, K>>()
    }

    /// Takes the component out of an index, before an update changes its key.
    #[inline(always)]
    pub fn unfile(&mut self, index: &Index<K, K::Globals>) {
        file(self.core, index, (self.this, self.globals), (Filing::Remove, Id { kind: K::KIND, slot: self.slot }));
    }

    #[inline(always)]
    pub fn file(&mut self, index: &Index<K, K::Globals>) {
        file(self.core, index, (self.this, self.globals), (Filing::Insert, Id { kind: K::KIND, slot: self.slot }));
    }

    /// The component's key in a hash index where it has at most one, to [`Self::refile`] it after an update.
    #[inline(always)]
    pub fn key(&self, index: &Index<K, K::Globals>) -> Option<u64> {
        index.only_key(self.this, self.globals)
    }

    #[inline(always)]
    pub fn refile(&mut self, index: &Index<K, K::Globals>, old_key: Option<u64>) {
        let key = self.key(index);
        if let Some(lazy) = self.core.directories[K::KIND as usize].indexes.own.get_mut(index.number) {
            lazy.refile(index.structure, self.slot, old_key, key);
        }
    }

    /// Takes it out of the shared indexes that read any of these attributes.
    pub fn unfile_shared(&mut self, attributes: &[u32]) {
        self.file_in_shared(Some(attributes), Filing::Remove);
    }

    pub fn file_shared(&mut self, attributes: &[u32]) {
        self.file_in_shared(Some(attributes), Filing::Insert);
    }

    #[inline]
    fn file_in_shared(&mut self, written: Option<&[u32]>, filing: Filing) {
        if let Some(sharing) = K::SHARED {
            let indexes = &mut self.core.directories[K::KIND as usize].indexes;
            let entry = ((sharing.view)(self.this), self.globals);
            file_shared(indexes, sharing.indexes, written, entry, (filing, self.slot));
        }
    }

    /// Puts the component into every index on its attributes, or takes it out.
    #[inline(always)]
    pub(super) fn file_everywhere(&mut self, filing: Filing) {
        if !(K::INDEXES.is_empty() && K::SHARED.is_none() || self.core.directories[K::KIND as usize].indexes.is_empty())
        {
            self.file_in_each(filing);
        }
    }

    #[inline(never)]
    fn file_in_each(&mut self, filing: Filing) {
        let id = self.id();
        K::INDEXES.iter().for_each(|index| file(self.core, index, (self.this, self.globals), (filing, id)));
        self.file_in_shared(None, filing);
    }

    #[inline(always)]
    fn file_thread(&mut self, state: &K::State, filing: Filing) {
        let id = self.id();
        if !K::THREAD_INDEXES.is_empty() {
            file_thread(self.core, K::THREAD_INDEXES, (state, self.globals), (filing, id));
        }
    }

    /// Changes attributes from outside a step.
    pub(crate) fn update<R>(mut self, change: impl FnOnce(&mut K) -> R) -> R {
        /// Files the component again even if `change` panics.
        struct Refile<'a, K: Behaviour>(Acting<'a, K>);
        impl<K: Behaviour> Drop for Refile<'_, K> {
            fn drop(&mut self) {
                self.0.file_everywhere(Filing::Insert);
                self.0.wake_after(u64::MAX);
                if K::TIMED {
                    self.0.rewind(u64::MAX);
                }
            }
        }
        self.file_everywhere(Filing::Remove);
        change(Refile(self).0.this)
    }

    /// Ends the making of a component, whose threads have been started.
    #[inline(always)]
    pub(crate) fn join(&mut self) -> Id {
        self.wake();
        let (id, place) = (self.id(), self.core.place);
        if K::SCOPED {
            self.core.scopes.join(place.scope, id);
        }
        if K::COPIED && place.copy != 0 {
            let finished = self.is_finished();
            self.core.copies.join(place.copy, id, finished);
        }
        id
    }

    /// Ends every thread. Their turns lapse when they come up.
    pub(super) fn end_threads(&mut self) {
        for thread in 0..self.threads.states().len() as u32 {
            self.thread = thread;
            if !Own::<K>::is_done(self.state()) {
                self.leave();
            }
        }
    }

    /// Forgets every thread, to load others. No index on threads may exist.
    #[cfg(feature = "verify")]
    pub(crate) fn forget_threads(&mut self) {
        *self.threads = K::Threads::default();
        self.queued.get_mut(self.slot as usize).into_iter().for_each(|queued| *queued = 0);
    }
}

#[inline(always)]
fn queueing<'a>(component: Id, core: &'a mut Core, queued: &'a mut [u8]) -> Queueing<'a> {
    Queueing { component, schedule: &mut core.schedule, queued, search: &mut core.pool_search, is_in_bulk: false }
}

#[inline(always)]
fn file<T, G>(core: &mut Core, index: &Index<T, G>, (entry, globals): (&T, &G), (filing, id): (Filing, Id)) {
    if let Some(lazy) = core.directories[id.kind as usize].indexes.own.get_mut(index.number) {
        lazy.file(index.structure, (filing, id.slot), |entries| _ = (index.key)(entry, globals, entries));
    }
}

#[inline(never)]
fn file_thread<S, G>(core: &mut Core, indexes: &[Index<S, G>], entry: (&S, &G), place: (Filing, Id)) {
    indexes.iter().for_each(|index| file(core, index, entry, place));
}

#[inline(never)]
fn file_shared<G>(
    built: &mut Indexes,
    all: &[SharedIndex<G>],
    written: Option<&[u32]>,
    (attributes, globals): (&dyn Attributes, &G),
    place: (Filing, u32),
) {
    for (&number, lazy) in &mut built.shared {
        let SharedIndex { index, reads } = &all[number];
        if written.is_none_or(|written| written.iter().any(|attribute| reads.contains(attribute))) {
            lazy.file(index.structure, place, |entries| _ = (index.key)(attributes, globals, entries));
        }
    }
}
