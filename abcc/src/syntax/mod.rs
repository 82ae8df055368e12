//! From text to a syntax tree: the lexer, the layout pass and the parser.

pub mod ast;
mod layout;
mod lexer;
mod parser;
mod token;

use crate::diagnostic::Diagnostic;
use crate::source::Source;

/// The text of each token, without documentation and `#[…]`.
pub(crate) fn words(source: &Source) -> Vec<&str> {
    let tokens = lexer::lex(source, &mut Vec::new());
    let (tokens, _) = layout::extract(tokens, &mut ast::File::default(), &mut Vec::new());
    tokens.into_iter().map(|(_, span)| source.slice(span)).collect()
}

/// Reads our own language. Returns the items that could be read, whatever the errors.
pub fn parse(source: &Source, diagnostics: &mut Vec<Diagnostic>) -> ast::File {
    let mut tokens = lexer::lex(source, diagnostics);
    let mut file = ast::File::default();
    let chunks = layout::split(&mut tokens, &mut file, diagnostics);
    parser::parse(&chunks, &mut file, diagnostics);
    file
}
