//! Asks the indexes of one kind, and builds each when it is first asked.

use super::{Behaviour, Population, SharedIndex, Storage, Threads};
use crate::engine::culprit::{self, Culprit};
use crate::engine::{Candidates, Entries, Filing, Id, Index, Indexes, Lazy, Question, Registry, Store, Structure};

/// A population that can be put into the indexes that kinds share.
pub trait Filed<G> {
    /// Files every component, and tells how many there are.
    fn fill_shared(&self, index: &SharedIndex<G>, registry: &Registry, store: &mut Store) -> usize;
}

/// Each method adds candidates, and tells whether it found them all within the budget.
pub struct Finder<'a, P: ?Sized> {
    pub(super) members: &'a P,
    pub(super) population: usize,
    pub(super) registry: &'a Registry,
    pub(super) indexes: &'a mut Indexes,
    pub(super) found: &'a mut Candidates,
}

#[inline(always)]
fn ask(
    (lazy, structure): (&mut Lazy, Structure),
    (population, found): (usize, &mut Candidates),
    fill: impl Fn(&mut Store) -> usize,
    question: impl FnOnce(&mut Question<'_>) -> bool,
) -> bool {
    if !lazy.is_built() {
        lazy.build_if_due(structure, population, &fill);
    }
    lazy.probe(population, found, question)
}

impl<P: ?Sized> Finder<'_, P> {
    /// See [`Candidates::attempt`].
    #[inline(always)]
    pub fn attempt(&mut self, probe: impl FnOnce(&mut Finder<'_, P>) -> bool) -> bool {
        let Self { members, population, registry, .. } = *self;
        self.found.attempt(|found| probe(&mut Finder { members, population, registry, indexes: self.indexes, found }))
    }

    #[inline(always)]
    pub fn ask_shared<G>(
        &mut self,
        shared: &SharedIndex<G>,
        mut question: impl FnMut(&mut Question<'_>) -> bool,
    ) -> bool
    where
        P: Filed<G>,
    {
        self.ask_any_shared(shared, &mut question)
    }

    #[inline(never)]
    fn ask_any_shared<G>(
        &mut self,
        shared: &SharedIndex<G>,
        question: &mut dyn FnMut(&mut Question<'_>) -> bool,
    ) -> bool
    where
        P: Filed<G>,
    {
        let lazy = self.indexes.shared.entry(shared.index.number).or_default();
        let fill = |store: &mut Store| self.members.fill_shared(shared, self.registry, store);
        ask((lazy, shared.index.structure), (self.population, self.found), fill, question)
    }
}

impl<K: Behaviour> Finder<'_, Population<K>> {
    /// Asks an index on attributes.
    #[inline(always)]
    pub fn ask(&mut self, index: &Index<K, K::Globals>, question: impl FnOnce(&mut Question<'_>) -> bool) -> bool {
        let (members, registry, key) = (self.members, self.registry, index.key);
        let fill = move |store: &mut Store| {
            members.fill(registry, store, &mut |slot, entries| {
                _ = key(&members.attributes.read(slot), &members.globals, entries);
                1
            })
        };
        ask((self.indexes.own(index.number), index.structure), (self.population, self.found), fill, question)
    }

    /// Asks an index on waiting threads.
    #[inline(always)]
    pub fn ask_threads(
        &mut self,
        index: &Index<K::State, K::Globals>,
        question: impl FnOnce(&mut Question<'_>) -> bool,
    ) -> bool {
        let (members, registry, key) = (self.members, self.registry, index.key);
        let fill = move |store: &mut Store| {
            members.fill(registry, store, &mut |slot, entries| {
                let states = members.threads[slot as usize].states();
                states.iter().for_each(|state| _ = key(state, &members.globals, entries));
                states.len()
            })
        };
        ask((self.indexes.own(index.number), index.structure), (self.population, self.found), fill, question)
    }
}

/// Files what is in one slot, and tells how many entries that was.
type FileSlot<'a> = &'a mut dyn FnMut(u32, &mut Entries<'_>) -> usize;

impl<K: Behaviour> Population<K> {
    #[inline(always)]
    fn fill(&self, registry: &Registry, store: &mut Store, file: FileSlot<'_>) -> usize {
        if K::CALLS_EXTERNS {
            return fill_suspecting(K::KIND, registry, store, file);
        }
        fill(K::KIND, registry, store, file)
    }
}

#[inline(never)]
fn fill(kind: u32, registry: &Registry, store: &mut Store, file: FileSlot<'_>) -> usize {
    registry.occupied(kind).map(|slot| file(slot, &mut Entries::new(store, Filing::Insert, slot))).sum()
}

/// The same where a key may call an `extern fn`, on behalf of the component that is filed.
fn fill_suspecting(kind: u32, registry: &Registry, store: &mut Store, file: FileSlot<'_>) -> usize {
    let asker = culprit::current();
    let count = fill(kind, registry, store, &mut |slot, entries| {
        culprit::set(asker.map(|asker| Culprit { kind, entry: registry.entry(Id { kind, slot }), ..asker }));
        file(slot, entries)
    });
    culprit::set(asker);
    count
}

impl<K: Behaviour> Filed<K::Globals> for Population<K> {
    fn fill_shared(&self, shared: &SharedIndex<K::Globals>, registry: &Registry, store: &mut Store) -> usize {
        let Some(sharing) = K::SHARED else { return 0 };
        self.fill(registry, store, &mut |slot, entries| {
            _ = (shared.index.key)((sharing.view)(&self.attributes.read(slot)), &self.globals, entries);
            1
        })
    }
}
