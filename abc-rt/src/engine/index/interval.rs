//! Bounds on ranks, the floats by which numbers are filed.

/// An inclusive range of ranks.
pub type Interval = (f64, f64);

pub const UNBOUNDED: Interval = (f64::NEG_INFINITY, f64::INFINITY);

#[inline(always)]
pub fn intersect(a: Interval, b: Interval) -> Interval {
    (if b.0 > a.0 { b.0 } else { a.0 }, if b.1 < a.1 { b.1 } else { a.1 })
}

/// A value with no rank is let through, for the predicate to judge.
#[inline(always)]
pub fn rank_within(rank: Option<f64>, (low, high): Interval) -> bool {
    rank.is_none_or(|rank| low <= rank && rank <= high)
}

/// Beyond this, several ints share a rank, and a strict bound must be read as inclusive.
const EXACT: f64 = (1_u64 << 53) as f64;

/// The least rank of a number greater than one of this rank.
#[inline]
pub fn rank_above(rank: f64) -> f64 {
    if rank.abs() < EXACT { rank.next_up() } else { rank }
}

#[inline]
pub fn rank_below(rank: f64) -> f64 {
    -rank_above(-rank)
}

/// The ranks within `radius` of `centre`, with room for the rounding in `abs(x - centre)`.
#[inline]
pub fn ranks_near(centre: f64, radius: f64) -> Interval {
    let radius = radius + (centre.abs() + radius.abs()) * 4.0 * f64::EPSILON;
    if radius.is_finite() { (centre - radius, centre + radius) } else { UNBOUNDED }
}
