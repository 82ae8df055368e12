//! Finds where a branch of a process starts. Only there are `after`, `rate`, `do` and `spawn` keywords, and only
//! if what follows them could not follow a call.

use super::extents::{block_after, guard_end};
use crate::syntax::token::{Spanned, Sym, Token};

struct Walker<'t, 'a> {
    tokens: &'t mut [Spanned<'a>],
    partners: &'t [usize],
}

pub fn mark(tokens: &mut [Spanned<'_>], partners: &[usize]) {
    let mut walker = Walker { tokens, partners };
    match walker.token(0) {
        Token::Word("process" | "component") => {
            if let Some(at) = walker.find(0, &[Sym::Eq, Sym::Assign, Sym::Colon]) {
                walker.process(at + 1);
            }
        }
        Token::Word("system") => walker.system(2),
        _ => {}
    }
}

impl<'a> Walker<'_, 'a> {
    fn token(&self, at: usize) -> Token<'a> {
        self.tokens.get(at).map_or(Token::Sym(Sym::Semicolon), |(token, _)| *token)
    }

    /// The position after the token at `at`, or after the brackets that it opens.
    fn past(&self, at: usize) -> usize {
        1 + if self.token(at).closer().is_some() { self.partners[at] } else { at }
    }

    fn is_end(&self, at: usize) -> bool {
        at >= self.tokens.len() || self.token(at).is_closer()
    }

    /// The positions from `at` on that are within the current brackets, and in no others.
    fn level(&self, at: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(at), |&at| Some(self.past(at))).take_while(|&at| !self.is_end(at))
    }

    fn find(&self, at: usize, symbols: &[Sym]) -> Option<usize> {
        self.level(at).find(|&at| symbols.iter().any(|&symbol| self.token(at).is(symbol)))
    }

    fn system(&mut self, mut at: usize) {
        while !self.is_end(at) {
            let next = self.past(at);
            at = match (self.token(at), self.token(next), self.token(next + 1)) {
                (Token::Sym(Sym::Brace), Token::Sym(Sym::Colon), _) => match self.process(next + 1) {
                    Some(end) => end,
                    None => return,
                },
                (Token::Sym(Sym::Paren), ..) => {
                    self.system(at + 1);
                    next
                }
                (Token::Word("for"), Token::Word(_), Token::Word("in") | Token::Sym(Sym::In)) => {
                    let Some(body) = block_after(self.tokens, self.partners, at + 3) else { return };
                    self.system(body + 1);
                    self.past(body)
                }
                _ => next,
            };
        }
    }

    /// Returns the position of the `||` that ends it, if one does.
    fn process(&mut self, mut at: usize) -> Option<usize> {
        use Sym::*;
        loop {
            let rest = self.branch(at)?;
            let is_joint = |at| [Dot, Arrow, Plus, Bar, OrOr].into_iter().any(|joint| self.token(at).is(joint));
            at = self.level(rest).find(|&at| is_joint(at) || self.lacks_dot(at))?;
            if self.token(at).is(OrOr) {
                return Some(at);
            }
            at += usize::from(is_joint(at));
        }
    }

    /// Whether a keyword comes straight after an action. The parser asks for the `.` between them.
    fn lacks_dot(&self, at: usize) -> bool {
        let previous = self.token(at - 1);
        (previous.is_closer() || matches!(previous, Token::Word("tt" | "ff"))) && self.is_keyword(at)
    }

    fn is_keyword(&self, at: usize) -> bool {
        let next = self.token(at + 1);
        match self.token(at) {
            Token::Word("after" | "rate") => self.is_delay(at),
            Token::Word("do") => next.closer() == Some(Sym::CloseSquare),
            Token::Word("spawn") => matches!(next, Token::Word(_)) && !self.is_label(at + 1),
            _ => false,
        }
    }

    /// Goes past all in a branch that can hold a process or an expression outside brackets.
    fn branch(&mut self, mut at: usize) -> Option<usize> {
        loop {
            let next = self.token(at + 1);
            at = match self.token(at) {
                Token::Word(word @ ("after" | "rate")) if self.is_keyword(at) => {
                    (self.tokens[at].0, self.tokens[at + 1].0) = (Token::Keyword(word), Token::Sym(Sym::Paren));
                    self.past(at + 1)
                }
                Token::Word(word) if self.is_keyword(at) => {
                    self.tokens[at].0 = Token::Keyword(word);
                    return Some(at + 1);
                }
                Token::Keyword("if") => return self.conditional(at),
                Token::Sym(Sym::Less) => {
                    self.tokens[at].0 = Token::Sym(Sym::Guard);
                    if let Some(end) = guard_end(self.tokens, self.partners, at) {
                        self.tokens[end].0 = Token::Sym(Sym::CloseGuard);
                    }
                    at
                }
                Token::Sym(Sym::Guard) => self.find(at, &[Sym::CloseGuard])? + 1,
                Token::Sym(Sym::Square | Sym::UpdateSquare) => {
                    if next == Token::Word("let") {
                        self.tokens[at].0 = Token::Sym(Sym::UpdateSquare);
                    }
                    self.past(at)
                }
                Token::Sym(Sym::Paren) => {
                    self.process(at + 1);
                    return Some(self.past(at));
                }
                _ => return Some(at),
            };
        }
    }

    fn is_label(&self, at: usize) -> bool {
        self.token(at) == Token::Word("as") && matches!(self.token(at + 1), Token::Word(_))
    }

    fn is_delay(&self, at: usize) -> bool {
        use Sym::*;
        let after = self.past(at + 1);
        self.token(at + 1).closer() == Some(CloseParen)
            && match self.token(after) {
                // The parser explains that no `.` belongs here.
                Token::Sym(Paren | OutputParen | InputParen | Square | UpdateSquare | Less | Guard | Dot) => true,
                Token::Word(_) => !self.is_label(after),
                other => matches!(other, Token::Keyword(_) | Token::Int(0)),
            }
    }

    fn conditional(&mut self, mut at: usize) -> Option<usize> {
        loop {
            let block = match self.token(at) {
                Token::Keyword("if") => block_after(self.tokens, self.partners, at + 1)?,
                Token::Sym(Sym::Brace) => at,
                _ => return Some(at),
            };
            self.process(block + 1);
            at = self.past(block);
            if self.token(at) != Token::Word("else") {
                return Some(at);
            }
            at += 1;
        }
    }
}
