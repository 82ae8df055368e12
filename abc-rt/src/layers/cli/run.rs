//! One run, from one seed.

use super::check::Checker;
use super::finished::Finished;
use super::job::{Format, Job};
use super::progress::Progress;
use super::status::Failure;
use super::stop::Stop;
use super::trace::{Describer, Replay, Tracer};
use crate::engine::{Detail, Running};
use std::io::Write;
use std::time::{Duration, Instant};

/// Ctrl-C and the progress line are looked at between bursts of steps of about this length.
const BURST: Duration = Duration::from_millis(2);
/// Steps may turn slow without notice, so a burst is never longer than this.
const MAX_BURST_STEPS: u64 = 4096;

pub fn run(
    job: &Job,
    seed: u64,
    progress: &Progress,
    mut trace: Option<(&mut Tracer, &mut dyn Write)>,
) -> Result<Finished, Failure> {
    let mut system = job.start(seed)?;
    progress.catch_interrupts();
    let mut checker = Checker::new(job);
    checker.test_state(&*system)?;
    let one_by_one = trace.is_some() || job.replay.is_some() || checker.tests_every_state();
    let (mut burst, mut last) = (1, Instant::now());
    let (mut describer, recorded) = (Describer::default(), job.replay.as_ref().map(|replay| replay.steps.len() as u64));
    let stop = loop {
        let (steps, deliveries) = (system.core().steps, system.core().deliveries);
        if steps == job.max_steps || Some(steps) == recorded || progress.is_interrupted() {
            break match () {
                () if system.is_quiescent() => Stop::Quiescent,
                () if Some(steps) == recorded => Stop::EndOfTrace,
                () if steps == job.max_steps => Stop::StepLimit,
                () => Stop::Interrupted,
            };
        }
        let going = if trace.is_some() || job.replay.is_some() {
            observed_step(&mut *system, job.replay.as_ref(), (&mut describer, &mut checker), &mut trace)?
        } else if one_by_one {
            system.step(Detail::Touched)?.inspect(|step| checker.note(step)).is_some()
        } else {
            system.run(burst.min(job.max_steps - steps))?
        };
        if !going {
            break Stop::Quiescent;
        }
        checker.test_state(&*system)?;
        progress.advance(system.core().steps - steps, system.core().deliveries - deliveries);
        if !one_by_one {
            let began = std::mem::replace(&mut last, Instant::now());
            burst = if last - began < BURST { (burst * 8).min(MAX_BURST_STEPS) } else { burst.div_ceil(4) };
        }
    };
    checker.test_end(&*system, stop)?;
    let shown = if matches!(job.format, None | Some(Format::Csv)) { 0 } else { job.model.measures.len() as u32 };
    let measures = (0..shown).map(|number| system.measure(number)).collect::<Result<_, _>>()?;
    Ok(Finished { system, stop, checker, measures, node: None })
}

/// Takes one step, the replay's next if there is a replay, and tells whether there was one.
fn observed_step(
    system: &mut dyn Running,
    replay: Option<&Replay>,
    (describer, checker): (&mut Describer, &mut Checker),
    trace: &mut Option<(&mut Tracer, &mut dyn Write)>,
) -> Result<bool, Failure> {
    let detail = trace.as_ref().map_or(Detail::Updates, |(tracer, _)| tracer.detail);
    let at = system.core().steps as usize;
    let given = replay.map(|replay| &replay.steps[at].given);
    let draws = given.map_or(&[][..], |given| &given.draws);
    let result = match given {
        Some(given) => system.play(given, detail),
        None => system.step(detail),
    };
    if let (Err(error), Some((tracer, out))) = (&result, &mut *trace) {
        tracer.write_last(system.core(), Some(error), draws, out)?;
    }
    let step = result?.inspect(|step| checker.note(step)).map(|record| describer.describe(system.core(), record));
    replay.into_iter().try_for_each(|replay| replay.compare(at, step.as_ref())).map_err(Failure::Usage)?;
    if let (Some(step), Some((tracer, out))) = (&step, trace) {
        tracer.write(step, draws, out)?;
    }
    Ok(step.is_some())
}
