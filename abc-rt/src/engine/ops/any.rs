//! Operations on `any`. Each does what its natively typed twin does.

use super::any_vector::{Operands, as_floats, parts};
use super::{checked as ops, collections};
use crate::Value::{self, Bool, Float, Int, List, Map, Set, Str, Tuple};
use crate::engine::{Fallible, Fault, Site, present};
use crate::{Data, Name};
use std::cmp::Ordering;
use std::ops::DerefMut;

pub use super::any_vector::{ceil, clamp, dist, dist_on_torus, dot, floor, int, norm, offset, pow, round, wrap};

fn arithmetic(
    (left, name, right): (&Value, &str, &Value),
    at: Site,
    ints: fn(i64, i64, Site) -> Fallible<i64>,
    floats: fn(f64, f64) -> f64,
) -> Fallible<Value> {
    if let (Int(a), Int(b)) = (left, right) {
        return ints(*a, *b, at).map(Int);
    }
    if let (Some(a), Some(b)) = (left.rank(), right.rank()) {
        return ops::number(floats(a, b), at).map(Float);
    }
    let operands = match (left, name, right) {
        (Tuple(_), "+" | "-", _) => Operands { name, alike: &[left, right], spread: &[] },
        (Tuple(_), "*" | "/", Int(_) | Float(_)) => Operands { name, alike: &[left], spread: &[right] },
        (Int(_) | Float(_), "*", Tuple(_)) => Operands { name, alike: &[right], spread: &[left] },
        _ => return Err(Operands { name, alike: &[left, right], spread: &[] }.refused(at)),
    };
    operands.by_parts(|a, b, _, at| ints(a, b, at), |a, b, _, at| ops::number(floats(a, b), at), at)
}

pub fn add(mut left: Value, right: &Value, at: Site) -> Fallible<Value> {
    match (&mut left, right) {
        (Str(a), Str(b)) => a.push_str(b),
        (List(a), List(b)) => a.extend_from_slice(b),
        (Set(a), Set(b)) => a.extend(b.iter().cloned()),
        (Map(a), Map(b)) => a.extend(b.clone()),
        (Set(_) | Map(_), _) if right.is_empty_braces() => {}
        (a, Set(_) | Map(_)) if a.is_empty_braces() => return Ok(right.clone()),
        _ => return arithmetic((&left, "+", right), at, ops::add, |a, b| a + b),
    }
    Ok(left)
}

pub fn sub(mut left: Value, right: &Value, at: Site) -> Fallible<Value> {
    match (&mut left, right) {
        (List(list), List(_) | Set(_) | Map(_)) => {
            list.retain(|element| !matches!(contains(right, element, at), Ok(true)));
        }
        (Set(set), List(_) | Set(_) | Map(_)) => elements(right, at)?.for_each(|gone| _ = set.remove(gone)),
        (Map(map), List(_) | Set(_) | Map(_)) => elements(right, at)?.for_each(|gone| _ = map.remove(gone)),
        _ => return arithmetic((&left, "-", right), at, ops::sub, |a, b| a - b),
    }
    Ok(left)
}

pub fn mul(left: Value, right: &Value, at: Site) -> Fallible<Value> {
    arithmetic((&left, "*", right), at, ops::mul, |a, b| a * b)
}

pub fn div(left: Value, right: &Value, at: Site) -> Fallible<Value> {
    arithmetic((&left, "/", right), at, ops::div, |a, b| a / b)
}

pub fn rem(left: Value, right: &Value, at: Site) -> Fallible<Value> {
    arithmetic((&left, "%", right), at, ops::rem, |a, b| a % b)
}

/// What a measure may be.
pub fn measured(value: Value, at: Site) -> Fallible<Value> {
    if matches!(value, Int(_) | Float(_) | Value::Bool(_)) {
        Ok(value)
    } else {
        Err(Fault::wrong_type(at, "a number or a bool", &value))
    }
}

