//! Values from outside the program: `--data` files and `--set`.

mod cell;
mod columns;
mod csv;
mod json;
mod literal;
mod untyped;

pub use cell::{needs_apostrophe, reads_back, setting};

use super::tell;
use crate::engine::{KindInfo, Model};
use crate::{Value, text};
use std::collections::HashSet;
use std::io::Read;

/// By field; `None` leaves a field to its default.
pub type Record = Vec<Option<Value>>;

const MAX_FILE: u64 = 2 << 30;

/// The file being read.
struct Input<'a> {
    path: &'a str,
    text: &'a str,
    kind: &'a KindInfo,
}

impl Input<'_> {
    /// A message about the text at a byte offset.
    fn at(&self, offset: usize, message: impl std::fmt::Display) -> String {
        let (line, column) = text::position(self.text, offset);
        format!("{}:{line}:{column}: {message}", self.path)
    }

    fn warn(&self, offset: usize, message: impl std::fmt::Display) {
        tell(format_args!("warning: {}", self.at(offset, message)));
    }
}

pub fn read(path: &str, kind: &KindInfo) -> Result<Vec<Record>, String> {
    let decoded = load(path).map_err(|problem| format!("cannot read {path}: {problem}"))?;
    let input = Input { path, text: &decoded.text, kind };
    if let Some(&offset) = decoded.guessed.first() {
        let character = decoded.text[offset..].chars().next().unwrap_or_default();
        input.warn(
            offset,
            format_args!("the file is not UTF-8; it was read as Windows-1252, which gives `{character}` here"),
        );
    }
    let has_extension = |wanted: &[&str]| wanted.iter().any(|extension| path.to_lowercase().ends_with(extension));
    let looks_like_json = input.text.trim_start().starts_with(['[', '{']) && !has_extension(&[".csv", ".tsv"]);
    let records = if input.text.trim().is_empty() {
        Vec::new()
    } else if looks_like_json || has_extension(&[".json", ".jsonl", ".ndjson"]) {
        json::read(&input)?
    } else {
        csv::read(&input)?
    };
    if records.is_empty() {
        tell(format_args!("warning: {path} has no records"));
    }
    Ok(records)
}

/// Any text is a good name, so `Server` for `server` would only make messages vanish. `place` says where a
/// record is from, by its index.
pub fn warn_of_near_names(model: &Model, records: &[Record], place: impl Fn(usize) -> String) {
    let declared: Vec<_> = model.names.iter().map(|&name| (name, columns::loose(name))).collect();
    let mut seen: HashSet<&str> = model.names.iter().copied().collect();
    for (at, record) in records.iter().enumerate().filter(|_| !declared.is_empty()) {
        let mut visit = |name: crate::Name| {
            let loose = seen.insert(name.as_str()).then(|| columns::loose(name.as_str()));
            if let Some((meant, _)) = loose.and_then(|loose| declared.iter().find(|(_, known)| *known == loose)) {
                tell(format_args!("warning: {}: the name `{name}` does not equal the declared `{meant}`", place(at)));
            }
        };
        record.iter().flatten().for_each(|value| value.each_name(&mut visit));
    }
}

pub(super) fn load(path: &str) -> Result<text::Decoded, String> {
    let file: Box<dyn Read> = match path {
        "-" => Box::new(std::io::stdin()),
        _ => Box::new(std::fs::File::open(path).map_err(|error| error.to_string())?),
    };
    let mut bytes = Vec::new();
    if std::fs::metadata(path).is_ok_and(|file| file.len() > MAX_FILE)
        || file.take(MAX_FILE + 1).read_to_end(&mut bytes).map_err(|error| error.to_string())? as u64 > MAX_FILE
    {
        return Err("it is larger than the limit of 2 GiB".to_owned());
    }
    match bytes[..] {
        [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            Err("it is a workbook or an archive; save it as CSV".into())
        }
        [0x1F, 0x8B, ..] => Err("it is compressed with gzip; unpack it first".to_owned()),
        _ => text::decode(&bytes).map_err(str::to_owned),
    }
}
