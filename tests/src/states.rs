use serde_json::Value;
use std::collections::BTreeSet;

/// Every component's attributes as JSON, in no order, and without the serial numbers of names.
pub type State = Vec<String>;

fn without_serials(value: &Value) -> Value {
    match value {
        Value::String(text) => text.split_once('#').map_or(text.as_str(), |(name, _)| name).into(),
        Value::Array(parts) => parts.iter().map(without_serials).collect(),
        Value::Object(fields) => fields.iter().map(|(name, value)| (name.clone(), without_serials(value))).collect(),
        other => other.clone(),
    }
}

fn state<'a>(components: impl Iterator<Item = &'a Value>) -> State {
    let mut state: State = components.map(|attributes| without_serials(attributes).to_string()).collect();
    state.sort();
    state
}

/// The final state in a line of `--format json`.
pub fn state_of(run: &Value) -> State {
    state(run["components"].as_array().unwrap().iter().map(|component| &component["attributes"]))
}

/// The final states that a conformance case lists.
pub fn listed_states(case: &str) -> BTreeSet<State> {
    let listed = std::fs::read_to_string(crate::root().join(format!("tests/conformance/{case}.outcomes"))).unwrap();
    listed.lines().map(|line| state(serde_json::from_str::<Vec<Value>>(line).unwrap().iter())).collect()
}

/// A value as `--format json` writes it.
pub fn to_json(value: &abc_rt::Value) -> Value {
    use abc_rt::Value::*;
    match value {
        Int(int) => (*int).into(),
        Float(float) => (*float).into(),
        Bool(flag) => (*flag).into(),
        Str(text) => text.as_str().into(),
        Tuple(parts) | List(parts) => parts.iter().map(to_json).collect(),
        Set(set) => set.iter().map(to_json).collect(),
        Map(map) => map.iter().map(|(key, value)| Value::from([to_json(key), to_json(value)])).collect(),
        other => other.to_string().into(),
    }
}
