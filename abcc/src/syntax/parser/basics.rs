//! Pieces that the whole grammar uses.

use super::problem::{Problem, Tokens};
use super::wanted::Want;
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::Inner;
use crate::source::Span;
use crate::syntax::ast::{Binder, Expr, Ident, Type, TypeKind};
use crate::syntax::token::{Sym, Token, normalised};
use chumsky::prelude::*;

pub type Extra = extra::Full<Problem, (), Inner>;
pub type Rule<'a, T> = Boxed<'a, 'a, Tokens<'a>, T, Extra>;

pub trait Parse<'a, T>: Parser<'a, Tokens<'a>, T, Extra> + Clone + 'a {}

impl<'a, T, P: Parser<'a, Tokens<'a>, T, Extra> + Clone + 'a> Parse<'a, T> for P {}

impl chumsky::span::Span for Span {
    type Context = ();
    type Offset = u32;

    fn new((): (), range: std::ops::Range<u32>) -> Self {
        // An empty match between two tokens comes with its ends exchanged.
        Self { start: range.start, end: range.end.max(range.start) }
    }

    fn context(&self) {}

    fn start(&self) -> u32 {
        self.start
    }

    fn end(&self) -> u32 {
        self.end
    }
}

/// A symbol that the grammar needs; a message names it.
pub fn need<'a>(symbol: Sym) -> impl Parse<'a, ()> {
    just(Token::Sym(symbol)).ignored()
}

/// A symbol that may come next; a message does not name it.
pub fn sym<'a>(symbol: Sym) -> impl Parse<'a, ()> {
    select! { Token::Sym(found) if found == symbol => () }
}

pub fn word<'a>(wanted: &'static str) -> impl Parse<'a, ()> {
    select! { Token::Word(found) if found == wanted => () }
}

pub fn word_in<'a>() -> impl Parse<'a, ()> {
    select! { Token::Word("in") => (), Token::Sym(Sym::In) => () }.labelled(Want::In)
}

/// Accepts `wrong` in place of `right`, with an error that says so.
pub fn need_not<'a>(right: Sym, wrong: Sym, message: &'static str) -> Rule<'a, ()> {
    let mistaken = sym(wrong).validate(move |(), extra, errors| {
        errors.emit(Diagnostic::new(Code::Habit, extra.span(), message).replace_with(right.text()).into());
    });
    need(right).or(mistaken).boxed()
}

/// Rust compares identifiers in this form, and editors save an accent in either.
pub fn any_word<'a>() -> impl Parse<'a, Ident> {
    select! { Token::Word(word) = extra => Ident { text: normalised(word), span: extra.span() } }
}

pub fn ident<'a>() -> impl Parse<'a, Ident> {
    any_word().labelled(Want::Name)
}

pub fn commas<'a, T: 'a>(element: impl Parse<'a, T>) -> Rule<'a, Vec<T>> {
    element.separated_by(need(Sym::Comma)).allow_trailing().collect().boxed()
}

/// `inner` between brackets. After an error in there it goes on from the closing bracket, with
/// `fallback`. `open` is a plain bracket, which also stands for its special roles.
pub fn enclosed<'a, T: 'a>(open: Sym, inner: impl Parse<'a, T>, fallback: fn(Span) -> T) -> Rule<'a, T> {
    let close = Token::Sym(open).closer();
    let opener = any().filter(move |token: &Token<'_>| token.closer() == close).ignored();
    // Failing as a whole would forget the errors that were recovered from inside.
    let closed = need(close.unwrap_or(open)).to(true).recover_with(via_parser(past_closer().to(false)));
    let read = opener.ignore_then(inner).then(closed);
    let read = read.map_with(move |(inner, closed), extra| if closed { inner } else { fallback(extra.span()) });
    read.recover_with(via_parser(opener.then(past_closer()).map_with(move |_, extra| fallback(extra.span())))).boxed()
}

/// Skips what is left of the current brackets, and the closing one.
pub fn past_closer<'a>() -> impl Parse<'a, ()> {
    custom(|input| {
        let mut depth = 1;
        while let Some(token) = (depth > 0).then(|| input.next()).flatten() {
            depth += i32::from(Token::closer(token).is_some()) - i32::from(token.is_closer());
        }
        Ok(())
    })
}

/// A list between brackets that the grammar needs.
pub fn list<'a, T: 'a>(open: Sym, element: impl Parse<'a, T>) -> Rule<'a, Vec<T>> {
    let close = Token::Sym(open).closer();
    let opener = need(open).or(any().filter(move |token: &Token<'_>| token.closer() == close).ignored());
    opener.rewind().ignore_then(enclosed(open, commas(element), |_| Vec::new())).boxed()
}

pub fn type_<'a>() -> Rule<'a, Type> {
    recursive(|type_| {
        let close = need(Sym::Greater).or(sym(Sym::GreaterThen));
        let arguments = commas(type_.clone()).delimited_by(sym(Sym::Less), close);
        let named = ident()
            .then(arguments.or_not())
            .map(|(name, arguments)| TypeKind::Named(name, arguments.unwrap_or_default()));
        let tuple = commas(type_).delimited_by(sym(Sym::Paren), need(Sym::CloseParen)).map(TypeKind::Tuple);
        named.or(tuple).map_with(|kind, extra| Type::new(kind, extra.span())).labelled(Want::Type)
    })
    .boxed()
}

pub fn annotation<'a>() -> Rule<'a, Option<Type>> {
    sym(Sym::Colon).ignore_then(type_()).or_not().boxed()
}

pub fn binder<'a>() -> impl Parse<'a, Binder> {
    ident().then(annotation()).map(|(name, ty)| Binder { name, ty })
}

/// The braces after a kind, in a system or a `spawn`.
pub fn given<'a>(expr: Rule<'a, Expr>) -> Rule<'a, Vec<(Ident, Expr)>> {
    let equals = need_not(Sym::Eq, Sym::Colon, "an instance gives an attribute its value with `=`");
    list(Sym::Brace, ident().then_ignore(equals).then(expr))
}
