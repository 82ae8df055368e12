//! Random programs end in the same states, and fail alike, whether compiled or interpreted.
//!
//! `ABC_RANDOM_PROGRAMS=1000..5000` chooses the seeds, for programs with and without the additions to the paper.

use crate::batch::{self, Case, Report};
use crate::coverage::Coverage;
use crate::random::{self, Additions};
use abcc::ids::SystemId;
use abcc::plan::{Options, Sharing};
use abcc::reference::{Limits, Pace};
use std::ops::Range;
use std::sync::Mutex;

const SEEDS: Range<u64> = 0..175;
const SEEDS_WITH_ADDITIONS: Range<u64> = 0..40;
const BATCH: usize = 25;
/// Each batch has a rustc of its own, which takes much memory.
const MAX_AT_ONCE: usize = 4;
const MAX_STATES: usize = 50;
const MAX_FINALS: usize = 16;

/// The first program of the seed in which several systems are small and take a message. With additions one is enough, or
/// the programs with many births and clocks would be left out.
fn case(seed: u64, added: bool) -> Case {
    let sharing = if seed % 3 == 2 { Sharing::All } else { Sharing::PastBudget };
    let only = (added && seed % 8 == 5).then(|| ("S1".to_owned(), Vec::new()));
    let (mut rng, options) = (fastrand::Rng::with_seed(seed), Options { hosted: seed % 4 == 3, sharing, only });
    let additions = if added { Additions::some(&mut rng) } else { Additions::default() };
    let name = format!("{}{seed}", if added { "added" } else { "seed" });
    loop {
        let text = random::program(&mut rng, additions);
        let Some(mut case) = Case::new(name.clone(), text, &options) else { continue };
        let small = |expected: &batch::Expected| expected.finals.len() <= MAX_FINALS;
        let (program, mut systems) = (&case.compiled.program, Vec::new());
        let built = case.built_systems(&options);
        for &system in built.iter().take(random::SYSTEMS) {
            let after =
                |pace, steps| case.interpret_at(pace, system, Limits { states: MAX_STATES, steps }).filter(small);
            let pace = match Pace::of(program) {
                Pace::Timed { .. } if additions.now || (program.timed && system.0 == 1) => {
                    Pace::Timed { until: Some([20.0, 2.0, 20.0, 1.25, 20.0][system.0 as usize]) }
                }
                pace => pace,
            };
            // Of a system that is large or never ends, the states after two steps are compared.
            let Some(early) = after(pace, Some(2)) else { continue };
            systems.push(after(pace, None).unwrap_or(early));
            if program.timed && pace == (Pace::Timed { until: None }) {
                systems.extend(after(Pace::Untimed, None));
            }
        }
        let is_searched = |&id: &SystemId| systems.iter().any(|it| it.system == id && it.horizon.is_none());
        case.followed = built.into_iter().filter(|id| added && !is_searched(id)).collect();
        case.systems = systems;
        let talks = |expected: &&batch::Expected| expected.finals.iter().any(|state| state.contains(random::TOOK));
        if case.systems.iter().filter(talks).count() > if added { 0 } else { random::SYSTEMS / 2 } {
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
    followed_steps: usize,
}

fn compare(seeds: &[u64], added: bool, totals: &Mutex<Totals>, coverage: &Mutex<Coverage>) {
    let (cases, mut report) = (Vec::from_iter(seeds.iter().map(|&seed| case(seed, added))), Report::default());
    batch::compare(&cases, &mut report);
    cases.iter().filter(|_| added).for_each(|case| coverage.lock().unwrap().add(&case.compiled));
    let mut totals = totals.lock().unwrap();
    totals.differences += report.failures.len();
    totals.followed_steps += report.followed_steps;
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
    agree(SEEDS, false);
}

#[test]
fn random_programs_with_additions_agree() {
    agree(SEEDS_WITH_ADDITIONS, true);
}

fn agree(usual: Range<u64>, added: bool) {
    let seeds: Vec<u64> = match std::env::var("ABC_RANDOM_PROGRAMS") {
        Ok(range) => {
            let (first, end) = range.split_once("..").expect("a range such as 1000..5000");
            (first.parse().unwrap()..end.parse().unwrap()).collect()
        }
        Err(_) => usual.collect(),
    };
    let (batches, totals) = (Mutex::new(seeds.chunks(BATCH)), Mutex::new(Totals::default()));
    let coverage = Mutex::default();
    let next = || batches.lock().unwrap().next();
    let work = || std::iter::from_fn(next).for_each(|seeds| compare(seeds, added, &totals, &coverage));
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from).min(MAX_AT_ONCE) {
            scope.spawn(|| abcc::with_deep_stack(work));
        }
    });
    let Totals { differences, systems, communicating, failing, doubtful, followed_steps } =
        totals.into_inner().unwrap();
    assert!(differences == 0, "{differences} differences, as printed");
    assert!(communicating > systems / 2 && failing + doubtful < systems / 2);
    if added && seeds.iter().copied().eq(SEEDS_WITH_ADDITIONS) {
        let missing = coverage.into_inner().unwrap().missing();
        assert!(missing.is_empty(), "no program has {missing:?}");
        assert!(followed_steps > 20 * seeds.len());
    }
}
