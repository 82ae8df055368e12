//! How far this node lets the others run ahead of it.
//!
//! A message can cost its sender nanoseconds and a receiving node milliseconds. With no bound, that
//! node would fall ever further behind, and its own steps and errors with it.

use super::ledger::FIRST_ALLOWANCE;
use std::time::Duration;

/// The delivering that may be waiting for a node.
const LEAD: Duration = Duration::from_millis(50);
/// In steps. Messages can turn costly without notice, so even cheap ones are limited.
const MOST: u64 = 1 << 15;
const LEAST: u64 = 2;

pub struct Pace {
    window: u64,
    /// How many steps the others may take in all.
    allowed: u64,
    /// The steps that were delivered since that was last raised, and the time that they took.
    steps: u64,
    spent: Duration,
}

impl Pace {
    pub fn new() -> Self {
        Self { window: FIRST_ALLOWANCE, allowed: FIRST_ALLOWANCE, steps: 0, spent: Duration::ZERO }
    }

    /// Notes a batch of another node's. `heard` counts all their steps so far.
    pub fn delivered(&mut self, steps: u64, spent: Duration, heard: u64) {
        (self.steps, self.spent) = (self.steps + steps, self.spent + spent);
        if self.allowed.saturating_sub(heard) <= self.window / 2 {
            let affordable = self.steps as f64 * LEAD.div_duration_f64(self.spent);
            self.window = (affordable as u64).clamp(LEAST, MOST.min(4 * self.window));
            (self.allowed, self.steps, self.spent) = (self.allowed.max(heard + self.window), 0, Duration::ZERO);
        }
    }

    pub fn allowed(&self) -> u64 {
        self.allowed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lead_follows_the_cost_of_a_step_and_never_runs_out() {
        let (mut pace, mut heard) = (Pace::new(), 0);
        for (nanoseconds, lead) in [(0, MOST), (1_000_000, 50), (10_000_000_000, LEAST), (10_000, 5000), (10, MOST)] {
            for _ in 0..20 {
                let steps = pace.allowed() - heard;
                heard += steps;
                pace.delivered(steps, Duration::from_nanos(steps * nanoseconds), heard);
            }
            assert!((pace.allowed() - heard).abs_diff(lead) <= 1, "{nanoseconds}");
        }
    }
}
