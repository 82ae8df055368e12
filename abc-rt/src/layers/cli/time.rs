//! Times as flags and traces write them.

use crate::engine::Time;

/// A plain decimal is read exactly, which a float cannot do for a large one. Digits past the ninth are rounded.
pub fn parse(text: &str) -> Result<Time, String> {
    let text = text.trim().replace('_', "");
    let units = text.parse::<f64>().ok().filter(|units| !units.is_nan());
    let units = units.ok_or("expected a time, such as 100 or 2.5")?;
    let nearest = Time::from_units(units)?;
    if nearest == Time::ZERO && units > 0.0 {
        return Err(format!("{text} is too short: time is counted in billionths"));
    }
    let (whole, part) = text.split_once('.').unwrap_or((&text, ""));
    let exact = format!("{whole}{part:0<9}").parse().ok().filter(|_| part.len() <= 9);
    Ok(exact.map_or(nearest, Time).min(Time::LIMIT))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_a_time_prints_is_read_back_exactly() {
        for text in ["0", "0.3", "100", "0.000000001", "8999999999.999999999", "123456789.123456789"] {
            assert_eq!(parse(text).unwrap().to_string(), text);
        }
        for (text, meant) in [("1e3", "1000"), ("1.5e-1", "0.15"), (".5", "0.5"), ("1_000.", "1000"), ("-0", "0")] {
            assert_eq!(parse(text).unwrap().to_string(), meant);
        }
        assert_eq!(parse("0.30000000000000004"), parse("0.3"));
    }
}
