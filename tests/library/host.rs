//! What a host can do to a system.

use abc_macros::abc;
use abc_rt::{ErrorKind, Map, Name, Scheduler, Set, Stop, System, Value};

abc! {
    mod lamps {
        names on, off, toggle, zone;
        param count = 3;
        param rooms: list<str> = ["hall"];

        /// Tells its room when its sensor trips.
        process Watch = <tripped> (on)@(room = this.room) with [tripped := ff] . Watch;
        #[allow(unreachable_input)]
        process Shine = (m = on || m = off)(m) with [state := m] . Shine
            + (m = zone)(m, wanted: int) with [room := wanted] . Shine
            + (m = toggle && r = this.room)(m, r) with [state := if state = on { off } else { on }] . Shine;

        component Sensor { room: int, tripped = ff } : Watch;
        component Lamp { room: int, state = off, watts = 10 / room, note?: str } : Shine;

        system Main = Sensor { room = 1 } as door || for i in 1..count + len(rooms) { Lamp { room = i } };
        property dark: always forall lamp in Lamp { lamp.state = off };
    }
}

use lamps::{Lamp, Sensor, names};

fn house() -> System<lamps::Main> {
    lamps::Main::builder().build().unwrap()
}

fn lit(system: &System<lamps::Main>) -> Vec<i64> {
    system.components::<Lamp>().filter(|lamp| matches!(lamp.state, names::on)).map(|lamp| lamp.room).collect()
}

#[test]
fn params_are_typed_and_a_builder_can_be_used_again() {
    let builder = lamps::Main::builder().set(lamps::params::count, 5).set(lamps::params::rooms, Vec::new());
    assert_eq!(builder.build().unwrap().components::<Lamp>().len(), 4);
    assert_eq!(builder.scheduler(Scheduler::RoundRobin).build().unwrap().components::<Lamp>().len(), 4);
}

#[test]
fn an_update_wakes_a_guard_and_moves_a_component_in_its_index() {
    let mut system = house();
    let door = system.labelled::<Sensor>("door").unwrap();
    assert_eq!(system.run().unwrap(), Stop::Quiescent);
    system.update(door, |door| door.tripped = true).unwrap();
    assert!(!system.is_quiescent());
    system.run().unwrap();
    assert_eq!(lit(&system), [1]);

    system.update_all::<Lamp>(|lamp| (lamp.room, lamp.state) = (4 - lamp.room, names::off)).unwrap();
    assert!(system.holds(lamps::properties::dark).unwrap());
    system.update(door, |door| door.tripped = true).unwrap();
    let step = system.step().unwrap().unwrap();
    let last = *system.handles::<Lamp>().last().unwrap();
    assert_eq!(
        (step.sender(), step.values(), step.receivers()),
        (door.into(), &[names::on.into()][..], &[last.into()][..])
    );
    assert_eq!((step.sender().downcast::<Sensor>(), step.sender().downcast::<Lamp>()), (Some(door), None));
    assert!(!system.holds(lamps::properties::dark).unwrap());
}

#[test]
fn an_update_that_panics_leaves_the_index_right() {
    let mut system = house();
    let lamp = system.handles::<Lamp>()[0];
    assert_eq!(system.send((names::toggle, 9)).unwrap(), 0);
    let change = |lamp: &mut Lamp| {
        lamp.room = 9;
        std::panic::resume_unwind(Box::new(()))
    };
    assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| system.update(lamp, change))).is_err());
    assert_eq!(system.send((names::toggle, 9)).unwrap(), 1);
}

#[test]
fn a_handle_never_names_another_component() {
    let (mut system, mut other) = (house(), house());
    let first = system.add(Lamp::new(7).state(names::on).note("new".into())).unwrap();
    assert_eq!(system.remove(first).unwrap(), Lamp { room: 7, state: names::on, watts: 1, note: Some("new".into()) });
    let second = system.add(Lamp::new(8)).unwrap();
    assert_ne!(first, second);
    assert_eq!((system.get(first), second.to_string().as_str()), (None, "Lamp[4]"));
    assert_eq!(system.remove(first).unwrap_err().kind(), ErrorKind::StaleHandle);
    assert_eq!(system.send_to(first, (names::on,)).unwrap_err().to_string(), "component Lamp[3] was removed");
    assert_eq!(other.update(system.handles::<Lamp>()[0], |_| ()).unwrap_err().kind(), ErrorKind::StaleHandle);
    assert_eq!((system.send((names::toggle, 7)).unwrap(), system.send((names::toggle, 8)).unwrap()), (0, 1));
}

