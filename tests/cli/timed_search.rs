//! `abcc verify` on programs with clocks, births, exits, `@one` and draws, and replaying what it saves.

use abc_tests::{Folder, Ran, root};
use serde_json::{Value, json};

fn example(name: &str) -> Folder {
    Folder::with_model(std::fs::read(root().join(format!("examples/{name}.abc"))).unwrap())
}

fn searched() -> Folder {
    Folder::with_program("search-timed")
}

/// Each distinct final state, as the values that `attribute` has in it.
fn outcomes(folder: &Folder, flags: &str, attribute: &str) -> Value {
    let values = |state: &Value| {
        let all = state["components"].as_array().unwrap().iter();
        Value::from_iter(all.filter_map(|component| component["attributes"].get(attribute).cloned()))
    };
    let mut all = Vec::from_iter(folder.verify(&format!("{flags} --outcomes")).lines().iter().map(values));
    all.sort_by_key(Value::to_string);
    all.into()
}

/// Replays a counterexample, and checks that its trace comes out the same.
fn replay(folder: &Folder, name: &str) -> Ran {
    let ran = folder.run(&format!("--replay model.{name}.jsonl --check --trace=again.jsonl --trace-format json"));
    let lines = |file: &str| {
        let mut lines: Vec<Value> = folder.read(file).lines().map(|line| line.parse().unwrap()).collect();
        lines[0]["run"].as_object_mut().unwrap().retain(|key, _| key != "violates" && key != "returns_to");
        lines
    };
    assert_eq!(lines("again.jsonl"), lines(&format!("model.{name}.jsonl")));
    ran
}

#[test]
fn a_heartbeat_is_accurate_only_by_its_timing() {
    let folder = example("heartbeat");
    folder.verify("").ok().prints(&["`accurate` holds\n", "`complete` holds\n", "all 5 states"]);
    folder.verify("--set patience=1").exits(1).prints(&["   1  at 1: watcher does [suspects := tt]"]);
    replay(&folder, "accurate").exits(1).says(&["after 1 step, at time 1,"]);
    let untimed = ["The search is untimed: any", "   1  watcher does [suspects := tt]", "`complete` holds\n"];
    folder.verify("--untimed").exits(1).prints(&untimed);
    replay(&folder, "accurate").exits(1).says(&["`accurate` fails on this run: after 1 step, with"]);
}

#[test]
fn fischers_protocol_needs_a_wait_longer_than_the_slowest_claim() {
    let folder = example("fischer");
    for (slowest, wait) in [(1, 1), (1, 2), (2, 2), (2, 3), (4, 3), (4, 5)] {
        let verdict = folder.verify(&format!("--set slowest={slowest} --set wait={wait}"));
        verdict.exits((wait <= slowest).into()).prints(&["`used` holds"]);
    }
    replay(&folder, "exclusive").exits(1).says(&["`exclusive` fails"]);
    folder.verify("--set contenders=3").ok();
    folder.verify("--untimed").exits(1).prints(&["has 8 steps"]);
    replay(&folder, "exclusive").exits(1).says(&["after 8 steps"]);
}

#[test]
fn an_election_has_at_most_one_leader_a_term() {
    let folder = example("election");
    let replaced = "property replaced: possibly count n in Node { tt } = 2 && exists n in Node { n.role = leader };";
    folder.write("model.abc", folder.read("model.abc") + replaced);
    let verdicts = ["`one_leader_a_term` holds up to time 18\n", "`replaced` holds"];
    let small = "--set nodes=3 --set patience=4 --set spread=2 --set period=2 --set latency=1 --set tenure=3";
    folder.verify(&format!("{small} --until 18")).ok().prints(&verdicts);
}

#[test]
fn a_periodic_model_is_finite() {
    let folder = searched();
    let cycle = ["has 10 steps", "up to time 12, and the steps from step 1 on can repeat", "holds vacuously"];
    folder.verify("--system Periodic").exits(1).prints(&cycle).prints(&["all 20 states"]);
    replay(&folder, "arrives").exits(1).says(&["it has not held in 10 steps"]);
    folder.verify("--system Periodic --untimed").exits(1).prints(&["has 2 steps", "all 4 states"]);
}

#[test]
fn untimed_a_clock_can_overtake_a_shorter_one() {
    let folder = searched();
    for system in ["Overtake", "Early"] {
        assert_eq!(outcomes(&folder, &format!("--system {system}"), "n"), json!([[3]]));
        assert_eq!(outcomes(&folder, &format!("--system {system} --untimed"), "n"), json!([[3], [4]]));
        replay(&folder, "small").exits(1).says(&["`small` fails"]);
    }
}

