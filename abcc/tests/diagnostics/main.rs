//! What the compiler says about programs. Nothing here runs rustc.

mod cases;
mod explanations;
mod limits;
mod mutations;

use abcc::diagnostic::Diagnostic;
use abcc::source::Source;

fn check(text: &str) -> Vec<Diagnostic> {
    abcc::with_deep_stack(|| abcc::check(Source::new("model.abc", text)).diagnostics)
}

fn codes(diagnostics: &[Diagnostic]) -> Vec<&'static str> {
    diagnostics.iter().map(|diagnostic| diagnostic.code.id()).collect()
}
