//! The warning that a file's encoding was guessed.

use crate::diagnostic::{Code, Diagnostic};
use crate::source::{Source, Span};

/// At the first guessed character whose offset `matters`.
pub fn warning(source: &Source, matters: impl Fn(usize) -> bool) -> Option<Diagnostic> {
    let guess = source.guess.as_ref()?;
    let offset = guess.offsets.iter().copied().find(|&offset| matters(offset))?;
    let character = source.text[offset..].chars().next()?;
    let message = format!("the file is not UTF-8, and was read as {}", guess.encoding);
    let warning = Diagnostic::new(Code::LegacyEncoding, Span::new(offset, offset + character.len_utf8()), message);
    let help = "save the file as UTF-8, or give its encoding with `--encoding`";
    Some(warning.label(format!("taken to be `{character}`")).help(help))
}

/// A wrong guess may be the cause of an error on its line.
pub fn beside_errors(source: &Source, diagnostics: &[Diagnostic]) -> Option<Diagnostic> {
    source.guess.as_ref()?;
    let errors = diagnostics.iter().filter(|diagnostic| diagnostic.code.is_error());
    let lines: rustc_hash::FxHashSet<_> = errors.map(|error| source.line_of(error.span.start).0).collect();
    warning(source, |offset| lines.contains(&source.line_of(offset as u32).0))
}
