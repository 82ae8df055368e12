//! `--plot`. The numbers go to `abcc draw` as JSON Lines, so that no program needs plotting code of its own.

use super::point::Point;
use super::sample::{Quantiles, Sample};
use crate::Value;
use crate::layers::cli::job::Job;
use crate::layers::cli::replacing::Replacing;
use crate::layers::cli::status::Failure;
use serde_json::json;
use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};

/// A plot is not wide enough to show more of a curve.
const MAX_SAMPLES: usize = 2000;

pub struct Chart<'a> {
    job: &'a Job,
    numbers: String,
    file: Replacing,
}

impl<'a> Chart<'a> {
    pub fn open(job: &'a Job, path: &Path) -> Result<Self, Failure> {
        let chart = Self { job, numbers: header(job), file: Replacing::create(path)? };
        // Better now than after the runs.
        if job.experiment.plotter.is_none() {
            chart.draw()?;
        }
        Ok(chart)
    }

    pub fn add(&mut self, point: &Point) {
        self.numbers += &numbers_of(self.job, point);
    }

    fn draw(&self) -> Result<Vec<u8>, Failure> {
        let mut abcc = Command::new(self.job.experiment.plotter.as_deref().unwrap_or(Path::new("abcc")));
        let mut ask = || -> io::Result<_> {
            let mut child = abcc.arg("draw").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
            // If it stops reading, its status tells more.
            child.stdin.take().into_iter().for_each(|mut input| _ = input.write_all(self.numbers.as_bytes()));
            child.wait_with_output()
        };
        Err(Failure::Usage(match ask() {
            Ok(output) if output.status.success() => return Ok(output.stdout),
            Ok(output) => format!("abcc did not draw the plot ({})", output.status),
            Err(error) => format!("--plot needs `abcc` on the PATH to draw it, and --stats does not: {error}"),
        }))
    }

    pub fn finish(mut self) -> Result<(), Failure> {
        let svg = self.draw()?;
        self.file.write_all(&svg)?;
        Ok(self.file.finish()?)
    }
}

fn header(job: &Job) -> String {
    let properties = job.model.properties.iter().map(|property| property.name);
    let name = Path::new(job.model.file).file_name().unwrap_or_default().display().to_string();
    let head = json!({
        "version": 1,
        "title": Vec::from_iter([&name].into_iter().chain(&job.setup.written.set).map(String::as_str)).join(", "),
        "swept": Vec::from_iter(job.experiment.sweep.names()),
        "course": job.experiment.every.map(|every| if every.is_timed { "time" } else { "steps" }),
        "measures": job.model.measures,
        "properties": Vec::from_iter(properties.filter(|_| job.experiment.estimates)),
    });
    format!("{head}\n")
}

/// A value is its mean and the ends of its interval, each of which may be `null`.
fn numbers_of(job: &Job, point: &Point) -> String {
    let set = job.experiment.sweep.at(point.number).map(|swept| match swept.value {
        Value::Str(text) => json!(text.as_str()),
        Value::Int(int) => json!(int),
        Value::Float(float) if float.is_finite() => json!(float),
        other => json!(other.to_string()),
    });
    let mut quantiles = Quantiles::default();
    let mut value = |sample: &Sample| {
        let ends = sample.interval(&mut quantiles);
        [sample.mean(), ends.map(|ends| ends[0]), ends.map(|ends| ends[1])]
    };
    let rows = Vec::from_iter(point.rows(job.experiment.every));
    let (stride, last) = (rows.len().div_ceil(MAX_SAMPLES), rows.len().saturating_sub(1));
    let rows = rows.iter().enumerate().filter(|(at, _)| at % stride == 0 || *at == last).map(|(_, (time, row))| {
        json!([time.as_ref().and_then(|time| time.parse::<f64>().ok()), Vec::from_iter(row.iter().map(&mut value))])
    });
    let shares = point.shares.iter().map(|share| [share.value(), share.interval()[0], share.interval()[1]]);
    let (set, rows, shares) = (Vec::from_iter(set), Vec::from_iter(rows), Vec::from_iter(shares));
    format!("{}\n", json!({ "set": set, "runs": point.runs, "rows": rows, "shares": shares }))
}
