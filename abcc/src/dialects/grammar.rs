//! Pieces that the dialects' grammars share.

use super::tokens::{Spanned, Token};
use crate::diagnostic::{self, Code, Diagnostic};
use crate::grammar::{Inner, input, outermost};
use crate::source::Span;
use chumsky::error::RichPattern;
use chumsky::prelude::*;

pub type Tokens<'a> = crate::grammar::Tokens<'a, Token<'a>>;
pub type Rule<'a, T> = Boxed<'a, 'a, Tokens<'a>, T, extra::Full<Rich<'a, Token<'a>, Span>, (), Inner>>;

/// A symbol that the grammar needs; a message names it.
pub fn need<'a>(symbol: &'static str) -> Rule<'a, ()> {
    just(Token::Sym(symbol)).ignored().boxed()
}

/// One of these words or symbols, which a message does not name.
pub fn maybe<'a>(texts: &'static [&'static str]) -> Rule<'a, ()> {
    select! { Token::Word(text) | Token::Sym(text) if texts.contains(&text) => () }.boxed()
}

/// A list in brackets. A message names the opening one only if `open` does.
pub fn listed<'a, T: 'a>(open: Rule<'a, ()>, element: Rule<'a, T>, close: &'static str) -> Rule<'a, Vec<T>> {
    element.separated_by(need(",")).allow_trailing().collect().delimited_by(open, need(close)).boxed()
}

/// One part, or the `join` of several.
pub fn joined<'a, T: 'a>(part: Rule<'a, T>, operator: Rule<'a, ()>, join: fn(Vec<T>, Span) -> T) -> Rule<'a, T> {
    let parts = part.separated_by(operator).at_least(1).collect::<Vec<_>>();
    parts
        .map_with(move |mut parts, extra| if parts.len() == 1 { parts.remove(0) } else { join(parts, extra.span()) })
        .boxed()
}

/// Reads all of `tokens`, or says what is wrong at the furthest point that any reading reaches.
pub fn read<'a, T>(rule: &Rule<'a, T>, tokens: &'a [Spanned<'a>]) -> Result<T, Box<Diagnostic>> {
    let end = tokens.last().map_or(Span::default(), |(_, span)| span.after());
    outermost(rule.clone()).parse(input(tokens, end)).into_result().map_err(|errors| {
        let error = &errors[errors.len() - 1];
        let found = tokens.get(tokens.partition_point(|(_, span)| span.start < error.span().start));
        let named = |pattern: &RichPattern<'_, Token<'_>>| match pattern {
            RichPattern::Token(token) => Some(token.to_string()),
            RichPattern::Label(label) => Some(label.to_string()),
            _ => None,
        };
        unexpected(found, end, error.expected().filter_map(named).collect()).into()
    })
}

fn unexpected(found: Option<&Spanned<'_>>, end: Span, mut expected: Vec<String>) -> Diagnostic {
    let (found, span) =
        found.map_or(("the end of the file".to_owned(), end), |(token, span)| (token.to_string(), *span));
    expected.sort();
    expected.dedup();
    match diagnostic::joined(&expected, "or") {
        expected if expected.is_empty() => Diagnostic::new(Code::Syntax, span, format!("unexpected {found}")),
        expected => Diagnostic::new(Code::Syntax, span, format!("expected {expected}, found {found}"))
            .label(format!("expected {expected}")),
    }
}
