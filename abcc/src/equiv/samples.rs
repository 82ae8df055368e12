//! Values that stand for all the others.

use crate::types::Type;
use abc_rt::{Data, Name, Value};
use rustc_hash::FxHashSet;

/// Values in the order in which they were added. `1` and `1.0` are two.
#[derive(Clone, Default)]
pub struct Samples(pub Vec<Value>, FxHashSet<String>);

/// A name that no program can spell. The environment makes these, and bound outputs become them.
pub fn outside_name(number: usize) -> Name {
    Name::new(&format!("ν{number}"))
}

pub fn outside_number(name: Name) -> Option<usize> {
    name.as_str().strip_prefix('ν')?.parse().ok()
}

impl Samples {
    pub fn add(&mut self, value: Value) {
        if self.1.insert(value.to_string()) {
            self.0.push(value);
        }
    }

    /// With everything inside it.
    pub fn add_whole(&mut self, value: &Value) {
        self.add(value.clone());
        match value {
            Value::Tuple(parts) | Value::List(parts) => parts.iter().for_each(|part| self.add_whole(part)),
            Value::Set(set) => set.iter().for_each(|part| self.add_whole(part)),
            Value::Map(map) => map.keys().chain(map.values()).for_each(|part| self.add_whole(part)),
            _ => {}
        }
    }

    /// Adds a value in each gap that the order leaves between these: an int, if there is one, and a fraction.
    pub fn add_neighbours(&mut self) {
        let mut numbers: Vec<f64> = self.0.iter().filter_map(Data::rank).collect();
        numbers.sort_by(f64::total_cmp);
        numbers.dedup();
        for value in self.0.clone() {
            let near = |whole: i64| [whole.saturating_sub(1), whole, whole.saturating_add(1)].map(Value::Int).to_vec();
            let neighbours = match value {
                Value::Int(int) => near(int),
                Value::Float(float) => near(float.floor() as i64),
                Value::Bool(flag) => vec![Value::Bool(!flag)],
                Value::Str(text) => vec![Value::from(""), Value::from(format!("{text}a")), Value::from(text + "\0")],
                _ => Vec::new(),
            };
            neighbours.into_iter().for_each(|neighbour| self.add(neighbour));
        }
        let fractions = numbers
            .iter()
            .enumerate()
            .map(|(at, &number)| number + numbers.get(at + 1).map_or(0.5, |next| ((next - number) / 2.0).min(0.5)));
        for fraction in fractions.chain(numbers.first().map(|least| least - 0.5)).filter(|float| !float.is_nan()) {
            self.add(Value::Float(fraction));
        }
    }

    /// Adds a few values of a type.
    pub fn add_typical(&mut self, ty: &Type) {
        typical(ty).into_iter().for_each(|value| self.add(value));
    }
}

/// Two values that differ.
fn typical(ty: &Type) -> [Value; 2] {
    let second = |ty| typical(ty)[1].clone();
    match ty {
        Type::Float => [0.5.into(), 1.5.into()],
        Type::Bool => [false.into(), true.into()],
        Type::Name => [Name::new("ν").into(), Name::new("ν'").into()],
        Type::Str => ["".into(), "text".into()],
        Type::Tuple(parts) => [0, 1].map(|first| {
            Value::Tuple(parts.iter().zip(first..).map(|(part, at)| typical(part)[at % 2].clone()).collect())
        }),
        Type::List(element) => [Value::List(Vec::new()), Value::List(typical(element).to_vec())],
        Type::Set(element) => [Value::Set(abc_rt::Set::new()), Value::Set(typical(element).into())],
        Type::Map(key, value) => [Value::Map(abc_rt::Map::new()), Value::Map([(second(key), second(value))].into())],
        _ => [0.into(), 1.into()],
    }
}

/// Every way to take one of each, after the longest lists are cut so that there are at most `limit`
/// ways. Also tells whether none was cut.
pub fn combinations<T: Clone>(mut choices: Vec<Vec<T>>, limit: usize) -> (Vec<Vec<T>>, bool) {
    let mut whole = true;
    while choices.iter().map(Vec::len).fold(1, usize::saturating_mul) > limit {
        choices.iter_mut().max_by_key(|choices| choices.len()).and_then(Vec::pop);
        whole = false;
    }
    let extend = |ways: Vec<Vec<T>>, choices: &Vec<T>| {
        let longer = |way: &Vec<T>| {
            choices.iter().map(|next| [&way[..], std::slice::from_ref(next)].concat()).collect::<Vec<_>>()
        };
        ways.iter().flat_map(longer).collect()
    };
    (choices.iter().fold(vec![Vec::new()], extend), whole)
}

/// The subsets of `all`, the greatest first, or if there are too many those with all, all but one,
/// or one. Also tells whether they are all there.
pub fn subsets<T: Clone>(all: &[T]) -> (Vec<Vec<T>>, bool) {
    const MAX_ELEMENTS: usize = 6;
    let those =
        |keep: &dyn Fn(usize) -> bool| (0..all.len()).filter(|&at| keep(at)).map(|at| all[at].clone()).collect();
    if all.len() <= MAX_ELEMENTS {
        return ((0..1_usize << all.len()).rev().map(|mask| those(&|at| mask >> at & 1 == 1)).collect(), true);
    }
    let some = (0..all.len()).flat_map(|one| [those(&|at| at == one), those(&|at| at != one)]);
    ([all.to_vec()].into_iter().chain(some).collect(), false)
}
