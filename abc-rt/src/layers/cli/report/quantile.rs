//! Inverts a distribution. The inverses of `statrs` can loop for ever on large parameters, and its distributions do not.

use statrs::distribution::ContinuousCDF;

/// The value below which this `share` lies, given that it is from 0 to `most`.
pub fn quantile(distribution: &impl ContinuousCDF<f64, f64>, share: f64, most: f64) -> f64 {
    let (mut low, mut high) = (0.0, most);
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = (low + high) / 2.0;
        *if distribution.cdf(middle) < share { &mut low } else { &mut high } = middle;
    }
    high
}
