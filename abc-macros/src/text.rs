//! Writes a block's tokens back as text, each on its own line and column.
//!
//! One lexer then serves files and blocks alike, and a run-time error can quote its line.

use crate::tokens::{Token, flatten};
use abcc::source::{Source, Span};
use proc_macro2::TokenStream;

/// Each token's place in the text, with its span in the Rust source.
pub type Spans = Vec<(Span, proc_macro2::Span)>;

struct Writer {
    text: String,
    spans: Spans,
    line: usize,
    column: usize,
    /// The last token was the start of an operator such as `:=`.
    joint: bool,
    /// Where it ended in the Rust source. `macro_rules!` forgets which tokens were joint.
    last_end: (usize, usize),
}

/// `name` is the span of the module's name, which stands before the tokens.
pub fn reconstruct(tokens: TokenStream, name: proc_macro2::Span) -> (Source, Spans) {
    let (file, line) = (name.unwrap().file(), name.unwrap().line().max(1));
    let mut writer = Writer {
        text: String::new(),
        spans: vec![(Span::default(), name)],
        line,
        column: 1,
        joint: false,
        last_end: (0, 0),
    };
    flatten(tokens).iter().for_each(|token| writer.write(token));
    let path = name.unwrap().local_file().unwrap_or_else(|| file.clone().into());
    (Source { path, first_line: line as u32, ..Source::new(file, writer.text) }, writer.spans)
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

impl Writer {
    fn write(&mut self, &Token { text: ref token, span, joint }: &Token) {
        let (line, column) = (span.unwrap().line(), span.unwrap().column());
        let end = (span.unwrap().end().line(), span.unwrap().end().column());
        let touches =
            std::mem::replace(&mut self.last_end, end) == (line, column) && end != (line, column) && token == "=";
        if !std::mem::replace(&mut self.joint, joint) && !touches {
            if line > self.line {
                self.text.extend(std::iter::repeat_n('\n', line - self.line));
                (self.line, self.column) = (line, 1);
            }
            // Tokens that another macro made may have any position, or none.
            let would_merge = self.text.ends_with(is_in_word) && token.starts_with(is_in_word);
            let gap =
                column.checked_sub(self.column).filter(|_| line == self.line).unwrap_or(1).max(would_merge.into());
            self.text.extend(std::iter::repeat_n(' ', gap));
            self.column += gap;
        }
        self.spans.push((Span::new(self.text.len(), self.text.len() + token.len()), span));
        self.text += token;
        for character in token.chars() {
            (self.line, self.column) =
                if character == '\n' { (self.line + 1, 1) } else { (self.line, self.column + 1) };
        }
    }
}
