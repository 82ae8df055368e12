//! The two-level bπ-calculus of Section 4.2 of the paper.

mod encode;
mod pieces;

use super::grammar::{Rule, joined, listed, maybe, need, read};
use super::recovery::{Piece, Recovery};
use super::spelling::ident;
use super::tokens::{self, Lexicon, Spanned, Token};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::SourceFile;
use crate::syntax::ast::{File, Ident, Node};
use chumsky::prelude::*;

pub const LEXICON: Lexicon = Lexicon { comments: &["//"], symbols: &["||"] };

type Term = Node<TermKind>;

/// Both levels in one, so that a term on the wrong level gets an error that says so.
enum TermKind {
    Nil,
    Prefixed(Prefix, Box<Term>),
    Choice(Vec<Term>),
    Rec { name: Ident, params: Vec<Ident>, body: Box<Term>, arguments: Vec<Ident> },
    Call(Ident, Vec<Ident>),
    Parallel(Vec<Term>),
    Restrict(Vec<Ident>, Box<Term>),
}

enum Prefix {
    Silent,
    Input(Ident, Vec<Ident>),
    Output(Ident, Vec<Ident>),
}

pub fn parse(SourceFile { text, start, .. }: SourceFile<'_>, diagnostics: &mut Vec<Diagnostic>) -> Option<File> {
    let tokens: Vec<_> = LEXICON.tokens(text, start).collect();
    let term = term();
    let first = match check(&tokens).and_then(|()| read(&term, &tokens)) {
        Ok(term) => return encode::encode(&term, diagnostics),
        Err(first) => *first,
    };
    let (process, starts) = (term.ignored().boxed(), pieces::process_starts(&tokens));
    let pieces = pieces::cut(&tokens).into_iter().map(|start| Piece { start, rest: process.clone() }).collect();
    let recovery = Recovery { tokens: &tokens, pieces, check, starts_process: &|at| starts[at], process };
    diagnostics.extend(recovery.errors(first).into_iter().map(|error| advise(error, text)));
    None
}

fn check(tokens: &[Spanned<'_>]) -> Result<(), Box<Diagnostic>> {
    tokens::check(tokens, |token| match token {
        Token::Sym(".") | Token::Word("new") => Some(true),
        Token::Sym("||") => Some(false),
        _ => None,
    })
}

fn advise(error: Diagnostic, text: &str) -> Diagnostic {
    match &text[error.span.range()] {
        _ if error.code == Code::Limit => error,
        "|" => error.replace_with("||"),
        "!" | "?" | "'" => error.help("an output is written `a<x>`, and an input `a(x)`"),
        "rec" => error.help("a recursion is written `(rec A<x>. G)<a>`, with its parentheses"),
        "." => error.help("only `tau`, an input `a(x)` or an output `a<x>` can come before `.`"),
        word if word.starts_with(char::is_uppercase) => {
            error.help("a name starts with a small letter, and a recursion variable with a capital")
        }
        _ => error,
    }
}

fn word<'a>(is_capital: bool, label: &'static str) -> Rule<'a, Ident> {
    let fits = move |word: &str| {
        word.starts_with(char::is_uppercase) == is_capital && !matches!(word, "nil" | "tau" | "new" | "in" | "rec")
    };
    select! { Token::Word(word) = extra if fits(word) => ident(word, extra.span()) }.labelled(label).boxed()
}

fn term<'a>() -> Rule<'a, Term> {
    let (name, variable) = (word(false, "a name"), word(true, "a recursion variable"));
    let angled = listed(need("<"), name.clone(), ">");
    let optional = angled.clone().or_not().map(Option::unwrap_or_default).boxed();
    let prefix = choice((
        maybe(&["tau"]).map(|()| Prefix::Silent),
        name.clone().then(listed(need("("), name.clone(), ")")).map(|(channel, bound)| Prefix::Input(channel, bound)),
        name.clone().then(angled).map(|(channel, values)| Prefix::Output(channel, values)),
    ))
    .boxed();
    let restricted = name.separated_by(need(",")).at_least(1).collect::<Vec<_>>();
    let restricted = restricted.delimited_by(maybe(&["new"]), just(Token::Word("in"))).boxed();
    let whole = recursive(|term| {
        let part = recursive(|part| {
            let prefixed =
                prefix.then(need(".").ignore_then(part.clone()).or_not()).map_with(|(prefix, rest), extra| {
                    TermKind::Prefixed(prefix, rest.unwrap_or(Term::new(TermKind::Nil, extra.span())).into())
                });
            let head = maybe(&["("]).then(maybe(&["rec"])).ignore_then(variable.clone()).then(optional.clone());
            let rec = group((head, need("."), term.clone(), need(")"), optional.clone()));
            let rec = rec.map(|((name, params), (), body, (), arguments): (_, _, Term, _, _)| TermKind::Rec {
                name,
                params,
                body: body.into(),
                arguments,
            });
            let nil = select! { Token::Word("nil") | Token::Number("0") => TermKind::Nil };
            let restrict = restricted.then(part).map(|(names, body): (_, Term)| TermKind::Restrict(names, body.into()));
            let call = variable.then(optional).map(|(name, arguments)| TermKind::Call(name, arguments));
            choice((prefixed.boxed(), rec.boxed(), restrict.boxed(), call.boxed(), nil.boxed()))
                .map_with(|kind, extra| Term::new(kind, extra.span()))
                .or(term.delimited_by(maybe(&["("]), need(")")))
                .labelled("a process")
                .boxed()
        });
        let choice = joined(part.boxed(), need("+"), |parts, span| Term::new(TermKind::Choice(parts), span));
        joined(choice, need("||"), |parts, span| Term::new(TermKind::Parallel(parts), span))
    });
    whole.boxed()
}
