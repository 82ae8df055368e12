//! `FROM:TO:STEP`, in exact decimals.

/// More digits than an `int` has, and few enough that no sum of them overflows.
const MAX_DIGITS: u32 = 36;

/// `digits / 10^scale`
#[derive(Clone, Copy)]
struct Decimal {
    digits: i128,
    scale: u32,
}

impl Decimal {
    fn read(text: &str) -> Result<Self, String> {
        let plain = text.trim().replace('_', "");
        if !plain.parse::<f64>().is_ok_and(|_| plain.ends_with(|c: char| c.is_ascii_digit() || c == '.')) {
            return Err(format!("`{text}` is not a number"));
        }
        let (mantissa, exponent) = plain.split_once(['e', 'E']).unwrap_or((&plain, "0"));
        let (whole, part) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let exact = || {
            let part = part.trim_end_matches('0');
            let digits = format!("{whole}{part}0").parse::<i128>().ok()? / 10;
            let scale = (part.len() as i64).checked_sub(exponent.parse().ok()?)?;
            let digits = Self { digits, scale: 0 }.scaled(u32::try_from(scale.min(0).unsigned_abs()).ok()?)?;
            Some(Self { digits, scale: u32::try_from(scale.max(0)).ok().filter(|&scale| scale <= MAX_DIGITS)? })
        };
        exact().ok_or_else(too_long)
    }

    /// Its digits at a scale that is no smaller.
    fn scaled(self, scale: u32) -> Option<i128> {
        let digits = self.digits.checked_mul(10_i128.checked_pow(scale - self.scale)?)?;
        Some(digits).filter(|digits| digits.unsigned_abs() < 10_u128.pow(MAX_DIGITS))
    }

    fn written(self) -> String {
        let (sign, unit) = (if self.digits < 0 { "-" } else { "" }, 10_u128.pow(self.scale));
        let (whole, part) = (self.digits.unsigned_abs() / unit, self.digits.unsigned_abs() % unit);
        let part = format!(".{part:00$}", self.scale as usize);
        format!("{sign}{whole}{}", part.trim_end_matches('0').trim_end_matches('.'))
    }
}

fn too_long() -> String {
    format!("the range needs more than {MAX_DIGITS} digits; list its values with commas")
}

/// How many values there are, and each of them. TO is among them if a step lands on it.
pub fn range([from, to, step]: [&str; 3]) -> Result<(u128, impl Iterator<Item = String> + use<>), String> {
    let all = [Decimal::read(from)?, Decimal::read(to)?, Decimal::read(step)?];
    let scale = all.iter().map(|it| it.scale).max().unwrap_or(0);
    let [Some(first), Some(last), Some(gap)] = all.map(|it| it.scaled(scale)) else { return Err(too_long()) };
    if gap == 0 {
        return Err("the step is 0".to_owned());
    } else if (last - first).signum() == -gap.signum() {
        return Err(format!("steps of {step} lead from {from} away from {to}; the order is FROM:TO:STEP"));
    }
    let steps = (last - first) / gap;
    Ok((steps as u128 + 1, (0..=steps).map(move |at| Decimal { digits: first + at * gap, scale }.written())))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(text: &str) -> Result<String, String> {
        let (count, values) = range(Vec::from_iter(text.split(':')).try_into().unwrap())?;
        let values = Vec::from_iter(values);
        assert_eq!(count, values.len() as u128);
        Ok(values.join(" "))
    }

    #[test]
    fn no_step_gathers_an_error() {
        for (text, expected) in [
            ("0.1:0.5:0.1", "0.1 0.2 0.3 0.4 0.5"),
            ("-1:1:.5", "-1 -0.5 0 0.5 1"),
            ("1:10:4", "1 5 9"),
            ("3:1:-1", "3 2 1"),
            ("2:2:1", "2"),
            ("-.5:+0.0:0.50", "-0.5 0"),
            ("1e-3:3e-3:1E-3", "0.001 0.002 0.003"),
            ("1_000:2e3:1.e3", "1000 2000"),
            ("9223372036854775806:9223372036854775807:1", "9223372036854775806 9223372036854775807"),
        ] {
            assert_eq!(values(text).as_deref(), Ok(expected), "{text}");
        }
    }

    #[test]
    fn a_bad_range_has_its_cause() {
        for (text, cause) in [
            ("1:2:0", "the step is 0"),
            ("2:1:1", "away from 1"),
            ("1:inf:1", "`inf` is not a number"),
            ("1::1", "`` is not a number"),
            ("0:1e300:1", "more than 36 digits"),
            ("0:1:1e-99999999999999999999", "more than 36 digits"),
        ] {
            assert!(values(text).unwrap_err().contains(cause), "{text}");
        }
    }
}
