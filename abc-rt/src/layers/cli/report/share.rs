//! The share of the runs on which something held, and how sure it is.

use super::quantile::quantile;
use statrs::distribution::Beta;

#[derive(Clone, Copy, Default)]
pub struct Share {
    pub held: u64,
    pub runs: u64,
}

impl Share {
    pub fn add(&mut self, held: bool) {
        (self.held, self.runs) = (self.held + u64::from(held), self.runs + 1);
    }

    pub fn value(self) -> f64 {
        self.held as f64 / self.runs as f64
    }

    /// Clopper and Pearson's 95% interval.
    pub fn interval(self) -> [f64; 2] {
        let low = |held: u64| {
            let beta = Beta::new(held as f64, (self.runs - held + 1) as f64);
            // Nearer to the share, the distribution is not exact for many runs.
            let share = held as f64 / self.runs as f64;
            let most = share - (share * (1.0 - share) / self.runs as f64).sqrt() / 2.0;
            beta.map_or(0.0, |beta| quantile(&beta, 0.025, most))
        };
        [low(self.held), 1.0 - low(self.runs - self.held)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layers::cli::experiment::runs_for;

    #[test]
    fn the_interval_is_that_of_the_tables() {
        for (held, runs, expected) in
            [(0, 10, [0.0, 0.30850]), (10, 10, [0.69150, 1.0]), (5, 10, [0.18709, 0.81291]), (1, 1, [0.025, 1.0])]
        {
            let found = Share { held, runs }.interval();
            assert!(found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-5), "{found:?}");
        }
    }

    #[test]
    fn with_very_many_runs_it_comes_to_its_limits() {
        for runs in [1_000_000, 100_000_000, 4_000_000_000] {
            let [low, high] = Share { held: runs / 4, runs }.interval();
            let margin = 1.959964 * (0.25 * 0.75 / runs as f64).sqrt();
            assert!([0.25 - low, high - 0.25].iter().all(|side| (side / margin - 1.0).abs() < 0.005), "{low} {high}");
            let [_, high] = Share { held: 0, runs }.interval();
            assert!((high * runs as f64 - 3.689).abs() < 0.02, "{high}");
        }
    }

    #[test]
    fn the_runs_for_a_precision_reach_it_whatever_the_share() {
        for precision in [0.1, 0.05, 0.01] {
            let runs = runs_for(precision);
            let above = |held| Share { held, runs }.interval()[1] - Share { held, runs }.value();
            let worst = (0..=runs).step_by(runs.div_ceil(500) as usize).map(above).fold(0.0, f64::max);
            assert!(0.9 * precision < worst && worst <= precision, "{worst} for {precision}");
        }
    }
}
