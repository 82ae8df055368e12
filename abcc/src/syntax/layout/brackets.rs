//! Matches brackets, and refuses what is too deep or too long to walk by recursion.

use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::token::{Spanned, Sym, Token};
use abc_rt::text::grouped;

const MAX_NESTING: usize = 128;
/// Prefixes, and operators other than `+`, `|` and `||`, in a row.
const MAX_CHAIN: u64 = 10_000;
/// Terms joined by `+`, `|` or `||`.
const MAX_TERMS: u64 = 50_000;

/// For each bracket, the position of its partner.
pub fn pair(tokens: &[Spanned<'_>]) -> Result<Vec<usize>, Box<Diagnostic>> {
    let (mut partners, mut open) = (vec![0; tokens.len()], Vec::new());
    for (at, &(token, span)) in tokens.iter().enumerate() {
        if token.closer().is_some() {
            open.push(at);
            if open.len() > MAX_NESTING {
                let error = Diagnostic::new(Code::Limit, span, format!("brackets nest more than {MAX_NESTING} deep"));
                return Err(error.help("give the inner part a name, as a `process`, a `fn` or a `system`").into());
            }
        } else if token.is_closer() {
            let Some(opener) = open.pop() else {
                let error = Diagnostic::new(Code::Unbalanced, span, format!("this {token} closes nothing"));
                return Err(error.label("remove it, or add its opening bracket").into());
            };
            if tokens[opener].0.closer().map(Token::Sym) != Some(token) {
                return Err(unclosed(tokens, opener, at).into());
            }
            (partners[opener], partners[at]) = (at, opener);
        }
    }
    open.last().map_or(Ok(partners), |&opener| Err(unclosed(tokens, opener, tokens.len() - 1).into()))
}

fn unclosed(tokens: &[Spanned<'_>], opener: usize, noticed: usize) -> Diagnostic {
    let ((token, span), (found, end)) = (tokens[opener], tokens[noticed]);
    let closer = token.closer().map_or("", Sym::text);
    let error = Diagnostic::new(Code::Unbalanced, span, format!("this {token} is never closed")).label("opened here");
    let error = error.help(format!("add the missing `{closer}`"));
    match found {
        _ if noticed == opener => error,
        Token::Sym(Sym::Semicolon) => error.related(end, "the item ends here"),
        _ if found.is_closer() && noticed + 1 < tokens.len() => {
            error.related(end, format!("expected `{closer}` before this"))
        }
        _ => error.related(end, "still open after this"),
    }
}

/// Bounds the depth of the tree that the parser will build: the chains and terms around each token.
pub fn check_lengths(tokens: &[Spanned<'_>]) -> Result<(), Box<Diagnostic>> {
    use Sym::*;
    let (mut outer, mut base, mut now) = (Vec::new(), (0, 0), (0, 0));
    for &(token, span) in tokens {
        match token {
            _ if token.closer().is_some() => {
                now.0 += u64::from(token.is(Square) || token.is(UpdateSquare));
                outer.push((base, now));
                base = now;
            }
            _ if token.is_closer() => (base, now) = outer.pop().unwrap_or_default(),
            Token::Sym(Comma | Semicolon) => now = base,
            Token::Sym(Plus | Bar | OrOr) => now = (base.0, now.1 + 1),
            Token::Sym(At | CloseGuard) => {}
            // These cost the parser several levels each.
            Token::Word("else" | "new" | "not") => now.0 += 4,
            Token::Word(word) if word.starts_with('ν') => now.0 += 4,
            Token::Sym(_) | Token::Keyword(_) | Token::Word("in" | "and" | "AND" | "or") => now.0 += 1,
            _ => {}
        }
        let (what, limit) = match now {
            (chain, _) if chain > MAX_CHAIN => ("prefixes or operators in a row", MAX_CHAIN),
            (_, terms) if terms > MAX_TERMS => ("terms joined by `+`, `|` or `||`", MAX_TERMS),
            _ => continue,
        };
        let error = Diagnostic::new(Code::Limit, span, format!("more than {} {what}", grouped(limit)));
        return Err(error.help("split it into several items, or use recursion, `for` or `--data`").into());
    }
    Ok(())
}
