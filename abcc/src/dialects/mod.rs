//! Other notations, each read into the same syntax tree as our own, with spans into the user's file.

mod abel;
#[cfg(feature = "cli")]
mod bpi;
mod grammar;
mod recovery;
mod spelling;
mod tokens;

use crate::diagnostic::Diagnostic;
use crate::source::{SourceFile, Span};
use crate::syntax::ast::File;

#[cfg(feature = "cli")]
fn is_bpi(source: SourceFile<'_>) -> bool {
    std::path::Path::new(source.name).extension().is_some_and(|extension| extension.eq_ignore_ascii_case("bpi"))
}

/// Where each token is, or `None` if the source is in our own language.
pub fn words(source: SourceFile<'_>) -> Option<Vec<Span>> {
    let lexicon = abel::recognises(source.own_text()).then_some(abel::LEXICON);
    #[cfg(feature = "cli")]
    let lexicon = is_bpi(source).then_some(bpi::LEXICON).or(lexicon);
    Some(lexicon?.tokens(source.text, source.start).map(|(_, span)| span).collect())
}

/// `None` if the source is in our own language.
pub fn parse(source: SourceFile<'_>, diagnostics: &mut Vec<Diagnostic>) -> Option<File> {
    #[cfg(feature = "cli")]
    if is_bpi(source) {
        return Some(bpi::parse(source, diagnostics).unwrap_or_default());
    }
    abel::recognises(source.own_text()).then(|| abel::parse(source, diagnostics).unwrap_or_default())
}
