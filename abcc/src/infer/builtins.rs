//! The types of the built-in functions.

use super::coerce::{boxed, convert};
use super::expr::Typer;
use super::vectors;
use crate::ir::{Builtin, Op, Typed};
use crate::source::Span;
use crate::types::Type::{self, *};

impl Typer<'_> {
    pub fn builtin(&mut self, builtin: Builtin, mut args: Vec<Typed>, span: Span) -> Typed {
        if let Some(valueless) = args.iter().position(|arg| arg.ty == Never) {
            return args.swap_remove(valueless);
        }
        let first = args.first().map_or(Never, |arg| arg.ty.clone());
        let (param, result) = match (builtin, &first) {
            (Builtin::Sqrt | Builtin::Sin | Builtin::Cos | Builtin::Tan | Builtin::Atan2, _) => (Float, Float),
            (Builtin::Exp | Builtin::Ln | Builtin::Float, _) => (Float, Float),
            (Builtin::Rand | Builtin::RandNormal | Builtin::RandExp, _) => (Float, Float),
            (Builtin::RandInt, _) => (Int, Int),
            (Builtin::Chance, _) => (Float, Bool),
            (Builtin::Abs, Int | Float | Any) => (first.clone(), first),
            (Builtin::Floor | Builtin::Ceil | Builtin::Round | Builtin::Int, Int | Float | Any) => (first, Int),
            (Builtin::Int, Bool) => (Bool, Int),
            (Builtin::Int, _) => return self.mismatch(&args[0], "a number or a bool"),
            (Builtin::Abs | Builtin::Floor | Builtin::Ceil | Builtin::Round, Tuple(_)) => {
                let help = format!("take the parts one by one, as in `({0}(v.0), {0}(v.1))`", builtin.name());
                return self.fail(self.mismatch_error(&args[0], "a number").help(help));
            }
            (Builtin::Abs | Builtin::Floor | Builtin::Ceil | Builtin::Round, _) => {
                return self.mismatch(&args[0], "a number");
            }
            (Builtin::Pow, _) => {
                if let Some(other) = args.iter().find(|arg| !arg.ty.fits(&Float)) {
                    return self.mismatch(other, "a number");
                }
                let ty = vectors::mixed(args.iter().map(|arg| &arg.ty));
                (ty.clone(), ty)
            }
            (Builtin::Norm | Builtin::Wrap | Builtin::Clamp, _) => return self.spatial(builtin, 1, args, span),
            (Builtin::Dot | Builtin::Dist | Builtin::Offset, _) => return self.spatial(builtin, 2, args, span),
            (Builtin::Str, _) => (Any, Str),
            (Builtin::Len, Str | List(_) | Set(_) | Map(..) | Braces | Any) => (first, Int),
            (Builtin::Len, _) => return self.mismatch(&args[0], "a list, a set, a map or a str"),
            (Builtin::Head | Builtin::Last, List(_) | Set(_) | Braces | Any) => {
                (first.clone(), first.element().unwrap_or(Never))
            }
            (Builtin::Tail, List(_) | Set(_) | Braces | Any) => (first.clone(), first),
            (Builtin::Head | Builtin::Last | Builtin::Tail, _) => return self.mismatch(&args[0], "a list or a set"),
            (Builtin::Keys | Builtin::Values, _) => {
                let (keys, values) = match &first {
                    Map(keys, values) => (Type::clone(keys), Type::clone(values)),
                    Braces => (Never, Never),
                    Any => (Any, Any),
                    _ => return self.mismatch(&args[0], "a map"),
                };
                let listed = if builtin == Builtin::Keys { &keys } else { &values };
                (Type::map(keys.clone(), values.clone()), Type::list(listed.clone()))
            }
            (Builtin::Sum | Builtin::Mean, _) => return self.total(builtin, args, span),
            (Builtin::Min | Builtin::Max, _) => return self.extreme(builtin, args, span),
            (
                Builtin::List | Builtin::Set | Builtin::Sorted | Builtin::Reversed | Builtin::Shuffled | Builtin::Pick,
                _,
            ) => {
                return self.on_elements(builtin, args.remove(0), span);
            }
        };
        Typed::typed(Op::Builtin(builtin), args.into_iter().map(|arg| self.coerce(arg, &param)).collect(), span, result)
    }

    /// A function that takes whatever a `for` can go through.
    fn on_elements(&mut self, builtin: Builtin, all: Typed, span: Span) -> Typed {
        let Some(element) = all.ty.element() else { return self.mismatch(&all, "a range, a list, a set or a map") };
        let call = |builtin, arg, ty: &Type| Typed::typed(Op::Builtin(builtin), vec![arg], span, ty.clone());
        let list = Type::list(element.clone());
        match builtin {
            Builtin::Pick => call(builtin, all, &element),
            Builtin::Set if element.has_extern() => call(builtin, convert(all, &Any), &Type::set(Any)),
            Builtin::Set => call(builtin, all, &Type::set(element)),
            Builtin::List => call(builtin, all, &list),
            Builtin::Sorted if !element.may_order(&element) => {
                self.mismatch(&all, "a collection of values that have an order")
            }
            _ => {
                let listed = if all.ty == list { all } else { call(Builtin::List, all, &list) };
                // Whether these have an order shows only as they are compared.
                let ty = if builtin == Builtin::Sorted && !element.is_ordered() { &Type::list(Any) } else { &list };
                convert(call(builtin, convert(listed, ty), ty), &list)
            }
        }
    }

    fn total(&mut self, builtin: Builtin, args: Vec<Typed>, span: Span) -> Typed {
        let Some(element) = args[0].ty.element().filter(vectors::may_be_vector) else {
            return self.mismatch(&args[0], "a collection of numbers or of vectors");
        };
        let ty = match &element {
            Never if builtin == Builtin::Sum => Int,
            Int | Float | Tuple(_) if builtin == Builtin::Mean => element.with_parts(&Float),
            _ => element.clone(),
        };
        if element.is_numeric() {
            return Typed::typed(Op::Builtin(builtin), args, span, ty);
        }
        convert(boxed(Op::Builtin(builtin), args, span, Any), &ty)
    }

    fn extreme(&mut self, builtin: Builtin, args: Vec<Typed>, span: Span) -> Typed {
        let ty: Type = match &args[..] {
            [all] => match all.ty.element() {
                Some(element) if element.may_order(&element) => element,
                _ => return self.mismatch(all, "a collection of values that have an order, or two such values"),
            },
            [left, _] if !left.ty.may_order(&left.ty) => return self.mismatch(left, "a value that has an order"),
            [left, right] if !left.ty.may_order(&right.ty) => {
                return self.mismatch(right, format_args!("a value to compare with `{}`", left.ty));
            }
            _ => self.common_type(args.iter()),
        };
        if !ty.is_ordered() {
            return convert(boxed(Op::Builtin(builtin), args, span, Any), &ty);
        }
        let args = if args.len() == 1 { args } else { args.into_iter().map(|arg| self.coerce(arg, &ty)).collect() };
        Typed::typed(Op::Builtin(builtin), args, span, ty)
    }
}
