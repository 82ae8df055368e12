//! Gathers the runs of an experiment point by point, and hands each point to the tables and files that want it.

use super::chart::Chart;
use super::measures::Summary;
use super::point::{Point, Readings};
use super::sheets;
use crate::layers::cli::clashes::is_standard_output;
use crate::layers::cli::job::Job;
use crate::layers::cli::replacing::Replacing;
use crate::layers::cli::status::Failure;
use std::io::{self, Write};
use std::path::Path;

enum Sink {
    Nowhere,
    StandardOutput,
    File(Replacing),
}

impl Sink {
    fn open(path: Option<&Path>, header: impl Fn() -> String, out: &mut dyn Write) -> Result<Self, Failure> {
        let mut sink = match path {
            None => Self::Nowhere,
            Some(path) if is_standard_output(path) => Self::StandardOutput,
            Some(path) => Self::File(Replacing::create(path)?),
        };
        sink.write(out, |out| out.write_all(header().as_bytes()))?;
        Ok(sink)
    }

    fn write(&mut self, out: &mut dyn Write, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        match self {
            Self::Nowhere => Ok(()),
            Self::StandardOutput => write(out),
            Self::File(file) => write(file),
        }
    }

    fn finish(self) -> io::Result<()> {
        if let Self::File(file) = self { file.finish() } else { Ok(()) }
    }
}

pub struct Results<'a> {
    job: &'a Job,
    series: Sink,
    stats: Sink,
    chart: Option<Chart<'a>>,
    point: Point,
    summary: Summary<'a>,
    pub runs: u64,
}

impl<'a> Results<'a> {
    pub fn open(job: &'a Job, out: &mut dyn Write) -> Result<Self, Failure> {
        let experiment = &job.experiment;
        Ok(Self {
            job,
            series: Sink::open(experiment.series.as_deref(), || sheets::series_header(job), out)?,
            stats: Sink::open(experiment.stats.as_deref(), || sheets::stats_header(job), out)?,
            chart: experiment.plot.as_deref().map(|path| Chart::open(job, path)).transpose()?,
            point: Point::new(job.model, 0),
            summary: Summary::new(job),
            runs: 0,
        })
    }

    /// The runs come point by point. `series` has this one's rows.
    pub fn add(&mut self, point: u64, readings: &Readings, series: &[u8], out: &mut dyn Write) -> io::Result<()> {
        if point != self.point.number {
            self.end_point(out)?;
            self.point = Point::new(self.job.model, point);
        }
        self.runs += 1;
        self.point.add(readings);
        self.series.write(out, |out| out.write_all(series))
    }

    fn end_point(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.summary.add(&self.point);
        self.chart.iter_mut().for_each(|chart| chart.add(&self.point));
        self.stats.write(out, |out| sheets::write_stats(self.job, &self.point, out))
    }

    /// Puts the files in place, unless there was no run.
    pub fn finish(mut self, out: &mut dyn Write) -> Result<Summary<'a>, Failure> {
        if self.runs > 0 {
            self.end_point(out)?;
            [self.series, self.stats].into_iter().try_for_each(Sink::finish)?;
            self.chart.into_iter().try_for_each(Chart::finish)?;
        }
        Ok(self.summary)
    }
}
