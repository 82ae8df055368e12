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
    choices: Vec<Choice>,
    used: usize,
    /// The position of the first choice for the delay that is being evaluated.
    delay_start: usize,
    /// An earlier sequence had the same effect so far, so the choices that follow need not be gone through again.
    is_repeat: bool,
    /// What the draws gave in this turn.
    pub draws: Vec<i64>,
}

#[derive(Clone, Debug)]
struct Choice {
    taken: u64,
    options: u64,
    /// If it is the first for a delay: whether that has come out as more than 0, and as 0.
    delays_seen: [bool; 2],
}

impl Odometer {
    pub(super) fn pick(&mut self, options: u64) -> u64 {
        if self.is_repeat {
            return 0;
        } else if self.used == self.choices.len() {
            self.choices.push(Choice { taken: 0, options, delays_seen: [false; 2] });
        }
        self.used += 1;
        self.choices[self.used - 1].taken
    }

    pub(super) fn begin_delay(&mut self) {
        self.delay_start = self.used;
    }

    /// In an untimed search it matters only whether a delay is 0. So the draws of several delays add up, where they
    /// would multiply.
    pub(super) fn end_delay(&mut self, is_zero: bool) {
        // With later choices in place, this turn is only on its way back to them.
        if self.delay_start < self.used && self.used == self.choices.len() {
            let seen = &mut self.choices[self.delay_start].delays_seen[usize::from(is_zero)];
            self.is_repeat = std::mem::replace(seen, true);
        }
        self.begin_delay();
    }

    /// Moves on to the next sequence, or starts over and returns `false`.
    pub fn advance(&mut self) -> bool {
        (self.used, self.is_repeat) = (0, false);
        self.draws.clear();
        while self.choices.pop_if(|choice| choice.taken + 1 == choice.options).is_some() {}
        self.choices.last_mut().map(|choice| choice.taken += 1).is_some()
    }
}
