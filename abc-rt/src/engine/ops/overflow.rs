/// Arithmetic with no branch, so that a loop of it can be vectorised. It only notes that something
/// failed; the checked operations then find what.
#[derive(Default)]
pub struct Overflow(i64);

impl Overflow {
    #[inline(always)]
    pub fn happened(&self) -> bool {
        self.0 < 0
    }

    #[inline(always)]
    fn note(&mut self, failed: bool) {
        self.0 |= -i64::from(failed);
    }

    #[inline(always)]
    pub fn add(&mut self, left: i64, right: i64) -> i64 {
        let sum = left.wrapping_add(right);
        self.0 |= (left ^ sum) & (right ^ sum);
        sum
    }

    #[inline(always)]
    pub fn sub(&mut self, left: i64, right: i64) -> i64 {
        let difference = left.wrapping_sub(right);
        self.0 |= (left ^ right) & (left ^ difference);
        difference
    }

    #[inline(always)]
    pub fn mul(&mut self, left: i64, right: i64) -> i64 {
        let (product, failed) = left.overflowing_mul(right);
        self.note(failed);
        product
    }

    #[inline(always)]
    pub fn neg(&mut self, int: i64) -> i64 {
        self.sub(0, int)
    }

    #[inline(always)]
    pub fn number(&mut self, float: f64) -> f64 {
        self.note(float.is_nan());
        float
    }
}
