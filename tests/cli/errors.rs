//! A run-time error shows the source line, the component, the step and the seed, and exits with 3.

use abc_tests::{Folder, Ran};

fn run(flags: &str) -> Ran {
    Folder::with_program("faults").run(flags)
}

#[test]
fn the_whole_message() {
    let expected = "\
error: division by zero: 1 / 0
  --> model.abc:17:25
   |
17 |     else if fault = 2 { id / zero }
   |                         ^^^^^^^^^
   = in component Worker[1], at step 2, with seed 5
";
    let ran = run("--set fault=2 --seed 5").exits(3);
    assert_eq!((ran.stdout.as_str(), ran.stderr.as_str()), ("", expected));
}

#[test]
fn each_sort_of_error() {
    for (fault, line, cause) in [
        (1, 16, "integer overflow: 9223372036854775807 + 1"),
        (3, 18, "missing key: the map has no entry for the int `7`"),
        (4, 19, "missing index: 3 is out of range"),
        (5, 20, "wrong type"),
        (6, 21, "`unset` is not set"),
        (7, 22, "NaN"),
        (8, 23, "empty"),
        (9, 6, "runaway recursion: more than 200,000 nested calls"),
        (10, 7, "runaway recursion: more than 100,000,000 tail calls"),
        (11, 8, "runaway recursion"),
        (12, 27, "does not fit in memory"),
    ] {
        let (location, source) = (format!("model.abc:{line}:"), format!("\n{line} | "));
        let context = "in component Worker[1], at step 2, with seed 8";
        run(&format!("--set fault={fault} --seed 8")).exits(3).says(&[cause, &location, &source, context]);
    }
}

#[test]
fn deep_recursion_within_the_limit_is_no_error() {
    assert_eq!(run("--set depth=199_000 --format json").attributes()[1]["result"], 199_000);
}

#[test]
fn the_component_at_fault_may_be_a_receiver() {
    run("--system Receiver").exits(3).says(&["in component divider, at step 1"]);
}

#[test]
fn an_error_in_a_default_comes_before_the_first_step() {
    run("--system Early").exits(3).says(&["100 / 0", "before step 1"]);
    let folder = Folder::with_program("faults");
    folder.write("cells.csv", "id\n4\n-1\n");
    folder.run("--data Cell=cells.csv").exits(3).says(&["in record 2 of cells.csv: division by zero"]);
}

#[test]
fn the_trace_shows_the_steps_before_the_error() {
    let lines = run("--set fault=1 --trace-format json").exits(3).lines();
    assert_eq!(lines.iter().map(|line| line["error"].is_string()).collect::<Vec<_>>(), [false, true]);
}

#[test]
fn of_many_runs_the_first_to_fail_is_reported_after_those_before_it() {
    let ran = run("--system Unlucky --runs 100000 --format summary").exits(3);
    let seed = ran.lines().len();
    assert!(ran.lines().iter().zip(0..).all(|(run, seed)| run["seed"] == seed));
    assert_eq!(run(&format!("--system Unlucky --seed {seed}")).exits(3).stderr, ran.stderr);
    assert_eq!(run("--system Unlucky --runs 100000").exits(3).stderr, ran.stderr);
}

#[test]
fn a_population_that_cannot_fit_is_refused() {
    for system in ["Flat", "Square", "Copies", "Scopes"] {
        let cause = "10,000,000,000 or more components does not fit in memory";
        run(&format!("--system {system}")).exits(3).says(&[cause, &format!("| system {system} = for")]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn growth_past_a_memory_limit_is_a_run_time_error() {
    let folder = Folder::with_program("faults");
    folder.abcc(&["build", "model.abc"]).ok();
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", "ulimit -v 100000 && exec ./model --system Greedy"]).current_dir(folder.path(""));
    Ran::of(&mut shell).exits(3).says(&["memory"]);
}
