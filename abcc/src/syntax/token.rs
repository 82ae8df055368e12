use crate::source::Span;
use std::fmt;
use unicode_normalization::UnicodeNormalization;

pub type Spanned<'a> = (Token<'a>, Span);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    /// An identifier, or a keyword where the grammar expects one.
    Word(&'a str),
    /// A word that the layout pass found to start an `if`, a quantifier, a block's `let` or a prefix of a process.
    Keyword(&'a str),
    Int(u64),
    Float(f64),
    /// The text between the quotes, and whether it has escapes to expand.
    Str(&'a str, bool),
    /// A documentation comment, and whether it is about the whole file.
    Doc(&'a str, bool),
    Sym(Sym),
    /// The lexer has reported it.
    Broken,
}

macro_rules! symbols {
    ($($(#[$doc:meta])* $name:ident $text:literal,)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Sym {
            $($(#[$doc])* $name),+
        }

        impl Sym {
            pub const ALL: &[Self] = &[$(Self::$name),+];

            pub fn text(self) -> &'static str {
                match self {
                    $(Self::$name => $text),+
                }
            }
        }
    };
}

// The lexer takes the first that matches, so a longer symbol comes before its prefix.
symbols! {
    Assign ":=", Arrow "->", AndAnd "&&", OrOr "||", EqEq "==", NotEq "!=", LessEq "<=", DotDot "..",
    Paren "(", CloseParen ")", Square "[", CloseSquare "]", Brace "{", CloseBrace "}",
    Comma ",", Semicolon ";", Colon ":", Dot ".", At "@", Question "?", Hash "#", Bar "|", Bang "!",
    Plus "+", Minus "-", Star "*", Slash "/", Percent "%", Eq "=", Less "<", Greater ">",
    /// The `>` of `>=`. They are two tokens so that `set<int>= {}` parses.
    GreaterThen ">",
    GreaterEq "≥", In "∈", Guard "⟨", CloseGuard "⟩",
    /// The layout pass tells these from a plain `(` or `[` by what is in them or after them.
    OutputParen "(", InputParen "(", UpdateSquare "[",
}

impl Token<'_> {
    pub fn is(self, symbol: Sym) -> bool {
        self == Self::Sym(symbol)
    }

    /// The symbol that closes this one.
    pub fn closer(self) -> Option<Sym> {
        match self {
            Self::Sym(Sym::Paren | Sym::OutputParen | Sym::InputParen) => Some(Sym::CloseParen),
            Self::Sym(Sym::Square | Sym::UpdateSquare) => Some(Sym::CloseSquare),
            Self::Sym(Sym::Brace) => Some(Sym::CloseBrace),
            _ => None,
        }
    }

    pub fn is_closer(self) -> bool {
        matches!(self, Self::Sym(Sym::CloseParen | Sym::CloseSquare | Sym::CloseBrace))
    }

    pub fn is_word_or_literal(self) -> bool {
        !matches!(self, Self::Sym(_) | Self::Doc(..))
    }
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Word(word) | Self::Keyword(word) => write!(f, "`{}`", abc_rt::text::shorten(word, 60)),
            Self::Int(int) => write!(f, "`{int}`"),
            Self::Float(float) => write!(f, "`{float:?}`"),
            Self::Str(..) => f.write_str("a string"),
            Self::Doc(..) | Self::Broken => f.write_str("this"),
            Self::Sym(Sym::Guard) => f.write_str("`<`"),
            Self::Sym(Sym::CloseGuard) => f.write_str("`>`"),
            Self::Sym(Sym::GreaterThen) => f.write_str("`>=`"),
            Self::Sym(symbol) => write!(f, "`{}`", symbol.text()),
        }
    }
}

/// The text of a [`Token::Word`], as identifiers are compared.
pub fn normalised(word: &str) -> String {
    if word.is_ascii() { word.to_owned() } else { word.nfc().collect() }
}

/// The value of a [`Token::Str`].
pub fn string(body: &str, escapes: bool) -> String {
    escapes.then(|| abc_rt::text::unescape(body).ok()).flatten().unwrap_or_else(|| body.to_owned())
}
