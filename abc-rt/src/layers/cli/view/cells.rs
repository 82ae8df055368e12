//! Values as the lines of a column.

use crate::Value;
use std::fmt::Write;

/// In bytes. The rest of a longer value is left out.
const LONGEST: usize = 2000;

/// A place this far from the origin, as on a map, needs all its digits to differ from its neighbours.
const FAR: f64 = 1e5;

#[derive(Clone, Copy)]
pub enum Floats {
    Exact,
    /// To about seven digits, where they stand alone or in a tuple.
    Rounded,
}

/// Adds the value as a literal, with no tab or line break.
pub fn push(column: &mut String, value: &Value, floats: Floats) {
    let start = column.len();
    push_whole(column, value, floats);
    if let Some(end) = (start + LONGEST..column.len()).find(|&end| column.is_char_boundary(end)) {
        column.truncate(end);
        column.push('…');
    }
    if column[start..].contains(['\n', '\t']) {
        let cell = column.split_off(start);
        column.push_str(&cell.replace(['\n', '\t'], " "));
    }
}

fn push_whole(column: &mut String, value: &Value, floats: Floats) {
    match (value, floats) {
        (&Value::Float(float), Floats::Rounded) if (float as f32).is_normal() && float.abs() < FAR => {
            _ = write!(column, "{:?}", float as f32)
        }
        (Value::Tuple(parts), Floats::Rounded) if parts.len() > 1 => {
            for (at, part) in parts.iter().enumerate() {
                column.push_str(if at == 0 { "(" } else { ", " });
                push_whole(column, part, floats);
            }
            column.push(')');
        }
        _ => _ = write!(column, "{value}"),
    }
}

/// Adds the keys that `links` names, each followed by a tab: the elements of a collection, or else the one value.
pub fn push_links(column: &mut String, links: &Value) {
    let mut add = |key: &Value| {
        push(column, key, Floats::Exact);
        column.push('\t');
    };
    match links {
        Value::List(keys) => keys.iter().for_each(add),
        Value::Set(keys) => keys.iter().for_each(add),
        Value::Map(pairs) => pairs.iter().for_each(|(key, _)| add(key)),
        key => add(key),
    }
}
