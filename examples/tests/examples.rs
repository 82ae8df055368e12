//! Each example gives its result, under many schedules. A warning in a model fails the build.

#![deny(warnings)]

use abc_rt::{Builder, Definition, Name, Property, Scheduler, Set, System, Value};
use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

abc_macros::abc! {
    mod channels = "channels.abc";
    mod colouring = "colouring.abc";
    mod forwarding = "forwarding.abc";
    mod groups = "groups.abc";
    mod marriage = "marriage.abc";
    mod ping = "ping.abc";
    mod pubsub = "pubsub.abc";
    mod server = "server.abc";
}

/// The distinct results of many runs, at the end of each of which the properties hold.
fn outcomes<S: Definition, T: Ord>(
    builder: Builder<S>,
    properties: &[Property<S::Program>],
    result: impl Fn(&System<S>) -> T,
) -> Vec<T> {
    let seeded = (0..200).map(|seed| builder.clone().seed(seed));
    let run = |builder: Builder<S>| {
        let mut system = builder.build().unwrap();
        system.run().unwrap();
        for &property in properties {
            assert!(system.holds(property).unwrap(), "{property:?} fails for {builder:?}");
        }
        result(&system)
    };
    let results: BTreeSet<T> = seeded.chain([builder.clone().scheduler(Scheduler::RoundRobin)]).map(run).collect();
    results.into_iter().collect()
}

#[test]
fn the_server_answers_every_ping() {
    let builder = ping::Main::builder().set(ping::params::clients, 10);
    let served = outcomes(builder, &[ping::properties::everyone_answered], |system| {
        (system.components::<ping::Server>().map(|server| server.served).sum::<i64>(), system.steps())
    });
    assert_eq!(served, [(10, 20)]);
}

#[test]
fn joining_and_leaving_a_group_race_with_the_message() {
    use groups::properties::{insider_hears, outsider_never_hears};
    let heard = outcomes(groups::Main::builder(), &[insider_hears, outsider_never_hears], |system| {
        system.components::<groups::Drifter>().map(|drifter| drifter.heard.len()).collect::<Vec<_>>()
    });
    assert_eq!(heard, [[0, 0], [0, 1], [1, 0], [1, 1]]);
}

#[test]
fn subscribers_get_what_they_asked_for() {
    use pubsub::properties::{mayor_is_warned, only_what_was_asked};
    let levels = outcomes(pubsub::Main::builder(), &[mayor_is_warned, only_what_was_asked], |system| {
        let levels = |subscriber: &pubsub::Subscriber| subscriber.inbox.iter().map(|alert| alert.1).collect();
        system.components().map(levels).collect::<Vec<Vec<i64>>>()
    });
    assert_eq!(levels, [[[1, 4], [2, 5], [5, 4]]]);
}

#[test]
fn a_private_channel_can_be_passed_on_and_stays_private() {
    use channels::properties::{bob_is_told, eve_hears_only_the_lobby};
    let overheard = outcomes(channels::Main::builder(), &[bob_is_told, eve_hears_only_the_lobby], |system| {
        system.components::<channels::Eve>().flat_map(|eve| &eve.overheard).map(Value::get).collect::<Vec<_>>()
    });
    assert_eq!(overheard, [[Some("nice weather".to_owned())]]);
}

#[test]
fn the_network_forwards_to_readers_and_not_to_the_intruder() {
    use forwarding::properties::{intruder_gets_nothing, readers_are_served};
    let stories = outcomes(forwarding::Main::builder(), &[intruder_gets_nothing, readers_are_served], |system| {
        system.components::<forwarding::User>().map(|user| user.stories).collect::<Vec<_>>()
    });
    assert_eq!(stories, [[1, 1, 1, 0]]);
}

#[test]
fn each_client_has_a_worker_of_its_own() {
    use server::properties::{no_worker_is_left, sums_are_right};
    let builder = server::Main::builder().set(server::params::clients, 4);
    let results = outcomes(builder, &[no_worker_is_left, sums_are_right], |system| {
        let clients = system.components::<server::Client>();
        let tickets: BTreeSet<Name> = clients.clone().filter_map(|client| client.ticket).collect();
        (tickets.len(), clients.filter_map(|client| client.result).collect::<Vec<_>>())
    });
    assert_eq!(results, [(4, vec![1, 3, 6, 10])]);
}

#[test]
fn the_wheel_takes_four_colours() {
    use colouring::properties::{all_coloured, neighbours_differ};
    let colours = outcomes(colouring::Main::builder(), &[all_coloured, neighbours_differ], |system| {
        system.components::<colouring::Vertex>().map(|vertex| vertex.colour).collect::<Vec<_>>()
    });
    assert_eq!(colours, [[1, 3, 2, 3, 4, 2, 1]]);
}

#[test]
fn random_graphs_are_coloured_as_by_the_sequential_algorithm() {
    for seed in 0..30 {
        let (mut random, mut graph) = (fastrand::Rng::with_seed(seed), vec![Set::new(); 40]);
        for _ in 0..random.usize(..300) {
            let (a, b) = (random.usize(..40), random.usize(..40));
            graph[a].insert(b as i64);
            graph[b].insert(a as i64);
        }
        let mut order: Vec<(i64, Set<i64>)> = (0..).zip(graph).collect();
        order.sort_by_key(|(id, nbr)| std::cmp::Reverse((nbr.len(), *id)));
        let (mut system, mut expected) = (colouring::Empty::builder().seed(seed).build().unwrap(), BTreeMap::new());
        for (id, nbr) in order {
            let free = (1..).find(|colour| nbr.iter().all(|other| expected.get(other) != Some(colour)));
            expected.insert(id, free.unwrap());
            system.add(colouring::Vertex::new(id, nbr)).unwrap();
        }
        system.run().unwrap();
        let colours = system.components::<colouring::Vertex>().map(|vertex| (vertex.id, vertex.colour));
        assert_eq!(colours.collect::<BTreeMap<_, _>>(), expected, "seed {seed}");
    }
}

#[test]
fn every_schedule_finds_the_same_stable_matching() {
    use marriage::names::{ed, fred, gus, hal};
    use marriage::properties::{mutual, stable};
    let partners = outcomes(marriage::Main::builder(), &[mutual, stable], |system| {
        system.components::<marriage::Suitor>().map(|suitor| suitor.partner).collect::<Vec<_>>()
    });
    assert_eq!(partners, [[fred, gus, ed, hal]]);
}

fn printed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn the_swarm_draws_its_run() {
    let path = concat!(env!("CARGO_TARGET_TMPDIR"), "/swarm.svg");
    assert!(printed(Command::new(env!("CARGO_BIN_EXE_swarm")).arg(path)).contains("reached the victim"));
    let picture = std::fs::read_to_string(path).unwrap();
    let (robots, rescuers) = ("<animateTransform ", r##"fill="#1f9d55" transform="##);
    assert_eq!([robots, rescuers].map(|mark| picture.matches(mark).count()), [14, 4]);
}

#[test]
fn the_boiler_burns_while_any_room_is_cold() {
    let orders = printed(&mut Command::new(env!("CARGO_BIN_EXE_thermostat")));
    assert_eq!(orders, "kitchen is at 18.5: boiler on\nstudy is at 22: boiler off\n");
}
