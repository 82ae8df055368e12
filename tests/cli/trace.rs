//! `--trace` in its three formats, and `--discards`.

use abc_tests::{Folder, Ran};
use serde_json::Value;

fn run(flags: &str) -> Ran {
    Folder::with_program("tour").run(flags)
}

const TEXT: &str = "   \
   1  Client[0] sends (ping, 0)@(role = server)  (line 6)
        desk receives [served := 1]  (line 7)
   2  desk sends (pong)@(id = 0)  (line 7)
        Client[0] receives [answered := tt]  (line 6)
";

#[test]
fn text_comes_before_the_result_or_goes_to_a_file() {
    let folder = Folder::with_program("tour");
    let table = folder.run("--set clients=1").ok().stdout;
    assert_eq!(folder.run("--set clients=1 --trace").ok().stdout, format!("{TEXT}\n{table}"));
    assert_eq!(folder.run("--set clients=1 --trace=steps.txt").ok().stdout, table);
    assert_eq!(folder.read("steps.txt"), TEXT);
    folder.run("--set clients=1 --trace=steps.txt --runs 2").ok();
    assert_eq!(folder.read("steps.txt"), format!("Seed 0\n{TEXT}\nSeed 1\n{TEXT}\n"));
}

#[test]
fn a_trace_never_overwrites_an_input() {
    let folder = Folder::with_program("tour");
    folder.write("clients.csv", "id\n7\n");
    folder.run("--trace=./model.abc").exits(2).says(&["would overwrite"]);
    folder.run("--trace=clients.csv --data Client=clients.csv").exits(2).says(&["would overwrite"]);
    folder.run("--trace=no/such.txt").exits(2).says(&["cannot write the trace to no/such.txt"]);
    assert!(folder.read("model.abc").contains("system Main") && folder.read("clients.csv") == "id\n7\n");
}

#[test]
fn tracing_does_not_change_the_run() {
    let race = "--system Race --set clients=9 --runs 40 --format json";
    let plain = run(race).ok().stdout;
    for flags in ["--trace=steps", "--trace=steps --discards"] {
        assert_eq!(run(&format!("{race} {flags}")).ok().stdout, plain);
    }
}

#[test]
fn discards_say_why() {
    let expected = "   \
   1  caller sends (late, 1)@(ear)  (line 21)
        done discards: it has finished
        shut discards: the guard <open> on line 23 is false
        wide discards: no input takes 2 values: (tt)(_, _, _) on line 24 takes 3 values
        picky discards: the input (n > 1)(_, n: int) on line 25 refuses it
        mute discards: it is waiting only to send, on line 26

";
    run("--system Deaf --discards").ok().prints(&[expected]);
    assert!(!run("--system Deaf --trace").ok().stdout.contains("discards"));
}

/// Keys may be added. Any other change breaks stored traces, and needs a new version.
#[test]
fn json_still_says_what_a_stored_trace_of_version_1_says() {
    let steps = |flags| run(&format!("{flags} --discards --trace-format json --format summary")).ok().lines();
    let lines = ["--set clients=1", "--system Deaf", "--system Quote"].map(steps).concat();
    let today: Vec<_> = lines.iter().filter(|line| line["version"] == 1).collect();
    let stored: Vec<_> = include_str!("../programs/tour.trace-1.jsonl").lines().collect();
    assert_eq!(today.len(), stored.len());
    for (today, stored) in today.into_iter().zip(stored) {
        for (key, value) in serde_json::from_str::<Value>(stored).unwrap().as_object().unwrap() {
            assert_eq!(&today[key], value, "{key}");
        }
    }
}

#[test]
fn a_stored_trace_of_version_1_replays() {
    let trace = abc_tests::root().join("tests/programs/search.trace-1.jsonl");
    let replayed =
        abc_tests::abcc(&["run", "tests/programs/search.abc", "--format=json", "--replay", trace.to_str().unwrap()]);
    assert_eq!(replayed.attributes()[0]["n"], 5);
}

#[test]
fn a_diagram_that_mermaid_would_refuse_gets_one_warning() {
    let warnings = |flags: &str| {
        let ran = run(&format!("--trace-format mermaid {flags}")).ok();
        (ran.stdout.len() > 50_000, ran.stderr.matches("maxTextSize").count())
    };
    assert_eq!([warnings("--runs 2"), warnings("--runs 900")], [(false, 0), (true, 1)]);
}

#[test]
fn mermaid_is_alone_on_standard_output() {
    let expected = "\
sequenceDiagram
    participant c0 as Client[0]
    participant c1 as desk
    c0->>c1: 1. (ping, 0)@(role = server)
    Note over c1: [served #58;= 1]
    c1->>c0: 2. (pong)@(id = 0)
    Note over c0: [answered #58;= tt]
";
    assert_eq!(run("--set clients=1 --trace-format mermaid").ok().stdout, expected);
    assert_eq!(run("--max-steps 0 --trace-format mermaid").ok().stdout, "sequenceDiagram\n");
    run("--runs 2 --trace-format mermaid")
        .ok()
        .prints(&["sequenceDiagram\n    opt seed 0\n", "    end\n    opt seed 1\n"]);
    run("--system Deaf --discards --trace-format mermaid").ok().prints(&["c0--xc1: it has finished"]);
}

#[test]
fn text_stays_text() {
    let hostile = "a\"b\nend; <script>%%{x}%%\u{1b}";
    let traced = |format| {
        let set = format!("--set=text={hostile}");
        let args = ["run", "model.abc", "--system=Quote", &set, "--trace=steps", "--trace-format", format];
        let folder = Folder::with_program("tour");
        assert!(!folder.abcc(&args).ok().stdout.contains('\u{1b}'));
        folder.read("steps")
    };
    assert_eq!(serde_json::from_str::<Value>(&traced("json")).unwrap()["values"][0], hostile);
    assert_eq!(traced("text").lines().count(), 2);
    let diagram = traced("mermaid");
    assert!(diagram.lines().count() == 6 && !diagram.contains(['<', '%', '"', '\u{1b}']), "{diagram}");
}
