//! Reads a file in whichever notation it is: one of the dialects, or else our own.

use crate::diagnostic::Diagnostic;
use crate::source::{Source, SourceFile, Span};
use crate::syntax::ast::File;
use crate::{dialects, syntax};
use std::borrow::Cow;

/// Returns the items that could be read, whatever the errors. It does not follow `use`.
pub fn parse<'a>(file: impl Into<SourceFile<'a>>, diagnostics: &mut Vec<Diagnostic>) -> File {
    let file = file.into();
    dialects::parse(file, diagnostics).unwrap_or_else(|| syntax::parse(file, diagnostics))
}

/// Tells programs apart, but not by their layout, their comments or where their files are, so that a file and an
/// `abc!` block can be nodes of one run. Cluster logs store it.
pub fn checksum(source: &Source) -> u64 {
    let word = |span: Span| {
        let started = &source.uses[..source.uses.partition_point(|(item, _)| item.start <= span.start)];
        match started.last() {
            Some((item, file)) if item.contains(span) => Cow::from(format!("#{file}")),
            _ => Cow::from(source.slice(span)),
        }
    };
    let of_file = |file| {
        let spans = dialects::words(file).unwrap_or_else(|| syntax::words(file));
        spans.into_iter().map(word).collect::<Vec<_>>().join("\n")
    };
    abc_rt::text::hash_text(&source.files().map(of_file).collect::<Vec<_>>().join("\n\n"))
}
