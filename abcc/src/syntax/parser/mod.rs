//! The grammar, one item at a time.

mod advice;
mod basics;
mod bindings;
mod expr;
mod item;
mod problem;
mod process;
mod system;
mod wanted;

use super::ast::{Expr, File, Ident, Node};
use super::layout::{Chunk, Sort};
use super::token::{Spanned, Sym, Token, normalised};
use crate::diagnostic::{Code, Diagnostic, MAX_REPORTED};
use crate::grammar::{input, outermost};
use chumsky::Parser;

pub fn parse<'a>(chunks: &'a [Chunk<'a>], file: &mut File, diagnostics: &mut Vec<Diagnostic>) {
    let expr = expr::expr();
    let (item, view) = (outermost(item::item(expr.clone())), outermost(item::view(expr)));
    for Chunk { tokens, sound, sort } in chunks {
        let (last, end) = tokens[tokens.len() - 1];
        let body = &tokens[..tokens.len() - usize::from(last.is(Sym::Semicolon))];
        if !sound || diagnostics.len() > MAX_REPORTED {
            doubt(tokens, file);
        }
        if !sound || diagnostics.len() > MAX_REPORTED || body.is_empty() {
            continue;
        }
        let boundary = if last.is(Sym::Semicolon) { end } else { end.after() };
        let problems = if let Sort::View(before) = *sort {
            let (view, problems) = view.parse(input(body, boundary)).into_output_errors();
            diagnostics.extend(view.and_then(|view| place_view(view, before, file)));
            problems
        } else {
            let (item, problems) = item.parse(input(body, boundary)).into_output_errors();
            file.items.extend(item);
            problems
        };
        let errors = problems.into_iter().take(MAX_REPORTED + 1).map(|problem| problem.explain(tokens));
        let (habits, errors): (Vec<_>, Vec<_>) = errors.partition(|error| error.code == Code::Habit);
        diagnostics.extend(habits);
        let is_broken = tokens.iter().any(|(token, _)| *token == Token::Broken);
        if errors.is_empty() && *sort == Sort::Item && !last.is(Sym::Semicolon) && last != Token::Broken {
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

fn place_view(view: Node<Vec<(Ident, Expr)>>, before: Option<u32>, file: &mut File) -> Option<Diagnostic> {
    let annotations = before.map_or(&mut file.annotations, |offset| file.annotations_at.entry(offset).or_default());
    let span = view.span;
    let first = annotations.view.replace(view)?;
    let error = Diagnostic::new(Code::Duplicate, span, "a component has one `#[view(…)]`");
    Some(error.related(first.span, "the first is here").help("put all the parts in one"))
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
