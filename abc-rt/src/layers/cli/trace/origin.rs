//! The flags and draws that a trace needs to start its run again.

use crate::engine::Indexing;
use crate::layers::cli::setup::Written;
use serde_json::{Value, json};

/// How a run began: the `run` key on the first line of its trace.
#[derive(Clone, Default)]
pub struct Origin {
    pub written: Written,
    /// It decides the order in which receivers draw.
    pub indexing: Indexing,
    /// What was drawn while the system was built, where the seed does not say.
    pub draws: Vec<i64>,
    /// It comes from an untimed search, so its lines say which clocks fall due.
    pub untimed: bool,
    /// For a counterexample: its property, and after how many steps it was where it ends.
    pub violates: Option<String>,
    pub returns_to: Option<usize>,
}

impl Origin {
    pub fn to_json(&self) -> String {
        let Written { system, set, data, edges, directed, encoding } = &self.written;
        let mut object = json!({
            "system": system, "set": set, "data": data, "edges": edges, "directed": directed.then_some(true),
            "encoding": encoding, "indexes": self.indexing.name(), "draws": self.draws,
            "untimed": self.untimed.then_some(true), "violates": self.violates, "returns_to": self.returns_to,
        });
        object
            .as_object_mut()
            .into_iter()
            .for_each(|keys| keys.retain(|_, value| !value.is_null() && *value != json!([])));
        object.to_string()
    }

    pub(super) fn from_json(run: &Value) -> Option<Self> {
        let text = |value: &Value| value.as_str().map(str::to_owned);
        Some(Self {
            written: Written {
                system: text(&run["system"]),
                set: list(&run["set"], text)?,
                data: list(&run["data"], text)?,
                edges: list(&run["edges"], text)?,
                directed: run["directed"] == true,
                encoding: text(&run["encoding"]),
            },
            indexing: Indexing::named(run["indexes"].as_str()),
            draws: list(&run["draws"], Value::as_i64)?,
            untimed: run["untimed"] == true,
            violates: text(&run["violates"]),
            returns_to: run["returns_to"].as_u64().map(|step| step as usize),
        })
    }
}

/// A missing list is empty.
pub(super) fn list<T>(value: &Value, element: impl Fn(&Value) -> Option<T>) -> Option<Vec<T>> {
    if value.is_null() { Some(Vec::new()) } else { value.as_array()?.iter().map(element).collect() }
}
