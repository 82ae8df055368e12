//! From text to a syntax tree: the lexer, the layout pass and the parser.

pub mod ast;
mod layout;
mod lexer;
mod parser;
mod token;

use crate::diagnostic::Diagnostic;
use crate::source::Source;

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
