//! Turns a sequence of stored states into a run. Stored states have lost their labels, their time and the
//! serial numbers of their names, so the run is found again on a system that keeps them.

use super::pack::Opaques;
use super::store::{StateId, Store};
use super::variants::Variants;
use super::{Edge, Explore, Explorer, Timing};
use crate::Error;
use crate::engine::{ClockId, Detail, Ending, Id, Indexing, Move, Odometer, Running, Script, Settings, Time, Way};

/// Builds the system with these settings, but for its own `system` and `params`.
pub type Start<'a> = &'a dyn Fn(Settings) -> Result<Box<dyn Explore>, Error>;

/// A run from the start.
#[derive(Clone, Default)]
pub struct Path {
    pub untimed: bool,
    /// What was drawn while the system was built.
    pub draws: Vec<i64>,
    pub moves: Vec<Move>,
    pub ending: Ending,
    /// The run now repeats for ever from the state after this many steps.
    pub returns_to: Option<usize>,
}

fn settings(script: Script, untimed: bool) -> Settings {
    Settings { script: Some(script), indexing: Indexing::Off, untimed, ..Settings::default() }
}

impl Path {
    /// The system on which to play it.
    pub fn begin(&self, start: Start<'_>) -> Result<Box<dyn Running>, Error> {
        let mut system = start(settings(Script::given(&[], &self.draws), self.untimed))?;
        system.catch_up()?;
        Ok(system)
    }

    /// What is waited for stays in the ending until a step follows.
    fn extend(&mut self, arrival: &Arrival) {
        self.ending.draws.extend(&arrival.draws);
        self.ending.time = arrival.time;
        if !arrival.ways.is_empty() {
            let Ending { due, draws, .. } = std::mem::take(&mut self.ending);
            self.moves.push(Move { due, ways: arrival.ways.clone(), draws });
        }
        self.ending.due.extend(&arrival.fallen);
    }
}

/// What happened on one edge, or as the system was built.
#[derive(Default)]
pub(super) struct Arrival {
    /// Empty unless it was a step.
    ways: Vec<(Id, Way)>,
    draws: Vec<i64>,
    /// Where time jumped to.
    time: Option<Time>,
    /// The clocks that fell due, after the step if it was one.
    fallen: Vec<ClockId>,
}

/// Calls `visit` with each initial system until it returns `false`.
pub(super) fn each_start(
    (start, timing, opaques): (Start<'_>, Timing, &Opaques),
    mut visit: impl FnMut(Arrival, Explorer) -> Result<bool, Error>,
) -> Result<(), Error> {
    let mut odometer = Odometer::default();
    loop {
        let system = start(settings(Script::Every(odometer), timing.untimed))?;
        let mut explorer = Explorer::new(system, timing, opaques.clone())?;
        odometer = explorer.system.core_mut().odometer().map(std::mem::take).unwrap_or_default();
        let arrival = Arrival { draws: odometer.draws.clone(), fallen: explorer.fallen.clone(), ..Arrival::default() };
        if !visit(arrival, explorer)? || !odometer.advance() {
            return Ok(());
        }
    }
}

/// Calls `visit` with each wait and then each step from `from`, and the system after it or `None` if it failed, until
/// it returns `false`.
fn each_edge(from: &Explorer, mut visit: impl FnMut(Arrival, Option<Explorer>) -> bool) {
    let (mut turns, mut edges) = (Vec::new(), Vec::new());
    from.system.turns(&mut turns);
    from.waits(&turns, &mut edges);
    for edge in edges.into_iter().chain(turns.into_iter().map(Edge::Step)) {
        let mut odometer = Odometer::default();
        loop {
            let mut next = from.fork();
            let core = next.system.core_mut();
            core.schedule.script = Some(Script::Every(odometer).into());
            core.start_recording(Detail::Touched);
            let (arrived, core) = (next.follow(edge).is_ok(), next.system.core_mut());
            odometer = core.odometer().map(std::mem::take).unwrap_or_default();
            let arrival = Arrival {
                ways: core.record.take().map(|record| record.ways()).unwrap_or_default(),
                draws: odometer.draws.clone(),
                time: matches!(edge, Edge::Jump).then(|| core.time()),
                fallen: std::mem::take(&mut next.fallen),
            };
            if !visit(arrival, arrived.then_some(next)) {
                return;
            } else if !odometer.advance() {
                break;
            }
        }
    }
}

pub(super) struct Tracker<'a> {
    pub start: Start<'a>,
    pub timing: Timing,
    pub variants: &'a Variants,
    pub store: &'a Store,
}

