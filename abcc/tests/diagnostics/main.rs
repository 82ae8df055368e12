//! What the compiler says about programs. Nothing here runs rustc.

mod cases;
mod explanations;
mod limits;
mod mutations;

use abcc::diagnostic::Diagnostic;
use abcc::ir::{Expr, Op, Term};
use abcc::source::Source;
use abcc::types::Type;

fn check(text: &str) -> Vec<Diagnostic> {
    abcc::with_deep_stack(|| abcc::check(Source::new("model.abc", text)).diagnostics)
}

fn codes(diagnostics: &[Diagnostic]) -> Vec<&'static str> {
    diagnostics.iter().map(|diagnostic| diagnostic.code.id()).collect()
}

#[test]
fn a_conversion_does_not_depend_on_the_type_inferred_for_its_destination() {
    let text = r#"process P(p) = (p)@ff; component A { a = 1 } : P([a, 2.0]) | P(["s"]);"#;
    let converts = abcc::with_deep_stack(|| {
        let bodies = abcc::check(Source::new("model.abc", text)).typing.bodies;
        let mut parts = bodies.values().flat_map(Term::walk).flat_map(Term::exprs).flat_map(Expr::walk);
        parts.any(|part| part.op == Op::Coerce && part.ty == Type::Float)
    });
    assert!(converts);
}

#[test]
fn a_colour_code_from_a_terminal_is_named() {
    let found = check("\x1b[1;32mconst _a = 1;");
    assert!(matches!(&found[..], [only] if only.message.contains("colour code")), "{found:?}");
}
