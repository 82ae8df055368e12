//! The benchmarks and the swarm build with the optimiser and run, and the colouring is right.

use abc_tests::{Folder, Ran, abcc_command, dimacs_graph};
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::process::Command;

const COLOURING: &str = "examples/bench/colouring.abc";

fn optimising() -> Command {
    let mut abcc = abcc_command();
    abcc.env_remove("ABCC_OPT_LEVEL");
    abcc
}

fn run(path: &str, flags: &str) -> Ran {
    Ran::of(optimising().args(["run", path]).args(flags.split(' ')))
}

#[test]
fn every_benchmark_ends_with_the_steps_and_deliveries_that_it_should() {
    for (name, flags, steps, deliveries) in [
        ("broadcast", "--set=n=30 --set=messages=20", 20, 600),
        ("colouring", "--system=Generated --set=n=100", 100, 400),
        ("counters", "--set=n=3", 21, 0),
        ("groups", "--set=n=10 --set=messages=20", 20, 200),
        ("hops", "--system=Erratic --set=messages=20", 20, 20),
        ("nearby", "--set=side=2 --set=messages=20", 20, 80),
        ("planner", "--system=Conjunction --set=n=16 --set=messages=20", 20, 20),
        ("pubsub", "--set=n=100 --set=messages=20", 20, 200),
        ("ring", "--set=n=10 --set=messages=95", 95, 95),
        ("sessions", "--set=n=5 --set=messages=200", 200, 200),
    ] {
        let ran = run(&format!("examples/bench/{name}.abc"), &format!("{flags} --check --format=summary")).ok();
        assert_eq!(
            ran.lines(),
            [json!({"seed": 0, "stop": "quiescent", "steps": steps, "deliveries": deliveries})],
            "{name}"
        );
    }
}

#[test]
fn the_swarm_finds_its_rescuer() {
    let robots = run("tests/programs/swarm.abc", "--max-steps=500 --runs=20 --format=json").ok().lines();
    let roles = |at: usize| {
        robots.iter().map(|run| run["components"][at]["attributes"]["role"].as_str().unwrap()).collect::<BTreeSet<_>>()
    };
    assert!(roles(0).contains("rescuer") && roles(1).contains("helper"));
}

/// Runs with a few seeds, and returns the steps, the deliveries and the colours that they all agree on.
fn coloured(data: &std::path::Path) -> (Value, Value, Vec<u64>) {
    let data = format!("--data=Vertex={}", data.display());
    let runs = Ran::of(optimising().args(["run", COLOURING, &data, "--check", "--runs=5", "--format=json"])).ok();
    let mut runs = runs.says(&["`proper` holds on all 5 runs"]).lines();
    runs.dedup_by(|a, b| ["stop", "steps", "deliveries", "components"].iter().all(|key| a[key] == b[key]));
    let [run] = &runs[..] else { panic!("the seeds disagree") };
    assert_eq!(run["stop"], "quiescent");
    let colours = run["components"].as_array().unwrap().iter().map(|vertex| &vertex["attributes"]["colour"]);
    (run["steps"].clone(), run["deliveries"].clone(), colours.map(|colour| colour.as_u64().unwrap()).collect())
}

#[test]
fn the_colouring_is_the_greedy_one() {
    const N: usize = 200;
    let (mut rng, mut neighbours) = (fastrand::Rng::with_seed(1), vec![Vec::new(); N]);
    for (a, b) in (0..N).flat_map(|a| (0..a).map(move |b| (a, b))).filter(|_| rng.f32() < 0.15) {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    let mut greedy = vec![0; N];
    for vertex in (0..N).rev() {
        greedy[vertex] = (1..).find(|&colour| neighbours[vertex].iter().all(|&other| greedy[other] != colour)).unwrap();
    }
    let records: Value = neighbours.iter().enumerate().map(|(id, nbr)| json!({"id": id, "nbr": nbr})).collect();
    let folder = Folder::empty();
    folder.write("graph.json", records.to_string());
    assert_eq!(coloured(&folder.path("graph.json")), (json!(N), json!(neighbours.concat().len() / 2), greedy));

    if let Some(dimacs) = dimacs_graph() {
        let (steps, deliveries, colours) = coloured(&dimacs);
        assert_eq!((steps, deliveries), (json!(500), json!(12_458)));
        assert_eq!((BTreeSet::from_iter(&colours).len(), colours.iter().sum::<u64>()), (20, 3992));
    }
}
