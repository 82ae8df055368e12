//! The CSV of `--series` and `--stats`.

use super::csv::swept_cells;
use super::moments::{Moments, Quantiles};
use super::point::Point;
use crate::Value;
use crate::layers::cli::finished::Finished;
use crate::layers::cli::job::Job;
use std::io::{self, Write};

/// A param or a measure with the name of another column is told apart by what it is.
fn header(job: &Job, own: &[&str], measures: &[&str]) -> String {
    let distinct = |sort: &str, name: &str, is_taken| if is_taken { format!("{sort} {name}") } else { name.to_owned() };
    let swept =
        job.experiment.sweep.names().map(|it| distinct("param", it, own.contains(&it) || measures.contains(&it)));
    let measures = measures.iter().map(|it| distinct("measure", it, own.contains(it)));
    Vec::from_iter(swept.chain(own.iter().map(|&it| it.to_owned())).chain(measures)).join(",") + "\n"
}

pub fn series_header(job: &Job) -> String {
    header(job, &["seed", "time"], job.model.measures)
}

pub fn stats_header(job: &Job) -> String {
    header(job, &["time", "measure", "runs", "mean", "sd", "low", "high"], &[])
}

/// Each ends in its comma.
fn first_cells(job: &Job, point: u64) -> String {
    swept_cells(job, point).map(|cell| cell + ",").collect()
}

pub fn write_series(job: &Job, run: &Finished, out: &mut dyn Write) -> io::Result<()> {
    let (core, first) = (run.system.core(), first_cells(job, run.point));
    let mut write_row = |time: String, values: &[Option<Value>]| {
        write!(out, "{first}{},{time}", core.seed)?;
        values.iter().try_for_each(|value| match value {
            None => write!(out, ","),
            Some(Value::Bool(flag)) => write!(out, ",{}", u8::from(*flag)),
            Some(number) => write!(out, ",{number}"),
        })?;
        writeln!(out)
    };
    match job.experiment.every {
        Some(every) => {
            (0..run.samples.count).try_for_each(|at| write_row(every.shown(at), run.samples.row(at, &run.measures)))
        }
        None => write_row(core.shown_time().map_or(core.steps.to_string(), |time| time.to_string()), &run.measures),
    }
}

pub fn write_stats(job: &Job, point: &Point, out: &mut dyn Write) -> io::Result<()> {
    let (first, mut quantiles) = (first_cells(job, point.number), Quantiles::default());
    let mut cells = |sample: &Moments| {
        let [low, high] = sample.interval(&mut quantiles).map_or([None; 2], |ends| ends.map(Some));
        [sample.mean(), sample.sd(), low, high]
            .map(|cell| cell.map(|it| format!("{it:?}")).unwrap_or_default())
            .join(",")
    };
    for (time, row) in point.rows(job.experiment.every) {
        for (name, sample) in job.model.measures.iter().zip(row) {
            writeln!(out, "{first}{},{name},{},{}", time.as_deref().unwrap_or(""), sample.count, cells(sample))?;
        }
    }
    Ok(())
}
