//! `abcc verify`, and replaying what it saves.

use abc_tests::{Folder, abcc};

fn searched() -> Folder {
    Folder::with_program("search")
}

#[test]
fn each_mode_is_decided() {
    searched().verify("--system Climb --set top=5").ok().prints(&[
        "property `small` holds\nproperty `full` holds\n",
        "property `halfway` holds, at the earliest after 2 steps\nproperty `arrives` holds\n",
        "Searched all 6 states and 5 transitions.",
    ]);
}

#[test]
fn eventually_fails_on_a_cycle_and_at_a_dead_end() {
    let folder = searched();
    folder.verify("--system Starve").exits(1).prints(&["`full` holds", "has 1 step:", "from step 1 on can repeat"]);
    folder.verify("--system Stuck").exits(1).prints(&["property `full` fails", "has 1 step:", "the run is quiescent"]);
    let cycle = folder.verify("--system Cycle").exits(1);
    cycle.prints(&["has 0 steps:", "no reachable state satisfies it", "has 3 steps:", "from step 2 on can repeat"]);
    folder.run("--replay model.arrives.jsonl --check").exits(1).says(&["`arrives` fails", "from step 2 on"]);
    folder.run("--replay model.small.jsonl --check").exits(1).says(&["`small` fails on this run: after 0 steps"]);
}

#[test]
fn every_draw_and_every_way_to_receive_is_tried_and_replays() {
    let folder = searched();
    let outcomes = folder.verify("--system Dice --set top=4 --outcomes").exits(1).says(&["`small` fails"]).lines();
    let mut results: Vec<_> =
        outcomes.iter().map(|state| state["components"][0]["attributes"]["n"].as_i64().unwrap()).collect();
    results.sort_unstable();
    assert_eq!(results, [1, 2, 3, 4, 5]);
    assert_eq!(folder.run("--replay model.small.jsonl --format json").attributes()[0]["n"], 5);
    folder.verify("--system Ways").exits(1).prints(&["c receives [n := 4]"]);
    assert_eq!(folder.run("--replay model.small.jsonl --format json").attributes()[1]["n"], 4);
}

#[test]
fn a_reachable_error_is_shown_and_replays() {
    let folder = searched();
    folder.verify("--system Divide").exits(3).prints(&["[n := 2]"]).says(&["division by zero", "at step 2"]);
    folder.run("--replay model.error.jsonl").exits(3).says(&["division by zero", "at step 2"]);
}

#[test]
fn states_are_equal_up_to_private_names_and_thread_order() {
    let folder = searched();
    folder.verify("--system Sessions --max-states 100").ok().prints(&["all 2 states"]);
    folder.verify("--system Twins").ok().prints(&["all 6 states"]);
}

#[test]
fn a_live_copy_and_a_fixed_component_both_get_their_turn() {
    searched()
        .verify("--system Copied --set top=2")
        .ok()
        .prints(&["`arrives` holds", "all 5 states and 5 transitions"]);
}

#[test]
fn a_limit_gives_no_verdict_unless_something_has_failed() {
    let folder = searched();
    let cut = folder.verify("--system Endless --set top=1000 --max-states 50").exits(4);
    cut.prints(&["no verdict on property `small`", "no verdict on property `arrives`", "more than 50 (--max-states)"]);
    folder.verify("--system Endless --set top=10 --max-states 50").exits(1).prints(&["has 7 steps", "`arrives` holds"]);
    folder.verify("--system Climb --max-states 4").ok();
    folder.verify("--system Climb --max-states 3").exits(4);
}

#[test]
fn an_ordinary_trace_replays_and_a_changed_one_is_refused() {
    let folder = searched();
    for (system, seed) in [("Starve", 3), ("Dice", 4), ("Ways", 1), ("Ways", 2), ("Sessions", 0)] {
        let flags = format!("--system {system} --seed {seed} --set top=6 --max-steps 20 --format json");
        let first = folder.run(&format!("{flags} --trace=first.jsonl --trace-format json")).ok();
        let again = folder.run("--replay first.jsonl --format json --trace=again.jsonl --trace-format json").ok();
        assert_eq!((first.stdout, folder.read("first.jsonl")), (again.stdout, folder.read("again.jsonl")));
    }
    let trace = folder.read("first.jsonl");
    for (changed, complaint) in [
        (trace.replace("open", "shut"), "step 1 does not replay"),
        (trace.replace(r#""ways":[["#, r#""ways":[[9"#), "its sender cannot send"),
        (trace.replace(r#""version":1"#, r#""version":2"#), "needs a later abcc"),
        (trace[..trace.len() - 5].to_owned(), "not whole JSON"),
        (trace.split_once('\n').unwrap().1.to_owned(), "expected step 1"),
        ("   1  c sends (open)@tt".to_owned(), "has no step to replay"),
    ] {
        folder.write("changed.jsonl", changed);
        folder.run("--replay changed.jsonl").exits(2).says(&[complaint]);
    }
}

#[test]
fn a_hundred_runs_miss_the_race_that_the_search_finds() {
    let (folder, model) = (Folder::empty(), "examples/race.abc");
    let saved = folder.path("").display().to_string();
    abcc(&["run", model, "--runs=100", "--check"]).ok();
    abcc(&["verify", model, "--save-in", &saved]).exits(1).prints(&["has 19 steps", "for c = Client[0]"]);
    abcc(&["run", model, "--check", "--replay", &format!("{saved}/race.served.jsonl")]).exits(1);
    abcc(&["verify", model, "--system=Corrected"]).ok();
}

#[test]
fn independent_counters_multiply() {
    abcc(&["verify", "examples/bench/counters.abc", "--set=n=5"])
        .ok()
        .prints(&["all 32,768 states and 143,360 transitions"]);
}

#[test]
fn rand_is_refused_at_its_span() {
    abcc(&["verify", "tests/programs/swarm.abc", "--message-format=short"])
        .exits(1)
        .says(&["swarm.abc:22:48: error[E014]"]);
}
