//! Where reading a model can go on after an error. No word is reserved, so each is judged by its neighbours.

use super::SECTIONS;
use crate::dialects::tokens::{Spanned, Token};
use Token::{Sym, Word};

#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    /// A component, an instance or a system.
    Item,
    /// A section, a definition, `init` or `end`.
    InComponent,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Outside,
    Sections,
    Definitions,
    Init,
}

/// Past either end there is a symbol that nothing matches.
fn token_at<'a>(tokens: &[Spanned<'a>], at: usize) -> Token<'a> {
    tokens.get(at).map_or(Sym(""), |(token, _)| *token)
}

fn is_operator(token: Token<'_>) -> bool {
    match token {
        Word(word) => matches!(word, "and" | "or" | "not" | "div" | "mod" | "rem" | "in" | "notin"),
        Sym(symbol) => !matches!(symbol, "" | "(" | ")" | "[" | "]" | "{" | "}" | ";" | ":" | "," | "'" | "\""),
        _ => false,
    }
}

/// What follows the word at `at`, and its parameters if it has any.
fn after_head<'a>(tokens: &[Spanned<'a>], at: usize) -> Token<'a> {
    if token_at(tokens, at + 1) != Sym("(") {
        return token_at(tokens, at + 1);
    }
    let params = tokens[at + 2..].iter().take_while(|(token, _)| matches!(token, Word(_) | Sym("," | "$"))).count();
    if token_at(tokens, at + 2 + params) == Sym(")") { token_at(tokens, at + 3 + params) } else { Sym("") }
}

/// For each token, whether a `]` follows that closes an update round it. An update has no action in it.
fn in_updates(tokens: &[Spanned<'_>]) -> Vec<bool> {
    let (mut inside, mut depth) = (vec![false; tokens.len()], 0_usize);
    for at in (0..tokens.len()).rev() {
        depth = match (tokens[at].0, token_at(tokens, at + 1)) {
            (Sym("]"), _) => depth + 1,
            (Sym("["), _) => depth.saturating_sub(1),
            (Sym("@"), _) | (Sym(")"), Sym("(")) | (Word("component"), Word(_)) => 0,
            _ => depth,
        };
        inside[at] = depth > 0;
    }
    inside
}

/// The index at which each piece starts.
pub fn cut(text: &str, tokens: &[Spanned<'_>]) -> Vec<(usize, Start)> {
    let (mut starts, in_updates) = (vec![(0, Start::Item)], in_updates(tokens));
    let (mut place, mut depth) = (Place::Outside, 0_usize);
    for (at, &(token, span)) in tokens.iter().enumerate() {
        let [before, next, second] = [at.wrapping_sub(1), at + 1, at + 2].map(|at| token_at(tokens, at));
        let word = match token {
            Word(word) => word,
            Sym("(" | "[") => {
                depth += 1;
                continue;
            }
            _ => {
                depth = depth.saturating_sub(matches!(token, Sym(")" | "]")).into());
                continue;
            }
        };
        let starts_line = at == 0 || text[tokens[at - 1].1.end as usize..span.start as usize].contains('\n');
        let is_head = |mark| after_head(tokens, at) == Sym(mark) && !in_updates[at];
        let is_listed = depth > 0 && matches!(before, Sym("[" | "," | ";"));
        // The line before may be what is unfinished.
        let stands_out = starts_line && (word == "end" || (is_head(":=") && !is_listed));
        let is_operand = is_listed || is_operator(before) || before == Sym("(") || next == Sym(",");
        let (start, now) = match (word, next, place) {
            _ if is_operand && !stands_out => continue,
            ("component", Word(_), _) if !is_operator(next) => (Start::Item, Place::Sections),
            (_, Sym(":"), Place::Outside | Place::Sections) if SECTIONS.contains(&word) => {
                (Start::InComponent, Place::Sections)
            }
            ("init", _, Place::Sections | Place::Definitions) => (Start::InComponent, Place::Init),
            ("end", ..) if place != Place::Outside && !is_operator(next) => (Start::InComponent, Place::Outside),
            (_, Sym("::="), Place::Outside | Place::Init) => (Start::Item, Place::Outside),
            (_, Sym(":"), Place::Outside) if matches!(second, Word(_)) => (Start::Item, Place::Outside),
            (.., Place::Sections | Place::Definitions)
                if is_head(":=") || (is_head("=") && starts_line && depth == 0) =>
            {
                (Start::InComponent, Place::Definitions)
            }
            _ => continue,
        };
        starts.extend((at > 0).then_some((at, start)));
        (place, depth) = (now, 0);
    }
    starts
}

/// The braces of a `let` lie in different pieces, so they are left to the grammar.
pub fn without_outer_braces<'a>(piece: &[Spanned<'a>]) -> Vec<Spanned<'a>> {
    let (mut depth, mut before) = (0_usize, Sym(""));
    let is_inner = |&(token, _): &Spanned<'a>| match (std::mem::replace(&mut before, token), token) {
        (Word("let"), Sym("{")) => false,
        (_, Sym("}")) if depth == 0 => false,
        (_, Sym("(" | "[" | "{")) => {
            depth += 1;
            true
        }
        _ => {
            depth = depth.saturating_sub(matches!(token, Sym(")" | "]" | "}")).into());
            true
        }
    };
    piece.iter().copied().filter(is_inner).collect()
}

/// Whether the token can only start an action, an update or a guard.
pub fn starts_process(tokens: &[Spanned<'_>], closers: &[Option<usize>], at: usize) -> bool {
    let follows_prefix = matches!(token_at(tokens, at - 1), Sym("." | "+" | "|" | "||" | "]" | ">" | "(" | ":="));
    match (token_at(tokens, at - 1), tokens[at].0, closers[at]) {
        (.., Some(closer)) => follows_prefix && matches!(token_at(tokens, closer + 1), Sym("@" | "(")),
        (_, Word("set"), _) => follows_prefix && token_at(tokens, at + 1) == Sym("("),
        (Sym("."), Sym("["), _) => matches!(token_at(tokens, at + 1), Word(_)) && token_at(tokens, at + 2) != Sym("]"),
        (Sym("." | "+"), Sym("<"), _) => true,
        _ => false,
    }
}
