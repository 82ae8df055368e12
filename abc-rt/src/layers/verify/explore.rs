//! A system that can be put into any saved state.

use super::pack::Opaques;
use super::{Reader, Shelf, Writer};
use crate::Error;
use crate::engine::{Core, Engine, Fallible, Id, Odometer, Place, Program, Running, Script, Site, Turn, known};
use std::ops::Range;

/// What generated code adds to a program for the search.
pub trait Searchable: Program + Clone {
    /// A use of `rand()`, whose values cannot be gone through.
    const RAND: Option<Site> = None;
    /// It takes `head` or `tail` of a set that can hold private names, so renaming must keep their order.
    const ORDERS_NAMES: bool = false;

    fn shelf(&mut self, kind: u32) -> Option<&mut dyn Shelf>;

    fn shelved(&self, kind: u32) -> Option<&dyn Shelf>;
}

/// A searchable system with its type erased, so that the search is compiled once.
pub trait Explore: Running + Send {
    fn fork(&self) -> Box<dyn Explore>;
    fn orders_names(&self) -> bool;
    fn turns(&self, turns: &mut Vec<Turn>);
    fn save(&self, id: Id, out: &mut Writer);
    fn reload(&mut self, id: Id, input: &mut Reader<'_>) -> Fallible<()>;
    fn load(&mut self, kind: u32, label: Option<u32>, input: &mut Reader<'_>) -> Fallible<Id>;
    fn remove(&mut self, id: Id);
}

impl<P: Searchable> Explore for Engine<P> {
    fn fork(&self) -> Box<dyn Explore> {
        Box::new(Self { program: self.program.clone(), core: self.core.clone() })
    }

    fn orders_names(&self) -> bool {
        P::ORDERS_NAMES
    }

    fn turns(&self, turns: &mut Vec<Turn>) {
        turns.clear();
        let kinds = 0..P::MODEL.kinds.len() as u32;
        kinds.filter_map(|kind| self.program.shelved(kind)).for_each(|shelf| shelf.turns(turns));
    }

    fn save(&self, id: Id, out: &mut Writer) {
        self.program.shelved(id.kind).into_iter().for_each(|shelf| shelf.save(id.slot, out));
    }

    fn reload(&mut self, id: Id, input: &mut Reader<'_>) -> Fallible<()> {
        known(self.program.shelf(id.kind))?.reload(&mut self.core, id.slot, input)
    }

    fn load(&mut self, kind: u32, label: Option<u32>, input: &mut Reader<'_>) -> Fallible<Id> {
        known(self.program.shelf(kind))?.load(&mut self.core, label, input)
    }

    fn remove(&mut self, id: Id) {
        self.program.remove(&mut self.core, id);
    }
}

impl Core {
    /// Prepares a step of the search.
    pub(super) fn offer_only(&mut self, turn: Turn) {
        self.schedule.force(turn, true);
        self.record.iter_mut().for_each(|record| record.parties.clear());
    }

    pub(super) fn odometer(&mut self) -> Option<&mut Odometer> {
        if let Some(Script::Every(odometer)) = self.schedule.script.as_deref_mut() { Some(odometer) } else { None }
    }
}

/// A state is the components outside every copy, each in its fixed position, then the copies, then
/// where the private names end.
pub struct Explorer {
    pub system: Box<dyn Explore>,
    fixed: Vec<Id>,
    /// There is no `!` and no `new`, so a component's bytes depend on nothing else.
    plain: bool,
    /// Where each fixed component's bytes are, in the state that was loaded last.
    pieces: Vec<Range<usize>>,
    touched: Vec<usize>,
    out: Writer,
    opaques: Opaques,
}

impl Explorer {
    /// `system` has taken no step.
    pub(super) fn new(mut system: Box<dyn Explore>, opaques: Opaques) -> Self {
        let (mut fixed, core) = (system.components(), system.core_mut());
        fixed.sort();
        let copies = core.copies.numbers();
        let outermost = copies.iter().map(|&copy| core.copies.origin(copy)).filter(|origin| origin.copy == 0);
        outermost
            .chain(fixed.iter().map(|&id| core.registry.entry(id).place))
            .for_each(|place| core.scopes.pin(place.scope));
        let (plain, out) = (copies.is_empty() && core.model.fresh.is_empty(), Writer::new(core.model, opaques.clone()));
        Self { system, fixed, plain, pieces: Vec::new(), touched: Vec::new(), out, opaques }
    }

    pub(super) fn fork(&self) -> Self {
        let out = Writer::new(self.system.core().model, self.opaques.clone());
        Self {
            system: self.system.fork(),
            fixed: self.fixed.clone(),
            plain: self.plain,
            pieces: Vec::new(),
            touched: Vec::new(),
            out,
            opaques: self.opaques.clone(),
        }
    }

    pub(super) fn save(&mut self) -> &[u8] {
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
    pub(super) fn outline(&mut self) -> Vec<u8> {
        self.out.fresh.clear();
        self.out.peeking = true;
        self.write();
        self.out.peeking = false;
        self.out.bytes.clone()
    }

    fn write(&mut self) {
        let (system, out) = (&*self.system, &mut self.out);
        out.bytes.clear();
        out.scopes.clear();
        out.copies.clear();
        self.fixed.iter().for_each(|&id| system.save(id, out));
        if self.plain {
            return;
        }
        let core: &Core = system.core();
        let copies = core.copies.numbers();
        out.unordered(copies.len(), &mut |out, at| {
            let members = core.copies.members(copies[at]);
            core.save_copy(copies[at], out);
            out.number(members.len() as u64);
            for &id in members {
                let entry = core.registry.entry(id);
                out.number(id.kind.into());
                out.number(entry.label.map_or(0, |label| u64::from(label) + 1));
                core.scopes.save_scope(entry.place.scope, out);
                system.save(id, out);
            }
        });
    }

    pub(super) fn load(&mut self, state: &[u8]) -> Result<(), Error> {
        self.read(state).map_err(|fault| Error::runtime(fault, self.system.core(), None))
    }

    fn read(&mut self, state: &[u8]) -> Fallible<()> {
        let system = &mut *self.system;
        let mut input = Reader::new(state, system.core().model, &self.opaques);
        self.pieces.clear();
        for &id in &self.fixed {
            let start = state.len() - input.bytes.len();
            system.reload(id, &mut input)?;
            self.pieces.push(start..state.len() - input.bytes.len());
        }
        if self.plain {
            return Ok(());
        }
        system.core_mut().copies.clear().into_iter().for_each(|id| system.remove(id));
        // Turns name slots, so each load of one state must put its copies into the same ones.
        system.core_mut().registry.sort_vacant();
        for _ in 0..input.number() {
            let copy = system.core_mut().load_copy(&mut input);
            for _ in 0..input.number() {
                let (kind, label, core) =
                    (input.number() as u32, (input.number() as u32).checked_sub(1), system.core_mut());
                core.place = Place { scope: core.scopes.load_scope(&mut input), copy };
                let (id, core) = (system.load(kind, label, &mut input)?, system.core_mut());
                if !core.copies.is_spare(copy) {
                    core.registry.bring_to_life(id);
                }
            }
        }
        let core = system.core_mut();
        core.place = Place::default();
        core.scopes.load_names(&mut input);
        Ok(())
    }

    /// The state after one step from `before`, which was loaded. Where the components are
    /// independent, only those that took part in the step are written again.
    pub(super) fn save_after_step(&mut self, before: &[u8]) -> &[u8] {
        if !self.plain {
            return self.save();
        }
        let parties = self.system.core().record.iter().flat_map(|record| &record.parties);
        self.touched.clear();
        self.touched.extend(parties.filter_map(|party| self.fixed.binary_search(&party.id).ok()));
        self.touched.sort_unstable();
        self.out.bytes.clear();
        let mut copied = 0;
        for &at in &self.touched {
            self.out.bytes.extend_from_slice(&before[copied..self.pieces[at].start]);
            self.system.save(self.fixed[at], &mut self.out);
            copied = self.pieces[at].end;
        }
        self.out.bytes.extend_from_slice(&before[copied..]);
        &self.out.bytes
    }

    /// Takes back the step that [`Self::save_after_step`] saved.
    pub(super) fn undo(&mut self, before: &[u8]) -> Result<(), Error> {
        if !self.plain {
            return self.load(before);
        }
        let model = self.system.core().model;
        let mut reload = |&at: &usize| {
            self.system.reload(self.fixed[at], &mut Reader::new(&before[self.pieces[at].start..], model, &self.opaques))
        };
        self.touched.iter().try_for_each(&mut reload).map_err(|fault| Error::runtime(fault, self.system.core(), None))
    }
}
