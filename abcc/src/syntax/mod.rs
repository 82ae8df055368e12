//! From text to a syntax tree: the lexer, the layout pass and the parser.

pub mod ast;
mod layout;
mod lexer;
mod parser;
mod token;

use crate::diagnostic::Diagnostic;
use crate::source::Source;

/// Tells programs apart, but not by their layout or comments, so that a file and an `abc!` block can be
/// nodes of one run. Cluster logs store it.
pub fn checksum(source: &Source) -> u64 {
    let words: Vec<&str> = crate::dialects::words(source).unwrap_or_else(|| {
        let tokens = lexer::lex(source, &mut Vec::new()).into_iter();
        tokens
            .filter(|(token, _)| !matches!(token, token::Token::Doc(..)))
            .map(|(_, span)| source.slice(span))
            .collect()
    });
    abc_rt::text::hash_text(&words.join("\n"))
}

/// Returns the items that could be read, whatever the errors.
pub fn parse(source: &Source, diagnostics: &mut Vec<Diagnostic>) -> ast::File {
    if let Some(file) = crate::dialects::parse(source, diagnostics) {
        return file;
    }
    let mut tokens = lexer::lex(source, diagnostics);
    let mut file = ast::File::default();
    let chunks = layout::split(&mut tokens, &mut file, diagnostics);
    parser::parse(&chunks, &mut file, diagnostics);
    file
}
