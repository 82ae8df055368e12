//! The components of one kind.

#[cfg(feature = "verify")]
use super::Owner;
use super::{Acting, Behaviour, Own, Rows, Storage, Threads};
use crate::Value;
use crate::engine::{Aspect, Clock, Core, Fallible, Fault, Filing, Id, Newcomer, Site, Turn, Wait, Waits, memory};
use crate::text::grouped;
use std::sync::Arc;

/// Attributes and threads are stored apart, by slot. A vacant slot has no thread.
pub struct Population<K: Behaviour> {
    pub(crate) globals: Arc<K::Globals>,
    pub(crate) attributes: K::Storage,
    pub(crate) threads: Vec<K::Threads>,
    /// See [`super::Queueing`]. It is empty for a kind that never sends.
    pub(super) queued: Vec<u8>,
    /// How many slots there is memory for.
    room: usize,
}

impl<K: Behaviour> Clone for Population<K> {
    fn clone(&self) -> Self {
        let Self { globals, attributes, threads, queued, .. } = self;
        let (attributes, threads, queued) = (attributes.clone(), threads.clone(), queued.clone());
        Self { globals: globals.clone(), attributes, room: threads.len(), threads, queued }
    }
}

/// A hash index marks its buckets with the next bit.
const MAX_SLOTS: u64 = 1 << 31;

/// How many slots of `size` bytes to add to `len`, so as to have `more`.
#[inline(never)]
fn room_for(len: usize, more: u64, size: usize, at: Option<Site>) -> Fallible<usize> {
    let len = len as u64;
    let fits = |more: &u64| len.saturating_add(*more) < MAX_SLOTS && memory::has_room(more * size as u64);
    let grown = [more.max(len), more.max(len / 8)].into_iter().find(fits);
    grown.map(|grown| grown as usize).ok_or_else(|| {
        let population = grouped(len.saturating_add(more));
        Fault::new(at, format!("a population of {population} or more components does not fit in memory"))
    })
}

impl<K: Behaviour> Population<K> {
    pub fn new(globals: &Arc<K::Globals>) -> Self {
        let (attributes, threads, queued) = Default::default();
        Self { globals: globals.clone(), attributes, threads, queued, room: 0 }
    }

    /// The number of slots, vacant ones too.
    #[inline(always)]
    pub(crate) fn slots(&self) -> usize {
        self.threads.len()
    }

    /// Makes room for `more` components, or explains why there is none.
    #[inline]
    pub fn reserve(&mut self, more: u64, at: impl Into<Option<Site>>) -> Fallible<()> {
        if more > (self.room - self.slots()) as u64 { self.grow(more, at.into()) } else { Ok(()) }
    }

    #[inline(never)]
    fn grow(&mut self, more: u64, at: Option<Site>) -> Fallible<()> {
        let more = room_for(self.slots(), more, size_of::<K>() + size_of::<K::Threads>() + 1, at)?;
        self.attributes.reserve(more);
        self.threads.reserve_exact(more);
        self.queued.reserve_exact(if K::SENDS { more } else { 0 });
        self.room = self.slots() + more;
        Ok(())
    }

