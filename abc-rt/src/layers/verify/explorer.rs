//! A system that can be put into any saved state, and taken from there to the next.

use super::order::Order;
use super::pack::Opaques;
use super::{Explore, Reader, Timing, Writer};
use crate::Error;
use crate::engine::{ClockId, Core, Fallible, Id, Place, Time, Turn};
use std::ops::Range;

/// A way out of a state. All but a step are *waits*, which add nothing to the length of a run.
#[derive(Clone, Copy)]
pub(super) enum Edge {
    Step(Turn),
    /// Time jumps to the next deadline, or to its limit.
    Jump,
    /// In an untimed search.
    Due(ClockId),
}

/// A state is its variant and its time, where those can differ; the *fixed* components, which are always there, each in
/// its position; the copies; the other components, which are *loose*; and where the private names end.
pub(super) struct Explorer {
    pub system: Box<dyn Explore>,
    /// See [`super::variants`].
    pub variant: Option<u32>,
    timing: Timing,
    fixed: Vec<Id>,
    loose_kinds: Vec<u32>,
    order: Order,
    /// All components are fixed and there is no `new`, so a component's bytes depend on no other's.
    plain: bool,
    /// Where each fixed component's bytes are, in the state that was loaded last.
    pieces: Vec<Range<usize>>,
    /// Only these fixed components have changed since then, if `is_patched`.
    touched: Vec<usize>,
    is_patched: bool,
    /// The clocks that have fallen due since the last edge began.
    pub fallen: Vec<ClockId>,
    out: Writer,
    opaques: Opaques,
}

impl Explorer {
    /// `system` has taken no step.
    pub fn new(mut system: Box<dyn Explore>, timing: Timing, opaques: Opaques) -> Result<Self, Error> {
        let loose_kinds = system.shelves().filter(|(_, shelf)| shelf.turns_over()).map(|(kind, _)| kind);
        let (loose_kinds, order) = (Vec::from_iter(loose_kinds), Order::new(&*system));
        let (mut fixed, core) = (system.components(), system.core_mut());
        fixed.retain(|id| loose_kinds.binary_search(&id.kind).is_err());
        fixed.sort();
        let copies = core.copies.numbers();
        let outermost = copies.iter().map(|&copy| core.copies.origin(copy)).filter(|origin| origin.copy == 0);
        outermost
            .chain(fixed.iter().map(|&id| core.registry.entry(id).place))
            .for_each(|place| core.scopes.pin(place.scope));
        core.horizon = timing.until.unwrap_or(Time::BEYOND);
        let mut explorer = Self {
            plain: copies.is_empty() && core.model.fresh.is_empty() && loose_kinds.is_empty(),
            out: Writer::new(core.model, opaques.clone()),
            system,
            variant: None,
            timing,
            fixed,
            loose_kinds,
            order,
            pieces: Vec::new(),
            touched: Vec::new(),
            is_patched: false,
            fallen: Vec::new(),
            opaques,
        };
        explorer.system.catch_up()?;
        explorer.hurry()?;
        Ok(explorer)
    }

    pub fn fork(&self) -> Self {
        Self {
            system: self.system.fork(),
            fixed: self.fixed.clone(),
            loose_kinds: self.loose_kinds.clone(),
            order: self.order.clone(),
            pieces: Vec::new(),
            touched: Vec::new(),
            fallen: Vec::new(),
            out: Writer::new(self.system.core().model, self.opaques.clone()),
            opaques: self.opaques.clone(),
            ..*self
        }
    }

    /// All that a state leaves out and that draws can change. Systems for which it is the same can load each other's
    /// states.
    pub fn frame(&mut self) -> Result<Vec<u8>, Error> {
        let (core, out) = (self.system.core(), &mut self.out);
        out.bytes.clear();
        self.system.save_constants(out).map_err(|fault| Error::runtime(fault, core, None))?;
        [self.plain.into(), self.fixed.len() as u64].into_iter().for_each(|number| out.number(number));
        self.fixed.iter().for_each(|&id| save_entry(core, id, out));
        core.scopes.save_pinned(out);
        Ok(out.bytes.clone())
    }
}

