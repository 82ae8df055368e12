//! The breadth-first search, and the verdicts that follow from it.
//!
//! States are taken in batches. All cores expand a batch, reading the store; then each adds the
//! successors that belong to its shards.

use super::cycles::{self, Avoidance, Graph};
use super::expand::{Expander, Phase, Seen, max_successors};
use super::path::{self, Start, Tracker};
use super::store::{Batch, SHARDS, StateId, Store};
use super::variants::Variants;
use super::{End, Explorer, Path, Timing};
use crate::Error;
use crate::engine::{Mode, Running, has_room};

pub struct Options<'a> {
    pub max_states: u64,
    /// It must [suit the program](Timing::of).
    pub timing: Timing,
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
    /// Leads to a run-time error: in its last step, in its ending, or in a property after that.
    pub error: Option<Path>,
    /// A clock runs in some state, but time passes in none.
    pub stands_still: bool,
    quiescent: Vec<StateId>,
    cut_off: Vec<StateId>,
    store: Store,
    variants: Variants,
}

impl Findings {
    /// Some run goes on past the limit on time. An `always` that holds then does so up to there.
    pub fn is_cut_off(&self) -> bool {
        !self.cut_off.is_empty()
    }

    pub fn has_final_state(&self) -> bool {
        !self.quiescent.is_empty()
    }

    /// The quiescent states. Several may have the same attributes.
    pub fn final_states(&self) -> impl Iterator<Item = Box<dyn Running>> {
        self.loaded(&self.quiescent)
    }

    /// The states at the limit on time that only wait for a later one.
    pub fn cut_off_states(&self) -> impl Iterator<Item = Box<dyn Running>> {
        self.loaded(&self.cut_off)
    }

    fn loaded(&self, states: &[StateId]) -> impl Iterator<Item = Box<dyn Running>> {
        // Each was loaded once before, so loading cannot fail.
        let loaded = states.iter().filter_map(|&id| self.variants.loaded(self.store.state(id)).ok());
        loaded.map(|explorer| explorer.system as Box<dyn Running>)
    }
}

