//! The parser's error type, and how one becomes a diagnostic.

use super::advice::Place;
use super::wanted::{Want, Wanted};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::token::{Spanned, Sym, Token};
use chumsky::DefaultExpected;
use chumsky::error::{Error, LabelError};
use chumsky::util::MaybeRef;

pub type Tokens<'a> = crate::grammar::Tokens<'a, Token<'a>>;

/// Every alternative that fails makes one of these, so it allocates nothing.
#[derive(Clone)]
pub enum Problem {
    /// `wanted` has the bits of a [`Wanted`].
    Unexpected {
        span: Span,
        wanted: u64,
    },
    Known(Box<Diagnostic>),
}

impl From<Diagnostic> for Problem {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Known(Box::new(diagnostic))
    }
}

impl<'a> Error<'a, Tokens<'a>> for Problem {
    fn merge(self, other: Self) -> Self {
        match (self, other) {
            (Self::Unexpected { span, wanted }, Self::Unexpected { wanted: more, .. }) => {
                Self::Unexpected { span, wanted: wanted | more }
            }
            (known @ Self::Known(_), _) | (_, known) => known,
        }
    }
}

impl<'a> LabelError<'a, Tokens<'a>, DefaultExpected<'a, Token<'a>>> for Problem {
    fn expected_found<E>(expected: E, _: Option<MaybeRef<'a, Token<'a>>>, span: Span) -> Self
    where
        E: IntoIterator<Item = DefaultExpected<'a, Token<'a>>>,
    {
        let bit = |expected| match expected {
            DefaultExpected::<Token<'_>>::Token(token) => {
                if let Token::Sym(symbol) = *token {
                    1 << symbol as u32
                } else {
                    0
                }
            }
            DefaultExpected::EndOfInput => Want::End.bit(),
            _ => 0,
        };
        Self::Unexpected { span, wanted: expected.into_iter().map(bit).fold(0, |all, bit| all | bit) }
    }
}

impl<'a> LabelError<'a, Tokens<'a>, Want> for Problem {
    fn expected_found<E: IntoIterator<Item = Want>>(
        expected: E,
        _: Option<MaybeRef<'a, Token<'a>>>,
        span: Span,
    ) -> Self {
        Self::Unexpected { span, wanted: expected.into_iter().fold(0, |all, want| all | want.bit()) }
    }

    fn label_with(&mut self, label: Want) {
        if let Self::Unexpected { wanted, .. } = self {
            *wanted = label.bit();
        }
    }
}

impl Problem {
    pub fn explain(self, tokens: &[Spanned<'_>]) -> Diagnostic {
        let (span, wanted) = match self {
            Self::Known(diagnostic) => return *diagnostic,
            Self::Unexpected { span, wanted } => (span, Wanted(wanted)),
        };
        let at = tokens.partition_point(|(_, token)| token.start < span.start);
        // The parser is not given the `;`, and takes the end of its input to be after it.
        let at = at - usize::from(at == tokens.len() && tokens[at - 1].0.is(Sym::Semicolon));
        let expected = wanted.in_words();
        let (found, span) = match tokens.get(at) {
            Some((token, span)) => (token.to_string(), *span),
            None => ("the end of the item".to_owned(), tokens[tokens.len() - 1].1.after()),
        };
        let error = if expected.is_empty() {
            Diagnostic::new(Code::Syntax, span, format!("unexpected {found}"))
        } else {
            Diagnostic::new(Code::Syntax, span, format!("expected {expected}, found {found}"))
                .label(format!("expected {expected}"))
        };
        Place { tokens, at, wanted }.advise(error)
    }
}
