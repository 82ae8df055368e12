//! Time is counted in whole billionths of a unit, so that delays add up exactly.

use std::fmt;

const PER_UNIT: u64 = 1_000_000_000;

/// An instant, or a span from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub(crate) u64);

impl Time {
    pub const ZERO: Self = Self(0);
    /// No run gets later than this.
    pub const LIMIT: Self = Self(9_000_000_000 * PER_UNIT);
    /// Stands for every instant after the limit.
    pub const BEYOND: Self = Self(Self::LIMIT.0 + 1);

    /// The nearest time, or why there is none.
    pub fn from_units(units: f64) -> Result<Self, String> {
        Self::nearest(units).ok_or_else(|| match units {
            ..0.0 => format!("{units:?} is negative"),
            _ if units.is_nan() => "NaN is not a number".to_owned(),
            _ => format!("{units:?} is past the limit on time, which is {}", Self::LIMIT),
        })
    }

    #[inline(always)]
    pub(super) fn nearest(units: f64) -> Option<Self> {
        // Apart, the whole units lose nothing to rounding.
        let whole = units as i64;
        let billionths = ((units - whole as f64) * PER_UNIT as f64 + 0.5) as i64;
        (0.0..=Self::LIMIT.units()).contains(&units).then(|| Self(whole as u64 * PER_UNIT + billionths as u64))
    }

    #[inline(always)]
    pub fn units(self) -> f64 {
        self.0 as f64 / PER_UNIT as f64
    }

    /// The instant `span` later.
    #[inline(always)]
    pub fn plus(self, span: Self) -> Self {
        Self(self.0 + span.0).min(Self::BEYOND)
    }
}

/// Exact, with no zeros at the end.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.0 / PER_UNIT, self.0 % PER_UNIT) {
            (whole, 0) => write!(f, "{whole}"),
            (whole, part) => write!(f, "{whole}.{}", format!("{part:09}").trim_end_matches('0')),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimal_delays_add_up_exactly() {
        let time = |units| Time::from_units(units).unwrap();
        assert_eq!(time(0.1).plus(time(0.1)).plus(time(0.1)), time(0.3));
        assert_eq!(time(0.3).units(), 0.3);
        assert_eq!(
            [0.0, 100.9, 1e-9, 8_999_999_999.0].map(|it| time(it).to_string()),
            ["0", "100.9", "0.000000001", "8999999999"]
        );
        assert_eq!(Time::LIMIT.plus(Time::LIMIT), Time::BEYOND);
        for refused in [-1e-12, 9.1e9, f64::INFINITY, f64::NAN] {
            assert!(Time::from_units(refused).is_err(), "{refused}");
        }
    }
}
