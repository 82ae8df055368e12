//! Reads the measures. One that fails, as a share of nobody does, has no value, so that it costs no other result.

use crate::Value;
use crate::engine::{Model, Running};
use crate::layers::console::tell;
use std::collections::BTreeMap;

/// By measure, its first run-time error.
#[derive(Default)]
pub struct Mishaps(BTreeMap<usize, String>);

impl Mishaps {
    pub fn read(&mut self, system: &dyn Running) -> impl Iterator<Item = Option<Value>> {
        (0..system.core().model.measures.len()).map(move |at| {
            system.measure(at as u32).unwrap_or_else(|error| {
                self.0.entry(at).or_insert_with(|| format!("{error:#}"));
                None
            })
        })
    }

    pub fn add(&mut self, later: Self) {
        later.0.into_iter().for_each(|(at, error)| _ = self.0.entry(at).or_insert(error));
    }

    pub fn tell(&self, model: &Model) {
        for (&at, error) in &self.0 {
            tell(format_args!("warning: the measure `{}` has no value where it fails: {error}", model.measures[at]));
        }
    }
}
