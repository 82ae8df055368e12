//! One core's share of the search: testing states, and finding their successors.

use super::store::{Batch, SHARDS, StateId, Store};
use super::variants::Variants;
use super::{Edge, End, Explorer};
use crate::engine::{Detail, Mode, Odometer, Script, Turn, has_room};
use rustc_hash::FxHashMap;

/// The states at one depth are first closed under waits, which are not steps. Then each is tested, and steps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    Waits,
    Steps,
}

/// What was seen in a run of states, each list in their order.
#[derive(Default)]
pub struct Seen {
    /// A property, and a state that settles it: one that fails `always` or `finally`, or satisfies `possibly`.
    pub settled: Vec<(usize, StateId)>,
    /// An `eventually` property, and a state that satisfies it.
    pub satisfied: Vec<(usize, StateId)>,
    pub quiescent: Vec<StateId>,
    /// They are at the limit on time, and only wait for a later one.
    pub cut_off: Vec<StateId>,
    /// Some state has a clock that runs, and some state can wait.
    pub has_clock: bool,
    pub has_wait: bool,
    /// Where a step or a property raised a run-time error.
    pub failed: Option<StateId>,
    pub limit: Option<End>,
    pub expanded: usize,
    pub transitions: u64,
    pub bytes: u64,
}

pub struct Expander {
    explorer: Explorer,
    /// Those for the other variants that were met lately.
    others: FxHashMap<Option<u32>, Explorer>,
    pub batches: [Batch; SHARDS],
    pub seen: Seen,
    /// By property: whether it is still to be tested.
    pub open: Vec<bool>,
    max_states: u64,
    turns: Vec<Turn>,
    edges: Vec<Edge>,
}

/// One state with more successors than this ends the search, and so do more initial systems.
pub fn max_successors(max_states: u64) -> u64 {
    max_states.saturating_mul(4).max(1 << 20)
}

fn prepared(variant: &Explorer) -> Explorer {
    let mut explorer = variant.fork();
    let core = explorer.system.core_mut();
    core.schedule.script = Some(Script::Every(Odometer::default()).into());
    core.start_recording(Detail::Touched);
    explorer
}

impl Expander {
    pub fn new(variant: &Explorer, max_states: u64) -> Self {
        Self {
            explorer: prepared(variant),
            others: FxHashMap::default(),
            batches: Default::default(),
            seen: Seen::default(),
            open: vec![true; variant.system.core().model.properties.len()],
            max_states,
            turns: Vec::new(),
            edges: Vec::new(),
        }
    }

    pub fn expand_all(&mut self, (store, variants): (&Store, &Variants), ids: &[StateId], phase: Phase) {
        for &id in ids {
            let state = store.state(id);
            self.change_to(variants.of(state));
            if self.expand(state, id, phase).is_err() {
                self.seen.failed = Some(id);
            }
            if self.seen.failed.is_some() || self.seen.limit.is_some() {
                return;
            }
            self.seen.expanded += usize::from(phase == Phase::Steps);
        }
    }

    #[inline]
    fn change_to(&mut self, variant: &Explorer) {
        const KEPT: usize = 256;
        if variant.variant != self.explorer.variant {
            let next = self.others.remove(&variant.variant).unwrap_or_else(|| prepared(variant));
            let last = std::mem::replace(&mut self.explorer, next);
            if self.others.len() < KEPT {
                self.others.insert(last.variant, last);
            }
        }
    }

    fn expand(&mut self, state: &[u8], id: StateId, phase: Phase) -> Result<(), crate::Error> {
        self.explorer.load(state)?;
        self.explorer.system.turns(&mut self.turns);
        self.edges.clear();
        if phase == Phase::Waits {
            self.explorer.waits(&self.turns, &mut self.edges);
            self.seen.has_wait |= !self.edges.is_empty();
            self.seen.has_clock = self.seen.has_clock || self.explorer.system.next_deadline().is_some();
        } else {
            self.test_properties(id)?;
            self.edges.extend(self.turns.iter().copied().map(Edge::Step));
        }
        let (mut successors, most) = (0, max_successors(self.max_states));
        for &edge in &self.edges {
            loop {
                if successors > 0 {
                    self.explorer.undo(state)?;
                }
                self.explorer.follow(edge)?;
                let next = self.explorer.save_after_edge(state);
                Batch::add(&mut self.batches, next, id);
                let before = self.seen.bytes;
                (successors, self.seen.bytes) = (successors + 1, before + next.len() as u64 + 16);
                if successors > most {
                    self.seen.limit = Some(End::StateLimit);
                } else if before.leading_zeros() != self.seen.bytes.leading_zeros() {
                    self.seen.limit = self.limit_on_batches();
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

    /// Is asked whenever they have doubled, since the successors of one large state can fill the memory.
    #[cold]
    fn limit_on_batches(&self) -> Option<End> {
        const LARGE: u64 = 32 << 20;
        if self.seen.bytes > LARGE && Batch::distinct(&self.batches) > self.max_states {
            return Some(End::StateLimit);
        }
        (!has_room(4 * self.seen.bytes)).then_some(End::OutOfMemory)
    }

    fn test_properties(&mut self, id: StateId) -> Result<(), crate::Error> {
        let (system, idle) = (&self.explorer.system, self.turns.is_empty());
        let quiescent = idle && system.next_deadline().is_none();
        if idle && !quiescent && system.core().time() == system.core().horizon {
            self.seen.cut_off.push(id);
        }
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
