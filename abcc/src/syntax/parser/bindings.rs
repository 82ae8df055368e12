//! Patterns, and the forms that bind them.

use super::basics::{Rule, annotation, commas, enclosed, ident, need_not, sym, word, word_in};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{Clauses, Expr, Let, Pattern, PatternKind};
use crate::syntax::token::{Sym, Token};
use chumsky::prelude::*;

fn pattern<'a>() -> Rule<'a, Pattern> {
    recursive(|pattern| {
        let parts = pattern.clone().then(sym(Sym::Comma).ignore_then(commas(pattern)).or_not());
        let parts = parts.map(|(first, rest): (Pattern, _)| match rest {
            Some(rest) => PatternKind::Tuple([first].into_iter().chain(rest).collect()),
            None => first.kind,
        });
        let tuple = enclosed(Sym::Paren, parts, |_| PatternKind::Tuple(Vec::new()));
        ident().map(PatternKind::Word).or(tuple).map_with(|kind, extra| Pattern::new(kind, extra.span()))
    })
    .boxed()
}

/// What follows `let`.
pub fn binding<'a>(expr: Rule<'a, Expr>) -> Rule<'a, Let> {
    let is_word = select! { Token::Word(_) => () };
    let mutable =
        word("mut").map_with(|(), extra| extra.span()).then(is_word.map_with(|(), extra| extra.span()).rewind());
    let mutable = mutable.validate(|(word, name): (Span, Span), _, errors| {
        let error = Diagnostic::new(Code::Habit, word, "a variable never changes");
        errors.emit(error.fix("remove `mut`; a later `let` can use the name again", word.until(name), "").into());
    });
    let equals = need_not(Sym::Eq, Sym::Assign, "a `let` is written with `=`; `:=` updates an attribute");
    group((mutable.or_not(), pattern(), annotation(), equals, expr))
        .map(|(_, pattern, ty, (), value)| Let { pattern, ty, value })
        .boxed()
}

/// What follows the element of a comprehension.
pub fn clauses<'a>(expr: Rule<'a, Expr>) -> Rule<'a, Clauses> {
    let each = word("for").ignore_then(pattern()).then_ignore(word_in()).then(expr.clone());
    let mistaken = select! { Token::Keyword("if") => () }.validate(|(), extra, errors| {
        let error = Diagnostic::new(Code::Habit, extra.span(), "a comprehension's condition follows `where`");
        errors.emit(error.replace_with("where").into());
    });
    let condition = word("where").or(mistaken).ignore_then(expr).or_not();
    let loops = each.repeated().at_least(1).collect();
    loops.then(condition).map(|(loops, condition)| Clauses { loops, condition }).boxed()
}
