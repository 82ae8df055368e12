//! The mean of a number over several runs, and how sure it is.

use statrs::distribution::{ContinuousCDF, StudentsT};

/// Past this many degrees of freedom Student's t changes only in its sixth digit, and is slow to find.
const MAX_FREEDOM: u64 = 100_000;

/// Takes numbers one at a time, by Welford's method, and keeps none.
#[derive(Clone, Copy, Default)]
pub struct Sample {
    pub count: u64,
    mean: f64,
    /// The sum of the squared distances from the mean.
    squares: f64,
    /// The sum of the infinite numbers, which would spoil the other two.
    infinite: f64,
}

impl Sample {
    pub fn add(&mut self, number: f64) {
        self.count += 1;
        if number.is_finite() {
            let distance = number - self.mean;
            self.mean += distance / self.count as f64;
            self.squares += distance * (number - self.mean);
        } else {
            self.infinite += number;
        }
    }

    pub fn mean(&self) -> Option<f64> {
        Some(self.mean + self.infinite).filter(|mean| self.count > 0 && !mean.is_nan())
    }

    /// Half the width of a 95% interval for the mean.
    pub fn margin(&self) -> Option<f64> {
        let freedom = self.count.checked_sub(1).filter(|_| self.infinite == 0.0)?;
        let t = StudentsT::new(0.0, 1.0, freedom.min(MAX_FREEDOM) as f64).ok()?.inverse_cdf(0.975);
        Some(t * (self.squares / freedom as f64 / self.count as f64).sqrt()).filter(|margin| margin.is_finite())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(numbers: impl IntoIterator<Item = f64>) -> Sample {
        let mut sample = Sample::default();
        numbers.into_iter().for_each(|number| sample.add(number));
        sample
    }

    #[test]
    fn the_margin_is_that_of_the_tables() {
        let halves = |count: u32| of((0..count).map(|at| 1e9 + f64::from(at % 2 * 2)));
        for (count, t) in [(2, 12.7062), (10, 2.2622), (1_000_000, 1.96)] {
            let found = halves(count).margin().unwrap() * f64::from(count - 1).sqrt();
            assert!((found - t).abs() < 1e-4, "{found} for {count}");
        }
    }

    #[test]
    fn too_few_or_infinite_numbers_have_no_interval() {
        let summary = |numbers: &[f64]| (of(numbers.to_vec()).mean(), of(numbers.to_vec()).margin());
        assert_eq!(summary(&[]), (None, None));
        assert_eq!(summary(&[3.0]), (Some(3.0), None));
        assert_eq!(summary(&[3.0, 3.0]), (Some(3.0), Some(0.0)));
        assert_eq!(summary(&[f64::INFINITY, 1.0]), (Some(f64::INFINITY), None));
        assert_eq!(summary(&[f64::INFINITY, f64::NEG_INFINITY]), (None, None));
    }
}
