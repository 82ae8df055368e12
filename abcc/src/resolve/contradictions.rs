//! Comparisons that cannot hold, whatever the types and the state.

use super::Resolver;
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{Compare, Expr, Literal, Op};
use rustc_hash::FxHashMap;
use std::mem::discriminant;

/// Literals of different types are left to inference, which knows that `1 = 1.0`.
fn differ(a: &Literal, b: &Literal) -> bool {
    discriminant(a) == discriminant(b) && a != b && !matches!(a, Literal::Float(_))
}

fn is_steady(expr: &Expr) -> bool {
    !expr.has(|op| op.is_draw() || matches!(op, Op::Call(_) | Op::Error))
}

impl Resolver<'_> {
    pub(super) fn warn_of_contradiction(&mut self, expr: &Expr) {
        let warning = match (&expr.op, &expr.args[..]) {
            (Op::Compare(compare), [left, right]) => comparison(*compare, left, right, expr),
            (Op::And, parts) => conjunction(parts),
            _ => None,
        };
        self.diagnostics.extend(warning);
    }
}

fn never(expr: &Expr, reason: &str) -> Diagnostic {
    Diagnostic::new(Code::ImpossibleComparison, expr.span, format!("this comparison can never hold: {reason}"))
}

fn comparison(compare: Compare, left: &Expr, right: &Expr, whole: &Expr) -> Option<Diagnostic> {
    match (compare, &left.op, &right.op) {
        (Compare::Eq, Op::Literal(a @ Literal::Name(_)), Op::Literal(b)) if differ(a, b) => {
            Some(never(whole, "these are two different names").help(
                "a declared name wins over an attribute of the same spelling, and `this.a` is always an attribute",
            ))
        }
        (Compare::Eq, Op::Literal(a), Op::Literal(b)) if differ(a, b) => Some(never(whole, "these constants differ")),
        (Compare::Ne | Compare::Lt | Compare::Gt, ..) if left == right && is_steady(left) => {
            let warning = never(whole, "its two sides are the same");
            Some(match left.op {
                Op::Other(_) => {
                    warning.fix("both are the receiver's; the sender's has `this.`", right.span.before(), "this.")
                }
                _ => warning,
            })
        }
        _ => None,
    }
}

/// `x = 1 && x = 2`.
fn conjunction(parts: &[Expr]) -> Option<Diagnostic> {
    let mut required = FxHashMap::default();
    for part in parts.iter().filter(|part| part.op == Op::Compare(Compare::Eq)) {
        let ([subject, Expr { op: Op::Literal(value), .. }] | [Expr { op: Op::Literal(value), .. }, subject]) =
            &part.args[..]
        else {
            continue;
        };
        let (first, span) = *required.entry(subject).or_insert((value, part.span));
        if differ(first, value) && is_steady(subject) {
            let warning = never(part, "an earlier one asks for another value");
            return Some(warning.related(span, "this must hold too").help("to accept either, join them with `||`"));
        }
    }
    None
}
