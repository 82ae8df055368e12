//! `abcc import`.

use abcc::source::Source;

/// A source that has no errors, in our own language.
pub fn translated(source: &Source) -> Result<String, String> {
    let text = abcc::print::print(&abcc::notation::parse(source, &mut Vec::new()));
    // A translation is longer than its source, and so may pass a limit that the source kept to.
    let (printed, mut diagnostics) = (Source::new("", text), Vec::new());
    abcc::syntax::parse(&printed, &mut diagnostics);
    match diagnostics.iter().find(|diagnostic| diagnostic.code.is_error()) {
        Some(error) => Err(format!("cannot import {}: in its translation, {}", source.name, error.message)),
        None => Ok(printed.text),
    }
}
