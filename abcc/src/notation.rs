//! Reads a source in whichever notation it is: one of the dialects, or else our own.

use crate::diagnostic::Diagnostic;
use crate::source::Source;
use crate::syntax::ast::File;
use crate::{dialects, syntax};

/// Returns the items that could be read, whatever the errors.
pub fn parse(source: &Source, diagnostics: &mut Vec<Diagnostic>) -> File {
    dialects::parse(source, diagnostics).unwrap_or_else(|| syntax::parse(source, diagnostics))
}

/// Tells programs apart, but not by their layout or comments, so that a file and an `abc!` block can be
/// nodes of one run. Cluster logs store it.
pub fn checksum(source: &Source) -> u64 {
    let words = dialects::words(source).unwrap_or_else(|| syntax::words(source));
    abc_rt::text::hash_text(&words.join("\n"))
}
