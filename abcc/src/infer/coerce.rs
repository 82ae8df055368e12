//! Using a value where a type is needed.

use super::expr::Typer;
use crate::ir::{Arith, Literal, Op, Typed};
use crate::source::Span;
use crate::types::Type;

/// The attribute or parameter that needs the type.
pub type Needer<'a> = Option<(Span, &'a str)>;

impl Typer<'_> {
    pub fn coerce(&mut self, value: Typed, ty: &Type) -> Typed {
        self.coerce_for(value, ty, None)
    }

    pub fn coerce_for(&mut self, mut value: Typed, ty: &Type, needer: Needer<'_>) -> Typed {
        if value.ty == *ty || *ty == Type::Never {
            return value;
        }
        // Building a collection with the right type is cheaper than converting it, and a mistake
        // is found in the element that has it.
        let part_types: Vec<&Type> = match (&value.op, ty) {
            (Op::Absent | Op::Error, _) => return Typed { ty: ty.clone(), ..value },
            (&Op::Literal(Literal::Int(int)), Type::Float) => {
                return Typed { op: Op::Literal(Literal::Float((int as f64).to_bits())), ty: Type::Float, ..value };
            }
            (Op::List, Type::List(_)) | (Op::Set, Type::Set(_)) | (Op::Map, Type::Map(..)) => ty.parts(),
            (Op::Set, Type::Map(..)) if value.args.is_empty() => return Typed { op: Op::Map, ty: ty.clone(), ..value },
            (Op::Tuple, Type::Tuple(parts)) if parts.len() == value.args.len() => ty.parts(),
            (Op::Arith(Arith::Add), Type::List(_) | Type::Set(_) | Type::Map(..))
                if value.ty != Type::Any && value.ty.fits(ty) =>
            {
                vec![ty]
            }
            (Op::Range, Type::Set(element)) if Type::Int.fits(element) => {
                let set = Typed::typed(Op::Range, value.args, value.span, Type::set(Type::Int));
                return convert(set, ty);
            }
            (Op::Let(_), _) => {
                let body = value.args.remove(1);
                value.args.push(self.coerce_for(body, ty, needer));
                return Typed { ty: ty.clone(), ..value };
            }
            (Op::If, _) => return self.coerce_branches(value, ty, needer),
            _ => return self.coerce_whole(value, ty, needer),
        };
        let parts = std::mem::take(&mut value.args).into_iter().zip(part_types.into_iter().cycle());
        let args = parts.map(|(part, ty)| self.coerce_for(as_written(part, ty), ty, needer)).collect();
        Typed { args, ty: ty.clone(), ..value }
    }

    fn coerce_branches(&mut self, mut value: Typed, ty: &Type, needer: Needer<'_>) -> Typed {
        let last = value.args.len() - 1;
        let is_value = |at: usize| at % 2 == 1 || at == last;
        let fits = |(at, branch): (usize, &Typed)| !is_value(at) || branch.unboxed().ty.fits(ty);
        let all_fit = value.args.iter().enumerate().all(fits);
        if !all_fit
            && value.ty.fits(ty)
            && value.args.iter().enumerate().any(|(at, branch)| is_value(at) && fits((at, branch)))
        {
            return convert(value, ty);
        }
        let branches = std::mem::take(&mut value.args).into_iter().enumerate();
        let args = branches
            .map(|(at, arg)| if is_value(at) { self.coerce_for(as_written(arg, ty), ty, needer) } else { arg })
            .collect();
        Typed { args, ty: ty.clone(), ..value }
    }

    fn coerce_whole(&mut self, value: Typed, ty: &Type, needer: Needer<'_>) -> Typed {
        if value.ty.fits(ty) {
            return convert(value, ty);
        }
        let mut error = self.mismatch_error(&value, format_args!("`{ty}`"));
        if let Some((span, name)) = needer {
            error = error.related(span, format!("`{name}` needs `{ty}` here"));
        }
        let error = match (&value.ty, ty) {
            (Type::Float, Type::Int) => {
                error.help("`floor` makes an int of a float; a field that holds floats starts at `0.0`, say, not `0`")
            }
            (Type::Tuple(_), Type::Tuple(_))
                if ty.is_numeric()
                    && value.ty.is_numeric()
                    && ty.with_parts(&Type::Float) == value.ty.with_parts(&Type::Float) =>
            {
                error.help("a field that holds a vector of floats starts with floats, such as `(0.0, 0.0)`")
            }
            (Type::Set(element), _) if value.op == Op::Set && value.args.len() == 1 && element.fits(ty) => {
                error.help("here braces make a set; remove them, or group with parentheses")
            }
            (Type::Str, Type::Name) => error.help("a name is written without quotes, and declared with `names`"),
            (Type::Int, Type::Bool) => error.help("compare it, as in `n != 0`"),
            (found, Type::List(element)) if found.fits(element) => error.help("put it in a list with `[…]`"),
            (found, Type::Set(element)) if found.fits(element) => error.help("put it in a set with `{…}`"),
            _ if needer.is_some() => error.help("if it must hold values of several types, give it the type `any`"),
            _ => error,
        };
        Typed { ty: ty.clone(), ..self.fail(error) }
    }
}

/// `value` as a `ty`, checked at run time where it must be.
pub fn convert(value: Typed, ty: &Type) -> Typed {
    if value.ty == *ty { value } else { Typed { op: Op::Coerce, span: value.span, ty: ty.clone(), args: vec![value] } }
}

/// `op` on operands of the type `any`.
pub fn boxed(op: Op, args: Vec<Typed>, span: Span, ty: Type) -> Typed {
    Typed::typed(op, args.into_iter().map(|arg| convert(arg, &Type::Any)).collect(), span, ty)
}

/// Without the conversion that made it like its siblings, if that only boxed it or cannot give a `wanted`.
/// An int that has become a float stays one, or its value would depend on where it goes.
fn as_written(mut part: Typed, wanted: &Type) -> Typed {
    if part.op == Op::Coerce && (part.args[0].ty.join(&part.ty) == part.ty || !part.ty.fits(wanted)) {
        part.args.remove(0)
    } else {
        part
    }
}
