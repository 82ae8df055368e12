//! Evaluating a property: quantifiers over a kind, with indexes, and with counts kept from step to step.

use super::{Behaviour, Finder, Population, Storage};
use crate::engine::directory::Ground;
use crate::engine::{Core, Directory, Fallible, Id, Indexing, Probes, ROOT};
use std::cell::RefCell;
use std::ops::Deref;

/// The components for which a property's outer `forall`s fail, innermost first.
pub type Witness = Vec<(&'static str, Id)>;

/// Below this many components, a scan is quicker than building an index or keeping counts.
const FEW: usize = 32;

/// For each quantifier whose body reads only its own component, what the body last gave for each.
#[derive(Default)]
pub struct Tallies(Vec<Tally>);

#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    False,
    True,
    Failed,
    Stale,
}

#[derive(Default)]
struct Tally {
    kind: u32,
    /// By slot.
    outcomes: Vec<Outcome>,
    /// By outcome.
    counts: [i64; 4],
    stale: Vec<u32>,
}

impl Tally {
    fn set(&mut self, slot: u32, outcome: Outcome) {
        self.counts[std::mem::replace(&mut self.outcomes[slot as usize], outcome) as usize] -= 1;
        self.counts[outcome as usize] += 1;
    }
}

impl Tallies {
    /// Must be called for each component that takes part in a step.
    pub fn changed(&mut self, Id { kind, slot }: Id) {
        for tally in self.0.iter_mut().filter(|tally| tally.kind == kind) {
            if tally.outcomes.get(slot as usize).is_some_and(|&outcome| outcome != Outcome::Stale) {
                tally.set(slot, Outcome::Stale);
                tally.stale.push(slot);
            }
        }
    }

    /// Evaluates the body for the changed components, and gives the counts.
    fn update(&mut self, number: usize, (kind, slots): (u32, usize), body: &dyn Fn(u32) -> Fallible<bool>) -> [i64; 4] {
        if self.0.len() <= number {
            self.0.resize_with(number + 1, Tally::default);
        }
        let tally = &mut self.0[number];
        tally.kind = kind;
        tally.stale.extend(tally.outcomes.len() as u32..slots as u32);
        tally.outcomes.resize(slots, Outcome::Stale);
        while let Some(slot) = tally.stale.pop() {
            tally.set(
                slot,
                body(slot).map_or(Outcome::Failed, |holds| if holds { Outcome::True } else { Outcome::False }),
            );
        }
        tally.counts
    }
}

/// One evaluation of one property.
pub struct Check<'a> {
    core: &'a Core,
    witness: RefCell<&'a mut Witness>,
    tallies: Option<RefCell<&'a mut Tallies>>,
    /// By kind. These indexes last for the one evaluation, which cannot change the system.
    directories: RefCell<Vec<Directory>>,
}

/// A component, in a property.
pub struct Member<'a, K: Behaviour> {
    slot: u32,
    attributes: <K::Storage as Storage<K>>::Ref<'a>,
}

impl<K: Behaviour> Deref for Member<'_, K> {
    type Target = K;

    #[inline(always)]
    fn deref(&self) -> &K {
        &self.attributes
    }
}

impl<K: Behaviour> PartialEq for Member<'_, K> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.slot == other.slot
    }
}

impl<K: Behaviour> Population<K> {
    #[inline(always)]
    fn member(&self, slot: u32) -> Member<'_, K> {
        Member { slot, attributes: self.attributes.read(slot) }
    }
}

impl<'a> Check<'a> {
    #[inline]
    pub(crate) fn new(core: &'a Core, witness: &'a mut Witness, tallies: Option<&'a mut Tallies>) -> Self {
        Self { core, witness: witness.into(), tallies: tallies.map(RefCell::new), directories: RefCell::default() }
    }

