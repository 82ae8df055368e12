//! One lexer for the dialects, which differ in their symbols and comments.

use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use std::fmt;
use unicode_ident::{is_xid_continue, is_xid_start};

/// Leaves room under our own language's limit, for the brackets that a translation adds.
const MAX_NESTING: usize = 100;
const MAX_LINKS: usize = 2000;

pub type Spanned<'a> = (Token<'a>, Span);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    Word(&'a str),
    Number(&'a str),
    /// Between single quotes.
    Name(&'a str),
    /// Between double quotes.
    Text(&'a str),
    Sym(&'a str),
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Word(text) | Self::Number(text) | Self::Sym(text) => {
                write!(f, "`{}`", abc_rt::text::shorten(&text.replace(char::is_control, "\u{fffd}"), 60))
            }
            Self::Name(_) => f.write_str("a quoted name"),
            Self::Text(_) => f.write_str("a string"),
        }
    }
}

pub struct Lexicon {
    /// What starts a comment that runs to the end of the line.
    pub comments: &'static [&'static str],
    /// The symbols of several characters, each before its prefixes. Any other character is a symbol by itself.
    pub symbols: &'static [&'static str],
}

fn length_while(text: &str, wanted: impl Fn(char) -> bool) -> usize {
    text.find(|c| !wanted(c)).unwrap_or(text.len())
}

fn number_length(text: &str) -> usize {
    let digits = |from: usize| from + length_while(&text[from..], |c| c.is_ascii_digit());
    let extended = |end: usize, marks: &[&str]| {
        let mark = marks.iter().find(|mark| text[end..].starts_with(**mark));
        mark.map(|mark| end + mark.len()).filter(|&start| digits(start) > start).map_or(end, digits)
    };
    extended(extended(digits(0), &["."]), &["e-", "e+", "e", "E-", "E+", "E"])
}

impl Lexicon {
    /// A quote or a comment that is never closed is a symbol, for [`check`] to report.
    pub fn tokens<'a>(&self, text: &'a str, start: usize) -> impl Iterator<Item = Spanned<'a>> {
        let (mut at, mut unclosed_until) = (start, [0; 2]);
        std::iter::from_fn(move || {
            loop {
                let (token, length) =
                    self.token(&text[at..], |quote| at < unclosed_until[usize::from(quote == '"')])?;
                // No later one on the line is closed either, and to search for each would take quadratic time.
                if let Some(Token::Sym(quote @ ("'" | "\""))) = token
                    && let until = &mut unclosed_until[usize::from(quote == "\"")]
                    && at >= *until
                {
                    *until = at + length_while(&text[at..], |c| c != '\n');
                }
                at += length;
                if let Some(token) = token {
                    return Some((token, Span::new(at - length, at)));
                }
            }
        })
    }

    fn token<'a>(&self, rest: &'a str, is_unclosed: impl Fn(char) -> bool) -> Option<(Option<Token<'a>>, usize)> {
        let first = rest.chars().next()?;
        let whole = |token: fn(&'a str) -> Token<'a>, length| (Some(token(&rest[..length])), length);
        Some(if first.is_whitespace() || first == '\u{feff}' {
            (None, first.len_utf8())
        } else if self.comments.iter().any(|comment| rest.starts_with(comment)) {
            (None, length_while(rest, |c| c != '\n' && c != '\r'))
        } else if let Some(body) = rest.strip_prefix("/*") {
            body.find("*/").map_or(whole(Token::Sym, rest.len()), |end| (None, end + 4))
        } else if first == '_' || is_xid_start(first) {
            whole(Token::Word, length_while(rest, is_xid_continue))
        } else if first.is_ascii_digit() {
            whole(Token::Number, number_length(rest))
        } else if !is_unclosed(first)
            && let Some(body) = quoted(rest)
        {
            (Some(if first == '"' { Token::Text(body) } else { Token::Name(body) }), body.len() + 2)
        } else {
            let symbol = self.symbols.iter().find(|symbol| rest.starts_with(**symbol));
            whole(Token::Sym, symbol.map_or(first.len_utf8(), |symbol| symbol.len()))
        })
    }
}

fn quoted(text: &str) -> Option<&str> {
    let quote = text.chars().next().filter(|first| matches!(first, '\'' | '"'))?;
    let mut escaped = false;
    let mut ends = |c| {
        let was_escaped = std::mem::replace(&mut escaped, false);
        escaped = c == '\\' && !was_escaped;
        c == '\n' || (c == quote && !was_escaped)
    };
    let (end, closer) = text.char_indices().skip(1).find(|&(_, c)| ends(c))?;
    (closer == quote).then(|| &text[1..end])
}

/// Refuses what is not closed, and what is too deep to parse and walk by recursion. `links` tells whether a
/// token lengthens a chain or ends it, if either.
pub fn check(tokens: &[Spanned<'_>], mut links: impl FnMut(Token<'_>) -> Option<bool>) -> Result<(), Box<Diagnostic>> {
    let unclosed =
        |opener: &str, span| Diagnostic::new(Code::Unbalanced, span, format!("this `{opener}` is never closed"));
    let (mut open, mut base, mut now) = (Vec::new(), 0, 0);
    for &(token, span) in tokens {
        let refuse = |code, message: String| Err(Diagnostic::new(code, span, message).into());
        match token {
            Token::Sym("'" | "\"") => return refuse(Code::BadToken, "this quote is not closed on its line".into()),
            Token::Sym(text) if text.starts_with("/*") => {
                return Err(unclosed("/*", Span { end: span.start + 2, ..span }).into());
            }
            Token::Sym(opener @ ("(" | "[" | "{")) => {
                now += usize::from(opener == "[");
                open.push((opener, span, base, now));
                base = now;
            }
            Token::Sym(closer @ (")" | "]" | "}")) => match (open.pop(), closer) {
                (Some(("(", _, a, b)), ")") | (Some(("[", _, a, b)), "]") | (Some(("{", _, a, b)), "}") => {
                    (base, now) = (a, b)
                }
                (Some((opener, at, ..)), _) => {
                    return Err(unclosed(opener, at).related(span, "still open here").into());
                }
                (None, _) => return refuse(Code::Unbalanced, format!("this `{closer}` closes nothing")),
            },
            _ => now = links(token).map_or(now, |lengthens| if lengthens { now + 1 } else { base }),
        }
        if open.len() > MAX_NESTING {
            return refuse(Code::Limit, format!("brackets nest more than {MAX_NESTING} deep"));
        } else if now > MAX_LINKS {
            return refuse(Code::Limit, format!("more than {MAX_LINKS} prefixes or operators in a row"));
        }
    }
    open.pop().map_or(Ok(()), |(opener, span, ..)| Err(unclosed(opener, span).into()))
}
