use super::{Id, Rng, Script, Time, Turn, Way};
use std::collections::VecDeque;

/// About this many components stay in a processor's cache.
pub(super) const CACHED: usize = 1 << 14;
/// How many components to read before their turns.
const AHEAD: usize = 32;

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

/// Makes every choice that the calculus leaves open.
#[derive(Clone)]
pub struct Schedule {
    scheduler: Scheduler,
    pub(crate) now: Time,
    /// The turn, while there is just one. There are then no others.
    only: Option<Turn>,
    /// The turns of the random scheduler, and those of round-robin.
    bag: Vec<Turn>,
    queue: VecDeque<Turn>,
    /// The draw is made as a turn is put into the bag, not as it is taken out, so it is known who comes next.
    pub(super) is_shuffled: bool,
    /// Round-robin also draws, from a fixed seed, so that no branch of a choice is starved.
    pub(super) rng: Rng,
    later_ways: Vec<Way>,
    pub(super) later_outputs: Vec<u32>,
    pub(crate) script: Option<Box<Script>>,
}

impl Schedule {
    pub fn new(scheduler: Scheduler, seed: u64) -> Self {
        let seed = if scheduler == Scheduler::Random { seed } else { 0 };
        let (bag, queue, later_ways, later_outputs) = Default::default();
        let now = Time::ZERO;
        Self {
            scheduler,
            now,
            only: None,
            bag,
            queue,
            is_shuffled: false,
            rng: Rng::new(!seed),
            later_ways,
            later_outputs,
            script: None,
        }
    }

    #[inline(always)]
    pub fn push(&mut self, turn: Turn) {
        if self.only.is_none() && self.bag.is_empty() && self.queue.is_empty() {
            self.only = Some(turn);
        } else {
            self.push_another(turn.component, turn.thread);
        }
    }

    /// The same for a shuffled bag, and quicker where turns seldom come alone.
    #[inline(always)]
    pub(super) fn push_in_bulk(&mut self, turn: Turn) {
        if self.bag.is_empty() { self.push_another(turn.component, turn.thread) } else { self.shuffle_in(turn) }
    }

    #[inline(always)]
    fn shuffle_in(&mut self, turn: Turn) {
        let at = self.rng.below(self.bag.len() as u64 + 1) as usize;
        let last = self.bag.get_mut(at).map_or(turn, |other| std::mem::replace(other, turn));
        self.bag.push(last);
    }

    #[inline(never)]
    fn push_another(&mut self, component: Id, thread: u32) {
        if let Some(earlier) = self.only.take() {
            self.push_among_many(earlier);
        }
        self.push_among_many(Turn { component, thread });
    }

    #[inline(always)]
    fn push_among_many(&mut self, turn: Turn) {
        match self.scheduler {
            Scheduler::Random if self.is_shuffled && !self.bag.is_empty() => self.shuffle_in(turn),
            Scheduler::Random => self.bag.push(turn),
            Scheduler::RoundRobin => self.queue.push_back(turn),
        }
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<Turn> {
        if self.only.is_none() {
            self.choose();
        }
        self.only.take()
    }

    #[inline(never)]
    fn choose(&mut self) {
        self.only = match self.bag.len() {
            0 => self.queue.pop_front(),
            1 => self.bag.pop(),
            len => Some(self.bag.swap_remove(self.rng.below(len as u64) as usize)),
        };
    }

    /// Stands for [`Self::pop`] where the bag is shuffled.
    #[inline(always)]
    pub(super) fn pop_shuffled(&mut self) -> Option<Turn> {
        self.bag.pop().or_else(|| self.only.take()).or_else(|| self.queue.pop_front())
    }

    /// Now and then, while a shuffled bag is too large for the cache: the turns that will probably come next.
    #[inline(always)]
    pub(super) fn upcoming(&self) -> Option<[Turn; AHEAD]> {
        let len = self.bag.len();
        if len > CACHED && len.is_multiple_of(AHEAD) { self.bag.last_chunk().copied() } else { None }
    }

    /// Makes `turn` the next.
    pub(crate) fn force(&mut self, turn: Turn) {
        self.queue.extend(self.only.take().into_iter().chain(self.bag.drain(..)));
        self.queue.push_front(turn);
        self.scheduler = Scheduler::RoundRobin;
    }

    /// Makes `turn` the only one.
    #[cfg(feature = "verify")]
    #[inline(always)]
    pub(crate) fn force_alone(&mut self, turn: Turn) {
        self.clear();
        (self.only, self.scheduler) = (Some(turn), Scheduler::RoundRobin);
    }

    /// Drops every turn.
    #[cfg(feature = "verify")]
    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        self.only = None;
        self.bag.clear();
        self.queue.clear();
    }

    /// A choice among `bound` options with equal chances.
    #[inline]
    pub(super) fn below(&mut self, bound: u64) -> u64 {
        self.rng.below(bound)
    }

    pub fn any(&self, test: &dyn Fn(Turn) -> bool) -> bool {
        self.only.iter().chain(&self.bag).chain(&self.queue).copied().any(test)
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
    pub(super) fn is_empty(&self) -> bool {
        self.count == 0
    }

    #[inline(always)]
    pub(super) fn now(&self) -> Time {
        self.schedule.now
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

    /// Picks among a thread's `first` enabled output and those in `later_outputs`.
    pub(super) fn pick_output(&mut self, Turn { component, thread }: Turn, first: u32) -> u32 {
        self.later_ways.clear();
        self.later_ways.extend(self.later_outputs.drain(..).map(|branch| Way { thread, branch }));
        self.pick_way(component, self.later_ways.len() as u32 + 1, Way { thread, branch: first }).branch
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
