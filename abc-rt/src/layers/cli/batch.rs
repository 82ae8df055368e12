//! All the runs of a command, reported in seed order.

use super::check::{Checker, Verdicts};
use super::dispatch::STACK;
use super::finished::Finished;
use super::job::{Format, Job};
use super::measuring::Mishaps;
use super::progress::Progress;
use super::report::{self, Outcome, Tally};
use super::run::run;
use super::status::{Failure, Status};
use super::trace::Tracer;
use std::collections::BTreeMap;
use std::io::Write;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc;
use std::time::{Duration, Instant};

/// What is left of a run once its system is dropped.
struct Report {
    text: Vec<u8>,
    outcome: Option<Outcome>,
    checker: Checker,
    mishaps: Mishaps,
}

struct Reporter<'a> {
    job: &'a Job,
    progress: &'a Progress,
    out: &'a mut dyn Write,
    tally: Tally,
    verdicts: Verdicts,
    mishaps: Mishaps,
}

impl Reporter<'_> {
    fn add(&mut self, report: Report) -> Result<(), Failure> {
        if !report.text.is_empty() {
            self.progress.while_hidden(self.out, |out| out.write_all(&report.text))?;
        }
        self.tally.extend(report.outcome);
        self.verdicts.add(report.checker);
        self.mishaps.add(report.mishaps);
        self.progress.finish_run();
        Ok(())
    }

    fn one_after_another(&mut self) -> Result<(), Failure> {
        let origin = self.job.origin();
        let mut tracer = self.job.trace.as_ref().map(|trace| Tracer::new(trace, &origin)).transpose()?;
        for seed in self.job.seeds.clone() {
            tracer.iter_mut().try_for_each(|tracer| tracer.begin_run(self.job.tally.then_some(seed), self.out))?;
            let trace = tracer.as_mut().map(|tracer| (tracer, &mut *self.out as &mut dyn Write));
            let finished = run(self.job, seed, self.progress, trace);
            tracer.iter_mut().try_for_each(|tracer| tracer.end_run(self.job.tally, self.out))?;
            if self.job.tally {
                self.add(summarise(self.job, finished?)?)?;
            } else {
                self.only(finished?)?;
            }
            if self.progress.is_interrupted() {
                break;
            }
        }
        Ok(())
    }

    /// Prints a single run straight from its system, which may be large.
    fn only(&mut self, finished: Finished) -> Result<(), Failure> {
        self.progress.end();
        report::write(self.job, &finished, self.out)?;
        self.verdicts.add(finished.checker);
        self.mishaps = finished.mishaps;
        // The process is about to end, and freeing millions of values one by one takes time.
        std::mem::forget(finished.system);
        Ok(())
    }

    fn on_all_cores(&mut self, cores: usize) -> Result<(), Failure> {
        let (job, progress, next) = (self.job, self.progress, &AtomicU64::new(0));
        std::thread::scope(|scope| {
            let (sender, receiver) = mpsc::sync_channel(4 * cores);
            for _ in 0..cores {
                let sender = sender.clone();
                let worker = std::thread::Builder::new().stack_size(STACK);
                worker.spawn_scoped(scope, move || work(job, progress, next, &sender))?;
            }
            drop(sender);
            let (mut early, mut expected) = (BTreeMap::new(), 0);
            let mut collect = |(first, reports): Share| {
                early.insert(first, reports);
                while let Some(reports) = early.remove(&expected) {
                    expected += reports.len() as u64;
                    reports.into_iter().try_for_each(|report| self.add(report?))?;
                }
                Ok(())
            };
            receiver.iter().try_for_each(&mut collect).inspect_err(|_| progress.interrupt())
        })
    }
}

/// The reports of consecutive runs, after the number of the first.
type Share = (u64, Vec<Result<Report, Failure>>);

/// Takes runs in shares that grow until one is long enough to be worth a message.
fn work(job: &Job, progress: &Progress, next: &AtomicU64, results: &mpsc::SyncSender<Share>) {
    let mut size = 1;
    while !progress.is_interrupted() {
        let (first, began) = (next.fetch_add(size, Ordering::Relaxed), Instant::now());
        let mut reports = Vec::new();
        for seed in job.seeds.clone().skip(first as usize).take(size as usize) {
            reports.push(run(job, seed, progress, None).and_then(|finished| summarise(job, finished)));
            if progress.is_interrupted() || reports.last().is_some_and(Result::is_err) {
                break;
            }
        }
        if reports.is_empty() || results.send((first, reports)).is_err() {
            return;
        }
        size = if began.elapsed() < Duration::from_millis(2) { size * 2 } else { size.div_ceil(2) };
    }
}

fn summarise(job: &Job, finished: Finished) -> Result<Report, Failure> {
    let (mut text, mut outcome) = (Vec::new(), None);
    if job.format == Some(Format::Table) {
        outcome = Some(Outcome::of(&finished)?);
    } else {
        report::write(job, &finished, &mut text)?;
    }
    Ok(Report { text, outcome, checker: finished.checker, mishaps: finished.mishaps })
}

pub fn run_all(job: &Job, out: &mut dyn Write) -> Result<Status, Failure> {
    let progress = &Progress::start(job);
    let (tally, mishaps) = Default::default();
    let mut reporter = Reporter { job, progress, out, tally, verdicts: Verdicts::new(job), mishaps };
    let several = job.seeds.start() < job.seeds.end() && job.trace.is_none();
    let result = match several.then(std::thread::available_parallelism) {
        Some(Ok(cores)) if cores.get() > 1 => reporter.on_all_cores(cores.get()),
        _ => reporter.one_after_another(),
    };
    progress.end();
    result?;
    reporter.tally.write(job.model, reporter.out)?;
    reporter.out.flush()?;
    reporter.mishaps.tell(job.model);
    Ok(reporter.verdicts.tell())
}
