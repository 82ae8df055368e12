//! A program with its core, and the loop that steps it.

use super::{Core, Detail, Error, Fallible, Id, Program, Record, Settings, Turn, replication};
use crate::Value;

pub struct Engine<P> {
    pub program: P,
    pub core: Core,
}

impl<P: Program> Engine<P> {
    pub fn new(settings: &Settings) -> Result<Self, Error> {
        let mut engine = Self::unpopulated(settings)?;
        engine.populate(settings.system)?;
        Ok(engine)
    }

    /// A system that has its constants, and no component yet.
    pub(crate) fn unpopulated(settings: &Settings) -> Result<Self, Error> {
        let core = Core::new(P::MODEL, settings);
        let program = P::new(&settings.params).map_err(|fault| Error::runtime(fault, &core, None))?;
        Ok(Self { program, core })
    }

    pub(crate) fn populate(&mut self, system: u32) -> Result<(), Error> {
        self.program.populate(&mut self.core, system).map_err(|fault| Error::runtime(fault, &self.core, None))
    }

    /// Takes up to `limit` steps, and tells whether it took them all.
    #[inline(never)]
    pub fn run(&mut self, limit: u64) -> Result<bool, Error> {
        let end = self.core.steps.saturating_add(limit);
        while self.core.steps < end {
            let Some(turn) = self.core.schedule.pop() else { return Ok(false) };
            self.core.sender = turn;
            match self.take_turn(turn) {
                Ok(sent) => self.core.steps += u64::from(sent),
                Err(fault) => return Err(Error::in_step(fault, &mut self.core)),
            }
        }
        Ok(true)
    }

    #[inline(always)]
    fn take_turn(&mut self, turn: Turn) -> Fallible<bool> {
        if P::CALLS_EXTERNS {
            self.core.suspect(turn.component);
        }
        let sent = self.program.send(&mut self.core, turn)?;
        if sent && (P::REPLICATES || self.core.is_recording()) {
            self.settle()?;
        }
        if P::CALLS_EXTERNS {
            self.core.suspect(Id::OUTSIDE);
        }
        Ok(sent)
    }

    /// Ends a step, or the delivery of a message from outside.
    #[inline(never)]
    pub(crate) fn settle(&mut self) -> Fallible<()> {
        let Self { program, core } = self;
        let sender = core.sender.component;
        if P::REPLICATES
            && let Some(members) = program.members(sender.kind)
            && core.registry.entry(sender).place.copy != 0
        {
            core.copies.acted(sender, members.is_finished(sender.slot));
        }
        let copied = P::REPLICATES && core.copies.any_acted();
        if copied {
            replication::admit(core);
        }
        if core.is_recording() {
            core.finish_record(&|id| values(program, id));
        }
        if copied { replication::renew(program, core) } else { Ok(()) }
    }

    /// Takes one step, if there is one, and reports it. After an error the record stays in the core.
    pub fn step(&mut self, detail: Detail) -> Result<Option<Record>, Error> {
        self.core.start_recording(detail);
        let stepped = self.run(1)?;
        Ok(self.core.take_record(stepped))
    }

    pub fn can_send(&self, turn: Turn) -> bool {
        self.program.members(turn.component.kind).is_some_and(|members| members.can_send(turn))
    }

    /// Whether no output is enabled. Asking does not change the run.
    pub fn is_quiescent(&self) -> bool {
        !self.core.schedule.any(&|turn| self.can_send(turn))
    }
}

pub(super) fn values(program: &impl Program, id: Id) -> Vec<Option<Value>> {
    program.members(id.kind).map_or_else(Vec::new, |members| members.values(id.slot))
}
