//! The search of all interleavings, from Rust.

use abc_rt::{ErrorKind, Value, Verdict};

abc_macros::abc! {
    mod race = "../examples/race.abc";
    mod search = "programs/search.abc";
    mod swarm = "programs/swarm.abc";
}

#[test]
fn a_counterexample_is_a_list_of_steps() {
    let found = race::Main::builder().set(race::params::work, 1).verify(u64::MAX).unwrap();
    assert_eq!(found.verdict(race::properties::served), Verdict::Fails);
    let steps = found.run(race::properties::served).unwrap().steps();
    let senders: Vec<_> = steps.iter().map(|step| step.sender().kind()).collect();
    assert_eq!(senders, ["Client", "Server", "Server", "Client"]);
    assert_eq!((steps[2].values(), steps[2].receivers()), (&[race::names::reply.into()][..], &[][..]));
    let answered: Vec<_> =
        found.final_states().map(|state| state[1].1.contains(&("answered", Value::Bool(true)))).collect();
    assert_eq!(answered, [false, true]);

    let corrected = race::Corrected::builder().verify(u64::MAX).unwrap();
    assert_eq!((corrected.verdict(race::properties::served), corrected.is_complete()), (Verdict::Holds, true));
}

#[test]
fn cycles_limits_and_errors_are_reported() {
    let arrives = search::properties::arrives;
    assert_eq!(search::Cycle::builder().verify(100).unwrap().run(arrives).unwrap().cycle_start(), Some(1));
    let cut = search::Endless::builder().verify(100).unwrap();
    assert_eq!((cut.verdict(arrives), cut.is_complete()), (Verdict::Unknown, false));
    let failed = search::Divide::builder().verify(100).unwrap();
    let (error, run) = failed.error().unwrap();
    assert_eq!((error.kind(), run.steps().len()), (ErrorKind::Runtime, 1));
    assert_eq!(swarm::Main::builder().verify(100).unwrap_err().kind(), ErrorKind::Unsearchable);
}
