//! `--every`: the measures of one run at evenly spaced times, or counts of steps.

use crate::Value;
use crate::engine::{Core, Model, Running, Time};
use crate::layers::cli::measuring::Mishaps;
use crate::layers::cli::status::Failure;
use crate::layers::cli::stop::Stop;
use crate::layers::cli::time;
use crate::text::grouped;

/// A run's values are held until its turn to be written.
const MAX_VALUES: u64 = 10_000_000;

/// Where the samples lie. A *position* is a time in billionths, or without clocks a count of steps.
#[derive(Clone, Copy)]
pub struct Every {
    pub gap: u64,
    pub is_timed: bool,
    /// By the flag, and not for a plot that has none.
    pub is_chosen: bool,
    /// How many samples there are up to `--until`.
    count: Option<u64>,
    most: u64,
}

impl Every {
    pub fn read(model: &Model, text: &str, until: Option<Time>) -> Result<Self, String> {
        let steps = || text.trim().replace('_', "").parse::<u64>().ok();
        let gap = match model.is_timed {
            true => time::parse(text).map(|time| time.0),
            false => steps().ok_or("the model has no clocks, so this is a whole number of steps".to_owned()),
        };
        match gap.map_err(|problem| format!("--every {text}: {problem}"))? {
            0 => Err("--every must be more than 0".to_owned()),
            gap => Self::new(model, gap, until),
        }
    }

    /// A round gap that gives from 100 to 250 samples.
    pub fn suiting(model: &Model, until: Time) -> Result<Self, String> {
        let most = (until.0 / 100).max(1);
        let gap = [5, 2, 1].map(|digit| digit * 10_u64.pow(most.ilog10())).into_iter().find(|&gap| gap <= most);
        Ok(Self { is_chosen: false, ..Self::new(model, gap.unwrap_or(1), Some(until))? })
    }

    fn new(model: &Model, gap: u64, until: Option<Time>) -> Result<Self, String> {
        let count = until.filter(|_| model.is_timed).map(|until| until.0 / gap + 1);
        let every = Self {
            gap,
            is_timed: model.is_timed,
            is_chosen: true,
            count,
            most: MAX_VALUES / model.measures.len().max(1) as u64,
        };
        if count.is_some_and(|count| count > every.most) { Err(every.too_many()) } else { Ok(every) }
    }

    fn too_many(self) -> String {
        format!("--every {} gives a run more than {} samples; sample less often", self.shown(1), grouped(self.most))
    }

    pub fn position(self, core: &Core) -> u64 {
        if self.is_timed { core.time().0 } else { core.steps }
    }

    /// The time of a sample, or its count of steps.
    pub fn shown(self, sample: u64) -> String {
        let position = sample.saturating_mul(self.gap);
        if self.is_timed { Time(position).to_string() } else { position.to_string() }
    }
}

#[derive(Default)]
pub struct Samples {
    every: Option<Every>,
    /// By sample and then measure.
    values: Vec<Option<Value>>,
    taken: u64,
    /// With those after the run fell quiescent, which have its final values.
    pub count: u64,
}

impl Samples {
    pub fn new(every: Option<Every>) -> Self {
        Self { every, ..Self::default() }
    }

    fn next(&self, is_timed: bool) -> u64 {
        let every = self.every.filter(|every| every.is_timed == is_timed);
        every.map_or(u64::MAX, |every| self.taken.saturating_mul(every.gap))
    }

    /// Time must not pass this without a call of [`Self::end_instant`].
    pub fn next_time(&self) -> Time {
        Time(self.next(true)).min(Time::BEYOND)
    }

    /// Nor the count of steps without one of [`Self::end_step`].
    pub fn next_step(&self) -> u64 {
        self.next(false)
    }

    /// No output is enabled.
    pub fn end_instant(&mut self, system: &dyn Running, mishaps: &mut Mishaps) -> Result<(), Failure> {
        if system.core().time().0 == self.next(true) { self.take(system, mishaps) } else { Ok(()) }
    }

    pub fn end_step(&mut self, system: &dyn Running, mishaps: &mut Mishaps) -> Result<(), Failure> {
        if system.core().steps == self.next_step() { self.take(system, mishaps) } else { Ok(()) }
    }

    fn take(&mut self, system: &dyn Running, mishaps: &mut Mishaps) -> Result<(), Failure> {
        if let Some(every) = self.every.filter(|every| self.taken >= every.most) {
            return Err(Failure::Usage(every.too_many()));
        }
        self.values.extend(mishaps.read(system));
        self.taken += 1;
        Ok(())
    }

    pub fn end_run(&mut self, system: &dyn Running, stop: Stop, mishaps: &mut Mishaps) -> Result<(), Failure> {
        let Some(every) = self.every else { return Ok(()) };
        if !system.can_step() {
            self.end_instant(system, mishaps)?;
        }
        let covering = every.count.unwrap_or_else(|| every.position(system.core()).div_ceil(every.gap) + 1);
        self.count = if stop == Stop::Quiescent { covering } else { self.taken };
        Ok(())
    }

    /// `last` has the run's final values.
    pub fn row<'a>(&'a self, sample: u64, last: &'a [Option<Value>]) -> &'a [Option<Value>] {
        if sample < self.taken { &self.values[sample as usize * last.len()..][..last.len()] } else { last }
    }
}
