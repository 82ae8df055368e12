//! The types of what works part by part on vectors, which are tuples of numbers.

use super::coerce::{boxed, convert};
use super::expr::Typer;
use crate::ir::{Builtin, Expr, Op, Program, System, Term, Typed};
use crate::source::Span;
use crate::types::Type::{self, *};

/// Whether the program has any way to make or to use a vector.
pub fn may_occur(program: &Program) -> bool {
    let fields = || program.kinds.all().iter().flat_map(|kind| &kind.fields);
    let mut annotations = (program.variables.all().iter().flat_map(|variable| &variable.annotation))
        .chain(program.globals.all().iter().flat_map(|global| &global.annotation))
        .chain(program.functions.all().iter().map(|function| &function.result))
        .chain(program.attributes.all().iter().flat_map(|attribute| &attribute.declared))
        .chain(fields().flat_map(|field| &field.annotation));
    let terms =
        program.processes.all().iter().map(|it| &it.body).chain(program.kinds.all().iter().map(|it| &it.process));
    let in_systems = program.systems.all().iter().flat_map(|system| system.body.walk()).flat_map(|part| match part {
        System::Instance { given, .. } => given.iter().flatten().collect(),
        System::For { domain, .. } => vec![domain],
        _ => Vec::new(),
    });
    let mut exprs = (terms.flat_map(Term::walk).flat_map(Term::written).chain(in_systems))
        .chain(fields().flat_map(|field| &field.default))
        .chain(program.globals.all().iter().map(|global| &global.value))
        .chain(program.functions.all().iter().flat_map(|function| &function.body))
        .chain(program.properties.iter().map(|property| &property.condition))
        .chain(program.measures.iter().map(|measure| &measure.value));
    let is_sign = |op: &Op| {
        use Builtin::{Dist, Dot, Norm, Offset, Wrap};
        matches!(op, Op::Tuple | Op::Part(_) | Op::Unpack(_) | Op::Builtin(Norm | Dot | Dist | Wrap | Offset))
    };
    annotations.any(|ty| ty.has(&|part| matches!(part, Tuple(_)))) || exprs.any(|expr: &Expr| expr.has(is_sign))
}

/// The parts of a vector, or a number as its one part.
fn parts(ty: &Type) -> &[Type] {
    if let Tuple(parts) = ty { parts } else { std::slice::from_ref(ty) }
}

/// Whether some value of the type is a number or a vector.
pub fn may_be_vector(ty: &Type) -> bool {
    parts(ty).iter().all(|part| matches!(part, Int | Float | Any | Never))
}

pub fn is_native(ty: &Type) -> bool {
    parts(ty).iter().all(Type::is_number)
}

/// The number or the vector that is like `ty`, with parts of the type `part`.
pub fn with_parts(ty: &Type, part: &Type) -> Type {
    if let Tuple(parts) = ty { Tuple(vec![part.clone(); parts.len()].into()) } else { part.clone() }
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
        if !is_native(ty) || args.iter().zip(roles).any(is_open) {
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
        Typed { ty: number.clone(), ..self.by_parts(op, args, &roles, &with_parts(&ty, &number), span) }
    }
}
