//! What a term leads to before its first step, through calls and births.

use super::places::{Effect, Use};
use crate::graph;
use crate::ids::*;
use crate::ir::{Expr, Kind, Program, Term, TermKind};
use crate::source::Span;

/// The first of each thing that a thread meets on its ways to a step, if it waits at a term.
#[derive(Clone, Copy, Default)]
pub struct Waiting {
    /// A guard, a delay, a rate or an input.
    pub test: Option<Span>,
    pub input: Option<Span>,
    pub clock: Option<Span>,
    /// An input, and a query that a sibling settles because it was taken.
    pub beside_input: Option<(Span, Use)>,
    pub can_act: bool,
}

/// The first of each thing that is settled as a thread reaches a term.
#[derive(Clone, Copy, Default)]
pub struct Reached {
    pub effect: Option<Use>,
    /// Those of newcomers count too.
    pub query: Option<Use>,
    /// A `spawn` or an `exit`.
    pub change: Option<Span>,
    /// In a state that the thread is left in.
    pub clock: Option<Span>,
}

#[derive(Clone, Copy, Default)]
pub struct Outlook {
    pub waiting: Waiting,
    pub reached: Reached,
}

impl Waiting {
    fn or(self, other: Self) -> Self {
        Self {
            test: self.test.or(other.test),
            input: self.input.or(other.input),
            clock: self.clock.or(other.clock),
            beside_input: self.beside_input.or(other.beside_input),
            can_act: self.can_act || other.can_act,
        }
    }
}

impl Reached {
    fn or(self, other: Self) -> Self {
        Self {
            effect: self.effect.or(other.effect),
            query: self.query.or(other.query),
            change: self.change.or(other.change),
            clock: self.clock.or(other.clock),
        }
    }
}

/// The outlook of each process, and of each kind's start.
pub struct Outlooks<'a> {
    program: &'a Program,
    /// Processes, then kinds.
    known: Vec<Outlook>,
    /// By field.
    defaults: Table<KindId, Vec<Reached>>,
}

/// The bodies of the processes, then the starts of the kinds.
pub fn bodies(program: &Program) -> impl Iterator<Item = &Term> {
    let processes = program.processes.all().iter().map(|process| &process.body);
    processes.chain(program.kinds.all().iter().map(|kind| &kind.process))
}

/// The position among [`bodies`] of what a call or a `spawn` goes on with.
pub fn entered(term: &Term, program: &Program) -> Option<usize> {
    match &term.kind {
        TermKind::Call(process, _) => Some(process.index()),
        TermKind::Spawn(birth, _) => Some(program.processes.all().len() + birth.kind.index()),
        _ => None,
    }
}

impl<'a> Outlooks<'a> {
    /// The cycles of both sorts must have been cut.
    pub fn new(program: &'a Program) -> Self {
        let bodies: Vec<&Term> = bodies(program).collect();
        let mut outlooks = Self { program, known: vec![Outlook::default(); bodies.len()], defaults: Table::default() };
        let of_fields = |kind: &Kind| kind.fields.iter().map(|field| outlooks.evaluated(&field.default)).collect();
        outlooks.defaults = program.kinds.map(of_fields);
        let unguarded = bodies.iter().map(|body| body.unguarded().filter_map(Term::callee).map(Id::index).collect());
        let reached = bodies.iter().map(|body| body.reached().filter_map(|term| entered(term, program)).collect());
        let [unguarded, reached] =
            [unguarded.collect::<Vec<_>>(), reached.collect()].map(|edges| graph::components(&edges).concat());
        // Each half has an order of its own, and needs a part of the other.
        for at in [&unguarded, &reached, &unguarded].into_iter().flatten().copied() {
            outlooks.known[at] = outlooks.visit(bodies[at], &mut |_, _| {});
        }
        outlooks
    }

    pub fn of_process(&self, process: ProcId) -> Outlook {
        self.known[process.index()]
    }

    /// What making a component settles: its fields, and its start.
    pub fn of_making(&self, kind: KindId, given: &[Option<Expr>]) -> Reached {
        let fields = given.iter().zip(&self.defaults[kind]);
        let fields = fields.map(|(given, &default)| if given.is_some() { self.evaluated(given) } else { default });
        let start = self.known[self.program.processes.all().len() + kind.index()].reached;
        fields.fold(Reached::default(), Reached::or).or(start)
    }

    pub fn evaluated<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> Reached {
        let exprs: Vec<&Expr> = exprs.into_iter().collect();
        let first = |wanted: &[Effect]| Use::first(exprs.iter().copied(), wanted, self.program);
        Reached { effect: first(&Effect::ALL), query: first(&[Effect::Query]), ..Reached::default() }
    }

    /// The outlook of `term`. Each term in it is shown to `see`, with what its children have in all.
    pub fn visit(&self, term: &Term, see: &mut impl FnMut(&Term, Outlook)) -> Outlook {
        let (mut inner, span) = (Outlook::default(), term.span);
        for child in term.children() {
            let Outlook { mut waiting, reached } = self.visit(child, see);
            if matches!(term.kind, TermKind::Parallel(_)) {
                let across = waiting.input.zip(inner.reached.query).or(inner.waiting.input.zip(reached.query));
                waiting.beside_input = waiting.beside_input.or(across);
            }
            inner = Outlook { waiting: inner.waiting.or(waiting), reached: inner.reached.or(reached) };
        }
        see(term, inner);
        let step = Waiting { can_act: true, ..Waiting::default() };
        let settled = |reached: Reached| Outlook { waiting: step, reached: reached.or(inner.reached) };
        let waiting = match &term.kind {
            TermKind::Parallel(_) => return inner,
            TermKind::Call(process, args) => {
                let Outlook { waiting, reached } = self.of_process(*process);
                return Outlook { waiting, reached: self.evaluated(args).or(reached) };
            }
            TermKind::If(conditions, _) => return settled(self.evaluated(conditions)),
            TermKind::Exit => return settled(Reached { change: Some(span), ..Reached::default() }),
            TermKind::Spawn(birth, _) => {
                let made = self.of_making(birth.kind, &birth.given).or(self.evaluated(birth.with.exprs()));
                return settled(Reached { change: Some(birth.span), ..made });
            }
            TermKind::Nil | TermKind::Choice(_) | TermKind::Update(..) => inner.waiting,
            TermKind::Guard(test, _) => Waiting { test: Some(test.span), ..inner.waiting },
            TermKind::Delay(_, value, _) => {
                Waiting { test: Some(value.span), clock: Some(value.span), ..inner.waiting }
            }
            TermKind::Act(action, _) if action.is_output() => step,
            TermKind::Act(action, _) => Waiting { test: Some(action.span), input: Some(action.span), ..step },
        };
        Outlook { waiting, reached: Reached { clock: waiting.clock, ..Reached::default() } }
    }
}
