use super::json::Json;
use crate::Value;
use crate::cli::data::needs_apostrophe;
use crate::cli::job::Job;
use crate::cli::running::Running;
use std::io::{self, Write};

/// One row for each component, with a column for each attribute of any kind.
pub fn write(job: &Job, system: &dyn Running, out: &mut dyn Write) -> io::Result<()> {
    let core = system.core();
    let mut attributes: Vec<&str> = Vec::new();
    let mut column_of = |name| {
        attributes.iter().position(|&known| known == name).unwrap_or_else(|| {
            attributes.push(name);
            attributes.len() - 1
        })
    };
    let kinds = core.model.kinds.iter();
    let columns: Vec<Vec<usize>> =
        kinds.map(|kind| kind.fields.iter().map(|field| column_of(field.name)).collect()).collect();
    let skipped = usize::from(!job.tally);
    let mut writer = csv::Writer::from_writer(out);
    let mut write_row = |ours: [String; 3], theirs: Vec<String>| {
        writer.write_record(ours[skipped..].iter().chain(&theirs)).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })
    };
    if core.seed == *job.seeds.start() {
        let distinct = |name| if attributes.contains(&name) { format!("component {name}") } else { name.to_owned() };
        write_row(["seed", "kind", "label"].map(distinct), attributes.iter().map(|&name| name.to_owned()).collect())?;
    }
    for id in system.components() {
        let mut cells = vec![String::new(); attributes.len()];
        for (&column, value) in columns[id.kind as usize].iter().zip(system.values(id)) {
            cells[column] = value.as_ref().map(cell).unwrap_or_default();
        }
        let kind = core.model.kinds[id.kind as usize].name;
        write_row([core.seed.to_string(), kind.to_owned(), core.registry.label(id)], cells)?;
    }
    writer.flush()
}

fn cell(value: &Value) -> String {
    let text = match value {
        Value::Str(text) => text.clone(),
        Value::Name(_) | Value::Opaque(_) => value.to_string(),
        Value::Float(_) => return value.to_string(),
        _ => return Json(value).to_string(),
    };
    if needs_apostrophe(&text) { format!("'{text}") } else { text }
}
