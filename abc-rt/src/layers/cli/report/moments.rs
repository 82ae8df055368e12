//! The mean of a number over several runs, and how sure it is.

use super::quantile::quantile;
use crate::Value;
use statrs::distribution::StudentsT;
use std::collections::HashMap;

/// Past this many degrees of freedom Student's t changes only in its sixth digit, and is slow to find.
const MAX_FREEDOM: u64 = 100_000;

/// Student's t for a 95% interval, by degrees of freedom. Most samples of an experiment share one.
#[derive(Default)]
pub struct Quantiles(HashMap<u64, f64>);

impl Quantiles {
    fn of(&mut self, freedom: u64) -> f64 {
        let find =
            |&freedom: &u64| StudentsT::new(0.0, 1.0, freedom as f64).map_or(f64::NAN, |t| quantile(&t, 0.975, 16.0));
        *self.0.entry(freedom.min(MAX_FREEDOM)).or_insert_with_key(find)
    }
}

/// Takes numbers one at a time, by Welford's method, and keeps none.
#[derive(Clone, Copy, Default)]
pub struct Moments {
    pub count: u64,
    mean: f64,
    /// The sum of the squared distances from the mean.
    squares: f64,
    /// It gives the mean of whole numbers exactly, where the running one gathers errors.
    sum: f64,
}

impl Moments {
    /// A bool counts as 1 or 0, and an absent value not at all.
    pub fn add_value(&mut self, value: Option<&Value>) {
        match value {
            Some(&Value::Int(int)) => self.add(int as f64),
            Some(&Value::Float(float)) => self.add(float),
            Some(&Value::Bool(flag)) => self.add(flag.into()),
            _ => {}
        }
    }

    fn add(&mut self, number: f64) {
        self.count += 1;
        self.sum += number;
        if number.is_finite() {
            let distance = number - self.mean;
            self.mean += distance / self.count as f64;
            self.squares += distance * (number - self.mean);
        }
    }

    pub fn mean(&self) -> Option<f64> {
        let is_constant = self.squares == 0.0 && self.sum.is_finite();
        Some(if is_constant { self.mean } else { self.sum / self.count as f64 })
            .filter(|it| self.count > 0 && !it.is_nan())
    }

    pub fn sd(&self) -> Option<f64> {
        let sd = (self.squares / self.count.saturating_sub(1) as f64).sqrt();
        Some(sd).filter(|sd| sd.is_finite() && self.sum.is_finite())
    }

    /// The ends of a 95% interval for the mean.
    pub fn interval(&self, quantiles: &mut Quantiles) -> Option<[f64; 2]> {
        let (mean, margin) = (self.mean()?, self.sd()? * quantiles.of(self.count - 1) / (self.count as f64).sqrt());
        Some([mean - margin, mean + margin])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(numbers: impl IntoIterator<Item = f64>) -> Moments {
        let mut sample = Moments::default();
        numbers.into_iter().for_each(|number| sample.add(number));
        sample
    }

    fn margin(sample: Moments) -> Option<f64> {
        sample.interval(&mut Quantiles::default()).map(|[low, high]| (high - low) / 2.0)
    }

    #[test]
    fn the_margin_is_that_of_the_tables() {
        let halves = |count: u32| of((0..count).map(|at| 1e6 + f64::from(at % 2 * 2)));
        for (count, t) in [(2, 12.7062), (10, 2.2622), (1_000_000, 1.96)] {
            let found = margin(halves(count)).unwrap() * f64::from(count - 1).sqrt();
            assert!((found - t).abs() < 1e-4, "{found} for {count}");
        }
    }

    #[test]
    fn too_few_or_infinite_numbers_have_no_interval() {
        let summary = |numbers: &[f64]| (of(numbers.to_vec()).mean(), margin(of(numbers.to_vec())));
        assert_eq!(summary(&[]), (None, None));
        assert_eq!(summary(&[3.0]), (Some(3.0), None));
        assert_eq!(summary(&[0.1; 3]), (Some(0.1), Some(0.0)));
        assert_eq!(summary(&[f64::INFINITY, 1.0]), (Some(f64::INFINITY), None));
        assert_eq!(summary(&[f64::INFINITY, f64::NEG_INFINITY]), (None, None));
    }
}
