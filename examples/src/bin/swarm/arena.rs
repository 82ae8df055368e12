//! All that the calculus leaves out: the arena, and each robot's body, sensors and motors.

use crate::model::swarm::{Robot, names};

pub type Point = (f64, f64);

pub const SIZE: Point = (660.0, 396.0);
/// The side of the squares in which a robot knows its position.
pub const SQUARE: f64 = 44.0;
pub const VICTIM: (i64, i64) = (11, 3);
pub const RUBBLE: [(Point, f64); 3] = [((250.0, 110.0), 34.0), ((340.0, 290.0), 42.0), ((590.0, 310.0), 24.0)];
pub const ROBOT_RADIUS: f64 = 7.0;
const STRIDE: f64 = 4.0;

pub fn centre((column, row): (i64, i64)) -> Point {
    ((column as f64 + 0.5) * SQUARE, (row as f64 + 0.5) * SQUARE)
}

pub fn square((x, y): Point) -> (i64, i64) {
    ((x / SQUARE) as i64, (y / SQUARE) as i64)
}

pub struct Body {
    pub place: Point,
    charge: f64,
    blocked: bool,
    /// For this many ticks the motors follow `direction` and not `target`, to get round something.
    detour: u32,
}

/// The bodies, in the order of the robots' ids.
pub struct Arena(pub Vec<Body>);

impl Arena {
    /// The robots start in two files along the west wall, unevenly charged.
    pub fn new(robots: usize) -> Self {
        let body = |i: usize| Body {
            place: (30.0 + 40.0 * (i % 2) as f64, SIZE.1 * (i + 1) as f64 / (robots + 1) as f64),
            charge: 100.0 - (i * 23 % 60) as f64,
            blocked: false,
            detour: 0,
        };
        Self((0..robots).map(body).collect())
    }

    /// Writes the sensors' readings. Only one robot at a time perceives an unattended victim.
    pub fn sense(&self, robot: &mut Robot, attended: bool) {
        let body = &self.0[robot.id as usize];
        let finder = self.0.iter().position(|body| square(body.place) == VICTIM);
        robot.position = square(body.place);
        robot.victimPerceived = !attended && finder == Some(robot.id as usize);
        robot.collision = body.blocked;
        robot.batteryLevel = body.charge as i64;
    }

    /// Runs the motors for one tick. A robot at rest recharges.
    pub fn drive(&mut self, robot: &Robot) {
        let me = robot.id as usize;
        let Body { place: (x, y), charge, detour, .. } = self.0[me];
        if robot.state == names::stop || robot.target == Some(robot.position) {
            self.0[me] = Body { place: (x, y), charge: (charge + 2.0).min(100.0), blocked: false, detour };
            return;
        }
        let heading = match robot.target.map(centre) {
            Some(target) if detour == 0 => (target.1 - y).atan2(target.0 - x),
            _ => robot.direction,
        };
        let next = (x + STRIDE * heading.cos(), y + STRIDE * heading.sin());
        let blocked = !self.has_room(me, next);
        let (place, detour) = if blocked { ((x, y), 8) } else { (next, detour.saturating_sub(1)) };
        self.0[me] = Body { place, charge: (charge - 0.4).max(0.0), blocked, detour };
    }

    fn has_room(&self, me: usize, (x, y): Point) -> bool {
        let within = |at: f64, side: f64| (ROBOT_RADIUS..side - ROBOT_RADIUS).contains(&at);
        let others = self.0.iter().enumerate().filter(|&(id, _)| id != me).map(|(_, body)| (body.place, ROBOT_RADIUS));
        let mut obstacles = others.chain(RUBBLE);
        within(x, SIZE.0)
            && within(y, SIZE.1)
            && obstacles.all(|(other, radius)| (other.0 - x).hypot(other.1 - y) >= radius + ROBOT_RADIUS)
    }
}
