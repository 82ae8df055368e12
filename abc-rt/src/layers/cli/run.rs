//! One run, from one seed.

use super::check::Checker;
use super::finished::Finished;
use super::job::{Format, Job};
use super::measuring::Mishaps;
use super::progress::Progress;
use super::status::Failure;
use super::stop::Stop;
use super::trace::{Describer, Dictated, Replay, Step, Tracer};
use crate::Error;
use crate::engine::{Detail, Move, Running, Time};
use std::io::Write;
use std::time::{Duration, Instant};

/// Ctrl-C and the progress line are looked at between bursts of steps of about this length.
const BURST: Duration = Duration::from_millis(2);
/// Steps may turn slow without notice, so a burst is never longer than this.
const MAX_BURST_STEPS: u64 = 4096;

type Tracing<'a> = Option<(&'a mut Tracer, &'a mut dyn Write)>;

struct Run<'a, 't> {
    job: &'a Job,
    progress: &'a Progress,
    system: Box<dyn Running>,
    checker: Checker,
    describer: Describer,
    /// In a replay, what leads to the next step or to the end.
    dictated: Dictated<'a>,
    trace: Tracing<'t>,
}

pub fn run(job: &Job, seed: u64, progress: &Progress, mut trace: Tracing<'_>) -> Result<Finished, Failure> {
    let system = job.start(seed);
    if let (Err(error), Some((tracer, out))) = (&system, &mut trace) {
        tracer.write_unbuilt(seed, error, out)?;
    }
    let (system, checker, describer) = (system?, Checker::new(job), Describer::default());
    let mut run = Run { job, progress, system, checker, describer, dictated: Dictated::default(), trace };
    progress.catch_interrupts();
    let stop = run.checker.test_state(&*run.system).map_err(Failure::from).and_then(|()| match &job.replay {
        Some(replay) => run.replay(replay),
        None => run.take_steps(),
    });
    let Run { system, mut checker, dictated, trace, .. } = run;
    if let Some((tracer, out)) = trace {
        tracer.write_end(system.core(), stop.as_ref().ok().copied(), dictated, out)?;
    }
    let stop = stop?;
    checker.test_end(&*system, stop)?;
    let (mut mishaps, is_shown) = (Mishaps::default(), !matches!(job.format, None | Some(Format::Csv)));
    let measures = if is_shown { mishaps.read(&*system).collect() } else { Vec::new() };
    Ok(Finished { system, stop, checker, measures, mishaps, node: None })
}