pub fn neg(value: &Value, at: Site) -> Fallible<Value> {
    match *value {
        Int(int) => ops::neg(int, at).map(Int),
        Tuple(_) => {
            let operands = Operands { name: "-", alike: &[value], spread: &[] };
            operands.by_parts(|int, _, _, at| ops::neg(int, at), |float: f64, _, _, _| Ok(-float), at)
        }
        _ => ops::narrow(value, Value::get, "a number", at).map(|float: f64| Float(-float)),
    }
}

pub fn abs(value: &Value, at: Site) -> Fallible<Value> {
    match *value {
        Int(int) => ops::abs(int, at).map(Int),
        _ => ops::narrow(value, Value::get, "a number", at).map(|float: f64| Float(float.abs())),
    }
}

/// The order behind `<`. Names, sets, maps and values of different types have none.
pub fn compare(left: &Value, right: &Value) -> Option<Ordering> {
    match (left, right) {
        (Int(_) | Float(_), Int(_) | Float(_)) | (Bool(_), Bool(_)) | (Str(_), Str(_)) => Some(left.order(right)),
        (Tuple(a), Tuple(b)) if a.len() != b.len() => None,
        (Tuple(a), Tuple(b)) | (List(a), List(b)) => match a.iter().zip(b).find(|(a, b)| a != b) {
            Some((a, b)) => compare(a, b),
            None => Some(a.len().cmp(&b.len())),
        },
        _ => None,
    }
}

/// The value that comes first (`Less`) or last (`Greater`).
pub fn extreme<'a>(mut all: impl Iterator<Item = &'a Value>, wanted: Ordering, at: Site) -> Fallible<Value> {
    let first = all.next().ok_or_else(|| Fault::empty(at))?;
    all.try_fold(first, |best, next| Ok(if order(best, next, at)? == wanted.reverse() { next } else { best })).cloned()
}

/// [`compare`], where having no order is an error.
pub fn order(left: &Value, right: &Value, at: Site) -> Fallible<Ordering> {
    let describe = || format!("wrong type: {} and {} have no order", left.describe(), right.describe());
    compare(left, right).ok_or_else(|| Fault::new(at, describe()))
}

pub fn sorted<L: DerefMut<Target = [Value]>>(list: L, at: Site) -> Fallible<L> {
    let list = collections::sorted(list);
    list.windows(2).try_for_each(|pair| order(&pair[0], &pair[1], at).map(drop))?;
    Ok(list)
}

pub(crate) fn not_a_collection(value: &Value, at: Site) -> Fault {
    Fault::wrong_type(at, "a list, a set or a map", value)
}

/// The elements of a list or a set, or the keys of a map.
pub fn elements<'a>(value: &'a Value, at: Site) -> Fallible<Box<dyn Iterator<Item = &'a Value> + 'a>> {
    match value {
        List(list) => Ok(Box::new(list.iter())),
        Set(set) => Ok(Box::new(set.iter())),
        Map(map) => Ok(Box::new(map.keys())),
        _ => Err(not_a_collection(value, at)),
    }
}

pub fn contains(collection: &Value, element: &Value, at: Site) -> Fallible<bool> {
    match collection {
        Set(set) => Ok(set.contains(element)),
        Map(map) => Ok(map.contains_key(element)),
        _ => Ok(elements(collection, at)?.any(|other| other == element)),
    }
}

pub fn len(value: &Value, at: Site) -> Fallible<i64> {
    let len = match value {
        Str(text) => text.chars().count(),
        List(list) => list.len(),
        Set(set) => set.len(),
        Map(map) => map.len(),
        _ => return Err(Fault::wrong_type(at, "a collection or a str", value)),
    };
    Ok(len as i64)
}

/// The first element tells whether to start from 0 or from a vector of zeros.
fn zero_like(first: Option<&Value>) -> Value {
    if let Some(Tuple(parts)) = first { Tuple(vec![Int(0); parts.len()]) } else { Int(0) }
}

pub fn sum(value: &Value, at: Site) -> Fallible<Value> {
    sum_from(zero_like(elements(value, at)?.next()), value, at)
}

