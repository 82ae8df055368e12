//! The distinct outcomes of several runs.

use super::table;
use crate::engine::{Id, Time};
use crate::layers::cli::finished::Finished;
use crate::layers::cli::job::Job;
use crate::layers::cli::json::Json;
use crate::layers::cli::stop::Stop;
use crate::text::{counted, grouped};
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// More distinct outcomes than this are counted, but not printed.
const MAX_SHOWN: usize = 20;
/// Past this many, new ones are not told from each other, so that memory does not grow with the runs.
const MAX_KEPT: usize = 10_000;

/// 128 bits of hash of how a run stopped, and of each component's kind and attributes.
type Identity = [u64; 2];

pub struct Outcome {
    seed: u64,
    stop: Stop,
    time: Option<Time>,
    /// While outcomes are told apart. The table is left empty if an earlier run has it.
    state: Option<(Identity, Vec<u8>)>,
}

fn identify(run: &Finished) -> Identity {
    let (system, kinds) = (&*run.system, run.system.core().model.kinds);
    let describe = |id: Id| (id.kind, Json((kinds[id.kind as usize].fields, &system.values(id)[..])).to_string());
    let mut components: Vec<_> = system.components().into_iter().map(describe).collect();
    components.sort_unstable();
    [0, 1].map(|salt| {
        let mut hasher = DefaultHasher::new();
        (salt, run.stop, &components).hash(&mut hasher);
        hasher.finish()
    })
}

impl Outcome {
    pub fn of(run: &Finished, tally: &Tally) -> io::Result<Self> {
        let (is_wanted, mut table) = (!tally.counts().are_too_many || tally.most == MAX_KEPT, Vec::new());
        let (core, identity) = (run.system.core(), is_wanted.then(|| identify(run)));
        let is_new = |counts: &Counts, identity| !counts.are_too_many && !counts.outcomes.contains_key(&identity);
        if identity.is_some_and(|identity| is_new(&tally.counts(), identity)) {
            table::write_state(&*run.system, &mut table)?;
        }
        Ok(Self { seed: core.seed, stop: run.stop, time: core.shown_time(), state: identity.map(|it| (it, table)) })
    }
}

struct Seen {
    count: u64,
    /// Of its first run.
    seed: u64,
    stop: Stop,
    table: Vec<u8>,
}

#[derive(Default)]
struct Counts {
    runs: u64,
    outcomes: HashMap<Identity, Seen>,
    are_too_many: bool,
    /// The earliest and the latest end of a timed run.
    ends: Option<(Time, Time)>,
}

/// Those who make the runs look into it, to spare themselves work whose result would be dropped.
pub struct Tally {
    most: usize,
    counts: Mutex<Counts>,
}

impl Tally {
    pub fn new(job: &Job) -> Self {
        let most = match () {
            () if !job.experiment.sweep.is_empty() || job.experiment.estimates || job.experiment.keeps_samples() => 0,
            // Unless there are very few, the measures say more.
            () if !job.model.measures.is_empty() => 5,
            () => MAX_KEPT,
        };
        Self { most, counts: Mutex::new(Counts { are_too_many: most == 0, ..Counts::default() }) }
    }

    fn counts(&self) -> MutexGuard<'_, Counts> {
        self.counts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn extend(&self, outcome: Option<Outcome>) {
        let Some(Outcome { seed, stop, time, state }) = outcome else { return };
        if stop == Stop::Interrupted && self.most == 0 {
            return;
        }
        let mut counts = self.counts();
        counts.runs += 1;
        counts.ends =
            time.map(|time| counts.ends.map_or((time, time), |(first, last)| (first.min(time), last.max(time))));
        let Some((identity, table)) = state.filter(|(it, _)| !counts.are_too_many || counts.outcomes.contains_key(it))
        else {
            return;
        };
        counts.outcomes.entry(identity).or_insert(Seen { count: 0, seed, stop, table }).count += 1;
        counts.are_too_many = counts.outcomes.len() > self.most;
    }

    pub fn write_outcomes(&self, out: &mut dyn Write) -> io::Result<()> {
        let counts = self.counts();
        if counts.are_too_many && self.most < MAX_KEPT {
            return Ok(());
        }
        let mut outcomes: Vec<_> = counts.outcomes.values().collect();
        outcomes.sort_by_key(|seen| (std::cmp::Reverse(seen.count), seen.seed));
        let (runs, others) = (counts.runs, counts.runs - outcomes.iter().map(|seen| seen.count).sum::<u64>());
        for (number, Seen { count, seed, stop, table }) in (1..).zip(outcomes.iter().take(MAX_SHOWN)) {
            let (share, stop) = (100.0 * *count as f64 / runs as f64, stop.key());
            writeln!(
                out,
                "Outcome {number}: {} ({share:.1}%), {stop}, first with seed {seed}\n",
                counted(*count, "run")
            )?;
            out.write_all(table)?;
            writeln!(out)?;
        }
        if outcomes.len() > MAX_SHOWN {
            let rest = grouped((outcomes.len() - MAX_SHOWN) as u64);
            writeln!(out, "… {rest} more, none of them more frequent (--format csv or json prints every run)\n")?;
        }
        if others > 0 {
            writeln!(out, "The outcomes of {} came too late to be told apart.\n", counted(others, "run"))?;
        }
        Ok(())
    }

    pub fn write_total(&self, points: u64, out: &mut dyn Write) -> io::Result<()> {
        let counts = self.counts();
        let ends = match counts.ends {
            None => String::new(),
            Some((first, last)) if first == last => format!(", which ended at time {last}"),
            Some((first, last)) => format!(", which ended at times from {first} to {last}"),
        };
        let (runs, most) = (counted(counts.runs, "run"), grouped(self.most as u64));
        match self.most {
            _ if counts.runs == 0 => Ok(()),
            0 if points > 1 => writeln!(out, "{runs} over {}{ends}.", counted(points, "point")),
            0 => writeln!(out, "{runs}{ends}."),
            _ if counts.are_too_many => writeln!(out, "More than {most} distinct outcomes in {runs}{ends}."),
            _ => writeln!(out, "{} in {runs}{ends}.", counted(counts.outcomes.len() as u64, "distinct outcome")),
        }
    }
}
