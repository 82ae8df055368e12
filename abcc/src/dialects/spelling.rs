//! Finds identifiers that our language takes for those of a dialect, and builds small expressions.

use crate::source::Span;
use crate::syntax::ast::{Binary, Compare, Expr, ExprKind, Ident};

/// Whether a use of the word would be read as something else.
pub fn is_reserved(word: &str) -> bool {
    matches!(word, "tt" | "ff" | "true" | "false" | "_")
}

/// `wanted` if it is free, or else the first of `wanted_2`, `wanted_3` and so on that is.
pub fn fresh(wanted: &str, is_taken: impl Fn(&str) -> bool) -> String {
    fresh_after(wanted, 0, is_taken).0
}

/// Like [`fresh`], if the first `tried` spellings are known to be taken. It also gives the new number of those.
pub fn fresh_after(wanted: &str, mut tried: usize, is_taken: impl Fn(&str) -> bool) -> (String, usize) {
    loop {
        tried += 1;
        let spelling = if tried == 1 { wanted.to_owned() } else { format!("{wanted}_{tried}") };
        if !is_reserved(&spelling) && spelling != "if" && !is_taken(&spelling) {
            return (spelling, tried);
        }
    }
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
