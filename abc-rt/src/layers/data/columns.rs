//! Matches the names in a file to a kind's fields.

use super::input::Record;
use crate::engine::KindInfo;
use crate::layers::console::suggestion;

pub fn loose(name: &str) -> String {
    name.chars()
        .filter(|c| !c.is_whitespace() && !"_-\u{feff}\u{200b}".contains(*c))
        .flat_map(char::to_lowercase)
        .collect()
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
    let hint = suggestion(name.trim(), kind.fields.iter().map(|field| field.name));
    format!("the {noun} `{}` is ignored, as {} has no such attribute{hint}", name.trim(), kind.name)
}

pub fn require_fields(kind: &KindInfo, record: &Record) -> Result<(), String> {
    match kind.fields.iter().zip(record).find(|(field, value)| field.required && value.is_none()) {
        Some((field, _)) => {
            Err(format!("no value for `{}: {}`, which every {} needs", field.name, field.ty, kind.name))
        }
        None => Ok(()),
    }
}
