//! `--sweep`: the points of an experiment, each with a value for every swept param.

use super::decimals;
use crate::Value;
use crate::engine::{Model, Type};
use crate::layers::cli::setup::{pairs, param};
use crate::layers::cli::shell::quoted;
use crate::layers::data::{self, NearNames};
use crate::text::grouped;

const MAX_POINTS: u128 = 100_000;

struct Axis {
    param: usize,
    values: Vec<Value>,
}

/// Without the flag it has one point. The last param changes from one point to the next.
pub struct Sweep {
    model: &'static Model,
    axes: Vec<Axis>,
}

/// A swept param at one point.
pub struct Swept<'a> {
    pub param: usize,
    pub name: &'static str,
    pub ty: Type,
    pub value: &'a Value,
}

impl Sweep {
    /// `set` has the values of `--set`.
    pub fn read(model: &'static Model, given: &[String], set: &[String]) -> Result<Self, String> {
        let (mut sweep, set) = (Self { model, axes: Vec::new() }, pairs(set, "set", "NAME=VALUE")?);
        for (name, text) in pairs(given, "sweep", "NAME=a,b,c` or `--sweep NAME=FROM:TO:STEP")? {
            let param = param(model, name)?;
            if sweep.axes.iter().any(|axis| axis.param == param) {
                return Err(format!("`{name}` is swept twice; give all its values to one `--sweep`"));
            } else if set.iter().any(|(other, _)| *other == name) {
                return Err(format!("`{name}` has both `--set` and `--sweep`"));
            }
            let values = values(text, model.params[param].ty, sweep.points().into());
            let values = values.map_err(|problem| format!("--sweep {name}: {problem}"))?;
            NearNames::of(model).warn(&Vec::from_iter(values.iter().cloned().map(Some)), || "--sweep".to_owned());
            sweep.axes.push(Axis { param, values });
        }
        Ok(sweep)
    }

    pub fn is_empty(&self) -> bool {
        self.axes.is_empty()
    }

    pub fn points(&self) -> u64 {
        self.axes.iter().map(|axis| axis.values.len() as u64).product()
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> + Clone {
        self.axes.iter().map(|axis| self.model.params[axis.param].name)
    }

    pub fn at(&self, point: u64) -> impl Iterator<Item = Swept<'_>> + Clone {
        self.axes.iter().scan(self.points(), move |stride, &Axis { param, ref values }| {
            *stride /= values.len() as u64;
            let (info, value) = (&self.model.params[param], &values[(point / *stride) as usize % values.len()]);
            Some(Swept { param, name: info.name, ty: info.ty, value })
        })
    }

    /// The flags that give a single run this point, each after a space.
    pub fn as_flags(&self, point: u64) -> String {
        self.at(point)
            .map(|Swept { name, value, .. }| format!(" --set {}", quoted(&format!("{name}={value}"))))
            .collect()
    }
}

/// Each will be combined with so many `others`.
fn values(text: &str, ty: Type, others: u128) -> Result<Vec<Value>, String> {
    let (listed, ends) = (split(text, ','), split(text, ':'));
    let is_range = listed.len() == 1 && ends.len() > 1 && ty != Type::Str;
    let (count, texts): (_, Box<dyn Iterator<Item = String>>) = match ends[..] {
        _ if text.trim().is_empty() => return Err("there are no values; write a,b,c or FROM:TO:STEP".to_owned()),
        [from, to, step] if is_range => {
            decimals::range([from, to, step]).map(|(count, all)| (count, Box::new(all) as _))?
        }
        _ if is_range || text.contains("..") && matches!(ty, Type::Int | Type::Float) => {
            return Err(format!("`{text}` is not a range; write FROM:TO:STEP, as in 0:1:0.1"));
        }
        _ => (listed.len() as u128, Box::new(listed.into_iter().map(str::to_owned))),
    };
    let points = count.saturating_mul(others);
    if points > MAX_POINTS {
        let points = u64::try_from(points).map_or_else(|_| format!("{:.1e}", points as f64), grouped);
        return Err(format!("that makes {points} points, and the limit is {}", grouped(MAX_POINTS as u64)));
    }
    texts.map(|text| data::setting(&text, ty)).collect()
}

/// Cuts at each `separator` that is outside all brackets and quotes.
fn split(text: &str, separator: char) -> Vec<&str> {
    let (mut depth, mut is_quoted, mut is_escaped) = (0_usize, false, false);
    let is_cut = |c: char| {
        match c {
            _ if is_escaped => is_escaped = false,
            '\\' if is_quoted => is_escaped = true,
            '"' => is_quoted = !is_quoted,
            '(' | '[' | '{' if !is_quoted => depth += 1,
            ')' | ']' | '}' if !is_quoted => depth = depth.saturating_sub(1),
            _ => return c == separator && depth == 0 && !is_quoted,
        }
        false
    };
    text.split(is_cut).map(str::trim).collect()
}
