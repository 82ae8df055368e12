//! `--format json` and `summary`.

use crate::engine::Running;
use crate::layers::cli::finished::{Finished, NodeSummary};
use crate::layers::cli::job::Job;
use crate::layers::cli::json::{Commas, Json};
use std::io::{self, Write};

pub fn write(
    job: &Job,
    Finished { system, point, stop, checker, measures, node, .. }: &Finished,
    with_components: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let core = system.core();
    let (seed, stop, steps, deliveries) = (core.seed, stop.key(), core.steps, core.deliveries);
    write!(out, r#"{{"seed":{seed},"stop":"{stop}","steps":{steps},"deliveries":{deliveries}"#)?;
    core.shown_time().iter().try_for_each(|time| write!(out, r#","time":{time}"#))?;
    if let Some(NodeSummary { number, nodes, run_steps }) = node {
        write!(out, r#","node":{number},"nodes":{nodes},"run_steps":{run_steps}"#)?;
    }
    if !job.experiment.sweep.is_empty() {
        let each = job.experiment.sweep.at(*point).map(|swept| format!(r#""{}":{}"#, swept.name, Json(swept.value)));
        write!(out, r#","set":{{{}}}"#, Commas(each))?;
    }
    if !measures.is_empty() {
        let each = core.model.measures.iter().zip(measures).map(|(name, value)| match value {
            Some(value) => format!(r#""{name}":{}"#, Json(value)),
            None => format!(r#""{name}":null"#),
        });
        write!(out, r#","measures":{{{}}}"#, Commas(each))?;
    }
    if job.experiment.estimates {
        let each = core.model.properties.iter().zip(&checker.held).map(|(it, held)| format!(r#""{}":{held}"#, it.name));
        write!(out, r#","properties":{{{}}}"#, Commas(each))?;
    }
    if with_components {
        write!(out, ",")?;
        components(&**system, out)?;
    }
    writeln!(out, "}}")
}

/// The `components` key and its value.
pub fn components(system: &dyn Running, out: &mut dyn Write) -> io::Result<()> {
    let core = system.core();
    write!(out, r#""components":["#)?;
    for (at, id) in system.components().into_iter().enumerate() {
        let (kind, comma) = (&core.model.kinds[id.kind as usize], if at > 0 { "," } else { "" });
        let (label, values) = (core.registry.label(id), system.values(id));
        let attributes = Json((kind.fields, &values[..]));
        write!(out, r#"{comma}{{"kind":"{}","label":"{label}","attributes":{attributes}}}"#, kind.name)?;
    }
    write!(out, "]")
}