#[test]
fn a_removed_component_does_not_send() {
    let mut system = house();
    let sensor = system.add(Sensor::new(2).tripped(true)).unwrap();
    system.remove(sensor).unwrap();
    system.add(Sensor::new(3)).unwrap();
    assert_eq!((system.run().unwrap(), system.steps()), (Stop::Quiescent, 0));
}

#[test]
fn messages_from_the_host_count_their_takers() {
    let mut system = house();
    assert_eq!(system.send_where::<Lamp>(|lamp| lamp.room > 1, (names::on,)).unwrap(), 2);
    assert_eq!(lit(&system), [2, 3]);
    assert!(system.send_to(system.handles::<Lamp>()[2], (Name::new("off"),)).unwrap());
    assert_eq!(system.send((names::toggle, 1.0)).unwrap(), 1);
    assert_eq!(lit(&system), [1, 2]);
    for ignored in [vec![], vec![Value::from("on")], vec![names::zone.into(), "five".into()]] {
        assert_eq!(system.send(ignored).unwrap(), 0);
    }
    assert_eq!((system.steps(), system.deliveries()), (0, 4));
}

#[test]
fn errors_are_values_that_point_into_the_block() {
    let mut system = house();
    let error: Box<dyn std::error::Error + Send + Sync> = system.add(Lamp::new(0)).unwrap_err().into();
    assert!(error.to_string().starts_with("division by zero: 10 / 0 at tests/library/host.rs:"), "{error}");
    assert!(format!("{error:#}").contains("component Lamp { room: int, state = off, watts = 10 / room, note?: str }"));
    assert_eq!(system.run().unwrap_err().to_string(), error.to_string());
}

abc! {
    mod counting {
        process Count(i) = (i)@tt . Count(i + 1);
        process Sum = [heard := heard + 1] (tt)(x) with [total := total + x] . Sum;
        component Adder { total = 0, heard = 0 } : Sum;
        system Main = {} : Count(1) || Adder {};
    }
}

#[test]
fn a_run_stops_when_told_and_goes_on_in_another_thread() {
    let total = |system: &System<counting::Main>| system.components::<counting::Adder>().next().unwrap().total;
    let mut system = counting::Main::builder().build().unwrap();
    assert_eq!((system.run_for(3).unwrap(), total(&system)), (Stop::StepLimit, 6));
    let finish = move || (system.run_until(|system| total(system) > 50).unwrap(), system.steps());
    assert_eq!(std::thread::spawn(finish).join().unwrap(), (Stop::Condition, 10));
}

#[test]
fn one_systems_step_can_be_sent_into_another() {
    fn shareable<T: Send + Sync>(value: T) -> T {
        value
    }
    let [mut first, mut second] = [(); 2].map(|()| shareable(counting::Main::builder().build().unwrap()));
    first.run_for(4).unwrap();
    let step = shareable(first.step().unwrap().unwrap());
    assert_eq!(second.send(step.values()).unwrap(), 1);
    assert_eq!(second.components::<counting::Adder>().next().unwrap().total, 5);
}

#[test]
fn the_hosts_predicate_sees_a_pending_update_and_its_values_must_fit() {
    let mut system = counting::Main::builder().build().unwrap();
    assert_eq!(system.send_where::<counting::Adder>(|adder| adder.heard == 0, (1,)).unwrap(), 0);
    assert_eq!(system.send_where::<counting::Adder>(|adder| adder.heard == 1, (1,)).unwrap(), 1);
    assert_eq!(system.send(("one",)).unwrap_err().kind(), ErrorKind::MessageType);
    assert_eq!(system.send((2,)).unwrap(), 1);
}

