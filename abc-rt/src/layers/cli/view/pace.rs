//! How far apart the frames are.

use crate::engine::Time;

/// A 512th of a unit, in billionths. From here, doubling leads to round numbers.
const FIFTH_POWER: u64 = 5u64.pow(9);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    Steps(u64),
    Time(Time),
}

impl Pace {
    pub(super) const EACH_STEP: Self = Self::Steps(1);
    pub(super) const EACH_INSTANT: Self = Self::Time(Time(1));

    /// A multiple of this one, so that some of the frames so far fit it.
    pub(super) fn wider(self) -> Self {
        match self {
            Self::Steps(steps) => Self::Steps(steps.saturating_mul(2)),
            Self::Time(Time(span)) if span < FIFTH_POWER && FIFTH_POWER.is_multiple_of(span) => {
                Self::Time(Time(span * 5))
            }
            Self::Time(Time(span)) => Self::Time(Time(span.saturating_mul(2))),
        }
    }

    /// The number of the interval that a moment is in. Each includes its end.
    pub(super) fn interval(self, steps: u64, time: Time) -> u64 {
        match self {
            Self::Steps(span) => steps.div_ceil(span),
            Self::Time(span) => time.0.div_ceil(span.0),
        }
    }
}
