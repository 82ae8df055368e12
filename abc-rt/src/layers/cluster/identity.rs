//! What the processes of one run must agree on.

use super::{Member, Seat, Writer};
use crate::engine::{Indexing, Settings};
use crate::text::{hash_on, shorten};
use crate::{Scheduler, Value};
use std::fmt;

/// Named, so that a difference can be told in words, and a later release can add one.
type Facts = Vec<(String, String)>;

#[derive(Clone, Debug, PartialEq)]
pub struct Identity {
    /// The same on every node.
    pub of_run: Facts,
    /// The same each time one node starts, since it recovers by taking its steps again.
    pub of_node: Facts,
}

/// A checksum of values, whatever way they were written.
#[derive(Default)]
pub struct Digest {
    hash: u64,
    scratch: Writer,
}

impl Digest {
    pub fn add(&mut self, value: Option<&Value>) {
        self.scratch.bytes.clear();
        self.hash = hash_on(self.hash, &self.scratch.put(&value).bytes);
        if self.scratch.unsendable.take().is_some() {
            self.hash = hash_on(self.hash, format!("{value:?}").as_bytes());
        }
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "checksum {:016x}", self.hash)
    }
}

fn brief(value: &Value) -> String {
    const LONG: usize = 60;
    let (text, mut digest) = (value.to_string(), Digest::default());
    if text.len() <= LONG {
        return text;
    }
    digest.add(Some(value));
    format!("{} ({digest})", shorten(&text, LONG))
}

impl Identity {
    /// `data` describes each file of records.
    pub(crate) fn new(system: &dyn Member, settings: &Settings, seat: Seat, data: &[String], max_steps: u64) -> Self {
        let (model, fact) = (system.core().model, |name: &str, value: String| (name.to_owned(), value));
        let (program, externs) = system.checksums();
        let mut of_run = vec![fact("program", format!("checksum {program:016x}"))];
        of_run.extend(externs.map(|externs| fact("--extern file", format!("checksum {externs:016x}"))));
        of_run.push(fact("system", model.systems[settings.system as usize].into()));
        of_run.push(fact("node count", seat.nodes.to_string()));
        let params = model.params.iter().zip(system.params().into_iter().flatten());
        of_run.extend(params.map(|(param, value)| fact(&format!("parameter `{}`", param.name), brief(&value))));
        of_run.push(fact("data", if data.is_empty() { "none".into() } else { data.join(" and ") }));
        of_run.push(fact("step limit", if max_steps == u64::MAX { "none".into() } else { max_steps.to_string() }));
        let scheduler = if settings.scheduler == Scheduler::Random { "random" } else { "round-robin" };
        let of_node = vec![
            fact("seed", settings.seed.to_string()),
            fact("scheduler", scheduler.into()),
            fact("--indexes mode", Indexing::name(settings.indexing).into()),
        ];
        Self { of_run, of_node }
    }
}

/// The first fact that both have with different values, in words.
pub fn difference(there: &Facts, here: &Facts) -> Option<String> {
    here.iter().find_map(|(name, ours)| {
        let (_, theirs) = there.iter().find(|(known, theirs)| known == name && theirs != ours)?;
        let article = if name == "data" { "" } else { "a " };
        Some(format!("{article}different {name}: {theirs} there, and {ours} here"))
    })
}
