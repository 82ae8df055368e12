//! A box or a ball of places with whole coordinates, whose points can be counted exactly.

use super::region::MAX_RANK;

const MAX_AXES: usize = 3;

/// It starts with no limits. An axis on a torus takes one: [`Self::near`] or [`Self::ball`].
#[derive(Clone, Copy)]
pub struct Window {
    pub(super) key: u64,
    /// Inclusive.
    pub(super) bounds: [(i64, i64); MAX_AXES],
    pub(super) periods: [Option<i64>; MAX_AXES],
    pub(super) ball: Option<Ball>,
}

#[derive(Clone, Copy)]
pub(super) struct Ball {
    pub centre: [i64; MAX_AXES],
    radius: f64,
    is_open: bool,
}

impl Window {
    #[inline(always)]
    pub fn of(key: u64) -> Self {
        Self { key, bounds: [(i64::MIN, i64::MAX); MAX_AXES], periods: [None; MAX_AXES], ball: None }
    }

    #[inline(always)]
    pub fn at_least(mut self, axis: usize, low: i64) -> Self {
        self.bounds[axis].0 = self.bounds[axis].0.max(low);
        self
    }

    #[inline(always)]
    pub fn at_most(mut self, axis: usize, high: i64) -> Self {
        self.bounds[axis].1 = self.bounds[axis].1.min(high);
        self
    }

    #[inline(always)]
    pub fn above(self, axis: usize, low: i64) -> Self {
        self.at_least(axis, low.saturating_add(1))
    }

    #[inline(always)]
    pub fn below(self, axis: usize, high: i64) -> Self {
        self.at_most(axis, high.saturating_sub(1))
    }

    #[inline(always)]
    pub fn near(self, axis: usize, centre: i64, radius: i64) -> Self {
        match (centre.checked_sub(radius), centre.checked_add(radius)) {
            (Some(low), Some(high)) => self.at_least(axis, low).at_most(axis, high),
            _ => self.uncountable(),
        }
    }

    /// No index has a torus of this size.
    #[inline(always)]
    fn uncountable(mut self) -> Self {
        self.periods[0] = Some(0);
        self
    }

    #[inline(always)]
    pub fn wrapping(mut self, axis: usize, period: f64) -> Self {
        self.periods[axis].get_or_insert(period as i64);
        if period as i64 as f64 == period { self } else { self.uncountable() }
    }

    /// An open ball leaves out the places at just that distance.
    #[inline(always)]
    pub fn ball(self, centre: &[i64], radius: f64, is_open: bool) -> Self {
        let centre = std::array::from_fn(|axis| centre.get(axis).copied().unwrap_or(0));
        Self { ball: Some(Ball { centre, radius, is_open }), ..self }
    }

    /// `None` on a torus, and where floats could not tell it exactly.
    pub(super) fn contains<const D: usize>(&self, point: [f64; D]) -> Option<bool> {
        if self.periods != [None; MAX_AXES] || point.iter().any(|rank| rank.abs() >= MAX_RANK) {
            return None;
        }
        let point = point.map(|rank| rank as i64);
        let Some(ball) = self.ball else {
            return Some(point.iter().zip(self.bounds).all(|(rank, (low, high))| (low..=high).contains(rank)));
        };
        let most = ball.greatest_square()?;
        Some(
            point.iter().zip(ball.centre).map(|(rank, centre)| i128::from(rank - centre).pow(2)).sum::<i128>()
                <= most.into(),
        )
    }

    #[inline(always)]
    pub(super) fn has_periods<const D: usize>(&self, periods: &[f64; D]) -> bool {
        *periods == std::array::from_fn(|axis| self.periods[axis].map_or(f64::INFINITY, |own| own as f64))
    }
}

impl Ball {
    /// The greatest square of a distance that is within it, or -1. `None` if floats could not tell it exactly.
    pub fn greatest_square(&self) -> Option<i64> {
        let is_within = |square: i64| {
            let distance = (square as f64).sqrt();
            distance < self.radius || (distance == self.radius && !self.is_open)
        };
        let is_near = self.centre.iter().all(|rank| rank.unsigned_abs() < MAX_RANK as u64);
        let about = (self.radius * self.radius) as i64;
        (is_near && (0.0..1e6).contains(&self.radius))
            .then(|| about - 1 + i64::from(is_within(about)) + i64::from(is_within(about + 1)))
    }
}
