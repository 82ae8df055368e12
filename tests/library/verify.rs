//! The search of all interleavings, from Rust.

use abc_rt::{ErrorKind, Value, Verdict};

abc_macros::abc! {
    mod heartbeat = "../examples/heartbeat.abc";
    mod now = "programs/search-now.abc";
    mod rates = "programs/search-rates.abc";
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

#[test]
fn a_search_is_timed_unless_it_is_told_otherwise_or_the_delays_are_random() {
    let (accurate, builder) = (heartbeat::properties::accurate, heartbeat::Main::builder());
    let timed = builder.verify(100).unwrap();
    assert_eq!((timed.verdict(accurate), timed.is_untimed(), timed.states()), (Verdict::Holds, false, 5));
    let untimed = builder.verify_untimed(100).unwrap();
    assert_eq!((untimed.verdict(accurate), untimed.is_untimed()), (Verdict::Fails, true));
    assert_eq!(untimed.run(accurate).unwrap().steps()[0].sender().kind(), "Watcher");
    let hasty = builder.set(heartbeat::params::patience, 0.25).verify(100).unwrap();
    assert_eq!(hasty.run(accurate).unwrap().times(), [0.25]);

    let random = rates::Main::builder().verify(100).unwrap();
    assert_eq!((random.is_untimed(), random.run(rates::properties::short).unwrap().times()), (true, &[0.0; 3][..]));
    assert_eq!(rates::Main::builder().verify_until(1.0, 100).unwrap_err().kind(), ErrorKind::Unsearchable);
    let other = rates::Punctual::builder().verify(100).unwrap();
    assert_eq!((other.is_untimed(), other.verdict(rates::properties::short)), (false, Verdict::Holds));
}

#[test]
fn a_model_that_reads_now_is_searched_up_to_a_time() {
    let (fresh, late, builder) = (now::properties::fresh, now::properties::late, now::Main::builder());
    assert_eq!(builder.verify(100).unwrap_err().kind(), ErrorKind::Unsearchable);
    assert_eq!(builder.verify_untimed(100).unwrap_err().kind(), ErrorKind::Unsearchable);
    assert_eq!(builder.verify_until(f64::NAN, 100).unwrap_err().kind(), ErrorKind::Time);
    let early = builder.verify_until(2.4, 100).unwrap();
    assert_eq!(
        (early.verdict(fresh), early.verdict(late), early.is_complete()),
        (Verdict::Holds, Verdict::Unknown, true)
    );
    let later = builder.verify_until(6.0, 100).unwrap();
    assert_eq!(later.run(late).unwrap().times(), [3.0, 6.0]);
    let stale = later.run(fresh).unwrap();
    assert_eq!((stale.steps().len(), stale.end_time()), (0, 3.0));
}
