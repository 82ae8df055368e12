//! The final state for a person to read.

use super::grid::lay_out;
use super::measures;
use crate::engine::Running;
use crate::engine::{Id, Model, Wait};
use crate::layers::cli::finished::{Finished, NodeSummary};
use crate::layers::cli::stop::Stop;
use crate::layers::cli::waits::describe;
use crate::text::{counted, grouped, shorten};
use crate::{Value, engine};
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

/// A longer table keeps only its first and last rows.
const MAX_ROWS: usize = 24;
const FIRST_ROWS: usize = 10;
const LAST_ROWS: usize = 3;
const MAX_CELL: usize = 32;

pub fn write(run: &Finished, out: &mut dyn Write) -> io::Result<()> {
    write_state(&*run.system, out)?;
    let core = run.system.core();
    if !run.measures.is_empty() {
        writeln!(out)?;
    }
    measures::write_values(core.model.measures, &run.measures, out)?;
    let stop = match run.stop {
        Stop::Quiescent => "Quiescent",
        Stop::StepLimit => "Stopped by --max-steps",
        Stop::TimeLimit => "Stopped by --until",
        Stop::EndOfTrace => "At the end of the trace",
        Stop::Interrupted => "Interrupted",
    };
    let deliveries = if core.deliveries == 1 { "1 delivery".into() } else { grouped(core.deliveries) + " deliveries" };
    let here = run.node.as_ref().map(|NodeSummary { number, nodes, run_steps }| {
        format!(" on node {number} of {nodes}, and {} in all", counted(*run_steps, "step"))
    });
    let (steps, here) = (counted(core.steps, "step"), here.unwrap_or_default());
    let when = core.shown_time().map(|time| format!(" at time {time},")).unwrap_or_default();
    let when = if run.stop == Stop::EndOfTrace && !when.is_empty() { format!(",{when}") } else { when };
    writeln!(out, "{stop}{when} after {steps} and {deliveries}{here} (seed {}).", core.seed)
}

/// A table for each set of attributes, then who waits for what.
pub fn write_state(system: &dyn Running, out: &mut dyn Write) -> io::Result<()> {
    let model = system.core().model;
    let names = |kind: &engine::KindInfo| columns(kind).into_iter().map(|at| kind.fields[at].name).collect::<Vec<_>>();
    let mut tables: Vec<(Vec<&str>, Vec<Id>)> = Vec::new();
    let mut table_of_kind = vec![None; model.kinds.len()];
    let components = system.components();
    for &id in &components {
        let table = *table_of_kind[id.kind as usize].get_or_insert_with(|| {
            let names = names(&model.kinds[id.kind as usize]);
            tables.iter().position(|(known, _)| *known == names).unwrap_or_else(|| {
                tables.push((names, Vec::new()));
                tables.len() - 1
            })
        });
        tables[table].1.push(id);
    }
    for (names, ids) in &tables {
        write_table(system, names, ids, out)?;
    }
    write_waits(system, &components, out)
}

fn columns(kind: &engine::KindInfo) -> Vec<usize> {
    if kind.observed.is_empty() { (0..kind.fields.len()).collect() } else { kind.observed.to_vec() }
}

fn write_table(system: &dyn Running, names: &[&str], ids: &[Id], out: &mut dyn Write) -> io::Result<()> {
    let left_out = if ids.len() > MAX_ROWS { ids.len() - FIRST_ROWS - LAST_ROWS } else { 0 };
    let shown = ids.iter().enumerate().filter(|(at, _)| !(FIRST_ROWS..FIRST_ROWS + left_out).contains(at));
    let header = ["component"].iter().chain(names).chain(&["state"]).map(|&name| name.to_owned());
    let mut rows: Vec<Vec<String>> = vec![header.collect()];
    let mut numeric = vec![true; names.len()];
    for (_, &id) in shown {
        let mut row = vec![system.core().registry.label(id)];
        let (values, kind) = (system.values(id), &system.core().model.kinds[id.kind as usize]);
        for (value, numeric) in columns(kind).into_iter().map(|at| &values[at]).zip(&mut numeric) {
            *numeric &= matches!(value, None | Some(Value::Int(_) | Value::Float(_)));
            row.push(value.as_ref().map_or_else(|| "-".to_owned(), cell));
        }
        row.push(state(system.core().model, &system.waits(id)));
        rows.push(row);
    }
    let is_numeric = |column: usize| column.checked_sub(1).is_some_and(|at| numeric.get(at) == Some(&true));
    for (at, line) in lay_out(rows, is_numeric).iter().enumerate() {
        if left_out > 0 && at == FIRST_ROWS + 2 {
            writeln!(out, "… {} more (--format csv or json prints all)", grouped(left_out as u64))?;
        }
        writeln!(out, "{line}")?;
    }
    writeln!(out)
}

