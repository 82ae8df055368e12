use crate::Value;
use crate::engine::Type;
use crate::layers::cli::finished::Finished;
use crate::layers::cli::job::Job;
use crate::layers::cli::json::Json;
use crate::layers::data::{guard, reads_back};
use std::io::{self, Write};

/// One row for each component, with a column for each attribute of any kind in the system.
pub fn write(job: &Job, Finished { system, point, node, .. }: &Finished, out: &mut dyn Write) -> io::Result<()> {
    let core = system.core();
    let mut attributes: Vec<&str> = Vec::new();
    let mut column_of = |name| {
        attributes.iter().position(|&known| known == name).unwrap_or_else(|| {
            attributes.push(name);
            attributes.len() - 1
        })
    };
    let mut columns = vec![Vec::new(); core.model.kinds.len()];
    // The next copy of a `!` counts too, so every run has the same columns. Nodes agree by having all, and so
    // do runs whose kinds can differ.
    let may_differ = job.tally && (!job.experiment.sweep.is_empty() || core.model.kinds_vary);
    let has_columns = |kind| node.is_some() || may_differ || core.registry.occupied(kind).next().is_some();
    for (at, kind) in (0..).zip(core.model.kinds).filter(|&(at, _)| has_columns(at)) {
        columns[at as usize] = kind.fields.iter().map(|field| column_of(field.name)).collect();
    }
    let mut write_row = |swept: &[String], ours: [String; 3], theirs: Vec<String>| {
        let cells = ours.into_iter().skip(usize::from(!job.tally)).chain(theirs).map(quoted);
        writeln!(out, "{}", Vec::from_iter(swept.iter().cloned().chain(cells)).join(","))
    };
    if (*point, core.seed) == job.point_and_seed(0) {
        let distinct = |name| if attributes.contains(&name) { format!("component {name}") } else { name.to_owned() };
        let ours = ["seed", "kind", "label"].map(distinct);
        let is_taken = |name| attributes.contains(&name) || ours.iter().any(|it| it == name);
        let swept =
            job.experiment.sweep.names().map(|it| if is_taken(it) { format!("param {it}") } else { it.to_owned() });
        write_row(&Vec::from_iter(swept), ours, attributes.iter().map(|&name| name.to_owned()).collect())?;
    }
    let swept = Vec::from_iter(swept_cells(job, *point));
    for id in system.components() {
        let (kind, mut cells) = (&core.model.kinds[id.kind as usize], vec![String::new(); attributes.len()]);
        for ((&column, field), value) in columns[id.kind as usize].iter().zip(kind.fields).zip(system.values(id)) {
            cells[column] = value.map(|value| cell(&value, field.ty)).unwrap_or_default();
        }
        write_row(&swept, [core.seed.to_string(), kind.name.to_owned(), core.registry.label(id)], cells)?;
    }
    Ok(())
}

/// The values at a point of the sweep, as they stand between commas.
pub fn swept_cells(job: &Job, point: u64) -> impl Iterator<Item = String> {
    job.experiment.sweep.at(point).map(|swept| quoted(cell(swept.value, swept.ty)))
}

/// Quotes also keep padding, and keep a spreadsheet that expects another delimiter from splitting the cell.
fn quoted(cell: String) -> String {
    if cell.contains([',', ';', '\t', '"', '\n', '\r']) || cell.trim() != cell {
        return format!("\"{}\"", cell.replace('"', "\"\""));
    }
    cell
}

fn cell(value: &Value, ty: Type) -> String {
    let plain = match value {
        Value::Str(text) => guard::text(text),
        Value::Name(_) | Value::Opaque(_) => guard::text(&value.to_string()),
        Value::Float(_) => value.to_string(),
        _ => guard::inner(&Json(value).to_string()),
    };
    // Without a type, only a literal tells a name from text, or a set from a list.
    let needs_literal =
        ty.has_any() && !matches!(value, Value::Name(_) | Value::Opaque(_)) && !reads_back(&plain, ty, value);
    if needs_literal { guard::inner(&value.to_string()) } else { plain }
}
