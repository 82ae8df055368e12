//! The little that declared types add to the untyped calculus: checks, and ints becoming floats.

use crate::ids::KindId;
use crate::infer::Typing;
use crate::ir::{Arith, Builtin, Op, Program, System, Term, Typed};
use crate::source::Span;
use crate::types::Type;
use abc_rt::Value;
use rustc_hash::FxHashMap;

/// The expressions that take their type from their neighbours, such as the `1` in `[1, 2.5]`, a
/// range that is a set and an empty sum. Each is known by the kind that evaluates it and its place.
pub type Conversions = FxHashMap<(Option<KindId>, Span), Type>;

pub fn conversions(program: &Program, typing: &Typing) -> Conversions {
    let mut roots: Vec<(Option<KindId>, &Typed)> = Vec::new();
    roots.extend(typing.globals.all().iter().chain(typing.functions.all().iter().flatten()).map(|expr| (None, expr)));
    roots.extend(typing.systems.all().iter().flat_map(System::walk).flat_map(System::exprs).map(|expr| (None, expr)));
    for (kind, defaults) in typing.defaults.iter() {
        roots.extend(defaults.iter().flatten().map(|expr| (Some(kind), expr)));
    }
    for (&(kind, _), body) in &typing.bodies {
        roots.extend(body.walk().flat_map(Term::exprs).map(|expr| (Some(kind), expr)));
    }
    // What is inferred must make no difference, so nothing is taken from it.
    let inferred = |op: &Op| match *op {
        Op::Var(variable) => program.variables[variable].in_process && program.variables[variable].annotation.is_none(),
        _ => matches!(op, Op::Sender(_)),
    };
    let mut found = Conversions::default();
    for (kind, part) in roots.into_iter().flat_map(|(kind, root)| root.walk().map(move |part| (kind, part))) {
        match part.op {
            Op::Range if matches!(part.ty, Type::Set(_)) => {
                _ = found.entry((kind, part.span)).or_insert(part.ty.clone())
            }
            // The sum of nothing is the zero of its type.
            Op::Builtin(Builtin::Sum) => {
                if let Some(ty @ (Type::Float | Type::Tuple(_))) = part.args[0].unboxed().ty.element() {
                    found.entry((kind, part.span)).or_insert(ty);
                }
            }
            Op::List
            | Op::Set
            | Op::Map
            | Op::If
            | Op::Arith(Arith::Add)
            | Op::Builtin(Builtin::Min | Builtin::Max) => {
                let floats = part.args.iter().map(Typed::unboxed).filter(|arg| arg.ty.has(&|ty| *ty == Type::Float));
                let settled = floats.filter(|arg| !arg.has(inferred));
                found.extend(settled.map(|arg| ((kind, arg.span), arg.ty.clone())));
            }
            _ => {}
        }
    }
    found
}

/// `value` as a `ty`, if it is one. Only with `converting` does an int pass for a float.
pub fn conform(value: &Value, ty: &Type, converting: bool) -> Option<Value> {
    let inner = |value, ty| conform(value, ty, converting);
    Some(match (value, ty) {
        (_, Type::Any | Type::Never)
        | (Value::Int(_), Type::Int)
        | (Value::Float(_), Type::Float)
        | (Value::Bool(_), Type::Bool)
        | (Value::Name(_), Type::Name)
        | (Value::Str(_), Type::Str) => value.clone(),
        (&Value::Int(int), Type::Float) if converting => Value::Float(int as f64),
        (_, Type::Braces) => return conform(value, &ty.settled(), converting),
        (Value::Tuple(parts), Type::Tuple(types)) if parts.len() == types.len() => {
            Value::Tuple(parts.iter().zip(&**types).map(|(part, ty)| inner(part, ty)).collect::<Option<_>>()?)
        }
        (Value::List(list), Type::List(ty)) => {
            Value::List(list.iter().map(|part| inner(part, ty)).collect::<Option<_>>()?)
        }
        (Value::Set(set), Type::Set(ty)) => Value::Set(set.iter().map(|part| inner(part, ty)).collect::<Option<_>>()?),
        (Value::Map(map), Type::Map(keys, values)) => {
            let entries = map.iter().map(|(key, value)| Some((inner(key, keys)?, inner(value, values)?)));
            Value::Map(entries.collect::<Option<_>>()?)
        }
        (Value::Set(set), Type::Map(..)) if set.is_empty() => Value::Map(abc_rt::Map::new()),
        (Value::Map(map), Type::Set(_)) if map.is_empty() => Value::Set(abc_rt::Set::new()),
        _ => return None,
    })
}