fn cell(value: &Value) -> String {
    let text = value.to_string().replace(char::is_control, "�");
    let len = match value {
        Value::List(list) => list.len(),
        Value::Set(set) => set.len(),
        Value::Map(map) => map.len(),
        _ => return shorten(&text, 2 * MAX_CELL),
    };
    let short = shorten(&text, MAX_CELL);
    if short == text { text } else { format!("{short} ({len})") }
}

fn state(model: &Model, waits: &[Wait]) -> String {
    let action = |wait: &Wait| &model.actions[wait.branch as usize];
    let lines: BTreeSet<_> = waits.iter().map(|wait| model.line(action(wait).site)).collect();
    let enabled = waits.iter().any(|wait| is_enabled(model, wait));
    let width = if model.used.is_empty() { MAX_CELL } else { 2 * MAX_CELL };
    let list = shorten(&lines.iter().map(ToString::to_string).collect::<Vec<_>>().join(", "), width);
    let verb = if enabled { "ready" } else { "waits" };
    match lines.len() {
        0 => "finished".to_owned(),
        1 => format!("{verb} at line {list}"),
        _ => format!("{verb} at lines {list}"),
    }
}

fn is_enabled(model: &Model, wait: &Wait) -> bool {
    model.actions[wait.branch as usize].is_output() && wait.blocked_by.is_none()
}

fn write_waits(system: &dyn Running, components: &[Id], out: &mut dyn Write) -> io::Result<()> {
    const NAMED: usize = 3;
    let core = system.core();
    // Kinds that share a process have their own branches, but the same sites.
    let mut waiting: BTreeMap<_, (Wait, Vec<Id>, u64)> = BTreeMap::new();
    let mut finished = 0;
    for &id in components {
        let waits = system.waits(id);
        finished += u64::from(waits.is_empty());
        for wait in waits {
            let site = core.model.actions[wait.branch as usize].site;
            let key =
                (site, wait.blocked_by.map(|guard| core.model.actions[wait.branch as usize].guards[guard as usize]));
            let (_, latest, count) = waiting.entry(key).or_insert((wait, Vec::new(), 0));
            if latest.last() != Some(&id) {
                latest.truncate(NAMED);
                latest.push(id);
                *count += 1;
            }
        }
    }
    for (wait, ids, count) in waiting.values() {
        let labels: Vec<String> = ids.iter().take(NAMED).map(|&id| core.registry.label(id)).collect();
        let others = count - labels.len() as u64;
        let others = if others > 0 { format!(" and {} more", grouped(others)) } else { String::new() };
        let verb = match (is_enabled(core.model, wait), count) {
            (true, 1) => "is ready",
            (true, _) => "are ready",
            (false, 1) => "waits",
            (false, _) => "wait",
        };
        let location = core.model.location(core.model.actions[wait.branch as usize].site);
        writeln!(out, "{location}: {}{others} {verb}", labels.join(", "))?;
        writeln!(out, "    {}", describe(core.model, *wait))?;
    }
    let all = components.len() as u64;
    let gap = if waiting.is_empty() { "" } else { "\n" };
    writeln!(out, "{gap}{} of {} finished.", grouped(finished), counted(all, "component"))
}
