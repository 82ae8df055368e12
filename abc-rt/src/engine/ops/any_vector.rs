//! The functions on numbers and vectors, for operands of the type `any`.

use super::vector::{self, OnParts};
use super::{checked, numbers};
use crate::Data;
use crate::Value::{self, Bool, Float, Int, Tuple};
use crate::engine::{Fallible, Fault, Site};

/// The parts of a vector, or a number as its one part.
pub(super) fn parts(value: &Value) -> Option<&[Value]> {
    let parts = if let Tuple(parts) = value { parts } else { std::slice::from_ref(value) };
    (!parts.is_empty() && parts.iter().all(|part| matches!(part, Int(_) | Float(_)))).then_some(parts)
}

/// An operation on up to three operands, each a number or a vector.
pub(super) struct Operands<'a> {
    pub name: &'a str,
    /// These must all be numbers, or vectors of one length.
    pub alike: &'a [&'a Value],
    /// These are like them, or numbers that stand for each part.
    pub spread: &'a [&'a Value],
}

impl Operands<'_> {
    pub fn refused(&self, at: Site) -> Fault {
        let all: Vec<_> = self.alike.iter().chain(self.spread).map(|operand| operand.describe()).collect();
        Fault::new(at, format!("wrong type: `{}` cannot take {}", self.name, all.join(" and ")))
    }

    /// A part of the result is an int where those of all operands are.
    pub fn by_parts(&self, ints: impl OnParts<i64>, floats: impl OnParts<f64>, at: Site) -> Fallible<Value> {
        let len = |value: &Value| if let Tuple(parts) = value { Some(parts.len()) } else { None };
        let mut all: [&[Value]; 3] = [&[Int(0)]; 3];
        for (nth, operand) in self.alike.iter().chain(self.spread).enumerate() {
            let fits = len(operand) == len(self.alike[0]) || (nth >= self.alike.len() && len(operand).is_none());
            all[nth] = parts(operand).filter(|_| fits).ok_or_else(|| self.refused(at))?;
        }
        let part = |nth: usize| match all.map(|parts| &parts[nth.min(parts.len() - 1)]) {
            [&Int(a), &Int(b), &Int(c)] => ints(a, b, c, at).map(Int),
            [a, b, c] => floats(float(a), float(b), float(c), at).map(Float),
        };
        match len(self.alike[0]) {
            Some(len) => (0..len).map(part).collect::<Fallible<_>>().map(Tuple),
            None => part(0),
        }
    }

    /// The same with every part taken for a float.
    fn in_floats(&self, floats: impl OnParts<f64>, at: Site) -> Fallible<Vec<f64>> {
        let converted: Vec<Value> = self.alike.iter().map(|operand| as_floats(operand)).collect();
        let alike = &Vec::from_iter(&converted);
        // The operands as they were given make the better message.
        self.by_parts(|_, _, _, _| Ok(0), |_, _, _, _| Ok(0.0), at)?;
        let result = Operands { alike, ..*self }.by_parts(|_, _, _, _| Ok(0), floats, at)?;
        Ok(parts(&result).unwrap_or_default().iter().map(float).collect())
    }
}

fn float(number: &Value) -> f64 {
    number.rank().unwrap_or_default()
}

/// With floats in place of its ints.
pub(super) fn as_floats(value: &Value) -> Value {
    match value {
        Int(int) => Float(*int as f64),
        Tuple(parts) => Tuple(parts.iter().map(as_floats).collect()),
        other => other.clone(),
    }
}

pub fn wrap(point: &Value, size: &Value, at: Site) -> Fallible<Value> {
    let ints = |int, size, _, at| numbers::wrap_int(int, size, at);
    let floats = |float, size, _, at| numbers::wrap_float(float, size, at);
    Operands { name: "wrap", alike: &[point], spread: &[size] }.by_parts(ints, floats, at)
}

pub fn offset(from: &Value, to: &Value, size: &Value, at: Site) -> Fallible<Value> {
    Operands { name: "offset", alike: &[from, to], spread: &[size] }.by_parts(
        numbers::offset_int,
        numbers::offset_float,
        at,
    )
}

pub fn clamp(point: &Value, low: &Value, high: &Value, at: Site) -> Fallible<Value> {
    Operands { name: "clamp", alike: &[point], spread: &[low, high] }.by_parts(numbers::clamp, numbers::clamp, at)
}

pub fn norm(vector: &Value, at: Site) -> Fallible<f64> {
    let operands = Operands { name: "norm", alike: &[vector], spread: &[] };
    numbers::length(operands.in_floats(|part, _, _, _| Ok(part), at)?, at)
}

pub fn dist(from: &Value, to: &Value, at: Site) -> Fallible<f64> {
    let operands = Operands { name: "dist", alike: &[from, to], spread: &[] };
    numbers::length(operands.in_floats(|from: f64, to: f64, _, at| checked::number(to - from, at), at)?, at)
}

pub fn dist_on_torus(from: &Value, to: &Value, size: &Value, at: Site) -> Fallible<f64> {
    let operands = Operands { name: "dist", alike: &[from, to], spread: &[size] };
    numbers::length(operands.in_floats(numbers::offset_float, at)?, at)
}

pub fn dot(left: &Value, right: &Value, at: Site) -> Fallible<Value> {
    let operands = Operands { name: "dot", alike: &[left, right], spread: &[] };
    let floats = |a: f64, b: f64, _, at| checked::number(a * b, at);
    if [left, right].into_iter().filter_map(parts).flatten().any(|part| matches!(part, Float(_))) {
        return vector::sum(operands.in_floats(floats, at)?.into_iter(), at).map(Float);
    }
    let products = operands.by_parts(|a, b, _, at| checked::mul(a, b, at), floats, at)?;
    vector::sum(parts(&products).unwrap_or_default().iter().filter_map(Value::get::<i64>), at).map(Int)
}

pub fn pow(base: &Value, exponent: &Value, at: Site) -> Fallible<Value> {
    let [base_float, exponent_float] = [base, exponent].map(|it| checked::narrow(it, Value::get, "a number", at));
    match (base, exponent) {
        (&Int(base), &Int(exponent)) => numbers::pow_ints(base, exponent, at).map(Int),
        _ => checked::number(numbers::pow(base_float?, exponent_float?), at).map(Float),
    }
}

fn whole(value: &Value, of_float: fn(f64, Site) -> Fallible<i64>, at: Site) -> Fallible<i64> {
    match *value {
        Int(int) => Ok(int),
        _ => of_float(checked::narrow(value, Value::get, "a number", at)?, at),
    }
}

pub fn floor(value: &Value, at: Site) -> Fallible<i64> {
    whole(value, numbers::floor, at)
}

pub fn ceil(value: &Value, at: Site) -> Fallible<i64> {
    whole(value, numbers::ceil, at)
}

pub fn round(value: &Value, at: Site) -> Fallible<i64> {
    whole(value, numbers::round, at)
}

pub fn int(value: &Value, at: Site) -> Fallible<i64> {
    if let Bool(flag) = *value { Ok(flag.into()) } else { whole(value, numbers::truncate, at) }
}
