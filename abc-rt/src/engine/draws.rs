//! The built-in functions that draw. Those with finitely many results obey a [`Script`].

use super::ops::{Sequence, any, number};
use super::{Core, Fallible, Fault, Script, Site};
use crate::Value;
use std::ops::DerefMut;

impl Core {
    pub fn rand_int(&mut self, low: i64, high: i64, at: Site) -> Fallible<i64> {
        if low >= high {
            return Err(Fault::new(at, format!("rand_int({low}, {high}) draws from an empty range")));
        }
        Ok(self.uniform(low, high.abs_diff(low)))
    }

    /// One of the `count` ints from `low` on.
    #[inline]
    fn uniform(&mut self, low: i64, count: u64) -> i64 {
        let drawn = low.wrapping_add_unsigned(self.rng.below(count));
        self.schedule.script.as_deref_mut().map_or(drawn, |script| dictated(script, low, count, drawn))
    }
}

/// What the script has in place of `drawn`, which is one of the `count` ints from `low` on.
#[cold]
fn dictated(script: &mut Script, low: i64, count: u64, drawn: i64) -> i64 {
    match script {
        Script::Given { draws, .. } => {
            draws.pop_front().filter(|given| (given.wrapping_sub(low) as u64) < count).unwrap_or(drawn)
        }
        Script::Every(odometer) => {
            let next = low.wrapping_add_unsigned(odometer.pick(count));
            odometer.draws.push(next);
            next
        }
    }
}

/// It takes one number from the seed whatever `probability` is, so runs that differ only in that stay in step.
#[inline(always)]
pub fn chance(probability: f64, core: &mut Core) -> bool {
    let drawn = core.rng.rand() < probability;
    match core.schedule.script.as_deref_mut() {
        Some(script) if 0.0 < probability && probability < 1.0 => dictated(script, 0, 2, drawn.into()) == 1,
        _ => drawn,
    }
}

#[inline]
pub fn pick<S: Sequence + ?Sized>(all: &S, core: &mut Core, at: Site) -> Fallible<S::Element> {
    let picked = Some(all.size()).filter(|&size| size > 0).and_then(|size| all.nth(core.uniform(0, size) as u64));
    picked.ok_or_else(|| Fault::empty(at))
}

pub fn pick_any(all: &Value, core: &mut Core, at: Site) -> Fallible<Value> {
    match all {
        Value::List(list) => pick(list, core, at),
        Value::Set(set) => pick(set, core, at),
        Value::Map(map) => pick(map, core, at),
        _ => Err(any::not_a_collection(all, at)),
    }
}

pub fn shuffled<T, L: DerefMut<Target = [T]>>(mut list: L, core: &mut Core) -> L {
    let elements = &mut *list;
    for last in 1..elements.len() {
        elements.swap(last, core.uniform(0, last as u64 + 1) as usize);
    }
    list
}

/// In an untimed system floats are drawn only for delays, whose lengths do not count. Always drawing this one keeps
/// them from telling states apart.
const TYPICAL: f64 = 0.625;

#[inline(always)]
pub fn rand(core: &mut Core) -> f64 {
    if core.is_untimed { TYPICAL } else { core.rng.rand() }
}

pub fn rand_normal(mean: f64, sd: f64, core: &mut Core, at: Site) -> Fallible<f64> {
    if sd < 0.0 {
        return Err(Fault::new(at, format!("rand_normal({mean:?}, {sd:?}) has a negative standard deviation")));
    }
    number(mean + sd * if core.is_untimed { TYPICAL } else { core.rng.normal() }, at)
}

/// At a rate of 0 the wait is infinite.
pub fn rand_exp(rate: f64, core: &mut Core, at: Site) -> Fallible<f64> {
    if rate < 0.0 {
        return Err(Fault::new(at, format!("rand_exp({rate:?}) has a negative rate")));
    }
    let wait = if core.is_untimed { TYPICAL } else { core.rng.exponential() };
    if rate == 0.0 { Ok(f64::INFINITY) } else { number(wait / rate, at) }
}