    /// Lets `act` change the component in `slot`, as its thread 0.
    #[inline(always)]
    pub(crate) fn act<R>(&mut self, core: &mut Core, slot: u32, act: impl FnOnce(Acting<'_, K>) -> R) -> R {
        let Self { globals, attributes, threads, queued, .. } = self;
        let threads = &mut threads[slot as usize];
        attributes.change(
            slot,
            #[inline(always)]
            |this| act(Acting { this, threads, globals, core, thread: 0, branch: 0, queued, slot, recording: false }),
        )
    }

    /// Adds a component at the place that is being filled. `start` starts its threads.
    #[inline(always)]
    pub fn add(
        &mut self,
        core: &mut Core,
        label: Option<u32>,
        attributes: K,
        start: impl FnOnce(&mut Acting<'_, K>),
    ) -> Fallible<Id> {
        let slot = self.place(core, label, attributes)?;
        Ok(self.act(core, slot, |mut me| {
            me.file_everywhere(Filing::Insert);
            start(&mut me);
            me.join()
        }))
    }

    /// Gives a new component its slot.
    #[inline(always)]
    pub(super) fn place(&mut self, core: &mut Core, label: Option<u32>, attributes: K) -> Fallible<u32> {
        self.reserve(1, None)?;
        let id @ Id { slot, .. } = core.registry.add(K::KIND, core.place, label);
        if let Some(record) = core.record.as_mut().filter(|_| K::SPAWNED && core.place.copy == 0) {
            record.born.push(Newcomer { id, entry: core.registry.entry(id), values: Vec::new() });
        }
        if (slot as usize) < self.slots() {
            self.attributes.change(slot, |vacant| *vacant = attributes);
        } else {
            self.attributes.push(attributes);
            self.threads.push(K::Threads::default());
            if K::SENDS {
                self.queued.push(0);
            }
        }
        Ok(slot)
    }
}

/// Only a kind in rows sends, since a predicate may borrow from the sender.
impl<K: Behaviour<Storage = Rows<K>>> Population<K> {
    /// The attributes of the component whose turn it is.
    #[inline(always)]
    pub fn sender(&self, turn: Turn) -> &K {
        &self.attributes[turn.component.slot as usize]
    }

    #[inline(always)]
    pub fn acting<'a>(&'a mut self, core: &'a mut Core, Turn { component, thread }: Turn) -> Acting<'a, K> {
        let (slot, recording) = (component.slot, core.is_recording());
        let (this, threads) = (&mut self.attributes[slot as usize], &mut self.threads[slot as usize]);
        Acting {
            this,
            threads,
            globals: &self.globals,
            core,
            thread,
            branch: 0,
            queued: &mut self.queued,
            slot,
            recording,
        }
    }

    /// Picks the output that the thread will make, if it still has one, and ends its wait. Gives the
    /// state that it was in, and the branch.
    #[inline(always)]
    pub fn begin(&mut self, core: &mut Core, turn: Turn) -> Fallible<Option<(K::State, u32)>> {
        let mut me = self.acting(core, turn);
        me.threads.dequeue(&mut me.queued[me.slot as usize], turn.thread);
        let mut waits = Waits { later: Some(&mut me.core.schedule.later_outputs), ..Waits::default() };
        me.this.waits(me.globals, me.threads.state(turn.thread), &mut waits);
        let branch = match (waits.fault, waits.enabled, waits.first) {
            (Some(fault), ..) => {
                me.core.schedule.later_outputs.clear();
                return Err(fault);
            }
            (None, 0, _) => {
                me.threads.park(&Own(&*me.this, me.globals), turn.thread);
                return Ok(None);
            }
            (None, 1, only) => only,
            (None, _, first) => me.core.schedule.pick_output(turn, first),
        };
        me.takes(branch);
        Ok(Some((me.leave(), branch)))
    }
}

/// A population, whatever its kind.
pub trait Members {
    fn values(&self, slot: u32) -> Vec<Option<Value>>;
    /// `None` for a part that is not given, is absent, or fails.
    fn view(&self, slot: u32, aspect: Aspect) -> Option<Value>;
    /// Some of these may have finished.
    fn thread_count(&self, slot: u32) -> u32;
    fn list_waits(&self, slot: u32, thread: u32, all: &mut Vec<Wait>);
    fn can_send(&self, turn: Turn) -> bool;
    /// The first of the thread's outputs that is enabled.
    fn first_output(&self, turn: Turn) -> Option<u32>;
    fn clocks(&self, turn: Turn) -> &[Clock];
    fn is_finished(&self, slot: u32) -> bool;
}

impl dyn Members + '_ {
    /// Those of all its threads.
    pub fn waits(&self, slot: u32) -> Vec<Wait> {
        let mut all = Vec::new();
        (0..self.thread_count(slot)).for_each(|thread| self.list_waits(slot, thread, &mut all));
        all
    }
}

impl<K: Behaviour> Population<K> {
    /// Out of line, so that the reports and the search share one copy.
    #[inline(never)]
    fn tell_waits(&self, slot: u32, thread: u32, waits: &mut Waits<'_>) {
        self.attributes.read(slot).waits(&self.globals, self.threads[slot as usize].state(thread), waits);
    }

    #[cfg(feature = "verify")]
    pub(crate) fn is_done(state: &K::State) -> bool {
        Own::<K>::is_done(state)
    }

    /// The threads that can send.
    #[cfg(feature = "verify")]
    pub(crate) fn list_turns(&self, turns: &mut Vec<Turn>) {
        for (slot, threads) in (0..).zip(&self.threads).filter(|_| K::SENDS) {
            let attributes = self.attributes.read(slot);
            let able =
                (0..).zip(threads.states()).filter(|(_, state)| Own(&*attributes, &self.globals).can_send(state));
            turns.extend(able.map(|(thread, _)| Turn { component: Id { kind: K::KIND, slot }, thread }));
        }
    }

    /// Takes a component out of the system. Its copy, if it has one, is the caller's concern.
    #[inline(never)]
    pub fn remove(&mut self, core: &mut Core, slot: u32) {
        self.act(core, slot, |mut me| {
            me.end_threads();
            me.file_everywhere(Filing::Remove);
        });
        let id = Id { kind: K::KIND, slot };
        core.registry.end_life(id);
        core.forget(id);
    }
}

impl<K: Behaviour> Members for Population<K> {
    fn values(&self, slot: u32) -> Vec<Option<Value>> {
        self.attributes.read(slot).values()
    }

    fn view(&self, slot: u32, aspect: Aspect) -> Option<Value> {
        self.attributes.read(slot).view(&self.globals, aspect as u32).ok()?
    }

    fn thread_count(&self, slot: u32) -> u32 {
        self.threads[slot as usize].states().len() as u32
    }

    fn list_waits(&self, slot: u32, thread: u32, all: &mut Vec<Wait>) {
        self.tell_waits(slot, thread, &mut Waits { all: Some(all), ..Waits::default() });
    }

    fn can_send(&self, Turn { component: Id { slot, .. }, thread }: Turn) -> bool {
        let mut waits = Waits::default();
        // A turn from a stored trace may name nothing.
        if self.threads.get(slot as usize).is_some_and(|threads| (thread as usize) < threads.states().len()) {
            self.tell_waits(slot, thread, &mut waits);
        }
        waits.enabled > 0 || waits.fault.is_some()
    }

    fn first_output(&self, Turn { component, thread }: Turn) -> Option<u32> {
        let mut waits = Waits::default();
        self.tell_waits(component.slot, thread, &mut waits);
        (waits.enabled > 0).then_some(waits.first)
    }

    fn clocks(&self, Turn { component, thread }: Turn) -> &[Clock] {
        K::clocks(self.threads[component.slot as usize].state(thread))
    }

    fn is_finished(&self, slot: u32) -> bool {
        self.threads[slot as usize].is_finished::<Own<'_, K>>()
    }
}
