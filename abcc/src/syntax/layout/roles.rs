//! Tells apart the uses of `(`, `[`, `<`, `>` and the words that are sometimes keywords.

use crate::syntax::token::{Spanned, Sym, Token};

pub fn assign(tokens: &mut [Spanned<'_>], partners: &[usize]) {
    mark_brackets(tokens, partners);
    for at in 0..tokens.len() {
        match tokens[at].0 {
            Token::Word(word) if is_keyword(tokens, at) => tokens[at].0 = Token::Keyword(word),
            Token::Sym(Sym::Less) if !follows_operand(tokens, partners, at) => {
                tokens[at].0 = Token::Sym(Sym::Guard);
                if let Some(end) = guard_end(tokens, partners, at) {
                    tokens[end].0 = Token::Sym(Sym::CloseGuard);
                }
            }
            _ => {}
        }
    }
}

/// What follows `( … )` tells what it is. A `[ … ]` that holds `:=` is an update.
fn mark_brackets(tokens: &mut [Spanned<'_>], partners: &[usize]) {
    let mut open = Vec::new();
    for at in 0..tokens.len() {
        let token = tokens[at].0;
        if token.closer().is_some() {
            open.push(at);
        } else if token.is_closer() {
            open.pop();
        }
        let (target, role) = match (token, tokens.get(at + 1), open.last()) {
            (Token::Sym(Sym::CloseParen), Some((Token::Sym(Sym::At), _)), _) => (partners[at], Sym::OutputParen),
            (Token::Sym(Sym::CloseParen), Some((Token::Sym(Sym::Paren), _)), _) => (partners[at], Sym::InputParen),
            (Token::Sym(Sym::Assign), _, Some(&opener)) if tokens[opener].0.is(Sym::Square) => {
                (opener, Sym::UpdateSquare)
            }
            _ => continue,
        };
        tokens[target].0 = Token::Sym(role);
    }
}

fn is_keyword(tokens: &[Spanned<'_>], at: usize) -> bool {
    use Sym::*;
    // A name being declared, or selected with `.`, is no keyword.
    if at < 2
        || (tokens[at - 1].0.is(Dot) && matches!(tokens[at - 2].0, Token::Word(word) if word != "tt" && word != "ff"))
    {
        return false;
    }
    match tokens[at..] {
        [
            (Token::Word("forall" | "exists" | "count"), _),
            (Token::Word(_), _),
            (Token::Word("in") | Token::Sym(In), _),
            ..,
        ] => true,
        [(Token::Word("if"), _), (next, _), ..] => match next {
            Token::Word("in") => false,
            Token::Sym(symbol) => matches!(symbol, Paren | InputParen | Bang | Minus | Square | Brace),
            _ => true,
        },
        _ => false,
    }
}

fn follows_operand(tokens: &[Spanned<'_>], partners: &[usize], at: usize) -> bool {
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

/// A guard ends at the last `>` before something that only a process can hold. So in `<c > 1> P`
/// the first `>` compares.
fn guard_end(tokens: &[Spanned<'_>], partners: &[usize], start: usize) -> Option<usize> {
    use Sym::*;
    let (mut at, mut end) = (start + 1, None);
    while let Some(&(token, _)) = tokens.get(at) {
        match token {
            Token::Sym(Greater) if !is_surely_operand(&tokens[at + 1..]) => end = Some(at),
            Token::Sym(Less) if !follows_operand(tokens, partners, at) => break,
            Token::Sym(Bar) if end.is_some() => break,
            Token::Sym(OutputParen | InputParen | UpdateSquare | Colon | Semicolon | Comma | Guard) => break,
            Token::Word("for") if matches!(tokens.get(at + 2), Some((Token::Word("in"), _))) => break,
            _ if token.is_closer() => break,
            _ if token.closer().is_some() => at = partners[at],
            _ => {}
        }
        at += 1;
    }
    end
}
