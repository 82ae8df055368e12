//! `--until`, the time in results, and the final values of measures.

use abc_tests::{Folder, Ran};
use serde_json::{Value, json};

fn run(flags: &str) -> Ran {
    Folder::with_program("timed").run(flags)
}

fn summary(flags: &str) -> Value {
    run(&format!("{flags} --format summary")).ok().lines().remove(0)
}

#[track_caller]
fn assert_ends(flags: &str, stop: &str, steps: u64, time: f64) {
    let result = summary(flags);
    let ending = (result["stop"].as_str(), result["steps"].as_u64(), result["time"].as_f64());
    assert_eq!(ending, (Some(stop), Some(steps), Some(time)), "{flags}");
}

#[test]
fn it_takes_every_step_up_to_and_including_its_time() {
    assert_ends("--until 0.3", "time-limit", 3, 0.3);
    assert_ends("--until 0.299999999", "time-limit", 2, 0.299999999);
    assert_ends("--until 0", "time-limit", 0, 0.0);
    assert_ends("--until 1e3", "time-limit", 10_000, 1000.0);
    assert_ends("--system Once --until 100", "quiescent", 1, 2.5);
    assert_ends("--system Once --until 2.5", "quiescent", 1, 2.5);
    assert_ends("--system Idle", "quiescent", 1, 4.0);
    run("--until 0.35").ok().prints(&["Stopped by --until at time 0.35, after 3 steps and 0 deliveries (seed 0)."]);
}

#[test]
fn the_limit_that_holds_a_step_back_is_the_reason() {
    assert_ends("--until 0.35 --max-steps 2", "step-limit", 2, 0.2);
    assert_ends("--until 0.35 --max-steps 3", "time-limit", 3, 0.35);
    assert_ends("--max-steps 3", "step-limit", 3, 0.3);
    assert_ends("--system Once --max-steps 1", "quiescent", 1, 2.5);
}

#[test]
fn a_program_without_clocks_is_over_at_time_0() {
    let folder = Folder::with_program("tour");
    assert_eq!(folder.run("--until 0 --format json").ok().stdout, folder.run("--format json").ok().stdout);
}

#[test]
fn a_bad_time_is_refused() {
    for (time, cause) in [
        ("-1", "negative"),
        ("soon", "expected a time"),
        ("NaN", "expected a time"),
        ("1,5", "expected a time"),
        ("inf", "past the limit"),
        ("1e10", "past the limit"),
        ("1e-12", "too short"),
    ] {
        run(&format!("--until {time}")).exits(2).says(&["--until", cause]);
    }
}

#[test]
fn a_check_looks_again_when_time_passes_or_a_component_is_born() {
    let flags = "--check --format summary";
    run(&format!("--until 5 {flags}")).exits(4).says(&["`prompt` holds", "no verdict on property `ends`"]);
    run(&format!("--system Idle {flags}")).exits(1).says(&["`prompt` fails on this run: after 1 step, at time 4,"]);
    run(&format!("--system Idle --until 3.5 {flags}")).exits(1).says(&["after 1 step, at time 3.5,"]);
    run(&format!("--system Crowd --until 1 {flags}")).exits(1).says(&["`small` fails", "for t = Ticker[0]"]);
}

#[test]
fn watching_changes_no_run() {
    let flags = "--system Shop --set workers=200 --until 30 --format json --seed 4";
    let plain = run(flags).ok().stdout;
    for watching in ["--check", "--trace=steps", "--trace=steps --discards --check", "--indexes off"] {
        assert_eq!(run(&format!("{flags} {watching}")).stdout, plain, "{watching}");
    }
}

#[test]
fn an_error_tells_its_time() {
    run("--system Late").exits(3).says(&["is negative", "after step 1, at time 2, with seed 0"]);
}

#[test]
fn measures_have_their_final_values() {
    assert_eq!(summary("--until 2")["measures"], json!({ "ticks": 20, "staff": 0, "late": true, "first": 20 }));
    run("--system Picky --format json").ok().prints(&[r#""measures":{"ticks":0,"staff":2,"late":false,"first":null}"#]);
    run("--system Picky").ok().prints(&["measure  value\n", "staff        2\n", "first        -\n"]);
}

#[test]
fn several_runs_give_a_mean_and_an_interval() {
    let flags = "--system Shop --until 20 --runs 10";
    let results = run(&format!("{flags} --format summary")).ok().lines();
    let staff: Vec<f64> = results.iter().map(|result| result["measures"]["staff"].as_f64().unwrap()).collect();
    let mean = staff.iter().sum::<f64>() / 10.0;
    let margin = 2.262157 * (staff.iter().map(|count| (count - mean).powi(2)).sum::<f64>() / 90.0).sqrt();
    let table = run(flags).ok().prints(&["in 10 runs, which ended at time 20."]).stdout;
    let row = |name| table.lines().find(|line| line.starts_with(name)).unwrap().split_whitespace().collect::<Vec<_>>();
    let [mean, low, high] = [mean, mean - margin, mean + margin].map(|number| format!("{number:.2}"));
    assert_eq!(row("staff"), ["staff", "10", &mean, &low, "to", &high]);
    assert_eq!((row("late"), row("first")), (vec!["late", "10", "1", "1", "to", "1"], vec!["first", "0", "-", "-"]));
}
