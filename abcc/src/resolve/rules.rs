//! The rules on updates and on `!` that need to see through calls.

use crate::diagnostic::{Code, Diagnostic};
use crate::graph;
use crate::ids::*;
use crate::ir::{Expr, Program, System, Term, TermKind};
use crate::source::Span;

pub fn check(program: &mut Program, diagnostics: &mut Vec<Diagnostic>) {
    updates(program, diagnostics);
    replication(program, diagnostics);
}

fn first_draw<'a>(exprs: impl Iterator<Item = &'a Expr>) -> Option<Span> {
    exprs.flat_map(Expr::walk).find(|part| part.op.is_draw()).map(|draw| draw.span)
}

/// The first guard or input that `term` would test before it sends.
fn first_test(term: &Term, program: &Program) -> Option<Span> {
    let body = |process| &program.processes[ProcId::new(process)].body;
    let callees = |term: &Term| term.unguarded().filter_map(Term::callee).map(Id::index).collect::<Vec<_>>();
    let called = graph::reachable(callees(term), |process| callees(body(process)));
    [term].into_iter().chain(called.into_iter().map(body)).flat_map(Term::unguarded).find_map(|term| match &term.kind {
        TermKind::Guard(test, _) => Some(test.span),
        TermKind::Act(action, _) if !action.is_output() => Some(action.span),
        _ => None,
    })
}

/// Of the updates in a row, with or without guards between them, only the last is reported.
fn is_last_update(mut rest: &Term) -> bool {
    while let TermKind::Guard(_, inner) = &rest.kind {
        rest = inner;
    }
    !matches!(rest.kind, TermKind::Update(..))
}

fn updates(program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    let bodies = program
        .processes
        .all()
        .iter()
        .map(|process| &process.body)
        .chain(program.kinds.all().iter().map(|kind| &kind.process));
    for term in bodies.flat_map(Term::walk) {
        let TermKind::Update(update, rest) = &term.kind else { continue };
        if is_last_update(rest) && !rest.can_act(program) {
            let warning = Diagnostic::new(Code::DeadUpdate, update.span, "this update never happens")
                .label("no action follows it");
            diagnostics.push(
                warning.help("an update takes no step of its own: put `()@ff` after it, or write `action with […]`"),
            );
        }
        // In a row of such updates, the last one answers for all.
        if let Some(draw) = first_draw(update.exprs())
            && !matches!(&rest.kind, TermKind::Update(next, _) if first_draw(next.exprs()).is_some())
            && let Some(test) = first_test(rest, program)
        {
            let error =
                Diagnostic::new(Code::MisplacedDraw, draw, "an update that draws must lead straight to an output");
            let error = error.related(test, "this would depend on a new draw each time it is tested");
            diagnostics.push(error.help("draw in a step of its own: `[…] ()@ff . …`"));
        }
    }
}

/// Marks the kinds under a `!`. The next copy is made in advance, so nothing in it may be drawn.
fn replication(program: &mut Program, diagnostics: &mut Vec<Diagnostic>) {
    let parts = program.systems.all().iter().flat_map(|system| system.body.walk());
    let mut pending: Vec<(&System, Span)> = parts
        .filter_map(|part| if let System::Replicate { body, span, .. } = part { Some((&**body, *span)) } else { None })
        .collect();
    let (mut seen, mut copied) = (program.systems.map(|_| false), Vec::new());
    while let Some((system, bang)) = pending.pop() {
        match system {
            System::Named(inner, _) if !std::mem::replace(&mut seen[*inner], true) => {
                pending.push((&program.systems[*inner].body, bang))
            }
            System::Instance { kind, given, .. } => {
                copied.push(*kind);
                let kind = &program.kinds[*kind];
                let values = given
                    .iter()
                    .zip(&kind.fields)
                    .filter_map(|(given, field)| given.as_ref().or(field.default.as_ref()));
                let arguments = kind
                    .process
                    .unguarded()
                    .flat_map(|term| if let TermKind::Call(_, args) = &term.kind { &args[..] } else { &[] });
                if let Some(draw) = first_draw(values.chain(arguments)) {
                    let error = Diagnostic::new(
                        Code::MisplacedDraw,
                        draw,
                        "a replicated component cannot start with a drawn value",
                    );
                    diagnostics.push(
                        error
                            .related(bang, "every copy made here must start alike")
                            .help("draw in the `with` of its first action"),
                    );
                }
            }
            System::Replicate { .. } => {}
            _ => pending.extend(system.children().iter().map(|part| (part, bang))),
        }
    }
    for kind in copied {
        program.kinds[kind].copied = true;
    }
}
