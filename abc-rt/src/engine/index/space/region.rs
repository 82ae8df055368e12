//! Points, the regions that are asked for, and how a torus cuts a region into plain boxes.

use crate::engine::index::{Interval, UNBOUNDED};
use rustc_hash::FxHashSet;
use std::array::from_fn;

/// Up to here, the slack in a bound is well below one.
pub const MAX_RANK: f64 = (1_u64 << 40) as f64;

#[derive(Clone, Copy, PartialEq)]
pub struct Point<const D: usize> {
    /// Only the points with the same hash key are looked for together.
    pub key: u64,
    pub at: [f64; D],
}

#[inline(always)]
fn wrap(rank: f64, period: f64) -> f64 {
    if period == f64::INFINITY || (0.0..period).contains(&rank) {
        rank
    } else if (-period..0.0).contains(&rank) {
        rank + period
    } else {
        rank.rem_euclid(period)
    }
}

impl<const D: usize> Point<D> {
    pub const NONE: Self = Self { key: 0, at: [f64::NAN; D] };

    #[inline(always)]
    pub fn exists(&self) -> bool {
        !self.at.iter().any(|rank| rank.is_nan())
    }

    #[inline(always)]
    pub fn wrapped(self, periods: [f64; D]) -> Self {
        Self { at: from_fn(|axis| wrap(self.at[axis], periods[axis])), ..self }
    }
}

#[inline(always)]
pub fn is_within<const D: usize>(at: &[f64; D], bounds: &[Interval; D]) -> bool {
    (0..D).fold(true, |within, axis| within & (bounds[axis].0 <= at[axis]) & (at[axis] <= bounds[axis].1))
}

#[derive(Clone, Copy)]
pub struct Region<const D: usize> {
    pub bounds: [Interval; D],
    /// The size of the torus along each axis. It is infinite along an axis that does not wrap.
    pub periods: [f64; D],
    /// Only the ball that fills the box is wanted.
    pub is_round: bool,
}

impl<const D: usize> Region<D> {
    #[inline(always)]
    pub(super) fn width(&self, axis: usize) -> f64 {
        self.bounds[axis].1 - self.bounds[axis].0
    }

    /// On a torus, widens the box by what wrapping can lose, and moves its lower corner onto the torus.
    #[inline(always)]
    pub(super) fn allow_for_rounding(&mut self, largest: f64) {
        for (bounds, period) in self.bounds.iter_mut().zip(self.periods).filter(|(_, it)| *it != f64::INFINITY) {
            let slack = 16.0 * f64::EPSILON * (largest + bounds.0.abs() + bounds.1.abs() + period);
            let (low, width) = (wrap(bounds.0 - slack, period), bounds.1 - bounds.0 + 2.0 * slack);
            *bounds = if width + slack < period { (low, low + width) } else { UNBOUNDED };
        }
    }

    /// The square of the ball's radius, unless the ball is unbounded or could meet itself round the torus.
    #[inline(always)]
    pub(super) fn square_of_radius(&self) -> Option<f64> {
        let widest = (0..D).map(|axis| self.width(axis)).fold(0.0, |a, b| if b > a { b } else { a });
        let rounding: f64 = self.bounds.iter().map(|(low, high)| (low.abs() + high.abs()) * 4.0 * f64::EPSILON).sum();
        let radius = widest * (0.5 + 1e-9) + rounding;
        let is_apart = |&period: &f64| radius * (2.0 + 1e-6) < period;
        (self.is_round && radius < 1e150 && self.periods.iter().all(is_apart)).then_some(radius * radius)
    }

    /// The box, and its copies on the other side of each edge of the torus that it crosses. No two overlap.
    #[inline(always)]
    pub(super) fn for_each_box(&self, mut visit: impl FnMut([Interval; D])) {
        let crosses = |axis: usize| self.bounds[axis].1 >= self.periods[axis] && self.bounds[axis].1 < f64::INFINITY;
        let crossed = (0..D).fold(0, |crossed, axis| crossed | u32::from(crosses(axis)) << axis);
        let mut shifted = crossed;
        loop {
            visit(from_fn(|axis| {
                let shift = if shifted >> axis & 1 == 1 { self.periods[axis] } else { 0.0 };
                (self.bounds[axis].0 - shift, self.bounds[axis].1 - shift)
            }));
            if shifted == 0 {
                return;
            }
            shifted = (shifted - 1) & crossed;
        }
    }
}

/// Calls `visit` with the number of the first cell of each row of a box.
#[inline(always)]
pub fn for_each_row<const D: usize>(
    corner: usize,
    spans: [usize; D],
    strides: [usize; D],
    mut visit: impl FnMut(usize),
) {
    let along = |axis: usize| if axis < D { (spans[axis], strides[axis]) } else { (1, 0) };
    let ((rows, row_stride), (layers, layer_stride)) = (along(1), along(2));
    for layer in 0..layers {
        for row in 0..rows {
            visit(corner.wrapping_add(layer * layer_stride + row * row_stride));
        }
    }
}

/// What a layout is fitted to.
pub struct Census<const D: usize> {
    pub count: usize,
    pub keys: FxHashSet<u64>,
    /// Of the finite coordinates, or of the torus.
    pub extent: [Interval; D],
    pub are_whole: bool,
}

impl<const D: usize> Census<D> {
    pub fn of(points: impl Iterator<Item = Point<D>>, periods: [f64; D]) -> Self {
        let extent = periods.map(|period| if period < f64::INFINITY { (0.0, period) } else { (f64::MAX, f64::MIN) });
        let mut census = Self { count: 0, keys: FxHashSet::default(), extent, are_whole: true };
        for Point { key, at } in points.filter(Point::exists) {
            census.count += 1;
            census.keys.insert(key);
            for (extent, rank) in census.extent.iter_mut().zip(at).filter(|(_, rank)| rank.is_finite()) {
                *extent = (extent.0.min(rank), extent.1.max(rank));
                census.are_whole &= rank as i64 as f64 == rank;
            }
        }
        census.extent = census.extent.map(|(low, high)| if low <= high { (low, high) } else { (0.0, 0.0) });
        census
    }

    pub fn width(&self, axis: usize) -> f64 {
        self.extent[axis].1 - self.extent[axis].0
    }
}
