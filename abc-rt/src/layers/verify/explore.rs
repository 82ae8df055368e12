//! What the search needs of a program.

use super::{Reader, Shelf, Writer};
use crate::engine::{Core, Engine, Fallible, Id, Program, Running, Site, Turn, known};

/// What decides how a system can be searched.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// A draw of a float that is not only for delays, so that its values would have to be gone through.
    FloatDraw,
    /// An `after` or a `rate`.
    Clock,
    /// A `rate`, or a delay that rests on a drawn float.
    RandomDelay,
    /// A delay that rests on a drawn float, and is evaluated for only one value of that.
    DrawnDelay,
    Now,
}

/// A system or a kind, a form that it reaches, and the first such place.
pub type Forms = &'static [(u32, Form, Site)];

/// What generated code adds to a program for the search.
#[allow(unused_variables)]
pub trait Searchable: Program + Clone {
    const OF_SYSTEMS: Forms = &[];
    const OF_KINDS: Forms = &[];
    /// It can show the order of a set that holds private names, so renaming must keep that order.
    const ORDERS_NAMES: bool = false;
    /// A constant or the list of a `for` draws.
    const HAS_VARIANTS: bool = false;

    fn shelf(&mut self, kind: u32) -> Option<&mut dyn Shelf>;

    fn shelved(&self, kind: u32) -> Option<&dyn Shelf>;

    /// Writes the constants that draw.
    fn save_constants(&self, out: &mut Writer) -> Fallible<()> {
        Ok(())
    }
}

/// A searchable system with its type erased, so that the search is compiled once.
pub trait Explore: Running + Send + Sync {
    fn fork(&self) -> Box<dyn Explore>;
    fn orders_names(&self) -> bool;
    fn has_variants(&self) -> bool;
    fn save_constants(&self, out: &mut Writer) -> Fallible<()>;
    fn shelf(&self, kind: u32) -> Option<&dyn Shelf>;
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

    fn has_variants(&self) -> bool {
        P::HAS_VARIANTS
    }

    fn save_constants(&self, out: &mut Writer) -> Fallible<()> {
        self.program.save_constants(out)
    }

    fn shelf(&self, kind: u32) -> Option<&dyn Shelf> {
        self.program.shelved(kind)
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
        self.program.shelf(id.kind).into_iter().for_each(|shelf| shelf.remove(&mut self.core, id.slot));
    }
}

impl dyn Explore + '_ {
    /// Those of the kinds that were built, with their numbers.
    pub(super) fn shelves(&self) -> impl Iterator<Item = (u32, &dyn Shelf)> {
        (0..self.core().model.kinds.len() as u32).filter_map(|kind| Some((kind, self.shelf(kind)?)))
    }
}

impl Core {
    /// Prepares a step of the search.
    #[inline(always)]
    pub(super) fn offer_only(&mut self, turn: Turn) {
        self.schedule.force_alone(turn);
        if let Some(record) = &mut self.record {
            record.parties.clear();
            record.left.clear();
        }
    }
}
