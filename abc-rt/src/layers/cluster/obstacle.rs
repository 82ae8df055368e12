//! What a node cannot run, and refuses before it joins.

use crate::engine::{Model, Site};
use crate::{Error, ErrorKind};

/// The first obstacle of each part of a program that has one.
pub type Obstacles = &'static [(Part, Obstacle, Site)];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    System(u32),
    Kind(u32),
}

#[derive(Clone, Copy)]
pub enum Obstacle {
    Query,
    One,
    Heard,
    Clock,
    SpawnAtStart,
    SharedDraw,
}

impl Obstacle {
    fn reason(self) -> &'static str {
        match self {
            Self::Query => "a query needs the whole population, and a node has only its share",
            Self::One => "`@one` needs the whole population, and a node has only its share",
            Self::Heard => "`heard` needs the whole population, and a node has only its share",
            Self::Clock => "`after` and `rate` need one time for the whole system, and nodes share none",
            Self::SpawnAtStart => {
                "only one node would know of a `spawn` as the system is built, so labels would clash; put `()@ff .` before it"
            }
            Self::SharedDraw => "each node would make this draw for itself, and all must have the same value",
        }
    }
}

/// Fails if `system`, or one of the kinds that are `added` to it, has an obstacle.
pub fn refuse(obstacles: Obstacles, model: &'static Model, system: u32, added: &[u32]) -> Result<(), Error> {
    let is_run = |part: Part| part == Part::System(system) || added.iter().any(|&kind| part == Part::Kind(kind));
    obstacles.iter().find(|&&(part, ..)| is_run(part)).map_or(Ok(()), |&(_, obstacle, site)| {
        let message = format!("this system cannot run on a cluster: {}", obstacle.reason());
        Err(Error::new(ErrorKind::Cluster, message, Some((model, site))))
    })
}