pub fn sum_from(zero: Value, value: &Value, at: Site) -> Fallible<Value> {
    elements(value, at)?.try_fold(zero, |sum, next| add(sum, next, at))
}

pub fn mean(value: &Value, at: Site) -> Fallible<Value> {
    let first = elements(value, at)?.next().ok_or_else(|| Fault::empty(at))?;
    let sum = elements(value, at)?.try_fold(zero_like(Some(first)), |sum, next| match parts(next) {
        Some(_) => add(sum, &as_floats(next), at),
        None => Err(Fault::wrong_type(at, "a number or a vector", next)),
    })?;
    div(sum, &Int(len(value, at)?), at)
}

pub fn last(value: &Value, at: Site) -> Fallible<Value> {
    let last = match value {
        List(list) => list.last(),
        Set(set) => set.last(),
        _ => return Err(Fault::wrong_type(at, "a list or a set", value)),
    };
    last.cloned().ok_or_else(|| Fault::empty(at))
}

pub fn head(value: &Value, at: Site) -> Fallible<Value> {
    let first = match value {
        List(list) => list.first(),
        Set(set) => set.first(),
        _ => return Err(Fault::wrong_type(at, "a list or a set", value)),
    };
    first.cloned().ok_or_else(|| Fault::empty(at))
}

pub fn tail(value: &Value, at: Site) -> Fallible<Value> {
    let rest = match value {
        List(list) => list.get(1..).map(|rest| List(rest.to_vec())),
        Set(set) => collections::tail(set.clone()).map(Set),
        _ => return Err(Fault::wrong_type(at, "a list or a set", value)),
    };
    rest.ok_or_else(|| Fault::empty(at))
}

pub fn part(value: &Value, index: usize, at: Site) -> Fallible<&Value> {
    match value {
        Tuple(parts) if index < parts.len() => Ok(&parts[index]),
        Tuple(_) => Err(Fault::absent(at, &format!("missing index: {} has no part {index}", value.describe()))),
        _ => Err(Fault::wrong_type(at, "a tuple", value)),
    }
}

/// `value`, which a pattern needs to be a tuple of `len` parts.
pub fn unpack(value: &Value, len: usize, at: Site) -> Fallible<&Value> {
    match value {
        Tuple(parts) if parts.len() == len => Ok(value),
        _ => Err(Fault::wrong_type(at, &format!("a tuple of {len}"), value)),
    }
}

pub fn index<'a>(value: &'a Value, key: &Value, at: Site) -> Fallible<&'a Value> {
    match value {
        List(list) => {
            let index = ops::narrow(key, Value::get, "an int", at)?;
            collections::at_index(list, index, at)
        }
        Map(map) => map.get(key).ok_or_else(|| Fault::missing_key(at, key.clone())),
        _ if value.is_empty_braces() => Err(Fault::missing_key(at, key.clone())),
        _ => Err(Fault::wrong_type(at, "a list or a map", value)),
    }
}

/// `value[key]` on the left of `:=`. Only the last key of a target may be new.
pub fn index_mut(value: &mut Value, key: Value, last: bool, at: Site) -> Fallible<&mut Value> {
    if value.is_empty_braces() {
        *value = Map(crate::Map::new());
    }
    match value {
        List(list) => collections::at_index_mut(list, ops::narrow(&key, Value::get, "an int", at)?, at),
        Map(map) => {
            if last {
                map.insert(key.clone(), Int(0));
            }
            map.get_mut(&key).ok_or_else(|| Fault::missing_key(at, key))
        }
        _ => Err(Fault::wrong_type(at, "a list or a map", value)),
    }
}

/// What went wrong in an operation, and whether it was only that something is absent.
pub fn explain(fault: Fault) -> (String, bool) {
    (fault.0.message.clone(), present::<()>(Err(fault)).is_ok())
}

pub fn as_name(value: &Value) -> Option<Name> {
    value.get()
}
