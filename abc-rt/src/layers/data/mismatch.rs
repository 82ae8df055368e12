//! How a value of the wrong type is reported.

use crate::engine::Type;
use crate::text::shorten;

pub fn mismatch(expected: Type, found: &str) -> String {
    format!("expected {expected}, found {found}")
}

pub fn quoted(text: &str) -> String {
    format!("`{}`", shorten(text, 60).replace('\n', "\\n").replace(char::is_control, "�"))
}
