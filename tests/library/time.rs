//! Time, births and exits, as a host sees them.

use abc_macros::abc;
use abc_rt::{ErrorKind, Stop, System};
use plant::{Alarm, Cell, names};

abc! {
    mod plant {
        #![allow(unreachable_input)]
        names beat, split, die;

        process Watch = <smoke> after(delay) do [rang := now] + (m = beat)(m) . Watch;
        component Alarm { smoke = ff, delay = 30.0, rang = 0.0 } : Watch;

        process Live = (m = split)(m) . spawn Cell { age = age + 1 } . Live + (m = die)(m) . exit + after(10) exit;
        component Cell { age = 0 } : if age < 0 { exit } else { Live };

        system Main = Alarm {} as alarm;
    }

    mod field {
        use "parts/herd.abc";
        names call;
        param n = 1;

        process Call = rate(5) (call)@one(awake) with [answers := answers + heard] . if answers < 3 { Call };
        process Hear = (m = call)(m) . Hear;
        component Shepherd { answers = 0, part = share(n), xs = [2 * x for x in 0..4 where x != 1] } : Call;

        system Main = Shepherd {} || { awake = tt } : Hear || for x in 0..3 { Sheep { pos = (float(x), 0.0) } };
        measure flock = count s in Sheep { tt };
    }
}

fn plant() -> (System<plant::Main>, abc_rt::Handle<Alarm>) {
    let system = plant::Main::builder().build().unwrap();
    let alarm = system.labelled("alarm").unwrap();
    (system, alarm)
}

#[test]
fn an_update_or_a_message_starts_and_drops_clocks() {
    let (mut system, alarm) = plant();
    assert_eq!((system.next_deadline(), system.run_to(5.0).unwrap(), system.now()), (None, Stop::Quiescent, 5.0));
    system.update(alarm, |it| it.smoke = true).unwrap();
    assert_eq!((system.next_deadline(), system.is_quiescent()), (Some(35.0), false));
    assert_eq!((system.run_to(20.0).unwrap(), system.now(), system.steps()), (Stop::TimeLimit, 20.0, 0));
    system.update(alarm, |it| it.rang = -1.0).unwrap();
    assert_eq!(system.next_deadline(), Some(35.0));
    system.send((names::beat,)).unwrap();
    assert_eq!(system.next_deadline(), Some(50.0));
    system.update_all::<Alarm>(|it| it.smoke = false).unwrap();
    assert_eq!((system.next_deadline(), system.run().unwrap(), system.now()), (None, Stop::Quiescent, 20.0));
    system.update(alarm, |it| it.smoke = true).unwrap();
    assert_eq!(system.run_to(50.0).unwrap(), Stop::Quiescent);
    assert_eq!(system.get(alarm).unwrap().rang, 50.0);
}

#[test]
fn every_way_to_run_passes_time() {
    let runs: [fn(&mut System<plant::Main>) -> bool; 4] = [
        |system| system.step().unwrap().is_some(),
        |system| system.run().is_ok(),
        |system| system.run_for(1).is_ok(),
        |system| system.run_until(|system| system.now() > 1.0).unwrap() == Stop::Condition,
    ];
    for run in runs {
        let (mut system, _) = plant();
        system.add(Alarm::new().smoke(true)).unwrap();
        system.run_to(1.0).unwrap();
        assert!(run(&mut system) && system.now() == 30.0);
    }
}

#[test]
fn a_bad_time_does_no_harm_and_a_bad_delay_is_an_error() {
    let (mut system, alarm) = plant();
    for time in [-1.0, f64::NAN, f64::INFINITY, 1e10] {
        assert_eq!(system.run_to(time).unwrap_err().kind(), ErrorKind::Time);
    }
    system.run_to(2.0).unwrap();
    assert_eq!((system.run_to(1.0).unwrap(), system.now()), (Stop::Quiescent, 2.0));
    let error = system.update(alarm, |it| (it.smoke, it.delay) = (true, -1.0)).unwrap_err();
    assert!(error.to_string().contains("negative") && error.to_string().contains("at time 2"), "{error}");
}

#[test]
fn running_to_a_deadline_reaches_it_however_late_it_is() {
    let (mut system, _) = plant();
    system.run_to(8e9).unwrap();
    for billionths in 1..20 {
        system.add(Alarm::new().smoke(true).delay(f64::from(billionths) * 1e-9)).unwrap();
        assert_eq!(system.run_to(system.next_deadline().unwrap()).unwrap(), Stop::Quiescent);
    }
}

#[test]
fn newcomers_appear_and_the_handles_of_the_departed_go_stale() {
    let (mut system, _) = plant();
    let first = system.add(Cell::new()).unwrap();
    system.run_to(4.0).unwrap();
    assert_eq!(system.send((names::split,)).unwrap(), 1);
    assert_eq!(Vec::from_iter(system.components::<Cell>().map(|cell| cell.age)), [0, 1]);
    assert!(system.send_to(first, (names::die,)).unwrap());
    let stillborn = system.add(Cell::new().age(-1)).unwrap();
    let last = system.add(Cell::new()).unwrap();
    assert_eq!(format!("{stillborn} {:?}", system.handles::<Cell>()), "Cell[2] [Cell[1], Cell[3]]");
    for gone in [first, stillborn] {
        assert!(system.get(gone).is_none());
        assert_eq!(system.update(gone, |_| ()).unwrap_err().kind(), ErrorKind::StaleHandle);
    }
    system.remove(last).unwrap();
    let step = system.step().unwrap().unwrap();
    assert_eq!((step.sender().to_string(), system.now()), ("Cell[1]".to_owned(), 14.0));
    assert!(system.is_quiescent() && system.handles::<Cell>().is_empty());
}

#[test]
fn a_block_has_every_form_and_uses_files_beside_its_own() {
    let mut system = field::Main::builder().build().unwrap();
    assert_eq!(system.run_to(50.0).unwrap(), Stop::TimeLimit);
    assert_eq!(
        Vec::from_iter(system.components::<field::Sheep>().map(|it| (it.pos.0, it.crowd))),
        [(0.0, 0), (2.0, 0)]
    );
    let shepherd = system.components::<field::Shepherd>().next().unwrap();
    assert_eq!((shepherd.answers, shepherd.part, &shepherd.xs[..]), (3, 60, &[0, 4, 6][..]));
    let error = field::Main::builder().set(field::params::n, 0).build().unwrap_err();
    assert!(error.to_string().contains("library/parts/space.abc:3:27"), "{error}");
}