/// Moving on.
impl Explorer {
    /// Lists the waits, given the threads that can send.
    pub fn waits(&self, turns: &[Turn], edges: &mut Vec<Edge>) {
        let core = self.system.core();
        if self.timing.untimed {
            let mut clocks = Vec::new();
            self.system.shelves().for_each(|(_, shelf)| shelf.running_clocks(true, &mut clocks));
            edges.extend(clocks.into_iter().map(Edge::Due));
        } else if turns.is_empty() && core.time() < core.horizon && self.system.next_deadline().is_some() {
            edges.push(Edge::Jump);
        }
    }

    #[inline(always)]
    pub fn follow(&mut self, edge: Edge) -> Result<(), Error> {
        self.fallen.clear();
        self.is_patched = self.plain && matches!(edge, Edge::Step(_));
        match edge {
            Edge::Step(turn) => {
                self.system.core_mut().offer_only(turn);
                self.system.run(1)?
            }
            Edge::Jump => self.system.pass_time()?,
            Edge::Due(clock) => {
                self.fallen.push(clock);
                self.system.force_due(clock)?
            }
        };
        if self.timing.untimed { self.hurry() } else { Ok(()) }
    }

    /// In an untimed search, lets the clocks fall due that are not [awaited](super::Saved::awaited_clocks).
    #[inline(never)]
    fn hurry(&mut self) -> Result<(), Error> {
        let mut done = self.fallen.len();
        while self.timing.untimed {
            self.system.shelves().for_each(|(_, shelf)| shelf.running_clocks(false, &mut self.fallen));
            if done == self.fallen.len() {
                break;
            }
            self.fallen[done..].iter().try_for_each(|&clock| self.system.force_due(clock).map(drop))?;
            done = self.fallen.len();
        }
        Ok(())
    }

    /// The state after one edge from `before`, which was loaded. Where the components are independent, only those that
    /// took part in a step are written again.
    #[inline(always)]
    pub fn save_after_edge(&mut self, before: &[u8]) -> &[u8] {
        if !self.is_patched {
            return self.save();
        }
        let core = self.system.core();
        let parties = core.record.iter().flat_map(|record| &record.parties);
        self.touched.clear();
        self.touched.extend(parties.filter_map(|party| self.fixed.binary_search(&party.id).ok()));
        self.touched.sort_unstable();
        self.out.bytes.clear();
        self.out.now = core.time();
        let mut copied = 0;
        for &at in &self.touched {
            self.out.bytes.extend_from_slice(&before[copied..self.pieces[at].start]);
            self.system.save(self.fixed[at], &mut self.out);
            copied = self.pieces[at].end;
        }
        self.out.bytes.extend_from_slice(&before[copied..]);
        &self.out.bytes
    }

    /// Takes back the edge that [`Self::save_after_edge`] saved.
    #[inline(always)]
    pub fn undo(&mut self, before: &[u8]) -> Result<(), Error> {
        if !self.is_patched {
            return self.load(before);
        }
        let (model, now) = (self.system.core().model, self.out.now);
        let mut reload = |&at: &usize| {
            let mut input = Reader::new(&before[self.pieces[at].start..], model, &self.opaques);
            input.now = now;
            self.system.reload(self.fixed[at], &mut input)
        };
        let reloaded = self.touched.iter().try_for_each(&mut reload);
        self.end_loading(reloaded)
    }
}

/// Saving and loading.
impl Explorer {
    pub fn save(&mut self) -> &[u8] {
        self.out.fresh.clear();
        if self.system.orders_names() {
            self.write();
            self.out.fresh.sort();
        }
        self.write();
        if !self.plain {
            self.system.core().scopes.save_names(&mut self.out);
        }
        &self.out.bytes
    }

    /// Bytes that leave out which private name is which. They are the same for all states that are
    /// equal, where [`Self::save`] can differ if several copies or threads look alike.
    pub fn outline(&mut self) -> Vec<u8> {
        self.out.fresh.clear();
        self.out.peeking = true;
        self.write();
        self.out.peeking = false;
        self.out.bytes.clone()
    }

    fn loose(&self) -> Vec<Id> {
        let registry = &self.system.core().registry;
        let living = self.loose_kinds.iter().flat_map(|&kind| registry.live(kind).map(move |slot| Id { kind, slot }));
        living.filter(|&id| registry.entry(id).place.copy == 0).collect()
    }

