//! One run, from one seed.

use super::check::Checker;
use super::experiment::Samples;
use super::finished::Finished;
use super::job::{Format, Job};
use super::measuring::Mishaps;
use super::progress::Progress;
use super::status::Failure;
use super::stop::Stop;
use super::trace::{Describer, Dictated, Replay, Step, Tracer};
use super::view::{Ending, Recorder};
use crate::Error;
use crate::engine::{Detail, Move, Record, Running, Time};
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
    samples: Samples,
    mishaps: Mishaps,
    describer: Describer,
    /// In a replay, what leads to the next step or to the end.
    dictated: Dictated<'a>,
    trace: Tracing<'t>,
    recorder: Option<Recorder>,
}

pub fn run(job: &Job, (point, seed): (u64, u64), progress: &Progress, trace: Tracing<'_>) -> Result<Finished, Failure> {
    run_to_end(job, (point, seed), progress, trace).map_err(|failure| match failure {
        Failure::Runtime(message) if !job.experiment.sweep.is_empty() => Failure::Runtime(format!(
            "{message}\n  = in the run with --seed {seed}{}",
            job.experiment.sweep.as_flags(point)
        )),
        other => other,
    })
}

fn run_to_end(
    job: &Job,
    (point, seed): (u64, u64),
    progress: &Progress,
    mut trace: Tracing<'_>,
) -> Result<Finished, Failure> {
    let mut recorder = job
        .view
        .as_ref()
        .map(|page| {
            Recorder::new(
                (job.model, &job.setup.written.set),
                page,
                job.experiment.every.filter(|every| every.is_chosen),
            )
        })
        .transpose()?;
    let system = job.start((point, seed));
    if let (Err(error), Some((tracer, out))) = (&system, &mut trace) {
        tracer.write_unbuilt(seed, error, out)?;
    }
    let system = system.map_err(Failure::from);
    if let (Some(recorder), Err(failure)) = (recorder.take_if(|_| system.is_err()), &system) {
        recorder.finish(None, Some(seed), &Ending::of(Err(failure)))?;
    }
    let (system, checker, describer) = (system?, Checker::new(job), Describer::default());
    let (samples, mishaps) =
        (Samples::new(job.experiment.every.filter(|_| job.experiment.keeps_samples())), Mishaps::default());
    let mut run = Run {
        job,
        progress,
        system,
        checker,
        samples,
        mishaps,
        describer,
        dictated: Dictated::default(),
        trace,
        recorder,
    };
    progress.catch_interrupts();
    run.recorder.iter_mut().for_each(|recorder| recorder.begin(&*run.system));
    let stop = run.look().and_then(|()| match &job.replay {
        Some(replay) => run.replay(replay),
        None => run.take_steps(),
    });
    let Run { system, mut checker, mut samples, mut mishaps, dictated, trace, recorder, .. } = run;
    if let Some((tracer, out)) = trace {
        tracer.write_end(system.core(), stop.as_ref().ok().copied(), dictated, out)?;
    }
    let stop = stop.and_then(|stop| Ok(checker.test_end(&*system, stop).map(|()| stop)?));
    if let Some(recorder) = recorder {
        let origin = job
            .replay
            .as_ref()
            .map(|replay| &replay.origin)
            .filter(|_| !matches!(stop, Ok(Stop::StepLimit | Stop::Interrupted)));
        let mut ending =
            Ending { returns_to: origin.and_then(|origin| origin.returns_to), ..Ending::of(stop.as_ref().copied()) };
        if let Some((property, how)) = checker.first_failure().filter(|_| job.check && stop.is_ok()) {
            ending.summary += &format!(" The property `{}` fails: {how}.", property.name);
            ending.property = Some(property.site);
        }
        recorder.finish(Some(&*system), Some(seed), &ending)?;
    }
    let stop = stop?;
    samples.end_run(&*system, stop, &mut mishaps)?;
    let is_shown = !matches!(job.format, None | Some(Format::Csv)) || job.experiment.keeps_samples();
    let measures = if is_shown { mishaps.read(&*system).collect() } else { Vec::new() };
    Ok(Finished { system, point, stop, checker, measures, samples, mishaps, node: None })
}

