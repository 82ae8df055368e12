//! The breadth-first search, and the verdicts that follow from it.
//!
//! States are taken in batches. All cores expand a batch, reading the store; then each adds the
//! successors that belong to its shards.

use super::cycles::{self, Avoidance, Graph};
use super::expand::{Expander, Seen};
use super::pack::Opaques;
use super::path::{self, Start, Tracker};
use super::store::{Batch, SHARDS, StateId, Store};
use super::{End, Explorer, Path};
use crate::Error;
use crate::engine::{Mode, Running, has_room};

pub struct Options<'a> {
    pub max_states: u64,
    /// Go on after every property is decided, to find all final states.
    pub exhaustive: bool,
    /// Is told the new states and transitions, and says whether to go on.
    pub progress: &'a dyn Fn(u64, u64) -> bool,
}

/// The path is a counterexample, or for `possibly` an example.
pub enum Verdict {
    Holds(Option<Path>),
    Fails(Option<Path>),
    Unknown,
}

impl Verdict {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Holds(path) | Self::Fails(path) => path.as_ref(),
            Self::Unknown => None,
        }
    }
}

pub struct Findings {
    pub end: End,
    pub states: u64,
    pub transitions: u64,
    /// By property.
    pub verdicts: Vec<Verdict>,
    /// Leads to a run-time error: in its last step, or in a property after that.
    pub error: Option<Path>,
    quiescent: Vec<StateId>,
    store: Store,
    initial: Explorer,
}

impl Findings {
    /// The quiescent states. Several may have the same attributes.
    pub fn final_states(&self) -> impl Iterator<Item = Box<dyn Running>> {
        // Each was loaded once before, so loading cannot fail.
        self.quiescent.iter().filter_map(|&id| {
            let mut explorer = self.initial.fork();
            explorer.load(self.store.state(id)).ok().map(|()| explorer.system as Box<dyn Running>)
        })
    }
}

struct Search<'a> {
    options: &'a Options<'a>,
    modes: Vec<Mode>,
    store: Store,
    expanders: Vec<Expander>,
    settled: Vec<Option<StateId>>,
    /// For each `eventually`, the states that satisfy it.
    satisfied: Vec<Vec<StateId>>,
    /// Kept only if there is an `eventually`.
    expanded: Option<Vec<StateId>>,
    quiescent: Vec<StateId>,
    failed: Option<StateId>,
    transitions: u64,
    /// The size of the store at which to ask about memory again.
    checked_memory: u64,
}

/// A batch's successors should stay in the cache until they are stored.
const BATCH_BYTES: u64 = 2 << 20;
/// Fewer states than this are not worth starting threads for.
const WORTH_THREADS: usize = 256;

/// Fails only if the system cannot be built.
pub fn search(start: Start<'_>, options: &Options<'_>) -> Result<Findings, Error> {
    let (opaques, mut first, mut batches, mut starts) = (Opaques::default(), None, <[Batch; SHARDS]>::default(), 0);
    path::each_start(start, &opaques, |mut explorer, _| {
        Batch::add(&mut batches, explorer.save(), StateId::NONE);
        first.get_or_insert(explorer);
        starts += 1;
        starts <= options.max_states
            && (!starts.is_power_of_two() || has_room(starts * 256))
            && (options.progress)(0, 0)
    })?;
    let initial = first.expect("a system was built");
    let modes: Vec<Mode> = initial.system.core().model.properties.iter().map(|property| property.mode).collect();
    let cores = std::thread::available_parallelism().map_or(1, usize::from).min(SHARDS);
    let mut search = Search {
        options,
        store: Store::default(),
        expanders: (0..cores).map(|_| Expander::new(initial.fork(), options.max_states)).collect(),
        settled: vec![None; modes.len()],
        satisfied: vec![Vec::new(); modes.len()],
        expanded: modes.contains(&Mode::Eventually).then(Vec::new),
        modes,
        quiescent: Vec::new(),
        failed: None,
        transitions: 0,
        checked_memory: 0,
    };
    search.expanders[0].batches = batches;
    let cut_short = search.store_batches(false).or(match () {
        () if starts > options.max_states => Some(End::StateLimit),
        () => (!has_room(starts * 256)).then_some(End::OutOfMemory),
    });
    let roots = search.level(&mut [0; SHARDS]);
    let end = cut_short.unwrap_or_else(|| search.run());
    let (verdicts, error) = search.conclude(end, &roots, (start, &opaques, &initial));
    let Search { store, transitions, quiescent, .. } = search;
    Ok(Findings { end, states: store.len(), transitions, verdicts, error, quiescent, store, initial })
}