    fn write(&mut self) {
        let loose = self.loose();
        let (system, core, out) = (&*self.system, self.system.core(), &mut self.out);
        out.bytes.clear();
        out.scopes.clear();
        out.copies.clear();
        out.now = core.time();
        self.variant.into_iter().for_each(|variant| out.number(variant.into()));
        if self.timing.until.is_some() {
            out.number(core.time().0);
        }
        self.fixed.iter().for_each(|&id| system.save(id, out));
        if self.plain {
            return;
        }
        self.order.rank(&core.registry);
        self.fixed.iter().for_each(|&id| self.order.save(&core.registry, id, out));
        let save_whole = |id: Id, out: &mut Writer| {
            save_entry(core, id, out);
            system.save(id, out);
            self.order.save(&core.registry, id, out);
        };
        let copies = core.copies.numbers();
        out.unordered(copies.len(), &mut |out, at| {
            let members = core.copies.members(copies[at]);
            core.save_copy(copies[at], out);
            out.number(members.len() as u64);
            members.iter().for_each(|&id| save_whole(id, out));
        });
        if !self.loose_kinds.is_empty() {
            out.unordered(loose.len(), &mut |out, at| save_whole(loose[at], out));
        }
    }

    pub fn load(&mut self, state: &[u8]) -> Result<(), Error> {
        let loaded = self.read(state);
        self.end_loading(loaded)
    }

    #[inline]
    fn end_loading(&mut self, loaded: Fallible<()>) -> Result<(), Error> {
        let core = self.system.core_mut();
        // The clocks were wound before they were saved.
        core.clocks.unwound.clear();
        loaded.map_err(|fault| Error::runtime(fault, core, None))
    }

    fn read(&mut self, state: &[u8]) -> Fallible<()> {
        let loose = self.loose();
        let system = &mut *self.system;
        let mut input = Reader::new(state, system.core().model, &self.opaques);
        if self.variant.is_some() {
            input.number();
        }
        let core = system.core_mut();
        core.schedule.clear();
        if core.is_timed() {
            input.now = self.timing.until.map_or(Time::ZERO, |_| Time(input.number()));
            core.schedule.now = input.now;
            core.clocks.calendar.clear(input.now);
        }
        self.pieces.clear();
        for &id in &self.fixed {
            let start = state.len() - input.bytes.len();
            system.reload(id, &mut input)?;
            self.pieces.push(start..state.len() - input.bytes.len());
        }
        if self.plain {
            return Ok(());
        }
        let core = system.core_mut();
        self.fixed.iter().for_each(|&id| self.order.load(&mut core.registry, id, &mut input));
        loose.iter().for_each(|&id| core.registry.restart_numbers(id.kind, core.registry.entry(id).label));
        core.copies.clear().into_iter().chain(loose).for_each(|id| system.remove(id));
        // Turns name slots, so each load of one state must put its components into the same ones.
        system.core_mut().registry.sort_vacant();
        for _ in 0..input.number() {
            let copy = system.core_mut().load_copy(&mut input);
            load_whole(system, copy, &self.order, &mut input)?;
        }
        if !self.loose_kinds.is_empty() {
            load_whole(system, 0, &self.order, &mut input)?;
        }
        let core = system.core_mut();
        core.place = Place::default();
        self.order.end_loading(&mut core.registry);
        core.record.iter_mut().for_each(|record| record.born.clear());
        core.scopes.load_names(&mut input);
        Ok(())
    }
}

fn save_entry(core: &Core, id: Id, out: &mut Writer) {
    let entry = core.registry.entry(id);
    out.number(id.kind.into());
    out.number(entry.label.map_or(0, |label| u64::from(label) + 1));
    core.scopes.save_scope(entry.place.scope, out);
}

/// Loads the members of `copy`, or for 0 the loose components.
fn load_whole(system: &mut dyn Explore, copy: u32, order: &Order, input: &mut Reader<'_>) -> Fallible<()> {
    for _ in 0..input.number() {
        let (kind, label, core) = (input.number() as u32, (input.number() as u32).checked_sub(1), system.core_mut());
        core.place = Place { scope: core.scopes.load_scope(input), copy };
        let (id, core) = (system.load(kind, label, input)?, system.core_mut());
        if copy != 0 && !core.copies.is_spare(copy) {
            core.registry.bring_to_life(id);
        }
        order.load(&mut core.registry, id, input);
    }
    Ok(())
}
