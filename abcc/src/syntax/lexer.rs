//! Text to tokens. It takes Rust's tokens and comments, and the paper's symbols.

use super::token::{Spanned, Sym, Token};
use crate::diagnostic::{Code, Diagnostic, MAX_REPORTED};
use crate::source::{SourceFile, Span};
use unicode_ident::{is_xid_continue, is_xid_start};
use unicode_normalization::UnicodeNormalization;

struct Lexer<'a, 'd> {
    text: &'a str,
    /// Where the current token starts, and how far it has been read.
    start: usize,
    at: usize,
    tokens: Vec<Spanned<'a>>,
    /// Between braces a `;` ends a `let`, and an expression follows.
    open_braces: usize,
    diagnostics: &'d mut Vec<Diagnostic>,
    /// Some string is never closed. The culprit is then the first that is not closed on its own line.
    one_line_strings: bool,
    has_open_string: bool,
}

pub fn lex<'a>(source: SourceFile<'a>, diagnostics: &mut Vec<Diagnostic>) -> Vec<Spanned<'a>> {
    let reported = diagnostics.len();
    let mut lexer = Lexer::new(source, diagnostics, false).run();
    if lexer.has_open_string {
        diagnostics.truncate(reported);
        lexer = Lexer::new(source, diagnostics, true).run();
    }
    lexer.warn_of_guess(source);
    lexer.tokens
}

/// How to write what a symbol from mathematics or another language means.
fn spelling(symbol: char) -> Option<&'static str> {
    Some(match symbol {
        '∀' => "write `forall x in s { … }`",
        '∃' => "write `exists x in s { … }`",
        '∉' => "write `!(x in s)`",
        '∪' => "`+` unites sets",
        '∖' | '\\' => "`-` takes elements from a set",
        '∅' => "the empty set is `{}`",
        '^' => "there is no power operator; write `pow(x, y)`",
        '~' => "`!` negates",
        '→' | '⇒' => "`.` puts an action before a process, and `!a || b` says that a implies b",
        '←' | '↦' => "an update is written `[a := e]`",
        _ => return None,
    })
}

fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}')
}

fn is_word_start(c: char) -> bool {
    c == '_' || is_xid_start(c)
}

impl<'a, 'd> Lexer<'a, 'd> {
    fn new(
        SourceFile { text, start, .. }: SourceFile<'a>,
        diagnostics: &'d mut Vec<Diagnostic>,
        one_line_strings: bool,
    ) -> Self {
        Self {
            text,
            start,
            at: start,
            tokens: Vec::new(),
            open_braces: 0,
            diagnostics,
            one_line_strings,
            has_open_string: false,
        }
    }

    fn run(mut self) -> Self {
        while let Some(first) = self.rest().chars().next() {
            if self.diagnostics.len() > MAX_REPORTED {
                self.tokens.clear();
                break;
            }
            self.start = self.at;
            if let Some(token) = self.token(first) {
                self.open_braces += usize::from(token.is(Sym::Brace));
                self.open_braces = self.open_braces.saturating_sub(usize::from(token.is(Sym::CloseBrace)));
                self.tokens.push((token, self.span()));
            }
        }
        self
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn span(&self) -> Span {
        Span::new(self.start, self.at)
    }

    fn eat(&mut self, prefix: &str) -> bool {
        // Most calls fail on the first byte, which is much cheaper to test alone.
        let found = self.text.as_bytes().get(self.at) == prefix.as_bytes().first() && self.rest().starts_with(prefix);
        self.at += if found { prefix.len() } else { 0 };
        found
    }

    fn eat_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let eaten = &rest[..rest.find(|c| !wanted(c)).unwrap_or(rest.len())];
        self.at += eaten.len();
        eaten
    }

    fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Code::BadToken, self.span(), message)
    }

    fn broken(&mut self, diagnostic: Diagnostic) -> Token<'a> {
        self.diagnostics.push(diagnostic);
        Token::Broken
    }

    fn token(&mut self, first: char) -> Option<Token<'a>> {
        let rest = self.rest();
        if is_space(first) {
            self.eat_while(is_space);
            None
        } else if self.eat("//") {
            doc(self.eat_while(|c| c != '\n'), '/')
        } else if self.eat("/*") {
            self.block_comment()
        } else if first == '"' || (first == 'r' && rest[1..].trim_start_matches('#').starts_with('"')) {
            Some(self.string())
        } else if is_word_start(first) {
            self.at += if rest.strip_prefix("r#").is_some_and(|raw| raw.starts_with(is_word_start)) { 2 } else { 0 };
            Some(Token::Word(self.eat_while(is_xid_continue)))
        } else if first.is_ascii_digit() {
            Some(self.number())
        } else if matches!(first, '#' | '%' | '-') && self.is_foreign_comment(first) {
            let mark = self.eat_while(|c| c == first);
            let error = Diagnostic::new(Code::Habit, self.span(), format!("`{mark}` does not start a comment"));
            self.diagnostics.push(error.replace_with("//"));
            self.eat_while(|c| c != '\n');
            None
        } else if self.eat("\x1b[") {
            self.eat_while(|c| c.is_ascii_digit() || c == ';');
            self.eat("m");
            self.diagnostics.push(self.error("this is a terminal's colour code").fix("remove it", self.span(), ""));
            None
        } else {
            Some(self.symbol(first))
        }
    }

    fn is_foreign_comment(&self, first: char) -> bool {
        match first {
            '#' => !self.rest()[1..].trim_start_matches([' ', '!']).starts_with('['),
            '-' if self.open_braces > 0 => false,
            _ => self.tokens.last().is_none_or(|(last, _)| last.is(Sym::Semicolon)),
        }
    }

    fn block_comment(&mut self) -> Option<Token<'a>> {
        let mut depth = 1;
        while depth > 0 {
            self.eat_while(|c| c != '/' && c != '*');
            if self.rest().is_empty() {
                let opener = Span::new(self.start, self.start + 2);
                let error = Diagnostic::new(Code::BadToken, opener, "this comment is never closed");
                return Some(self.broken(error.help("end it with `*/`; comments nest, so each `/*` needs one")));
            }
            match () {
                () if self.eat("/*") => depth += 1,
                () if self.eat("*/") => depth -= 1,
                () => self.at += 1,
            }
        }
        doc(&self.text[self.start + 2..self.at - 2], '*')
    }

    fn string(&mut self) -> Token<'a> {
        let raw = self.eat("r");
        let closer = format!("\"{}", self.eat_while(|c| c == '#'));
        self.at += 1;
        let (rest, opener) = (self.rest(), self.span());
        let mut escaped = false;
        let closes = |c| {
            !std::mem::replace(&mut escaped, false)
                && (c == '"' || {
                    escaped = c == '\\';
                    false
                })
        };
        let len = if raw { rest.find(&closer) } else { rest.find(closes) };
        let Some(len) = len.filter(|&len| !(self.one_line_strings && rest[..len].contains('\n'))) else {
            self.has_open_string = true;
            self.eat_while(|c| c != '\n');
            let error = Diagnostic::new(Code::BadToken, opener, "this string is never closed");
            return self.broken(error.help(format!("end it with `{closer}`")));
        };
        self.at += len + closer.len();
        match abc_rt::text::unescape(&rest[..len]) {
            Err(offset) if !raw => {
                let start = opener.end as usize + offset;
                let escape = Span::new(start, start + 1 + rest[offset + 1..].chars().next().map_or(0, char::len_utf8));
                let error = Diagnostic::new(Code::BadToken, escape, "unknown escape in a string");
                self.broken(error.help(r#"the escapes are \n \r \t \0 \\ \" \x41 and \u{e9}"#))
            }
            _ => Token::Str(&rest[..len], !raw),
        }
    }

    fn number(&mut self) -> Token<'a> {
        let digit = |c: char| c.is_ascii_digit() || c == '_';
        let radix = [("0x", 16), ("0o", 8), ("0b", 2)].into_iter().find(|(prefix, _)| self.eat(prefix));
        let digits_start = self.at;
        let mut float = false;
        self.eat_while(digit);
        // `pair.0.1` selects twice.
        let selects = self.tokens.last().is_some_and(|(last, _)| last.is(Sym::Dot));
        if radix.is_none() && !selects {
            if self.rest().strip_prefix('.').is_some_and(|after| !after.starts_with(|c| c == '.' || is_word_start(c))) {
                float = self.eat(".");
                self.eat_while(digit);
            }
            let exponent =
                self.rest().strip_prefix(['e', 'E']).map(|after| after.strip_prefix(['+', '-']).unwrap_or(after));
            if let Some(digits) = exponent.filter(|digits| digits.starts_with(|c: char| c.is_ascii_digit())) {
                (self.at, float) = (self.text.len() - digits.len(), true);
            }
        }
        self.eat_while(is_xid_continue);
        let digits = self.text[digits_start..self.at].replace('_', "");
        let error =
            match (float, u64::from_str_radix(&digits, radix.map_or(10, |(_, radix)| radix)), digits.parse::<f64>()) {
                (false, Ok(int), _) => return Token::Int(int),
                (true, _, Ok(float)) if float.is_finite() => return Token::Float(float),
                (true, _, Ok(_)) => self.error("this number is too large for a float"),
                (false, Err(error), _) if *error.kind() == std::num::IntErrorKind::PosOverflow => {
                    self.error("this number does not fit in an int").help(format!("an int is at most {}", i64::MAX))
                }
                _ => self
                    .error("this is not a number")
                    .help("a number has no suffix, and a name cannot start with a digit"),
            };
        self.broken(error)
    }

    fn symbol(&mut self, first: char) -> Token<'a> {
        if self.rest().starts_with(">=") {
            self.at += 1;
            return Token::Sym(Sym::GreaterThen);
        }
        let foreign =
            [("/=", Sym::NotEq), ("<>", Sym::NotEq), ("===", Sym::EqEq), ("!==", Sym::NotEq), ("::=", Sym::Eq)];
        if self.eat("=>") {
            let error = Diagnostic::new(Code::Habit, self.span(), "`=>` is not an operator");
            return self
                .broken(error.help("`>=` compares, `.` follows an action, and `!a || b` says that a implies b"));
        }
        if let Some((text, meant)) = foreign.into_iter().find(|(text, _)| self.eat(text)) {
            return self.mistaken_for(text, meant);
        }
        if let Some(&symbol) = Sym::ALL.iter().find(|symbol| self.eat(symbol.text())) {
            return Token::Sym(symbol);
        }
        self.at += first.len_utf8();
        Token::Sym(match first {
            '∧' => Sym::AndAnd,
            '∨' | '‖' | '∥' => Sym::OrOr,
            '¬' => Sym::Bang,
            '≠' => Sym::NotEq,
            '≤' => Sym::LessEq,
            '≜' => Sym::Eq,
            '−' => Sym::Minus,
            '∣' => Sym::Bar,
            '\u{2329}' | '\u{3008}' => Sym::Guard,
            '\u{232a}' | '\u{3009}' => Sym::CloseGuard,
            '&' => return self.mistaken_for("&", Sym::AndAnd),
            '–' | '—' | '‐' | '‑' => return self.mistaken_for(&first.to_string(), Sym::Minus),
            '×' | '·' => return self.mistaken_for(&first.to_string(), Sym::Star),
            '≔' => return self.mistaken_for("≔", Sym::Assign),
            '“' | '”' | '„' | '‘' | '’' | '«' | '\'' | '`' => return self.wrong_quotes(first),
            _ => {
                return self.unexpected(first);
            }
        })
    }

    fn unexpected(&mut self, found: char) -> Token<'a> {
        let shown = if found.is_control() { String::new() } else { format!("`{found}` ") };
        let message = format!("unexpected character {shown}(U+{:04X})", u32::from(found));
        let plain: String = [found].into_iter().nfkc().collect();
        if let Some(&symbol) = Sym::ALL.iter().find(|symbol| symbol.text() == plain) {
            let (error, help) = (self.error(message), format!("it only looks like `{plain}`: write that"));
            self.diagnostics.push(error.fix(help, self.span(), plain));
            return Token::Sym(symbol);
        }
        self.eat_while(|c| c == found);
        self.broken(spelling(found).into_iter().fold(self.error(message), Diagnostic::help))
    }

    fn mistaken_for(&mut self, found: &str, meant: Sym) -> Token<'a> {
        let error = Diagnostic::new(Code::Habit, self.span(), format!("`{found}` is not an operator"));
        self.diagnostics.push(error.replace_with(meant.text()));
        Token::Sym(meant)
    }

    fn wrong_quotes(&mut self, opener: char) -> Token<'a> {
        let closers: &[char] = match opener {
            '\'' | '`' | '‘' | '’' => &['\'', '`', '‘', '’'],
            _ => &['"', '“', '”', '»'],
        };
        let line = self.rest().split('\n').next().unwrap_or_default();
        let (body, closer) = line.find(closers).map_or(("", None), |end| (&line[..end], line[end..].chars().next()));
        self.at += body.len() + closer.map_or(0, char::len_utf8);
        let error = match opener {
            '\'' | '`' => Diagnostic::new(Code::Habit, self.span(), "text goes in double quotes")
                .label("a name is written bare, and declared with `names`"),
            _ => self.error(format!("curly quotes ({opener}) do not make a string")),
        };
        let straight = format!("\"{body}\"");
        self.broken(if closer.is_some() { error.replace_with(&straight) } else { error.help("write a straight `\"`") })
    }

    /// A guessed character does no harm in a comment, but it may change a string or a word.
    fn warn_of_guess(&mut self, source: SourceFile<'_>) {
        let in_token = |offset: usize| {
            let token = self.tokens.get(self.tokens.partition_point(|(_, span)| span.end as usize <= offset));
            token.is_some_and(|(token, span)| {
                span.start as usize <= offset && matches!(token, Token::Word(_) | Token::Str(..))
            })
        };
        self.diagnostics.extend(crate::guessed::warning(source, in_token));
    }
}

/// `body` is what follows `//` or `/*`.
fn doc(body: &str, outer_mark: char) -> Option<Token<'_>> {
    match body.strip_prefix(outer_mark) {
        Some(text) => (!text.starts_with(outer_mark)).then_some(Token::Doc(text, false)),
        None => body.strip_prefix('!').map(|text| Token::Doc(text, true)),
    }
}
