//! The built-in functions on one int or float. Each keeps its rare cases out of line.

use super::checked::number;
use crate::engine::{Fallible, Fault, Site};
use std::fmt::Debug;

/// `whole` is what `function` made of `float`.
#[inline]
fn as_int(function: &str, float: f64, whole: f64, at: Site) -> Fallible<i64> {
    #[cold]
    fn too_large(function: &str, float: f64, at: Site) -> Fault {
        Fault::new(at, format!("integer overflow: {function}({float:?}) does not fit in an int"))
    }
    if (i64::MIN as f64..i64::MAX as f64).contains(&whole) {
        Ok(whole as i64)
    } else {
        Err(too_large(function, float, at))
    }
}

#[inline]
pub fn floor(float: f64, at: Site) -> Fallible<i64> {
    as_int("floor", float, float.floor(), at)
}

#[inline]
pub fn ceil(float: f64, at: Site) -> Fallible<i64> {
    as_int("ceil", float, float.ceil(), at)
}

/// A half goes away from zero.
#[inline]
pub fn round(float: f64, at: Site) -> Fallible<i64> {
    as_int("round", float, float.round(), at)
}

#[inline]
pub fn truncate(float: f64, at: Site) -> Fallible<i64> {
    as_int("int", float, float, at)
}

// The platform's own versions differ in the last bit from one machine to another.
pub use libm::{atan2, cos, exp, log as ln, pow, sin, tan};

pub fn pow_ints(base: i64, exponent: i64, at: Site) -> Fallible<i64> {
    if exponent < 0 {
        let message = format!("pow({base}, {exponent}) has a negative exponent: make one of the two a float");
        return Err(Fault::new(at, message));
    }
    // Only 0, 1 and -1 have larger powers, which depend on the last bit alone.
    let exponent_that_counts = if exponent > 64 { 64 + exponent % 2 } else { exponent };
    let power = base.checked_pow(exponent_that_counts as u32);
    power.ok_or_else(|| Fault::new(at, format!("integer overflow: pow({base}, {exponent})")))
}

#[inline]
pub(super) fn clamp<T: PartialOrd + Debug>(value: T, low: T, high: T, at: Site) -> Fallible<T> {
    #[cold]
    fn crossed(low: &dyn Debug, high: &dyn Debug, at: Site) -> Fault {
        Fault::new(at, format!("`clamp` has a lower bound of {low:?}, above its upper bound of {high:?}"))
    }
    match () {
        () if low > high => Err(crossed(&low, &high, at)),
        () if value < low => Ok(low),
        () if value > high => Ok(high),
        () => Ok(value),
    }
}

fn check_size<T: PartialOrd + Default + Debug>(size: T, at: Site) -> Fallible<()> {
    if size > T::default() {
        return Ok(());
    }
    Err(Fault::new(at, format!("the size to wrap round must be positive, but is {size:?}")))
}

#[inline(always)]
pub(super) fn wrap_int(int: i64, size: i64, at: Site) -> Fallible<i64> {
    #[inline(never)]
    fn far(int: i64, size: i64, at: Site) -> Fallible<i64> {
        check_size(size, at).map(|()| int.rem_euclid(size))
    }
    let near = match int {
        ..0 => int.wrapping_add(size),
        _ if int >= size => int.wrapping_sub(size),
        _ => int,
    };
    if (0..size).contains(&near) { Ok(near) } else { far(int, size, at) }
}

#[inline(always)]
pub(super) fn wrap_float(float: f64, size: f64, at: Site) -> Fallible<f64> {
    #[inline(never)]
    fn far(float: f64, size: f64, at: Site) -> Fallible<f64> {
        check_size(size, at)?;
        let rest = float % size;
        let rest = if rest < 0.0 { rest + size } else { rest.abs() };
        // Just below 0, the sum rounds up to the size itself.
        number(if rest < size { rest } else { rest - size }, at)
    }
    let near = match () {
        () if float < 0.0 => float + size,
        () if float >= size => float - size,
        () => float.abs(),
    };
    if (0.0..size).contains(&near) { Ok(near) } else { far(float, size, at) }
}

/// The shortest way on a ring. Of two that are as short, it is the one in the direction of `to - from`.
#[inline(always)]
pub(super) fn offset_int(from: i64, to: i64, size: i64, at: Site) -> Fallible<i64> {
    #[inline(always)]
    fn shorter(way: i64, size: i64) -> i64 {
        match size >> 1 {
            half if way > half => way - size,
            half if way < -half => way + size,
            _ => way,
        }
    }
    #[inline(never)]
    fn far(from: i64, to: i64, size: i64, at: Site) -> Fallible<i64> {
        check_size(size, at).map(|()| shorter(((i128::from(to) - i128::from(from)) % i128::from(size)) as i64, size))
    }
    match to.checked_sub(from) {
        Some(way) if way < size && way.saturating_neg() < size => Ok(shorter(way, size)),
        _ => far(from, to, size, at),
    }
}

#[inline(always)]
pub(super) fn offset_float(from: f64, to: f64, size: f64, at: Site) -> Fallible<f64> {
    #[cold]
    fn round_the_edge(way: f64, size: f64, at: Site) -> Fallible<f64> {
        check_size(size, at)?;
        let way = if way.abs() < size { way } else { way % size };
        number(if way.abs() > size / 2.0 { way - size.copysign(way) } else { way }, at)
    }
    // One test also rules out a NaN, and a size that is not positive.
    if (to - from).abs() < size / 2.0 { Ok(to - from) } else { round_the_edge(to - from, size, at) }
}

/// The Euclidean length of a vector.
#[inline(always)]
pub(super) fn length(parts: impl AsRef<[f64]>, at: Site) -> Fallible<f64> {
    /// For parts whose squares overflow or vanish.
    #[cold]
    fn scaled(parts: impl AsRef<[f64]>, at: Site) -> Fallible<f64> {
        number(parts.as_ref().iter().copied().fold(0.0, libm::hypot), at)
    }
    let square = parts.as_ref().iter().fold(-0.0, |sum, part| sum + part * part);
    if (f64::MIN_POSITIVE..=f64::MAX).contains(&square) { Ok(square.sqrt()) } else { scaled(parts, at) }
}
