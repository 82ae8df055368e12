//! A block's tokens in a row, with parentheses round each expression that `macro_rules!` passes on as one.

use proc_macro2::{Delimiter, Spacing, Span, TokenStream, TokenTree};

pub struct Token {
    pub text: String,
    pub span: Span,
    /// It is the start of an operator such as `:=`.
    pub joint: bool,
}

impl Token {
    fn bracket(text: &str, span: Span) -> Self {
        Self { text: text.to_owned(), span, joint: false }
    }
}

pub fn flatten(tokens: TokenStream) -> Vec<Token> {
    let (mut flat, mut expressions) = (Vec::new(), Vec::new());
    // An explicit stack, since nesting has not been limited yet.
    let mut open = vec![(tokens.into_iter(), None)];
    while let Some((tokens, _)) = open.last_mut() {
        match tokens.next() {
            Some(TokenTree::Group(group)) => {
                let (opener, closer) = match group.delimiter() {
                    Delimiter::Brace => ("{", "}"),
                    Delimiter::Bracket => ("[", "]"),
                    Delimiter::Parenthesis => ("(", ")"),
                    Delimiter::None => ("", ""),
                };
                let start = (opener.is_empty() && has_operator(group.stream())).then_some(flat.len());
                flat.push(Token::bracket(opener, group.span_open()));
                open.push((group.stream().into_iter(), Some((Token::bracket(closer, group.span_close()), start))));
            }
            Some(token) => {
                let joint = matches!(&token, TokenTree::Punct(punct) if punct.spacing() == Spacing::Joint);
                flat.push(Token { text: token.to_string(), span: token.span(), joint });
            }
            None => {
                if let Some((_, Some((closer, start)))) = open.pop() {
                    expressions.extend(start.map(|start| (start, flat.len())));
                    flat.push(closer);
                }
            }
        }
    }
    for (start, end) in expressions {
        if needs_parentheses(first_visible(flat[..start].iter().rev()), first_visible(flat[end..].iter())) {
            (flat[start].text, flat[end].text) = ("(".into(), ")".into());
        }
    }
    flat.retain(|token| !token.text.is_empty());
    flat
}

fn first_visible<'a>(mut tokens: impl Iterator<Item = &'a Token>) -> &'a str {
    tokens.find(|token| !token.text.is_empty()).map_or(";", |token| &token.text)
}

/// Whether a fragment is an expression with an operator outside its brackets. A type or an item ends as no
/// expression does.
fn has_operator(fragment: TokenStream) -> bool {
    let marks: String = fragment
        .into_iter()
        .map(|token| if let TokenTree::Punct(punct) = token { punct.as_char() } else { ' ' })
        .collect();
    !marks.ends_with(['>', ';']) && (marks.contains("..") || marks.contains(|mark| "+-*/%&|!=<>".contains(mark)))
}

/// Rust takes more for an expression than AbC does, and parentheses would spoil the rest: `n = 1` in a list of
/// fields or after `param`, an `if` after `else`, and a system before its label.
fn needs_parentheses(before: &str, after: &str) -> bool {
    let stands_alone = matches!(before, "(" | "[" | "{" | ",") && matches!(after, ")" | "]" | "}" | ",");
    !(stands_alone
        || matches!(before, "const" | "param" | "process" | "system" | "measure" | "let" | "else")
        || after == "as")
}
