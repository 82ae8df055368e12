//! What can be settled about tokens without a grammar: where each item starts, which brackets
//! match, and what an ambiguous token is. The parser then never backtracks over a bracket, and a
//! mistake in one item cannot spill into the next.

mod annotations;
mod brackets;
mod branches;
mod extents;
mod roles;

pub use annotations::extract;

use super::ast::File;
use super::token::{Spanned, Sym, Token};
use crate::diagnostic::Diagnostic;

pub const ITEM_KEYWORDS: [&str; 12] = [
    "names",
    "const",
    "param",
    "attribute",
    "fn",
    "extern",
    "process",
    "component",
    "system",
    "property",
    "measure",
    "use",
];

/// The tokens of one item, or of the inside of a `#[view(…)]`; never none.
pub struct Chunk<'a> {
    pub tokens: &'a [Spanned<'a>],
    /// Its brackets match and it is within the limits, so it can be parsed.
    pub sound: bool,
    pub sort: Sort,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Item,
    /// A `fn` whose body is a block, and so needs no `;`.
    Block,
    /// With the offset of the token that it stands before, if there is one.
    View(Option<u32>),
}

pub fn split<'a>(
    tokens: &'a mut Vec<Spanned<'_>>,
    file: &mut File,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Chunk<'a>> {
    let views;
    (*tokens, views) = extract(std::mem::take(tokens), file, diagnostics);
    let (mut chunks, mut start, mut depth, mut has_equals) = (Vec::new(), 0, 0_usize, false);
    for at in 0..tokens.len() {
        let token = tokens[at].0;
        depth = (depth + usize::from(token.closer().is_some())).saturating_sub(usize::from(token.is_closer()));
        has_equals |= depth == 0 && (token.is(Sym::Eq) || token.is(Sym::Assign));
        let ends_block = depth == 0 && token.is(Sym::CloseBrace) && !has_equals && tokens[start].0 == Token::Word("fn");
        let next_starts = starts_item(&tokens[at + 1..], depth > 0) && !matches!(token, Token::Word("extern" | "pub"));
        if (token.is(Sym::Semicolon) && depth == 0) || ends_block || next_starts || at + 1 == tokens.len() {
            chunks.push((start..at + 1, if ends_block { Sort::Block } else { Sort::Item }));
            (start, depth, has_equals) = (at + 1, 0, false);
        }
    }
    for view in views {
        chunks.push((tokens.len()..tokens.len() + view.tokens.len(), Sort::View(view.before)));
        tokens.extend(view.tokens);
    }
    let sound: Vec<bool> = chunks.iter().map(|(range, _)| prepare(&mut tokens[range.clone()], diagnostics)).collect();
    chunks.into_iter().zip(sound).map(|((range, sort), sound)| Chunk { tokens: &tokens[range], sound, sort }).collect()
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
fn starts_item(tokens: &[Spanned<'_>], in_brackets: bool) -> bool {
    use Sym::*;
    if let [(Token::Word("use"), _), (Token::Str(..), _), ..] = tokens {
        return true;
    }
    let [(Token::Word(keyword), _), (Token::Word(name), _), (third, _), ..] = *tokens else { return false };
    let followers: &[Sym] = match keyword {
        _ if matches!(name, "in" | "as" | "with" | "and" | "or") => &[],
        _ if in_brackets && matches!(name, "for" | "where") => &[],
        "extern" => return matches!(name, "fn" | "type"),
        "names" => &[Comma, Semicolon],
        "const" | "param" => &[Eq, Colon],
        "attribute" | "property" => &[Colon],
        "fn" => &[Paren],
        "process" => &[Eq, Paren, Assign],
        "component" => &[Brace],
        "system" | "measure" => &[Eq, Assign],
        _ => &[],
    };
    followers.iter().any(|&follower| third.is(follower))
}
