//! Evaluating a property or a measure: quantifiers over a kind, with indexes, and with counts kept from step to step.

use super::member::{Member, Selection};
use super::query::Onlooker;
use super::tallies::{Outcome, Reader, Tallies};
use super::{Behaviour, Finder, Population};
use crate::engine::directory::Ground;
use crate::engine::{Candidates, Entries, Filing, Index, Store};
use crate::engine::{Core, Directory, Fallible, Id, Indexing, Probes, ROOT, Registry};
use std::cell::{Cell, RefCell};

/// The components for which a property's outer `forall`s fail, innermost first.
pub type Witness = Vec<(&'static str, Id)>;

/// Below this many components, a scan is quicker than building an index or keeping counts.
const WORTH_INDEXING: usize = 32;

/// One evaluation of one property or measure.
pub struct Check<'a> {
    core: &'a Core,
    witness: RefCell<&'a mut Witness>,
    tallies: Option<RefCell<&'a mut Tallies>>,
    /// The outcome that is being found, if it will be kept.
    reader: Cell<Option<Reader>>,
    /// By kind. These indexes last for the one evaluation, which cannot change the system.
    directories: RefCell<Vec<Directory>>,
    onlooker: RefCell<Option<Onlooker<'a>>>,
}

impl<'a> Check<'a> {
    #[inline]
    pub(crate) fn new(core: &'a Core, witness: &'a mut Witness, tallies: Option<&'a mut Tallies>) -> Self {
        Self {
            core,
            witness: witness.into(),
            tallies: tallies.map(RefCell::new),
            reader: Cell::default(),
            directories: RefCell::default(),
            onlooker: RefCell::default(),
        }
    }

    pub fn now(&self) -> f64 {
        self.core.now()
    }

    /// Calls a function that queries.
    pub fn sensing<T>(&self, call: impl FnOnce(&mut Onlooker<'a>) -> T) -> T {
        self.for_reader(Tallies::reads_all);
        call(self.onlooker.borrow_mut().get_or_insert_with(|| Onlooker::new(self.core)))
    }

    /// Lets `note` say what the outcome that is being found rests on.
    #[inline]
    fn for_reader<R>(&self, note: impl FnOnce(&mut Tallies, Reader) -> R) -> Option<R> {
        let reader = self.reader.get()?;
        Some(note(&mut self.tallies.as_ref()?.borrow_mut(), reader))
    }

    /// Evaluates the body for the components that are stale in a tally, and gives its counts.
    fn update(
        &self,
        number: u32,
        (kind, slots): (u32, usize),
        body: &dyn Fn(u32) -> Fallible<bool>,
    ) -> Option<[i64; 2]> {
        let tallies = self.tallies.as_ref()?;
        let (stale, outer, witnesses) =
            (tallies.borrow_mut().take_stale(number, kind, slots), self.reader.get(), self.witness.borrow().len());
        for slot in stale {
            self.reader.set(Some((number, slot)));
            tallies.borrow_mut().forget_reads((number, slot));
            let outcome = match self.core.registry.is_live(Id { kind, slot }).then(|| body(slot)) {
                None => Outcome::Gone,
                Some(Err(_)) => Outcome::Failed,
                Some(Ok(true)) => Outcome::True,
                Some(Ok(false)) => Outcome::False,
            };
            tallies.borrow_mut().set((number, slot), outcome);
        }
        self.reader.set(outer);
        // A failure is reported by the scan that follows.
        self.witness.borrow_mut().truncate(witnesses);
        tallies.borrow().counts(number)
    }

    /// Files the newcomers of a kind in the `indexes` that tallies keep, and makes stale the outcomes that asked for
    /// one of their keys.
    pub fn admit<K: Behaviour>(&self, members: &Population<K>, indexes: &[Index<K, K::Globals>]) {
        let Some(mut tallies) = self.tallies.as_ref().map(RefCell::borrow_mut) else { return };
        for slot in tallies.take_newcomers(K::KIND, indexes.len(), members.slots()) {
            let (member, mut keys) = (members.member(slot), Store::Keys(Vec::new()));
            for index in indexes {
                let file = |entries: &mut Entries<'_>| _ = (index.key)(&member, &members.globals, entries);
                file(&mut Entries::new(&mut keys, Filing::Insert, slot));
                if let Some(directory) = tallies.directories.get_mut(K::KIND as usize) {
                    directory.indexes.own(index.number).file(index.structure, (Filing::Insert, slot), file);
                }
            }
            keys.take_keys().into_iter().for_each(|key| tallies.appeared(K::KIND, key));
        }
    }

    /// The component with a label, if it is one of `members`.
    #[inline]
    pub fn labelled<'m, K: Behaviour>(&self, members: &'m Population<K>, label: u32) -> Option<Member<'m, K>> {
        let id = self.core.registry.labelled(label).filter(|id| id.kind == K::KIND)?;
        self.for_reader(|tallies, _| tallies.reads_labelled(id));
        Some(members.member(id.slot))
    }

    #[inline(always)]
    pub fn each<'m, K: Behaviour>(&'m self, members: &'m Population<K>) -> Domain<'a, 'm, K> {
        Domain {
            check: self,
            members,
            candidates: None,
            is_noted: false,
            is_ordered: false,
            tally: None,
            variable: None,
        }
    }
}

