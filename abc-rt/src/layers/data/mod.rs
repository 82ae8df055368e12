//! Values from outside the program: `--data` files and `--set`.

mod cell;
mod columns;
mod csv;
mod input;
mod json;
mod literal;
mod untyped;

pub use cell::{needs_apostrophe, reads_back, setting};
pub use input::{Record, Sink};
pub use untyped::Names;

use crate::engine::{KindInfo, Model};
use crate::layers::console::tell;
use crate::text;
use input::Input;
use std::collections::HashSet;
use std::io::Read;

const MAX_FILE: u64 = 2 << 30;

fn read_records(input: &Input<'_>, sink: Sink<'_>) -> Result<(), String> {
    let has_extension = |wanted: &[&str]| wanted.iter().any(|ending| input.path.to_lowercase().ends_with(ending));
    let looks_like_json = input.text.trim_start().starts_with(['[', '{']) && !has_extension(&[".csv", ".tsv"]);
    if input.text.trim().is_empty() {
        Ok(())
    } else if looks_like_json || has_extension(&[".json", ".jsonl", ".ndjson"]) {
        json::read(input, sink)
    } else {
        csv::read(input, sink)
    }
}

pub struct File {
    pub path: String,
    decoded: text::Decoded,
}

impl File {
    pub fn load(path: &str) -> Result<Self, String> {
        let decoded = load(path).map_err(|problem| format!("cannot read {path}: {problem}"))?;
        Ok(Self { path: path.to_owned(), decoded })
    }

    pub fn read(&self, kind: &KindInfo, sink: Sink<'_>) -> Result<(), String> {
        let Self { path, decoded } = self;
        let (input, mut any) = (Input { path, text: &decoded.text, kind, quiet: false }, false);
        if let Some(&offset) = decoded.guessed.first() {
            let character = decoded.text[offset..].chars().next().unwrap_or_default();
            input.warn(
                offset,
                format_args!("the file is not UTF-8; it was read as Windows-1252, which gives `{character}` here"),
            );
        }
        read_records(&input, &mut |record| {
            any = true;
            sink(record)
        })?;
        if !any {
            tell(format_args!("warning: {path} has no records"));
        }
        Ok(())
    }

    /// After [`Self::read`] has succeeded, so there is nothing more to report.
    #[cfg(feature = "cluster")]
    pub fn read_again(&self, kind: &KindInfo, sink: Sink<'_>) {
        _ = read_records(&Input { path: &self.path, text: &self.decoded.text, kind, quiet: true }, sink);
    }
}

/// Any text is a good name, so `Server` for `server` would only make messages vanish.
pub struct NearNames {
    declared: Vec<(&'static str, String)>,
    seen: HashSet<&'static str>,
}

impl NearNames {
    pub fn of(model: &Model) -> Self {
        let names = model.names.iter().copied();
        Self { declared: names.clone().map(|name| (name, columns::loose(name))).collect(), seen: names.collect() }
    }

    /// `place` says where the record is from.
    pub fn warn(&mut self, record: &Record, place: impl Fn() -> String) {
        let Self { declared, seen } = self;
        let mut visit = |name: crate::Name| {
            let loose = seen.insert(name.as_str()).then(|| columns::loose(name.as_str()));
            if let Some((meant, _)) = loose.and_then(|loose| declared.iter().find(|(_, known)| *known == loose)) {
                tell(format_args!("warning: {}: the name `{name}` does not equal the declared `{meant}`", place()));
            }
        };
        record.iter().flatten().filter(|_| !declared.is_empty()).for_each(|value| value.each_name(&mut visit));
    }
}

pub fn load(path: &str) -> Result<text::Decoded, String> {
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
