//! The types of what works part by part on vectors, which are tuples of numbers.

use super::coerce::{boxed, convert};
use super::expr::Typer;
use crate::ir::{Builtin, Op, Typed};
use crate::source::Span;
use crate::types::Type::{self, *};

/// The parts of a vector, or a number as its one part.
fn parts(ty: &Type) -> &[Type] {
    if let Tuple(parts) = ty { parts } else { std::slice::from_ref(ty) }
}

/// Whether some value of the type is a number or a vector.
pub fn may_be_vector(ty: &Type) -> bool {
    parts(ty).iter().all(|part| matches!(part, Int | Float | Any | Never))
}

/// What arithmetic makes of numbers of these types.
pub fn mixed<'a>(numbers: impl Iterator<Item = &'a Type> + Clone) -> Type {
    [Never, Float, Any].into_iter().find(|ty| numbers.clone().any(|number| number == ty)).unwrap_or(Int)
}

/// How an operand stands to the result.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It has as many parts.
    Alike,
    /// It is a number, which meets each part.
    Factor,
    Either,
}

/// The type of a result that is worked out part by part: `any` if its length is not known, and `None` if the
/// operands cannot go together.
pub fn result(args: &[Typed], roles: &[Role]) -> Option<Type> {
    let operands = || args.iter().map(|arg| &arg.ty).zip(roles.iter().copied());
    let len = |ty: &Type| if let Tuple(parts) = ty { Some(parts.len()) } else { None };
    let model = operands().find(|&(ty, role)| len(ty).is_some() || (role == Role::Alike && *ty != Any));
    let wanted = model.and_then(|(ty, _)| len(ty));
    let fits = |(ty, role): (&Type, Role)| match role {
        _ if *ty == Any || !may_be_vector(ty) => *ty == Any,
        Role::Alike => len(ty) == wanted,
        Role::Factor => len(ty).is_none(),
        Role::Either => len(ty).is_none() || len(ty) == wanted,
    };
    let part = |at: usize| mixed(operands().map(|(ty, _)| parts(ty).get(at).unwrap_or(ty)));
    operands().all(fits).then(|| match (model, wanted) {
        (None, _) => Any,
        (_, None) => part(0),
        (_, Some(len)) => Tuple((0..len).map(part).collect()),
    })
}

impl Typer<'_> {
    /// `op`, on operands that are converted to the parts of `ty` where that gives native types, and else boxed.
    pub fn by_parts(&mut self, op: Op, args: Vec<Typed>, roles: &[Role], ty: &Type, span: Span) -> Typed {
        let is_open = |(arg, role): (&Typed, &Role)| arg.ty == Any && *role == Role::Either && matches!(ty, Tuple(_));
        if !ty.is_numeric() || args.iter().zip(roles).any(is_open) {
            return convert(boxed(op, args, span, Any), ty);
        }
        let operand = |(arg, role): (Typed, &Role)| match (role, &arg.ty) {
            (Role::Alike, _) | (_, Tuple(_)) => self.coerce(arg, ty),
            (_, Int) if parts(ty).contains(&Int) => arg,
            _ => self.coerce(arg, &Float),
        };
        Typed::typed(op, args.into_iter().zip(roles).map(operand).collect(), span, ty.clone())
    }

    /// A built-in function on numbers or vectors. Its first `alike` arguments have as many parts.
    pub fn spatial(&mut self, builtin: Builtin, alike: usize, args: Vec<Typed>, span: Span) -> Typed {
        let (op, roles) = (Op::Builtin(builtin), [[Role::Alike].repeat(alike), vec![Role::Either; 2]].concat());
        let Some(ty) = result(&args, &roles) else {
            let wrong = (0..args.len()).find(|&last| result(&args[..=last], &roles).is_none()).unwrap_or(0);
            let model = args[..wrong].iter().map(|arg| &arg.ty).find(|ty| **ty != Any);
            let wanted = match model.filter(|_| may_be_vector(&args[wrong].ty)) {
                Some(Tuple(parts)) if wrong < alike => format!("a vector of {} numbers", parts.len()),
                Some(Tuple(parts)) => format!("a number, or a vector of {} numbers", parts.len()),
                Some(_) => "a number".to_owned(),
                None => "a number or a vector of numbers".to_owned(),
            };
            return self.mismatch(&args[wrong], wanted);
        };
        let number = match builtin {
            Builtin::Norm | Builtin::Dist => Float,
            Builtin::Dot => mixed(parts(&ty).iter()),
            _ => return self.by_parts(op, args, &roles, &ty, span),
        };
        if !number.is_number() || args.iter().any(|arg| arg.ty == Any) {
            let given = if builtin == Builtin::Dot { Any } else { Float };
            return convert(boxed(op, args, span, given), &number);
        }
        Typed { ty: number.clone(), ..self.by_parts(op, args, &roles, &ty.with_parts(&number), span) }
    }
}
