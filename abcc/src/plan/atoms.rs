//! Finds the comparisons in a predicate that an index can answer: those between a *key*, which is
//! each candidate's own, and something *known* before the search starts.

use super::distances::{ends, legs};
use super::goal::{Goal, Side};
use super::{Limit, Near};
use crate::ids::VarId;
use crate::ir::{Arith, Builtin, Compare, Literal, Op, Quantifier, Typed};
use crate::types::Type;

pub enum Demand {
    Equals(Typed),
    /// The key is an element of this.
    Among(Typed),
    /// This is an element of the key.
    Contains(Typed),
    /// This and the key have an element in common.
    Meets(Typed),
    Within(Limit),
}

pub struct Atom {
    pub key: Typed,
    pub side: Side,
    pub demand: Demand,
}

fn is_rankable(expr: &Typed) -> bool {
    matches!(expr.ty, Type::Int | Type::Float | Type::Any)
}

fn without_test(expr: &Typed) -> &Typed {
    if expr.op == Op::Test { &expr.args[0] } else { expr }
}

impl Goal<'_> {
    /// What an index can make of one conjunct.
    pub fn atoms(&self, conjunct: &Typed) -> Vec<Atom> {
        let atom = without_test(conjunct);
        if let (Op::Quantify(Quantifier::Exists, variable), [domain, body]) = (&atom.op, &atom.args[..])
            && let Some(found) = self.some_element(*variable, domain.unboxed(), without_test(body))
        {
            return vec![found];
        }
        if conjunct.op != Op::Test {
            return Vec::new();
        }
        let operands: Vec<&Typed> = atom.args.iter().map(Typed::unboxed).collect();
        if let (Op::Compare(Compare::Lt | Compare::Le), [distance, radius])
        | (Op::Compare(Compare::Gt | Compare::Ge), [radius, distance]) = (&atom.op, &operands[..])
        {
            let found = self.distance(distance, matches!(atom.op, Op::Compare(Compare::Lt | Compare::Gt)), radius);
            if !found.is_empty() {
                return found;
            }
        }
        let found = match (&atom.op, &operands[..]) {
            (Op::Compare(compare), [left, right]) => vec![self.comparison(left, *compare, right)],
            (Op::In, [value, range]) if range.op == Op::Range => {
                vec![
                    self.comparison(value, Compare::Ge, &range.args[0]),
                    self.comparison(value, Compare::Lt, &range.args[1]),
                ]
            }
            (Op::In, [value, all]) => vec![self.membership(value, all)],
            _ => vec![self.atom(atom, &Typed::boolean(true, atom.span), Demand::Equals)],
        };
        found.into_iter().flatten().collect()
    }

    /// What follows for each axis from a bound on a distance to something known.
    fn distance(&self, distance: &Typed, is_strict: bool, radius: &Typed) -> Vec<Atom> {
        let is_given = |expr: &Typed| matches!(self.side(expr), Side::Constant | Side::Known);
        let (legs, ball) = match (&distance.op, &distance.args[..]) {
            _ if !is_rankable(radius) || !is_given(radius) => return Vec::new(),
            // A message's receivers keep the order that `oriented` gives them.
            (Op::Builtin(Builtin::Abs), [leg])
                if self.is_query || ends(leg).is_some_and(|(_, size)| size.is_some()) =>
            {
                (vec![leg.clone()], None)
            }
            _ => (legs(distance), Some(distance.clone())),
        };
        let int = |op, args| Typed::typed(op, args, radius.span, Type::Int);
        let radius = if is_strict && distance.ty == Type::Int && radius.ty == Type::Int {
            int(Op::Arith(Arith::Sub), vec![radius.clone(), int(Op::Literal(Literal::Int(1)), Vec::new())])
        } else {
            radius.clone()
        };
        let atom = |leg: &Typed| {
            let ([a, b], period) = ends(leg).filter(|(_, size)| size.is_none_or(is_given))?;
            let near = |centre| {
                let near = Near { centre, radius: radius.clone(), period: period.cloned(), ball: ball.clone() };
                Demand::Within(Limit::Near(near.into()))
            };
            self.atom(a, b, near).or_else(|| self.atom(b, a, near))
        };
        legs.iter().filter_map(atom).collect()
    }

    fn membership(&self, value: &Typed, all: &Typed) -> Option<Atom> {
        let among = self.atom(value, all, Demand::Among).filter(|atom| atom.side != Side::Constant);
        among.or_else(|| self.atom(all, value, Demand::Contains))
    }

    /// `exists k in domain { k = x }` is `x in domain`, and with `k in other` the two overlap.
    fn some_element(&self, variable: VarId, domain: &Typed, body: &Typed) -> Option<Atom> {
        let [left, right] = &body.args[..] else { return None };
        let (left, right, element) = (left.unboxed(), right.unboxed(), Op::Var(variable));
        match body.op {
            // A range is too long to file under each element.
            _ if domain.op == Op::Range || right.op == Op::Range => None,
            Op::Compare(Compare::Eq) if left.op == element => self.membership(right, domain),
            Op::Compare(Compare::Eq) if right.op == element => self.membership(left, domain),
            Op::In if left.op == element => {
                self.atom(right, domain, Demand::Meets).or_else(|| self.atom(domain, right, Demand::Meets))
            }
            _ => None,
        }
    }

    fn comparison(&self, left: &Typed, compare: Compare, right: &Typed) -> Option<Atom> {
        self.oriented(left, compare, right).or_else(|| self.oriented(right, compare.mirrored(), left))
    }

    fn oriented(&self, key: &Typed, compare: Compare, known: &Typed) -> Option<Atom> {
        let limit = match compare {
            Compare::Eq => return self.atom(key, known, Demand::Equals),
            Compare::Ne => return None,
            _ if !is_rankable(key) || !is_rankable(known) => return None,
            Compare::Lt => Limit::Below,
            Compare::Le => Limit::AtMost,
            Compare::Gt => Limit::Above,
            Compare::Ge => Limit::AtLeast,
        };
        let near = |centre| {
            Demand::Within(Limit::Near(Near { centre, radius: known.clone(), period: None, ball: None }.into()))
        };
        if let (Op::Builtin(Builtin::Abs), Compare::Lt | Compare::Le, Side::Constant | Side::Known) =
            (&key.op, compare, self.side(known))
            && let (Op::Arith(Arith::Sub), [a, b]) = (&key.args[0].op, &key.args[0].args[..])
            && let Some(atom) = self.atom(a.unboxed(), b, near).or_else(|| self.atom(b.unboxed(), a, near))
        {
            return Some(atom);
        }
        self.atom(key, known, |known| Demand::Within(limit(known)))
    }

    fn atom(&self, key: &Typed, known: &Typed, demand: impl FnOnce(Typed) -> Demand) -> Option<Atom> {
        let (side, other, demand) = (self.side(key), self.side(known), demand(known.clone()));
        let usable = match (side, other) {
            (Side::Attributes | Side::Variables, Side::Known) => true,
            // A guard such as `<n < 100>` holds for most, and `n` keeps changing.
            (Side::Attributes, Side::Constant) => self.state.is_none() || matches!(demand, Demand::Equals(_)),
            // A tag, under which a waiting thread is filed.
            (Side::Constant, Side::Known) => self.state.is_some() && matches!(demand, Demand::Equals(_)),
            _ => false,
        };
        (usable && !key.ty.has_extern() && !known.ty.has_extern()).then(|| Atom { key: key.clone(), side, demand })
    }
}

/// Whether `test` only asks that one int be another, or be in a set. An int is its own code, so an
/// index answers that with no false candidate.
pub fn is_one_int_key(goal: &Goal<'_>, test: &Typed) -> bool {
    let is_int = |ty: &Type| *ty == Type::Int;
    let has_ints = |all: &Typed| all.ty.element().is_some_and(|element| is_int(&element));
    match &goal.atoms(test)[..] {
        [Atom { key, demand: Demand::Equals(known), .. }] => is_int(&key.ty) && is_int(&known.ty),
        [Atom { key: one, demand: Demand::Among(all), .. } | Atom { key: all, demand: Demand::Contains(one), .. }] => {
            is_int(&one.ty) && has_ints(all)
        }
        _ => false,
    }
}
