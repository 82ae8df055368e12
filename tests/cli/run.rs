//! The run flags, the output formats and the exit statuses.

use abc_tests::{Folder, Ran};
use serde_json::json;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};

fn run(flags: &str) -> Ran {
    Folder::with_program("tour").run(flags)
}

#[test]
fn the_table_says_who_finished_and_who_waits() {
    let expected = "\
component  role    served  state
─────────  ──────  ──────  ───────────────
desk       server       2  waits at line 7

component  id  answered  state
─────────  ──  ────────  ────────
Client[0]   0  tt        finished
Client[1]   1  tt        finished

model.abc:7:17: desk waits
    to receive (m = ping)(m, from)

2 of 3 components finished.
Quiescent after 4 steps and 4 deliveries (seed 0).
";
    let ran = run("").ok();
    assert_eq!((ran.stdout.as_str(), ran.stderr.as_str()), (expected, ""));
    run("--system Deaf").ok().prints(&["model.abc:26:41: mute waits\n    to send (late, 2, 3)@tt, once <open> holds"]);
    run("--max-steps 0").ok().prints(&[
        "ready at line 6",
        "Client[0], Client[1] are ready\n",
        "Stopped by --max-steps",
    ]);
}

#[test]
fn a_long_table_is_shortened() {
    let ran = run("--set clients=5000 --max-steps 0").ok().prints(&["… 4,987 more", "Client[4999]", "and 4,997 more"]);
    assert!(ran.stdout.lines().count() < 40);
}

#[test]
fn json_summary_and_csv() {
    let summary = r#"{"seed":3,"stop":"quiescent","steps":2,"deliveries":2"#;
    let components = r#"[{"kind":"Server","label":"desk","attributes":{"role":"server","served":1}},{"kind":"Client","label":"Client[0]","attributes":{"id":0,"answered":true}}]"#;
    let printed = |format| run(&format!("--set clients=1 --seed 3 --format {format}")).ok().stdout;
    assert_eq!(printed("summary"), format!("{summary}}}\n"));
    assert_eq!(printed("json"), format!("{summary},\"components\":{components}}}\n"));
    assert_eq!(
        printed("csv"),
        "kind,label,id,answered,role,served\nServer,desk,,,server,1\nClient,Client[0],0,true,,\n"
    );
}

#[test]
fn copies_are_printed_and_their_template_is_not() {
    let after =
        |steps, format| run(&format!("--system Sessions --set clients=1 --max-steps {steps} --format {format}"));
    assert_eq!(after(0, "json").attributes().len(), 1);
    assert_eq!(after(1, "json").attributes()[1], json!({"role": "server", "session": "key#1"}));
    for steps in 0..3 {
        assert!(after(steps, "csv").ok().stdout.starts_with("kind,label,id,answered,role,session\n"));
    }
}

#[test]
fn max_steps_stops_only_a_run_that_could_go_on() {
    let stop = |flags| run(&format!("{flags} --format summary")).ok().lines()[0].clone();
    assert_eq!(stop("--max-steps 4")["stop"], "quiescent");
    assert_eq!(stop("--max-steps 3")["stop"], "step-limit");
    assert_eq!(stop("--system Endless --max-steps 100_001")["steps"], 100_001);
}

#[test]
fn runs_come_in_seed_order_and_each_is_the_run_of_its_seed() {
    let race = "--system Race --set clients=9 --format json";
    let all = run(&format!("{race} --seed 10 --runs 3000")).ok().lines();
    assert!(all.iter().map(|run| run["seed"].as_u64().unwrap()).eq(10..3010));
    for seed in [10, 11, 1234, 3009] {
        assert_eq!(run(&format!("{race} --seed {seed}")).ok().lines()[0], all[seed - 10]);
    }
    let csv = run("--set clients=0 --runs 2 --format csv").ok().stdout;
    assert_eq!(csv, "seed,kind,label,role,served\n0,Server,desk,server,0\n1,Server,desk,server,0\n");
}

#[test]
fn the_tally_agrees_with_the_runs() {
    let race = "--system Race --set clients=3 --runs 200";
    let runs = run(&format!("{race} --format json")).ok().lines();
    let table = run(race).ok().prints(&["3 distinct outcomes in 200 runs."]);
    for winner in 1..=3 {
        let won: Vec<_> = runs.iter().filter(|run| run["components"][0]["attributes"]["winner"] == winner).collect();
        let (count, seed) = (won.len(), &won[0]["seed"]);
        let heading = format!(": {count} runs ({:.1}%), quiescent, first with seed {seed}\n", count as f64 / 2.0);
        let below = table.stdout.split_once(&heading).unwrap().1.lines().nth(3).unwrap();
        assert_eq!(below.split_whitespace().nth(1).unwrap(), winner.to_string());
    }
    run("--system Race --set clients=30 --runs 1000").ok().prints(&["… 10 more, none", "30 distinct outcomes"]);
}

#[test]
fn round_robin_ignores_the_seed() {
    run("--system Race --set clients=5 --runs 50 --scheduler round-robin").ok().prints(&["1 distinct outcome in"]);
}

#[test]
fn check_gives_a_verdict_and_a_status() {
    run("--check").ok().says(&["`answered` holds on this run", "`busy` was not tested"]);
    run("--system Race --runs 50").ok();
    let failed = run("--system Race --runs 50 --check --format json").exits(1);
    let lost = failed.lines().into_iter().filter(|run| run["components"][0]["attributes"]["winner"] == 2);
    let lost: Vec<_> = lost.map(|run| run["seed"].clone()).collect();
    let verdict = format!("`first_wins` fails on {} of 50 runs: after 2 steps, with seed {},", lost.len(), lost[0]);
    failed.says(&[&verdict, "for j = Judge[0]", "| property first_wins"]);
    run("--system Endless --max-steps 4 --check")
        .exits(4)
        .says(&["no verdict on property `answered`", "`early` holds"]);
    run("--system Endless --max-steps 9 --check").exits(1).says(&["`early` fails on this run: after 5 steps"]);
}

