//! Turns a sequence of stored states into a run. Stored states have lost their labels and the
//! serial numbers of their names, so the run is found again on a system that keeps them.

use super::pack::Opaques;
use super::store::{StateId, Store};
use super::{Explore, Explorer};
use crate::Error;
use crate::engine::{Detail, Move, Odometer, Script};

/// Builds the system with no indexes, drawing as the script says.
pub type Start<'a> = &'a dyn Fn(Script) -> Result<Box<dyn Explore>, Error>;

/// A run from the start.
#[derive(Clone, Default)]
pub struct Path {
    /// What `rand_int` gave while the system was built.
    pub draws: Vec<i64>,
    pub moves: Vec<Move>,
    /// The run now repeats for ever from the state after this many steps.
    pub returns_to: Option<usize>,
}

/// Calls `visit` with each initial system, and what was drawn for it, until it returns `false`.
pub(super) fn each_start(
    start: Start<'_>,
    opaques: &Opaques,
    mut visit: impl FnMut(Explorer, Vec<i64>) -> bool,
) -> Result<(), Error> {
    let mut odometer = Odometer::default();
    loop {
        let mut system = start(Script::Every(odometer))?;
        odometer = system.core_mut().odometer().map(std::mem::take).unwrap_or_default();
        if !visit(Explorer::new(system, opaques.clone()), odometer.draws.clone()) || !odometer.advance() {
            return Ok(());
        }
    }
}

/// Calls `visit` with each step from `from`, and the system after it or `None` if it failed, until
/// it returns `false`.
fn each_step(from: &Explorer, mut visit: impl FnMut(Move, Option<Explorer>) -> bool) {
    let mut turns = Vec::new();
    from.system.turns(&mut turns);
    for turn in turns {
        let mut odometer = Odometer::default();
        loop {
            let mut next = from.fork();
            let core = next.system.core_mut();
            core.schedule.script = Some(Script::Every(odometer).into());
            core.start_recording(Detail::Touched);
            core.offer_only(turn);
            let (stepped, core) = (next.system.run(1).is_ok(), next.system.core_mut());
            odometer = core.odometer().map(std::mem::take).unwrap_or_default();
            let ways = core.record.take().map(|record| record.ways()).unwrap_or_default();
            if !visit(Move { ways, draws: odometer.draws.clone() }, stepped.then_some(next)) {
                return;
            } else if !odometer.advance() {
                break;
            }
        }
    }
}

pub(super) struct Tracker<'a> {
    pub start: Start<'a>,
    pub opaques: &'a Opaques,
    pub store: &'a Store,
    /// For loading the stored states.
    pub scratch: Explorer,
}

/// A system that may be at this position of the way, and how it got there from the one before.
struct Candidate {
    position: usize,
    system: Explorer,
    arrival: Move,
}

impl Tracker<'_> {
    /// A run through `way` whose last system passes `accept`, which may add a move of its own.
    pub fn track(&mut self, way: &[StateId], accept: &dyn Fn(&Explorer, &mut Path) -> bool) -> Option<Path> {
        let (mut pending, mut trail) = (Vec::new(), Vec::<Move>::new());
        let mut consider = self.matcher(way, 0, &mut pending)?;
        each_start(self.start, self.opaques, |system, draws| consider(Move { ways: Vec::new(), draws }, system))
            .ok()?;
        drop(consider);
        while let Some(Candidate { position, system, arrival }) = pending.pop() {
            trail.truncate(position);
            trail.push(arrival);
            if position + 1 < way.len() {
                let mut consider = self.matcher(way, position + 1, &mut pending)?;
                each_step(&system, |arrival, next| next.is_none_or(|next| consider(arrival, next)));
                continue;
            }
            let mut path = Path { draws: trail[0].draws.clone(), moves: trail[1..].to_vec(), returns_to: None };
            if accept(&system, &mut path) {
                return Some(path);
            }
        }
        None
    }

    /// Collects the systems that may be in the state at `position`, and says whether to look on. One
    /// with the very same bytes is certain; others that look alike are tried in turn.
    fn matcher<'p>(
        &mut self,
        way: &[StateId],
        position: usize,
        pending: &'p mut Vec<Candidate>,
    ) -> Option<impl FnMut(Move, Explorer) -> bool + use<'p>> {
        let (state, others) = (self.store.state(way[position]).to_vec(), pending.len());
        self.scratch.load(&state).ok()?;
        let outline = self.scratch.outline();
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

/// Ends `path` with a step from `last` that raises a run-time error, if there is one.
pub(super) fn add_failing_step(last: &Explorer, path: &mut Path) -> bool {
    let before = path.moves.len();
    each_step(last, |step, next| {
        path.moves.extend(next.is_none().then_some(step));
        next.is_some()
    });
    path.moves.len() > before
}
