//! Choices that are dictated and not drawn: by a search that tries them all, or by a replay.

use super::{ClockId, Id, Time, Way};
use std::collections::{BTreeMap, VecDeque};

#[derive(Clone, Debug)]
pub enum Script {
    Every(Odometer),
    Given {
        ways: BTreeMap<Id, Way>,
        /// The results of the [draws](super::draws). Once they run out, the seed decides.
        draws: VecDeque<i64>,
    },
}

/// One step, precisely enough to take it again.
#[derive(Clone, Debug, Default)]
pub struct Move {
    /// In an untimed system, the clocks that fall due before it.
    pub due: Vec<ClockId>,
    /// The sender's way, then each receiver's. After a run-time error, as far as the step got.
    pub ways: Vec<(Id, Way)>,
    /// Those of the delays that start as it is waited for come first.
    pub draws: Vec<i64>,
}

/// What follows the last step of a counterexample: time passes, or in an untimed system clocks fall due.
#[derive(Clone, Debug, Default)]
pub struct Ending {
    /// Up to when, if time passes.
    pub time: Option<Time>,
    pub due: Vec<ClockId>,
    pub draws: Vec<i64>,
}

impl Script {
    pub fn given(ways: &[(Id, Way)], draws: &[i64]) -> Self {
        Self::Given { ways: ways.iter().copied().collect(), draws: draws.iter().copied().collect() }
    }
}

/// Goes through every sequence of choices that a step can make, by taking the step again and again.
#[derive(Clone, Debug, Default)]
pub struct Odometer {
    /// Each choice, with the number of its options.
    choices: Vec<(u64, u64)>,
    used: usize,
    /// What the draws gave in this turn.
    pub draws: Vec<i64>,
}

impl Odometer {
    pub(super) fn pick(&mut self, options: u64) -> u64 {
        if self.used == self.choices.len() {
            self.choices.push((0, options));
        }
        self.used += 1;
        self.choices[self.used - 1].0
    }

    /// Moves on to the next sequence, or starts over and returns `false`.
    pub fn advance(&mut self) -> bool {
        self.used = 0;
        self.draws.clear();
        while self.choices.pop_if(|(choice, options)| *choice + 1 == *options).is_some() {}
        self.choices.last_mut().map(|(choice, _)| *choice += 1).is_some()
    }
}
