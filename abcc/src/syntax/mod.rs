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
        let tokens = layout::extract(lexer::lex(source, &mut Vec::new()), &mut ast::File::default(), &mut Vec::new());
        tokens.into_iter().map(|(_, span)| source.slice(span)).collect()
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_checksum_follows_only_the_tokens() {
        let of = |text: &str| checksum(&Source::new("model.abc", text));
        let plain = of("system Main = { a = \"x y\" } : 0;");
        assert_eq!(
            plain,
            of("/// Docs.\n#[doc = \"More.\"] #[allow(unused)] system Main={a=\"x y\"}/* ! */:\n0; // End.")
        );
        assert_ne!(plain, of("system Main = { a = \"x  y\" } : 0;"));
    }
}
