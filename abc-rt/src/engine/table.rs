//! The components of one kind, and changes to one of them.

use super::{Behaviour, Core, Directory, Fallible, Fault, Filing, Id, Owner, Site, Threads, Turn, Wait, Way, memory};
use crate::Value;
use crate::text::grouped;

pub struct Component<K: Behaviour> {
    pub attributes: K,
    pub threads: K::Threads,
}

impl<K: Behaviour> Clone for Component<K> {
    fn clone(&self) -> Self {
        Self { attributes: self.attributes.clone(), threads: self.threads.clone() }
    }
}

/// By slot. A vacant slot keeps its last attributes, and has no thread.
pub type Table<K> = Vec<Component<K>>;

/// A hash index marks its buckets with the next bit.
const MAX_SLOTS: u64 = 1 << 31;

/// Makes room for `more` components, or explains why there is none.
#[inline]
pub fn reserve<K: Behaviour>(table: &mut Table<K>, more: u64, at: Option<Site>) -> Fallible<()> {
    if more > (table.capacity() - table.len()) as u64 {
        let grown = room_for(table.len(), more, size_of::<Component<K>>(), at)?;
        table.reserve_exact(grown);
    }
    Ok(())
}

#[inline(never)]
fn room_for(len: usize, more: u64, size: usize, at: Option<Site>) -> Fallible<usize> {
    /// A guess at what the registry, the schedule and an index add for each component.
    const OVERHEAD: u64 = 16;
    let len = len as u64;
    let fits = |more: &u64| len.saturating_add(*more) < MAX_SLOTS && memory::has_room(more * (size as u64 + OVERHEAD));
    let grown = [more.max(len), more.max(len / 8)].into_iter().find(fits);
    grown.map(|grown| grown as usize).ok_or_else(|| {
        let population = grouped(len.saturating_add(more));
        Fault::new(at, format!("a population of {population} or more components does not fit in memory"))
    })
}

/// One component, with all that must be kept right while it changes.
pub struct Acting<'a, K: Behaviour> {
    pub this: &'a mut K,
    pub threads: &'a mut K::Threads,
    pub indexes: &'a mut K::Indexes,
    pub globals: &'a K::Globals,
    pub core: &'a mut Core,
    pub slot: u32,
}

/// A kind's part of a program.
pub struct Parts<'a, K: Behaviour> {
    pub table: &'a mut Table<K>,
    pub directory: &'a mut Directory<K>,
    pub globals: &'a K::Globals,
}

