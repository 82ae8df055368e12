//! A compiled program, and the loop that steps it.

use super::{Core, Detail, Fallible, Id, Inspect, Model, Record, Settings, Turn, replication};
use crate::{Error, Value};

/// What replication needs of a program.
pub trait Machine {
    /// Builds one copy of the body of a `!`.
    fn instantiate(&mut self, core: &mut Core, site: u32, variables: &[Value]) -> Fallible<()>;

    fn remove(&mut self, core: &mut Core, id: Id);
}

/// The components for which a property's outer `forall`s fail, innermost first.
pub type Witness = Vec<(&'static str, Id)>;

/// The components of a running system, and the code that steps them.
pub trait Program: Machine + Sized + Send + Sync + 'static {
    const MODEL: &'static Model;
    /// It has a `!`.
    const REPLICATES: bool;

    type Globals;

    fn new(params: &[Option<Value>]) -> Fallible<Self>;

    /// Adds the components of a `system`.
    fn populate(&mut self, core: &mut Core, system: u32) -> Fallible<()>;

    /// Adds an instance of a named kind. `fields` have the types that the model lists.
    fn add_record(&mut self, core: &mut Core, kind: u32, fields: &[Option<Value>]) -> Fallible<()>;

    /// Lets a thread make one output, with all its deliveries. Tells whether it had one to make.
    fn send(&mut self, core: &mut Core, turn: Turn) -> Fallible<bool>;

    /// Whether a property's condition holds in the present state.
    fn holds(&self, core: &Core, property: u32, witness: &mut Witness) -> Fallible<bool>;

    fn globals(&self) -> &Self::Globals;

    fn inspect(&self, kind: u32) -> &dyn Inspect<Self::Globals>;
}

pub struct Engine<P> {
    pub program: P,
    pub core: Core,
}

impl<P: Program> Engine<P> {
    pub fn new(settings: &Settings) -> Result<Self, Error> {
        let mut core = Core::new(P::MODEL, settings);
        let built = P::new(&settings.params).and_then(|mut program| {
            program.populate(&mut core, settings.system)?;
            Ok(program)
        });
        match built {
            Ok(program) => Ok(Self { program, core }),
            Err(fault) => Err(Error::runtime(fault, &core, None)),
        }
    }

    /// Takes up to `limit` steps, and tells whether it took them all.
    #[inline(never)]
    pub fn run(&mut self, limit: u64) -> Result<bool, Error> {
        let end = self.core.steps.saturating_add(limit);
        while self.core.steps < end {
            let Some(turn) = self.core.schedule.pop() else { return Ok(false) };
            match self.take_turn(turn) {
                Ok(sent) => self.core.steps += u64::from(sent),
                Err(fault) => {
                    self.core.record.iter_mut().for_each(|record| record.failed = Some(turn));
                    return Err(Error::runtime(fault.of(turn.component), &self.core, Some(self.core.steps + 1)));
                }
            }
        }
        Ok(true)
    }

    #[inline(always)]
    fn take_turn(&mut self, turn: Turn) -> Fallible<bool> {
        let sent = self.program.send(&mut self.core, turn)?;
        if sent && (P::REPLICATES || self.core.is_recording()) {
            self.settle()?;
        }
        Ok(sent)
    }

    /// Ends a step, or the delivery of a message from the host.
    pub(crate) fn settle(&mut self) -> Fallible<()> {
        let Self { program, core } = self;
        let copied = P::REPLICATES && core.copies.any_acted();
        if copied {
            replication::admit(core);
        }
        if core.is_recording() {
            core.finish_record(&|id| program.inspect(id.kind).values(id.slot));
        }
        if copied { replication::renew(program, core) } else { Ok(()) }
    }

    /// Takes one step, if there is one, and reports it. After an error the record stays in the core.
    pub fn step(&mut self, detail: Detail) -> Result<Option<Record>, Error> {
        self.core.start_recording(detail);
        let stepped = self.run(1)?;
        Ok(self.core.record.take().filter(|_| stepped).map(|record| *record))
    }

    pub fn can_send(&self, turn: Turn) -> bool {
        let kind = turn.component.kind;
        (kind as usize) < P::MODEL.kinds.len() && self.program.inspect(kind).can_send(self.program.globals(), turn)
    }

    /// Whether no output is enabled. Asking does not change the run.
    pub fn is_quiescent(&self) -> bool {
        !self.core.schedule.waiting().any(|turn| self.can_send(turn))
    }

    /// Removes a component for the host. If that leaves its copy with no action, the copy goes too.
    pub(crate) fn remove(&mut self, id: Id, finished: bool) -> Fallible<()> {
        let copy = self.core.registry.entry(id).place.copy;
        self.program.remove(&mut self.core, id);
        if copy != 0 {
            self.core.copies.leave(copy, id, finished);
        }
        replication::renew(&mut self.program, &mut self.core)
    }
}
