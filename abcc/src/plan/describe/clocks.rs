//! What makes each clock be looked at.

use crate::Compiled;
use crate::diagnostic::joined;
use crate::ir::Timing;
use std::collections::{BTreeSet, HashSet};

pub fn describe(Compiled { program, plan, machines, source, .. }: &Compiled) -> String {
    let (mut text, mut seen) = (String::new(), HashSet::new());
    for (kind, machine) in machines.of_kind.iter().filter(|&(kind, _)| plan.kinds[kind].is_built) {
        let written = machine.written();
        for clock in machine.clocks() {
            let changing = BTreeSet::from_iter(clock.reads().filter(|read| written.contains(read)));
            let names: Vec<_> = changing.into_iter().map(|it| format!("`{}`", program.attributes[it].name)).collect();
            let again = if names.is_empty() {
                "no change of an attribute concerns it".to_owned()
            } else {
                format!("looked at again when {} is assigned", joined(&names, "or"))
            };
            let form = if clock.timing == Timing::After { "after" } else { "rate" };
            let (place, value) = (source.location(clock.span), source.quote(clock.value.span, 100));
            let name = &program.kinds[kind].head.name;
            let paragraph = format!("{place}: {name} waits for {form}({value})\n    a clock: {again}\n");
            text.extend(seen.insert(paragraph.clone()).then_some(paragraph));
        }
    }
    text
}
