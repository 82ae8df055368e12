//! Notices a loop of steps that keeps time from passing.

use super::{Fault, Model, Time};
use crate::text::grouped;
use std::collections::BTreeMap;

/// One instant may have this many steps, and more for each component.
const STEPS: u64 = 10_000_000;
const STEPS_EACH: u64 = 1000;
/// Broadcasts are slow, so fewer of them are let pass.
const DELIVERIES: u64 = 2_000_000_000;
const BROADCASTS_EACH: u64 = 4;

/// The same for steps that only look at many components.
const LOOKS: u64 = 10_000_000_000;
const SCANS_EACH: u64 = 32;

/// The steps between two looks at the counts, and those watched to find the busiest action.
const STRETCH: u64 = 4096;

/// What a run has done.
#[derive(Clone, Copy, Default)]
pub(super) struct Work {
    pub steps: u64,
    pub deliveries: u64,
    /// Roughly, how many components its queries and scans have gone through.
    pub looks: u64,
    pub population: u64,
}

#[derive(Clone, Default)]
pub(super) struct Stall {
    /// The step before which to [look](Self::look).
    pub next_look: u64,
    /// At the first look in this instant.
    began: Option<Work>,
    /// Past the limit, how often each output was seen.
    outputs: BTreeMap<u32, u64>,
}

impl Stall {
    /// Time has passed, or something came from outside.
    #[inline]
    pub fn restart(&mut self, steps: u64) {
        self.next_look = steps + STRETCH;
        if self.began.take().is_some() {
            self.outputs.clear();
        }
    }

    /// `output` tells which branch is about to send.
    #[cold]
    pub fn look(
        &mut self,
        work: Work,
        output: &dyn Fn() -> Option<u32>,
        (model, now): (&Model, Time),
    ) -> Option<Fault> {
        let began = *self.began.get_or_insert(work);
        let (steps, deliveries) = (work.steps - began.steps, work.deliveries - began.deliveries);
        if steps <= STEPS + STEPS_EACH * began.population
            && (deliveries <= DELIVERIES || steps <= BROADCASTS_EACH * began.population)
            && (work.looks - began.looks <= LOOKS || steps <= SCANS_EACH * began.population)
        {
            self.next_look = work.steps + STRETCH;
            return None;
        }
        *self.outputs.entry(output()?).or_default() += 1;
        let (&busiest, _) = self.outputs.iter().max_by_key(|&(_, count)| count)?;
        (self.outputs.values().sum::<u64>() >= STRETCH).then(|| {
            let message = format!(
                "time stands still at {now}: more than {} steps had no delay between them, and this action is the \
                 busiest; put a `rate`, or an `after` of at least a billionth, in its loop",
                grouped(steps)
            );
            Fault::new(model.actions.get(busiest as usize).map(|action| action.site), message)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// After how many steps of one instant it fails, if each looks at so many of 10,000 components.
    fn steps_allowed(looks_each: u64) -> u64 {
        let (mut stall, mut steps) = (Stall::default(), 0);
        loop {
            let work = Work { steps, deliveries: 0, looks: looks_each * steps, population: 10_000 };
            if stall.look(work, &|| Some(0), (&Model::EMPTY, Time::ZERO)).is_some() {
                return steps;
            }
            steps = stall.next_look.max(steps + 1);
        }
    }

    #[test]
    fn a_loop_of_scans_is_stopped_after_fewer_steps() {
        assert!((20_000_000..20_010_000).contains(&steps_allowed(0)));
        assert!((1_000_000..1_010_000).contains(&steps_allowed(10_000)));
    }
}