impl<'a> Run<'a, '_> {
    fn take_steps(&mut self) -> Result<Stop, Failure> {
        let (until, by_instants) = (self.job.until, self.checker.tests_every_instant() || self.recorder.is_some());
        let (mut burst, mut last) = (1, Instant::now());
        loop {
            if let Some(stop) = self.cut_short()? {
                return Ok(stop);
            }
            let core = self.system.core_mut();
            core.horizon = if by_instants { core.time() } else { until.min(self.samples.next_time()) };
            let (before, one_by_one) = (
                (core.steps, core.deliveries),
                self.trace.is_some() || self.recorder.is_some() || self.checker.tests_every_state(),
            );
            let going = if self.trace.is_some() {
                let step = self.observed_step(None)?;
                self.write(step.as_ref())?
            } else if one_by_one {
                let detail = if self.recorder.is_some() { Detail::Parties } else { Detail::Touched };
                let step = self.system.step(detail);
                self.traced(step)?.inspect(|step| self.note(step)).is_some()
            } else {
                self.system.run(burst.min(self.job.max_steps.min(self.samples.next_step()) - before.0))?
            };
            if going {
                self.after_steps(before)?;
            } else {
                self.note_progress(before);
                if !self.next_instant(until)? {
                    return Ok(self.unless_quiescent(Stop::TimeLimit));
                }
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

    fn after_steps(&mut self, before: (u64, u64)) -> Result<(), Failure> {
        self.note_progress(before);
        self.look()
    }

    /// `before` has the counts of steps and deliveries.
    fn note_progress(&self, before: (u64, u64)) {
        let core = self.system.core();
        self.progress.advance(core.steps - before.0, core.deliveries - before.1);
        self.progress.reach(core);
    }

    /// Shows the present state to the properties and the samples.
    fn look(&mut self) -> Result<(), Failure> {
        self.checker.test_state(&*self.system)?;
        self.samples.end_step(&*self.system, &mut self.mishaps)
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

    /// Goes to the next deadline or sample, or to `limit` if that is earlier, and stays there. Tells whether time passed.
    fn next_instant(&mut self, limit: Time) -> Result<bool, Failure> {
        let before = self.system.core().time();
        self.samples.end_instant(&*self.system, &mut self.mishaps)?;
        let next_frame = self.recorder.as_mut().map_or(Time::BEYOND, |recorder| recorder.rest(&*self.system));
        self.system.core_mut().horizon = limit.min(next_frame).min(self.samples.next_time());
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
        record.iter().for_each(|record| self.note(record));
        Ok(record.map(|record| self.describer.describe(self.system.core(), record)))
    }

    fn note(&mut self, step: &Record) {
        self.checker.note(step);
        self.recorder.iter_mut().for_each(|recorder| recorder.step(&*self.system, step));
    }

    /// Tells whether there is a step.
    fn write(&mut self, step: Option<&Step>) -> Result<bool, Failure> {
        if let (Some(step), Some((tracer, out))) = (step, &mut self.trace) {
            tracer.write(step, self.dictated, out)?;
        }
        Ok(step.is_some())
    }

    /// Ends the trace and the page with the error, if there is one.
    fn traced<T>(&mut self, result: Result<T, Error>) -> Result<T, Failure> {
        if let (Err(error), Some((tracer, out))) = (&result, &mut self.trace) {
            tracer.write_last(self.system.core(), Some(error), self.dictated, out)?;
        }
        if let (Err(error), Some(recorder)) = (&result, &mut self.recorder) {
            recorder.blame(error);
        }
        Ok(result?)
    }
}
