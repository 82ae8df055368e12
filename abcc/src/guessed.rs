//! The warning that a file's encoding was guessed.

use crate::diagnostic::{Code, Diagnostic};
use crate::source::{Source, SourceFile, Span};

/// At the first guessed character whose offset `matters`.
pub fn warning(file: SourceFile<'_>, matters: impl Fn(usize) -> bool) -> Option<Diagnostic> {
    let guess = file.guess?;
    let offset = guess.offsets.iter().map(|offset| file.start + offset).find(|&offset| matters(offset))?;
    let character = file.text[offset..].chars().next()?;
    let message = format!("the file is not UTF-8, and was read as {}", guess.encoding);
    let warning = Diagnostic::new(Code::LegacyEncoding, Span::new(offset, offset + character.len_utf8()), message);
    let help = "save the file as UTF-8, or give its encoding with `--encoding`";
    Some(warning.label(format!("taken to be `{character}`")).help(help))
}

/// A wrong guess may be the cause of an error on its line.
pub fn beside_errors(source: &Source, diagnostics: &[Diagnostic]) -> Vec<Diagnostic> {
    let line = |offset| source.running_line_of(offset).0;
    let errors = diagnostics.iter().filter(|diagnostic| diagnostic.code.is_error());
    let lines: rustc_hash::FxHashSet<_> = errors.map(|error| line(error.span.start)).collect();
    source.files().filter_map(|file| warning(file, |offset| lines.contains(&line(offset as u32)))).collect()
}
