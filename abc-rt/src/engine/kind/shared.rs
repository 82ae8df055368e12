//! The common interface through which a message reaches kinds that it has no code of its own for.
//!
//! Code for each pair of an output and a kind would be quadratic, so past a budget outputs use this, and
//! a host always does. It asks the same indexes in the same order, so the run is the same either way.

use super::{Addressing, Attribute, Attributes, Candidate, Filed, Finder, Population, Receive};
use crate::engine::{Core, Fallible, Fit, Probes, ROOT};
use crate::{Data, Value};
use std::ops::Range;

/// A message of any shape.
pub struct Parcel {
    pub values: Vec<Value>,
    /// The sender's attributes that some receiver reads, by name.
    pub sender: Vec<(&'static str, Option<Value>)>,
    /// The groups of inputs that can take it, in order.
    pub inlets: &'static [u32],
}

impl Parcel {
    pub fn reaches(&self, inlet: u32) -> bool {
        self.inlets.binary_search(&inlet).is_ok()
    }

    /// The value at `position`, if there is one and it is a `T`.
    pub fn get<T: Data>(&self, position: usize) -> Option<T> {
        T::from_value(self.values.get(position)?, Fit::Exact)
    }

    pub fn sender(&self, attribute: &str) -> Option<&Value> {
        self.sender.iter().find(|(name, _)| *name == attribute)?.1.as_ref()
    }
}

/// One of a kind's searches for the components that wait for a message.
#[derive(Clone, Copy)]
pub struct Listening {
    pub number: u32,
    pub race: bool,
    pub repeat: bool,
}

/// How a kind hears the messages that reach just these of its inlets.
pub struct Hearing {
    inlets: &'static [u32],
    /// The attributes that are updated before one of those inputs.
    pending: &'static [u32],
    /// The search, if any, when the predicate has few candidates and when it may have many.
    listening: [Option<Listening>; 2],
}

impl Hearing {
    pub const fn of(inlets: &'static [u32]) -> Self {
        Self { inlets, pending: &[], listening: [None; 2] }
    }

    pub const fn pending(self, pending: &'static [u32]) -> Self {
        Self { pending, ..self }
    }

    pub const fn among_few(self, listening: Listening) -> Self {
        Self { listening: [Some(listening), self.listening[1]], ..self }
    }

    pub const fn among_many(self, listening: Listening) -> Self {
        Self { listening: [self.listening[0], Some(listening)], ..self }
    }
}

/// What generated code implements for a kind that takes parcels.
#[allow(unused_variables)]
pub trait Shared: Receive<Parcel> {
    /// The numbers of its [`Attribute`]s.
    const ATTRIBUTES: &'static [u32] = &[];
    /// Some `@one` reaches it with a parcel.
    const HEARS_ONE: bool = false;
    /// Those with more inlets come first, so the first that a message reaches wholly is the right one.
    const HEARINGS: &'static [Hearing];

