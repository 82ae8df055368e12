//! The plan in words, for `abcc emit --plan`.

mod binders;
mod clocks;
mod queries;
mod scans;
mod words;

use super::{Search, Target};
use crate::Compiled;
use crate::ir::Op;
use crate::written::{self, Form};
use scans::{Delivery, Scanned};
use std::collections::HashSet;
use std::fmt::Write;
use words::Words;

pub fn describe(compiled: &Compiled) -> String {
    let Compiled { program, plan, source, machines, .. } = compiled;
    let (mut text, mut seen) = (String::new(), HashSet::new());
    for (kind, _, branch) in machines.branches() {
        let span = branch.action.span;
        let Some(&route) = plan.route_of.get(&branch.id).filter(|_| seen.insert((kind, span))) else { continue };
        let (route, quoted) = (&plan.routes[route], source.quote(span, 100));
        let who = format!("{}: {}", source.location(span), program.kinds[kind].head.name);
        if written::form(source, &branch.action).is_some_and(|form| form != Form::One) {
            _ = writeln!(text, "{who} takes the silent step {quoted}");
            continue;
        }
        _ = writeln!(text, "{who} sends {quoted}");
        if route.targets.is_empty() && route.classes.iter().all(|class| class.target.is_none()) {
            let why = if route.template.op == Op::FALSE { "a silent step" } else { "no kind can receive it" };
            _ = writeln!(text, "    to nobody: {why}");
        }
        for target in &route.targets {
            let how = way(compiled, target);
            _ = writeln!(text, "    to {}: {how}", program.kinds[target.kind].head.name);
        }
        if route.lottery.is_some() && !route.targets.is_empty() {
            _ = writeln!(
                text,
                "    to one of them: drawn from those found, or where they are many by trying components at random"
            );
        }
    }
    text + &clocks::describe(compiled) + &queries::describe(compiled) + &binders::describe(compiled)
}

fn way(compiled: &Compiled, target: &Target) -> String {
    let words = Words { compiled, indexes: &compiled.plan.kinds[target.kind].indexes, by_attributes: false };
    let delivery = Delivery { compiled, target };
    let whom = match delivery.scanned() {
        None => return words.search(&target.search),
        Some(_) if target.narrowing != Search::All => return words.search(&target.narrowing),
        Some(Scanned::All) => "all".to_owned(),
        Some(Scanned::Waiting) => "those that wait for such a message".to_owned(),
        Some(Scanned::Filtered) => format!("those that its inputs find ({})", words.search(&target.search)),
    };
    format!("scan of {whom}: {}", delivery.why_scanned())
}
