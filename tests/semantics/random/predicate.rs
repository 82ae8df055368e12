//! Random predicates, mostly in the forms that the planner has indexes for.

use super::expr::Sort::{self, *};
use super::values::{CELL, PLACE};
use super::{Generator, Scope};

impl Generator {
    /// A condition that compares what is in `keys` with what is in `others`.
    pub fn test(&mut self, keys: &Scope, others: &Scope, depth: u32) -> String {
        let form = if depth == 0 { 99 } else { self.below(100) };
        let mut part = || self.test(keys, others, depth - 1);
        match form {
            0..20 => format!("({} && {})", part(), part()),
            20..45 => format!("({} || {})", part(), part()),
            45..55 => format!("!({})", part()),
            55..59 => {
                let quantifier = self.pick(&["forall", "exists"]);
                self.quantified(quantifier, &keys.with(others), 0)
            }
            59..65 => self.comparison(others, others, 0),
            65..72 => self.comparison(&keys.with(others), &keys.with(others), depth - 1),
            _ => self.comparison(keys, others, depth.min(1)),
        }
    }

    fn key(&mut self, keys: &Scope, fits: impl Fn(Sort) -> bool) -> Option<(String, Sort)> {
        let usable = keys.known.iter().filter(|known| fits(known.sort) && (keys.in_predicate || !known.optional));
        let (text, sort) = self.rng.choice(usable.collect::<Vec<_>>()).map(|known| (known.text.clone(), known.sort))?;
        Some(match self.below(12) {
            0 if sort == Int => (format!("{text} % 2"), sort),
            1 => (self.expr(sort, keys, 1), sort),
            _ => (text, sort),
        })
    }

    fn comparison(&mut self, keys: &Scope, others: &Scope, depth: u32) -> String {
        let Some((key, sort)) = self.key(keys, |_| true) else { return self.pick(&["tt", "tt", "tt", "ff"]).into() };
        let depth = if self.chance(25) { depth } else { 0 };
        let like = match sort {
            Int | Float if self.chance(25) => self.pick(&[Int, Float]),
            _ if self.chance(2) => Any,
            _ => sort,
        };
        let (value, form) = (self.expr(like, others, depth), self.below(12));
        match (sort, form) {
            (Bool, 0..6) => key,
            (PLACE | CELL, 0..9) => {
                let radius = self.key(keys, |sort| matches!(sort, Int | Float)).filter(|_| self.chance(25));
                self.nearness(&key, radius.map(|(radius, _)| radius), others)
            }
            (Int | Float, 0..3) => self.bounds(&key, others),
            (Int | Float, 3) => match self.key(keys, |sort| matches!(sort, Int | Float)) {
                Some((second, _)) if self.chance(50) => format!("({key} <= {value} && {value} <= {second} + 1)"),
                Some((second, _)) if self.chance(30) => format!("({key} <= {value} && {second} >= {value})"),
                Some((second, _)) => format!("({} && {})", self.bounds(&key, others), self.bounds(&second, others)),
                None => self.bounds(&key, others),
            },
            (List(&element) | Set(&element) | Map(&element, _), 0..8) => {
                format!("{} in {key}", self.expr(element, others, depth))
            }
            (Int | Float | Name | Str | Any | Pair(..), 4..6) => {
                let whole = if like == Any { List(&Any) } else { self.pick(&[Set(like.part()), List(like.part())]) };
                format!("{key} in {}", self.expr(whole, others, depth))
            }
            _ => {
                let operators: &[_] = match form {
                    6..9 if sort.is_ordered() || sort == Any => &["<", "<=", ">", ">="],
                    9 => &["!="],
                    _ => &["=", "=", "=", "==", "!="],
                };
                let (left, right) = if self.chance(70) { (key, value) } else { (value, key) };
                format!("{left} {} {right}", self.pick(operators))
            }
        }
    }

    /// Limits on a number from both sides.
    fn bounds(&mut self, key: &str, others: &Scope) -> String {
        let (sort, below) = (self.pick(&[Int, Int, Float]), self.pick(&["<", "<="]));
        let (centre, radius) = (self.expr(sort, others, 0), self.expr(sort, others, 0));
        match self.below(5) {
            0 => format!("abs({key} - {centre}) {below} {radius}"),
            1 => format!("abs({centre} - {key}) {below} 1.5"),
            2 if sort == Int => format!("{key} in {centre} - 1..{radius} + 2"),
            _ => format!("({centre} - 1 {below} {key} && {key} {below} {radius} + 1)"),
        }
    }
}
