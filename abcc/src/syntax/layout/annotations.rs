//! Takes documentation comments and `#[…]` out of the tokens.

use crate::diagnostic::{Code, Diagnostic, listed};
use crate::source::Span;
use crate::syntax::ast::{Annotations, File, Ident};
use crate::syntax::token::{Spanned, Sym, Token, normalised, string};

/// A `#[view(…)]`, which holds expressions and so is left to the parser.
pub struct View<'a> {
    /// From `view` on, without the `]`.
    pub tokens: Vec<Spanned<'a>>,
    /// The offset of the token that it stands before.
    pub before: Option<u32>,
}

pub fn extract<'a>(
    tokens: Vec<Spanned<'a>>,
    file: &mut File,
    diagnostics: &mut Vec<Diagnostic>,
) -> (Vec<Spanned<'a>>, Vec<View<'a>>) {
    if !tokens.iter().any(|(token, _)| matches!(token, Token::Doc(..) | Token::Sym(Sym::Hash))) {
        return (tokens, Vec::new());
    }
    let (mut kept, mut pending) = (Vec::with_capacity(tokens.len()), None::<Annotations>);
    let (mut rest, mut views, mut placed) = (&tokens[..], Vec::<View<'_>>::new(), 0);
    while let [(token, span), after @ ..] = rest {
        rest = after;
        match *token {
            Token::Doc(text, true) => file.annotations.docs.push(text.to_owned()),
            Token::Doc(text, false) => pending.get_or_insert_default().docs.push(text.to_owned()),
            Token::Sym(Sym::Hash) if matches!(rest, [(Token::Sym(Sym::Square), _), (Token::Word("view"), _), ..]) => {
                let inside;
                (inside, rest) = split_view(rest, diagnostics);
                let tokens = inside.iter().copied().filter(|(token, _)| !matches!(token, Token::Doc(..))).collect();
                views.push(View { tokens, before: None });
            }
            Token::Sym(Sym::Hash) => {
                let inner = rest.first().is_some_and(|(token, _)| token.is(Sym::Bang));
                let ends = |(token, _): &Spanned<'_>| token.is(Sym::CloseSquare) || token.is(Sym::Semicolon);
                let (attribute, after) = rest.split_at(rest.iter().position(ends).map_or(rest.len(), |end| end + 1));
                let target = if inner { &mut file.annotations } else { pending.get_or_insert_default() };
                let allowed = target.allowed.len();
                read_attribute(&attribute[usize::from(inner)..], *span, target, diagnostics);
                if !inner && target.allowed.len() > allowed && !is_between_items(kept.last(), after.first()) {
                    let whole = attribute.iter().fold(*span, |whole, (_, next)| whole.to(*next));
                    let error = Diagnostic::new(Code::Syntax, whole, "`#[allow(…)]` cannot stand inside an item");
                    diagnostics.push(error.help("put it before the item"));
                }
                rest = after;
            }
            _ => {
                file.annotations_at.extend(pending.take().map(|annotations| (span.start, annotations)));
                views[placed..].iter_mut().for_each(|view| view.before = Some(span.start));
                placed = views.len();
                kept.push((*token, *span));
            }
        }
    }
    (kept, views)
}

/// `tokens` start with `[view`. Returns what is between the square brackets, and what follows them.
fn split_view<'t, 'a>(
    tokens: &'t [Spanned<'a>],
    diagnostics: &mut Vec<Diagnostic>,
) -> (&'t [Spanned<'a>], &'t [Spanned<'a>]) {
    let (mut depth, mut end) = (0, tokens.len());
    for (at, (token, _)) in tokens.iter().enumerate() {
        depth += i32::from(token.is(Sym::Square)) - i32::from(token.is(Sym::CloseSquare));
        if depth == 0 {
            return (&tokens[1..at], &tokens[at + 1..]);
        }
        if token.is(Sym::Hash) || super::starts_item(&tokens[at..], true) {
            end = at;
            break;
        }
    }
    let error = Diagnostic::new(Code::Unbalanced, tokens[0].1, "this `[` is never closed").label("opened here");
    diagnostics.push(error.fix("add the missing `]`", tokens[end - 1].1.after(), "]"));
    (&tokens[1..end], &tokens[end..])
}

fn is_between_items(before: Option<&Spanned<'_>>, after: Option<&Spanned<'_>>) -> bool {
    before.is_none_or(|(token, _)| token.is(Sym::Semicolon))
        || matches!(after, Some((Token::Word(word), _)) if super::ITEM_KEYWORDS.contains(word))
}

fn read_attribute(tokens: &[Spanned<'_>], hash: Span, target: &mut Annotations, diagnostics: &mut Vec<Diagnostic>) {
    use {Sym::*, Token::Sym as S};
    match tokens {
        [(S(Square), _), (Token::Word("doc"), _), (S(Eq), _), (Token::Str(text, escapes), _), (S(CloseSquare), _)] => {
            target.docs.push(string(text, *escapes));
        }
        [
            (S(Square), _),
            (Token::Word(name @ ("allow" | "observe")), _),
            (S(Paren), _),
            arguments @ ..,
            (S(CloseParen), _),
            (S(CloseSquare), _),
        ] => {
            let read = if *name == "allow" { allow } else { observe };
            let arguments = arguments.iter().filter(|(token, _)| !token.is(Comma));
            diagnostics.extend(arguments.filter_map(|&argument| read(argument, target)));
        }
        _ => {
            let span = tokens.iter().take(2).fold(hash, |span, (_, next)| span.to(*next));
            diagnostics.push(Diagnostic::new(
                Code::Syntax,
                span,
                "only `#[allow(…)]`, `#[observe(…)]` or `#[view(…)]` can stand here",
            ));
        }
    }
}

fn allow((token, span): Spanned<'_>, target: &mut Annotations) -> Option<Diagnostic> {
    let word = if let Token::Word(word) = token { word } else { "" };
    let (all, before) = (Code::ALL.iter().filter(|code| !code.is_error()), target.allowed.len());
    target
        .allowed
        .extend(all.clone().filter(|code| word == "warnings" || code.lint() == Some(word) || code.id() == word));
    (target.allowed.len() == before).then(|| {
        let names = all.filter_map(|code| code.lint());
        let error = Diagnostic::new(Code::Unknown, span, format!("there is no warning called {token}"));
        error.did_you_mean(word, names.clone()).or_help(format!("they are {}", listed(names)))
    })
}

fn observe((token, span): Spanned<'_>, target: &mut Annotations) -> Option<Diagnostic> {
    let Token::Word(word) = token else {
        return Some(Diagnostic::new(Code::Syntax, span, format!("expected a field, found {token}")));
    };
    target.observed.push(Ident { text: normalised(word), span });
    None
}
