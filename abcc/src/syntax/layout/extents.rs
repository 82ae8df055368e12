//! Where the expressions end that no bracket closes: a guard, and what stands before a block.

use crate::syntax::token::{Spanned, Sym, Token};

pub fn follows_operand(tokens: &[Spanned<'_>], partners: &[usize], at: usize) -> bool {
    let Some(before) = at.checked_sub(1) else { return false };
    let token = tokens[before].0;
    token.is_word_or_literal() || (token.is_closer() && !tokens[partners[before]].0.is(Sym::UpdateSquare))
}

fn is_surely_operand(tokens: &[Spanned<'_>]) -> bool {
    match tokens {
        [(Token::Int(0), _), (next, _), ..] => next.closer().is_some(),
        [(Token::Word("this" | "sender"), _), (Token::Sym(Sym::Dot), _), ..] => true,
        [(Token::Int(1..) | Token::Float(_) | Token::Str(..) | Token::Sym(Sym::Minus), _), ..] => true,
        _ => false,
    }
}

/// Whether no expression can go on with this.
fn ends_expression(token: Token<'_>) -> bool {
    use Sym::*;
    token.is_closer()
        || matches!(token, Token::Sym(OutputParen | InputParen | UpdateSquare | Colon | Semicolon | Comma | Guard))
}

/// Whether `after(…)`, `rate(…)` or `[let …]` ends just before `at`. Each could be an operand too.
fn follows_prefix(tokens: &[Spanned<'_>], partners: &[usize], at: usize) -> bool {
    let opener = partners[at - 1];
    match tokens[at - 1].0 {
        Token::Sym(Sym::CloseParen) => opener > 0 && matches!(tokens[opener - 1].0, Token::Word("after" | "rate")),
        Token::Sym(Sym::CloseSquare) => tokens[opener + 1].0 == Token::Word("let"),
        _ => false,
    }
}

/// A guard ends at the last `>` before something that only a process can hold. So in `<c > 1> P`
/// the first `>` compares.
pub fn guard_end(tokens: &[Spanned<'_>], partners: &[usize], start: usize) -> Option<usize> {
    use Sym::*;
    // Comparisons do not chain, so with no `&&` or `||` since the last `>`, a `<` cannot be one.
    let (mut at, mut end, mut would_chain) = (start + 1, None, false);
    while let Some(&(token, _)) = tokens.get(at) {
        match token {
            Token::Sym(Greater) if !is_surely_operand(&tokens[at + 1..]) => (end, would_chain) = (Some(at), true),
            Token::Sym(AndAnd | OrOr) => would_chain = false,
            Token::Sym(Less) if !follows_operand(tokens, partners, at) => break,
            Token::Sym(Less) if would_chain && follows_prefix(tokens, partners, at) => break,
            Token::Sym(Bar) if end.is_some() => break,
            Token::Word("for") if matches!(tokens.get(at + 2), Some((Token::Word("in"), _))) => break,
            Token::Keyword("if") => match block_after(tokens, partners, at + 1) {
                Some(block) => at = partners[block],
                None => break,
            },
            _ if ends_expression(token) => break,
            _ if token.closer().is_some() => at = partners[at],
            _ => {}
        }
        at += 1;
    }
    end
}

/// The `{` that follows the expression which starts at `at`.
pub fn block_after(tokens: &[Spanned<'_>], partners: &[usize], mut at: usize) -> Option<usize> {
    // Each `if` or quantifier on the way takes a block of its own.
    let (mut inner, mut after_operand) = (0_usize, false);
    loop {
        let token = tokens.get(at)?.0;
        after_operand = match token {
            Token::Sym(Sym::Brace) if after_operand && inner == 0 => return Some(at),
            Token::Sym(Sym::Less) if !after_operand => return None,
            _ if ends_expression(token) => return None,
            Token::Keyword(keyword) => {
                inner += 1;
                at += if keyword == "if" { 0 } else { 2 };
                false
            }
            Token::Word("in" | "else") => !after_operand,
            _ if token.closer().is_some() => {
                inner -= usize::from(after_operand && token.is(Sym::Brace));
                at = partners[at];
                true
            }
            _ => token.is_word_or_literal(),
        };
        at += 1;
    }
}