impl<'a> Run<'a, '_> {
    fn take_steps(&mut self) -> Result<Stop, Failure> {
        let (until, by_instants) = (self.job.until, self.checker.tests_every_instant());
        self.system.core_mut().horizon = if by_instants { Time::ZERO } else { until };
        let one_by_one = self.trace.is_some() || self.checker.tests_every_state();
        let (mut burst, mut last) = (1, Instant::now());
        loop {
            if let Some(stop) = self.cut_short()? {
                return Ok(stop);
            }
            let before = (self.system.core().steps, self.system.core().deliveries);
            let going = if self.trace.is_some() {
                let step = self.observed_step(None)?;
                self.write(step.as_ref())?
            } else if one_by_one {
                self.system.step(Detail::Touched)?.inspect(|step| self.checker.note(step)).is_some()
            } else {
                self.system.run(burst.min(self.job.max_steps - before.0))?
            };
            if going {
                self.after_steps(before)?;
            } else if !(by_instants && self.next_instant(until)?) {
                return Ok(self.unless_quiescent(Stop::TimeLimit));
            }
            if !one_by_one {
                let began = std::mem::replace(&mut last, Instant::now());
                burst = if last - began < BURST { (burst * 8).min(MAX_BURST_STEPS) } else { burst.div_ceil(4) };
            }
        }
    }

    fn replay(&mut self, replay: &'a Replay) -> Result<Stop, Failure> {
        let until = self.job.until;
        self.system.core_mut().horizon = Time::ZERO;
        for (at, recorded) in replay.steps.iter().enumerate() {
            if let Some(stop) = self.cut_short()? {
                return Ok(stop);
            }
            self.dictated = (&recorded.given).into();
            self.system.dictate(&recorded.given.ways, &recorded.given.draws);
            let is_on_time = self.wait_until(recorded.time.min(until))?;
            if is_on_time && recorded.time > until && !self.system.can_step() {
                return Ok(Stop::TimeLimit);
            } else if self.system.core().time() != recorded.time {
                return Err(Failure::Usage(replay.mistimed(at, self.system.core().time())));
            }
            let before = (self.system.core().steps, self.system.core().deliveries);
            let step = self.observed_step(Some(&recorded.given))?;
            replay.compare(at, step.as_ref()).map_err(Failure::Usage)?;
            self.write(step.as_ref())?;
            self.dictated = Dictated::default();
            self.after_steps(before)?;
        }
        self.dictated = (&replay.ending).into();
        self.system.dictate(&[], &replay.ending.draws);
        let were_running = self.system.force_all_due(&replay.ending.due);
        if !self.traced(were_running)? {
            return Err(Failure::Usage(replay.misended()));
        }
        let end = replay.ending.time.unwrap_or(self.system.core().time());
        let is_reached = self.wait_until(end.min(until))? && !self.system.can_step();
        let stop = if is_reached && (replay.is_time_limit || until < end) { Stop::TimeLimit } else { Stop::EndOfTrace };
        Ok(self.unless_quiescent(stop))
    }

    /// Why no more steps may be taken, if that is so.
    fn cut_short(&mut self) -> Result<Option<Stop>, Failure> {
        if self.system.core().steps != self.job.max_steps {
            return Ok(self.progress.is_interrupted().then(|| self.unless_quiescent(Stop::Interrupted)));
        }
        // As with quiescence, the limit on steps is not the reason if it held none back.
        let until = self.job.until;
        if self.system.next_deadline().is_some_and(|next| next > until) && !self.system.can_step() {
            self.wait_until(until)?;
            return Ok(Some(Stop::TimeLimit));
        }
        Ok(Some(self.unless_quiescent(Stop::StepLimit)))
    }

    fn unless_quiescent(&self, stop: Stop) -> Stop {
        if self.system.is_quiescent() { Stop::Quiescent } else { stop }
    }

    /// `before` has the counts of steps and deliveries.
    fn after_steps(&mut self, before: (u64, u64)) -> Result<(), Error> {
        let core = self.system.core();
        self.progress.advance(core.steps - before.0, core.deliveries - before.1);
        self.progress.reach(core);
        self.checker.test_state(&*self.system)
    }

    /// Lets time pass while no output is enabled and a clock runs, and tells whether it got to `time`.
    fn wait_until(&mut self, time: Time) -> Result<bool, Failure> {
        while self.system.core().time() < time && !self.system.can_step() {
            // This takes no step. It clears the schedule of lapsed turns, which a replay leaves many of.
            self.system.core_mut().horizon = self.system.core().time();
            self.system.run(1)?;
            if !self.next_instant(time)? {
                break;
            }
        }
        Ok(self.system.core().time() == time)
    }

    /// Goes to the next deadline, or to `limit` if that is earlier, and stays there. Tells whether time passed.
    fn next_instant(&mut self, limit: Time) -> Result<bool, Failure> {
        let before = self.system.core().time();
        self.system.core_mut().horizon = limit;
        let passed = self.system.pass_time().and_then(|_| self.checker.test_instant(&*self.system));
        self.traced(passed)?;
        let core = self.system.core_mut();
        core.horizon = core.time();
        Ok(core.time() > before)
    }

    /// Takes one step, if it can: the `given` one, or else any.
    fn observed_step(&mut self, given: Option<&Move>) -> Result<Option<Step>, Failure> {
        let detail = self.trace.as_ref().map_or(Detail::Updates, |(tracer, _)| tracer.detail);
        let result = match given {
            Some(given) => self.system.play_dictated(given, detail),
            None => self.system.step(detail),
        };
        let record = self.traced(result)?;
        record.iter().for_each(|record| self.checker.note(record));
        Ok(record.map(|record| self.describer.describe(self.system.core(), record)))
    }

    /// Tells whether there is a step.
    fn write(&mut self, step: Option<&Step>) -> Result<bool, Failure> {
        if let (Some(step), Some((tracer, out))) = (step, &mut self.trace) {
            tracer.write(step, self.dictated, out)?;
        }
        Ok(step.is_some())
    }

    /// Ends the trace with the error, if there is one.
    fn traced<T>(&mut self, result: Result<T, Error>) -> Result<T, Failure> {
        if let (Err(error), Some((tracer, out))) = (&result, &mut self.trace) {
            tracer.write_last(self.system.core(), Some(error), self.dictated, out)?;
        }
        Ok(result?)
    }
}
