//! What a run prints.

mod csv;
mod json;
mod step;
mod table;
mod tally;
mod trace;
mod waits;

pub use json::components as json_components;
pub use step::{Describer, JSON_VERSION, Step, write_json as write_step_json};
pub use table::write_state;
pub use tally::{Outcome, Tally};
pub use trace::{TraceFormat, Tracer};

use super::job::Job;
use super::run::Finished;
use std::io::{self, Write};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Table,
    Json,
    Csv,
    Summary,
}

/// Prints the final state of a run.
pub fn write(job: &Job, run: &Finished, out: &mut dyn Write) -> io::Result<()> {
    match job.format {
        Some(Format::Table) => table::write(run, out),
        Some(Format::Json) => json::write(run, true, out),
        Some(Format::Summary) => json::write(run, false, out),
        Some(Format::Csv) => csv::write(job, run, out),
        None => Ok(()),
    }
}
