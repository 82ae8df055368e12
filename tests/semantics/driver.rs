//! The `main` of a batch of generated programs. `batch.rs` adds them, and `PROGRAMS`.
//!
//! `driver PROGRAM SYSTEM RUNS [steps=N] [until=T] [untimed] [ordered]` prints what seeded runs came to, each finding
//! once. Without `steps` it then searches all interleavings. `ordered` says that no index may change a trace.

mod shown;

use abc_rt::engine::{Detail, Engine, Indexing, Running, Settings, Time};
use abc_rt::verify::{self, End, Explore, Options, Searchable};
use abc_rt::{Error, Scheduler};
use std::collections::BTreeSet;

/// A run that goes round a cycle for this long is given up.
const MAX_STEPS: u64 = 300;
const MAX_STATES: u64 = 200_000;
const TRACED_STEPS: u64 = 20;
const TRACED_RUNS: u64 = 6;

type Started = Result<Box<dyn Explore>, Error>;
type Start = fn(Settings) -> Started;

fn start<P: Searchable>(settings: Settings) -> Started {
    Ok(Box::new(Engine::<P>::new(&Settings { params: vec![None; P::MODEL.params.len()], ..settings })?))
}

/// Prints the final states, or that an error is reachable.
fn search(start: &(dyn Fn(Settings) -> Started + Sync), untimed: bool) {
    let start = |script| start(Settings { script: Some(script), indexing: Indexing::Off, ..Settings::default() });
    match verify::search(&start, &Options { max_states: MAX_STATES, exhaustive: true, progress: &|_, _| true }) {
        Ok(findings) if findings.end == End::Complete => {
            findings.final_states().for_each(|running| println!("found {}", state(&*running)));
            println!("searched all");
        }
        Ok(findings) if findings.end != End::RuntimeError => panic!("the search does not end"),
        Ok(findings) if findings.error.is_none() => panic!("the search cannot retrace its way to an error"),
        _ => println!("error that the search found"),
    }
}

fn state(running: &dyn Running) -> String {
    let core = running.core();
    let components = running.components().into_iter().map(|id| {
        let kind = &core.model.kinds[id.kind as usize];
        let fields = kind.fields.iter().zip(running.values(id));
        (kind.name, fields.filter_map(|(field, value)| Some((field.name, value?))).collect())
    });
    shown::state(components.collect())
}

fn trace(started: Started, steps: u64) -> Result<Vec<String>, Error> {
    let (mut running, mut lines) = (started?, Vec::new());
    for _ in 0..steps {
        let Some(record) = running.step(Detail::Discards)? else { break };
        let parties = record.parties.iter().map(|party| (party.id.kind, party.id.slot, party.branch, &party.after));
        lines.push(format!("{} {:?} {:?}", running.core().time(), record.values, parties.collect::<Vec<_>>()));
    }
    Ok(lines)
}

fn main() {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let [program, system, runs] = [0, 1, 2].map(|at| args[at].parse::<u32>().unwrap());
    let flag = |name: &str| args.iter().find_map(|arg| arg.strip_prefix(name));
    let horizon = flag("steps=").map(|steps| steps.parse::<u64>().unwrap());
    let until = flag("until=").map(|until| Time::from_units(until.parse().unwrap()).unwrap());
    let start = |settings| -> Started {
        let mut running = PROGRAMS[program as usize](Settings { system, ..settings })?;
        let core = running.core_mut();
        core.horizon = until.unwrap_or(core.horizon);
        Ok(running)
    };
    let (mut findings, mut deliveries) = (BTreeSet::new(), 0);
    for seed in 0..u64::from(runs) {
        let scheduler = if seed == 0 { Scheduler::RoundRobin } else { Scheduler::Random };
        let settings = |indexing| Settings { seed, scheduler, indexing, ..Settings::default() };
        let ended = start(settings(Indexing::On)).and_then(|mut running| {
            let unfinished = running.run(horizon.unwrap_or(MAX_STEPS))?;
            deliveries = deliveries.max(running.core().deliveries);
            Ok((horizon.is_some() || !unfinished).then(|| format!("final {}", state(&*running))))
        });
        findings.extend(
            ended.unwrap_or_else(|error| Some(format!("error {}", error.to_string().split(" (").next().unwrap()))),
        );
        if seed < TRACED_RUNS {
            let indexed = if flag("ordered").is_some() { Indexing::On } else { Indexing::Sorted };
            let [sorted, off] =
                [indexed, Indexing::Off].map(|indexing| trace(start(settings(indexing)), horizon.unwrap_or(TRACED_STEPS)));
            match (sorted, off) {
                (Ok(sorted), Ok(off)) if sorted != off => findings.insert(format!("indexes {seed}")),
                (Err(error), _) | (_, Err(error)) => findings.insert(format!("error {error}")),
                _ => false,
            };
        }
    }
    findings.iter().for_each(|finding| println!("{finding}"));
    println!("deliveries {deliveries}");
    if horizon.is_none() && std::env::var("NOSEARCH").is_err() {
        search(&start, flag("untimed").is_some());
    }
}
