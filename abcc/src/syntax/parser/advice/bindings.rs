//! Help with `let`, blocks, patterns and comprehensions.

use super::Place;
use crate::diagnostic::Diagnostic;
use crate::syntax::parser::wanted::Want;
use crate::syntax::token::{Sym, Token};

const LET: &str = "a `let` stands in an update, `[let x = e] P`, or in the block of an expression, `{ let x = e; … }`";
const ONE_VARIABLE: &str = "this takes one variable, not a pattern; the parts of `p` are `p.0` and `p.1`";
const COMPREHENSION: &str =
    "a comprehension is written `[e for x in s for y in t where c]`, with one `where` at the end";

impl Place<'_> {
    pub(super) fn for_binding(&self, error: Diagnostic) -> Diagnostic {
        use {Sym::*, Token::Keyword, Token::Sym as S, Token::Word};
        let (wanted, (previous, previous_span), (found, span)) = (self.wanted, self.near(-1), self.near(0));
        let in_list = wanted.has_symbol(CloseSquare) || wanted.has_symbol(CloseBrace);
        match (previous, found) {
            (Word("let"), Word(_)) | (_, Keyword("let")) => error.help(LET),
            (_, S(Comma)) if wanted.has_symbol(Semicolon) => error.replace_with(";"),
            _ if wanted.has_symbol(Semicolon) => error.fix("a block's `let` ends with `;`", self.gap(), ";"),
            (S(Semicolon), S(CloseBrace)) if wanted.has(Want::Expr) => error.help("a block ends with its value"),
            (_, S(Semicolon)) if self.near(1).0.is(CloseBrace) && wanted.has_symbol(CloseBrace) => {
                error.fix("remove the `;`", span, "")
            }
            (_, S(Semicolon)) if wanted.has_symbol(CloseBrace) && !wanted.has_symbol(Comma) && self.is_in("fn") => {
                error.help("a block holds `let`s and then one value; a variable never changes")
            }
            (Word("return"), _) if wanted.has_symbol(CloseBrace) => {
                error.fix("remove `return`: a block's value is its last expression", previous_span.until(span), "")
            }
            (Word("for"), S(Paren)) if self.is_in("system") && !in_list => error.help(ONE_VARIABLE),
            (_, S(Brace)) if self.follows_quantified_pattern() => error.help(ONE_VARIABLE),
            (_, S(Comma)) if wanted.has(Want::In) => error.help("in a comprehension, a pattern is written `(a, b)`"),
            (Word("for" | "while"), _) if in_list && !wanted.has(Want::Name) => {
                error.help("there are no loops; write a comprehension, as in `sum([e for x in s])`, or recurse")
            }
            (_, Word("where" | "for")) if wanted.has_symbol(Brace) && self.is_in("system") => error.help(
                "a system's `for` has one list, which can be a comprehension: `for p in [… for … where …] { … }`",
            ),
            (Word("count" | "forall" | "exists"), Word(_)) => {
                error.help("a quantifier is written `count x in s { condition }`")
            }
            (Word(fold @ ("sum" | "mean" | "min" | "max")), Word(_)) if self.near(1).0 == Word("in") => {
                error.help(format!("`{fold}` takes a comprehension, as in `{fold}([e for x in s])`"))
            }
            (_, Word("where")) if wanted.has_symbol(Brace) => {
                error.help("a quantifier has its whole condition in braces, as in `count x in s { a && b }`")
            }
            (_, Word("for" | "where")) if in_list => error.help(COMPREHENSION),
            (_, Word("for")) if wanted.has_symbol(CloseParen) => {
                error.help("a comprehension has brackets of its own, as in `sum([e for x in s])`")
            }
            _ => error,
        }
    }

    /// Whether `count (a, b) in s`, say, comes before, which reads as a call.
    fn follows_quantified_pattern(&self) -> bool {
        let is_quantifier = |token| matches!(token, Token::Word("forall" | "exists" | "count"));
        let since_brace = self.tokens[..self.at].rsplit(|(token, _)| token.is(Sym::Brace)).next().unwrap_or_default();
        since_brace.windows(2).any(|pair| is_quantifier(pair[0].0) && pair[1].0.is(Sym::Paren))
            && since_brace.windows(2).any(|pair| pair[0].0.is(Sym::CloseParen) && pair[1].0 == Token::Word("in"))
    }
}
