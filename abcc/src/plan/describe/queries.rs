//! How each query finds its components.

use super::words::Words;
use crate::Compiled;
use crate::ids::KindId;
use crate::ir::{Mode, Op, Typed};
use crate::plan::{Indexes, Query, Search, Sought, queried};
use crate::source::Span;
use std::collections::HashSet;

pub fn describe(compiled: &Compiled) -> String {
    let Compiled { program, plan, typing, machines, source, .. } = compiled;
    let (mut text, mut seen) = (String::new(), HashSet::new());
    let mut tell = |asker: &str, whole: &Typed, how: &dyn Fn(&Typed, KindId) -> String| {
        let mut comprehensions: Vec<Span> = Vec::new();
        for query in whole.walk() {
            comprehensions.extend(matches!(query.op, Op::Collect(_)).then_some(query.span));
            let Some((_, kind)) = queried(query) else { continue };
            let around = comprehensions.iter().rfind(|span| span.contains(query.args[0].span));
            let span = around.filter(|_| matches!(query.op, Op::For(_))).map_or(query.span, |span| *span);
            let (place, quoted) = (source.location(span), source.quote(span, 100));
            let (name, how) = (&program.kinds[kind].head.name, how(query, kind));
            let paragraph = format!("{place}: {asker} asks {quoted}\n    of {name}: {how}\n");
            text.extend(seen.insert(paragraph.clone()).then_some(paragraph));
        }
    };
    let in_step = |asker: Option<KindId>| {
        move |query: &Typed, kind: KindId| match plan.sought(asker, query) {
            Some(sought) => found(compiled, &plan.kinds[kind].indexes, sought, true),
            None => "scan of all".to_owned(),
        }
    };
    for (id, kind) in program.kinds.iter().filter(|&(id, _)| plan.kinds[id].is_built) {
        let exprs = typing.defaults[id].iter().flatten().chain(machines.of_kind[id].exprs());
        exprs.for_each(|expr| tell(&kind.head.name, expr, &in_step(Some(id))));
    }
    for (function, body) in program.functions.all().iter().zip(typing.functions.all()) {
        body.iter().for_each(|body| tell(&format!("the function `{}`", function.head.name), body, &in_step(None)));
    }
    let inspected = |is_watched: bool| {
        move |query: &Typed, kind: KindId| match query.op.bound().and_then(|variable| plan.queries.get(&variable)) {
            Some(Query::Searched { sought, .. }) => found(compiled, &plan.kinds[kind].query_indexes, sought, false),
            Some(Query::Tallied(_)) if is_watched && !program.kinds[kind].copied => {
                "a tally, which `--check` keeps from step to step".to_owned()
            }
            _ => "scan of all: an index would cost as much to build".to_owned(),
        }
    };
    for (property, condition) in program.properties.iter().zip(&typing.properties) {
        tell(&format!("the property `{}`", property.head.name), condition, &inspected(property.mode == Mode::Always));
    }
    for (measure, value) in program.measures.iter().zip(&typing.measures) {
        tell(&format!("the measure `{}`", measure.head.name), value, &inspected(false));
    }
    text
}

fn found(compiled: &Compiled, indexes: &Indexes, sought: &Sought, can_count: bool) -> String {
    if sought.search == Search::All {
        let why = "no `=`, `in` or bound that an index can answer";
        let when = if sought.has_effect { " comes before what can draw or fail" } else { " limits the condition" };
        return format!("scan of all: {why}{when}");
    }
    let counts = if can_count && sought.counting.is_some() { ", which counts them where they lie close" } else { "" };
    Words { compiled, indexes, by_attributes: true }.search(&sought.search) + counts
}
