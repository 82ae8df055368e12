//! The plan in words, for `abcc emit --plan`.

mod binders;
mod scans;

use super::{Filed, Key, KindPlan, Probe, Search, Structure, Target};
use crate::Compiled;
use crate::diagnostic::joined;
use crate::ir::{Op, Typed};
use scans::{Delivery, Scanned, question};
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
        if route.targets.is_empty() && route.classes.iter().all(|class| class.target.is_none()) {
            let why = if route.template.op == Op::FALSE { "a silent step" } else { "no kind can receive it" };
            _ = writeln!(text, "    to nobody: {why}");
        }
        for target in &route.targets {
            let how = Words { compiled, kind: &plan.kinds[target.kind] }.target(target);
            _ = writeln!(text, "    to {}: {how}", program.kinds[target.kind].head.name);
        }
    }
    text + &binders::describe(compiled)
}

struct Words<'a> {
    compiled: &'a Compiled,
    kind: &'a KindPlan,
}

impl Words<'_> {
    fn target(&self, target: &Target) -> String {
        let delivery = Delivery { compiled: self.compiled, target };
        let whom = match delivery.scanned() {
            None => return self.search(&target.search),
            Some(_) if target.narrowing != Search::All => return self.search(&target.narrowing),
            Some(Scanned::All) => "all".to_owned(),
            Some(Scanned::Waiting) => "those that wait for such a message".to_owned(),
            Some(Scanned::Filtered) => format!("those that its inputs find ({})", self.search(&target.search)),
        };
        format!("scan of {whom}: {}", delivery.why_scanned())
    }

    fn search(&self, search: &Search) -> String {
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
            Structure::Space => "spatial",
        };
        // Threads in several states share an index, so there it is the question that is quoted.
        let named: Vec<&Typed> = match &index.filed {
            Filed::Attributes(key) => key.exprs().collect(),
            Filed::Threads(_) => question(probe).collect(),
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
