//! An axis in units that keep its numbers moderate, whatever the data. Plotters cannot mark a range that is empty or vast.

use abc_rt::text::grouped;
use std::ops::Range;

pub struct Scale {
    /// A power of ten.
    unit: f64,
    pub range: Range<f64>,
}

impl Scale {
    /// Covers `values`, with this share of their span to spare at each end that is not 0.
    pub fn covering(values: impl Iterator<Item = f64> + Clone, spare: f64) -> Self {
        let largest = values.clone().fold(0.0, |most: f64, value| most.max(value.abs()));
        let unit = if largest < 1e-300 { 1.0 } else { 10_f64.powf(largest.log10().floor()) };
        let (low, high) = (values.clone().reduce(f64::min).unwrap_or(0.0), values.reduce(f64::max).unwrap_or(0.0));
        let (low, high) = (low / unit, high / unit);
        let spare = if high - low < 1e-10 { 1.0 } else { spare * (high - low) };
        Self { unit, range: (if low == 0.0 { 0.0 } else { low - spare })..high + spare }
    }

    /// For places 0, 1, 2…
    pub fn of_places(count: usize) -> Self {
        Self { unit: 1.0, range: -0.5..count as f64 - 0.5 }
    }

    /// About how many digits its labels need, beyond the usual few.
    pub fn more_digits(&self) -> u32 {
        (-(self.range.end - self.range.start).log10() - 2.0).max(0.0) as u32
    }

    pub fn place(&self, value: f64) -> f64 {
        (value / self.unit).clamp(self.range.start, self.range.end)
    }

    pub fn label(&self, place: f64) -> String {
        let digits = (place * 1e12).round() / 1e12;
        let value: f64 = format!("{:.12e}", digits * self.unit).parse().unwrap_or(0.0);
        match value.abs() {
            0.0 => "0".to_owned(),
            1e4..1e10 if value.fract() == 0.0 => {
                format!("{}{}", if value < 0.0 { "-" } else { "" }, grouped(value.abs() as u64))
            }
            1e-4..1e10 => value.to_string(),
            _ => format!("{value:e}"),
        }
    }
}
