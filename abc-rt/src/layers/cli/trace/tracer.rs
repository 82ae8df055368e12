//! `--trace`: each step as text, as JSON Lines, or as a Mermaid sequence diagram.

use super::origin::Origin;
use super::step::{Step, open_json, write_json};
use crate::Error;
use crate::engine::{Core, Detail};
use crate::layers::cli::json::{Commas, Json};
use crate::layers::cli::status::Failure;
use crate::layers::console::tell;
use crate::text::{MERMAID_LIMIT, TOO_LONG_FOR_MERMAID, shorten};
use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TraceFormat {
    Text,
    Json,
    Mermaid,
}

impl TraceFormat {
    pub fn named(name: Option<&String>) -> Self {
        match name.map(String::as_str) {
            Some("json") => Self::Json,
            Some("mermaid") => Self::Mermaid,
            _ => Self::Text,
        }
    }
}

/// What the flags ask for.
pub struct Trace {
    pub file: Option<PathBuf>,
    pub format: TraceFormat,
    pub discards: bool,
}

pub struct Tracer {
    file: Option<BufWriter<File>>,
    format: TraceFormat,
    pub detail: Detail,
    /// A person is reading along, so no step waits in a buffer.
    watched: bool,
    runs: u64,
    /// The number of each label in the diagram.
    participants: HashMap<String, usize>,
    /// The diagram's length, as JavaScript counts it.
    diagram_size: usize,
    /// How the run began, as JSON, for its first line.
    origin: String,
    origin_due: bool,
}

impl Tracer {
    pub fn new(trace: &Trace, origin: &Origin) -> Result<Self, Failure> {
        let create = |path: &PathBuf| {
            let failure = |error| Failure::Usage(format!("cannot write the trace to {}: {error}", path.display()));
            File::create(path).map(BufWriter::new).map_err(failure)
        };
        Ok(Self {
            file: trace.file.as_ref().map(create).transpose()?,
            format: trace.format,
            detail: if trace.discards { Detail::Discards } else { Detail::Updates },
            watched: trace.file.is_none() && io::stdout().is_terminal(),
            runs: 0,
            participants: HashMap::new(),
            diagram_size: 0,
            origin: origin.to_json(),
            origin_due: false,
        })
    }

    /// `seed` is given where there are several runs to tell apart.
    pub fn begin_run(&mut self, seed: Option<u64>, stdout: &mut dyn Write) -> io::Result<()> {
        let out = self.file.as_mut().map_or(stdout, |file| file);
        (self.runs, self.origin_due) = (self.runs + 1, true);
        if self.format == TraceFormat::Mermaid && self.runs == 1 {
            draw("sequenceDiagram\n", &mut self.diagram_size, out)?;
        }
        match (self.format, seed) {
            (TraceFormat::Text, Some(seed)) => writeln!(out, "Seed {seed}"),
            (TraceFormat::Mermaid, Some(seed)) => draw(&format!("    opt seed {seed}\n"), &mut self.diagram_size, out),
            _ => Ok(()),
        }
    }

    /// `draws` are the results of `rand_int` that the seed does not account for.
    pub fn write(&mut self, step: &Step, draws: &[i64], stdout: &mut dyn Write) -> io::Result<()> {
        let out = self.file.as_mut().map_or(stdout, |file| file);
        match self.format {
            TraceFormat::Text => write_text(step, out)?,
            TraceFormat::Mermaid => {
                let mut lines = Vec::new();
                write_mermaid(step, &mut self.participants, &mut lines)?;
                draw(&String::from_utf8_lossy(&lines), &mut self.diagram_size, out)?;
            }
            TraceFormat::Json => {
                write_json(step, out)?;
                close_json(draws, std::mem::take(&mut self.origin_due).then_some(&self.origin), out)?;
            }
        }
        if self.watched { out.flush() } else { Ok(()) }
    }

