//! A node's part of a running system.

use super::obstacle::{Obstacles, refuse};
use super::{Damaged, Reader, Seat, Share};
use crate::engine::{Core, Engine, Fallible, Program, Record, Running, Settings};
use crate::{Error, Value};

/// Whether a message could be read, and then whether it could be delivered.
pub type Heard = Result<Fallible<()>, Damaged>;

/// What generated code implements for a program that can run on a cluster.
pub trait Clustered: Program {
    /// Of the program's tokens, and of the file given to `--extern` if `abcc` built it.
    const CHECKSUMS: (u64, Option<u64>);
    const OBSTACLES: Obstacles = &[];

    /// The value of each parameter, whether it was given or not.
    fn params(&self) -> Fallible<Vec<Option<Value>>>;

    /// Reads the rest of a message that the output `branch` sent on another node, and delivers it.
    fn hear(&mut self, core: &mut Core, branch: u32, input: &mut Reader<'_>) -> Heard;
}

/// The same with the program's type erased, so that the rest of the cluster is compiled once.
pub trait Member: Running {
    fn checksums(&self) -> (u64, Option<u64>);
    /// Fails if a node cannot run `system`, with instances of the `added` kinds.
    fn refuse_obstacles(&self, system: u32, added: &[u32]) -> Result<(), Error>;
    fn params(&self) -> Vec<Option<Value>>;
    fn populate(&mut self, system: u32) -> Result<(), Error>;
    fn hear(&mut self, branch: u32, input: &mut Reader<'_>) -> Result<Result<(), Error>, Damaged>;
}

impl<P: Clustered> Member for Engine<P> {
    fn checksums(&self) -> (u64, Option<u64>) {
        P::CHECKSUMS
    }

    fn refuse_obstacles(&self, system: u32, added: &[u32]) -> Result<(), Error> {
        refuse(P::OBSTACLES, P::MODEL, system, added)
    }

    fn params(&self) -> Vec<Option<Value>> {
        self.program.params().unwrap_or_default()
    }

    fn populate(&mut self, system: u32) -> Result<(), Error> {
        Engine::populate(self, system)
    }

    fn hear(&mut self, branch: u32, input: &mut Reader<'_>) -> Result<Result<(), Error>, Damaged> {
        self.core.hear_from_outside();
        let delivered = self.program.hear(&mut self.core, branch, input)?.and_then(|()| self.settle());
        Ok(delivered.map_err(|fault| Error::runtime(fault, &self.core, Some(self.core.steps + 1))))
    }
}

impl dyn Member + '_ {
    /// Makes this node's share of the system. `records` has the kind and the number of the instances
    /// that `add_records` goes through.
    pub fn build(
        &mut self,
        (settings, seat): (&Settings, Seat),
        records: &[(u32, u64)],
        add_records: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut core = Core::new(self.core().model, &Settings { seed: seat.seed(settings.seed), ..settings.clone() });
        core.seed = settings.seed;
        self.core_mut().attach(Share::counting(seat));
        self.populate(settings.system)?;
        records.iter().for_each(|&(kind, count)| _ = self.share().count(kind as usize, count));
        let serials = self.core().scopes.serials().iter().map(|last| last + 1 + u64::from(seat.index));
        core.copy_serials = Some((serials.collect(), seat.nodes.into()));
        core.attach(self.share().clone().deal());
        *self.core_mut() = core;
        self.populate(settings.system)?;
        add_records(self)?;
        self.core_mut().registry.interleave(seat.index.into(), seat.nodes.into());
        self.catch_up()
    }

    pub fn share(&mut self) -> &mut Share {
        self.core_mut().share().expect("a node is built before it runs")
    }

    /// Its number in the whole run.
    pub(super) fn next_step(&self) -> u64 {
        self.core().steps + self.core().steps_elsewhere + 1
    }

    /// Takes or delivers one step, and keeps a record if there is a trace. See [`Record::remote`].
    pub(super) fn traced<T>(&mut self, remote: Option<(u32, u32)>, step: impl FnOnce(&mut Self) -> T) -> T {
        let Some((detail, _)) = self.share().trail else { return step(self) };
        let number = self.next_step();
        self.core_mut().record = Some(Record { detail, remote, ..Record::default() }.into());
        let result = step(self);
        let record = self.core_mut().record.take().filter(|record| record.is_whole);
        self.share().trail.iter_mut().zip(record).for_each(|((_, records), record)| records.push((number, *record)));
        result
    }

    /// Whether an output is enabled. If none is, the schedule is cleared of the turns that have lapsed.
    /// That changes later choices, so it is done after each batch, also in a replay.
    pub(super) fn is_able(&mut self) -> Result<bool, Error> {
        if self.is_quiescent() { self.run(1) } else { Ok(true) }
    }
}
