//! Where draws, queries and `now` may stand.

use crate::diagnostic::{Code, Diagnostic};
use crate::ids::*;
use crate::ir::{Effects, Expr, Op, Program};
use crate::source::Span;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

#[derive(Clone, Copy, PartialEq)]
pub enum Effect {
    Draw,
    Query,
    Now,
}

impl Effect {
    pub const ALL: [Self; 3] = [Self::Draw, Self::Query, Self::Now];

    fn is_in(self, effects: Effects) -> bool {
        match self {
            Self::Draw => effects.draws,
            Self::Query => effects.queries,
            Self::Now => effects.reads_now,
        }
    }

    pub fn code(self) -> Code {
        match self {
            Self::Draw => Code::MisplacedDraw,
            Self::Query => Code::MisplacedQuery,
            Self::Now => Code::MisplacedRead,
        }
    }

    pub fn verb(self) -> &'static str {
        match self {
            Self::Draw => "draws",
            Self::Query => "queries",
            Self::Now => "reads `now`",
        }
    }
}

/// A draw, a query or a `now`, or a call of a function that has one.
#[derive(Clone, Copy)]
pub struct Use {
    pub effect: Effect,
    pub span: Span,
    pub through: Option<FnId>,
}

impl Use {
    /// The use that `part` itself is, whatever its arguments.
    pub fn at(part: &Expr, effect: Effect, program: &Program) -> Option<Self> {
        let through = if let Op::Call(function) = part.op { Some(function) } else { None };
        effect.is_in(program.effects_of(&part.op)).then_some(Self { effect, span: part.span, through })
    }

    pub fn first<'a>(exprs: impl IntoIterator<Item = &'a Expr>, wanted: &[Effect], program: &Program) -> Option<Self> {
        let mut parts = exprs.into_iter().flat_map(Expr::walk);
        parts.find_map(|part| wanted.iter().find_map(|&effect| Self::at(part, effect, program)))
    }

    /// An error here, which shows the shortest chain of calls to the cause.
    pub fn error(self, message: impl Into<String>, program: &Program) -> Diagnostic {
        const SHOWN: usize = 6;
        let error = Diagnostic::new(self.effect.code(), self.span, message);
        let Some(function) = self.through else { return error };
        let (name, chain) = (|function: FnId| &program.functions[function].head.name, self.chain(function, program));
        let error = error.label(format!("`{}` {}", name(function), self.effect.verb()));
        let shown = chain.iter().enumerate().filter(|(at, _)| at + 1 < SHOWN || at + 1 == chain.len());
        shown.fold(error, |error, (_, &(caller, link))| {
            let does = link.through.map_or(self.effect.verb().to_owned(), |callee| format!("calls `{}`", name(callee)));
            error.related(link.span, format!("`{}` {does} here", name(caller)))
        })
    }

    /// Each function on the way, with the use in it.
    fn chain(self, first: FnId, program: &Program) -> Vec<(FnId, Self)> {
        let (mut came_from, mut queue) = (FxHashMap::from_iter([(first, None)]), VecDeque::from([first]));
        while let Some(caller) = queue.pop_front() {
            let parts = program.functions[caller].body.iter().flat_map(Expr::walk);
            for link in parts.filter_map(|part| Self::at(part, self.effect, program)) {
                let Some(callee) = link.through else {
                    let back = std::iter::successors(Some((caller, link)), |(caller, _)| came_from[caller]);
                    let mut chain: Vec<_> = back.collect();
                    chain.reverse();
                    return chain;
                };
                came_from.entry(callee).or_insert_with(|| {
                    queue.push_back(callee);
                    Some((caller, link))
                });
            }
        }
        Vec::new()
    }
}

/// What an expression stands in.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    /// What is evaluated once, within a step or as a component is made.
    Step,
    /// The `with` of an output.
    AfterOutput,
    Guard,
    Rate,
    Predicate,
    /// A constant, or the list of a system's `for`.
    Setup,
    /// A property or a measure.
    Property,
    /// An argument of a call that may be unfolded at any time.
    Unfolded,
    View,
}

impl Place {
    /// What it is called and what to do instead, if it refuses `effect`.
    fn refusal(self, effect: Effect) -> Option<(&'static str, &'static str)> {
        const BRANCH: &str = "to branch on a draw, write `if chance(p) { P } else { Q }`; or keep it in an attribute";
        const DRAW: &str = "draw in a message, in `with` or in a field's value, and keep the result in an attribute";
        const SENSE: &str =
            "query in a step, as in `do [n := count …]` or `if exists … { P }`, and use the result here";
        const WAIT: &str =
            "it is not tested again as time passes; to wait for a time `t`, write `after(max(t - now, 0))`";
        const CALL: &str = "that is allowed where the call directly follows an action, or starts a component";
        const ONCE: &str = "a field's value can do that, as its component is made";
        Some(match (self, effect) {
            (Self::Step | Self::AfterOutput, _) | (Self::Setup, Effect::Draw) => return None,
            (Self::Predicate | Self::Property | Self::Unfolded, Effect::Now) => return None,
            (Self::Property, Effect::Query) => return None,
            (Self::Guard, Effect::Draw) => ("a guard", BRANCH),
            (Self::Guard, Effect::Query) => ("a guard", SENSE),
            (Self::Guard, Effect::Now) => ("a guard", WAIT),
            (Self::Rate, Effect::Draw) => ("a rate", "keep the draw in an attribute, or draw a delay with `after(…)`"),
            (Self::Rate, Effect::Query) => ("a rate", SENSE),
            (Self::Rate, Effect::Now) => ("a rate", "keep the rate in an attribute, and update that from time to time"),
            (Self::Predicate, Effect::Draw) => {
                ("a predicate", "draw before an output, as in `[let x = …] (v)@(id = x)`")
            }
            (Self::Predicate, Effect::Query) => {
                ("a predicate", "query before an output, as in `[let n = …] (v)@(id = n)`")
            }
            (Self::Setup, _) => ("a constant or the list of a `for`", ONCE),
            (Self::Property, Effect::Draw) => ("a property or a measure", DRAW),
            (Self::Unfolded, _) => ("this argument", CALL),
            (Self::View, _) => ("a view", "keep the value in an attribute, and show that"),
        })
    }

    pub fn refuses_any(self) -> bool {
        Effect::ALL.into_iter().any(|effect| self.refusal(effect).is_some())
    }

    /// The error for `part` itself, once the effects of all functions are known.
    pub fn check(self, part: &Expr, program: &Program) -> Option<Diagnostic> {
        let refused = |effect| Use::at(part, effect, program).zip(self.refusal(effect));
        let (found, (place, help)) = Effect::ALL.into_iter().find_map(refused)?;
        let message = match (&part.op, found.effect) {
            (Op::Builtin(builtin), _) => format!("`{}` cannot be drawn in {place}", builtin.name()),
            (_, Effect::Draw) => format!("{place} cannot draw"),
            (_, Effect::Query) => format!("{place} cannot query other components"),
            (_, Effect::Now) => format!("{place} cannot read `now`"),
        };
        Some(found.error(message, program).help(help))
    }
}
