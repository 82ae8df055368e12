//! Checked operations on natively typed values.

use super::{Fallible, Fault, Site, memory};
use crate::{Data, Value};

#[cold]
#[inline(never)]
fn failed(left: i64, operator: char, right: i64, at: Site) -> Fault {
    let cause = if right == 0 { "division by zero" } else { "integer overflow" };
    Fault::new(at, format!("{cause}: {left} {operator} {right}"))
}

macro_rules! checked {
    ($($name:ident $method:ident $operator:literal),+) => {$(
        #[inline(always)]
        pub fn $name(left: i64, right: i64, at: Site) -> Fallible<i64> {
            match left.$method(right) {
                Some(result) => Ok(result),
                None => Err(failed(left, $operator, right, at)),
            }
        }
    )+};
}

checked!(add checked_add '+', sub checked_sub '-', mul checked_mul '*');
checked!(div checked_div '/', rem checked_rem '%');

#[inline]
pub fn neg(int: i64, at: Site) -> Fallible<i64> {
    sub(0, int, at)
}

#[inline]
pub fn abs(int: i64, at: Site) -> Fallible<i64> {
    if int < 0 { neg(int, at) } else { Ok(int) }
}

/// Refuses a NaN.
#[inline(always)]
pub fn number(float: f64, at: Site) -> Fallible<f64> {
    #[cold]
    fn not_a_number(at: Site) -> Fault {
        Fault::new(at, "the result is not a number (NaN)".into())
    }
    if float.is_nan() { Err(not_a_number(at)) } else { Ok(float) }
}

pub fn floor(float: f64, at: Site) -> Fallible<i64> {
    let whole = float.floor();
    if (i64::MIN as f64..i64::MAX as f64).contains(&whole) {
        return Ok(whole as i64);
    }
    Err(Fault::new(at, format!("integer overflow: floor({float:?}) does not fit in an int")))
}

// The platform's own versions differ in the last bit from one machine to another.
pub use libm::{atan2, cos, sin};

pub fn sum_ints<'a>(mut ints: impl Iterator<Item = &'a i64>, at: Site) -> Fallible<i64> {
    ints.try_fold(0, |sum, &int| add(sum, int, at))
}

pub fn sum_floats<'a>(floats: impl Iterator<Item = &'a f64>, at: Site) -> Fallible<f64> {
    number(floats.fold(0.0, |sum, float| sum + float), at)
}

/// The lesser of two values, or the first of two equal ones.
#[inline]
pub fn min<T: Data>(left: T, right: T) -> T {
    if right.order(&left).is_lt() { right } else { left }
}

#[inline]
pub fn max<T: Data>(left: T, right: T) -> T {
    if right.order(&left).is_gt() { right } else { left }
}

pub fn least<'a, T: Data>(all: impl Iterator<Item = &'a T>) -> Option<&'a T> {
    all.reduce(|best, next| if next.order(best).is_lt() { next } else { best })
}

pub fn greatest<'a, T: Data>(all: impl Iterator<Item = &'a T>) -> Option<&'a T> {
    all.reduce(|best, next| if next.order(best).is_gt() { next } else { best })
}

#[inline]
pub fn element<T>(list: &[T], index: i64) -> Option<&T> {
    list.get(usize::try_from(index).ok()?)
}

#[inline]
pub fn element_mut<T>(list: &mut [T], index: i64, at: Site) -> Fallible<&mut T> {
    let len = list.len();
    let found = usize::try_from(index).ok().and_then(|index| list.get_mut(index));
    found.ok_or_else(|| Fault::missing_index(at, index, len))
}

pub fn list_tail<T>(mut list: Vec<T>) -> Option<Vec<T>> {
    list.first()?;
    list.remove(0);
    Some(list)
}

pub fn set_tail<T: Data>(mut set: crate::Set<T>) -> Option<crate::Set<T>> {
    set.remove(&set.first()?.clone());
    Some(set)
}

/// How many ints are in `low..high`.
pub fn range_len(low: i64, high: i64) -> u64 {
    if high > low { high.abs_diff(low) } else { 0 }
}

/// `low..high` as a value.
pub fn range(low: i64, high: i64, at: Site) -> Fallible<Vec<i64>> {
    if !memory::has_room(range_len(low, high).saturating_mul(8)) {
        return Err(Fault::new(at, format!("the range {low}..{high} does not fit in memory")));
    }
    Ok((low..high).collect())
}

/// An `any` where a `T` is needed.
#[inline]
pub fn narrow<T>(value: &Value, convert: impl FnOnce(&Value) -> Option<T>, expected: &str, at: Site) -> Fallible<T> {
    convert(value).ok_or_else(|| Fault::wrong_type(at, expected, value))
}
