//! The distinct outcomes of several runs.

use super::measures::Means;
use super::table;
use crate::Value;
use crate::engine::{Model, Time};
use crate::layers::cli::finished::Finished;
use crate::layers::cli::json::Json;
use crate::layers::cli::stop::Stop;
use crate::text::{counted, grouped};
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};

/// More distinct outcomes than this are counted, but not printed.
const MAX_SHOWN: usize = 20;

pub struct Outcome {
    /// 128 bits of hash of how the run stopped, and of each component's kind and attributes.
    identity: [u64; 2],
    seed: u64,
    stop: Stop,
    time: Option<Time>,
    table: Vec<u8>,
    measures: Vec<Option<Value>>,
}

impl Outcome {
    pub fn of(run: &Finished) -> io::Result<Self> {
        let (system, core) = (&*run.system, run.system.core());
        let describe = |id: crate::engine::Id| {
            (id.kind, Json((core.model.kinds[id.kind as usize].fields, &system.values(id)[..])).to_string())
        };
        let mut components: Vec<_> = system.components().into_iter().map(describe).collect();
        components.sort_unstable();
        let identity = [0, 1].map(|salt| {
            let mut hasher = DefaultHasher::new();
            (salt, run.stop, &components).hash(&mut hasher);
            hasher.finish()
        });
        let mut table = Vec::new();
        table::write_state(system, &mut table)?;
        Ok(Self {
            identity,
            seed: core.seed,
            stop: run.stop,
            time: core.shown_time(),
            table,
            measures: run.measures.clone(),
        })
    }
}

#[derive(Default)]
pub struct Tally {
    /// Each as it was first seen, with its count.
    outcomes: HashMap<[u64; 2], (Outcome, u64)>,
    means: Means,
    /// The earliest and the latest end of a timed run.
    ends: Option<(Time, Time)>,
}

impl Tally {
    pub fn extend(&mut self, outcome: Option<Outcome>) {
        if let Some(outcome) = outcome {
            if let Some(time) = outcome.time {
                self.ends = Some(self.ends.map_or((time, time), |(first, last)| (first.min(time), last.max(time))));
            }
            self.means.add(&outcome.measures);
            self.outcomes.entry(outcome.identity).or_insert((outcome, 0)).1 += 1;
        }
    }

    pub fn write(&self, model: &Model, out: &mut dyn Write) -> io::Result<()> {
        let mut outcomes: Vec<_> = self.outcomes.values().collect();
        outcomes.sort_by_key(|(outcome, count)| (std::cmp::Reverse(*count), outcome.seed));
        let runs: u64 = outcomes.iter().map(|(_, count)| count).sum();
        for (number, (outcome, count)) in (1..).zip(outcomes.iter().take(MAX_SHOWN)) {
            let (share, stop) = (100.0 * *count as f64 / runs as f64, outcome.stop.key());
            let (count, seed) = (counted(*count, "run"), outcome.seed);
            writeln!(out, "Outcome {number}: {count} ({share:.1}%), {stop}, first with seed {seed}\n")?;
            out.write_all(&outcome.table)?;
            writeln!(out)?;
        }
        if outcomes.len() > MAX_SHOWN {
            let rest = grouped((outcomes.len() - MAX_SHOWN) as u64);
            writeln!(out, "… {rest} more, none of them more frequent (--format csv or json prints every run)\n")?;
        }
        if runs > 0 {
            self.means.write(model.measures, out)?;
            let ends = match self.ends {
                None => String::new(),
                Some((first, last)) if first == last => format!(", which ended at time {last}"),
                Some((first, last)) => format!(", which ended at times from {first} to {last}"),
            };
            let outcomes = counted(outcomes.len() as u64, "distinct outcome");
            writeln!(out, "{outcomes} in {}{ends}.", counted(runs, "run"))?;
        }
        Ok(())
    }
}
