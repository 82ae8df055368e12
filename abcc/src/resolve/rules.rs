//! The rules on updates, clocks, receivers and `!` that need to see through calls.

use super::outlook::{Outlook, Outlooks, bodies};
use super::places::{Effect, Use};
use crate::diagnostic::{Code, Diagnostic, MAX_REPORTED};
use crate::ids::*;
use crate::ir::{Expr, Literal, Op, Program, System, Term, TermKind, Timing, Update};
use crate::source::Span;
use rustc_hash::FxHashSet;

struct Checker<'a> {
    program: &'a Program,
    outlooks: &'a Outlooks<'a>,
    diagnostics: &'a mut Vec<Diagnostic>,
    /// The uses that have an error.
    refused: FxHashSet<Span>,
}

/// `unfolded` are the arguments that are evaluated anew whenever their process is tried.
pub fn check(program: &mut Program, unfolded: &[(ProcId, Vec<Expr>)], diagnostics: &mut Vec<Diagnostic>) {
    let outlooks = Outlooks::new(program);
    let mut checker = Checker { program, outlooks: &outlooks, diagnostics, refused: FxHashSet::default() };
    for body in bodies(program) {
        outlooks.visit(body, &mut |term, inner| checker.term(term, inner));
    }
    unfolded.iter().for_each(|(process, args)| checker.arguments(*process, args));
    for kind in checker.replication() {
        program.kinds[kind].copied = true;
    }
}

/// Of the updates and delays in a row, with or without guards between them, only one is reported.
fn next_prefix(mut rest: &Term) -> &TermKind<()> {
    while let TermKind::Guard(_, inner) = &rest.kind {
        rest = inner;
    }
    &rest.kind
}

