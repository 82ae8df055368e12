//! What only a whole run shows of clocks, births and `@one`. The rules themselves have conformance cases.

use abc_tests::{Folder, Ran, abcc};
use serde_json::{Value, json};
use std::collections::BTreeSet;

fn run(flags: &str) -> Ran {
    abcc(&Vec::from_iter(["run", "tests/programs/clocks.abc", "--format=json"].into_iter().chain(flags.split(' '))))
}

#[test]
fn what_time_cannot_hold_is_refused() {
    for (flags, cause) in [
        ("--system=Delayed --set=d=-1", "the delay -1.0 is negative"),
        ("--system=Delayed --set=d=1e10", "past the limit on time, which is 9000000000"),
        ("--system=Delayed --set=d=1e-12", "the delay 1e-12 is too short"),
        ("--system=Rated --set=d=-1", "the rate -1.0 is negative"),
        ("--system=Rated --set=d=1e9", "the rate 1000000000.0 is above the limit of 1e7"),
        ("--system=Rated --set=d=1e-30", "the next deadline is past the limit on time"),
        ("--system=Late", "the next deadline is past the limit on time"),
    ] {
        run(flags).exits(3).says(&[cause, "in component"]);
    }
    assert_eq!(run("--system=Late --until=8.5e9").ok().lines()[0]["stop"], "time-limit");
    assert_eq!(run("--system=Rated --set=d=0").ok().lines()[0]["steps"], 0);
}

#[test]
fn a_loop_that_stops_time_is_named() {
    run("--system=Stalled").exits(3).says(&["time stands still at 0.5", "process Spin = "]);
}

#[test]
fn slots_are_used_again_and_labels_are_not() {
    let lines = run("--system=Chain --trace-format=json").ok().lines();
    let (end, steps) = lines.split_last().unwrap();
    assert!(steps.iter().all(|step| step["ways"][0][1].as_u64().unwrap() < 2));
    assert_eq!(end["components"][0]["label"], "Link[50]");
}

#[test]
fn clearing_out_old_alarms_loses_no_clock() {
    let ran = run("--system=Restarted --set=d=4000.5");
    assert_eq!(ran.attributes()[..2], [json!({"woke": 1_005_000.0}), json!({"woke": 4000.5})]);
}

#[test]
fn a_thread_keeps_its_clock_when_the_one_beside_it_acts() {
    assert_eq!(run("--system=Siblings").attributes()[0], json!({"times": [1.75, 3.0, 4.0]}));
}

/// Four takers are listed, and among 200 they are found by trying components at random.
#[test]
fn one_receiver_is_chosen_with_equal_chances() {
    for n in [4, 200] {
        let flags = format!("--system=Lottery --set=n={n}");
        let all = run(&flags).attributes();
        assert_eq!(all, run(&format!("{flags} --indexes=off")).attributes());
        assert_eq!(all[0]["taken"], 100 * n);
        let can_take = |&(at, it): &(usize, &Value)| at % 3 != 2 && it["id"].as_i64().unwrap() % 2 == 0;
        let (takers, others): (Vec<_>, Vec<_>) = all[1..].iter().enumerate().partition(can_take);
        assert!(others.iter().all(|(_, it)| it["hits"] == 0));
        let chi_squared: f64 =
            takers.iter().map(|(_, it)| (it["hits"].as_f64().unwrap() - 100.0).powi(2) / 100.0).sum();
        let freedom = f64::from(n - 1);
        assert!((chi_squared - freedom).abs() < 4.0 * (2.0 * freedom).sqrt(), "{chi_squared} for {n}");
    }
}

#[test]
fn telling_of_discards_changes_no_receiver() {
    let end = |flags: &str| run(&format!("--system=Lottery{flags}")).ok().lines().pop();
    assert_eq!(end(" --trace-format=json --discards"), end(""));
}

#[test]
fn runs_that_end_with_different_kinds_have_the_same_columns() {
    let model = "component Egg { weight = 3 } : if chance(0.5) { spawn Chick {} . exit };
                 component Chick { voice = 5 } : 0; system Main = Egg {};";
    let csv = Folder::with_model(model).run("--runs=12 --format=csv").ok().stdout;
    let rows = BTreeSet::from_iter(csv.lines().map(|line| line.split_once(',').unwrap().1));
    assert_eq!(Vec::from_iter(rows), ["Chick,Chick[0],,5", "Egg,Egg[0],3,", "kind,label,weight,voice"]);
}
