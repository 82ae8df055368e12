//! Takes a distance between vectors apart into its axes.

use crate::ir::{Arith, Builtin, Op, Typed};
use crate::types::Type;

/// An index has at most this many.
pub const MAX_AXES: usize = 3;

/// The same numbers, before any conversion to floats or to `any`.
pub fn unconverted(expr: &Typed) -> &Typed {
    let is_native = |ty: &Type| ty.is_number() || matches!(ty, Type::Tuple(all) if all.iter().all(Type::is_number));
    match &expr.args[..] {
        [inner] if expr.op == Op::Coerce && is_native(&inner.ty) => unconverted(inner),
        _ => expr,
    }
}

/// A leg that is all on one side becomes a key or a bound, so its operands must have its type.
fn converted(value: Typed, ty: &Type) -> Typed {
    if value.ty == *ty { value } else { Typed::typed(Op::Coerce, vec![value.clone()], value.span, ty.clone()) }
}

/// How many parts a vector has, if that is known. A number has one.
pub fn dimensions(vector: &Typed) -> Option<usize> {
    let vector = unconverted(vector);
    match (&vector.ty, &vector.op) {
        (Type::Tuple(parts), _) => Some(parts.len()),
        (Type::Int | Type::Float, _) => Some(1),
        (_, Op::Arith(Arith::Sub) | Op::Builtin(Builtin::Offset)) => vector.args[..2].iter().find_map(dimensions),
        _ => None,
    }
}

/// A part of a vector with `len` parts. A number stands for each part.
pub fn part(vector: &Typed, at: usize, len: usize) -> Typed {
    let vector = unconverted(vector);
    let ty = match &vector.ty {
        Type::Tuple(parts) => parts.get(at).unwrap_or(&Type::Any),
        Type::Any if len > 1 => &Type::Any,
        _ => return vector.clone(),
    };
    let with = |op, args| Typed::typed(op, args, vector.span, ty.clone());
    match &vector.op {
        Op::Tuple if at < vector.args.len() => unconverted(&vector.args[at]).clone(),
        op @ (Op::Arith(Arith::Sub) | Op::Builtin(Builtin::Offset)) => {
            with(op.clone(), vector.args.iter().map(|arg| converted(part(arg, at, len), ty)).collect())
        }
        _ => with(Op::Part(at), vec![vector.clone()]),
    }
}

/// If `distance` is the length of a vector: its first parts, none of which can be longer.
pub fn legs(distance: &Typed) -> Vec<Typed> {
    let distance = unconverted(distance);
    let boxed = || distance.args.iter().map(|arg| converted(arg.clone(), &Type::Any)).collect();
    let between = |op| Typed::typed(op, boxed(), distance.span, Type::Any);
    let vector = match (&distance.op, &distance.args[..]) {
        (Op::Builtin(Builtin::Norm), [vector]) => vector.clone(),
        (Op::Builtin(Builtin::Dist), [_, _]) => between(Op::Arith(Arith::Sub)),
        (Op::Builtin(Builtin::Dist), [_, _, _]) => between(Op::Builtin(Builtin::Offset)),
        _ => return Vec::new(),
    };
    // A size of the type `any` could be a number or a vector.
    let is_clear = |it: &Typed| it.op != Op::Builtin(Builtin::Offset) || dimensions(&it.args[2]).is_some();
    let len = dimensions(&vector).filter(|_| vector.walk().all(is_clear)).unwrap_or(0);
    (0..len.min(MAX_AXES)).map(|at| part(&vector, at, len)).collect()
}

/// The two ends of a leg, and the size of the torus if it is on one.
pub fn ends(leg: &Typed) -> Option<([&Typed; 2], Option<&Typed>)> {
    let leg = unconverted(leg);
    let (a, b, size) = match (&leg.op, &leg.args[..]) {
        (Op::Arith(Arith::Sub), [a, b]) => (a, b, None),
        (Op::Builtin(Builtin::Offset), [a, b, size]) => (a, b, Some(unconverted(size))),
        _ => return None,
    };
    let ends = [a, b].map(unconverted);
    ends.iter().chain(&size).all(|it| matches!(it.ty, Type::Int | Type::Float | Type::Any)).then_some((ends, size))
}
