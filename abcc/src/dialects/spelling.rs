//! Finds identifiers that our language takes for those of a dialect, and builds small expressions.

use crate::source::Span;
use crate::syntax::ast::{Binary, Compare, Expr, ExprKind, Ident};

/// Whether a use of the word would be read as something else.
pub fn is_reserved(word: &str) -> bool {
    matches!(word, "tt" | "ff" | "true" | "false" | "_")
}

/// `wanted` if it is free, or else the first of `wanted_2`, `wanted_3` and so on that is.
pub fn fresh(wanted: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut spelling = wanted.to_owned();
    for number in 2.. {
        if !is_reserved(&spelling) && spelling != "if" && !is_taken(&spelling) {
            break;
        }
        spelling = format!("{wanted}_{number}");
    }
    spelling
}

pub fn ident(text: impl Into<String>, span: Span) -> Ident {
    Ident { text: text.into(), span }
}

pub fn mention(text: impl Into<String>, span: Span) -> Expr {
    Expr::new(ExprKind::Ident(ident(text, span)), span)
}

pub fn call(function: &str, arguments: Vec<Expr>, span: Span) -> Expr {
    Expr::new(ExprKind::Call(ident(function, span), arguments), span)
}

pub fn binary(operator: Binary, left: Expr, right: Expr, span: Span) -> Expr {
    Expr::new(ExprKind::Binary(operator, left.into(), right.into()), span)
}

pub fn equal(left: Expr, right: Expr, span: Span) -> Expr {
    binary(Binary::Compare(Compare::Eq), left, right, span)
}
