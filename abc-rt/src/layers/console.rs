//! What the data readers and the command line say to a person.

use crate::text::shorten;
use std::io::{self, Write};

/// Writes a line to standard error. Unlike `eprintln!`, it survives a closed pipe.
pub fn tell(line: impl std::fmt::Display) {
    _ = writeln!(io::stderr(), "{line}");
}

/// "; did you mean `x`?", or the choices if none is close.
pub fn suggestion<'a>(wrong: &str, choices: impl Iterator<Item = &'a str> + Clone) -> String {
    let distance = |choice: &str| strsim::damerau_levenshtein(&wrong.to_lowercase(), &choice.to_lowercase());
    let close = choices.clone().filter(|choice| distance(choice) <= wrong.chars().count().div_ceil(3));
    if let Some(best) = close.min_by_key(|choice| distance(choice)) {
        return format!("; did you mean `{best}`?");
    }
    let all: Vec<_> = choices.map(|choice| format!("`{choice}`")).collect();
    match all.len() {
        0 => "; there is none".to_owned(),
        _ => format!("; the choices are {}", shorten(&all.join(", "), 200)),
    }
}
