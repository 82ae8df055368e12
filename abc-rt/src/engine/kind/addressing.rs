//! The first half of a message's way to one kind: finding who satisfies the sender's predicate.
//!
//! It only reads the components, so that the predicate can borrow from the sender.

use super::receive::accepting;
use super::{Behaviour, Finder, Own, Population, Receive, Storage, Threads};
use crate::engine::directory::Ground;
use crate::engine::{Core, Fallible, Id, NameTest, Probes, ROOT, Scopes};
use std::ops::Deref;

/// A component as a predicate sees it: its attributes, and where it stands.
pub struct Candidate<'a, T: ?Sized> {
    pub(in crate::engine) attributes: &'a T,
    pub(in crate::engine) scopes: &'a Scopes,
    pub(in crate::engine) scope: u32,
}

impl<T: ?Sized> Deref for Candidate<'_, T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        self.attributes
    }
}

impl<T: ?Sized> Candidate<'_, T> {
    /// The value of `test`, from where the component stands (Table 6).
    pub fn sees(&self, test: NameTest) -> bool {
        self.scopes.holds(test, self.scope)
    }
}

/// First [`scan`](Self::scan) or [`search`](Self::search) finds the candidates, and then a method
/// that returns a result keeps the receivers among them.
#[must_use]
pub struct Addressing<'a, P: ?Sized> {
    pub(super) members: &'a P,
    pub(super) core: &'a mut Core,
    pub(super) kind: u32,
    pub(super) population: usize,
    pub(super) scope: u32,
    pub(super) probes: Probes,
    /// The candidates are those that an index found.
    pub(super) probed: bool,
    /// The one component to try, in place of a search.
    pub(super) trial: Option<Id>,
}

impl<K: Behaviour> Population<K> {
    #[inline(always)]
    pub fn address<'a>(&'a self, core: &'a mut Core) -> Addressing<'a, Self> {
        let (scope, probes) = (if K::SCOPED { core.reach.scope() } else { ROOT }, Probes::default());
        let population = self.slots();
        Addressing { members: self, core, kind: K::KIND, population, scope, probes, probed: false, trial: None }
    }

    /// The same within [`choose_one`](crate::engine::choose_one).
    #[inline(always)]
    pub fn address_by_lot<'a>(&'a self, core: &'a mut Core) -> Addressing<'a, Self> {
        Addressing { trial: core.lots.trial, ..self.address(core) }
    }

    /// Keeps those of the addressed that can take the message.
    #[inline(always)]
    pub fn keep_takers<M>(&self, core: &mut Core, message: &M) -> Fallible<()>
    where
        K: Receive<M>,
    {
        // They were offered it as they were addressed.
        if K::TENTATIVE {
            return Ok(());
        }
        self.address(core).retain(|core, component, _| {
            let chooser = (&mut core.schedule, &mut core.pool_search);
            Ok(!accepting(component, (&self.globals, message), None, chooser)?.is_empty())
        })
    }
}

