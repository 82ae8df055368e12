//! A running system with its type erased. All else in the command line is then compiled once, with
//! the runtime, and not again for each program.

use crate::engine::{Core, Detail, Engine, Id, Program, Record, Settings, Wait, Witness};
use crate::{Error, Value};

pub type Start = fn(&Settings) -> Result<Box<dyn Running>, Error>;

pub fn start<P: Program>(settings: &Settings) -> Result<Box<dyn Running>, Error> {
    Ok(Box::new(Engine::<P>::new(settings)?))
}

pub trait Running {
    fn core(&self) -> &Core;
    fn add_record(&mut self, kind: u32, fields: &[Option<Value>]) -> Result<(), Error>;
    fn run(&mut self, limit: u64) -> Result<bool, Error>;
    fn step(&mut self, detail: Detail) -> Result<Option<Record>, Error>;
    fn is_quiescent(&self) -> bool;
    fn holds(&self, property: u32, witness: &mut Witness) -> Result<bool, Error>;
    fn values(&self, id: Id) -> Vec<Option<Value>>;
    fn waits(&self, id: Id) -> Vec<Wait>;
}

impl dyn Running + '_ {
    /// Every component, in creation order.
    pub fn components(&self) -> Vec<Id> {
        self.core().registry.in_creation_order(0..self.core().model.kinds.len() as u32)
    }
}

impl<P: Program> Running for Engine<P> {
    fn core(&self) -> &Core {
        &self.core
    }

    fn add_record(&mut self, kind: u32, fields: &[Option<Value>]) -> Result<(), Error> {
        self.program.add_record(&mut self.core, kind, fields).map_err(|fault| Error::runtime(fault, &self.core, None))
    }

    fn run(&mut self, limit: u64) -> Result<bool, Error> {
        Engine::run(self, limit)
    }

    fn step(&mut self, detail: Detail) -> Result<Option<Record>, Error> {
        Engine::step(self, detail)
    }

    fn is_quiescent(&self) -> bool {
        Engine::is_quiescent(self)
    }

    fn holds(&self, property: u32, witness: &mut Witness) -> Result<bool, Error> {
        self.program.holds(&self.core, property, witness).map_err(|fault| Error::runtime(fault, &self.core, None))
    }

    fn values(&self, id: Id) -> Vec<Option<Value>> {
        self.program.inspect(id.kind).values(id.slot)
    }

    fn waits(&self, id: Id) -> Vec<Wait> {
        self.program.inspect(id.kind).waits(self.program.globals(), id.slot)
    }
}