impl<'a, K: Behaviour> Parts<'a, K> {
    #[inline(always)]
    pub fn acting(self, core: &'a mut Core, slot: u32) -> Acting<'a, K> {
        Acting::new(&mut self.table[slot as usize], &mut self.directory.indexes, self.globals, core, slot)
    }

    /// Adds a component with no threads at the place that is being filled.
    /// The caller starts its threads, and then calls [`Acting::started`].
    #[inline(always)]
    pub fn insert(self, core: &'a mut Core, attributes: K, label: Option<u32>) -> Fallible<Acting<'a, K>> {
        reserve(self.table, 1, None)?;
        let slot = core.registry.add(K::KIND, core.place, label).slot;
        attributes.file(self.globals, &mut self.directory.indexes, Filing::Insert, slot);
        match self.table.get_mut(slot as usize) {
            Some(vacant) => vacant.attributes = attributes,
            None => self.table.push(Component { attributes, threads: K::Threads::default() }),
        }
        Ok(self.acting(core, slot))
    }
}

impl<'a, K: Behaviour> Acting<'a, K> {
    #[inline(always)]
    pub(crate) fn new(
        component: &'a mut Component<K>,
        indexes: &'a mut K::Indexes,
        globals: &'a K::Globals,
        core: &'a mut Core,
        slot: u32,
    ) -> Self {
        Self { this: &mut component.attributes, threads: &mut component.threads, indexes, globals, core, slot }
    }

    #[inline(always)]
    pub fn id(&self) -> Id {
        Id { kind: K::KIND, slot: self.slot }
    }

    #[inline(always)]
    pub fn take(&mut self, thread: u32) -> K::State {
        let state = self.threads.take(self.globals, thread);
        K::file_thread(self.globals, &state, self.indexes, Filing::Remove, self.slot);
        state
    }

    #[inline(always)]
    pub fn put(&mut self, thread: u32, state: K::State) {
        K::file_thread(self.globals, &state, self.indexes, Filing::Insert, self.slot);
        let owner = Owner { attributes: &*self.this, globals: self.globals, core: self.core, slot: self.slot };
        self.threads.put(owner, thread, state);
    }

    /// `written` has bit `i % 64` set if attribute `i` may have changed.
    #[inline(always)]
    pub fn wake(&mut self, written: u64) {
        let owner = Owner { attributes: &*self.this, globals: self.globals, core: self.core, slot: self.slot };
        self.threads.wake(owner, written);
    }

    #[inline(always)]
    pub fn started(&mut self) -> Id {
        self.wake(0);
        let (id, place) = (self.id(), self.core.place);
        if K::SCOPED {
            self.core.scopes.join(place.scope, id);
        }
        if K::COPIED && place.copy != 0 {
            self.core.copies.join(place.copy, id, self.threads.is_finished());
        }
        id
    }

    /// Picks the output that the thread whose turn it is will make, if it still has one.
    #[inline(always)]
    pub fn choose_output(&mut self, thread: u32) -> Fallible<Option<u32>> {
        self.threads.dequeue(thread);
        let mut ways = self.core.schedule.ways(Id { kind: K::KIND, slot: self.slot });
        let state = &self.threads.states()[thread as usize];
        self.this.outputs(self.globals, state, |branch| ways.add(thread, branch))?;
        let Some(way) = ways.pick() else {
            self.threads.park(self.globals, thread);
            return Ok(None);
        };
        if self.core.is_recording() {
            self.record(way);
        }
        Ok(Some(way.branch))
    }

    #[cold]
    pub(super) fn record(&mut self, way: Way) {
        let (id, attributes) = (self.id(), &*self.this);
        self.core.record_party(id, way, &|| attributes.values());
    }

    /// Ends the component's part in a step.
    #[inline(always)]
    pub fn acted(&mut self) {
        if K::COPIED {
            self.core.copies.acted(self.id(), self.threads.is_finished());
        }
    }

    /// Changes attributes from outside a step.
    pub fn update<R>(self, change: impl FnOnce(&mut K) -> R) -> R {
        /// Files the component again even if `change` panics.
        struct Refile<'a, K: Behaviour>(Acting<'a, K>);
        impl<K: Behaviour> Drop for Refile<'_, K> {
            fn drop(&mut self) {
                self.0.this.file(self.0.globals, self.0.indexes, Filing::Insert, self.0.slot);
                self.0.wake(u64::MAX);
            }
        }
        self.this.file(self.globals, self.indexes, Filing::Remove, self.slot);
        change(Refile(self).0.this)
    }

    /// Takes the component out of the system. Its copy, if it has one, is the caller's concern.
    pub fn remove(&mut self) {
        for thread in 0..self.threads.states().len() {
            if !K::is_done(&self.threads.states()[thread]) {
                self.take(thread as u32);
            }
        }
        self.this.file(self.globals, self.indexes, Filing::Remove, self.slot);
        let id = self.id();
        self.core.scopes.leave(self.core.registry.entry(id).place.scope, id);
        self.core.registry.remove(id);
    }
}

/// A look at a component that does not depend on its kind.
pub trait Inspect<G> {
    fn values(&self, slot: u32) -> Vec<Option<Value>>;
    fn waits(&self, globals: &G, slot: u32) -> Vec<Wait>;
    fn can_send(&self, globals: &G, turn: Turn) -> bool;
}

impl<K: Behaviour> Inspect<K::Globals> for Table<K> {
    fn values(&self, slot: u32) -> Vec<Option<Value>> {
        self[slot as usize].attributes.values()
    }

    fn waits(&self, globals: &K::Globals, slot: u32) -> Vec<Wait> {
        let Component { attributes, threads } = &self[slot as usize];
        let mut waits = Vec::new();
        for state in threads.states() {
            attributes.waits(globals, state, &mut waits);
        }
        waits
    }

    fn can_send(&self, globals: &K::Globals, turn: Turn) -> bool {
        // A turn from a stored trace may name nothing.
        let Some(Component { attributes, threads }) = self.get(turn.component.slot as usize) else { return false };
        threads.states().get(turn.thread as usize).is_some_and(|state| attributes.can_send(globals, state))
    }
}
