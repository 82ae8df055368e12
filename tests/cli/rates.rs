//! Rates against closed forms. The seeds are fixed, and each bound is four standard errors.

use abc_tests::abcc;
use serde_json::Value;

fn runs(path: &str, flags: &str) -> Vec<Value> {
    abcc(&Vec::from_iter(["run", path, "--format=summary"].into_iter().chain(flags.split(' ')))).ok().lines()
}

fn measured(system: &str, flags: &str, measure: &str) -> Vec<f64> {
    let runs = runs("tests/programs/rates.abc", &format!("--system={system} {flags}"));
    runs.iter().map(|run| run["measures"][measure].as_f64().unwrap()).collect()
}

fn mean(sample: impl ExactSizeIterator<Item = f64>) -> f64 {
    let len = sample.len() as f64;
    sample.sum::<f64>() / len
}

#[track_caller]
fn assert_mean(sample: &[f64], expected: f64) {
    let found = mean(sample.iter().copied());
    let error = (mean(sample.iter().map(|it| (it - found).powi(2))) / sample.len() as f64).sqrt();
    assert!((found - expected).abs() <= 4.0 * error && error < 0.1 * expected, "{found} ± {error}, not {expected}");
}

#[track_caller]
fn assert_moments(sample: &[f64], expected: f64, variance: f64) {
    assert_mean(sample, expected);
    assert_mean(&Vec::from_iter(sample.iter().map(|it| (it - expected).powi(2))), variance);
}

#[test]
fn a_birth_and_death_process_grows_and_spreads_as_it_should() {
    let (birth, death, growth) = (0.3, 0.2, 0.5_f64.exp());
    let variance = 10.0 * (birth + death) / (birth - death) * growth * (growth - 1.0);
    assert_moments(&measured("BirthDeath", "--until=5 --runs=1000", "cells"), 10.0 * growth, variance);
}

#[test]
fn immigration_and_death_give_a_poisson_population() {
    let expected = 20.0 / 0.5 * (1.0 - (-0.5 * 3.0_f64).exp());
    for system in ["Immigration", "Counted"] {
        assert_moments(&measured(system, "--until=3 --runs=600", "guests"), expected, expected);
    }
}

#[test]
fn an_m_m_1_queue_has_its_mean_length() {
    assert_mean(&measured("Queue", "--until=5000 --runs=30", "length"), 0.6 / (1.0 - 0.6));
}

#[test]
fn a_race_is_won_in_proportion_to_the_rates() {
    let [run] = &runs("tests/programs/rates.abc", "--system=Race")[..] else { panic!("one run") };
    let error = |deviation: f64| 4.0 * deviation / 20_000_f64.sqrt();
    assert!((run["measures"]["firsts"].as_f64().unwrap() - 0.75).abs() < error(0.433), "{run}");
    assert!((run["measures"]["wait"].as_f64().unwrap() - 0.25).abs() < error(0.25), "{run}");
}

#[test]
fn an_epidemic_reaches_its_final_size() {
    const PEOPLE: f64 = 4000.0;
    let well = 1.0 - 20.0 / PEOPLE;
    let size = (0..100).fold(1.0, |size: f64, _| 1.0 - well * (-3.0 * size).exp());
    let runs = runs("examples/epidemic.abc", &format!("--set=people={PEOPLE} --runs=12"));
    assert!(runs.iter().all(|run| run["stop"] == "quiescent" && run["measures"]["infected"] == 0));
    assert_mean(&Vec::from_iter(runs.iter().map(|run| run["measures"]["recovered"].as_f64().unwrap() / PEOPLE)), size);
}
