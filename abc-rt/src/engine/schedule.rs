use super::{Id, Rng, Script};
use std::collections::VecDeque;

/// How the next step is picked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scheduler {
    /// Every enabled output, and every way to receive, has a fair chance. The seed decides.
    #[default]
    Random,
    /// Threads take turns in the order in which they became able to send. The seed then affects
    /// only `rand` and `rand_int`.
    RoundRobin,
}

/// A thread that could send when it was queued. Its guards are tested again at its turn, so a
/// thread that loses the ability need not be looked for.
#[derive(Clone, Copy)]
pub struct Turn {
    pub component: Id,
    pub thread: u32,
}

/// One way for a component to act.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Way {
    pub thread: u32,
    pub branch: u32,
}

/// Makes every choice that the calculus leaves open.
#[derive(Clone)]
pub struct Schedule {
    scheduler: Scheduler,
    turns: VecDeque<Turn>,
    /// Round-robin also draws, from a fixed seed, so that no branch of a choice is starved.
    rng: Rng,
    later_ways: Vec<Way>,
    pub(crate) script: Option<Box<Script>>,
}

impl Schedule {
    pub fn new(scheduler: Scheduler, seed: u64) -> Self {
        let seed = if scheduler == Scheduler::Random { seed } else { 0 };
        Self { scheduler, turns: VecDeque::new(), rng: Rng::new(!seed), later_ways: Vec::new(), script: None }
    }

    #[inline]
    pub fn push(&mut self, turn: Turn) {
        self.turns.push_back(turn);
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Turn> {
        if self.turns.len() > 1 && self.scheduler == Scheduler::Random {
            let at = self.rng.below(self.turns.len() as u64);
            return self.turns.swap_remove_back(at as usize);
        }
        self.turns.pop_front()
    }

    /// Makes `turn` the next, and with `alone` the only one.
    pub(super) fn force(&mut self, turn: Turn, alone: bool) {
        if alone {
            self.turns.clear();
        }
        self.turns.push_front(turn);
        self.scheduler = Scheduler::RoundRobin;
    }

    pub fn waiting(&self) -> impl Iterator<Item = Turn> {
        self.turns.iter().copied()
    }

    #[inline(always)]
    pub fn ways(&mut self, component: Id) -> Ways<'_> {
        Ways { component, count: 0, first: Way::default(), schedule: self }
    }
}

/// Collects the ways in which a component can act, and picks one. Where there is only one, this
/// costs nothing.
pub struct Ways<'a> {
    component: Id,
    count: u32,
    first: Way,
    schedule: &'a mut Schedule,
}

impl Ways<'_> {
    #[inline(always)]
    pub fn add(&mut self, thread: u32, branch: u32) {
        let way = Way { thread, branch };
        if self.count == 0 {
            self.first = way;
        } else {
            self.schedule.add_later_way(self.count, way);
        }
        self.count += 1;
    }

    #[inline(always)]
    pub fn pick(self) -> Option<Way> {
        match self.count {
            0 => None,
            1 => Some(self.first),
            count => Some(self.schedule.pick_way(self.component, count, self.first)),
        }
    }
}

impl Schedule {
    fn add_later_way(&mut self, earlier: u32, way: Way) {
        self.later_ways.truncate(earlier as usize - 1);
        self.later_ways.push(way);
    }

    fn pick_way(&mut self, component: Id, count: u32, first: Way) -> Way {
        let at = match self.script.as_deref_mut() {
            None => self.rng.below(count.into()) as usize,
            Some(Script::Every(odometer)) => odometer.pick(count.into()) as usize,
            Some(Script::Given { ways, .. }) => {
                let mut later = self.later_ways[..count as usize - 1].iter();
                later.position(|way| ways.get(&component) == Some(way)).map_or(0, |at| at + 1)
            }
        };
        at.checked_sub(1).map_or(first, |later| self.later_ways[later])
    }
}
