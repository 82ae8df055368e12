//! The measures for a person to read: their values after one run, their means over several, and the estimates.

use super::grid::lay_out;
use super::moments::Quantiles;
use super::point::Point;
use crate::Value;
use crate::layers::cli::job::{Format, Job};
use crate::text::{grouped, shorten};
use std::io::{self, Write};

pub fn write_values(names: &[&str], values: &[Option<Value>], out: &mut dyn Write) -> io::Result<()> {
    let row = |(name, value): (&&str, &Option<Value>)| {
        vec![(*name).to_owned(), value.as_ref().map_or_else(|| "-".to_owned(), Value::to_string)]
    };
    write_table(&["measure", "value"], 0, names.iter().zip(values).map(row).collect(), out)
}

/// The rows of two tables, with some for each point.
pub struct Summary<'a> {
    job: &'a Job,
    means: Vec<Vec<String>>,
    shares: Vec<Vec<String>>,
    quantiles: Quantiles,
}

/// A number and its interval, as two cells.
fn estimate(number: Option<f64>, interval: Option<[f64; 2]>) -> [String; 2] {
    let show = |number| rounded(number, interval.map_or(0.0, |[low, high]| (high - low) / 2.0));
    let interval = interval.map(|[low, high]| format!("{} to {}", show(low), show(high)));
    [number.map(show), interval].map(|cell| cell.unwrap_or_else(|| "-".to_owned()))
}

impl<'a> Summary<'a> {
    pub fn new(job: &'a Job) -> Self {
        Self { job, means: Vec::new(), shares: Vec::new(), quantiles: Quantiles::default() }
    }

    pub fn add(&mut self, point: &Point) {
        let (job, model) = (self.job, self.job.model);
        let swept = || job.experiment.sweep.at(point.number).map(|swept| shorten(&swept.value.to_string(), 32));
        for (name, sample) in
            model.measures.iter().zip(&point.last).filter(|_| job.tally && job.format == Some(Format::Table))
        {
            let cells = estimate(sample.mean(), sample.interval(&mut self.quantiles));
            self.means.push(swept().chain([(*name).to_owned(), grouped(sample.count)]).chain(cells).collect());
        }
        for (property, share) in model.properties.iter().zip(&point.shares) {
            let counts = [property.name.to_owned(), grouped(share.runs), grouped(share.held)];
            self.shares
                .push(swept().chain(counts).chain(estimate(Some(share.value()), Some(share.interval()))).collect());
        }
    }

    pub fn write(self, out: &mut dyn Write) -> io::Result<()> {
        let swept = Vec::from_iter(self.job.experiment.sweep.names());
        write_table(
            &[&swept[..], &["measure", "runs", "mean", "95% interval"]].concat(),
            swept.len(),
            self.means,
            out,
        )?;
        if !self.shares.is_empty() && !self.job.tally && self.job.format == Some(Format::Table) {
            writeln!(out)?;
        }
        write_table(
            &[&swept[..], &["property", "runs", "held", "share", "95% interval"]].concat(),
            swept.len(),
            self.shares,
            out,
        )
    }
}

/// As far as the third digit of `margin`, or whole if that is 0.
fn rounded(number: f64, margin: f64) -> String {
    match 2.0 - libm::log10(margin).floor() {
        decimals if decimals <= 12.0 && number.abs() < 1e15 => format!("{number:.0$}", decimals.max(0.0) as usize),
        _ => format!("{number:?}").trim_end_matches(".0").to_owned(),
    }
}

/// The column at `names` aligns to the left.
fn write_table(header: &[&str], names: usize, mut rows: Vec<Vec<String>>, out: &mut dyn Write) -> io::Result<()> {
    if rows.is_empty() {
        return Ok(());
    }
    rows.insert(0, header.iter().map(|&title| title.to_owned()).collect());
    writeln!(out, "{}\n", lay_out(rows, |column| column != names).join("\n"))
}
