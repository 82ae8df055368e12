//! A conformance case makes the same steps, and ends in the same state, through `abc!` as through `abcc`.
//! A search of all its interleavings finds exactly the listed final states.

use abc_rt::{Builder, Definition, Scheduler};
use abc_tests::{abcc, listed_states, state_of, to_json};
use serde_json::{Value, json};
use std::collections::BTreeSet;

const SEEDS: u64 = 100;

/// The keys that a step of a JSON trace and a final state have in common with the Rust API.
fn essence(line: &Value) -> Value {
    match line.get("components") {
        Some(components) => json!([line["steps"], line["deliveries"], components]),
        None => json!([line["sender"], line["values"], line["receivers"]]),
    }
}

type Snapshot = Vec<(abc_rt::AnyHandle, Vec<(&'static str, abc_rt::Value)>)>;

fn components(snapshot: Snapshot) -> Value {
    let components = snapshot.into_iter().map(|(handle, attributes)| {
        let attributes: Value = attributes.iter().map(|(name, value)| (*name, to_json(value))).collect();
        json!({ "kind": handle.kind(), "label": handle.to_string(), "attributes": attributes })
    });
    components.collect()
}

fn run<S: Definition>(builder: Builder<S>) -> Vec<Value> {
    let (mut system, mut lines) = (builder.build().unwrap(), Vec::new());
    while let Some(step) = system.step().unwrap() {
        let values: Vec<_> = step.values().iter().map(to_json).collect();
        let receivers: Vec<_> = step.receivers().iter().map(ToString::to_string).collect();
        lines.push(json!([step.sender().to_string(), values, receivers]));
    }
    let mut unobserved = builder.build().unwrap();
    unobserved.run().unwrap();
    lines.push(json!([unobserved.steps(), unobserved.deliveries(), components(unobserved.snapshot())]));
    lines
}

fn search<S: Definition<Program: abc_rt::verify::Searchable>>(builder: &Builder<S>, case: &str) {
    // A case that reads `now` needs a limit on time, which none comes near.
    let found = match builder.verify(10_000) {
        Err(error) if error.kind() == abc_rt::ErrorKind::Unsearchable => builder.verify_until(1000.0, 10_000).unwrap(),
        other => other.unwrap(),
    };
    let as_run = |state: Snapshot| json!({ "components": components(state) });
    assert!(found.is_complete());
    assert_eq!(
        found.final_states().map(|state| state_of(&as_run(state))).collect::<BTreeSet<_>>(),
        listed_states(case)
    );
}

fn check<S: Definition>(builder: Builder<S>, path: &str) {
    for (scheduler, flag) in [(Scheduler::Random, "random"), (Scheduler::RoundRobin, "round-robin")] {
        let (path, runs) = (format!("tests/{path}"), SEEDS.to_string());
        let printed =
            abcc(&["run", &path, "--format=json", "--trace-format=json", "--runs", &runs, "--scheduler", flag]);
        let ours: Vec<Value> =
            (0..SEEDS).flat_map(|seed| run(builder.clone().seed(seed).scheduler(scheduler))).collect();
        // The trace of a timed run with no steps has a line of its own.
        let theirs: Vec<Value> = printed.ok().lines().iter().filter(|line| line["step"] != 0).map(essence).collect();
        assert_eq!(ours, theirs);
    }
}

macro_rules! case {
    ($test:ident, $case:literal, $path:literal) => {
        // Some cases send in vain on purpose. None may need Rust's prelude.
        abc_macros::abc! { #[allow(deprecated)] #[no_implicit_prelude] mod $test = $path; }

        #[test]
        fn $test() {
            search(&$test::Main::builder(), $case);
            check($test::Main::builder(), $path);
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/cases.rs"));