    /// Makes the search with this number.
    fn find_listening(
        number: u32,
        globals: &Self::Globals,
        message: &Parcel,
        finder: &mut Finder<'_, Population<Self>>,
    ) -> bool {
        false
    }
}

type Predicate<'a> = &'a dyn Fn(Candidate<'_, dyn Attributes>) -> Fallible<bool>;
type Probe<'a, G> = &'a mut dyn FnMut(&mut Finder<'_, dyn Recipients<G>>) -> bool;

/// The population of a [`Shared`] kind. `G` is the program's constants.
pub trait Recipients<G>: Filed<G> + 'static {
    /// The number of slots, the kind's attributes, and its hearings.
    fn describe(&self) -> (usize, &'static [u32], &'static [Hearing]);
    /// Whether outputs reach it this way, and not only a host.
    fn is_shared(&self) -> bool;
    fn find_listening(&self, number: u32, message: &Parcel, finder: &mut Finder<'_, dyn Recipients<G>>) -> bool;
    /// With no predicate, keeps all that the message reaches.
    fn keep(&self, core: &mut Core, message: &Parcel, predicate: Option<Predicate<'_>>) -> Fallible<()>;
    fn keep_takers(&self, core: &mut Core, message: &Parcel) -> Fallible<()>;
    fn deliver(&mut self, core: &mut Core, message: &Parcel) -> Fallible<()>;
}

impl<K: Shared> Population<K> {
    #[inline(always)]
    pub(crate) fn keep_for(
        &self,
        core: &mut Core,
        message: &Parcel,
        predicate: &dyn Fn(Candidate<'_, K>) -> Fallible<bool>,
    ) -> Fallible<()> {
        if K::TENTATIVE { self.address(core).offer(message, predicate) } else { self.address(core).keep(predicate) }
    }
}

impl<K: Shared> Recipients<K::Globals> for Population<K> {
    fn describe(&self) -> (usize, &'static [u32], &'static [Hearing]) {
        (self.slots(), K::ATTRIBUTES, K::HEARINGS)
    }

    fn is_shared(&self) -> bool {
        K::SHARED.is_some()
    }

    fn find_listening(
        &self,
        number: u32,
        message: &Parcel,
        finder: &mut Finder<'_, dyn Recipients<K::Globals>>,
    ) -> bool {
        let Finder { population, registry, .. } = *finder;
        let finder = &mut Finder { members: self, population, registry, indexes: finder.indexes, found: finder.found };
        K::find_listening(number, &self.globals, message, finder)
    }

    fn keep(&self, core: &mut Core, message: &Parcel, predicate: Option<Predicate<'_>>) -> Fallible<()> {
        if predicate.is_none() && !K::TENTATIVE && core.reach.scope() == ROOT {
            return Ok(());
        }
        self.keep_for(core, message, &|Candidate { attributes, scopes, scope }| match predicate.zip(K::SHARED) {
            Some((predicate, sharing)) => {
                predicate(Candidate { attributes: (sharing.view)(attributes), scopes, scope })
            }
            None => Ok(true),
        })
    }

    fn keep_takers(&self, core: &mut Core, message: &Parcel) -> Fallible<()> {
        if K::HEARS_ONE { Population::keep_takers(self, core, message) } else { Ok(()) }
    }

    fn deliver(&mut self, core: &mut Core, message: &Parcel) -> Fallible<()> {
        Population::deliver(self, core, message)
    }
}

/// A program with [`Shared`] kinds.
pub trait Sharer {
    type Globals: 'static;

    fn recipients(&self, kind: u32) -> Option<&dyn Recipients<Self::Globals>>;
    fn recipients_mut(&mut self, kind: u32) -> Option<&mut dyn Recipients<Self::Globals>>;
}

/// A kind that a parcel reaches, to be addressed like any other through [`Addressing`].
#[must_use]
pub struct Reached<'a, G: 'static> {
    addressing: Addressing<'a, dyn Recipients<G>>,
    message: &'a Parcel,
    attributes: &'static [u32],
    hearing: &'static Hearing,
    is_crowded: bool,
}

impl<'a, G> Reached<'a, G> {
    pub(crate) fn new(
        members: &'a dyn Recipients<G>,
        kind: u32,
        core: &'a mut Core,
        message: &'a Parcel,
    ) -> Option<Self> {
        let (population, attributes, hearings) = members.describe();
        let hearing = hearings.iter().find(|hearing| hearing.inlets.iter().all(|&inlet| message.reaches(inlet)))?;
        let (scope, probes) = (core.reach.scope(), Probes::default());
        let trial = core.lots.trial;
        let addressing = Addressing { members, core, kind, population, scope, probes, probed: false, trial };
        Some(Self { addressing, message, attributes, hearing, is_crowded: true })
    }

    pub fn has<T>(&self, attribute: Attribute<T>) -> bool {
        self.attributes.contains(&attribute.0)
    }

    /// Whether an update before one of the inputs changes the attribute.
    pub fn updates<T>(&self, attribute: Attribute<T>) -> bool {
        self.hearing.pending.contains(&attribute.0)
    }

    pub fn racing(self) -> Self {
        Self { addressing: self.addressing.racing(), ..self }
    }

    pub fn repeating(self) -> Self {
        Self { addressing: self.addressing.repeating(), ..self }
    }

    /// The predicate asks for one int, so it has few candidates.
    pub fn narrowly(self) -> Self {
        Self { is_crowded: false, ..self }
    }

    /// Finds the candidates by what the kind's inputs wait for, or else by a scan.
    pub fn scan(self) -> Self {
        self.find(None)
    }

    /// Finds them by `probe`, or by what the inputs wait for if that is quicker.
    pub fn search(self, probe: Probe<'_, G>) -> Self {
        self.find(Some(probe))
    }

    #[inline(never)]
    fn find(self, mut probe: Option<Probe<'_, G>>) -> Self {
        let (listening, message) = (self.hearing.listening[usize::from(self.is_crowded)], self.message);
        let mut addressing = self.addressing;
        if let Some(Listening { race, repeat, .. }) = listening {
            addressing.probes.race |= race || probe.is_some();
            addressing.probes.repeat |= repeat;
        } else if probe.is_none() {
            return Self { addressing: addressing.scan(), ..self };
        }
        let members = addressing.members;
        let addressing = addressing.search(|finder| {
            probe.as_mut().is_some_and(|probe| finder.attempt(probe))
                || listening.is_some_and(|listening| members.find_listening(listening.number, message, finder))
        });
        Self { addressing, ..self }
    }

    #[inline(never)]
    pub fn among(self, near: Probe<'_, G>) -> Self {
        Self { addressing: self.addressing.among(near), ..self }
    }

    pub fn narrowed(self) -> Self {
        Self { addressing: self.addressing.narrowed(), ..self }
    }

    pub fn keep(self, predicate: Predicate<'_>) -> Fallible<()> {
        self.addressing.members.keep(self.addressing.core, self.message, Some(predicate))
    }

    pub fn keep_all(self) -> Fallible<()> {
        self.addressing.members.keep(self.addressing.core, self.message, None)
    }

    /// Makes one component the only candidate.
    pub(crate) fn only(self, slot: u32) {
        self.addressing.core.directories[self.addressing.kind as usize].only(&[slot]);
    }
}

/// Calls `address` for each of the `kinds` that the message reaches.
#[inline(never)]
pub fn address_each<W: Sharer>(
    world: &W,
    core: &mut Core,
    message: &Parcel,
    kinds: Range<u32>,
    address: &dyn Fn(Reached<'_, W::Globals>) -> Fallible<()>,
) -> Fallible<()> {
    for (kind, members) in kinds.filter_map(|kind| Some((kind, world.recipients(kind)?))) {
        core.directories[kind as usize].only(&[]);
        if members.is_shared() {
            Reached::new(members, kind, core, message).map_or(Ok(()), address)?;
        }
    }
    Ok(())
}

/// For `@one`: keeps those of the addressed that can take the message.
#[inline(never)]
pub fn keep_takers_of_each<W: Sharer>(world: &W, core: &mut Core, message: &Parcel, kinds: Range<u32>) -> Fallible<()> {
    kinds.filter_map(|kind| world.recipients(kind)).try_for_each(|members| members.keep_takers(core, message))
}

/// Delivers the message to those of the `kinds` that were addressed.
#[inline(never)]
pub fn deliver_each<W: Sharer>(world: &mut W, core: &mut Core, message: &Parcel, kinds: Range<u32>) -> Fallible<()> {
    for kind in kinds {
        let directory = &core.directories[kind as usize];
        let addressed = directory.everyone || !directory.found.slots.is_empty();
        if let Some(members) = world.recipients_mut(kind).filter(|_| addressed) {
            members.deliver(core, message)?;
        }
    }
    Ok(())
}
