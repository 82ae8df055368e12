//! A running system with its type erased. The command line and the search are then compiled once,
//! with the runtime, and not again for each program.

use super::{
    Check, ClockId, Core, Detail, Ending, Engine, Error, Id, Members, Move, Program, Record, Script, Tallies, Time,
    Turn, Wait, Way, Witness, stepping,
};
use crate::Value;

pub trait Running {
    fn core(&self) -> &Core;
    fn core_mut(&mut self) -> &mut Core;
    fn can_send(&self, turn: Turn) -> bool;
    fn add_record(&mut self, kind: u32, fields: &[Option<Value>]) -> Result<(), Error>;
    fn run(&mut self, limit: u64) -> Result<bool, Error>;
    fn step(&mut self, detail: Detail) -> Result<Option<Record>, Error>;
    fn catch_up(&mut self) -> Result<(), Error>;
    fn pass_time(&mut self) -> Result<bool, Error>;
    fn pass_time_to(&mut self, time: Time) -> Result<(), Error>;
    /// Lets a clock of an untimed system fall due, and tells whether it was running.
    fn force_due(&mut self, clock: ClockId) -> Result<bool, Error>;
    fn next_deadline(&self) -> Option<Time>;
    fn can_step(&self) -> bool;
    fn is_quiescent(&self) -> bool;
    /// With `tallies`, only the components that they were told of are looked at again.
    fn check(&self, property: u32, witness: &mut Witness, tallies: Option<&mut Tallies>) -> Result<bool, Error>;
    /// The value of a measure in the present state, unless it is absent.
    fn measure(&self, number: u32) -> Result<Option<Value>, Error>;
    fn values(&self, id: Id) -> Vec<Option<Value>>;
    /// `None` for a kind that was left out of the build.
    fn members(&self, kind: u32) -> Option<&dyn Members>;

    fn waits(&self, id: Id) -> Vec<Wait> {
        self.members(id.kind).map_or_else(Vec::new, |members| members.waits(id.slot))
    }

    fn holds(&self, property: u32, witness: &mut Witness) -> Result<bool, Error> {
        self.check(property, witness, None)
    }

    /// Every component, in creation order.
    fn components(&self) -> Vec<Id> {
        self.core().registry.in_creation_order(0..self.core().model.kinds.len() as u32)
    }
}

impl dyn Running + '_ {
    /// The first run-time error in a property, in the present state.
    pub fn first_failing_property(&self) -> Option<Error> {
        (0..self.core().model.properties.len() as u32).find_map(|property| self.holds(property, &mut Vec::new()).err())
    }

    /// Waits for a given step, takes it and reports it, unless its sender cannot send.
    pub fn play(&mut self, step: &Move, detail: Detail) -> Result<Option<Record>, Error> {
        self.dictate(&step.ways, &step.draws);
        self.play_dictated(step, detail)
    }

    /// Sets the ways and the draws that come next. Some of the draws may be made as time passes.
    pub fn dictate(&mut self, ways: &[(Id, Way)], draws: &[i64]) {
        self.core_mut().schedule.script = Some(Script::given(ways, draws).into());
    }

    /// Like [`Self::play`], for a step whose choices were [dictated](Self::dictate) before some of the wait.
    pub fn play_dictated(&mut self, Move { due, ways, .. }: &Move, detail: Detail) -> Result<Option<Record>, Error> {
        if !self.force_all_due(due)? {
            return Ok(None);
        }
        let Some(&(component, way)) = ways.first() else { return Ok(None) };
        let turn = Turn { component, thread: way.thread };
        while !self.can_send(turn) {
            if self.core().is_untimed || self.can_step() || !self.pass_time()? {
                return Ok(None);
            }
        }
        self.core_mut().schedule.force(turn);
        self.step(detail)
    }

    /// Tells whether it could all happen.
    pub fn play_ending(&mut self, Ending { time, due, draws }: &Ending) -> Result<bool, Error> {
        self.dictate(&[], draws);
        while let Some(time) = time.filter(|&time| self.core().time() < time) {
            if self.can_step() {
                return Ok(false);
            }
            self.pass_time_to(time)?;
        }
        self.force_all_due(due)
    }

    /// Tells whether they were all running.
    pub fn force_all_due(&mut self, clocks: &[ClockId]) -> Result<bool, Error> {
        clocks.iter().try_fold(true, |so_far, &clock| Ok(so_far && self.force_due(clock)?))
    }
}

impl<P: Program> Running for Engine<P> {
    fn core(&self) -> &Core {
        &self.core
    }

    fn core_mut(&mut self) -> &mut Core {
        &mut self.core
    }

    fn can_send(&self, turn: Turn) -> bool {
        Engine::can_send(self, turn)
    }

    fn add_record(&mut self, kind: u32, fields: &[Option<Value>]) -> Result<(), Error> {
        self.program
            .add_record(&mut self.core, kind, fields)
            .map(drop)
            .map_err(|fault| Error::runtime(fault, &self.core, None))
    }

    fn run(&mut self, limit: u64) -> Result<bool, Error> {
        Engine::run(self, limit)
    }

    fn step(&mut self, detail: Detail) -> Result<Option<Record>, Error> {
        Engine::step(self, detail)
    }

    fn catch_up(&mut self) -> Result<(), Error> {
        Engine::catch_up(self)
    }

    fn pass_time(&mut self) -> Result<bool, Error> {
        Engine::pass_time(self)
    }

    fn pass_time_to(&mut self, time: Time) -> Result<(), Error> {
        Engine::pass_time_to(self, time)
    }

    fn force_due(&mut self, clock: ClockId) -> Result<bool, Error> {
        let clocked = self.program.clocked(clock.turn.component.kind);
        let was_running = clocked.is_some_and(|clocked| clocked.force_due(&mut self.core, clock));
        self.catch_up().map(|()| was_running)
    }

    fn next_deadline(&self) -> Option<Time> {
        Engine::next_deadline(self)
    }

    fn can_step(&self) -> bool {
        Engine::can_step(self)
    }

    fn is_quiescent(&self) -> bool {
        Engine::is_quiescent(self)
    }

    fn check(&self, property: u32, witness: &mut Witness, tallies: Option<&mut Tallies>) -> Result<bool, Error> {
        self.program
            .holds(&Check::new(&self.core, witness, tallies), property)
            .map_err(|fault| Error::runtime(fault, &self.core, None))
    }

    fn measure(&self, number: u32) -> Result<Option<Value>, Error> {
        self.program
            .measure(&Check::new(&self.core, &mut Vec::new(), None), number)
            .map_err(|fault| Error::runtime(fault, &self.core, None))
    }

    fn values(&self, id: Id) -> Vec<Option<Value>> {
        stepping::values(&self.program, id)
    }

    fn members(&self, kind: u32) -> Option<&dyn Members> {
        self.program.members(kind)
    }
}
