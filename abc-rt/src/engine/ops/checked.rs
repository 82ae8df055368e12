//! Checked operations on natively typed numbers.

use crate::engine::{Fallible, Fault, Site};
use crate::values::Fit;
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

/// The lesser of two values, or the first of two equal ones.
#[inline]
pub fn min<T: Data>(left: T, right: T) -> T {
    if right.order(&left).is_lt() { right } else { left }
}

#[inline]
pub fn max<T: Data>(left: T, right: T) -> T {
    if right.order(&left).is_gt() { right } else { left }
}

/// An `any` where a `T` is needed.
#[inline]
pub fn narrow<T>(value: &Value, convert: impl FnOnce(&Value) -> Option<T>, expected: &str, at: Site) -> Fallible<T> {
    convert(value).ok_or_else(|| Fault::wrong_type(at, expected, value))
}

/// An attribute that may be unset, where its value is needed.
#[inline]
pub fn is_set<T>(attribute: Option<T>, name: &str, at: Site) -> Fallible<T> {
    attribute.ok_or_else(|| Fault::unset(at, name))
}

/// A param or a field that was given from outside, and has been checked against the model.
pub fn supplied<T: Data>(value: &Option<Value>) -> Option<T> {
    T::from_value(value.as_ref()?, Fit::Exact)
}

/// The language's `str`: the value as a literal, but a string as it is.
pub fn text_of(value: Value) -> String {
    if let Value::Str(text) = value { text } else { value.to_string() }
}
