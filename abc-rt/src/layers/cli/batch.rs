//! All the runs of a command, reported in the order of their points and seeds.

use super::check::{Checker, Verdicts};
use super::finished::Finished;
use super::job::{Format, Job};
use super::measuring::Mishaps;
use super::progress::Progress;
use super::report::{self, Outcome, Readings, Results, Tally};
use super::run::run;
use super::status::{Failure, Status};
use super::stop::Stop;
use super::trace::Tracer;
use super::workers;
use crate::layers::console::tell;
use crate::text::{counted, grouped};
use std::io::{self, Write};
use std::ops::ControlFlow;

/// What is left of a run once its system is dropped.
struct Report {
    point: u64,
    stop: Stop,
    text: Vec<u8>,
    series: Vec<u8>,
    outcome: Option<Outcome>,
    readings: Readings,
    checker: Checker,
    mishaps: Mishaps,
}

impl Report {
    /// A single run is printed straight from its system, which may be large.
    fn of(job: &Job, tally: &Tally, run: Finished) -> Result<Self, Failure> {
        let (mut text, mut series, mut outcome) = (Vec::new(), Vec::new(), None);
        if job.tally && job.format == Some(Format::Table) {
            outcome = Some(Outcome::of(&run, tally)?);
        } else if job.tally {
            report::write(job, &run, &mut text)?;
        }
        if job.experiment.series.is_some() {
            report::write_series(job, &run, &mut series)?;
        }
        let Finished { system, point, stop, checker, measures, samples, mishaps, .. } = run;
        if !job.tally {
            // The process is about to end, and freeing millions of values one by one takes time.
            std::mem::forget(system);
        }
        let held = if stop == Stop::Interrupted { Vec::new() } else { checker.held.clone() };
        let readings = Readings { last: measures, samples, is_quiescent: stop == Stop::Quiescent, held };
        Ok(Self { point, stop, text, series, outcome, readings, checker, mishaps })
    }
}

struct Reporter<'a> {
    job: &'a Job,
    progress: &'a Progress,
    out: &'a mut dyn Write,
    tally: &'a Tally,
    results: Results<'a>,
    verdicts: Verdicts,
    mishaps: Mishaps,
    /// How many runs `--max-steps` has stopped.
    stopped: u64,
}

