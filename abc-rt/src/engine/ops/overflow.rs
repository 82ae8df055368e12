use std::cell::Cell;

/// Arithmetic with no branch, so that a loop of it can be vectorised. It only notes that something
/// failed; the checked operations then find what.
#[derive(Default)]
pub struct Overflow(Cell<i64>);

impl Overflow {
    #[inline(always)]
    pub fn happened(&self) -> bool {
        self.0.get() < 0
    }

    /// Only the sign of `bits` counts.
    #[inline(always)]
    fn note(&self, bits: i64) {
        self.0.set(self.0.get() | bits);
    }

    #[inline(always)]
    pub fn add(&self, left: i64, right: i64) -> i64 {
        let sum = left.wrapping_add(right);
        self.note((left ^ sum) & (right ^ sum));
        sum
    }

    #[inline(always)]
    pub fn sub(&self, left: i64, right: i64) -> i64 {
        let difference = left.wrapping_sub(right);
        self.note((left ^ right) & (left ^ difference));
        difference
    }

    #[inline(always)]
    pub fn mul(&self, left: i64, right: i64) -> i64 {
        let (product, failed) = left.overflowing_mul(right);
        self.note(-i64::from(failed));
        product
    }

    #[inline(always)]
    pub fn neg(&self, int: i64) -> i64 {
        self.sub(0, int)
    }

    #[inline(always)]
    pub fn number(&self, float: f64) -> f64 {
        self.note(-i64::from(float.is_nan()));
        float
    }
}
