//! Keeps the chumsky grammars cheap to compile.

use crate::source::Span;
use chumsky::error::Error;
use chumsky::input::IterInput;
use chumsky::prelude::*;
use std::iter::Copied;
use std::slice::Iter;

/// With chumsky's `MappedInput`, rustc would work out a function's type again at each combinator.
pub type Tokens<'a, T> = IterInput<Copied<Iter<'a, (T, Span)>>, Span>;

pub fn input<T: Copy>(tokens: &[(T, Span)], end: Span) -> Tokens<'_, T> {
    IterInput::new(tokens.iter().copied(), end)
}

/// The context of every rule. It has no `Default`, so that rustc does not compile `parse`, `check` and
/// their variants into the vtable of each boxed rule.
#[derive(Clone)]
pub struct Inner;

/// A rule that can be run.
pub fn outermost<'a, I: Input<'a>, T, E: Error<'a, I> + 'a>(
    rule: impl Parser<'a, I, T, extra::Full<E, (), Inner>>,
) -> impl Parser<'a, I, T, extra::Err<E>> {
    rule.with_ctx(Inner)
}
