//! Finds, for a test that no index fits, weaker tests that one may. An index only has to keep
//! every true receiver, so a circle can be looked for as its bounding box.

use super::distances::{legs, part};
use super::goal::{Goal, Side};
use crate::ir::{Arith, Builtin, Compare, Function, Literal, Op, Typed};
use crate::types::Type;

/// Calls are unfolded this many deep, and only while the test stays this small.
const MAX_UNFOLDINGS: usize = 4;
const MAX_PARTS: usize = 256;

/// Far more than rounding and underflow can take from a square or a root.
const RELATIVE_SLACK: f64 = 1e-9;
const ABSOLUTE_SLACK: f64 = 1e-150;

impl Goal<'_> {
    /// Tests that hold wherever `conjunct` does, and that an index may answer.
    pub fn implied(&self, conjunct: &Typed) -> Vec<Typed> {
        let (mut found, unfolded) = self.weakened(conjunct);
        found.retain(|test| !self.atoms(test).is_empty());
        found.extend(unfolded);
        found
    }

    /// Weaker tests, and the conjuncts that unfolding calls gave. The first are not typed well enough to be
    /// evaluated; only their keys and bounds are.
    pub fn weakened(&self, conjunct: &Typed) -> (Vec<Typed>, Vec<Typed>) {
        let atom = match (&conjunct.op, &conjunct.args[..]) {
            (Op::Test, [atom]) => atom,
            (Op::Let(_), _) => conjunct,
            _ => return Default::default(),
        };
        if self.side(atom) != Side::Mixed || !self.atoms(conjunct).is_empty() {
            return Default::default();
        }
        let unfolded = self.unfolded(atom).map(|body| as_tests(&body));
        let parts = unfolded.iter().flat_map(|body| body.operands(&Op::And));
        let mut found = Vec::new();
        let tests = parts.clone().chain(unfolded.is_none().then_some(conjunct)).filter(|part| part.op == Op::Test);
        tests.for_each(|part| weaken(&by_parts(&part.args[0]), &mut found));
        (found, parts.cloned().collect())
    }

    /// With the bodies of functions in place of their calls, if none is left then, and values in place of their `let`s.
    fn unfolded(&self, atom: &Typed) -> Option<Typed> {
        let body_of = |op: &Op| {
            let Op::Call(function) = *op else { return None };
            let Function { params, effects, .. } = &self.program.functions[function];
            Some((params, self.functions[function].as_ref().filter(|_| !effects.draws && !effects.queries)?))
        };
        let has_call = |expr: &Typed| expr.has(|op| body_of(op).is_some());
        let mut unfolded =
            (has_call(atom) || atom.has(|op| matches!(op, Op::Let(_)))).then(|| without_lets(atom))??;
        for _ in 0..MAX_UNFOLDINGS {
            unfolded = unfolded.substituted(&mut |call| {
                let (params, body) = body_of(&call.op).filter(|(_, body)| is_small(body))?;
                let argument = |part: &Typed| params.iter().position(|&param| part.op == Op::Var(param));
                Some(without_lets(body)?.substituted(&mut |part| argument(part).map(|at| call.args[at].clone())))
            });
            // Copies of one quantifier could capture each other's variable.
            if !is_small(&unfolded) || unfolded.walk().filter(|part| part.op.bound().is_some()).count() > 1 {
                return None;
            }
            if !has_call(&unfolded) {
                return Some(unfolded);
            }
        }
        None
    }
}

fn is_small(expr: &Typed) -> bool {
    expr.walk().nth(MAX_PARTS).is_none()
}

/// `None` if that would be large.
fn without_lets(expr: &Typed) -> Option<Typed> {
    let args: Vec<Typed> = expr.args.iter().map(without_lets).collect::<Option<_>>()?;
    let plain = match (&expr.op, &args[..]) {
        (&Op::Let(variable), [value, rest]) => {
            let inlined = rest.substituted(&mut |part| (part.op == Op::Var(variable)).then(|| value.clone()));
            Some(inlined).filter(is_small)?
        }
        (Op::Unpack(_), [tuple]) if matches!(tuple.ty, Type::Tuple(_)) => tuple.clone(),
        _ => Typed::typed(expr.op.clone(), args, expr.span, expr.ty.clone()),
    };
    Some(plain)
}

/// With `a.0 - b.0` for `(a - b).0`, and the same for an `offset`. It is only fit to be taken apart.
fn by_parts(expr: &Typed) -> Typed {
    let args: Vec<Typed> = expr.args.iter().map(by_parts).collect();
    match (&expr.op, &args[..]) {
        (&Op::Part(at), [vector]) if is_by_parts(vector) => part(vector, at, at + 2),
        _ => Typed::typed(expr.op.clone(), args, expr.span, expr.ty.clone()),
    }
}

fn is_by_parts(vector: &Typed) -> bool {
    matches!(vector.ty, Type::Tuple(_)) && matches!(vector.op, Op::Arith(Arith::Sub) | Op::Builtin(Builtin::Offset))
}

fn test(op: Op, args: Vec<Typed>, like: &Typed) -> Typed {
    as_tests(&Typed::typed(op, args, like.span, Type::Bool))
}

