//! A thousand seeded runs reach exactly the listed final states, and round-robin reaches one of them.

use abc_tests::{abcc, listed_states, state_of};
use std::collections::BTreeSet;

fn check(case: &str, path: &str) {
    let (path, listed) = (format!("tests/{path}"), listed_states(case));
    let reached = |flags: &[&str]| {
        let runs = abcc(&[&["run", &path, "--format=json"], flags].concat()).ok().lines();
        assert!(runs.iter().all(|run| run["stop"] == "quiescent"));
        runs.iter().map(state_of).collect::<BTreeSet<_>>()
    };
    assert_eq!(reached(&["--runs=1000"]), listed);
    assert_eq!(reached(&["--runs=1000", "--indexes=off"]), listed);
    assert!(listed.contains(reached(&["--scheduler=round-robin"]).first().unwrap()));
}

abc_tests::check_each_case!();
