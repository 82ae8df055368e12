//! Tells apart the uses of `(`, `[`, `<`, `>` and the words that are sometimes keywords.

use super::branches;
use super::extents::{follows_operand, guard_end};
use crate::syntax::token::{Spanned, Sym, Token};

pub fn assign(tokens: &mut [Spanned<'_>], partners: &[usize]) {
    mark_brackets(tokens, partners);
    mark_lets(tokens);
    for at in 0..tokens.len() {
        if let Token::Word(word) = tokens[at].0
            && is_keyword(tokens, at)
        {
            tokens[at].0 = Token::Keyword(word);
        }
    }
    branches::mark(tokens, partners);
    // What is left are the guards after a mistake.
    for at in 0..tokens.len() {
        match tokens[at].0 {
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

/// A `let` is a block's if a `;` ends what it starts.
fn mark_lets(tokens: &mut [Spanned<'_>]) {
    let mut starts = Vec::new();
    for at in 0..tokens.len() {
        let token = tokens[at].0;
        if token.closer().is_some() {
            starts.push(token.is(Sym::Brace).then_some(at + 1));
        } else if token.is_closer() {
            starts.pop();
        } else if let (Token::Sym(Sym::Semicolon), Some(Some(start))) = (token, starts.last_mut()) {
            let first = &mut tokens[std::mem::replace(start, at + 1)].0;
            if *first == Token::Word("let") {
                *first = Token::Keyword("let");
            }
        }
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
        // Its `;` is missing.
        [(Token::Word("let"), _), (Token::Word(_), _), (Token::Sym(Eq | Colon | Assign), _), ..] => {
            tokens[at - 1].0.is(Brace) || tokens[at - 1].0.is(Semicolon)
        }
        [(Token::Word("if"), _), (next, _), ..] => match next {
            Token::Word("in") => false,
            Token::Sym(symbol) => matches!(symbol, Paren | InputParen | Bang | Minus | Square | Brace),
            _ => true,
        },
        _ => false,
    }
}
