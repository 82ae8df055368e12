//! A file of data, read into memory as text.

use super::input::{Input, Sink};
use super::mismatch::quoted;
use super::{csv, json};
use crate::decode::{Decoded, Encoding, decode};
use crate::engine::KindInfo;
use crate::layers::console::tell;
use crate::text::position;
use std::io::Read;

const MAX_FILE: u64 = 2 << 30;

pub struct File {
    pub path: String,
    pub text: String,
}

impl File {
    /// `-` is standard input.
    pub fn load(path: &str, encoding: Option<&'static Encoding>) -> Result<Self, String> {
        Self::of(path, &bytes_of(path).map_err(|problem| unreadable(path, problem))?, encoding)
    }

    pub(super) fn of(path: &str, bytes: &[u8], encoding: Option<&'static Encoding>) -> Result<Self, String> {
        let Decoded { text, guess } = decode(bytes, encoding).map_err(|problem| unreadable(path, problem))?;
        if let Some((guess, &offset)) = guess.as_ref().and_then(|guess| Some((guess, guess.offsets.first()?))) {
            let (line, column) = position(&text, offset);
            tell(format_args!(
                "warning: {path}:{line}:{column}: the file is not UTF-8; it was read as {}, which gives {} here; \
                 if that is wrong, pass `--encoding`",
                guess.encoding,
                quoted(word_at(&text, offset))
            ));
        }
        Ok(Self { path: path.to_owned(), text: without_fences(text) })
    }

    pub(super) fn input<'a>(&'a self, kind: &'a KindInfo, supplied: &'a [usize]) -> Input<'a> {
        Input { path: &self.path, text: &self.text, kind, supplied, quiet: false }
    }

    /// Its records, which need not have the `supplied` fields.
    pub fn read(&self, kind: &KindInfo, supplied: &[usize], sink: Sink<'_>) -> Result<(), String> {
        let mut any = false;
        read_records(&self.input(kind, supplied), &mut |record| {
            any = true;
            sink(record)
        })?;
        if !any {
            tell(format_args!("warning: {} has no records", self.path));
        }
        Ok(())
    }

    /// After [`Self::read`] has succeeded, so there is nothing more to report.
    #[cfg(feature = "cluster")]
    pub fn read_again(&self, kind: &KindInfo, supplied: &[usize], sink: Sink<'_>) {
        _ = read_records(&Input { quiet: true, ..self.input(kind, supplied) }, sink);
    }
}

fn unreadable(path: &str, problem: String) -> String {
    format!("cannot read {path}: {problem}")
}

/// Text that was copied from a Markdown page. The lines keep their numbers.
fn without_fences(mut text: String) -> String {
    let fenced = text.trim_start().starts_with("```") && text.trim_end().ends_with("\n```");
    if let (true, Some(opening), Some(closing)) = (fenced, text.find("```"), text.rfind("\n```"))
        && opening < closing
    {
        text.truncate(closing);
        text.replace_range(opening..text[opening..].find('\n').map_or(closing, |end| opening + end), "");
    }
    text
}

fn word_at(text: &str, offset: usize) -> &str {
    let is_in_word = |c: char| !c.is_ascii() || c.is_ascii_alphanumeric();
    &text[text[..offset].trim_end_matches(is_in_word).len()
        ..text.len() - text[offset..].trim_start_matches(is_in_word).len()]
}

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

fn bytes_of(path: &str) -> Result<Vec<u8>, String> {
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
    let packer = match bytes[..] {
        [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            return Err("it is a workbook or an archive; save it as CSV".into());
        }
        [0x1F, 0x8B, ..] => "gzip",
        [b'B', b'Z', b'h', _, 0x31, 0x41, 0x59, ..] => "bzip2",
        [0xFD, b'7', b'z', b'X', b'Z', ..] => "xz",
        [0x28, 0xB5, 0x2F, 0xFD, ..] => "zstd",
        _ => return Ok(bytes),
    };
    Err(format!("it is compressed with {packer}; unpack it first"))
}
