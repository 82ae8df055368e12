//! The dialect of the ABEL tools. It is untyped and loose, so several passes make it say what ours needs.

mod attributes;
mod emit;
mod expression;
mod helpers;
mod infer;
mod parser;
mod pieces;
mod scope;
mod shape;
mod tree;
mod updates;
mod values;

use super::grammar::read;
use super::recovery::{Piece, Recovery, closers};
use super::tokens::{self, Lexicon, Spanned, Token};
use crate::diagnostic::{Code, Diagnostic, closest};
use crate::source::{Source, SourceFile};
use crate::syntax::ast::{Annotations, File};
use chumsky::Parser;
use pieces::Start;

pub const LEXICON: Lexicon = Lexicon {
    comments: &["%", "//"],
    symbols: &["::=", "=/=", "=:=", ":=", "->", "=>", "==", "=<", "/=", "!=", "<>", "<=", ">=", "++", "--", "&&", "||"],
};

const SECTIONS: [&str; 5] = ["attributes", "observables", "interface", "behaviour", "behavior"];

/// Whether the text has `component Name` and then a section, where our language has a brace.
pub fn recognises(text: &str) -> bool {
    let is_section = |word| SECTIONS.contains(&word) || closest(word, SECTIONS).is_some();
    let mut before = [Token::Sym(""); 2];
    let mut starts_section = |token| match (std::mem::replace(&mut before, [Token::Sym(""); 2]), token) {
        ([Token::Word("component"), Token::Word(_)], Token::Word(word)) if is_section(word) => true,
        ([_, last], _) => {
            before = [last, token];
            false
        }
    };
    (text.contains("attributes") || text.contains("behavio"))
        && LEXICON.tokens(text, 0).any(|(token, _)| starts_section(token))
}

pub fn parse(SourceFile { text, start, .. }: SourceFile<'_>, diagnostics: &mut Vec<Diagnostic>) -> Option<File> {
    let mut tokens: Vec<_> = LEXICON.tokens(text, start).collect();
    let annotations = take_annotations(text, &mut tokens, diagnostics);
    let grammar = parser::grammar();
    let model = check(&tokens).and_then(|()| read(&grammar.model, &tokens));
    let mut model = model.map_err(|first| diagnostics.extend(all_errors(*first, text, &tokens, grammar))).ok()?;
    let picked = attributes::gather(&mut model, diagnostics);
    scope::resolve(&mut model, diagnostics);
    let foreign = attributes::complete(&mut model, diagnostics);
    updates::attach(&mut model, diagnostics);
    if diagnostics.iter().any(|diagnostic| diagnostic.code.is_error()) {
        return None;
    }
    let names = values::names(&mut model);
    let shapes = infer::infer(&mut model);
    Some(File { annotations, ..emit::file(model, &picked, foreign, names, &shapes, diagnostics) })
}

fn all_errors<'a>(
    first: Diagnostic,
    text: &str,
    tokens: &'a [Spanned<'a>],
    grammar: parser::Grammar<'a>,
) -> Vec<Diagnostic> {
    let (model, closers) = (grammar.model.ignored().boxed(), closers(tokens));
    let piece = |(start, sort)| Piece {
        start,
        rest: if sort == Start::Item { &model } else { &grammar.from_component }.clone(),
    };
    let recovery = Recovery {
        tokens,
        pieces: pieces::cut(text, tokens).into_iter().map(piece).collect(),
        check: |piece| check(&pieces::without_outer_braces(piece)),
        starts_process: &|at| pieces::starts_process(tokens, &closers, at),
        process: grammar.process,
    };
    recovery.errors(first).into_iter().map(|error| advise(error, tokens)).collect()
}

/// Our own `#![allow(…)]`, at the top of the file.
fn take_annotations(text: &str, tokens: &mut Vec<Spanned<'_>>, diagnostics: &mut Vec<Diagnostic>) -> Annotations {
    let lists = tokens.split_inclusive(|(token, _)| *token == Token::Sym("]"));
    let is_annotation = |list: &&[Spanned<'_>]| {
        let is_plain = !list.iter().any(|(token, _)| *token == Token::Word("component"));
        is_plain && matches!(list, [(Token::Sym("#"), _), (Token::Sym("!"), _), ..])
    };
    let (count, mut alone) = (lists.take_while(is_annotation).map(<[_]>::len).sum::<usize>(), String::new());
    for (_, span) in tokens.drain(..count) {
        alone += &(" ".repeat(span.start as usize - alone.len()) + &text[span.range()]);
    }
    crate::syntax::parse(&Source::new("", alone), diagnostics).annotations
}

fn check(tokens: &[Spanned<'_>]) -> Result<(), Box<Diagnostic>> {
    refuse_replication(tokens).and_then(|()| tokens::check(tokens, links()))
}

fn links() -> impl FnMut(Token<'_>) -> Option<bool> {
    // In a system, `||` makes a flat list.
    let mut in_system = false;
    move |token| match token {
        Token::Sym(separator @ ("," | ":=" | ":" | "::=")) | Token::Word(separator @ "component") => {
            in_system = separator == "::=";
            Some(false)
        }
        _ if in_system => None,
        Token::Sym(_) | Token::Word("and" | "or" | "not" | "div" | "mod" | "rem" | "in" | "notin") => Some(true),
        _ => None,
    }
}

fn refuse_replication(tokens: &[Spanned<'_>]) -> Result<(), Box<Diagnostic>> {
    match tokens.windows(2).find(|pair| (pair[0].0, pair[1].0) == (Token::Sym("|"), Token::Sym("^"))) {
        Some(pair) => {
            let error =
                Diagnostic::new(Code::Syntax, pair[0].1.to(pair[1].1), "bounded replication, `|^`, is not supported");
            Err(error
                .help("write `P | K` to start a thread with no bound, or count the threads in an attribute")
                .into())
        }
        None => Ok(()),
    }
}

fn advise(error: Diagnostic, tokens: &[Spanned<'_>]) -> Diagnostic {
    let at = tokens.partition_point(|(_, span)| span.start < error.span.start);
    let token = |at: usize| tokens.get(at).map(|(token, _)| *token);
    let wants = |what: &str| error.label.as_ref().is_some_and(|label| label.contains(what));
    match (token(at.wrapping_sub(1)), token(at)) {
        _ if error.code != Code::Syntax => error,
        (_, Some(Token::Sym("="))) if wants("`:=`") => error.replace_with(":="),
        (Some(Token::Word(word)), Some(Token::Sym(":"))) if closest(word, SECTIONS).is_some() => {
            Diagnostic::new(Code::Syntax, tokens[at - 1].1, format!("a component has no section `{word}`"))
                .did_you_mean(word, SECTIONS)
        }
        (_, Some(Token::Word("with"))) => error.help("in this dialect an update follows the dot: `action.[a := e]P`"),
        (Some(Token::Sym(")")), Some(Token::Word(_) | Token::Sym("["))) if wants("`.`") => {
            error.help("a `.` goes between an action and what follows it")
        }
        (Some(Token::Sym("(")), _) if wants("a process") => {
            error.help("an output is `(values)@(predicate)`, and an input is `(predicate)(variables)`")
        }
        (_, Some(Token::Word(word))) => {
            let keywords = SECTIONS.into_iter().chain(["component", "let", "init", "end"]);
            error.did_you_mean(word, keywords.filter(|_| word.len() > 2))
        }
        _ => error,
    }
}
