//! Random programs end in the same states, and fail alike, whether compiled or interpreted.
//!
//! `ABC_RANDOM_PROGRAMS=1000..5000` chooses the seeds.

use crate::batch::{self, Case, Report};
use crate::random;
use abcc::reference::Limits;

const SEEDS: std::ops::Range<u64> = 0..200;
const BATCH: usize = 25;
const MAX_STATES: usize = 50;
const MAX_FINALS: usize = 16;

/// The first program of the seed in which several systems are small and take a message.
fn case(seed: u64) -> Case {
    let mut rng = fastrand::Rng::with_seed(seed);
    loop {
        let text = random::program(&mut rng);
        let Some(mut case) = Case::new(format!("seed{seed}"), text, seed % 4 == 3) else { continue };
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

#[test]
fn random_programs_agree() {
    let seeds: Vec<u64> = match std::env::var("ABC_RANDOM_PROGRAMS") {
        Ok(range) => {
            let (first, end) = range.split_once("..").expect("a range such as 1000..5000");
            (first.parse().unwrap()..end.parse().unwrap()).collect()
        }
        Err(_) => SEEDS.collect(),
    };
    let (mut report, mut systems, mut failing, mut doubtful) = (Report::default(), 0, 0, 0);
    for seeds in seeds.chunks(BATCH) {
        let known = report.failures.len();
        abcc::with_deep_stack(|| {
            let cases: Vec<Case> = seeds.iter().map(|&seed| case(seed)).collect();
            for expected in cases.iter().flat_map(|case| &case.systems) {
                systems += 1;
                failing += usize::from(expected.error.is_some());
                doubtful += usize::from(expected.doubt.is_some());
            }
            batch::compare(&cases, &mut report);
        });
        report.failures[known..].iter().for_each(|failure| println!("{failure}"));
        let (last, talking) = (seeds[seeds.len() - 1], report.communicating);
        println!("up to seed {last}: {systems} systems, {talking} communicate, {failing} can fail, {doubtful} may");
    }
    assert!(report.failures.is_empty(), "{} differences, as printed", report.failures.len());
    assert!(report.communicating > systems / 2 && failing + doubtful < systems / 2);
}