    /// The component with a label, if it is one of `members`.
    #[inline]
    pub fn labelled<'m, K: Behaviour>(&self, members: &'m Population<K>, label: u32) -> Option<Member<'m, K>> {
        self.core.registry.labelled(label).filter(|id| id.kind == K::KIND).map(|id| members.member(id.slot))
    }

    #[inline(always)]
    pub fn each<'m, K: Behaviour>(&'m self, members: &'m Population<K>) -> Domain<'a, 'm, K> {
        Domain { check: self, members, candidates: None, tally: None, variable: None }
    }
}

/// The components that a quantifier goes through, in the order of their slots.
#[must_use]
pub struct Domain<'a, 'm, K: Behaviour> {
    check: &'m Check<'a>,
    members: &'m Population<K>,
    candidates: Option<Vec<u32>>,
    tally: Option<usize>,
    variable: Option<&'static str>,
}

impl<'m, K: Behaviour> Domain<'_, 'm, K> {
    /// The body reads only its component, so it is the same until that takes part in a step.
    #[inline(always)]
    pub fn tallied(self, number: usize) -> Self {
        Self { tally: Some(number), ..self }
    }

    /// The component for which a `forall` fails is reported, under this name.
    #[inline(always)]
    pub fn called(self, variable: &'static str) -> Self {
        Self { variable: Some(variable), ..self }
    }

    /// Leaves out the components that `probe` does not find, which cannot change the result.
    #[inline]
    pub fn search(mut self, mut probe: impl FnMut(&mut Finder<'_, Population<K>>) -> bool) -> Self {
        let (Check { core, directories, .. }, members, population) = (self.check, self.members, self.members.slots());
        if population >= FEW {
            let mut directories = directories.borrow_mut();
            directories.resize_with(core.model.kinds.len(), Directory::default);
            let (directory, registry) = (&mut directories[K::KIND as usize], &core.registry);
            let ground =
                Ground { kind: K::KIND, population, scope: ROOT, scopes: &core.scopes, indexing: Indexing::On };
            let probed = directory.search(ground, Probes { race: true, repeat: true }, |indexes, found| {
                probe(&mut Finder { members, population, registry, indexes, found })
            });
            self.candidates = probed.then(|| directory.found.slots.clone());
        }
        self
    }

    /// For how many the body is false and true, if that is kept and it fails for none.
    #[inline(always)]
    fn counts(&self, body: &impl Fn(Member<'m, K>) -> Fallible<bool>) -> Option<[i64; 2]> {
        // Copies come and go without taking part in a step.
        let number = self.tally.filter(|_| !K::COPIED && self.members.slots() >= FEW)?;
        let mut tallies = self.check.tallies.as_ref()?.borrow_mut();
        let counts = tallies.update(number, (K::KIND, self.members.slots()), &|slot| body(self.members.member(slot)));
        (counts[Outcome::Failed as usize] == 0).then_some([counts[0], counts[1]])
    }

    /// The first slot for which `test` holds.
    #[inline(always)]
    fn find(&self, mut test: impl FnMut(Member<'m, K>) -> Fallible<bool>) -> Fallible<Option<u32>> {
        for at in 0..self.candidates.as_ref().map_or(self.members.slots(), Vec::len) {
            let slot = self.candidates.as_ref().map_or(at as u32, |slots| slots[at]);
            if self.check.core.registry.is_live(Id { kind: K::KIND, slot }) && test(self.members.member(slot))? {
                return Ok(Some(slot));
            }
        }
        Ok(None)
    }

    #[inline]
    pub fn forall(self, body: impl Fn(Member<'m, K>) -> Fallible<bool>) -> Fallible<bool> {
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
    pub fn exists(self, body: impl Fn(Member<'m, K>) -> Fallible<bool>) -> Fallible<bool> {
        match self.counts(&body) {
            Some([_, holding]) => Ok(holding > 0),
            None => Ok(self.find(body)?.is_some()),
        }
    }

    #[inline]
    pub fn count(self, body: impl Fn(Member<'m, K>) -> Fallible<bool>) -> Fallible<i64> {
        if let Some([_, holding]) = self.counts(&body) {
            return Ok(holding);
        }
        let mut count = 0;
        self.find(|member| body(member).map(|holds| count += i64::from(holds)).map(|()| false))?;
        Ok(count)
    }
}