/// A bool in the form of a predicate.
fn as_tests(expr: &Typed) -> Typed {
    match expr.op {
        Op::Test | Op::Literal(_) => expr.clone(),
        Op::And | Op::Or => {
            Typed::typed(expr.op.clone(), expr.args.iter().map(as_tests).collect(), expr.span, Type::Bool)
        }
        _ => Typed::typed(Op::Test, vec![expr.clone()], expr.span, Type::Bool),
    }
}

fn weaken(atom: &Typed, found: &mut Vec<Typed>) {
    match (&atom.op, &atom.args[..]) {
        (Op::Compare(Compare::Lt | Compare::Le | Compare::Eq), [distance, bound])
        | (Op::Compare(Compare::Gt | Compare::Ge), [bound, distance])
            if bound.ty.is_number() || bound.ty == Type::Any =>
        {
            bound_each_axis(distance, bound, found)
        }
        _ => {}
    }
    demand_keys(atom, found);
}

/// A comparison that reads `map[key]` is false where the key is missing.
fn demand_keys(expr: &Typed, found: &mut Vec<Typed>) {
    if let (Op::Index, [map, key]) = (&expr.op, &expr.args[..])
        && matches!(map.ty, Type::Map(..))
    {
        found.push(test(Op::In, vec![key.clone(), map.clone()], expr));
    }
    if matches!(expr.op, Op::Compare(_) | Op::In | Op::Arith(_) | Op::Neg | Op::Index | Op::Part(_) | Op::Coerce) {
        expr.args.iter().for_each(|arg| demand_keys(arg, found));
    }
}

fn is_two(expr: &Typed) -> bool {
    matches!(expr.op, Op::Literal(Literal::Int(2))) || expr.op == Op::Literal(Literal::Float(2_f64.to_bits()))
}

fn is_never_negative(expr: &Typed) -> bool {
    match (&expr.op, &expr.args[..]) {
        (Op::Builtin(Builtin::Abs | Builtin::Sqrt | Builtin::Norm | Builtin::Dist), _) => true,
        (Op::Arith(Arith::Mul) | Op::Builtin(Builtin::Dot), [a, b]) => a == b,
        (Op::Builtin(Builtin::Pow), [_, exponent]) => is_two(exponent),
        (Op::Arith(Arith::Add) | Op::Coerce | Op::Builtin(Builtin::Float), parts) => {
            parts.iter().all(is_never_negative)
        }
        _ => false,
    }
}

/// What follows from `distance <= bound`, for the Euclidean, Manhattan and Chebyshev distances.
fn bound_each_axis(distance: &Typed, bound: &Typed, found: &mut Vec<Typed>) {
    let float = |op, args| Typed::typed(op, args, bound.span, Type::Float);
    let constant = |value: f64| float(Op::Literal(Literal::Float(value.to_bits())), Vec::new());
    let with_slack = |value| {
        let scaled = float(Op::Arith(Arith::Mul), vec![value, constant(1.0 + RELATIVE_SLACK)]);
        float(Op::Arith(Arith::Add), vec![scaled, constant(ABSOLUTE_SLACK)])
    };
    let as_float = || if bound.ty == Type::Float { bound.clone() } else { float(Op::Coerce, vec![bound.clone()]) };
    let magnitude = |of, it: &Typed| Typed::typed(Op::Builtin(of), vec![it.clone()], it.span, it.ty.clone());
    let mut each = |parts: &[Typed], bound: &Typed| parts.iter().for_each(|part| bound_each_axis(part, bound, found));
    match (&distance.op, &distance.args[..]) {
        (Op::Coerce | Op::Builtin(Builtin::Float), inner) | (Op::Builtin(Builtin::Max), inner @ [_, _]) => {
            each(inner, bound)
        }
        (Op::Arith(Arith::Add), terms) if is_never_negative(distance) => each(terms, bound),
        // Each root copies the bound.
        (Op::Builtin(Builtin::Sqrt), inner) if is_small(bound) => {
            each(inner, &with_slack(float(Op::Arith(Arith::Mul), vec![as_float(), as_float()])))
        }
        (Op::Arith(Arith::Mul) | Op::Builtin(Builtin::Dot | Builtin::Pow), [a, _]) if is_never_negative(distance) => {
            let length = if distance.op == Op::Builtin(Builtin::Dot) { Builtin::Norm } else { Builtin::Abs };
            each(&[magnitude(length, a)], &with_slack(float(Op::Builtin(Builtin::Sqrt), vec![as_float()])))
        }
        (Op::Builtin(Builtin::Norm | Builtin::Dist), _) if is_small(bound) => {
            let legs: Vec<Typed> = legs(distance).iter().map(|leg| magnitude(Builtin::Abs, leg)).collect();
            each(&legs, &with_slack(as_float()))
        }
        (Op::Builtin(Builtin::Abs), [inner]) if !legs(inner).is_empty() => each(&distance.args, bound),
        (Op::Builtin(Builtin::Abs), _) => {
            found.push(test(Op::Compare(Compare::Le), vec![distance.clone(), bound.clone()], distance))
        }
        _ => {}
    }
}
