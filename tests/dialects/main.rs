//! Tests of the printer, and of the notations that `abcc import` reads.

mod abel;
mod bpi;
mod printing;
mod recovery;

use abcc::Compiled;
use abcc::source::Source;

#[track_caller]
fn compiled(name: &str, text: &str) -> Compiled {
    let compiled = abcc::compile(Source::new(name, text), &Default::default());
    assert!(!compiled.has_errors(), "{text}\n{:#?}", compiled.diagnostics);
    compiled
}

#[track_caller]
fn imported(name: &str, text: &str) -> String {
    abcc::print::print(&abcc::notation::parse(&compiled(name, text).source, &mut Vec::new()))
}

/// Asserts that the first error is at `place`, and has `phrase` in its message or its help.
#[track_caller]
fn refused(name: &str, text: &str, place: &str, phrase: &str) {
    let Compiled { source, diagnostics, .. } =
        abcc::with_deep_stack(|| abcc::compile(Source::new(name, text), &Default::default()));
    let error = diagnostics.iter().find(|diagnostic| diagnostic.code.is_error()).expect(text);
    let said = format!("{}; {}", error.message, error.help.as_deref().unwrap_or_default());
    assert!(source.slice(error.span) == place && said.contains(phrase), "{:?}: {said}", source.slice(error.span));
}
