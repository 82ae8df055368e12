//! The parser's error type, and how one becomes a diagnostic.

use super::advice::Place;
use super::basics::Tokens;
use crate::diagnostic::{Code, Diagnostic, joined};
use crate::source::Span;
use crate::syntax::token::{Spanned, Sym, Token};
use chumsky::DefaultExpected;
use chumsky::error::{Error, LabelError};
use chumsky::util::MaybeRef;

/// What the grammar asks for, other than a symbol. Operators and other optional continuations are
/// never asked for, which keeps the list in a message short.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Want {
    Item,
    Name,
    Type,
    Expr,
    Process,
    System,
    Predicate,
    Update,
    Mode,
    In,
    Else,
    End,
}

const WANTS: [(Want, &str); 12] = [
    (Want::Item, "an item"),
    (Want::Name, "a name"),
    (Want::Type, "a type"),
    (Want::Expr, "an expression"),
    (Want::Process, "a process"),
    (Want::System, "a component or a system"),
    (Want::Predicate, "`tt`, `ff` or a predicate in parentheses"),
    (Want::Update, "an update such as `[a := 1]`"),
    (Want::Mode, "`always`, `finally`, `possibly` or `eventually`"),
    (Want::In, "`in`"),
    (Want::Else, "`else`"),
    (Want::End, "`;`"),
];

impl Want {
    fn bit(self) -> u64 {
        1 << (Sym::ALL.len() + self as usize)
    }
}

/// A bit for each [`Sym`], then for each [`Want`].
#[derive(Clone, Copy)]
pub struct Wanted(u64);

impl Wanted {
    pub fn has(self, want: Want) -> bool {
        self.0 & want.bit() != 0
    }

    pub fn has_symbol(self, symbol: Sym) -> bool {
        self.0 >> symbol as u32 & 1 == 1
    }
}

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
        let symbols = Sym::ALL.iter().filter(|&&symbol| wanted.has_symbol(symbol));
        let others = WANTS.iter().filter(|(want, _)| wanted.has(*want)).map(|(_, text)| (*text).to_owned());
        let expected =
            joined(&others.chain(symbols.map(|&symbol| Token::Sym(symbol).to_string())).collect::<Vec<_>>(), "or");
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