impl Search<'_> {
    /// The states that were stored since the shards had these lengths.
    fn level(&self, lengths: &mut [usize; SHARDS]) -> Vec<StateId> {
        let new = |(shard, before): (usize, &mut usize)| {
            let now = self.store.shards[shard].len();
            (std::mem::replace(before, now)..now).map(move |position| StateId::new(shard, position))
        };
        lengths.iter_mut().enumerate().flat_map(new).collect()
    }

    fn run(&mut self) -> End {
        let (mut lengths, mut batch_len) = ([0; SHARDS], 1);
        loop {
            let level = self.level(&mut lengths);
            if level.is_empty() {
                return End::Complete;
            }
            let mut rest = &level[..];
            while !rest.is_empty() {
                let batch;
                (batch, rest) = rest.split_at(batch_len.min(rest.len()));
                match self.take_batch(batch) {
                    Ok(bytes) => {
                        batch_len = (batch.len() as u64 * BATCH_BYTES / bytes.max(1))
                            .clamp(1, 4 * batch_len.min(1 << 16) as u64) as usize
                    }
                    Err(end) => return end,
                }
            }
        }
    }

    /// Gives the size of the successors.
    fn take_batch(&mut self, batch: &[StateId]) -> Result<u64, End> {
        let (store, parallel) = (&self.store, batch.len() >= WORTH_THREADS);
        let shares = batch.chunks(if parallel { batch.len().div_ceil(self.expanders.len()) } else { batch.len() });
        in_parallel(self.expanders.iter_mut().zip(shares.clone()), |(expander, share)| {
            expander.expand_all(store, share)
        });
        let (mut bytes, mut limit, before) = (0, None, (self.store.len(), self.transitions));
        for (at, share) in shares.enumerate() {
            let seen: Seen = std::mem::take(&mut self.expanders[at].seen);
            for (property, id) in seen.settled {
                self.settled[property].get_or_insert(id);
                self.expanders.iter_mut().for_each(|expander| expander.open[property] = false);
            }
            seen.satisfied.into_iter().for_each(|(property, id)| self.satisfied[property].push(id));
            self.expanded.iter_mut().for_each(|expanded| expanded.extend(&share[..seen.expanded]));
            self.quiescent.extend(seen.quiescent);
            (self.failed, limit) = (self.failed.or(seen.failed), limit.or(seen.limit));
            (self.transitions, bytes) = (self.transitions + seen.transitions, bytes + seen.bytes);
        }
        let limit = self.store_batches(parallel).or(limit);
        let decided = self.settled.iter().all(Option::is_some) && self.modes.iter().any(|&mode| mode != Mode::Possibly);
        let end = match () {
            () if self.failed.is_some() => Some(End::RuntimeError),
            () if decided && !self.options.exhaustive => Some(End::Decided),
            () if !(self.options.progress)(self.store.len() - before.0, self.transitions - before.1) => {
                Some(End::Interrupted)
            }
            () => limit,
        };
        end.map_or(Ok(bytes), Err)
    }

    /// Tells if a limit was passed.
    fn store_batches(&mut self, parallel: bool) -> Option<End> {
        let (each, keep_edges) =
            (if parallel { SHARDS.div_ceil(self.expanders.len()) } else { SHARDS }, self.expanded.is_some());
        let batches: Vec<&[Batch; SHARDS]> = self.expanders.iter().map(|expander| &expander.batches).collect();
        let full = std::sync::atomic::AtomicBool::new(false);
        in_parallel(self.store.shards.chunks_mut(each).enumerate(), |(chunk, shards)| {
            for (number, shard) in (chunk * each..).zip(shards) {
                if !batches.iter().all(|batches| shard.absorb(number, &batches[number], keep_edges)) {
                    full.store(true, std::sync::atomic::Ordering::Relaxed);
                }
            }
        });
        self.expanders.iter_mut().flat_map(|expander| &mut expander.batches).for_each(Batch::clear);
        let memory = self.store.memory();
        let ask = memory > self.checked_memory;
        if ask {
            self.checked_memory = memory + memory / 8;
        }
        // Growing a table, and the search for cycles, each need about as much again.
        let short = full.into_inner() || (ask && !has_room(memory + memory / 4));
        if short {
            Some(End::OutOfMemory)
        } else {
            (self.store.len() > self.options.max_states).then_some(End::StateLimit)
        }
    }

    fn conclude(
        &mut self,
        end: End,
        roots: &[StateId],
        (start, opaques, initial): (Start<'_>, &Opaques, &Explorer),
    ) -> (Vec<Verdict>, Option<Path>) {
        let graph = self.expanded.is_some().then(|| Graph::take_from(&mut self.store));
        let by_state = |ids: &[StateId]| {
            let mut marks = vec![false; self.store.id_limit()];
            ids.iter().for_each(|id| marks[id.index()] = true);
            marks
        };
        let mut tracker = Tracker { start, opaques, store: &self.store, scratch: initial.fork() };
        let holds = |last: &Explorer, property: usize| last.system.holds(property as u32, &mut Vec::new()).ok();
        let mut verdict = |(property, mode): (usize, &Mode)| match (
            mode,
            self.settled[property],
            graph.as_ref().zip(self.expanded.as_ref()),
        ) {
            (Mode::Eventually, _, Some((graph, expanded))) => {
                match cycles::avoid(graph, roots, &by_state(&self.satisfied[property]), &by_state(expanded)) {
                    Avoidance::Run(way, returns_to) => {
                        Verdict::Fails(tracker.track(&way, &|_, _| true).map(|path| Path { returns_to, ..path }))
                    }
                    Avoidance::Impossible => Verdict::Holds(None),
                    Avoidance::Unknown => Verdict::Unknown,
                }
            }
            (_, Some(id), _) => {
                let path = tracker
                    .track(&self.store.way_to(id), &|last, _| holds(last, property) == Some(*mode == Mode::Possibly));
                if *mode == Mode::Possibly { Verdict::Holds(path) } else { Verdict::Fails(path) }
            }
            _ if end != End::Complete => Verdict::Unknown,
            (Mode::Possibly, ..) => Verdict::Fails(None),
            _ => Verdict::Holds(None),
        };
        let verdicts = self.modes.iter().enumerate().map(&mut verdict).collect();
        let fails = |last: &Explorer, path: &mut Path| {
            path::add_failing_step(last, path) || (0..self.modes.len()).any(|property| holds(last, property).is_none())
        };
        (verdicts, self.failed.and_then(|id| tracker.track(&self.store.way_to(id), &fails)))
    }
}

/// Does the first task on this thread, and each other on its own.
fn in_parallel<T: Send>(mut tasks: impl Iterator<Item = T>, work: impl Fn(T) + Sync) {
    /// Values are saved by recursion.
    const STACK: usize = 32 << 20;
    let (first, work) = (tasks.next(), &work);
    let tasks: Vec<_> = tasks.map(|task| std::sync::Mutex::new(Some(task))).collect();
    let take = |task: &std::sync::Mutex<Option<T>>| {
        task.lock().ok().and_then(|mut task| task.take()).into_iter().for_each(work)
    };
    std::thread::scope(|scope| {
        // A task whose thread cannot be started is done here.
        tasks
            .iter()
            .for_each(|task| _ = std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, move || take(task)));
        first.into_iter().for_each(work);
        tasks.iter().for_each(take);
    });
}
