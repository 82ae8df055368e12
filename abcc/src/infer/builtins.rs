//! The types of the built-in functions.

use super::coerce::convert;
use super::expr::Typer;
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
            (Builtin::Sqrt | Builtin::Sin | Builtin::Cos | Builtin::Atan2 | Builtin::Float | Builtin::Rand, _) => {
                (Float, Float)
            }
            (Builtin::RandInt, _) => (Int, Int),
            (Builtin::Abs, Int | Float | Any) => (first.clone(), first),
            (Builtin::Floor, Int | Float | Any) => (first, Int),
            (Builtin::Abs | Builtin::Floor, _) => return self.mismatch(&args[0], "a number"),
            (Builtin::Len, Str | List(_) | Set(_) | Map(..) | Braces | Any) => (first, Int),
            (Builtin::Len, _) => return self.mismatch(&args[0], "a list, a set, a map or a str"),
            (Builtin::Head, List(_) | Set(_) | Braces | Any) => (first.clone(), first.element().unwrap_or(Never)),
            (Builtin::Tail, List(_) | Set(_) | Braces | Any) => (first.clone(), first),
            (Builtin::Head | Builtin::Tail, _) => return self.mismatch(&args[0], "a list or a set"),
            (Builtin::Sum, _) => match first.element() {
                Some(number @ (Int | Float)) => (first, number),
                Some(Never) => return convert(self.boxed_call(builtin, args, span), &Int),
                Some(Any) => (Any, Any),
                _ => return self.mismatch(&args[0], "a collection of numbers"),
            },
            (Builtin::Min | Builtin::Max, _) => return self.extreme(builtin, args, span),
            _ => todo!(),
        };
        Typed::typed(Op::Builtin(builtin), args.into_iter().map(|arg| self.coerce(arg, &param)).collect(), span, result)
    }

    fn boxed_call(&mut self, builtin: Builtin, args: Vec<Typed>, span: Span) -> Typed {
        Typed::typed(Op::Builtin(builtin), args.into_iter().map(|arg| convert(arg, &Any)).collect(), span, Any)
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
            return convert(self.boxed_call(builtin, args, span), &ty);
        }
        let args = if args.len() == 1 { args } else { args.into_iter().map(|arg| self.coerce(arg, &ty)).collect() };
        Typed::typed(Op::Builtin(builtin), args, span, ty)
    }
}
