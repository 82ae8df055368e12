//! Random programs end in the same states, and fail alike, whether compiled or interpreted.
//!
//! `ABC_RANDOM_PROGRAMS=1000..5000` chooses the seeds.

use crate::batch::{self, Case, Report};
use crate::random;
use abcc::plan::{Options, Sharing};
use abcc::reference::Limits;
use std::sync::Mutex;

const SEEDS: std::ops::Range<u64> = 0..200;
const BATCH: usize = 25;
/// Each batch has a rustc of its own, which takes much memory.
const MAX_AT_ONCE: usize = 4;
const MAX_STATES: usize = 50;
const MAX_FINALS: usize = 16;

/// The first program of the seed in which several systems are small and take a message.
fn case(seed: u64) -> Case {
    let sharing = if seed % 3 == 2 { Sharing::All } else { Sharing::PastBudget };
    let (mut rng, options) = (fastrand::Rng::with_seed(seed), Options { hosted: seed % 4 == 3, sharing, only: None });
    loop {
        let text = random::program(&mut rng);
        let Some(mut case) = Case::new(format!("seed{seed}"), text, &options) else { continue };
        let interpret = |system| {
            let after = |steps| case.interpret(system, Limits { states: MAX_STATES, steps });
            // Of a system that is large or never ends, the states after two steps are compared.
            let small = |expected: &batch::Expected| expected.finals.len() <= MAX_FINALS;
            let early = after(Some(2)).filter(small)?;
            Some(after(None).filter(small).unwrap_or(early))
        };
        case.systems = case.compiled.program.systems.ids().filter_map(interpret).collect();
        let talks = |expected: &&batch::Expected| expected.finals.iter().any(|state| state.contains("got = {["));
        if case.systems.iter().filter(talks).count() > random::SYSTEMS / 2 {
            return case;
        }
    }
}

#[derive(Debug, Default)]
struct Totals {
    differences: usize,
    systems: usize,
    communicating: usize,
    failing: usize,
    doubtful: usize,
}

fn compare(seeds: &[u64], totals: &Mutex<Totals>) {
    let (cases, mut report) = (Vec::from_iter(seeds.iter().map(|&seed| case(seed))), Report::default());
    batch::compare(&cases, &mut report);
    let mut totals = totals.lock().unwrap();
    totals.differences += report.failures.len();
    totals.communicating += report.communicating;
    for expected in cases.iter().flat_map(|case| &case.systems) {
        totals.systems += 1;
        totals.failing += usize::from(expected.error.is_some());
        totals.doubtful += usize::from(expected.doubt.is_some());
    }
    report.failures.iter().for_each(|failure| println!("{failure}"));
    println!("after seeds {} to {}: {totals:?}", seeds[0], seeds[seeds.len() - 1]);
}

#[test]
fn random_programs_agree() {
    let seeds: Vec<u64> = match std::env::var("ABC_RANDOM_PROGRAMS") {
        Ok(range) => {
            let (first, end) = range.split_once("..").expect("a range such as 1000..5000");
            (first.parse().unwrap()..end.parse().unwrap()).collect()
        }
        Err(_) => SEEDS.collect(),
    };
    let (batches, totals) = (Mutex::new(seeds.chunks(BATCH)), Mutex::new(Totals::default()));
    let next = || batches.lock().unwrap().next();
    let work = || std::iter::from_fn(next).for_each(|seeds| compare(seeds, &totals));
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from).min(MAX_AT_ONCE) {
            scope.spawn(|| abcc::with_deep_stack(work));
        }
    });
    let Totals { differences, systems, communicating, failing, doubtful } = totals.into_inner().unwrap();
    assert!(differences == 0, "{differences} differences, as printed");
    assert!(communicating > systems / 2 && failing + doubtful < systems / 2);
}
