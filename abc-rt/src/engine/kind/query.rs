//! Queries: going through the living components of a kind, or those of them that an index finds.

use super::member::{Member, Selection};
use super::storage::read_ahead;
use super::{Behaviour, Finder, Population, Storage};
use crate::engine::schedule::CACHED;
use crate::engine::{
    Candidates, Core, Directory, FEW, Fallible, Found, Id, Index, Indexing, Lazy, Probes, Registry, Scratch, Window,
    most_listed,
};
use std::ops::Range;

/// Below this many components, a scan is quicker than a probe.
const WORTH_PROBING: usize = 8;

/// How many of the components that an index finds are read ahead, in a large population.
const AHEAD: usize = 128;

/// What a query needs besides the components: a step's [`Core`], or a property's `Onlooker`.
pub trait Senses: Send {
    fn parts(&mut self) -> (&Registry, &mut [Directory], &mut Scratch);

    fn uses_indexes(&self, population: usize) -> bool;

    /// Roughly, how many components all queries so far have looked at.
    #[inline(always)]
    fn work(&mut self) -> u64 {
        self.parts().2.work
    }
}

impl Senses for Core {
    #[inline(always)]
    fn parts(&mut self) -> (&Registry, &mut [Directory], &mut Scratch) {
        (&self.registry, &mut self.directories, &mut self.scratch)
    }

    #[inline(always)]
    fn uses_indexes(&self, population: usize) -> bool {
        self.indexing != Indexing::Off && population >= WORTH_PROBING
    }
}

/// Serves the functions that a property or a measure calls. Its indexes are its own, so it changes no run.
pub struct Onlooker<'a> {
    core: &'a Core,
    directories: Vec<Directory>,
    scratch: Scratch,
}

impl<'a> Onlooker<'a> {
    pub(super) fn new(core: &'a Core) -> Self {
        Self { core, directories: vec![Directory::default(); core.model.kinds.len()], scratch: Scratch::default() }
    }
}

impl Senses for Onlooker<'_> {
    fn parts(&mut self) -> (&Registry, &mut [Directory], &mut Scratch) {
        (&self.core.registry, &mut self.directories, &mut self.scratch)
    }

    /// They last for one evaluation, so they are built only once scans have cost as much.
    fn uses_indexes(&self, population: usize) -> bool {
        population >= WORTH_PROBING && self.scratch.work > 4 * population as u64
    }
}

#[must_use]
pub struct Query<'m, 's, K: Behaviour, S> {
    members: &'m Population<K>,
    senses: &'s mut S,
    probes: Probes,
    /// What an index found, if one did.
    found: Option<Vec<u32>>,
    is_ordered: bool,
    /// Without a list, the slots to go through, once they are known.
    span: Option<Range<u32>>,
    /// How many an index has counted, in place of finding them.
    counted: Option<usize>,
}

impl<K: Behaviour> Population<K> {
    #[inline(always)]
    pub fn each<'s, S: Senses>(&self, senses: &'s mut S) -> Query<'_, 's, K, S> {
        Query {
            members: self,
            senses,
            probes: Probes::default(),
            found: None,
            is_ordered: false,
            span: None,
            counted: None,
        }
    }
}

impl<'m, 's, K: Behaviour, S: Senses> Query<'m, 's, K, S> {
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

    /// The index, if it has been built and holds only the living.
    #[inline(always)]
    fn built(&mut self, index: &Index<K, K::Globals>) -> Option<(&mut Lazy, &mut Scratch)> {
        let is_usable = !K::COPIED && self.senses.uses_indexes(self.members.slots());
        let (_, directories, scratch) = self.senses.parts();
        Some((directories[K::KIND as usize].indexes.own.get_mut(index.number).filter(|_| is_usable)?, scratch))
    }

    /// The body holds of just those in the window, apart from `except`. If the index can count them, there is no search.
    #[inline(always)]
    pub fn counting(
        mut self,
        index: &Index<K, K::Globals>,
        except: Id,
        window: impl FnOnce() -> Fallible<Window>,
    ) -> Self {
        let (population, except) = (self.members.slots(), if except.kind == K::KIND { except.slot } else { u32::MAX });
        if let Some((lazy, scratch)) = self.built(index)
            && let Ok(window) = window()
            && let Some(count) = lazy.count(index.structure, population, &window, except)
        {
            scratch.work += FEW as u64;
            self.counted = Some(count);
        }
        self
    }

    /// Only those with this key in a hash index can change the result. Once it is built, there is no search.
    #[inline(always)]
    pub fn keyed(mut self, index: &Index<K, K::Globals>, key: impl FnOnce() -> Fallible<u64>) -> Self {
        let population = self.members.slots();
        if let Some((lazy, scratch)) = self.built(index)
            && let Ok(key) = key()
        {
            match lazy.find(index.structure, population, key) {
                Some(Found::Only(slot)) => self.span = Some(slot..slot + 1),
                Some(Found::LastFirst([])) => self.span = Some(0..0),
                Some(Found::LastFirst(slots)) => {
                    let mut list = scratch.list();
                    slots.clone_into(&mut list);
                    self.found = Some(list);
                }
                None => {}
            }
        }
        self
    }

