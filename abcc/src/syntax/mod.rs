//! From text to a syntax tree: the lexer, the layout pass and the parser.

pub mod ast;
mod layout;
mod lexer;
mod parser;
mod token;

use crate::diagnostic::Diagnostic;
use crate::source::{SourceFile, Span};

/// Where each token is, without documentation and `#[…]`.
pub(crate) fn words(source: SourceFile<'_>) -> Vec<Span> {
    let tokens = lexer::lex(source, &mut Vec::new());
    let (tokens, _) = layout::extract(tokens, &mut ast::File::default(), &mut Vec::new());
    tokens.into_iter().map(|(_, span)| span).collect()
}

/// Reads our own language. Returns the items that could be read, whatever the errors.
pub fn parse<'a>(source: impl Into<SourceFile<'a>>, diagnostics: &mut Vec<Diagnostic>) -> ast::File {
    let mut tokens = lexer::lex(source.into(), diagnostics);
    let mut file = ast::File::default();
    let chunks = layout::split(&mut tokens, &mut file, diagnostics);
    parser::parse(&chunks, &mut file, diagnostics);
    file
}
