//! A search in words.

use super::scans::question;
use crate::Compiled;
use crate::diagnostic::joined;
use crate::ir::Typed;
use crate::plan::{Filed, Indexes, Key, Probe, Search, Structure};
use std::collections::BTreeSet;

pub struct Words<'a> {
    pub compiled: &'a Compiled,
    pub indexes: &'a Indexes,
    /// A key's text may be that of another use of the index, so only its attributes are named.
    pub by_attributes: bool,
}

impl Words<'_> {
    pub fn search(&self, search: &Search) -> String {
        let each = |parts: &[Search]| {
            let mut words: Vec<_> = parts.iter().map(|part| self.part(part)).collect();
            words.dedup();
            words
        };
        match search {
            Search::Nobody => "nobody".to_owned(),
            Search::All => "scan".to_owned(),
            Search::Probe(probe) => self.probe(probe),
            Search::When(condition, then) => format!("{} if {}", self.part(then), self.quote(condition)),
            Search::Union(parts) => match &each(parts)[..] {
                [only] => format!("{only}, asked more than once"),
                all => format!("union of {}", joined(all, "and")),
            },
            Search::Race(parts) => match &each(parts)[..] {
                [only] => only.clone(),
                all => format!("the quickest of {}", joined(all, "and")),
            },
        }
    }

    fn part(&self, search: &Search) -> String {
        if matches!(search, Search::Union(_) | Search::Race(_)) {
            format!("({})", self.search(search))
        } else {
            self.search(search)
        }
    }

    fn quote(&self, expr: &Typed) -> String {
        format!("`{}`", self.compiled.source.quote(expr.span, 60))
    }

    fn probe(&self, probe: &Probe) -> String {
        let index = &self.indexes.all[probe.index];
        let keys: Vec<&Key> = match &index.filed {
            Filed::Attributes(key) => vec![key],
            Filed::Threads(keys) => keys.iter().map(|(_, key)| key).collect(),
        };
        let structure = match index.structure {
            Structure::Hash if keys.iter().any(|key| key.each.is_some()) => "inverted",
            Structure::Hash => "hash",
            Structure::Ordered => "ordered",
            Structure::Grid => "grid",
            Structure::Spans => "interval",
            Structure::Radius => "radius",
            Structure::Space => "spatial",
        };
        // Threads in several states share an index, so there it is the question that is quoted.
        let named: Vec<&Typed> = match &index.filed {
            Filed::Attributes(key) => key.exprs().collect(),
            Filed::Threads(_) => question(probe).collect(),
        };
        let mut named: Vec<String> = named.into_iter().map(|expr| self.quote(expr)).collect();
        if let Some(key) = keys.first().filter(|_| self.by_attributes) {
            let read = BTreeSet::from_iter(key.exprs().flat_map(Typed::own_attributes));
            named = read.into_iter().map(|it| format!("`{}`", self.compiled.program.attributes[it].name)).collect();
        }
        // The parts of a vector are quoted alike.
        named.dedup();
        let on = joined(&named, "and");
        let notes = [
            (probe.each.is_some(), ", probed for each element"),
            (index.structure == Structure::Space && probe.is_round(), ", within a ball"),
            (probe.limits.iter().flatten().any(|limit| limit.period().is_some()), ", on a torus"),
        ];
        let each: String = notes.into_iter().filter_map(|(applies, note)| applies.then_some(note)).collect();
        match index.filed {
            Filed::Attributes(_) => format!("{structure} index on {on}{each}"),
            Filed::Threads(_) if on.is_empty() => "index of waiting threads".to_owned(),
            Filed::Threads(_) => format!("{structure} index of waiting threads by {on}{each}"),
        }
    }
}