impl<P: ?Sized> Addressing<'_, P> {
    /// The search tries several indexes.
    #[inline(always)]
    pub fn racing(mut self) -> Self {
        self.probes.race = true;
        self
    }

    /// The search can find a component twice.
    #[inline(always)]
    pub fn repeating(mut self) -> Self {
        self.probes.repeat = true;
        self
    }

    #[inline(never)]
    fn try_only(core: &mut Core, kind: u32, trial: Id) {
        core.directories[kind as usize].only((trial.kind == kind).then_some(trial.slot).as_slice());
    }

    #[inline(always)]
    pub fn scan(self) -> Self {
        if let Some(trial) = self.trial {
            Self::try_only(self.core, self.kind, trial);
            return self;
        }
        let Self { kind, population, scope, .. } = self;
        let Core { directories, scopes, indexing, .. } = self.core;
        directories[kind as usize].scan(Ground { kind, population, scope, scopes, indexing: *indexing });
        self
    }

    #[inline(always)]
    pub fn search(mut self, mut probe: impl FnMut(&mut Finder<'_, P>) -> bool) -> Self {
        if self.trial.is_some() {
            return self.scan();
        }
        let Self { members, kind, population, scope, .. } = self;
        let Core { directories, scopes, indexing, registry, .. } = self.core;
        let ground = Ground { kind, population, scope, scopes, indexing: *indexing };
        self.probed = directories[kind as usize].search(
            ground,
            self.probes,
            #[inline(always)]
            |indexes, found| probe(&mut Finder { members, population, registry, indexes, found }),
        );
        self
    }

    /// Once the search that follows has found many, asks `near` first. What that does not find is then
    /// left out at no cost, and the rest keep their order. [`Self::narrowed`] comes after the search.
    #[inline(always)]
    pub fn among(mut self, near: impl FnMut(&mut Finder<'_, P>) -> bool) -> Self {
        let (kind, probes) = (self.kind as usize, self.probes);
        if self.core.directories[kind].has_found_many {
            self.probes = Probes { race: false, repeat: true };
            self = self.search(near);
            if self.probed {
                self.core.directories[kind].found.restrict();
            }
        }
        Self { probes, ..self }
    }

    #[inline(always)]
    pub fn narrowed(self) -> Self {
        self.core.directories[self.kind as usize].end_restriction();
        Self { probed: false, ..self }
    }
}

impl<K: Behaviour> Addressing<'_, Population<K>> {
    /// Keeps the candidates that pass `test`. The sender never does, nor anyone out of reach.
    #[inline(always)]
    fn retain(self, mut test: impl FnMut(&mut Core, (u32, &K, &K::Threads), u32) -> Fallible<bool>) -> Fallible<()> {
        let Self { members, core, .. } = self;
        let mut slots = core.directories[K::KIND as usize].take_list(members.slots());
        let (own, mut kept) = (core.own_slot(K::KIND), 0);
        let is_regular = K::CALLS_EXTERNS && core.suspect_first(K::KIND);
        for at in 0..slots.len() {
            let slot = slots[at];
            let (id, threads) = (Id { kind: K::KIND, slot }, &members.threads[slot as usize]);
            let scope = if K::SCOPED { core.registry.entry(id).place.scope } else { ROOT };
            // A finished component is passed over so that a vacant slot's attributes raise no error.
            if (K::SENDS && slot == own)
                || threads.is_finished::<Own<'_, K>>()
                || (K::SCOPED && !core.is_reached(scope))
            {
                continue;
            }
            if K::CALLS_EXTERNS {
                core.suspect_next(id, is_regular);
            }
            if test(core, (slot, &members.attributes.read(slot), threads), scope).map_err(|fault| fault.of(id))? {
                slots[kept] = slot;
                kept += 1;
            }
        }
        if K::CALLS_EXTERNS {
            core.suspect(core.sender.component);
        }
        slots.truncate(kept);
        core.directories[K::KIND as usize].put_list(slots);
        Ok(())
    }

    /// Keeps those of whom the sender's predicate holds.
    #[inline(always)]
    pub fn keep(self, predicate: impl Fn(Candidate<'_, K>) -> Fallible<bool>) -> Fallible<()> {
        self.retain(|core, (_, attributes, _), scope| predicate(Candidate { attributes, scopes: &core.scopes, scope }))
    }

    /// The same where the predicate holds of all that the index finds, so only a scan needs it.
    #[inline(always)]
    pub fn keep_if_scanned(self, predicate: impl Fn(Candidate<'_, K>) -> Fallible<bool>) -> Fallible<()> {
        if self.probed && self.scope == ROOT { Ok(()) } else { Self::keep_seldom(self.members, self.core, predicate) }
    }

    /// The same for the predicate `tt`.
    #[inline(always)]
    pub fn keep_all(self) -> Fallible<()> {
        if self.scope == ROOT { Ok(()) } else { Self::keep_seldom(self.members, self.core, |_| Ok(true)) }
    }

    #[inline(never)]
    fn keep_seldom(
        members: &Population<K>,
        core: &mut Core,
        predicate: impl Fn(Candidate<'_, K>) -> Fallible<bool>,
    ) -> Fallible<()> {
        members.address(core).keep(predicate)
    }

    /// For a tentative kind: keeps those that accept the message, and chooses how each will. The
    /// predicate sees the attributes as the updates before each input leave them.
    #[inline(always)]
    pub fn offer<M>(self, message: &M, predicate: impl Fn(Candidate<'_, K>) -> Fallible<bool>) -> Fallible<()>
    where
        K: Receive<M>,
    {
        Self::offer_each(self.members, self.core, message, &predicate)
    }

    #[inline(never)]
    fn offer_each<M>(
        members: &Population<K>,
        core: &mut Core,
        message: &M,
        predicate: &dyn Fn(Candidate<'_, K>) -> Fallible<bool>,
    ) -> Fallible<()>
    where
        K: Receive<M>,
    {
        core.directories[K::KIND as usize].ways.clear();
        members.address(core).retain(|core, component, scope| {
            let addressed = |attributes: &K| predicate(Candidate { attributes, scopes: &core.scopes, scope });
            let chooser = (&mut core.schedule, &mut core.pool_search);
            let way = accepting(component, (&members.globals, message), Some(&addressed), chooser)?.pick();
            core.directories[K::KIND as usize].ways.extend(way);
            Ok(way.is_some())
        })
    }
}
