//! The grammar, one item at a time.

mod advice;
mod basics;
mod expr;
mod item;
mod problem;
mod process;
mod system;
mod wanted;

use super::ast::File;
use super::layout::Chunk;
use super::token::{Spanned, Sym, Token, normalised};
use crate::diagnostic::{Code, Diagnostic, MAX_REPORTED};
use crate::grammar::{input, outermost};
use chumsky::Parser;

pub fn parse<'a>(chunks: &'a [Chunk<'a>], file: &mut File, diagnostics: &mut Vec<Diagnostic>) {
    let parser = outermost(item::item());
    for Chunk { tokens, sound } in chunks {
        let (last, end) = tokens[tokens.len() - 1];
        let body = &tokens[..tokens.len() - usize::from(last.is(Sym::Semicolon))];
        if !sound || diagnostics.len() > MAX_REPORTED {
            doubt(tokens, file);
        }
        if !sound || diagnostics.len() > MAX_REPORTED || body.is_empty() {
            continue;
        }
        let boundary = if last.is(Sym::Semicolon) { end } else { end.after() };
        let (item, problems) = parser.parse(input(body, boundary)).into_output_errors();
        let errors = problems.into_iter().take(MAX_REPORTED + 1).map(|problem| problem.explain(tokens));
        let (habits, errors): (Vec<_>, Vec<_>) = errors.partition(|error| error.code == Code::Habit);
        diagnostics.extend(habits);
        file.items.extend(item);
        let is_broken = tokens.iter().any(|(token, _)| *token == Token::Broken);
        if errors.is_empty() && !last.is(Sym::Semicolon) && last != Token::Broken {
            let error = Diagnostic::new(Code::Habit, end.after(), "this item does not end with `;`");
            diagnostics.push(error.label("expected `;` here").fix("add `;`", end.after(), ";"));
        }
        if !errors.is_empty() {
            skipped(tokens, &errors).into_iter().for_each(|part| doubt(part, file));
        }
        // What the lexer has reported may be the cause of these.
        diagnostics.extend(errors.into_iter().filter(|_| !is_broken));
    }
}

fn doubt(tokens: &[Spanned<'_>], file: &mut File) {
    let words = tokens.iter().filter_map(|(token, _)| if let Token::Word(word) = token { Some(word) } else { None });
    file.doubtful.extend(words.map(|word| normalised(word)));
}

/// The parts of an item that its errors may have hidden: its name and the outermost brackets around
/// each error, or all of it if an error is outside all brackets.
fn skipped<'a>(tokens: &'a [Spanned<'a>], errors: &[Diagnostic]) -> Vec<&'a [Spanned<'a>]> {
    let mut depth = 0;
    let groups = tokens.split_inclusive(|(token, _)| {
        depth += i32::from(token.closer().is_some()) - i32::from(token.is_closer());
        depth == 0
    });
    let groups: Vec<_> = groups.filter(|group| group.len() > 1).collect();
    let around = |error: &Diagnostic| {
        let before = groups.partition_point(|group| group[0].1.start < error.span.start);
        groups[..before].last().copied().filter(|group| error.span.start < group[group.len() - 1].1.end)
    };
    let name = &tokens[..tokens.len().min(3)];
    errors.iter().map(around).chain([Some(name)]).collect::<Option<_>>().unwrap_or(vec![tokens])
}
