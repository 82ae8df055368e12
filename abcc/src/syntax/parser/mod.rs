//! The grammar, one item at a time.

mod basics;
mod expr;
mod item;
mod problem;
mod process;
mod system;

pub use basics::string;

use super::ast::File;
use super::layout::Chunk;
use super::token::{Sym, Token};
use crate::diagnostic::{Code, Diagnostic, MAX_REPORTED};
use chumsky::Parser;
use chumsky::input::Input;

pub fn parse<'a>(chunks: &'a [Chunk<'a>], file: &mut File, diagnostics: &mut Vec<Diagnostic>) {
    let parser = item::item();
    for Chunk { tokens, sound } in chunks {
        let (last, end) = tokens[tokens.len() - 1];
        let body = &tokens[..tokens.len() - usize::from(last.is(Sym::Semicolon))];
        let mut understood = *sound && diagnostics.len() <= MAX_REPORTED;
        if understood && !body.is_empty() {
            let boundary = if last.is(Sym::Semicolon) { end } else { end.after() };
            let (item, problems) = parser.parse(body.split_token_span(boundary)).into_output_errors();
            let problems = problems.into_iter().map(|problem| problem.explain(tokens));
            diagnostics.extend(problems.inspect(|error| understood &= error.code == Code::Habit));
            file.items.extend(item);
            if understood && !last.is(Sym::Semicolon) {
                let error = Diagnostic::new(Code::Habit, end.after(), "this item does not end with `;`");
                diagnostics.push(error.label("expected `;` here").fix("add `;`", end.after(), ";"));
            }
        }
        if !understood {
            let words =
                tokens.iter().filter_map(|(token, _)| if let Token::Word(word) = token { Some(word) } else { None });
            file.doubtful.extend(words.map(|word| basics::normalised(word)));
        }
    }
}
