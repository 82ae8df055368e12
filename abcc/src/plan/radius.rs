//! Finds a distance that is bounded by a radius of the candidate's own, as in `abs(x - 5) <= reach`.

use super::distances::{MAX_AXES, ends};
use super::goal::{Goal, Side};
use super::{Limit, Near};
use crate::ir::{Arith, Builtin, Literal, Op, Typed};
use crate::types::Type;

/// The candidate's coordinate, and the point's as a limit.
type Axis = (Typed, Vec<Limit>);

/// The candidate is within `radius` of a known point, along each of some axes.
pub struct Reach {
    pub axes: Vec<Axis>,
    pub radius: Typed,
}

impl Goal<'_> {
    pub fn own_reach(&self, conjuncts: &[&Typed]) -> Option<Reach> {
        let weakened: Vec<Typed> = conjuncts.iter().flat_map(|conjunct| self.weakened(conjunct).0).collect();
        let mut bounded = weakened.iter().filter_map(|test| self.bounded_axis(test.args.first()?));
        let (axis, radius) = bounded.next()?;
        let others = bounded.filter(|(_, other)| *other == radius).map(|(axis, _)| axis);
        Some(Reach { axes: [axis].into_iter().chain(others).take(MAX_AXES).collect(), radius: radius.clone() })
    }

    fn bounded_axis<'t>(&self, atom: &'t Typed) -> Option<(Axis, &'t Typed)> {
        let (Op::Compare(_), [distance, radius]) = (&atom.op, &atom.args[..]) else { return None };
        let (Op::Builtin(Builtin::Abs), [difference]) = (&distance.op, &distance.args[..]) else { return None };
        let ([a, b], period) = match (&difference.op, &difference.args[..]) {
            (Op::Arith(Arith::Sub), [a, b]) => ([a, b], None),
            _ => ends(difference)?,
        };
        if period.is_some_and(|period| !matches!(self.side(period), Side::Constant | Side::Known)) {
            return None;
        }
        let (own, known) = match (self.side(a), self.side(b), self.side(radius)) {
            (Side::Attributes, Side::Known, Side::Attributes) => (a, b),
            (Side::Known, Side::Attributes, Side::Attributes) => (b, a),
            _ => return None,
        };
        let zero = Typed::typed(Op::Literal(Literal::Int(0)), Vec::new(), radius.span, Type::Int);
        let point = Near { centre: known.unboxed().clone(), radius: zero, period: period.cloned(), ball: None };
        Some(((own.unboxed().clone(), vec![Limit::Near(point.into())]), radius))
    }
}
