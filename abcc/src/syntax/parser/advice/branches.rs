//! Help with delays, `do`, `spawn`, `exit`, `@one` and the `if` of processes.

use super::Place;
use crate::diagnostic::Diagnostic;
use crate::syntax::parser::wanted::Want;
use crate::syntax::token::{Sym, Token};

impl Place<'_> {
    pub(super) fn for_branch(&self, error: Diagnostic) -> Diagnostic {
        use {Sym::*, Token::Keyword, Token::Sym as S, Token::Word};
        let (wanted, (previous, previous_span), (found, span)) = (self.wanted, self.near(-1), self.near(0));
        let may_end = wanted.has(Want::End) || wanted.has_symbol(CloseParen) || wanted.has_symbol(CloseBrace);
        let holds_process = self.is_in("process") || self.is_in("component");
        let after_call = may_end && !wanted.has_symbol(Comma) && (holds_process || self.is_in("system"));
        let is_system = self.is_in("system") && !wanted.has_symbol(Comma);
        let follows_call_of = |words: &[&str]| {
            previous.is(CloseParen) && matches!(self.before_group(), Word(word) if words.contains(&word))
        };
        match (previous, found) {
            (Word("after" | "rate"), S(Paren)) if is_system => {
                error.help("a system exists from the start; for a latecomer, write `{} : after(1) spawn Kind {}`")
            }
            (Word("spawn"), Word(_)) if is_system => {
                error.fix("remove `spawn`: a system lists its instances", previous_span.until(span), "")
            }
            (_, Keyword("if")) if is_system && !wanted.has(Want::Process) && !may_end => {
                error.help("a system has no `if`; write `for _ in 0..int(c) { … }`")
            }
            (Word("for"), Word(_)) if after_call && holds_process => error.help(
                "a process repeats by calling itself; this makes k children: \
                 `process Brood(k) = <k > 0> spawn B {} . Brood(k - 1);`",
            ),
            (Word("loop" | "while" | "repeat" | "for"), Word(_) | S(Brace)) if after_call && holds_process => {
                error.help("a process repeats by calling itself, as in `process P = after(1) do […] . P;`")
            }
            _ if after_call && follows_call_of(&["wait", "sleep", "delay", "every", "timeout"]) => {
                error.help("a delay is written `after(d) P`")
            }
            (_, S(Arrow | Colon)) if after_call && follows_call_of(&["after", "rate"]) => {
                error.fix("the process follows at once, as in `after(1) P`", span, "")
            }
            (Word(word @ ("after" | "rate")), _) if after_call => {
                error.help(format!("its number stands in parentheses, as in `{word}(2) P`"))
            }
            (_, S(Brace)) if after_call && follows_call_of(&["after", "rate"]) => {
                error.help("parentheses group a process, as in `after(1) (P | Q)`")
            }
            (Word("do"), _) if after_call => error.help("`do` has an update after it, as in `do [a := 1, b := 2]`"),
            (Word("spawn"), _) if after_call => error.help("`spawn` names a kind, as in `spawn Kind { a = 1 }`"),
            (Word(kind), _) if self.near(-2).0 == Keyword("spawn") && wanted.has_symbol(Brace) => match found {
                S(Paren | InputParen) => error.help(format!("the fields go in braces: `spawn {kind} {{ a = 1 }}`")),
                _ => error.fix("add braces, with the fields that it is given", self.gap(), " {}"),
            },
            (_, Word("as")) if holds_process && self.is_after_birth() => {
                error.help("a newcomer has no label; give it an attribute that tells it apart")
            }
            (Word("exit"), S(Dot) | Word("with")) if may_end => error.help("nothing follows `exit`; put it last"),
            (S(CloseSquare), Word("with")) if after_call => {
                error.help("a step has one update; put all in its brackets")
            }
            (S(At), Word("all")) => error.help("`@tt` sends to all, and `@(p)` to all of which `p` holds"),
            (S(At), Word("any" | "some" | "random")) => error.help("`@one(p)` sends to one receiver"),
            (Word("one"), _) if self.near(-2).0.is(At) => error.help("the predicate follows, as in `@one(tt)`"),
            (S(CloseBrace), Word("elif" | "elsif" | "elseif")) => error.replace_with("else if"),
            (S(CloseBrace), S(Dot)) if after_call => {
                error.help("an `if` ends its branch; put what follows in each arm")
            }
            (S(Brace), S(CloseBrace)) if wanted.has(Want::Process) => {
                error.fix("the process that does nothing is `0`", span, "0 }")
            }
            (Word(_), S(Brace)) if after_call && holds_process && !matches!(self.near(-2).0, Word(_)) => {
                error.help("a process makes a component with `spawn Kind { … }`")
            }
            (Word("new"), Word(_)) if after_call && holds_process && self.near(1).0.is(Brace) => {
                error.fix("a process makes a component with `spawn`", previous_span, "spawn")
            }
            _ => error,
        }
    }

    /// The token before the brackets that close just before the unexpected one.
    fn before_group(&self) -> Token<'_> {
        let inside = Self { at: self.at - 1, ..*self };
        inside.opener().map_or(Token::Broken, |(before, _)| before)
    }

    fn is_after_birth(&self) -> bool {
        self.near(-1).0.is(Sym::CloseBrace) && matches!(self.before_group(), Token::Word(word) if word != "else")
    }
}
