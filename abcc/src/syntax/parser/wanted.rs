//! What the parser would have accepted where it stopped.

use crate::diagnostic::joined;
use crate::syntax::token::{Sym, Token};

/// What the grammar asks for, other than a symbol. Operators and other optional continuations are
/// never asked for, which keeps the list in a message short.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Want {
    Item,
    Name,
    Type,
    Expr,
    Process,
    System,
    Predicate,
    Update,
    Mode,
    Path,
    In,
    Else,
    End,
}

const WANTS: [(Want, &str); 13] = [
    (Want::Item, "an item"),
    (Want::Name, "a name"),
    (Want::Type, "a type"),
    (Want::Expr, "an expression"),
    (Want::Process, "a process"),
    (Want::System, "a component or a system"),
    (Want::Predicate, "`tt`, `ff` or a predicate in parentheses"),
    (Want::Update, "an update such as `[a := 1]`"),
    (Want::Mode, "`always`, `finally`, `possibly` or `eventually`"),
    (Want::Path, "a path in quotes"),
    (Want::In, "`in`"),
    (Want::Else, "`else`"),
    (Want::End, "`;`"),
];

impl Want {
    pub fn bit(self) -> u64 {
        1 << (Sym::ALL.len() + self as usize)
    }
}

/// A bit for each [`Sym`], then for each [`Want`].
#[derive(Clone, Copy)]
pub struct Wanted(pub u64);

impl Wanted {
    pub fn has(self, want: Want) -> bool {
        self.0 & want.bit() != 0
    }

    pub fn has_symbol(self, symbol: Sym) -> bool {
        self.0 >> symbol as u32 & 1 == 1
    }

    /// Such as "a name or `(`".
    pub fn in_words(self) -> String {
        let symbols = Sym::ALL.iter().filter(|&&symbol| self.has_symbol(symbol));
        let others = WANTS.iter().filter(|(want, _)| self.has(*want)).map(|(_, text)| (*text).to_owned());
        joined(&others.chain(symbols.map(|&symbol| Token::Sym(symbol).to_string())).collect::<Vec<_>>(), "or")
    }
}
