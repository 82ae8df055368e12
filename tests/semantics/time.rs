//! How time passes in the interpreter, where a conformance case cannot show it.

use abcc::ids::SystemId;
use abcc::reference::{Cause, Error, Interpreter, Limits, Pace};
use abcc::source::Source;

const TIMED: Pace = Pace::Timed { until: None };

/// The values that `n` can end with, or an error that a run can have.
fn ends(process: &str, pace: Pace) -> Result<Vec<String>, Error> {
    let text = format!(
        "process Tick = after(1) do [n := n + 1] . Tick; process Blink = after(1) do [n := 1 - n] . Blink;
        system Main = {{ n: any = 0 }} : {process};"
    );
    let compiled = abcc::compile(Source::new("time.abc", text), &Default::default());
    assert!(!compiled.has_errors(), "{:?}", compiled.diagnostics);
    let mut interpreter = Interpreter::new(&compiled)?;
    interpreter.pace = pace;
    let outcomes = interpreter.outcomes(SystemId(0), Limits { states: 100, steps: None })?;
    let mut values: Vec<_> = outcomes.finals.iter().flat_map(|end| end.values()).map(ToString::to_string).collect();
    values.sort();
    outcomes.error.map_or(Ok(values), Err)
}

#[test]
fn a_limit_takes_in_its_own_instant() {
    for (until, ticks) in [(0.0, "0"), (2.999, "2"), (3.0, "3")] {
        assert_eq!(ends("Tick", Pace::Timed { until: Some(until) }).unwrap(), [ticks]);
    }
}

#[test]
fn a_periodic_system_has_few_states() {
    assert!(ends("Blink", TIMED).unwrap().is_empty());
}

#[test]
fn untimed_a_clock_can_overtake_an_output_and_a_shorter_clock() {
    let race = "do [n := 1] + after(1) do [n := 2] + after(2) do [n := 3] + <n > 0> after(1) do [n := 4]";
    assert_eq!(ends(race, TIMED).unwrap(), ["1"]);
    assert_eq!(ends(race, Pace::Untimed).unwrap(), ["1", "2", "3"]);
    assert_eq!(ends("after(1) do [n := now]", Pace::Untimed).unwrap_err().cause, Cause::Unsupported);
}

#[test]
fn a_time_that_cannot_be_kept_is_an_error() {
    for delay in ["after(n - 1)", "after(1e-10)", "after(n + 1e10)", "after(5e9) after(5e9)"] {
        assert_eq!(ends(&format!("{delay} do [n := 1]"), TIMED).unwrap_err().cause, Cause::Failed, "{delay}");
    }
    for rate in ["rate(n - 1)", "rate(n + 2e7)"] {
        assert_eq!(ends(&format!("{rate} do [n := 1]"), Pace::Untimed).unwrap_err().cause, Cause::Failed, "{rate}");
    }
}
