//! One run, from one seed.

use super::Failure;
use super::check::Checker;
use super::job::Job;
use super::progress::Progress;
use super::report::Tracer;
use super::running::Running;
use std::io::Write;
use std::time::{Duration, Instant};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Stop {
    Quiescent,
    StepLimit,
    Interrupted,
}

impl Stop {
    pub fn key(self) -> &'static str {
        match self {
            Self::Quiescent => "quiescent",
            Self::StepLimit => "step-limit",
            Self::Interrupted => "interrupted",
        }
    }
}

pub struct Finished {
    pub system: Box<dyn Running>,
    pub stop: Stop,
    pub checker: Checker,
}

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
    let one_by_one = trace.is_some() || checker.tests_every_state();
    let (mut burst, mut last) = (1, Instant::now());
    let stop = loop {
        let (steps, deliveries) = (system.core().steps, system.core().deliveries);
        if steps == job.max_steps || progress.is_interrupted() {
            break match () {
                () if system.is_quiescent() => Stop::Quiescent,
                () if steps == job.max_steps => Stop::StepLimit,
                () => Stop::Interrupted,
            };
        }
        let going = match &mut trace {
            Some((tracer, out)) => tracer.step(&mut *system, out)?,
            None => system.run(burst.min(job.max_steps - steps))?,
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
    Ok(Finished { system, stop, checker })
}
