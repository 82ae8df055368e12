//! Tells systems apart, up to the order of parallel parts and the choice of the names that `new` made.

use super::{Interpreter, Pace, State, System, is_made, renamed};
use abc_rt::{Name, Value};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::fmt::{Debug, Write};

/// A term as text, with a blank for each made name.
#[derive(Default)]
struct Shape {
    text: String,
    blanks: Vec<Name>,
}

impl Shape {
    /// `orders` has the places in the order of creation, sorted, or nothing if they make no difference.
    fn of(system: &System<'_>, orders: &[i64]) -> Self {
        let mut shape = Self::default();
        match system {
            System::Component(component) => {
                shape.bindings(component.kind, &component.attributes);
                if let Ok(rank) = orders.binary_search(&component.order) {
                    _ = write!(shape.text, " @{rank}");
                }
                shape.text.extend(component.spawned.then_some('*'));
                shape.unordered(component.threads.iter().map(|thread| {
                    let mut shape = Self::default();
                    shape.bindings(thread.term.span.range(), &thread.variables);
                    if thread.clocks.all().next().is_some() {
                        _ = write!(shape.text, " {:?}", thread.clocks);
                    }
                    shape
                }));
            }
            System::Replicate(body, variables) => shape.bindings(std::ptr::from_ref(*body), variables),
            System::Restrict(name, _) => shape.value(&Value::Name(*name)),
            System::Copy(_) => shape.text.push('!'),
            System::Parallel(_) => {}
        }
        shape.unordered(system.parts().iter().map(|part| Self::of(part, orders)));
        shape
    }

    fn bindings<K: Debug>(&mut self, owner: impl Debug, values: &BTreeMap<K, Value>) {
        _ = write!(self.text, "{owner:?}");
        for (key, value) in values {
            _ = write!(self.text, " {key:?}=");
            self.value(value);
        }
    }

    /// The text keeps `1` and `1.0` apart, which are equal values but divide differently.
    fn value(&mut self, value: &Value) {
        let mut blank = |name: Name| {
            if !is_made(name) {
                return name;
            }
            self.blanks.push(name);
            // Each blank of a value differs, or a set would merge them.
            let spelling = name.as_str().split('#').next().unwrap_or_default();
            Name::new(&format!("{spelling}#{:04}", self.blanks.len()))
        };
        let value = renamed(value, &mut blank);
        _ = write!(self.text, "{value}");
    }

    fn unordered(&mut self, parts: impl Iterator<Item = Self>) {
        let mut parts: Vec<Self> = parts.collect();
        parts.sort_by(|a, b| a.text.cmp(&b.text));
        for part in parts {
            _ = write!(self.text, "[{}]", part.text);
            self.blanks.extend(part.blanks);
        }
    }
}

impl Interpreter<'_> {
    /// States with the same key behave alike.
    pub fn key(&self, State { system, ambient }: &State<'_>) -> String {
        let mut orders = Vec::new();
        if self.queries {
            orders.extend(system.components().iter().map(|component| component.order));
            orders.sort_unstable();
        }
        let Shape { mut text, blanks } = Shape::of(system, &orders);
        if self.program.timed && (self.reads_now || matches!(self.pace, Pace::Timed { until: Some(_) })) {
            _ = write!(text, " at {}", ambient.now);
        }
        if self.draws_constants {
            _ = write!(text, " {:?}", ambient.constants);
        }
        let mut seen = FxHashMap::default();
        let firsts: Vec<usize> = blanks.iter().enumerate().map(|(at, name)| *seen.entry(name).or_insert(at)).collect();
        format!("{text}{firsts:?}")
    }
}