type Probe<'a, K> = &'a mut dyn FnMut(&mut Finder<'_, Population<K>>) -> bool;

/// The components that a quantifier goes through.
#[must_use]
pub struct Domain<'a, 'm, K: Behaviour> {
    check: &'m Check<'a>,
    members: &'m Population<K>,
    candidates: Option<Vec<u32>>,
    /// The outcome that is being found is known to rest on just these candidates.
    is_noted: bool,
    /// They come in order of creation, and otherwise in that of their slots.
    is_ordered: bool,
    tally: Option<u32>,
    variable: Option<&'static str>,
}

impl<'m, K: Behaviour> Domain<'_, 'm, K> {
    /// The body reads only its component and those [found by fixed keys](Self::by_fixed_keys), so it is the same
    /// until one of them takes part in a step.
    #[inline(always)]
    pub fn tallied(self, number: u32) -> Self {
        Self { tally: Some(number), ..self }
    }

    /// The component for which a `forall` fails is reported, under this name.
    #[inline(always)]
    pub fn called(self, variable: &'static str) -> Self {
        Self { variable: Some(variable), is_ordered: !K::COPIED, ..self }
    }

    #[inline(always)]
    pub fn in_order(self) -> Self {
        Self { is_ordered: true, ..self }
    }

    /// Asks the indexes in `directories`. Tells whether they answered.
    #[inline]
    fn ask(&mut self, directories: &mut Vec<Directory>, probe: Probe<'_, K>) -> bool {
        let (core, members, population) = (self.check.core, self.members, self.members.slots());
        directories.resize_with(core.model.kinds.len(), Directory::default);
        let (directory, registry) = (&mut directories[K::KIND as usize], &core.registry);
        let ground = Ground { kind: K::KIND, population, scope: ROOT, scopes: &core.scopes, indexing: Indexing::On };
        let probed = directory.search(ground, Probes { race: true, repeat: true }, |indexes, found| {
            probe(&mut Finder { members, population, registry, indexes, found })
        });
        self.candidates = probed.then(|| directory.found.slots.clone());
        probed
    }

    /// Leaves out the components that `probe` does not find, which cannot change the result.
    #[inline]
    pub fn search(mut self, mut probe: impl FnMut(&mut Finder<'_, Population<K>>) -> bool) -> Self {
        if self.members.slots() >= WORTH_INDEXING && self.candidates.is_none() {
            self.ask(&mut self.check.directories.borrow_mut(), &mut probe);
        }
        self
    }

    /// The same within a tallied quantifier, by attributes that never change. So the indexes are kept, and
    /// nobody but those that `probe` finds, and newcomers with the keys that it asks for, can come to matter.
    #[inline]
    pub fn by_fixed_keys(mut self, mut probe: impl FnMut(&mut Finder<'_, Population<K>>) -> bool) -> Self {
        self.check.for_reader(|tallies, reader| {
            self.ask(&mut tallies.directories, &mut probe);
            self.is_noted = self.candidates.as_ref().is_some_and(|slots| tallies.reads(reader, K::KIND, slots));
            if K::SPAWNED && self.is_noted {
                let (members, registry) = (self.members, &self.check.core.registry);
                self.is_noted = tallies.awaits(reader, K::KIND, |indexes| {
                    let found = &mut Candidates::default();
                    found.restart(usize::MAX);
                    probe(&mut Finder { members, population: members.slots(), registry, indexes, found })
                });
            }
        });
        self
    }

    /// For how many the body is false and true, if that is kept and it fails for none.
    #[inline(always)]
    fn counts(&self, body: &impl Fn(Member<'m, K>) -> Fallible<bool>) -> Option<[i64; 2]> {
        if !self.is_noted {
            self.check.for_reader(Tallies::reads_all);
        }
        // Copies come and go without taking part in a step.
        let number = self.tally.filter(|_| !K::COPIED && self.members.slots() >= WORTH_INDEXING)?;
        self.check.update(number, (K::KIND, self.members.slots()), &|slot| body(self.members.member(slot)))
    }

    #[inline(always)]
    fn selection(&mut self) -> Selection<'m, K> {
        let slots = living(&self.check.core.registry, K::KIND, self.candidates.take(), self.is_ordered);
        Selection::new(self.members, slots)
    }

    /// For a loop.
    #[inline]
    pub fn list(mut self) -> Selection<'m, K> {
        if !self.is_noted {
            self.check.for_reader(Tallies::reads_all);
        }
        self.selection()
    }

    /// The first slot for which `test` holds.
    #[inline(always)]
    fn find(&mut self, mut test: impl FnMut(Member<'m, K>) -> Fallible<bool>) -> Fallible<Option<u32>> {
        let (members, registry) = (self.members, &self.check.core.registry);
        let listed = self.candidates.take().and_then(|slots| living(registry, K::KIND, Some(slots), self.is_ordered));
        // The copies of a `!` have always been gone through by their slots, which decides who is reported.
        let (mut listed, mut slots, mut last) = (listed.map(Vec::into_iter), registry.live(K::KIND), None);
        loop {
            last = match &mut listed {
                Some(listed) => listed.next(),
                None if K::COPIED && !self.is_ordered => slots.next(),
                None => registry.younger(K::KIND, last),
            };
            if last.map_or(Ok(true), |slot| test(members.member(slot)))? {
                return Ok(last);
            }
        }
    }

    #[inline]
    pub fn forall(mut self, body: impl Fn(Member<'m, K>) -> Fallible<bool>) -> Fallible<bool> {
        if let Some([0, _]) = self.counts(&body) {
            return Ok(true);
        }
        let failing = self.find(|member| Ok(!body(member)?))?;
        if let Some((variable, slot)) = self.variable.zip(failing) {
            self.check.witness.borrow_mut().push((variable, Id { kind: K::KIND, slot }));
        }
        Ok(failing.is_none())
    }

    #[inline]
    pub fn exists(mut self, body: impl Fn(Member<'m, K>) -> Fallible<bool>) -> Fallible<bool> {
        match self.counts(&body) {
            Some([_, holding]) => Ok(holding > 0),
            None => Ok(self.find(body)?.is_some()),
        }
    }

    #[inline]
    pub fn count(mut self, body: impl Fn(Member<'m, K>) -> Fallible<bool>) -> Fallible<i64> {
        if let Some([_, holding]) = self.counts(&body) {
            return Ok(holding);
        }
        let mut count = 0;
        self.find(|member| body(member).map(|holds| count += i64::from(holds)).map(|()| false))?;
        Ok(count)
    }
}

/// Those of `candidates` that live. `None` stands for every slot.
fn living(registry: &Registry, kind: u32, candidates: Option<Vec<u32>>, is_ordered: bool) -> Option<Vec<u32>> {
    if registry.is_regular(kind) {
        return candidates;
    }
    let Some(mut slots) = candidates else { return Some(registry.oldest_first(kind).collect()) };
    slots.retain(|&slot| registry.is_live(Id { kind, slot }));
    if is_ordered {
        slots.sort_unstable_by_key(|&slot| registry.entry(Id { kind, slot }).order());
    }
    Some(slots)
}
