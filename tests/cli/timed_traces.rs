//! Traces and replays of runs with clocks, births, exits and `@one`.

use abc_tests::{Folder, Ran};
use serde_json::{Value, json};

const RECORD: &str = "--trace=steps.jsonl --trace-format json";

fn run(flags: &str) -> Ran {
    Folder::with_program("timed").run(flags)
}

const FORMS: &str = "   \
   1  at 1: solo does [n := 1]  (line 23)
   2  at 2: solo decides if n > 0  (line 23)
   3  at 3: solo spawns Worker {}  (line 23)
        Worker[0] is born { done = 0 }
   4  at 4: solo exits  (line 23)

";

#[test]
fn a_silent_step_shows_its_form_in_every_format() {
    run("--system Forms --trace").ok().prints(&[FORMS]);
    let drawn =
        ["Note left of c0: time 3\n", "c0-->>c0: 3. spawn Worker {}\n", "c1: is born { done = 0 }", "c0: exits"];
    run("--system Forms --trace-format mermaid").ok().prints(&drawn);
    let steps = run("--system Forms --trace-format json --format summary").ok().lines();
    let column = |key: &str| Value::from_iter(steps[..4].iter().map(|step| step[key].clone()));
    assert_eq!((column("time"), column("form")), (json!([1, 2, 3, 4]), json!(["do", "if", "spawn", "exit"])));
    assert_eq!(steps[2]["born"], json!([{ "kind": "Worker", "label": "Worker[0]", "attributes": { "done": 0 } }]));
    assert_eq!(column("left"), json!([null, null, null, ["solo"]]));
    assert_eq!(column("end"), json!([null, null, null, { "stop": "quiescent", "time": 4 }]));
}

#[test]
fn a_receiver_that_exits_keeps_its_label() {
    let lines = "Worker[0] receives [done := 2]  (line 16)\n        Worker[";
    run("--system Shop --set workers=1 --until 20 --trace").ok().prints(&[lines, "        Worker[0] exits\n"]);
}

#[test]
fn discards_tell_of_clocks_and_of_one() {
    run("--system Idle --discards").ok().prints(&["idle discards: the clock of after(4) on line 14 is still running"]);
    let text =
        run("--system Picky --discards").ok().prints(&["sends (job)@one(tt)", "other discards: the input"]).stdout;
    assert_eq!(text.matches("] discards: it could take it, but `@one` chose another").count(), 1);
    // Among so many, the receiver is found by trying some at random.
    let text = run("--system Shop --set workers=200 --until 5 --discards --format summary").ok().stdout;
    assert!(text.matches("chose another").count() > 600 && !text.contains("refuses"));
}

#[test]
fn the_report_says_which_clock_a_thread_waits_for() {
    run("--until 1").ok().prints(&["ticker waits\n    to do [n := n + 1], once after(gap) falls due"]);
    run("--system Shop --until 1").ok().prints(&["to send (job)@one(done >= 0), once rate(2) falls due"]);
}

#[test]
fn a_replay_ends_as_its_run_did() {
    let folder = Folder::with_program("timed");
    for flags in [
        "--system Shop --until 40 --seed 3",
        "--system Shop --until 9.5 --set workers=200",
        "--system Shop --until 40 --max-steps 25",
        "--set gap=1234567890.5 --until 4000000000.000000001",
        "--until 0.35 --max-steps 3",
        "--until 0.05",
        "--system Idle",
        "--system Idle --until 2",
        "--system Late",
        "--system Unbuilt --set workers=2 --seed 9",
        "--set gap=8000000000",
    ] {
        let first = folder.run(&format!("{flags} {RECORD} --format json"));
        let again = folder.run("--replay steps.jsonl --trace=again.jsonl --trace-format json --format json");
        assert_eq!((first.status, first.stdout, first.stderr), (again.status, again.stdout, again.stderr), "{flags}");
        assert_eq!(folder.read("again.jsonl"), folder.read("steps.jsonl"), "{flags}");
    }
}

#[test]
fn a_replay_can_be_cut_short_but_not_retimed() {
    let folder = Folder::with_program("timed");
    folder.run(&format!("--until 0.55 {RECORD}")).ok();
    for until in ["0.25", "0.3", "0.52"] {
        let flags = format!("--until {until} --format json");
        assert_eq!(folder.run(&format!("--replay steps.jsonl {flags}")).ok().stdout, folder.run(&flags).ok().stdout);
    }
    folder.run("--replay steps.jsonl --set gap=0.05").exits(2).says(&["step 1 does not replay", "at time 0.1"]);
    folder.run("--replay steps.jsonl --set gap=0.2").exits(2).says(&["step 1 does not replay", "cannot send"]);
    let steps = folder.read("steps.jsonl");
    folder.write("head.jsonl", steps.lines().next().unwrap());
    folder.run("--replay head.jsonl").ok().prints(&["At the end of the trace, at time 0.1, after 1 step"]);
    folder.write("bad.jsonl", steps.replace(r#""time":0.2"#, r#""time":-1"#));
    folder.run("--replay bad.jsonl").exits(2).says(&["bad.jsonl:2: the key `time` is damaged"]);
}

#[test]
fn a_timed_run_with_no_step_keeps_its_flags() {
    let folder = Folder::with_program("timed");
    let first = folder.run(&format!("--until 0.05 --seed 6 {RECORD} --format json")).ok().stdout;
    assert_eq!(folder.run("--replay steps.jsonl --format json").ok().stdout, first);
    folder.write("steps.jsonl", "");
    folder.run("--replay steps.jsonl").ok().says(&["steps.jsonl is empty"]);
}