#[test]
fn a_counterexample_can_draw_as_it_waits_and_end_in_a_wait() {
    let folder = searched();
    folder.verify("--system Drawn").exits(1).prints(&["   1  at 2: c does [n := 4]"]);
    replay(&folder, "small").exits(1).says(&["after 1 step, at time 2,"]);
    folder.verify("--system Deaf").exits(1).prints(&["   1  at 1: c does", "false in this state, at time 6:"]);
    replay(&folder, "full").exits(1).says(&["`full` fails on this run: after 1 step, at time 6,"]);
    folder.verify("--system Deaf --untimed").exits(1);
    replay(&folder, "full").exits(1).says(&["`full` fails"]).prints(&["Quiescent after 1 step"]);
}

#[test]
fn an_error_in_a_wait_is_shown_and_replays() {
    let folder = searched();
    for flags in ["--system Negative", "--system Negative --untimed"] {
        folder.verify(flags).exits(3).says(&["the delay -1.0 is negative"]);
        replay(&folder, "error").exits(3).says(&["the delay -1.0 is negative"]);
    }
}

#[test]
fn a_damaged_untimed_trace_is_refused() {
    let folder = searched();
    folder.verify("--system Deaf --untimed").exits(1);
    folder.run("--replay model.full.jsonl --until 3").exits(2).says(&["from an untimed search"]);
    let step: Value = folder.read("model.full.jsonl").parse().unwrap();
    for (key, wrong, complaint) in [
        ("/due", json!([[0, 0]]), "`due` or `draws` is missing or damaged"),
        ("/due", json!([]), "its sender cannot send"),
        ("/due/0/0", json!(99), "its sender cannot send"),
        ("/due/0/1", json!(99), "its sender cannot send"),
        ("/end/due", json!("soon"), "the key `end` is damaged"),
        ("/end/due/0/2", json!(99), "after the last step is not running"),
        ("/end/due/0/3", json!(99), "after the last step is not running"),
    ] {
        let mut changed = step.clone();
        *changed.pointer_mut(key).unwrap() = wrong;
        folder.write("changed.jsonl", changed.to_string());
        folder.run("--replay changed.jsonl").exits(2).says(&[complaint]);
    }
}

#[test]
fn until_decides_what_it_can() {
    let folder = searched();
    let open = "no verdict on property `full`: that depends on what comes after time 0.5\n";
    folder.verify("--system Overtake --until 0.5").exits(4).prints(&["`small` holds up to time 0.5\n", open]);
    folder.verify("--system Overtake --until 1").ok().prints(&["`small` holds\n", "`full` holds\n"]);
    folder.verify("--system Drawn --until 1.999").exits(4);
    folder.verify("--system Drawn --until 2").exits(1);
    let ends = folder.verify("--system Drawn --until 2 --outcomes").lines();
    let ends = ends.iter().map(|state| json!([state["stop"], state["components"][0]["attributes"]["n"]]));
    assert_eq!(Value::from_iter(ends), json!([["quiescent", 4], ["time-limit", 0]]));
    folder.verify("--until 1 --untimed").exits(2).says(&["cannot be used with"]);
}

#[test]
fn untimed_the_draws_of_delays_do_not_multiply() {
    // Four delays with a hundred values each, of which only 0 is special.
    searched().verify("--system Timeouts --untimed --max-states 16").ok().prints(&["all 16 states"]);
}

#[test]
fn births_and_exits_are_finite_where_the_living_are_bounded() {
    let folder = searched();
    folder.verify("--system Flock --set lambs=2").ok().prints(&["`bounded` holds", "Searched all"]);
    folder.verify("--system Flock --set lambs=2 --untimed").ok().prints(&["all 3 states"]);
    // No lamb lives to see a third birth after its own.
    let unlimited = folder.verify("--system Flock --set lambs=1000").exits(1);
    unlimited.prints(&["Lamb[2] is born", "false in this state, at time 3:", "Searched all"]);
    replay(&folder, "bounded").exits(1).says(&["after 3 steps, at time 3,"]);
    assert_eq!(outcomes(&folder, "--system Leave", "n"), json!([[]]));
}

#[test]
fn every_receiver_of_one_and_every_draw_is_tried() {
    let folder = searched();
    let takers = json!([[false, false, false, true], [false, false, true, false], [true, false, false, false]]);
    assert_eq!(outcomes(&folder, "--system Share", "busy"), takers);
    let sums = [101, 102, 103, 1101, 1102, 1103, 1201, 1202, 1203, 201, 202, 203];
    assert_eq!(outcomes(&folder, "--system Draws", "n"), json!(sums.map(|sum| [sum])));
    replay(&folder, "small").exits(1);
    assert_eq!(outcomes(&folder, "--system Certain", "n"), json!([[3]]));
    assert_eq!(outcomes(&folder, "--system Listed", "id"), json!([[0, 2], [0, 2], [0, 2], [1, 2], [1, 2], [1, 2]]));
}