abc! {
    mod serving {
        #![allow(unreachable_input, unheard_output)]
        component Worker { job = 0 } : (tt)(x: int) with [job := x] . (tt)(_: bool) . (job, 0)@tt;
        system Main = !Worker {};
    }
}

#[test]
fn the_host_can_make_and_remove_copies() {
    let mut system = serving::Main::builder().build().unwrap();
    let jobs = |system: &System<_>| system.components::<serving::Worker>().map(|worker| worker.job).collect::<Vec<_>>();
    assert_eq!([1, 2, 3].map(|job| system.send((job,)).unwrap()), [1; 3]);
    system.remove(system.handles::<serving::Worker>()[1]).unwrap();
    system.send((4,)).unwrap();
    assert_eq!(jobs(&system), [1, 3, 4]);
    assert_eq!(system.send((true,)).unwrap(), 3);
    system.run().unwrap();
    assert_eq!(jobs(&system), [0_i64; 0]);
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pose(f64, f64);

fn origin() -> Pose {
    Pose(0.0, 0.0)
}

fn moved(pose: &Pose, by: (f64, f64)) -> Pose {
    Pose(pose.0 + by.0, pose.1 + by.1)
}

fn describe(word: &str, sizes: &[i64], tags: Set<Name>) -> String {
    format!("{word} {sizes:?} {tags:?}")
}

abc! {
    mod poses {
        extern type Pose;
        extern fn origin() -> Pose;
        extern fn moved(pose: Pose, by: (float, float)) -> Pose;
        extern fn describe(word: str, sizes: list<int>, tags: set<name>) -> str;
        fn depth(n: int) -> int = if n = 0 { 0 } else { 1 + depth(n - 1) };
        names b, a;
        param start = origin();

        component Rover { pose = start, text = "", deep = 0 } :
            [pose := moved(pose, (1, 2))] (pose, [pose])@(last = start)
                with [text := describe("hi", [1], {b, a}), deep := depth(100_000)];
        component Base { last = start, log: map<int, list<Pose>> = {}, boxed: any = 0 } :
            (p != this.last && p in all)(p, all) with [last := p, log[1] := all, boxed := (p, 1)];
        system Main = Rover {} || Base {};
    }
}

#[test]
fn extern_items_come_from_the_enclosing_module() {
    let mut system = poses::Main::builder().set(poses::params::start, Pose(1.0, 1.0)).build().unwrap();
    system.run().unwrap();
    let (rover, base) =
        (system.components::<poses::Rover>().next().unwrap(), system.components::<poses::Base>().next().unwrap());
    assert_eq!(*rover, poses::Rover { pose: Pose(2.0, 3.0), text: "hi [1] {a, b}".into(), deep: 100_000 });
    assert_eq!((&base.last, &base.log), (&rover.pose, &Map::from([(1, vec![Pose(2.0, 3.0)])])));
    assert_eq!(base.boxed, Value::from((abc_rt::Opaque::new(Pose(2.0, 3.0)), 1)));
}

abc! {
    mod gauges {
        component Probe { go = ff } : <go> ()@(level > 0.5);
        component Gauge { level: float, hit = ff } : (tt)() with [hit := tt];
        system Main = Probe {} || for i in 0..100 { Gauge { level = i } };
    }
}

#[test]
fn a_nan_from_a_sensor_satisfies_no_comparison_and_harms_no_index() {
    let mut system = gauges::Main::builder().build().unwrap();
    for round in 0..40 {
        let broken = system.handles::<gauges::Gauge>()[round + 1];
        system.update(broken, |gauge| gauge.level = if round % 2 == 0 { f64::NAN } else { -f64::NAN }).unwrap();
        system.add(gauges::Probe::new().go(true)).unwrap();
        let step = system.step().unwrap().unwrap();
        assert_eq!(step.receivers().len(), 98, "round {round}");
        system.remove(broken).unwrap();
        step.receivers().iter().for_each(|gauge| {
            let level = system.remove(gauge.downcast::<gauges::Gauge>().unwrap()).unwrap().level;
            system.add(gauges::Gauge::new(level)).unwrap();
        });
        system.add(gauges::Gauge::new(1.0)).unwrap();
    }
}
