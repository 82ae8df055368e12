//! What a run prints at its end.

mod chart;
mod csv;
mod grid;
mod json;
mod measures;
mod moments;
mod point;
mod quantile;
mod results;
mod share;
mod sheets;
mod table;
mod tally;

pub use json::components as json_components;
pub use point::Readings;
pub use results::Results;
pub use sheets::write_series;
pub use table::write_state;
pub use tally::{Outcome, Tally};

use super::finished::Finished;
use super::job::{Format, Job};
use std::io::{self, Write};

/// Prints the final state of a run.
pub fn write(job: &Job, run: &Finished, out: &mut dyn Write) -> io::Result<()> {
    match job.format {
        Some(Format::Table) => table::write(run, out),
        Some(Format::Json) => json::write(job, run, true, out),
        Some(Format::Summary) => json::write(job, run, false, out),
        Some(Format::Csv) => csv::write(job, run, out),
        None => Ok(()),
    }
}
