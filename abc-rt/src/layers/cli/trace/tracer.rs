//! `--trace`: each step as text, as JSON Lines, or as a Mermaid sequence diagram.

use super::line::{self, Dictated};
use super::origin::Origin;
use super::step::Step;
use super::words::{Diagram, write_text};
use crate::Error;
use crate::engine::{Core, Detail, Id, Time, Way};
use crate::layers::cli::json::Json;
use crate::layers::cli::status::Failure;
use crate::layers::cli::stop::Stop;
use crate::layers::console::tell;
use crate::text::{MERMAID_LIMIT, TOO_LONG_FOR_MERMAID};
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
    is_untimed: bool,
    runs: u64,
    diagram: Diagram,
    /// The diagram's length, as JavaScript counts it.
    diagram_size: usize,
    lines: Lines,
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
            is_untimed: origin.untimed,
            runs: 0,
            diagram: Diagram::default(),
            diagram_size: 0,
            lines: Lines { origin: origin.to_json(), is_origin_due: false, is_open: false },
        })
    }

    /// `seed` is given where there are several runs to tell apart.
    pub fn begin_run(&mut self, seed: Option<u64>, stdout: &mut dyn Write) -> io::Result<()> {
        let out = self.file.as_mut().map_or(stdout, |file| file);
        (self.runs, self.lines.is_origin_due, self.diagram.time) = (self.runs + 1, true, None);
        if self.format == TraceFormat::Mermaid && self.runs == 1 {
            draw("sequenceDiagram\n", &mut self.diagram_size, out)?;
        }
        match (self.format, seed) {
            (TraceFormat::Text, Some(seed)) => writeln!(out, "Seed {seed}"),
            (TraceFormat::Mermaid, Some(seed)) => draw(&format!("    opt seed {seed}\n"), &mut self.diagram_size, out),
            _ => Ok(()),
        }
    }

    pub fn write(&mut self, step: &Step, dictated: Dictated<'_>, stdout: &mut dyn Write) -> io::Result<()> {
        let out = self.file.as_mut().map_or(stdout, |file| file);
        match self.format {
            TraceFormat::Text => write_text(step, out)?,
            TraceFormat::Mermaid => {
                let mut lines = Vec::new();
                self.diagram.write(step, &mut lines)?;
                draw(&String::from_utf8_lossy(&lines), &mut self.diagram_size, out)?;
            }
            TraceFormat::Json => {
                self.lines.add(|out| line::write(step, out), dictated, out)?;
                // Only a program with clocks can have more to say at the end.
                if step.time.is_none() && !self.is_untimed {
                    self.lines.close(out)?;
                }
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
        dictated: Dictated<'_>,
        stdout: &mut dyn Write,
    ) -> io::Result<()> {
        if error.is_none() && !self.lines.is_origin_due {
            return Ok(());
        }
        let ways = core.record.as_ref().map(|record| record.ways()).unwrap_or_default();
        let head = (core.seed, core.steps + u64::from(error.is_some()), core.shown_time());
        self.write_no_step(head, &ways, (error, dictated), stdout)
    }

    /// In JSON, a line for a system that could not be built.
    pub fn write_unbuilt(&mut self, seed: u64, error: &Error, stdout: &mut dyn Write) -> io::Result<()> {
        self.write_no_step((seed, 0, None), &[], (Some(error), Dictated::default()), stdout)
    }

    fn write_no_step(
        &mut self,
        head: (u64, u64, Option<Time>),
        ways: &[(Id, Way)],
        (error, dictated): (Option<&Error>, Dictated<'_>),
        stdout: &mut dyn Write,
    ) -> io::Result<()> {
        if self.format != TraceFormat::Json {
            return Ok(());
        }
        let write = |out: &mut dyn Write| {
            line::open(head, ways, out)?;
            error.iter().try_for_each(|error| write!(out, r#","error":{}"#, Json(error.to_string().as_str())))
        };
        self.lines.add(write, dictated, self.file.as_mut().map_or(stdout, |file| file))
    }

    /// In JSON, makes sure that a timed run has a line, and adds to the last when and why it stopped, since time
    /// may have passed after its last step. A run that failed has no `stop`.
    pub fn write_end(
        &mut self,
        core: &Core,
        stop: Option<Stop>,
        dictated: Dictated<'_>,
        stdout: &mut dyn Write,
    ) -> io::Result<()> {
        if !core.is_timed() {
            return Ok(());
        }
        self.write_last(core, None, Dictated::default(), stdout)?;
        let Some(stop) = stop.filter(|_| self.lines.is_open) else { return Ok(()) };
        let out = self.file.as_mut().map_or(stdout, |file| file);
        write!(out, r#","end":{{"stop":"{}""#, stop.key())?;
        core.shown_time().iter().try_for_each(|time| write!(out, r#","time":{time}"#))?;
        dictated.write(out)?;
        write!(out, "}}")
    }

    pub fn end_run(&mut self, one_of_several: bool, stdout: &mut dyn Write) -> io::Result<()> {
        let more_follows = one_of_several || self.file.is_none();
        let out = self.file.as_mut().map_or(stdout, |file| file);
        match self.format {
            TraceFormat::Text if more_follows => writeln!(out)?,
            TraceFormat::Mermaid if one_of_several => draw("    end\n", &mut self.diagram_size, out)?,
            _ => self.lines.close(out)?,
        }
        out.flush()
    }
}

/// The lines of a JSON trace.
struct Lines {
    /// How the run began, for its first line.
    origin: String,
    is_origin_due: bool,
    /// The last line can still take keys.
    is_open: bool,
}

impl Lines {
    fn add(
        &mut self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
        dictated: Dictated<'_>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        self.close(out)?;
        self.is_open = true;
        write(out)?;
        dictated.write(out)?;
        if std::mem::take(&mut self.is_origin_due) { write!(out, r#","run":{}"#, self.origin) } else { Ok(()) }
    }

    fn close(&mut self, out: &mut dyn Write) -> io::Result<()> {
        if std::mem::take(&mut self.is_open) { writeln!(out, "}}") } else { Ok(()) }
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
