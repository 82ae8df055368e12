//! Tells when an index can count the components of a query without a look at any.

use super::atoms::Demand;
use super::goal::Goal;
use super::{Counting, Indexes, Limit, Search, Structure};
use crate::ir::{Compare, Op, Typed};
use crate::types::Type;

fn is_int(expr: &Typed) -> bool {
    expr.ty == Type::Int
}

/// Whether the limit holds of just the ints that an index finds for it.
fn is_exact(limit: &Limit) -> bool {
    match limit {
        Limit::Near(near) => {
            near.ball.is_none() && [&near.centre, &near.radius].into_iter().chain(&near.period).all(is_int)
        }
        _ => is_int(limit.bound()),
    }
}

/// Whether `condition` asks no more than that ints be in the box that `search` asks for. `known` is what its
/// sender's parts stand for.
pub fn of(
    goal: &Goal<'_>,
    condition: &Typed,
    known: &[Typed],
    (search, indexes): (&Search, &Indexes),
) -> Option<Counting> {
    let Search::Probe(probe) = search else { return None };
    let is_this = |side: &Typed| matches!(side.op, Op::SenderPart(at) if known[at].op == Op::This);
    let (mut counting, mut equalities, mut limits) = (Counting::All, 0, 0);
    for conjunct in condition.operands(&Op::And) {
        let (test, atoms) = (conjunct.args.first().filter(|_| conjunct.op == Op::Test)?, goal.atoms(conjunct));
        match (&test.op, &test.args[..], atoms.len()) {
            (Op::Compare(Compare::Ne), [a, b], _)
                if [(a, b), (b, a)].iter().any(|(a, b)| is_this(a) && matches!(b.op, Op::Var(_))) =>
            {
                counting = Counting::Others
            }
            (Op::In, _, 2) | (Op::Compare(_) | Op::Own(_), _, 1) => {}
            _ => return None,
        }
        for atom in atoms {
            match atom.demand {
                // These are their own codes.
                Demand::Equals(value) if value.ty == atom.key.ty && matches!(value.ty, Type::Int | Type::Bool) => {
                    equalities += 1
                }
                Demand::Within(limit) if is_int(&atom.key) && is_exact(&limit) => limits += 1,
                _ => return None,
            }
        }
    }
    let is_plain =
        |axis: &Vec<Limit>| axis.len() == 1 || (axis.len() <= 4 && !axis.iter().any(|it| it.near().is_some()));
    let is_all_asked = equalities == probe.equal.len() && limits == probe.limits.iter().flatten().count();
    let is_space = indexes.all[probe.index].structure == Structure::Space;
    (is_space && equalities <= 1 && is_all_asked && probe.limits.iter().all(is_plain)).then_some(counting)
}