#[test]
fn a_limit_on_states_holds_within_the_successors_of_one_large_state() {
    let cut = searched().verify("--system Crowd --max-states 10").exits(4).prints(&["more than 10 (--max-states)"]);
    let found = cut.stdout.split("stopped after ").nth(1).and_then(|rest| rest.split(' ').next()).unwrap();
    assert!(found.replace(',', "").parse::<u64>().unwrap() < 1000, "{found}");
}

#[test]
fn a_search_names_the_limit_on_successors() {
    let limit = "one state has more than 1,048,576 successors";
    searched().verify("--system Shuffles --max-states 1000").exits(4).prints(&[limit]);
}

#[test]
fn a_verdict_says_that_time_never_passes() {
    let (folder, stalled) = (searched(), "Time never passes");
    folder.verify("--system Stalled").prints(&["`small` holds\n", stalled, "No run becomes quiescent"]);
    for flags in ["--system Stalled --untimed", "--system Periodic", "--system Overtake --until 0"] {
        assert!(!folder.verify(flags).stdout.contains(stalled), "{flags}");
    }
}

#[test]
fn only_what_the_system_reaches_steers_its_search() {
    let folder = searched();
    folder.write("noise.csv", "level\n0\n");
    folder.write("walkers.csv", "x\n0\n");
    for flags in ["--system Overtake", "--system Timeless"] {
        assert!(!folder.verify(flags).ok().stdout.contains("untimed"), "{flags}");
    }
    for flags in ["--system Noisy", "--system Overtake --data Noise=noise.csv"] {
        folder.verify(flags).exits(1).prints(&["untimed, because of the random delay"]);
    }
    folder.verify("--system Logged").exits(2).says(&["reads `now`"]);
    for flags in ["--system Walks", "--system Overtake --data Walker=walkers.csv"] {
        folder.verify(flags).exits(1).says(&["E014", "rand()"]);
    }
}

#[test]
fn a_fraction_for_an_int_param_is_told_how_to_declare_it() {
    searched().verify("--system Overtake --set top=0.5").exits(2).says(&["as in `param top = 1.0;`"]);
}

#[test]
fn now_needs_a_limit_and_every_drawn_constant_is_tried() {
    let folder = Folder::with_program("search-now");
    folder.verify("").exits(2).says(&["give one with `--until`", "model.abc:5:38", "[at := now]"]);
    folder.verify("--untimed").exits(2).says(&["untimed, so `now` has no value", "model.abc:5:38"]);
    folder.verify("--until 2.4").exits(4).prints(&["`fresh` holds up to time 2.4", "no verdict on property `late`"]);
    folder.verify("--until 2.7").exits(1).prints(&["has 0 steps", "at time 2.7:"]);
    replay(&folder, "fresh").exits(1).says(&["after 0 steps, at time 2.7,"]);
    assert_eq!(outcomes(&folder, "--until 5", "at"), json!([[3.0], [3.0], [4.0], [4.0]]));
    assert_eq!(outcomes(&folder, "--until 6", "spots"), json!([[1], [2]]));
}

#[test]
fn random_delays_make_the_search_untimed() {
    let folder = Folder::with_program("search-rates");
    let notes = ["untimed, because of the random delay at model.abc:4:34", "except perhaps in a delay"];
    folder.verify("--set room=2").ok().prints(&notes).prints(&["all 3 states"]);
    folder.verify("").exits(1).prints(&["has 3 steps"]);
    replay(&folder, "short").exits(1).says(&["after 3 steps"]);
    folder.verify("--until 3").exits(2).says(&["cannot stop at a time", "rate(1)"]);
}

#[test]
fn a_drawn_float_may_reach_only_a_delay() {
    for (process, column) in [
        ("[let d = rand_exp(1)] ()@ff . after(d) do [x := d]", 40),
        ("after(1) if rand() < 0.5 { do [x := 1] }", 43),
        ("do [x := rand_normal(0, 1)]", 40),
    ] {
        let folder = Folder::with_model(format!("system Main = {{ x = 0.0 }} :   {process};"));
        folder.verify("--message-format short").exits(1).says(&[&format!("model.abc:1:{column}: error[E014]")]);
    }
}