/// A system that may be at this position of the way, and how it got there from the one before.
struct Candidate {
    position: usize,
    system: Explorer,
    arrival: Arrival,
}

impl Tracker<'_> {
    /// A run through `way` whose last system passes `accept`, which may make it longer. If the way ends in a cycle,
    /// `returns_to` is the position at which that begins.
    pub fn track(
        &self,
        way: &[StateId],
        returns_to: Option<usize>,
        accept: &dyn Fn(&Explorer, &mut Path) -> bool,
    ) -> Option<Path> {
        let (mut pending, mut trail) = (Vec::new(), Vec::new());
        let mut scratch = self.variants.of(self.store.state(way[0])).fork();
        let mut consider = self.matcher((way, 0), &mut scratch, &mut pending)?;
        each_start((self.start, self.timing, &self.variants.opaques), |arrival, mut system| {
            Ok(!self.variants.recognise(&mut system) || consider(arrival, system))
        })
        .ok()?;
        drop(consider);
        while let Some(Candidate { position, system, arrival }) = pending.pop() {
            trail.truncate(position);
            trail.push(arrival);
            if position + 1 < way.len() {
                let mut consider = self.matcher((way, position + 1), &mut scratch, &mut pending)?;
                each_edge(&system, |arrival, next| next.is_none_or(|next| consider(arrival, next)));
                continue;
            }
            let mut path = self.path_along(&trail, returns_to);
            if accept(&system, &mut path) {
                return Some(path);
            }
        }
        None
    }

    fn path_along(&self, trail: &[Arrival], returns_to: Option<usize>) -> Path {
        let steps_up_to = |position: usize| trail[..=position].iter().filter(|it| !it.ways.is_empty()).count();
        let mut path = Path {
            untimed: self.timing.untimed,
            draws: trail[0].draws.clone(),
            moves: Vec::new(),
            ending: Ending { due: trail[0].fallen.clone(), ..Ending::default() },
            returns_to: returns_to.map(steps_up_to),
        };
        trail[1..].iter().for_each(|arrival| path.extend(arrival));
        path
    }

    /// Collects the systems that may be in the state at `position`, and says whether to look on. One
    /// with the very same bytes is certain; others that look alike are tried in turn.
    fn matcher<'p>(
        &self,
        (way, position): (&[StateId], usize),
        scratch: &mut Explorer,
        pending: &'p mut Vec<Candidate>,
    ) -> Option<impl FnMut(Arrival, Explorer) -> bool + use<'p>> {
        let (state, others) = (self.store.state(way[position]).to_vec(), pending.len());
        scratch.load(&state).ok()?;
        let outline = scratch.outline();
        Some(move |arrival, mut system: Explorer| {
            let exact = system.save() == state;
            if exact {
                pending.truncate(others);
            }
            if exact || system.outline() == outline {
                pending.push(Candidate { position, system, arrival });
            }
            !exact
        })
    }
}

/// Ends `path` with a wait or a step from `last` that raises a run-time error, if there is one.
pub(super) fn add_failing_edge(last: &Explorer, path: &mut Path) -> bool {
    let mut fails = false;
    each_edge(last, |arrival, next| {
        fails = next.is_none();
        if fails {
            path.extend(&arrival);
        }
        !fails
    });
    fails
}