impl Checker<'_> {
    fn refuse(&mut self, found: Use, message: &str, explain: impl FnOnce(Diagnostic) -> Diagnostic) {
        if self.refused.len() <= MAX_REPORTED && self.refused.insert(found.span) {
            self.diagnostics.push(explain(found.error(message, self.program)));
        }
    }

    /// `inner` is what the terms directly inside it have in all.
    fn term(&mut self, term: &Term, inner: Outlook) {
        match &term.kind {
            TermKind::Update(update, rest) => self.update(update, rest, inner),
            TermKind::Delay(timing, value, rest) => self.delay(*timing, value, rest, inner),
            TermKind::Act(action, _) if !action.is_output() => {
                let query = self.outlooks.evaluated(action.with.exprs()).query.or(inner.reached.query);
                return query.into_iter().for_each(|query| self.refuse_in_receiver(action.span, query));
            }
            TermKind::Guard(..) | TermKind::Choice(_) => {}
            _ => return,
        }
        if let Some((input, query)) = inner.waiting.beside_input {
            self.refuse_in_receiver(input, query);
        }
    }

    fn refuse_in_receiver(&mut self, input: Span, query: Use) {
        self.refuse(query, "a receiver cannot query other components", |error| {
            let error = error.related(input, "it is evaluated as this input is taken, among other receivers");
            error.help("the order of the receivers would show; query in a step of its own, as in `. do [n := …]`")
        });
    }

    fn update(&mut self, update: &Update, rest: &Term, inner: Outlook) {
        if !inner.waiting.can_act && !matches!(next_prefix(rest), TermKind::Update(..)) {
            let warning = Diagnostic::new(Code::DeadUpdate, update.span, "this update never happens")
                .label("no action follows it");
            self.diagnostics
                .push(warning.help("an update takes no step of its own: write `do […]`, or `action with […]`"));
        }
        let first = |update: &Update| Use::first(update.exprs(), &Effect::ALL, self.program);
        // In a row of such updates, the last one answers for all.
        if let Some(test) = inner.waiting.test
            && let Some(found) = first(update)
            && !matches!(&rest.kind, TermKind::Update(next, _) if first(next).is_some())
        {
            let message = format!("an update that {} must lead straight to an output", found.effect.verb());
            let (result, verb) = match found.effect {
                Effect::Draw => ("a new draw", "draw"),
                Effect::Query => ("a new answer", "query"),
                Effect::Now => ("a new time", "read it"),
            };
            self.refuse(found, &message, |error| {
                let error = error.related(test, format!("this would depend on {result} each time it is tested"));
                error.help(format!("{verb} in a step of its own: `do […] . …`"))
            });
        }
    }

    fn arguments(&mut self, process: ProcId, args: &[Expr]) {
        let test = self.outlooks.of_process(process).waiting.test;
        if let Some((test, found)) = test.zip(Use::first(args, &[Effect::Now], self.program)) {
            self.refuse(found, "this argument cannot read `now`", |error| {
                let error = error.related(test, "this would depend on a new time each time it is tested");
                error.help("that is allowed where the call directly follows an action, or starts a component")
            });
        }
    }

    fn delay(&mut self, timing: Timing, value: &Expr, rest: &Term, inner: Outlook) {
        let noun = if timing == Timing::After { "delay" } else { "rate" };
        let is_negative = match value.op {
            Op::Literal(Literal::Int(int)) => int < 0,
            Op::Literal(Literal::Float(bits)) => f64::from_bits(bits) < 0.0,
            _ => false,
        };
        if is_negative {
            self.diagnostics.push(Diagnostic::new(Code::Clock, value.span, format!("a {noun} cannot be negative")));
        } else if let (Timing::Rate, Some(input)) = (timing, inner.waiting.input) {
            let error = Diagnostic::new(Code::Clock, value.span, "a rate cannot stand before an input")
                .related(input, "this happens when a message is sent");
            let help = "give the rate to the output; to start listening after such a time, write `after(rand_exp(r))`, with `r` above 0";
            self.diagnostics.push(error.help(help));
        }
        if !inner.waiting.can_act && !matches!(next_prefix(rest), TermKind::Update(..) | TermKind::Delay(..)) {
            let warning = Diagnostic::new(Code::DeadDelay, value.span, format!("nothing happens after this {noun}"))
                .related(rest.span, "this takes no step, so it decides no choice");
            let help = "to end the thread at that time, write `()@ff` after it; to end the component, `exit`";
            self.diagnostics.push(warning.help(help));
        }
    }

    /// Returns the kinds under a `!`. The next copy is made in advance, so all must be alike and unseen.
    fn replication(&mut self) -> Vec<KindId> {
        let program = self.program;
        let parts = program.systems.all().iter().flat_map(|system| system.body.walk());
        let replicated =
            |part| if let &System::Replicate { ref body, span, .. } = part { Some((&**body, span)) } else { None };
        let mut pending: Vec<(&System, Span)> = parts.filter_map(replicated).collect();
        let (mut seen, mut copied) = (program.systems.map(|_| false), Vec::new());
        while let Some((system, bang)) = pending.pop() {
            match system {
                System::Named(inner, _) if !std::mem::replace(&mut seen[*inner], true) => {
                    pending.push((&program.systems[*inner].body, bang))
                }
                System::Instance { kind, given, .. } => {
                    copied.push(*kind);
                    self.copy(*kind, given, bang);
                }
                System::For { domain, body, .. } => {
                    self.refuse_in_copy(Use::first([domain], &[Effect::Draw], program), bang);
                    pending.push((body, bang));
                }
                System::Replicate { .. } => {}
                _ => pending.extend(system.children().iter().map(|part| (part, bang))),
            }
        }
        copied
    }

    fn copy(&mut self, kind: KindId, given: &[Option<Expr>], bang: Span) {
        let start = self.outlooks.of_making(kind, given);
        let (span, what) = match (start.change, start.clock) {
            (Some(change), _) => (change, "`spawn` or `exit`"),
            (_, Some(clock)) => (clock, "a clock"),
            _ => return self.refuse_in_copy(start.effect, bang),
        };
        let error =
            Diagnostic::new(Code::ReplicatedStart, span, format!("a replicated component cannot start with {what}"));
        let error = error.related(bang, "a copy made here appears only with its first action");
        self.diagnostics.push(error.help("put an action first; for arrivals in time, write `rate(r) spawn K {} . P`"));
    }

    fn refuse_in_copy(&mut self, found: Option<Use>, bang: Span) {
        let Some(found) = found else { return };
        let (what, help) = match found.effect {
            Effect::Draw => ("a drawn value", "draw in the `with` of its first action"),
            Effect::Query => ("a query", "query in a step after its first action"),
            Effect::Now => ("`now`", "read it in the `with` of its first action"),
        };
        self.refuse(found, &format!("a replicated component cannot start with {what}"), |error| {
            error.related(bang, "every copy made here must start alike").help(help)
        });
    }
}
