//! The forms for which the paper's bisimilarity has no label, or for which an open system has no meaning.

use super::survey::{parts_of, terms_of};
use crate::ids::SystemId;
use crate::ir::{Communication, Expr, Op, Program, System, Term, TermKind, Timing};
use crate::reference::{Cause, Error, Outcome, parts_through_calls};
use crate::source::Span;

/// Fails at the first such form that one of the systems has.
pub fn check(program: &Program, systems: [SystemId; 2]) -> Outcome<()> {
    let terms: Vec<&Term> = terms_of(program, systems).into_iter().map(|(_, term)| term).collect();
    let mut exprs: Vec<&Expr> = terms.iter().flat_map(|term| term.written()).collect();
    for part in parts_of(program, systems) {
        exprs.extend(part.exprs());
        if let System::Instance { kind, given, .. } = part {
            let left_out = program.kinds[*kind].fields.iter().zip(given).filter(|(_, given)| given.is_none());
            exprs.extend(left_out.flat_map(|(field, _)| &field.default));
        }
    }
    let in_exprs = exprs.into_iter().flat_map(|expr| parts_through_calls(program, expr)).filter_map(of_expr);
    let drawn = program.globals.all().iter().filter(|global| program.effects(&global.value).draws);
    let constants = drawn.map(|global| (global.value.span, "a constant that draws gives them no one start"));
    let first =
        terms.into_iter().filter_map(of_term).chain(in_exprs).chain(constants).min_by_key(|(span, _)| span.start);
    first.map_or(Ok(()), |(span, reason)| Err(Error::new(Cause::Unsupported, span, reason)))
}

fn of_term(term: &Term) -> Option<(Span, &'static str)> {
    let reason = match &term.kind {
        TermKind::Delay(Timing::After, ..) => "`after` needs time, which bisimilarity leaves out",
        TermKind::Delay(Timing::Rate, ..) => "`rate` needs time, which bisimilarity leaves out",
        TermKind::Spawn(..) => "`spawn` changes the population, for which bisimilarity has no rule",
        TermKind::Exit => "`exit` changes the population, for which bisimilarity has no rule",
        TermKind::Act(action, _) if matches!(&action.communication, Communication::Output { address, .. } if address.one) =>
        {
            return Some((action.span, "`@one` needs the whole population, which an open system does not have"));
        }
        _ => return None,
    };
    Some((term.span, reason))
}

fn of_expr(expr: &Expr) -> Option<(Span, &'static str)> {
    let reason = match expr.op {
        Op::Now => "`now` needs time, which bisimilarity leaves out",
        Op::Heard => "`heard` needs the whole population, which an open system does not have",
        Op::Quantify(..) | Op::Collect(_) if ranges_over_a_kind(expr) => {
            "a query needs the whole population, which an open system does not have"
        }
        _ => return None,
    };
    Some((expr.span, reason))
}

/// The clauses of a comprehension count as its own, since they have no place to show.
fn ranges_over_a_kind(expr: &Expr) -> bool {
    expr.args.iter().any(|arg| match arg.op {
        Op::Population(_) => true,
        Op::For(_) | Op::Let(_) => ranges_over_a_kind(arg),
        _ => false,
    })
}
