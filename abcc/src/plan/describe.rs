//! The plan in words, for `abcc emit --plan`.

use super::{Filed, Key, KindPlan, Limit, Probe, Search, Structure, Target};
use crate::Compiled;
use crate::diagnostic::joined;
use crate::ir::{Op, Typed};
use std::collections::HashSet;
use std::fmt::Write;

pub fn describe(compiled: &Compiled) -> String {
    let Compiled { program, plan, source, machines, .. } = compiled;
    let (mut text, mut seen) = (String::new(), HashSet::new());
    for (kind, _, branch) in machines.branches() {
        let Some(&route) = plan.route_of.get(&branch.id).filter(|_| seen.insert((kind, branch.action.id))) else {
            continue;
        };
        let (route, span) = (&plan.routes[route], branch.action.span);
        _ = writeln!(
            text,
            "{}: {} sends {}",
            source.location(span),
            program.kinds[kind].head.name,
            source.quote(span, 100)
        );
        if route.targets.is_empty() {
            let why = if route.template.op == Op::FALSE { "a silent step" } else { "no kind can receive it" };
            _ = writeln!(text, "    to nobody: {why}");
        }
        for target in &route.targets {
            let words = Words { compiled, kind: &plan.kinds[target.kind] };
            let how = if target.search.probes().is_empty() {
                format!("scan: {}", words.why_scan(target))
            } else {
                words.search(&target.search)
            };
            _ = writeln!(text, "    to {}: {how}", program.kinds[target.kind].head.name);
        }
    }
    text
}

struct Words<'a> {
    compiled: &'a Compiled,
    kind: &'a KindPlan,
}

impl Words<'_> {
    fn why_scan(&self, target: &Target) -> &'static str {
        let inputs =
            self.compiled.machines.of_kind[target.kind].branches().filter(|(_, branch)| !branch.action.is_output());
        let pending: HashSet<_> = inputs.flat_map(|(_, input)| input.pending()).collect();
        let mut read = target.predicate.own_attributes().peekable();
        if read.peek().is_none() {
            "the predicate reads no attribute of the receiver, and every component listens with no filter to index"
        } else if read.any(|attribute| pending.contains(&attribute)) {
            "the predicate reads an attribute that an update before an input changes"
        } else {
            "the predicate is not limited by `=`, `in` or a bound between the receiver's attributes and the sender's values"
        }
    }

    fn search(&self, search: &Search) -> String {
        let each = |parts: &[Search]| parts.iter().map(|part| self.part(part)).collect::<Vec<_>>();
        match search {
            Search::Nobody => "nobody".to_owned(),
            Search::All => "scan".to_owned(),
            Search::Probe(probe) => self.probe(probe),
            Search::When(condition, then) => format!("{} if {}", self.part(then), self.quote(condition)),
            Search::Union(parts) => format!("union of {}", joined(&each(parts), "and")),
            Search::Race(parts) => format!("the quickest of {}", joined(&each(parts), "and")),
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
        let index = &self.kind.indexes.all[probe.index];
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
        };
        // Threads in several states share an index, so there it is the question that is quoted.
        let named: Vec<&Typed> = match &index.filed {
            Filed::Attributes(key) => key.exprs().collect(),
            Filed::Threads(_) => {
                let limits = probe.limits.iter().flatten().map(Limit::bound);
                probe.equal.iter().chain(probe.each.iter().map(|(all, _)| all)).chain(limits).collect()
            }
        };
        let on = joined(&named.into_iter().map(|expr| self.quote(expr)).collect::<Vec<_>>(), "and");
        let each = if probe.each.is_some() { ", probed for each element" } else { "" };
        match index.filed {
            Filed::Attributes(_) => format!("{structure} index on {on}{each}"),
            Filed::Threads(_) if on.is_empty() => "index of waiting threads".to_owned(),
            Filed::Threads(_) => format!("{structure} index of waiting threads by {on}{each}"),
        }
    }
}
