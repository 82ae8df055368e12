//! Tells when an index can count the components of a query without a look at any.

use super::atoms::{Atom, Demand};
use super::distances::{dimensions, unconverted};
use super::goal::Goal;
use super::{Counting, Filed, Indexes, Limit, Search, Structure};
use crate::ir::{Builtin, Compare, Op, Typed};
use crate::types::Type;

fn is_int(expr: &Typed) -> bool {
    expr.ty == Type::Int
}

/// Whether it can be told exactly which ints the limit holds of.
fn is_exact(limit: &Limit, test: &Typed) -> bool {
    let has_exact_size = match limit.near() {
        Some(near) if near.ball.is_some() => [&near.radius].into_iter().chain(&near.period).all(|it| it.ty.is_number()),
        Some(_) => test.args.iter().all(is_int),
        None => true,
    };
    has_exact_size && is_int(limit.bound())
}

/// Tests that together mean the same as `conjunct`: with the bodies of functions, and each side of a bounded `max`.
fn spelt_out(goal: &Goal<'_>, conjunct: &Typed) -> Vec<Typed> {
    let with = |op: &Op, args| Typed::typed(op.clone(), args, conjunct.span, Type::Bool);
    let mut parts = goal.weakened(conjunct).1;
    if let (Op::Test, [test]) = (&conjunct.op, &conjunct.args[..])
        && let (Op::Compare(Compare::Lt | Compare::Le), [most, bound]) = (&test.op, &test.args[..])
        && most.op == Op::Builtin(Builtin::Max)
        && most.args.len() > 1
    {
        let bounded = |side: &Typed| with(&Op::Test, vec![with(&test.op, vec![side.clone(), bound.clone()])]);
        parts = most.args.iter().map(bounded).collect();
    }
    if parts.is_empty() { vec![conjunct.clone()] } else { parts.iter().flat_map(|it| spelt_out(goal, it)).collect() }
}

/// How many atoms say all that `test` does.
fn atoms_needed(test: &Typed, atoms: &[Atom]) -> Option<usize> {
    let ball = |atom: &Atom| if let Demand::Within(limit) = &atom.demand { limit.ball().cloned() } else { None };
    match (&test.op, atoms.first().and_then(ball)) {
        (_, Some(distance)) => dimensions(unconverted(&distance).args.first()?),
        (Op::In, _) => Some(2),
        (Op::Compare(_) | Op::Own(_), _) => Some(1),
        _ => None,
    }
}

/// `None` unless the index of `search` can tell all that `condition` asks. `known` is what its sender's parts stand for.
pub fn of(
    goal: &Goal<'_>,
    condition: &Typed,
    known: &[Typed],
    (search, indexes): (&Search, &Indexes),
) -> Option<Counting> {
    let Search::Probe(probe) = search else { return None };
    let index = Some(&indexes.all[probe.index]).filter(|index| index.structure == Structure::Space)?;
    let Filed::Attributes(key) = &index.filed else { return None };
    let is_this = |side: &Typed| matches!(side.op, Op::SenderPart(at) if known[at].op == Op::This);
    let mut counting = Counting { is_of_others: false, limits: vec![Vec::new(); key.axes.len()], is_open: false };
    let mut equalities = 0;
    for conjunct in condition.operands(&Op::And).into_iter().flat_map(|conjunct| spelt_out(goal, conjunct)) {
        let (test, atoms) = (conjunct.args.first().filter(|_| conjunct.op == Op::Test)?, goal.atoms(&conjunct));
        if let (Op::Compare(Compare::Ne), [a, b]) = (&test.op, &test.args[..])
            && [(a, b), (b, a)].iter().any(|(a, b)| is_this(a) && matches!(b.op, Op::Var(_)))
        {
            counting.is_of_others = true;
            continue;
        }
        atoms_needed(test, &atoms).filter(|&needed| needed == atoms.len())?;
        for Atom { key: own, demand, .. } in atoms {
            match demand {
                // These are their own codes.
                Demand::Equals(value) if value.ty == own.ty && matches!(own.ty, Type::Int | Type::Bool) => {
                    equalities += 1
                }
                Demand::Within(limit) if is_int(&own) && is_exact(&limit, test) => {
                    counting.is_open |=
                        limit.ball().is_some() && matches!(test.op, Op::Compare(Compare::Lt | Compare::Gt));
                    counting.limits[key.axes.iter().position(|axis| *axis == own)?].push(limit);
                }
                _ => return None,
            }
        }
    }
    // Limits on a torus do not intersect as intervals do.
    let is_plain = |axis: &Vec<Limit>| axis.len() == 1 || axis.iter().all(|it| it.period().or(it.ball()).is_none());
    let ball = |axis: &Vec<Limit>| {
        axis.first()?.near().filter(|it| it.ball.is_some()).map(|it| (it.ball.clone(), it.radius.clone()))
    };
    let is_one_shape = counting.limits.iter().all(|axis| is_plain(axis) && ball(axis) == ball(&counting.limits[0]));
    (equalities == probe.equal.len() && equalities <= 1 && is_one_shape).then_some(counting)
}
