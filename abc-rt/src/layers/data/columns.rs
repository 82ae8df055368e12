//! Matches the names in a file to a kind's fields.

use super::input::{Input, Record};
use super::mismatch::quoted;
use crate::engine::KindInfo;
use crate::layers::console::suggestion;

/// Only so many unknown columns or keys are named.
pub const MAX_WARNINGS: usize = 20;

/// What matters in a name.
pub fn letters(name: &str) -> impl Iterator<Item = char> {
    let matters = |c: &char| !c.is_whitespace() && !matches!(c, '_' | '-' | '\u{feff}' | '\u{200b}');
    name.chars().filter(matters).flat_map(char::to_lowercase)
}

pub fn loose(name: &str) -> String {
    letters(name).collect()
}

/// The field that a header or a key names. Case, padding and word breaks do not matter, unless the
/// kind has fields that differ only so.
pub fn field(kind: &KindInfo, name: &str) -> Result<Option<usize>, String> {
    if let Some(exact) = kind.fields.iter().position(|field| field.name == name.trim()) {
        return Ok(Some(exact));
    }
    let wanted = loose(name);
    let mut close =
        kind.fields.iter().enumerate().filter(|(_, field)| !wanted.is_empty() && loose(field.name) == wanted);
    match (close.next(), close.next()) {
        (Some((_, a)), Some((_, b))) => Err(format!("`{name}` could mean `{}` or `{}`", a.name, b.name)),
        (found, _) => Ok(found.map(|(at, _)| at)),
    }
}

pub fn unknown(kind: &KindInfo, noun: &str, name: &str) -> String {
    let hint = suggestion(&crate::text::shorten(name.trim(), 200), kind.fields.iter().map(|field| field.name));
    format!("the {noun} {} is ignored, as {} has no such attribute{hint}", quoted(name.trim()), kind.name)
}

pub fn more_unknown(input: &Input<'_>, noun: &str) -> String {
    format!("{}: more {noun}s are ignored, as {} has no such attributes", input.path, input.kind.name)
}

pub fn require_fields(input: &Input<'_>, record: &Record) -> Result<(), String> {
    match input.required().find(|&at| record[at].is_none()).map(|at| &input.kind.fields[at]) {
        Some(field) => {
            Err(format!("no value for `{}: {}`, which every {} needs", field.name, field.ty, input.kind.name))
        }
        None => Ok(()),
    }
}
