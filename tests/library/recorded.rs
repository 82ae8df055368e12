//! What a host does to a system gives the same run for the same seed as it did in release 0.1.0.

#[path = "../recorded/digest.rs"]
mod digest;

use abc_rt::{Error, Scheduler, System};
use digest::digest;
use std::fmt::Write;
use town::{House, Main, names};

abc_macros::abc! {
    mod town {
        #![allow(unreachable_input)]
        names post, call, flood, reply;

        fn mix(log: int, value: int) -> int = (log * 31 + value) % 1_000_003;

        process Live = (m = post)(m, _: int) with [log := mix(log, rand_int(0, 1000))] . Live
            + (m = call && s = this.street)(m, s: int) . (reply, id, log)@(hall) . Live
            + (m = flood && level > this.x)(m, level: int) with [street := (street + rand_int(0, 3)) % 12] . Live;
        process Ring = <alarm> (post, id)@(street = this.street && id % 2 = 0) with [alarm := ff]
            . (post, id)@(abs(x - this.x) <= 1 && abs(y - this.y) <= 2) . Ring;
        process Count = (m = reply)(m, who, _) with [order := mix(order, who)] . Count;

        component House { id: int, street = id % 12, x = id * 7 % 20, y = id % 13, alarm = ff, log = 0 } : Live | Ring;
        component Hall { hall = tt, order = 0 } : Count;
        system Main = Hall {} || for i in 0..240 { House { id = i } };
    }
}

/// Sends, updates, adds and removes, and tells how many took each message.
fn meddle(system: &mut System<Main>, round: i64) -> Result<String, Error> {
    let houses = system.handles::<House>();
    let house = |salt: i64| houses[(round * 37 + salt * 11) as usize % houses.len()];
    let taken = [
        system.send((names::call, round % 12))?,
        system.send((names::flood, round % 4))?,
        system.send_where::<House>(|house| house.y == round % 13, (names::post, round))?,
        system.send_to(house(0), (names::post, round))?.into(),
    ];
    system.update(house(1), |house| (house.alarm, house.street) = (true, round % 12))?;
    system.update(house(2), |house| (house.alarm, house.x) = (true, round % 20))?;
    if round % 7 == 3 {
        system.update_all::<House>(|house| (house.alarm, house.y) = (house.id % 50 == round, (house.y + 1) % 13))?;
    }
    for salt in 3..3 + round % 4 {
        system.remove(house(salt))?;
    }
    for newcomer in 0..round % 3 {
        system.add(House::new(1000 + 3 * round + newcomer).alarm(newcomer == 1))?;
    }
    Ok(format!("{taken:?}"))
}

/// `step` records what it does and `run_for` does not, so they take different code.
fn history(seed: u64, scheduler: Scheduler, observed: bool) -> Result<String, Error> {
    const STEPS_A_ROUND: u64 = 20;
    let (mut system, mut history) = (Main::builder().seed(seed).scheduler(scheduler).build()?, String::new());
    for round in 0..40 {
        history += &meddle(&mut system, round)?;
        if !observed {
            system.run_for(STEPS_A_ROUND)?;
            continue;
        }
        for _ in 0..STEPS_A_ROUND {
            let Some(step) = system.step()? else { break };
            _ = write!(history, "{} to {:?}", step.sender(), step.receivers());
        }
    }
    system.run()?;
    for House { id, street, log, .. } in system.components::<House>() {
        _ = write!(history, "{id} {street} {log};");
    }
    system.components::<town::Hall>().for_each(|hall| history += &hall.order.to_string());
    Ok(history)
}

#[test]
fn a_host_gets_the_recorded_runs() {
    let cases = [(0, Scheduler::Random), (1, Scheduler::Random), (2, Scheduler::RoundRobin)];
    let digests = cases
        .map(|(seed, scheduler)| [false, true].map(|observed| digest(&history(seed, scheduler, observed).unwrap())));
    assert_eq!(digests, [["7f27e5e8", "f2e8c272"], ["d9852644", "b0d1f446"], ["7aca0036", "f5aa973d"]]);
}
