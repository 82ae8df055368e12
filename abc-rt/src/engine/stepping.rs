//! A program with its core, and the loop that steps it.

use super::{
    Core, Detail, Error, Fallible, Id, Indexing, Program, Record, Settings, Time, Turn, lives, replication, timing,
};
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
        let mut core = Core::new(P::MODEL, settings);
        (core.is_timed, core.schedule.is_shuffled) = (P::TIMED, P::TIMED);
        if P::SORTS_RECEIVERS && core.indexing == Indexing::On {
            core.indexing = Indexing::Sorted;
        }
        let program = P::new(&mut core, &settings.params).map_err(|fault| Error::runtime(fault, &core, None))?;
        Ok(Self { program, core })
    }

    pub(crate) fn populate(&mut self, system: u32) -> Result<(), Error> {
        self.program.populate(&mut self.core, system).map_err(|fault| Error::runtime(fault, &self.core, None))
    }

    /// Call this once the system is built, and after each change from outside a step. It starts the clocks.
    #[inline(never)]
    pub fn catch_up(&mut self) -> Result<(), Error> {
        let Self { program, core } = self;
        lives::release(core);
        if P::TIMED {
            core.stall.restart(core.steps);
            timing::wind(program, core).map_err(|fault| Error::runtime(fault, core, None))?;
            // At the start it held every thread.
            core.clocks.unwound.shrink_to(64);
            timing::clear_out_if_due(program, core);
        }
        Ok(())
    }

    /// Takes up to `limit` steps, passing time where no output is enabled, and tells whether it took them all.
    #[inline(never)]
    pub fn run(&mut self, limit: u64) -> Result<bool, Error> {
        if P::TIMED && !self.core.clocks.unwound.is_empty() {
            self.catch_up()?;
        }
        let end = self.core.steps.saturating_add(limit);
        while self.core.steps < end {
            if P::TIMED
                && let Some(turns) = self.core.schedule.upcoming()
            {
                timing::read_ahead(&mut self.program, &turns);
            }
            let schedule = &mut self.core.schedule;
            let Some(turn) = (if P::TIMED { schedule.pop_shuffled() } else { schedule.pop() }) else {
                if P::TIMED && self.pass_time()? {
                    continue;
                }
                return Ok(false);
            };
            self.core.sender = turn;
            match self.take_turn(turn) {
                Ok(sent) => self.core.steps += u64::from(sent),
                Err(fault) => return Err(Error::in_step(fault, &mut self.core)),
            }
        }
        Ok(true)
    }

    /// Jumps to the next deadline, and tells whether there was one by the horizon. No output may be enabled.
    pub fn pass_time(&mut self) -> Result<bool, Error> {
        let Self { program, core } = self;
        Ok(P::TIMED && timing::pass_time(program, core).map_err(|fault| Error::runtime(fault, core, None))?)
    }

    /// Lets time pass as far as `time`, or to the next deadline if that is earlier. No output may be enabled.
    pub fn pass_time_to(&mut self, time: Time) -> Result<(), Error> {
        let horizon = std::mem::replace(&mut self.core.horizon, time);
        let passed = self.pass_time();
        self.core.horizon = horizon;
        if !passed? {
            self.core.move_time_to(time);
        }
        Ok(())
    }

    /// That of the running clock which is the first to fall due.
    pub fn next_deadline(&self) -> Option<Time> {
        if P::TIMED { timing::next_deadline(&self.program, &self.core) } else { None }
    }

    #[inline(always)]
    fn take_turn(&mut self, turn: Turn) -> Fallible<bool> {
        if P::CALLS_EXTERNS {
            self.core.suspect(turn.component);
        }
        if P::TIMED && self.core.steps >= self.core.stall.next_look {
            timing::look_for_stall(&self.program, &mut self.core, turn)?;
        }
        let sent = self.program.send(&mut self.core, turn)?;
        if sent && (P::REPLICATES || self.core.is_recording()) {
            self.settle()?;
        } else if P::TURNS_OVER {
            // Copies are the concern of `settle`.
            lives::settle_pending(&mut self.program, &mut self.core)?;
            lives::release(&mut self.core);
        }
        if P::TIMED {
            timing::wind(&mut self.program, &mut self.core)?;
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
        if P::TURNS_OVER {
            lives::settle_receivers(program, core)?;
        }
        let copied = P::REPLICATES && core.copies.any_acted();
        if copied {
            replication::admit(core);
        }
        if core.is_recording() {
            core.finish_record(&|id| values(program, id));
        }
        if copied {
            replication::renew(program, core)?;
        }
        // Only now, so that no scope is empty before its new spare is made.
        if P::TURNS_OVER {
            lives::release(core);
        }
        Ok(())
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

    /// Whether an output is enabled. Asking does not change the run.
    pub fn can_step(&self) -> bool {
        self.core.schedule.any(&|turn| self.can_send(turn))
    }

    /// Whether no output is enabled and no clock runs.
    pub fn is_quiescent(&self) -> bool {
        !self.can_step() && self.core.clocks.unwound.is_empty() && self.next_deadline().is_none()
    }
}

pub(super) fn values(program: &impl Program, id: Id) -> Vec<Option<Value>> {
    program.members(id.kind).map_or_else(Vec::new, |members| members.values(id.slot))
}