impl Reporter<'_> {
    /// Tells whether more may follow. After one that was cut short, those that happened to finish are the quicker ones.
    fn add(&mut self, report: Report) -> Result<bool, Failure> {
        let (job, results, is_whole) = (self.job, &mut self.results, report.stop != Stop::Interrupted);
        let mut write = |out: &mut dyn Write| {
            out.write_all(&report.text)?;
            if is_whole || (!job.tally && job.experiment.every.is_some()) {
                results.add(report.point, &report.readings, &report.series, out)
            } else {
                Ok(())
            }
        };
        if job.prints_each_run() { self.progress.while_hidden(self.out, write) } else { write(self.out) }?;
        self.tally.extend(report.outcome);
        if is_whole || !job.tally || report.checker.first_failure().is_some() {
            self.verdicts.add(report.checker, || job.experiment.sweep.as_flags(report.point));
        }
        self.mishaps.add(report.mishaps);
        self.stopped += u64::from(report.stop == Stop::StepLimit);
        self.progress.finish_run();
        Ok(is_whole)
    }

    fn one_after_another(&mut self) -> Result<(), Failure> {
        let (job, origin) = (self.job, self.job.origin());
        let mut tracer = job.trace.as_ref().map(|trace| Tracer::new(trace, &origin)).transpose()?;
        for number in 0..job.runs() {
            let (point, seed) = job.point_and_seed(number);
            tracer.iter_mut().try_for_each(|tracer| tracer.begin_run(job.tally.then_some(seed), self.out))?;
            let trace = tracer.as_mut().map(|tracer| (tracer, &mut *self.out as &mut dyn Write));
            let finished = run(job, (point, seed), self.progress, trace);
            tracer.iter_mut().try_for_each(|tracer| tracer.end_run(job.tally, self.out))?;
            let finished = finished?;
            if !job.tally {
                self.progress.end();
                report::write(job, &finished, self.out)?;
            }
            if !self.add(Report::of(job, self.tally, finished)?)? || self.progress.is_interrupted() {
                break;
            }
        }
        Ok(())
    }

    fn on_all_cores(&mut self, cores: usize) -> Result<(), Failure> {
        let (job, progress, tally, mut result) = (self.job, self.progress, self.tally, Ok(true));
        let task = |number| {
            let report =
                run(job, job.point_and_seed(number), progress, None).and_then(|run| Report::of(job, tally, run));
            if report.is_err() || progress.is_interrupted() {
                ControlFlow::Break(report)
            } else {
                ControlFlow::Continue(report)
            }
        };
        workers::in_order((job.runs(), cores), &task, &mut |report| {
            result = report.and_then(|report| self.add(report));
            if matches!(result, Ok(true)) {
                return ControlFlow::Continue(());
            }
            progress.interrupt();
            ControlFlow::Break(())
        })?;
        result.map(drop)
    }

    fn conclude(self) -> Result<Status, Failure> {
        let Self { job, out, results, .. } = self;
        let (finished, summary) = (results.runs, results.finish(out)?);
        if job.format == Some(Format::Table) {
            self.tally.write_outcomes(out)?;
            summary.write(out)?;
            self.tally.write_total(job.experiment.sweep.points(), out)?;
        } else {
            out.flush()?;
            summary.write(&mut io::stderr())?;
        }
        out.flush()?;
        self.mishaps.tell(job.model);
        if self.stopped > 0
            && job.tally
            && job.model.is_timed
            && (job.experiment.keeps_samples() || job.experiment.estimates)
        {
            tell(format_args!(
                "warning: --max-steps stopped {} of {}, each at a time of its own; --until stops all at the same",
                grouped(self.stopped),
                counted(finished, "run")
            ));
        }
        if finished < job.runs() && (job.tally || job.experiment.keeps_samples()) {
            let kept = if finished == 0 && job.experiment.keeps_samples() { ", so no file was written" } else { "" };
            tell(format_args!(
                "Interrupted with {} of {} finished{kept}.",
                grouped(finished),
                counted(job.runs(), "run")
            ));
        }
        Ok(self.verdicts.tell())
    }
}

/// Standard output. Where files are still to be written, the runs go on when its reader has gone.
struct Output<'a> {
    out: &'a mut dyn Write,
    outlasts_reader: bool,
}

impl Output<'_> {
    fn excuse<T>(&self, result: io::Result<T>, as_if: T) -> io::Result<T> {
        result.or_else(|error| {
            if self.outlasts_reader && error.kind() == io::ErrorKind::BrokenPipe { Ok(as_if) } else { Err(error) }
        })
    }
}

impl Write for Output<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.out.write(bytes);
        self.excuse(written, bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let flushed = self.out.flush();
        self.excuse(flushed, ())
    }
}

pub fn run_all(job: &Job, out: &mut dyn Write) -> Result<Status, Failure> {
    let (progress, tally) = (&Progress::start(job), &Tally::new(job));
    let out = &mut Output { out, outlasts_reader: job.writes_files() };
    let (results, verdicts) = (Results::open(job, out)?, Verdicts::new(job));
    let mut reporter =
        Reporter { job, progress, out, tally, results, verdicts, mishaps: Mishaps::default(), stopped: 0 };
    let result = match (job.runs() > 1 && job.trace.is_none()).then(std::thread::available_parallelism) {
        Some(Ok(cores)) if cores.get() > 1 => reporter.on_all_cores(cores.get()),
        _ => reporter.one_after_another(),
    };
    progress.end();
    result?;
    reporter.conclude()
}
