//! The clocks of `after` and `rate`. Each is kept in the state of its thread, and so ends with that state.

use super::calendar::Calendar;
use super::{Fallible, Fault, Rng, Site, Time, Turn};

/// Above this, so many deadlines would round to the same instant that a race of rates became unfair.
const MAX_RATE: f64 = 1e7;

/// Idle, due, or running towards a deadline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Clock(u64);

impl Clock {
    pub const IDLE: Self = Self(0);
    pub const DUE: Self = Self(u64::MAX);
    /// In an untimed system, it runs until it is told to fall due.
    pub const UNTIMED: Self = Self(Time::BEYOND.0);

    /// A deadline is never 0, since it is later than some instant.
    #[inline(always)]
    pub fn until(deadline: Time) -> Self {
        Self(deadline.0)
    }

    #[inline(always)]
    pub fn is_idle(self) -> bool {
        self == Self::IDLE
    }

    #[inline(always)]
    pub fn is_due(self) -> bool {
        self == Self::DUE
    }

    #[inline(always)]
    pub fn deadline(self) -> Option<Time> {
        (!self.is_idle() && !self.is_due()).then_some(Time(self.0))
    }

    #[inline(always)]
    fn running_for(span: Time, now: Time) -> Self {
        if span == Time::ZERO { Self::DUE } else { Self::until(now.plus(span)) }
    }

    #[inline(always)]
    pub(super) fn after(delay: f64, now: Time, at: Site) -> Fallible<Self> {
        Time::nearest(delay).map(|span| Self::running_for(span, now)).ok_or_else(|| bad_delay(delay, at))
    }

    /// An exponential time has no memory, so a running clock can be drawn again whenever its rate may have changed.
    pub(super) fn at_rate(self, rate: f64, (now, rng): (Time, &mut Rng), at: Site) -> Fallible<Self> {
        match rate {
            0.0 => Ok(Self::IDLE),
            0.0..=MAX_RATE if self.is_due() => Ok(self),
            0.0..=MAX_RATE => {
                Ok(Self::running_for(Time::nearest(rng.exponential() / rate).unwrap_or(Time::BEYOND), now))
            }
            ..0.0 => Err(Fault::new(at, format!("the rate {rate:?} is negative"))),
            _ => Err(Fault::new(
                at,
                format!("the rate {rate:?} is above the limit of {MAX_RATE:e}; choose a smaller unit of time"),
            )),
        }
    }
}

#[cold]
fn bad_delay(delay: f64, at: Site) -> Fault {
    Fault::new(at, format!("the delay {}", Time::from_units(delay).err().unwrap_or_default()))
}

/// A delay that is the same each time must not round to nothing. One that is drawn or worked out may, by chance.
#[inline(always)]
pub fn countable(delay: f64, at: Site) -> Fallible<f64> {
    #[cold]
    fn too_short(delay: f64, at: Site) -> Fault {
        let advice = "time is counted in billionths, so choose a smaller unit";
        Fault::new(at, format!("the delay {delay:?} is too short: {advice}"))
    }
    if delay > 0.0 && delay < 0.5e-9 { Err(too_short(delay, at)) } else { Ok(delay) }
}

/// One of a thread's clocks, counted from the left.
#[derive(Clone, Copy, Debug)]
pub struct ClockId {
    pub turn: Turn,
    pub clock: u32,
}

/// A thread whose clocks may have to start or stop.
#[derive(Clone, Copy)]
pub struct Winding {
    pub turn: Turn,
    /// Bit `i % 64` is set if attribute `i` may have changed.
    pub written: u64,
}

#[derive(Clone, Default)]
pub struct Clocks {
    pub(crate) calendar: Calendar,
    /// They are wound between steps, so that a delay can query and a guard cannot flicker.
    pub(crate) unwound: Vec<Winding>,
    /// Room for the threads that fall due at one instant.
    pub(super) due: Vec<Turn>,
    /// How many alarms were left when those of dropped clocks were last cleared out.
    pub(super) kept: usize,
}