#[test]
fn wrong_usage_names_the_cause() {
    for (flags, cause) in [
        ("--system race", "did you mean `Race`?"),
        ("--system Other", "the choices are `Main`, `Race`"),
        ("--set client=1", "did you mean `clients`?"),
        ("--set clients", "write `--set NAME=VALUE`"),
        ("--set clients=two", "--set clients: expected int, found `two`"),
        ("--data Clint=a.csv", "did you mean `Client`?"),
        ("--data Client=none.csv", "cannot read none.csv"),
        ("--seed -1", "expected a whole number from 0"),
        ("--seed 18446744073709551615 --runs 2", "the seeds would pass"),
        ("--runs 0", "expected a whole number from 1"),
        ("--format xml", "table, json, csv, summary"),
        ("--max-step 1", "--max-steps"),
    ] {
        assert_eq!(run(flags).exits(2).says(&[cause]).stdout, "");
    }
    Folder::empty().run("").exits(2).says(&["cannot read model.abc"]);
    Folder::with_model("system Main = Nobody {};").run("").exits(1).says(&["Nobody"]);
}

#[test]
fn without_main_the_only_system_runs_and_one_of_several_must_be_picked() {
    let only = Folder::with_model("system Only = { a = 1 } : 0;");
    assert_eq!(only.run("--format json --check").says(&["has no property"]).attributes(), [json!({"a": 1})]);
    Folder::with_model("system A = 0; system B = 0;").run("").exits(2).says(&["pick one with --system: A, B"]);
}

/// Returns once the run has printed a line.
fn started(folder: &Folder, flags: &[&str]) -> Child {
    let mut command = folder.command(&[&["run", "model.abc"], flags].concat());
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    BufReader::with_capacity(1, child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    child
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::with_program("tour");
    for flags in [
        ["--system=Endless", "--trace"],
        ["--runs=1000000000000", "--format=json"],
        ["--set=clients=50000", "--format=csv"],
    ] {
        let mut child = started(&folder, &flags);
        drop(child.stdout.take());
        assert_eq!(Ran::from(child.wait_with_output().unwrap()).ok().stderr, "");
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_stops_between_steps_and_prints_the_state() {
    let interrupted = |flags: &[&str]| {
        let folder = Folder::with_program("tour");
        let child = started(&folder, flags);
        Ran::of(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())])).ok();
        Ran::from(child.wait_with_output().unwrap()).ok().lines()
    };
    let lines = interrupted(&["--system=Endless", "--trace-format=json", "--format=json"]);
    let [.., step, state] = &lines[..] else { panic!("{lines:?}") };
    assert_eq!((&state["stop"], &state["steps"]), (&json!("interrupted"), &step["step"]));
    assert_eq!(state["components"][0]["attributes"]["ticks"], step["step"]);
    let runs = interrupted(&["--runs=1000000000000", "--format=summary"]);
    assert!(runs.iter().zip(1..).all(|(run, seed)| run["seed"] == seed));
}

/// `script` gives the run a terminal.
#[cfg(target_os = "linux")]
#[test]
fn a_terminal_shows_progress_and_erases_it() {
    let folder = Folder::with_program("tour");
    folder.abcc(&["build", "model.abc"]).ok();
    let mut script = Command::new("script");
    script.args(["-qec", "exec ./model --system Endless", "/dev/null"]).current_dir(folder.path(""));
    let mut child = script.env("TERM", "xterm").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut screen, mut progress, mut rest) =
        (BufReader::new(child.stdout.take().unwrap()), Vec::new(), String::new());
    screen.read_until(b')', &mut progress).unwrap();
    child.stdin.as_mut().unwrap().write_all(b"\x03").unwrap();
    screen.read_to_string(&mut rest).unwrap();
    assert!(child.wait().unwrap().success());
    assert!(progress.ends_with(b", 0 deliveries (Ctrl-C stops)"));
    assert!(rest.contains("\r\x1b[Kcomponent ") && rest.contains("Interrupted after"), "{rest:?}");
}

#[test]
fn a_range_beside_a_set_is_a_set() {
    let model = "system Main = { id = 1, others = (0..4) - {id}, more = {7} + (0..2), rest = (0..3) - [1] } : 0;";
    let state = Folder::with_model(model).run("--format json").attributes();
    assert_eq!(state[0].to_string(), r#"{"id":1,"more":[0,1,7],"others":[0,2,3],"rest":[0,2]}"#);
}

#[test]
fn a_private_name_on_both_sides_of_a_comparison_is_restricted() {
    let model = "
        process Log = (tt)(x) with [got := got + [x]] . Log;
        component Ear { ns: set<name> = {}, b = 0, got: list<int> = [] } : Log;
        system Main = Ear {} || new k in (Ear {} || {} : (1)@(k in ns + {k} || b = 2) . (2)@(head(ns + {k}) = k)
            . (3)@(k != head(ns + {k})) . (4)@(k != head(ns - {k})));";
    let ears = Folder::with_model(model).run("--format json").attributes();
    assert_eq!([0, 1].map(|at| ears[at]["got"].to_string()), ["[3]", "[1,2]"]);
}
