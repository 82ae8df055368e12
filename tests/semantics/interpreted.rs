//! What the interpreter gives, as text to hold against the driver's.

use crate::shown;
use abcc::Compiled;
use abcc::ir::Program;
use abcc::reference::{Component, Error, System};

pub fn state(program: &Program, system: &System<'_>) -> String {
    let describe = |component: &Component<'_>| {
        let attributes = component.attributes.iter().map(|(&id, value)| (&*program.attributes[id].name, value.clone()));
        (&*program.kinds[component.kind].head.name, attributes.collect())
    };
    shown::state(system.components().into_iter().map(describe).collect())
}

pub fn error(compiled: &Compiled, error: Error) -> String {
    format!("{} in `{}`", error.message, &compiled.source.text[error.span.range()])
}

/// That of `states` which starts most like `state`.
pub fn nearest<'a>(state: &str, states: impl IntoIterator<Item = &'a String>) -> &'a str {
    let alike = |other: &&String| other.bytes().zip(state.bytes()).take_while(|(a, b)| a == b).count();
    states.into_iter().max_by_key(alike).map_or("none", |nearest| nearest)
}
