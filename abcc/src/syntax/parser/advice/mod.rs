//! Help for the syntax errors that people make most.

mod bindings;
mod branches;

use super::wanted::{Want, Wanted};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::layout::ITEM_KEYWORDS;
use crate::syntax::token::{Spanned, Sym, Token};

pub const ACTIONS: &str = "an output is `(values)@(predicate)`, and an input `(predicate)(binders)`";
const USE: &str = "another file's items are added with `use \"lib.abc\";`";

/// Where in an item the parser stopped.
pub struct Place<'a> {
    pub tokens: &'a [Spanned<'a>],
    pub at: usize,
    pub wanted: Wanted,
}

impl<'a> Place<'a> {
    pub fn advise(&self, error: Diagnostic) -> Diagnostic {
        if self.wanted.has(Want::Item) {
            return self.for_item(error);
        }
        let topics = [
            Self::for_branch,
            Self::for_binding,
            Self::for_process,
            Self::for_declaration,
            Self::for_expression,
            Self::for_separator,
        ];
        topics.into_iter().fold(error, |error, topic| if error.help.is_some() { error } else { topic(self, error) })
    }

    /// The token this far from the unexpected one.
    fn near(&self, offset: isize) -> Spanned<'a> {
        let token = self.at.checked_add_signed(offset).and_then(|at| self.tokens.get(at));
        token.copied().unwrap_or((Token::Sym(Sym::Semicolon), Span::default()))
    }

    /// Where something is missing.
    fn gap(&self) -> Span {
        self.near(-1).1.after()
    }

    fn is_in(&self, keyword: &str) -> bool {
        self.tokens[0].0 == Token::Word(keyword)
    }

    /// The bracket around the unexpected token, and the token before that.
    fn opener(&self) -> Option<(Token<'a>, Token<'a>)> {
        let mut depth = 0;
        let at = self.tokens[..self.at].iter().rposition(|(token, _)| {
            depth += i32::from(token.is_closer()) - i32::from(token.closer().is_some());
            depth < 0
        })?;
        Some((self.tokens[at.checked_sub(1)?].0, self.tokens[at].0))
    }

    fn for_item(&self, error: Diagnostic) -> Diagnostic {
        use {Sym::*, Token::Sym as S, Token::Word};
        let (span, (next, next_span)) = (error.span, self.near(1));
        let error = match (self.near(0).0, next) {
            (Word("pub"), Word(_)) => error.fix("remove `pub`: every item is public", span.until(next_span), ""),
            (Word("let" | "var" | "static"), Word(_)) => error.replace_with("const"),
            (Word("proc" | "def"), Word(_)) => error.replace_with("process"),
            (Word("function" | "func" | "fun"), Word(_)) => error.replace_with("fn"),
            (Word("struct" | "agent" | "actor" | "class"), Word(_)) => error.replace_with("component"),
            (Word("import" | "include"), Token::Str(..)) => error.replace_with("use"),
            (Word("import" | "include" | "mod"), _) => error.help(USE),
            (Word(word), Word(_)) => error.did_you_mean(word, ITEM_KEYWORDS),
            (Word(_), S(Eq | Assign)) => {
                error.fix("to define a process, start with `process`", span.before(), "process ")
            }
            (S(Paren | OutputParen | InputParen | UpdateSquare | Guard | Plus | Bar | OrOr | Dot), _)
            | (Word(_), S(Semicolon)) => {
                error.help("the `;` before this ended the item; it is `.` that puts an action before a process")
            }
            _ => error,
        };
        error.or_help("an item starts with a keyword, such as `process`, `component`, `system` or `names`")
    }

    fn for_process(&self, error: Diagnostic) -> Diagnostic {
        use {Sym::*, Token::Sym as S, Token::Word};
        const GUARD: &str = "a guard is written `<condition> process`";
        let (wanted, (previous, previous_span)) = (self.wanted, self.near(-1));
        let may_end = wanted.has(Want::End) || wanted.has_symbol(CloseParen);
        let holds_process = self.is_in("process") || self.is_in("component");
        match (previous, self.near(0).0) {
            (_, S(Bang)) if wanted.has(Want::Process) => {
                error.help("`!` replicates a component in a system; a process repeats by calling itself")
            }
            (Word("new"), Word(_)) if may_end && holds_process => {
                error.help("`new` makes a name in a system; give it to the component in a field")
            }
            (S(Bar), S(Brace)) if self.is_in("system") => error.fix("`||` joins components", previous_span, "||"),
            (S(CloseSquare), _) if wanted.has(Want::Process) => error.help(
                "an update belongs to an action: write `action with [a := e]`, or `do [a := e]` for a step of its own",
            ),
            (S(Dot), found) if wanted.has(Want::Process) && (found.is(Semicolon) || found.is_closer()) => {
                error.fix("end with `0`, or leave the `.` out", self.gap(), " 0")
            }
            (S(CloseGuard), _) if wanted.has(Want::Process) => error.help(GUARD),
            (_, Token::Int(_) | Token::Float(_) | Token::Str(..)) if wanted.has(Want::Process) => error.help(ACTIONS),
            _ if wanted.has(Want::Predicate) => error.help("write the predicate in parentheses, as in `(x)@(id = 1)`"),
            (_, S(OrOr)) if may_end && holds_process => {
                error.replace_with("|").help("`||` joins components; threads are joined by `|`")
            }
            (S(CloseParen) | Word("tt" | "ff"), S(Less)) if may_end && holds_process => {
                error.fix("add `.`, or `+` or `|` if that was meant", self.gap(), " .")
            }
            (Word("tau" | "τ"), S(Dot)) if may_end => error.fix("a silent step is `()@ff`", previous_span, "()@ff"),
            (_, S(Dot)) if may_end && holds_process => {
                error.help(format!("only an action comes before `.`: {ACTIONS}"))
            }
            (_, S(OutputParen | InputParen | UpdateSquare)) if wanted.has_symbol(CloseGuard) => {
                error.fix("close the guard with `>`", self.gap(), ">")
            }
            _ if wanted.has_symbol(CloseGuard) => error.help(GUARD),
            (_, found) if (found.is(Eq) || wanted.has(Want::Name)) && self.is_among_binders() => {
                error.help("these are binders; to ask for a value, test it in the predicate, as in `(x = 1)(x)`")
            }
            (_, S(Comma)) if self.opener().is_some_and(|(_, opener)| opener.is(InputParen)) => {
                error.help(format!("this is read as a predicate: {ACTIONS}"))
            }
            _ => error,
        }
    }

    fn is_among_binders(&self) -> bool {
        self.opener().is_some_and(|(before, opener)| before.is(Sym::CloseParen) && opener.is(Sym::Paren))
    }

    fn for_declaration(&self, error: Diagnostic) -> Diagnostic {
        use {Sym::*, Token::Sym as S, Token::Word};
        let (wanted, (previous, previous_span), (found, span)) = (self.wanted, self.near(-1), self.near(0));
        let in_braces = || self.opener().is_some_and(|(_, opener)| opener.is(Brace));
        let after_kind = self.is_in("component") && self.at == 2;
        match (previous, found) {
            (_, Word(word)) if wanted.has(Want::Mode) => error
                .did_you_mean(word, ["always", "finally", "possibly", "eventually"])
                .or_help("say when it must hold, as in `property p: always …`"),
            _ if wanted.has(Want::Path) => error.help(USE),
            _ if self.is_in("use") => error.help("`use` adds all the items of one file, under their own names"),
            (Word(_), S(Dot)) if wanted.has_symbol(Assign) => error.help(
                "an update assigns one's own attribute, and a tuple as a whole, as in `p := (1, p.1)`; to change another \
                 component, send it a message",
            ),
            (Word(_), S(Assign)) if wanted.has_symbol(Eq) && in_braces() => error.replace_with("="),
            (_, S(Square)) if wanted.has(Want::Type) => error.help("the type of a list is `list<T>`"),
            (S(Colon), Token::Int(_) | Token::Float(_) | Token::Str(..) | S(Minus | Brace))
                if wanted.has(Want::Type) && in_braces() =>
            {
                error.fix("a type follows `:`, and a default follows `=`", previous_span, " =")
            }
            (Word(ty @ ("int" | "float" | "bool" | "str")), Word(name)) if !self.near(-2).0.is(Colon) => {
                error.fix("the type follows the name", previous_span.to(span), format!("{name}: {ty}"))
            }
            (_, S(Colon)) if after_kind => error.fix("a kind with no fields has empty braces", self.gap(), " {}"),
            _ if after_kind => error.help("write `component Kind { field: type, … } : process;`"),
            (S(CloseBrace), S(Semicolon)) if wanted.has_symbol(Colon) => {
                error.fix("a component runs a process; one that does nothing runs `0`", self.gap(), " : 0")
            }
            (S(CloseBrace), _) if wanted.has_symbol(Colon) => error.fix("the process follows `:`", self.gap(), " :"),
            (_, S(Comma | CloseParen)) if wanted.has_symbol(Colon) => {
                error.help("a function's parameter has a type, as in `x: int`")
            }
            (_, S(Colon)) if wanted.has_symbol(Arrow) => error.fix("the result's type follows `->`", span, " ->"),
            _ if wanted.has_symbol(Arrow) => error.help("a function states the type of its result, as in `-> int`"),
            (Word(name), S(Comma | CloseBrace)) if wanted.has_symbol(Eq) && in_braces() => {
                error.fix(format!("give the field a value, as in `{name} = {name}`"), self.gap(), format!(" = {name}"))
            }
            (_, S(Brace)) if wanted.has_symbol(Eq) => error.help("the body follows `=` and ends with `;`"),
            (Word(_), S(Paren)) if wanted.has(Want::End) && self.is_in("system") => {
                error.help("a system takes no arguments, and an instance is written `Kind { field = value }`")
            }
            _ if wanted.has(Want::In) && found != S(Semicolon) => match found {
                S(Eq | Colon | Dot) => error.fix("write `in`", span, " in"),
                _ => error.fix("add `in`", self.gap(), " in"),
            },
            _ => error,
        }
    }

    fn for_expression(&self, error: Diagnostic) -> Diagnostic {
        use {Sym::*, Token::Sym as S, Token::Word};
        const IF: &str = "write `if c { a } else { b }`";
        let (wanted, (previous, previous_span), (found, span)) = (self.wanted, self.near(-1), self.near(0));
        match (previous, found) {
            _ if wanted.has(Want::Else) => error.help("an `if` is an expression, so it needs an `else`"),
            (_, S(Question) | Word("then")) => error.help(IF),
            (S(Star), S(Star)) => error.help("there is no power operator; write `pow(x, y)`"),
            (S(DotDot), S(Eq)) => error.help("a range leaves out its end: write `low..high + 1`"),
            (S(Eq), S(Guard | Less)) if previous_span.end == span.start && wanted.has(Want::Expr) => {
                error.fix("write `<=`", previous_span.to(span), "<=")
            }
            (_, S(Dot)) if wanted.has(Want::Expr) && matches!(self.near(1).0, Token::Int(_)) => {
                error.fix("a float starts with a digit", span.before(), "0")
            }
            (_, Word("mod")) => error.replace_with("%"),
            (_, Word("as")) if self.is_in("system") && wanted.has(Want::End) => {
                error.help("only an instance takes a label, as in `Kind {} as label`")
            }
            (_, Word("as")) => error.help("`float(x)` and `floor(x)` convert between numbers"),
            (_, S(Arrow)) => error.help("for \"a implies b\", write `!a || b`"),
            (_, S(Assign)) if !wanted.has_symbol(Eq) => {
                error.help("`:=` updates an attribute inside `[…]`; `=` compares")
            }
            _ if wanted.has_symbol(Brace) => error.help("the body goes between braces"),
            _ => error,
        }
    }

    fn for_separator(&self, error: Diagnostic) -> Diagnostic {
        let (wanted, found) = (self.wanted, self.near(0).0);
        let starts_operand = found.is_word_or_literal() || found.is(Sym::Paren);
        match found {
            Token::Sym(Sym::Semicolon) if wanted.has_symbol(Sym::Comma) => error.replace_with(","),
            Token::Sym(Sym::Comma) if self.near(-1).0.is(Sym::Comma) => error.fix("remove it", self.near(0).1, ""),
            _ if wanted.has_symbol(Sym::Comma) && starts_operand => {
                error.fix("if this starts another element, add `,` before it", self.gap(), ",")
            }
            Token::Word(_) if self.is_in("system") && self.near(1).0.is(Sym::Brace) => {
                error.fix("`||` joins components", self.gap(), " ||")
            }
            Token::Sym(Sym::Brace) if self.is_in("system") && self.near(-2).0.is(Sym::Bar) => {
                error.fix("`||` joins components", self.near(-2).1, "||")
            }
            _ => error,
        }
    }
}
