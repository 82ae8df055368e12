//! The `main` of a batch of generated programs. `batch.rs` adds them, and `PROGRAMS`.
//!
//! `driver PROGRAM SYSTEM RUNS [steps=N] [until=T] [untimed] [ordered]` prints what seeded runs came to, each finding
//! once. Without `steps` it then searches all interleavings. `ordered` says that no index may change a trace.
//!
//! With `follow` it prints each state of those runs instead, and tries the indexes on a larger crowd.

mod shown;

use abc_rt::engine::{Detail, Engine, Indexing, Running, Settings, Time};
use abc_rt::verify::{self, End, Explore, Options, Searchable, Timing};
use abc_rt::{Error, Scheduler, Value};
use std::collections::BTreeSet;

/// A run that goes round a cycle for this long is given up.
const MAX_STEPS: u64 = 300;
const MAX_STATES: u64 = 200_000;
const TRACED_STEPS: u64 = 20;
const TRACED_RUNS: u64 = 6;
const LARGE_CROWD: i64 = 48;
const CROWDED_STEPS: u64 = 60;

type Started = Result<Box<dyn Explore>, Error>;

type Suit = fn(u32, &[u32], bool, Option<Time>) -> Result<Timing, Error>;

struct Program {
    /// It is also given the value of the `param` named `crowd`.
    start: fn(Settings, Option<i64>) -> Started,
    timing: Suit,
}

const fn program<P: Searchable>() -> Program {
    Program { start: start::<P>, timing: Timing::of::<P> }
}

fn start<P: Searchable>(settings: Settings, crowd: Option<i64>) -> Started {
    let params = P::MODEL.params.iter().map(|param| crowd.filter(|_| param.name == "crowd").map(Value::Int));
    Ok(Box::new(Engine::<P>::new(&Settings { params: params.collect(), ..settings })?))
}

/// Prints the states in which a run ends, or that an error is reachable.
fn search(start: &dyn Fn(Settings) -> Started, timing: Timing) {
    match verify::search(start, &Options { max_states: MAX_STATES, timing, exhaustive: true, progress: &|_, _| true }) {
        Ok(findings) if findings.end == End::Complete => {
            let ends = findings.final_states().chain(findings.cut_off_states());
            ends.for_each(|running| println!("found {}", state(&*running)));
            println!("searched all");
        }
        Ok(findings) if findings.end != End::RuntimeError => panic!("the search does not end"),
        Ok(findings) if findings.error.is_none() => panic!("the search cannot retrace its way to an error"),
        Ok(_) => println!("error that the search found"),
        Err(error) => println!("error at the start of the search: {error}"),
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

fn settings(seed: u64, indexing: Indexing) -> Settings {
    let scheduler = if seed == 0 { Scheduler::RoundRobin } else { Scheduler::Random };
    Settings { seed, scheduler, indexing, ..Settings::default() }
}

fn print_findings(start: &dyn Fn(Settings) -> Started, runs: u64, horizon: Option<u64>, indexed: Indexing) {
    let (mut findings, mut deliveries) = (BTreeSet::new(), 0);
    for seed in 0..runs {
        let ended = start(settings(seed, Indexing::On)).and_then(|mut running| {
            let unfinished = running.run(horizon.unwrap_or(MAX_STEPS))?;
            deliveries = deliveries.max(running.core().deliveries);
            Ok((horizon.is_some() || !unfinished).then(|| format!("final {}", state(&*running))))
        });
        findings.extend(
            ended.unwrap_or_else(|error| Some(format!("error {}", error.to_string().split(" (").next().unwrap()))),
        );
        if seed < TRACED_RUNS {
            let traced = |indexing| trace(start(settings(seed, indexing)), horizon.unwrap_or(TRACED_STEPS));
            match (traced(indexed), traced(Indexing::Off)) {
                (Ok(on), Ok(off)) if on != off => findings.insert(format!("indexes {seed}")),
                (Err(error), _) | (_, Err(error)) => findings.insert(format!("error {error}")),
                _ => false,
            };
        }
    }
    findings.iter().for_each(|finding| println!("{finding}"));
    println!("deliveries {deliveries}");
}

fn print_states(started: Started) -> Result<(), Error> {
    let mut running = started?;
    running.catch_up()?;
    for _ in 0..=TRACED_STEPS {
        println!("at {} {}", running.core().time(), state(&*running));
        if !running.run(1)? {
            println!("ended");
            break;
        }
    }
    Ok(())
}

/// Says if indexes or a trace change where a run comes to. Only a scan may meet an error that the others do not.
fn compare_runs(start: &dyn Fn(Settings) -> Started, seed: u64, indexed: Indexing) {
    let end = |indexing, is_traced: bool| {
        let mut running = start(settings(seed, indexing))?;
        if is_traced {
            (0..CROWDED_STEPS).try_for_each(|_| running.step(Detail::Discards).map(drop))?;
        } else {
            running.run(CROWDED_STEPS)?;
        }
        Ok::<_, Error>((running.core().time(), running.core().deliveries, state(&*running)))
    };
    let (on, off) = (end(indexed, false).ok(), end(Indexing::Off, false).ok());
    if off.is_some() && on != off {
        println!("differs: indexes change the run of seed {seed} with crowd={LARGE_CROWD}");
    } else if end(indexed, true).ok() != on {
        println!("differs: a trace changes the run of seed {seed} with crowd={LARGE_CROWD}");
    }
}

fn main() {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let [program, system, runs] = [0, 1, 2].map(|at| args[at].parse::<u32>().unwrap());
    let (program, runs) = (&PROGRAMS[program as usize], u64::from(runs));
    let flag = |name: &str| args.iter().find_map(|arg| arg.strip_prefix(name));
    let horizon = flag("steps=").map(|steps| steps.parse::<u64>().unwrap());
    let until = flag("until=").map(|until| Time::from_units(until.parse().unwrap()).unwrap());
    let indexed = if flag("ordered").is_some() { Indexing::On } else { Indexing::Sorted };
    let start = |settings, crowd| (program.start)(Settings { system, ..settings }, crowd);
    if flag("follow").is_some() {
        for seed in 1..=runs {
            println!("run {seed}");
            print_states(start(settings(seed, Indexing::On), None)).unwrap_or_else(|error| println!("failed {error}"));
            compare_runs(&|settings| start(settings, Some(LARGE_CROWD)), seed, indexed);
        }
        return;
    }
    let limited = |settings| -> Started {
        let mut running = start(settings, None)?;
        let core = running.core_mut();
        core.horizon = until.unwrap_or(core.horizon);
        Ok(running)
    };
    print_findings(&limited, runs, horizon, indexed);
    if horizon.is_none() {
        search(&|settings| start(settings, None), (program.timing)(system, &[], flag("untimed").is_some(), until).unwrap());
    }
}
