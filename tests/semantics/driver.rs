//! The `main` of a batch of generated programs. `batch.rs` adds them, and `PROGRAMS`.
//!
//! `driver PROGRAM SYSTEM RUNS [HORIZON]` prints what the runs came to, each finding once.

mod shown;

use abc_rt::engine::{Core, Detail, Engine, Indexing, Program, Record, Settings};
use abc_rt::{Error, Scheduler, Value};
use std::collections::BTreeSet;

/// A run that goes round a cycle for this long is given up.
const MAX_STEPS: u64 = 300;
const TRACED_RUNS: u64 = 6;

/// Keeps the code that is compiled for each program small.
trait Running {
    fn run(&mut self, limit: u64) -> Result<bool, Error>;
    fn step(&mut self) -> Result<Option<Record>, Error>;
    fn core(&self) -> &Core;
    fn values(&self, kind: u32, slot: u32) -> Vec<Option<Value>>;
}

impl<P: Program> Running for Engine<P> {
    fn run(&mut self, limit: u64) -> Result<bool, Error> {
        Engine::run(self, limit)
    }

    fn step(&mut self) -> Result<Option<Record>, Error> {
        Engine::step(self, Detail::Discards)
    }

    fn core(&self) -> &Core {
        &self.core
    }

    fn values(&self, kind: u32, slot: u32) -> Vec<Option<Value>> {
        self.program.inspect(kind).values(slot)
    }
}

type Start = fn(Settings) -> Result<Box<dyn Running>, Error>;

fn start<P: Program>(settings: Settings) -> Result<Box<dyn Running>, Error> {
    Ok(Box::new(Engine::<P>::new(&Settings { params: vec![None; P::MODEL.params.len()], ..settings })?))
}

fn state(running: &dyn Running) -> String {
    let core = running.core();
    let components = core.registry.in_creation_order(0..core.model.kinds.len() as u32).into_iter().map(|id| {
        let kind = &core.model.kinds[id.kind as usize];
        let fields = kind.fields.iter().zip(running.values(id.kind, id.slot));
        (kind.name, fields.filter_map(|(field, value)| Some((field.name, value?))).collect())
    });
    shown::state(components.collect())
}

fn trace(start: Start, settings: Settings) -> Result<Vec<String>, Error> {
    let (mut running, mut lines) = (start(settings)?, Vec::new());
    while lines.len() < 20 {
        let Some(record) = running.step()? else { break };
        let parties = record.parties.iter().map(|party| (party.id.kind, party.id.slot, party.branch, &party.after));
        lines.push(format!("{:?} {:?}", record.values, parties.collect::<Vec<_>>()));
    }
    Ok(lines)
}

fn main() {
    let args: Vec<u64> = std::env::args().skip(1).map(|arg| arg.parse().unwrap()).collect();
    let (start, system, horizon) = (PROGRAMS[args[0] as usize], args[1] as u32, args.get(3).copied());
    let (mut findings, mut deliveries) = (BTreeSet::new(), 0);
    for seed in 0..args[2] {
        let scheduler = if seed == 0 { Scheduler::RoundRobin } else { Scheduler::Random };
        let settings = |indexing| Settings { system, seed, scheduler, indexing, ..Settings::default() };
        let ended = start(settings(Indexing::On)).and_then(|mut running| {
            let unfinished = running.run(horizon.unwrap_or(MAX_STEPS))?;
            deliveries = deliveries.max(running.core().deliveries);
            Ok((horizon.is_some() || !unfinished).then(|| format!("final {}", state(&*running))))
        });
        findings.extend(ended.unwrap_or_else(|error| Some(format!("error {}", error.to_string().split(" (").next().unwrap()))));
        if seed < TRACED_RUNS {
            let [sorted, off] = [Indexing::Sorted, Indexing::Off].map(|indexing| trace(start, settings(indexing)));
            match (sorted, off) {
                (Ok(sorted), Ok(off)) if sorted != off => findings.insert(format!("indexes {seed}")),
                (Err(error), _) | (_, Err(error)) => findings.insert(format!("error {error}")),
                _ => false,
            };
        }
    }
    findings.iter().for_each(|finding| println!("{finding}"));
    println!("deliveries {deliveries}");
}