struct Search<'a> {
    options: &'a Options<'a>,
    modes: Vec<Mode>,
    store: Store,
    variants: Variants,
    expanders: Vec<Expander>,
    settled: Vec<Option<StateId>>,
    /// For each `eventually`, the states that satisfy it.
    satisfied: Vec<Vec<StateId>>,
    /// Kept only if there is an `eventually`.
    expanded: Option<Vec<StateId>>,
    quiescent: Vec<StateId>,
    cut_off: Vec<StateId>,
    has_clock: bool,
    has_wait: bool,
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
    let (mut variants, mut batches, mut starts) = (Variants::default(), <[Batch; SHARDS]>::default(), 0);
    let (opaques, mut limit, mut next_count) = (variants.opaques.clone(), None, options.max_states);
    path::each_start((start, options.timing, &opaques), |_, mut explorer| {
        variants.admit(&mut explorer)?;
        let state = explorer.save();
        Batch::add(&mut batches, state, StateId::NONE);
        starts += 1_u64;
        // A variant is kept as a whole system.
        let needed = starts * 256 + variants.len() * (4096 + 64 * state.len() as u64);
        limit = (starts.is_power_of_two() && !has_room(needed)).then_some(End::OutOfMemory);
        // Different draws can lead to one state.
        if starts > next_count {
            next_count = starts * 2;
            let is_over = Batch::distinct(&batches) > options.max_states || starts > max_successors(options.max_states);
            limit = limit.or(is_over.then_some(End::StateLimit));
        }
        limit = limit.or_else(|| (!(options.progress)(0, 0)).then_some(End::Interrupted));
        Ok(limit.is_none())
    })?;
    let initial = variants.first();
    let modes: Vec<Mode> = initial.system.core().model.properties.iter().map(|property| property.mode).collect();
    let cores = std::thread::available_parallelism().map_or(1, usize::from).min(SHARDS);
    let mut search = Search {
        options,
        store: Store::default(),
        expanders: (0..cores).map(|_| Expander::new(initial, options.max_states)).collect(),
        variants,
        settled: vec![None; modes.len()],
        satisfied: vec![Vec::new(); modes.len()],
        expanded: modes.contains(&Mode::Eventually).then(Vec::new),
        modes,
        quiescent: Vec::new(),
        cut_off: Vec::new(),
        has_clock: false,
        has_wait: false,
        failed: None,
        transitions: 0,
        checked_memory: 0,
    };
    search.expanders[0].batches = batches;
    let cut_short = search.store_batches(false, Phase::Steps).or(limit);
    let roots = search.level(&mut [0; SHARDS]);
    let end = cut_short.unwrap_or_else(|| search.run().err().unwrap_or(End::Complete));
    let (verdicts, error) = search.conclude(end, &roots, start);
    let stands_still = search.has_clock && !search.has_wait && search.cut_off.is_empty();
    let Search { store, transitions, quiescent, cut_off, variants, .. } = search;
    Ok(Findings {
        end,
        states: store.len(),
        transitions,
        verdicts,
        error,
        stands_still,
        quiescent,
        cut_off,
        store,
        variants,
    })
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

    /// Fails with the reason if it ends early.
    fn run(&mut self) -> Result<(), End> {
        let (mut lengths, mut batch_lens) = ([0; SHARDS], [1, 1]);
        let is_timed = self.variants.first().system.core().is_timed();
        loop {
            let (mut level, mut waited) = (self.level(&mut lengths), 0);
            if level.is_empty() {
                return Ok(());
            }
            while is_timed && waited < level.len() {
                self.take_all(&level[waited..], Phase::Waits, &mut batch_lens[0])?;
                waited = level.len();
                level.extend(self.level(&mut lengths));
            }
            self.take_all(&level, Phase::Steps, &mut batch_lens[1])?;
        }
    }

    fn take_all(&mut self, mut states: &[StateId], phase: Phase, batch_len: &mut usize) -> Result<(), End> {
        while !states.is_empty() {
            let batch;
            (batch, states) = states.split_at(states.len().min(*batch_len));
            let fitting = batch.len() as u64 * BATCH_BYTES / self.take_batch(batch, phase)?.max(1);
            *batch_len = fitting.clamp(1, 4 * (*batch_len).min(1 << 16) as u64) as usize;
        }
        Ok(())
    }

    /// Gives the size of the successors.
    fn take_batch(&mut self, batch: &[StateId], phase: Phase) -> Result<u64, End> {
        let (known, parallel) = ((&self.store, &self.variants), batch.len() >= WORTH_THREADS);
        let shares = batch.chunks(if parallel { batch.len().div_ceil(self.expanders.len()) } else { batch.len() });
        in_parallel(self.expanders.iter_mut().zip(shares.clone()), |(expander, share)| {
            expander.expand_all(known, share, phase)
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
            self.cut_off.extend(seen.cut_off);
            (self.has_clock, self.has_wait) = (self.has_clock || seen.has_clock, self.has_wait || seen.has_wait);
            (self.failed, limit) = (self.failed.or(seen.failed), limit.or(seen.limit));
            (self.transitions, bytes) = (self.transitions + seen.transitions, bytes + seen.bytes);
        }
        let limit = self.store_batches(parallel, phase).or(limit);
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
    fn store_batches(&mut self, parallel: bool, phase: Phase) -> Option<End> {
        let (each, keep_edges) = (
            if parallel { SHARDS.div_ceil(self.expanders.len()) } else { SHARDS },
            self.expanded.as_ref().map(|_| phase as usize),
        );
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

    fn conclude(&mut self, end: End, roots: &[StateId], start: Start<'_>) -> (Vec<Verdict>, Option<Path>) {
        let graph = self.expanded.is_some().then(|| Graph::take_from(&mut self.store));
        let by_state = |ids: &[StateId]| {
            let mut marks = vec![false; self.store.id_limit()];
            ids.iter().for_each(|id| marks[id.index()] = true);
            marks
        };
        let tracker = Tracker { start, timing: self.options.timing, variants: &self.variants, store: &self.store };
        let holds = |last: &Explorer, property: usize| last.system.holds(property as u32, &mut Vec::new()).ok();
        let verdict = |(property, mode): (usize, &Mode)| match (
            mode,
            self.settled[property],
            graph.as_ref().zip(self.expanded.as_ref()),
        ) {
            (Mode::Eventually, _, Some((graph, expanded))) => {
                let mut expanded = by_state(expanded);
                self.cut_off.iter().for_each(|id| expanded[id.index()] = false);
                match cycles::avoid(graph, roots, &by_state(&self.satisfied[property]), &expanded) {
                    Avoidance::Run(way, returns_to) => Verdict::Fails(tracker.track(&way, returns_to, &|_, _| true)),
                    Avoidance::Impossible => Verdict::Holds(None),
                    Avoidance::Unknown => Verdict::Unknown,
                }
            }
            (_, Some(id), _) => {
                let path = tracker.track(&self.store.way_to(id), None, &|last, _| {
                    holds(last, property) == Some(*mode == Mode::Possibly)
                });
                if *mode == Mode::Possibly { Verdict::Holds(path) } else { Verdict::Fails(path) }
            }
            _ if end != End::Complete => Verdict::Unknown,
            (Mode::Possibly | Mode::Finally, ..) if !self.cut_off.is_empty() => Verdict::Unknown,
            (Mode::Possibly, ..) => Verdict::Fails(None),
            _ => Verdict::Holds(None),
        };
        let verdicts = self.modes.iter().enumerate().map(verdict).collect();
        let fails = |last: &Explorer, path: &mut Path| {
            path::add_failing_edge(last, path) || (0..self.modes.len()).any(|property| holds(last, property).is_none())
        };
        (verdicts, self.failed.and_then(|id| tracker.track(&self.store.way_to(id), None, &fails)))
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