    /// In JSON, a line for a step that raised `error`, so that a replay raises it too. With no
    /// error, a line only if there has been none to say how the run began.
    pub fn write_last(
        &mut self,
        core: &Core,
        error: Option<&Error>,
        draws: &[i64],
        stdout: &mut dyn Write,
    ) -> io::Result<()> {
        if self.format != TraceFormat::Json || (error.is_none() && !self.origin_due) {
            return Ok(());
        }
        let out = self.file.as_mut().map_or(stdout, |file| file);
        let ways = core.record.as_ref().map(|record| record.ways()).unwrap_or_default();
        open_json(core.seed, core.steps + u64::from(error.is_some()), &ways, out)?;
        error.into_iter().try_for_each(|error| write!(out, r#","error":{}"#, Json(error.to_string().as_str())))?;
        close_json(draws, std::mem::take(&mut self.origin_due).then_some(&self.origin), out)
    }

    pub fn end_run(&mut self, one_of_several: bool, stdout: &mut dyn Write) -> io::Result<()> {
        let more_follows = one_of_several || self.file.is_none();
        let out = self.file.as_mut().map_or(stdout, |file| file);
        match self.format {
            TraceFormat::Text if more_follows => writeln!(out)?,
            TraceFormat::Mermaid if one_of_several => draw("    end\n", &mut self.diagram_size, out)?,
            _ => {}
        }
        out.flush()
    }
}

/// Adds to a diagram, and warns as it gets too long.
fn draw(lines: &str, size: &mut usize, out: &mut dyn Write) -> io::Result<()> {
    let before = std::mem::replace(size, *size + lines.encode_utf16().count());
    if (before..*size).contains(&MERMAID_LIMIT) {
        tell(format_args!("warning: {TOO_LONG_FOR_MERMAID}; shorten the run with `--max-steps`"));
    }
    out.write_all(lines.as_bytes())
}

fn close_json(draws: &[i64], origin: Option<&String>, out: &mut dyn Write) -> io::Result<()> {
    if !draws.is_empty() {
        write!(out, r#","draws":[{}]"#, Commas(draws.iter()))?;
    }
    origin.into_iter().try_for_each(|origin| write!(out, r#","run":{origin}"#))?;
    writeln!(out, "}}")
}

fn write_text(step: &Step, out: &mut dyn Write) -> io::Result<()> {
    for (at, actor) in step.parties.iter().enumerate() {
        match at {
            0 => write!(out, "{:>4}  {} sends {}", step.number, actor.label, step.output())?,
            _ => write!(out, "        {} receives", actor.label)?,
        }
        let updates = actor.assignments().map(|text| format!(" {text}")).unwrap_or_default();
        writeln!(out, "{updates}  (line {})", actor.place.line)?;
    }
    step.discards.iter().try_for_each(|(label, reason)| writeln!(out, "        {label} discards: {reason}"))
}

fn write_mermaid(step: &Step, known: &mut HashMap<String, usize>, out: &mut dyn Write) -> io::Result<()> {
    let escaped = |text: &str| crate::text::mermaid(&shorten(text, 120));
    for label in step.parties.iter().map(|actor| &actor.label).chain(step.discards.iter().map(|(label, _)| label)) {
        if !known.contains_key(label) {
            writeln!(out, "    participant c{} as {}", known.len(), escaped(label))?;
            known.insert(label.clone(), known.len());
        }
    }
    let (sender, output) = (known[&step.parties[0].label], escaped(&format!("{}. {}", step.number, step.output())));
    if step.parties.len() == 1 {
        writeln!(out, "    c{sender}-->>c{sender}: {output}")?;
    }
    for receiver in &step.parties[1..] {
        writeln!(out, "    c{sender}->>c{}: {output}", known[&receiver.label])?;
    }
    for (label, reason) in &step.discards {
        writeln!(out, "    c{sender}--xc{}: {}", known[label], escaped(reason))?;
    }
    for actor in &step.parties {
        if let Some(updates) = actor.assignments() {
            writeln!(out, "    Note over c{}: {}", known[&actor.label], escaped(&updates))?;
        }
    }
    Ok(())
}
