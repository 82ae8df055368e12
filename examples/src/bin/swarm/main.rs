//! Robots search an arena for a victim and gather round it. `swarm [PATH [SEED]]` draws the run.

mod arena;
mod model;
mod svg;

use abc_rt::System;
use arena::Arena;
use model::swarm::{self, Robot, names};
use std::error::Error;
use std::process::ExitCode;

const MAX_TICKS: usize = 20_000;
/// Explorers never stop asking, so the system is never quiescent. It gets a ration of steps instead.
const STEPS_PER_TICK: u64 = 60;

struct Mission {
    system: System<swarm::Main>,
    arena: Arena,
}

impl Mission {
    fn new(seed: u64) -> Result<Self, abc_rt::Error> {
        let system = swarm::Main::builder().seed(seed).build()?;
        let arena = Arena::new(system.components::<Robot>().len());
        Ok(Self { system, arena })
    }

    /// Move, sense, think.
    fn tick(&mut self) -> Result<(), abc_rt::Error> {
        let Self { system, arena } = self;
        system.components::<Robot>().for_each(|robot| arena.drive(robot));
        let attended = system.components::<Robot>().any(|robot| robot.role == names::rescuer);
        system.update_all::<Robot>(|robot| arena.sense(robot, attended))?;
        system.run_for(STEPS_PER_TICK)?;
        Ok(())
    }

    /// Ticks until the rescuers have gathered, showing each tick to `watch`. Returns how many it took.
    fn complete(&mut self, mut watch: impl FnMut(&Self)) -> Result<usize, Box<dyn Error>> {
        for ticks in 1..=MAX_TICKS {
            self.tick()?;
            watch(self);
            if self.system.holds(swarm::properties::rescued)? {
                return Ok(ticks);
            }
        }
        Err(format!("no rescue within {MAX_TICKS} ticks").into())
    }
}

fn run(path: &str, seed: &str) -> Result<(), Box<dyn Error>> {
    let mut mission = Mission::new(seed.parse().map_err(|_| format!("the seed `{seed}` is not a whole number"))?)?;
    let mut tracks = vec![Vec::new(); mission.arena.0.len()];
    let ticks = mission.complete(|Mission { system, arena }| {
        for ((track, robot), body) in tracks.iter_mut().zip(system.components::<Robot>()).zip(&arena.0) {
            track.push(svg::Dot::new(robot, body.place));
        }
    })?;
    std::fs::write(path, svg::draw(&tracks)).map_err(|error| format!("cannot write {path}: {error}"))?;
    let rescuers = mission.system.components::<Robot>().filter(|robot| robot.role == names::rescuer);
    let ids: Vec<i64> = rescuers.map(|robot| robot.id).collect();
    println!("robots {ids:?} reached the victim in {ticks} ticks; see {path}");
    Ok(())
}

fn main() -> ExitCode {
    let args: Vec<String> = std::env::args().skip(1).collect();
    if args.len() > 2 || args.iter().any(|arg| arg.starts_with('-')) {
        eprintln!("usage: swarm [PATH [SEED]]");
        return ExitCode::from(2);
    }
    if let Err(error) = run(args.first().map_or("swarm.svg", String::as_str), args.get(1).map_or("0", String::as_str)) {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn four_robots_gather_at_the_victim_and_stay() {
        let (mut collided, mut recharged) = (false, false);
        for seed in 0..20 {
            let (mut mission, mut drained) = (Mission::new(seed).unwrap(), [false; 14]);
            let watch = |mission: &Mission| {
                for (robot, drained) in mission.system.components::<Robot>().zip(&mut drained) {
                    collided |= robot.collision;
                    *drained |= robot.state == names::stop && robot.batteryLevel <= 20;
                    recharged |= *drained && robot.state == names::r#move && robot.batteryLevel >= 90;
                }
            };
            mission.complete(watch).unwrap();
            // Long enough for any of them to recharge.
            (0..60).for_each(|_| mission.tick().unwrap());
            let rescuers = mission.system.components::<Robot>().filter(|robot| robot.role == names::rescuer);
            let places: Vec<_> = rescuers.map(|robot| robot.position).collect();
            assert_eq!(places, [arena::VICTIM; 4], "seed {seed}");
        }
        assert!(collided && recharged);
    }

    #[test]
    fn a_robot_that_finds_the_victim_while_recharging_stays() {
        let mut system = swarm::Main::builder().set(swarm::params::robots, 1).build().unwrap();
        for readings in [(10, false), (50, true), (100, false)] {
            system.update_all::<Robot>(|robot| (robot.batteryLevel, robot.victimPerceived) = readings).unwrap();
            system.run_for(STEPS_PER_TICK).unwrap();
        }
        let robot = system.components::<Robot>().next().unwrap();
        assert_eq!((robot.role, robot.state), (names::rescuer, names::stop));
    }
}
