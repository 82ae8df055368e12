//! The standard models among the examples behave as they are known to, with indexes and without.

use abc_tests::abcc;
use serde_json::Value;
use std::collections::BTreeSet;

/// The end of a run, which is the same without indexes.
fn run(name: &str, flags: &str) -> Value {
    let path = format!("examples/{name}.abc");
    let with = |indexes| {
        let args = ["run", &path, "--format=json", indexes].into_iter().chain(flags.split(' '));
        abcc(&Vec::from_iter(args)).ok().lines().pop().unwrap()
    };
    let run = with("--indexes=on");
    assert!(run == with("--indexes=off"), "an index changes {name}");
    run
}

fn measure(run: &Value, name: &str) -> f64 {
    run["measures"][name].as_f64().unwrap()
}

#[test]
fn birds_align_far_more_than_by_chance() {
    let order = |until: u32| {
        let of_seed = |seed| run("flocking", &format!("--set=birds=60 --set=side=45 --until={until} --seed={seed}"));
        (0..16).map(|seed| measure(&of_seed(seed), "order")).sum::<f64>() / 16.0
    };
    let (before, after) = (order(1), order(100));
    assert!(before < 0.2 && after > 2.0 * before, "{before}, and then {after}");
}

#[test]
fn agents_move_to_empty_squares_until_most_are_content() {
    let run = |until| run("schelling", &format!("--set=side=20 --set=agents=320 --until={until}"));
    let (before, after) = (run(1), run(20));
    let squares = after["components"].as_array().unwrap().iter().map(|agent| agent["attributes"]["pos"].to_string());
    assert_eq!(BTreeSet::from_iter(squares).len(), 320);
    assert!(measure(&before, "content") < 260.0 && measure(&after, "content") > 310.0);
}

#[test]
fn wolves_hold_the_sheep_down_and_so_the_grass_up() {
    let run = |wolves| run("wolf-sheep", &format!("--set=side=24 --set=sheep=60 --set=wolves={wolves} --until=60.9"));
    let (hunted, alone) = (run(30), run(0));
    assert!(measure(&hunted, "pack") > 0.0 && measure(&hunted, "flock") < measure(&alone, "flock"));
    assert!(measure(&hunted, "pasture") > measure(&alone, "pasture"));
}

#[test]
fn an_index_changes_no_epidemic_and_no_case_study() {
    assert!(measure(&run("epidemic", "--set=people=500"), "recovered") > 400.0);
    assert_eq!(measure(&run("gradient", "--set=sensors=150 --set=side=60 --until=90"), "unsettled"), 0.0);
    assert!(measure(&run("bikes", "--until=300"), "served") > 0.9);
}