    /// The order can show, so it must be that of creation.
    #[inline(always)]
    pub fn in_order(self) -> Self {
        Self { is_ordered: true, ..self }
    }

    /// Leaves out the components that `probe` does not find, which cannot change the result.
    #[inline(always)]
    pub fn search(mut self, mut probe: impl FnMut(&mut Finder<'_, Population<K>>) -> bool) -> Self {
        let (members, population) = (self.members, self.members.slots());
        let is_answered = self.counted.is_some() || self.span.is_some() || self.found.is_some();
        if is_answered || !self.senses.uses_indexes(population) {
            return self;
        }
        let (registry, directories, scratch) = self.senses.parts();
        let (indexes, most) = (&mut directories[K::KIND as usize].indexes, most_listed(population));
        let (mut found, mut budget) = (Candidates::within(scratch.list()), if self.probes.race { FEW } else { most });
        loop {
            found.restart(budget);
            if probe(&mut Finder { members, population, registry, indexes, found: &mut found }) {
                if self.probes.repeat {
                    found.deduplicate();
                }
                self.found = Some(found.slots);
                return self;
            } else if budget >= most {
                scratch.recycle(found.slots);
                return self;
            }
            budget = most.min(budget * 4);
        }
    }

    #[inline(always)]
    fn select(self) -> (Selection<'m, K>, &'s mut S) {
        let Self { members, senses, mut found, mut is_ordered, span, .. } = self;
        let (registry, _, scratch) = senses.parts();
        if let Some(span) = span {
            scratch.work += FEW as u64;
            return (Selection { members, slots: None, span }, senses);
        }
        match &mut found {
            // An index holds the spare of a `!` too.
            Some(slots) if K::COPIED => slots.retain(|&slot| registry.is_live(Id { kind: K::KIND, slot })),
            None if !registry.is_regular(K::KIND) => {
                found = Some(scratch.living(registry, K::KIND, std::mem::take(&mut is_ordered)));
            }
            _ => {}
        }
        if let Some(slots) = found.as_ref().filter(|_| members.slots() > CACHED) {
            // In a loop that only reads, the waits for memory overlap.
            slots.iter().take(AHEAD).for_each(|&slot| read_ahead::<K>(&members.attributes.read(slot)));
        }
        if let Some(slots) = found.as_mut().filter(|slots| is_ordered && slots.len() > 1) {
            scratch.sort_by_creation(registry, (K::KIND, members.slots()), slots);
        }
        let selection = Selection::new(members, found);
        scratch.work += (FEW + selection.len()) as u64;
        (selection, senses)
    }

    /// For a loop, after which comes [`Selection::finish`].
    #[inline(always)]
    pub fn list(self) -> Selection<'m, K> {
        self.select().0
    }

    #[inline(always)]
    pub fn exists(self, mut body: impl FnMut(Member<'m, K>, &mut S) -> Fallible<bool>) -> Fallible<bool> {
        if let Some(count) = self.counted {
            return Ok(count > 0);
        } else if self.span.is_none() && self.found.is_none() && !self.senses.parts().0.is_regular(K::KIND) {
            return self.exists_among_all(body);
        }
        let (mut exists, (selection, senses)) = (false, self.select());
        for member in selection.iter() {
            if body(member, senses)? {
                exists = true;
                break;
            }
        }
        selection.finish(senses);
        Ok(exists)
    }

    /// Makes no list of the living, since the first few may settle it.
    #[inline(never)]
    fn exists_among_all(self, mut body: impl FnMut(Member<'m, K>, &mut S) -> Fallible<bool>) -> Fallible<bool> {
        let mut last = None;
        while let Some(slot) = self.senses.parts().0.younger(K::KIND, last) {
            self.senses.parts().2.work += 1;
            if body(self.members.member(slot), self.senses)? {
                return Ok(true);
            }
            last = Some(slot);
        }
        Ok(false)
    }

    #[inline(always)]
    pub fn how_many(self) -> i64 {
        self.senses.parts().0.living(K::KIND).into()
    }

    #[inline(always)]
    pub fn forall(self, mut body: impl FnMut(Member<'m, K>, &mut S) -> Fallible<bool>) -> Fallible<bool> {
        Ok(!self.exists(|member, senses| Ok(!body(member, senses)?))?)
    }

    #[inline(always)]
    pub fn count(self, mut body: impl FnMut(Member<'m, K>, &mut S) -> Fallible<bool>) -> Fallible<i64> {
        if let Some(count) = self.counted {
            return Ok(count as i64);
        }
        let (mut count, (selection, senses)) = (0, self.select());
        for member in selection.iter() {
            count += i64::from(body(member, senses)?);
        }
        selection.finish(senses);
        Ok(count)
    }
}

impl<K: Behaviour> Selection<'_, K> {
    /// Leaves its memory to the next query.
    #[inline(always)]
    pub fn finish(self, senses: &mut impl Senses) {
        if let Some(slots) = self.slots {
            senses.parts().2.recycle(slots);
        }
    }
}
