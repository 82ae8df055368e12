//! Each case study gives its result, as Rust works it out from the components.

#![deny(warnings)]

use abc_rt::{Builder, Definition, System};
use std::collections::VecDeque;

abc_macros::abc! {
    mod bikes = "bikes.abc";
    mod election = "election.abc";
    mod gradient = "gradient.abc";
    mod rescue = "rescue.abc";
}

fn at<S: Definition>(time: f64, builder: Builder<S>) -> System<S> {
    let mut system = builder.build().unwrap();
    system.run_to(time).unwrap();
    system
}

#[test]
fn a_measure_has_its_type_and_may_be_absent() {
    let arrival = |time| at(time, rescue::Main::builder().seed(3)).measure(rescue::measures::last_arrival).unwrap();
    assert_eq!(arrival(0.0), None);
    assert!(arrival(1000.0).is_some_and(|time: f64| (1.0..1000.0).contains(&time)));
}

#[test]
fn four_robots_gather_at_the_victim_and_none_overlap() {
    for seed in 1..6 {
        let system = at(1000.0, rescue::Main::builder().seed(seed));
        let robots = Vec::from_iter(system.components::<rescue::Robot>());
        let rescuers = robots.iter().filter(|robot| robot.role == rescue::names::rescuer);
        assert_eq!(Vec::from_iter(rescuers.map(|robot| robot.position)), [(11, 3); 4], "seed {seed}");
        for (at, robot) in robots.iter().enumerate() {
            assert!(robots[..at].iter().all(|other| distance(robot.place, other.place) >= 14.0));
        }
    }
}

/// With bikes and docks to spare, each rider is a Markov chain of two states.
#[test]
fn riders_are_on_the_road_for_their_share_of_the_time() {
    use bikes::params::{docks, stock};
    let (mut system, mut riding) = (at(100.0, bikes::Main::builder().set(stock, 500).set(docks, 1000)), 0);
    for sample in 1..=200 {
        system.run_to(100.0 + 50.0 * f64::from(sample)).unwrap();
        riding += system.components::<bikes::Rider>().filter(|rider| rider.riding).count();
    }
    let (share, expected) = (riding as f64 / 20_000.0, 0.02 / (0.02 + 1.0 / 15.0_f64));
    assert!((share - expected).abs() < 4.0 * (expected * (1.0 - expected) / 20_000.0).sqrt(), "{share}");
}

#[test]
fn no_bike_is_lost_when_bikes_and_docks_are_scarce() {
    use bikes::params::{docks, stock};
    let mut system = at(0.0, bikes::Main::builder().set(stock, 1).set(docks, 1));
    for minute in 1..1000 {
        system.run_to(minute.into()).unwrap();
        assert!(system.holds(bikes::properties::no_bike_is_lost).unwrap());
        assert!(system.components::<bikes::Station>().all(|station| (0..=1).contains(&station.bikes)));
    }
    let riders = || system.components::<bikes::Rider>();
    assert!(riders().map(|rider| rider.trips).sum::<i64>() * 2 < riders().map(|rider| rider.wishes).sum());
}

fn distance(a: (f64, f64), b: (f64, f64)) -> f64 {
    (a.0 - b.0).hypot(a.1 - b.1)
}

/// By a breadth-first search from the source, which is the first.
fn true_hops(system: &System<gradient::Main>) -> Vec<i64> {
    const FAR: i64 = 40;
    let places = Vec::from_iter(system.components::<gradient::Sensor>().map(|sensor| sensor.pos));
    let (mut hops, mut queue) = (vec![FAR; places.len()], VecDeque::from([0]));
    hops[0] = 0;
    while let Some(from) = queue.pop_front() {
        for to in 0..places.len() {
            if hops[to] == FAR && distance(places[from], places[to]) <= 12.0 {
                hops[to] = hops[from] + 1;
                queue.push_back(to);
            }
        }
    }
    hops
}

#[test]
fn the_gradient_heals_after_sensors_fail() {
    let estimates = |system: &System<_>| Vec::from_iter(system.components::<gradient::Sensor>().map(|it| it.hops));
    for seed in 0..3 {
        let mut system = at(19.0, gradient::Main::builder().seed(seed));
        let before = estimates(&system);
        assert_eq!(before, true_hops(&system));
        system.run_to(100.0).unwrap();
        let after = estimates(&system);
        assert_eq!(after, true_hops(&system));
        assert_eq!(system.measure(gradient::measures::alive).unwrap(), Some(after.len() as i64));
        assert!(after.len() < 250 && after.iter().sum::<i64>() * 300 > before.iter().sum::<i64>() * after.len() as i64);
    }
}

#[test]
fn a_new_leader_is_elected_after_each_failure_unless_timeouts_tie() {
    let leaders = |system: &System<_>| {
        system.components::<election::Node>().filter(|node| node.role == election::names::leader).count()
    };
    for seed in 0..50 {
        let mut system = at(0.0, election::Main::builder().seed(seed));
        while let Some(next) = system.next_deadline().filter(|&next| next <= 5000.0) {
            system.run_to(next).unwrap();
            assert!(system.holds(election::properties::one_leader_a_term).unwrap());
        }
        assert_eq!((system.components::<election::Node>().count(), leaders(&system)), (3, 1), "seed {seed}");
    }
    assert_eq!(leaders(&at(5000.0, election::Main::builder().set(election::params::spread, 1))), 0);
}
