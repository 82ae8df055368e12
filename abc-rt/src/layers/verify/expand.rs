//! One core's share of the search: testing states, and finding their successors.

use super::store::{Batch, SHARDS, StateId, Store};
use super::{End, Explorer};
use crate::engine::{Detail, Mode, Odometer, Script, Turn, has_room};

/// What was seen in a run of states, each list in their order.
#[derive(Default)]
pub struct Seen {
    /// A property, and a state that settles it: one that fails `always` or `finally`, or satisfies `possibly`.
    pub settled: Vec<(usize, StateId)>,
    /// An `eventually` property, and a state that satisfies it.
    pub satisfied: Vec<(usize, StateId)>,
    pub quiescent: Vec<StateId>,
    /// Where a step or a property raised a run-time error.
    pub failed: Option<StateId>,
    pub limit: Option<End>,
    pub expanded: usize,
    pub transitions: u64,
    pub bytes: u64,
}

pub struct Expander {
    pub explorer: Explorer,
    pub batches: [Batch; SHARDS],
    pub seen: Seen,
    /// By property: whether it is still to be tested.
    pub open: Vec<bool>,
    /// One state with more successors than this ends the search.
    max_successors: u64,
    turns: Vec<Turn>,
}

impl Expander {
    pub fn new(mut explorer: Explorer, max_states: u64) -> Self {
        let core = explorer.system.core_mut();
        core.schedule.script = Some(Script::Every(Odometer::default()).into());
        core.start_recording(Detail::Touched);
        let (open, max_successors) =
            (vec![true; core.model.properties.len()], max_states.saturating_mul(4).max(1 << 20));
        Self { explorer, batches: Default::default(), seen: Seen::default(), open, max_successors, turns: Vec::new() }
    }

    pub fn expand_all(&mut self, store: &Store, ids: &[StateId]) {
        for &id in ids {
            if self.expand(store.state(id), id).is_err() {
                self.seen.failed = Some(id);
            }
            if self.seen.failed.is_some() || self.seen.limit.is_some() {
                return;
            }
            self.seen.expanded += 1;
        }
    }

    fn expand(&mut self, state: &[u8], id: StateId) -> Result<(), crate::Error> {
        self.explorer.load(state)?;
        self.explorer.system.turns(&mut self.turns);
        self.test_properties(id)?;
        let mut successors = 0;
        for &turn in &self.turns {
            loop {
                if successors > 0 {
                    self.explorer.undo(state)?;
                }
                self.explorer.system.core_mut().offer_only(turn);
                self.explorer.system.run(1)?;
                let next = self.explorer.save_after_step(state);
                Batch::add(&mut self.batches, next, id);
                let before = self.seen.bytes;
                (successors, self.seen.bytes) = (successors + 1, before + next.len() as u64 + 16);
                if successors > self.max_successors {
                    self.seen.limit = Some(End::StateLimit);
                } else if before.leading_zeros() != self.seen.bytes.leading_zeros() && !has_room(4 * self.seen.bytes) {
                    self.seen.limit = Some(End::OutOfMemory);
                }
                if self.seen.limit.is_some()
                    || !self.explorer.system.core_mut().odometer().is_some_and(Odometer::advance)
                {
                    break;
                }
            }
            if self.seen.limit.is_some() {
                break;
            }
        }
        self.seen.transitions += successors;
        Ok(())
    }

    fn test_properties(&mut self, id: StateId) -> Result<(), crate::Error> {
        let (system, quiescent) = (&self.explorer.system, self.turns.is_empty());
        self.seen.quiescent.extend(quiescent.then_some(id));
        for (at, property) in system.core().model.properties.iter().enumerate() {
            if !self.open[at] || (property.mode == Mode::Finally && !quiescent) {
                continue;
            }
            match (property.mode, system.holds(at as u32, &mut Vec::new())?) {
                (Mode::Eventually, true) => self.seen.satisfied.push((at, id)),
                (Mode::Always | Mode::Finally, false) | (Mode::Possibly, true) => {
                    self.open[at] = false;
                    self.seen.settled.push((at, id));
                }
                _ => {}
            }
        }
        Ok(())
    }
}
