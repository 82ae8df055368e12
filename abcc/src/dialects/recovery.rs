//! Finds every independent error in a file that could not be read.
//!
//! A dialect cuts the tokens into pieces that no bracket should span. A piece with a fault in its brackets or
//! quotes gets that one error. The others are parsed, and after an error the parser starts again at the next piece,
//! or at the next token that can only start a process. It never goes back, so this takes linear time.

use super::grammar::{Rule, read};
use super::tokens::{Spanned, Token};
use crate::diagnostic::Diagnostic;

type Check = fn(&[Spanned<'_>]) -> Result<(), Box<Diagnostic>>;

pub struct Piece<'a> {
    /// The index of its first token.
    pub start: usize,
    /// Reads from there to the end of the file.
    pub rest: Rule<'a, ()>,
}

pub struct Recovery<'a, 'b> {
    pub tokens: &'a [Spanned<'a>],
    /// In order. The first starts at the first token.
    pub pieces: Vec<Piece<'a>>,
    /// Finds the fault in a piece that keeps it from being parsed.
    pub check: Check,
    pub starts_process: &'b dyn Fn(usize) -> bool,
    /// Reads from such a token to the end of its parentheses, or of its piece.
    pub process: Rule<'a, ()>,
}

/// For each `(`, the index of its `)`, if it has one.
pub fn closers(tokens: &[Spanned<'_>]) -> Vec<Option<usize>> {
    let (mut closers, mut open) = (vec![None; tokens.len()], Vec::new());
    for (at, (token, _)) in tokens.iter().enumerate() {
        match token {
            Token::Sym("(") => open.push(at),
            Token::Sym(")") => open.pop().into_iter().for_each(|opener| closers[opener] = Some(at)),
            _ => {}
        }
    }
    closers
}

impl Recovery<'_, '_> {
    /// `first` is what reading the whole file gave. It stands in if no piece is at fault.
    pub fn errors(&self, first: Diagnostic) -> Vec<Diagnostic> {
        let (mut errors, mut sound) = (Vec::new(), 0);
        for (number, piece) in self.pieces.iter().enumerate() {
            if let Err(fault) = (self.check)(&self.tokens[piece.start..self.start_of(number + 1)]) {
                self.parse(sound..number, &mut errors);
                errors.push(*fault);
                sound = number + 1;
            }
        }
        self.parse(sound..self.pieces.len(), &mut errors);
        if errors.is_empty() { vec![first] } else { errors }
    }

    fn start_of(&self, piece: usize) -> usize {
        self.pieces.get(piece).map_or(self.tokens.len(), |piece| piece.start)
    }

    fn parse(&self, pieces: std::ops::Range<usize>, errors: &mut Vec<Diagnostic>) {
        let (last, mut unread, mut reported) = (self.start_of(pieces.end), 0, None);
        for number in pieces {
            let (start, end) = (self.start_of(number), self.start_of(number + 1));
            let (closers, mut ends) = (closers(&self.tokens[start..end]), vec![end]);
            for at in start..end {
                ends.pop_if(|end| *end == at);
                let reading = match ends.last() {
                    _ if at == start && at >= unread => Some((&self.pieces[number].rest, last)),
                    Some(&end) if at > unread && (self.starts_process)(at) => Some((&self.process, end)),
                    _ => None,
                };
                ends.extend(closers[at - start].map(|closer| start + closer));
                let Some((rule, end)) = reading else { continue };
                unread = end;
                if let Err(error) = read(rule, &self.tokens[at..end]) {
                    unread = self.tokens.partition_point(|(_, span)| span.start < error.span.start);
                    // What is missing where we cut the tokens short may well follow.
                    let is_real = unread < end || end == self.tokens.len();
                    errors.extend((is_real && reported.replace(unread) != Some(unread)).then_some(*error));
                }
            }
        }
    }
}
