//! `--plot`. The numbers go to `abcc draw` as JSON Lines, so that no program needs plotting code of its own.

use super::moments::{Moments, Quantiles};
use super::point::Point;
use crate::Value;
use crate::layers::cli::job::Job;
use crate::layers::cli::replacing::Replacing;
use crate::layers::cli::status::Failure;
use serde_json::json;
use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};

/// About as many as a plot has pixels across.
const STRETCHES: usize = 700;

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

/// The rows that shape the curves: of each stretch the first and the last, and where each measure is least and greatest.
fn telling(rows: &[&[Moments]]) -> BTreeSet<usize> {
    let (length, mut kept) = (rows.len().div_ceil(STRETCHES).max(1), BTreeSet::new());
    for (first, stretch) in (0..).step_by(length).zip(rows.chunks(length)) {
        kept.extend([first, first + stretch.len() - 1]);
        for measure in 0..stretch[0].len() {
            let means = || (first..).zip(stretch).filter_map(|(at, row)| Some((at, row[measure].mean()?)));
            let by_mean = |a: &(usize, f64), b: &(usize, f64)| a.1.total_cmp(&b.1);
            kept.extend([means().min_by(by_mean), means().max_by(by_mean)].into_iter().flatten().map(|(at, _)| at));
        }
    }
    kept
}

/// A value is its mean and the ends of its interval, each of which may be `null`, and its count of runs.
fn numbers_of(job: &Job, point: &Point) -> String {
    let set = job.experiment.sweep.at(point.number).map(|swept| match swept.value {
        Value::Str(text) => json!(text.as_str()),
        Value::Int(int) => json!(int),
        Value::Float(float) if float.is_finite() => json!(float),
        other => json!(other.to_string()),
    });
    let mut quantiles = Quantiles::default();
    let mut value = |sample: &Moments| {
        let ends = sample.interval(&mut quantiles);
        [sample.mean(), ends.map(|ends| ends[0]), ends.map(|ends| ends[1]), Some(sample.count as f64)]
    };
    let rows = Vec::from_iter(point.rows(job.experiment.every));
    let kept = telling(&Vec::from_iter(rows.iter().map(|(_, row)| *row)));
    let rows = kept.into_iter().map(|at| &rows[at]).map(|(time, row)| {
        json!([time.as_ref().and_then(|time| time.parse::<f64>().ok()), Vec::from_iter(row.iter().map(&mut value))])
    });
    let shares =
        point.shares.iter().map(|share| [share.value(), share.interval()[0], share.interval()[1], share.runs as f64]);
    let (set, rows, shares) = (Vec::from_iter(set), Vec::from_iter(rows), Vec::from_iter(shares));
    format!("{}\n", json!({ "set": set, "rows": rows, "shares": shares }))
}
