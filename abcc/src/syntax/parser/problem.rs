//! The parser's error type, and how one becomes a diagnostic.

use super::basics::Tokens;
use crate::diagnostic::{Code, Diagnostic, joined};
use crate::source::Span;
use crate::syntax::layout::ITEM_KEYWORDS;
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

/// Every alternative that fails makes one of these, so it allocates nothing.
#[derive(Clone)]
pub enum Problem {
    /// `wanted` has a bit for each [`Sym`], then for each [`Want`].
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
            Self::Unexpected { span, wanted } => (span, wanted),
        };
        let at = tokens.partition_point(|(_, token)| token.start < span.start);
        let symbols = Sym::ALL.iter().filter(|&&symbol| wanted >> symbol as u32 & 1 == 1);
        let others = WANTS.iter().filter(|(want, _)| wanted & want.bit() != 0).map(|(_, text)| (*text).to_owned());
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
        advise(error, wanted, &tokens[..at], tokens.get(at).map(|(token, _)| *token))
    }
}

/// Adds help for the mistakes that people make most.
fn advise(error: Diagnostic, wanted: u64, before: &[Spanned<'_>], found: Option<Token<'_>>) -> Diagnostic {
    use Sym::*;
    let wants = |want: Want| wanted & want.bit() != 0;
    let wants_symbol = |symbol: Sym| wanted >> symbol as u32 & 1 == 1;
    let (previous, gap) = before.last().map_or((Token::Broken, error.span), |(token, span)| (*token, span.after()));
    let starts_operand = found.is_some_and(|token| token.is_word_or_literal() || token.is(Paren));
    match found {
        Some(Token::Word("pub")) if wants(Want::Item) => error.help("remove `pub`: every item is public"),
        Some(Token::Word("let" | "var" | "static")) if wants(Want::Item) => error.replace_with("const"),
        Some(Token::Word("proc" | "def")) if wants(Want::Item) => error.replace_with("process"),
        Some(Token::Word(word)) if wants(Want::Item) => error
            .did_you_mean(word, ITEM_KEYWORDS)
            .or_help("an item starts with a keyword, such as `process`, `component`, `system` or `names`"),
        Some(Token::Word(word)) if wants(Want::Mode) => {
            error.did_you_mean(word, ["always", "finally", "possibly", "eventually"])
        }
        Some(Token::Keyword("if")) if wants(Want::Process) => {
            error.help("a process branches with guards and choice: `<c> P + <!c> Q`")
        }
        _ if wants(Want::Process) && previous.is(CloseSquare) => error.help(
            "an update belongs to an action: write `action with [a := e]`, or `[a := e] ()@ff` for a step of its own",
        ),
        _ if wants(Want::Predicate) => error.help("write the predicate in parentheses, as in `(x)@(id = 1)`"),
        _ if wants(Want::Else) => error.help("an `if` is an expression, so it needs an `else`"),
        Some(Token::Sym(Assign)) if !wants_symbol(Eq) => {
            error.help("`:=` updates an attribute inside `[…]`; `=` compares")
        }
        Some(Token::Sym(Bar)) if wants_symbol(CloseParen) || wants(Want::End) => {
            error.help("`|` joins threads; `||` joins components, and means \"or\" in a predicate")
        }
        Some(Token::Sym(OrOr)) if wants(Want::End) || wants_symbol(CloseParen) => {
            error.help("`||` joins components; threads are joined by `|`")
        }
        Some(Token::Sym(Semicolon)) if wants_symbol(Comma) => error.replace_with(","),
        Some(Token::Sym(Dot)) if wants(Want::End) || wants_symbol(CloseParen) => {
            error.help("only an action can come before `.`; there is no sequencing of processes")
        }
        Some(Token::Sym(Brace)) if wants_symbol(Eq) => error.help("the body follows `=` and ends with `;`"),
        _ if wants_symbol(CloseGuard) => error.help("a guard is written `<condition> process`"),
        _ if wants_symbol(Comma) && starts_operand => {
            error.fix("if this starts another element, add `,` before it", gap, ",")
        }
        _ => error,
    }
}
