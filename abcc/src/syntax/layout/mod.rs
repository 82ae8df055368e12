//! What can be settled about tokens without a grammar: where each item starts, which brackets
//! match, and what an ambiguous token is. The parser then never backtracks over a bracket, and a
//! mistake in one item cannot spill into the next.

mod annotations;
mod brackets;
mod roles;

pub use annotations::extract;

use super::ast::File;
use super::token::{Spanned, Sym, Token};
use crate::diagnostic::Diagnostic;

pub const ITEM_KEYWORDS: [&str; 10] =
    ["names", "const", "param", "attribute", "fn", "extern", "process", "component", "system", "property"];

/// The tokens of one item; never none.
pub struct Chunk<'a> {
    pub tokens: &'a [Spanned<'a>],
    /// Its brackets match and it is within the limits, so it can be parsed.
    pub sound: bool,
}

pub fn split<'a>(
    tokens: &'a mut Vec<Spanned<'_>>,
    file: &mut File,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Chunk<'a>> {
    *tokens = extract(std::mem::take(tokens), file, diagnostics);
    let (mut chunks, mut start, mut depth) = (Vec::new(), 0, 0_usize);
    for at in 0..tokens.len() {
        let token = tokens[at].0;
        depth = (depth + usize::from(token.closer().is_some())).saturating_sub(usize::from(token.is_closer()));
        let next_starts = starts_item(&tokens[at + 1..]) && !matches!(token, Token::Word("extern" | "pub"));
        if (token.is(Sym::Semicolon) && depth == 0) || next_starts || at + 1 == tokens.len() {
            chunks.push((start..at + 1, prepare(&mut tokens[start..=at], diagnostics)));
            (start, depth) = (at + 1, 0);
        }
    }
    chunks.into_iter().map(|(range, sound)| Chunk { tokens: &tokens[range], sound }).collect()
}

/// Tells whether the item is sound.
fn prepare(tokens: &mut [Spanned<'_>], diagnostics: &mut Vec<Diagnostic>) -> bool {
    // A broken string or comment may have swallowed a bracket.
    let is_broken = tokens.iter().any(|(token, _)| *token == Token::Broken);
    let checked = brackets::pair(tokens).and_then(|partners| {
        roles::assign(tokens, &partners);
        brackets::check_lengths(tokens)
    });
    checked.map_err(|error| diagnostics.extend((!is_broken).then_some(*error))).is_ok()
}

/// A keyword and a name stand side by side only at the start of an item.
fn starts_item(tokens: &[Spanned<'_>]) -> bool {
    use Sym::*;
    let [(Token::Word(keyword), _), (Token::Word(name), _), (third, _), ..] = *tokens else { return false };
    let followers: &[Sym] = match keyword {
        _ if matches!(name, "in" | "as" | "with" | "and" | "or") => &[],
        "extern" => return matches!(name, "fn" | "type"),
        "names" => &[Comma, Semicolon],
        "const" | "param" => &[Eq, Colon],
        "attribute" | "property" => &[Colon],
        "fn" => &[Paren],
        "process" => &[Eq, Paren, Assign],
        "component" => &[Brace],
        "system" => &[Eq, Assign],
        _ => &[],
    };
    followers.iter().any(|&follower| third.is(follower))
}
