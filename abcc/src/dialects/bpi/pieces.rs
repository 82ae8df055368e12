//! Where reading a term can go on after an error.

use crate::dialects::recovery::closers;
use crate::dialects::tokens::{Spanned, Token};

fn follows_name(tokens: &[Spanned<'_>], at: usize) -> bool {
    matches!(tokens[..at].last(), Some((Token::Word(word), _)) if *word != "in")
}

/// Where each operand of the outermost `||` starts.
pub fn cut(tokens: &[Spanned<'_>]) -> Vec<usize> {
    let (closers, mut starts, mut at) = (closers(tokens), vec![0], 0);
    let mut settled = 1;
    while let Some((token, _)) = tokens.get(at) {
        match (token, closers[at]) {
            (_, Some(closer)) => at = closer,
            // A group that is never closed could end anywhere, but an input's names end before any `||`.
            (Token::Sym("("), None) if !follows_name(tokens, at) => break,
            // Its group could have started anywhere since the last such.
            (Token::Sym(")"), _) => {
                starts.truncate(settled);
                settled = starts.len() + 1;
            }
            (Token::Sym("||"), _) if at + 1 < tokens.len() => starts.push(at + 1),
            _ => {}
        }
        at += 1;
    }
    starts
}

/// For each token, whether it follows an operator and is not in a list of names.
pub fn process_starts(tokens: &[Spanned<'_>]) -> Vec<bool> {
    let (mut starts, mut in_angles) = (vec![false; tokens.len()], false);
    for at in (1..tokens.len()).rev() {
        if let Token::Sym(mark @ ("<" | ">" | "||")) = tokens[at].0 {
            in_angles = mark == ">";
        }
        let name = at + usize::from(tokens[at].0 == Token::Sym("("));
        let is_listed = matches!(tokens.get(name + 1), Some((Token::Sym("," | ")") | Token::Word("in"), _)));
        let follows_operator = matches!(tokens[at - 1].0, Token::Sym("." | "+" | "|" | "||") | Token::Word("in"));
        let is_start = matches!(tokens[at].0, Token::Word(_) | Token::Sym("("));
        starts[at] = follows_operator && is_start && !in_angles && !is_listed;
    }
    starts
}
