//! The built-in functions.

use super::scope::Scope;
use crate::ir::{Builtin, Typed};
use crate::rust::*;
use crate::types::Type;
use quote::quote;

impl Scope<'_> {
    pub fn builtin(&mut self, builtin: Builtin, expr: &Typed) -> Code {
        let Some(first) = expr.args.first() else { return self.core.clone().field("rng").method("rand", []) };
        match (builtin, &first.ty) {
            (_, Type::Any) => self.builtin_on_any(builtin, expr),
            (Builtin::Len, _) => self.len(first).cast(quote!(i64)),
            (Builtin::Head, _) => {
                let head = self.expr(first).method("first", []);
                self.nonempty(head, expr).pointee()
            }
            (Builtin::Tail, _) => {
                let tail = word("tail").apply([self.owned(first)]);
                self.nonempty(tail, expr)
            }
            (Builtin::Min | Builtin::Max, ty) if expr.args.len() == 1 => {
                let is_min = builtin == Builtin::Min;
                let best = match ty {
                    Type::Set(_) => self.expr(first).method(if is_min { "first" } else { "last" }, []),
                    _ => call(if is_min { "least" } else { "greatest" }, [self.references(first)]),
                };
                self.nonempty(best, expr).pointee()
            }
            (Builtin::Sum, _) => {
                let all = self.references(first);
                self.failing(if expr.ty == Type::Int { "sum_ints" } else { "sum_floats" }, vec![all], expr)
            }
            (Builtin::Float, _) | (Builtin::Floor, Type::Int) => self.expr(first),
            (Builtin::RandInt, _) => self.rand_int(expr),
            _ => self.builtin_on_numbers(builtin, expr),
        }
    }

    fn builtin_on_numbers(&mut self, builtin: Builtin, expr: &Typed) -> Code {
        let args = self.all_owned(&expr.args);
        match builtin {
            Builtin::Abs if expr.ty == Type::Float => call("f64::abs", args),
            Builtin::Abs | Builtin::Floor => self.failing(builtin.name(), args, expr),
            Builtin::Min | Builtin::Max => word(builtin.name()).apply(args),
            Builtin::Sqrt => self.failing("number", vec![call("f64::sqrt", args)], expr),
            _ => self.failing("number", vec![call(builtin.name(), args)], expr),
        }
    }

    fn rand_int(&mut self, expr: &Typed) -> Code {
        let (ends, at) = ([Local::new("low"), Local::new("high")], self.generator.at(expr.span));
        // An end that draws needs the core too, so it may have to be evaluated first.
        let evaluate: Vec<Code> = ends.iter().zip(&expr.args).map(|(end, arg)| end.temporary(self.expr(arg))).collect();
        let draw = self.core.clone().method("rand_int", [ends[0].get(), ends[1].get(), at]);
        block(evaluate, self.checked(draw))
    }

    fn len(&mut self, all: &Typed) -> Code {
        match (self.range(all), self.named_range(all)) {
            (Some(range), _) => call("range_len", [range]).method("min", [atom(quote!(i64::MAX as u64))]),
            (_, Some(range)) => range.method("len", []).method("min", [atom(quote!(i64::MAX as u64))]),
            _ if all.ty == Type::Str => self.expr(all).method("chars", []).method("count", []),
            _ => self.expr(all).method("len", []),
        }
    }

    /// An iterator over references to the elements.
    fn references(&mut self, all: &Typed) -> Code {
        self.expr(all).method(if let Type::Map(..) = all.ty { "keys" } else { "iter" }, [])
    }

    fn builtin_on_any(&mut self, builtin: Builtin, expr: &Typed) -> Code {
        let (args, at): (Vec<Code>, _) =
            (expr.args.iter().map(|arg| self.borrowed(arg)).collect(), self.generator.at(expr.span));
        let wanted = word(if builtin == Builtin::Min { "Ordering::Less" } else { "Ordering::Greater" });
        match builtin {
            Builtin::Min | Builtin::Max if args.len() == 1 => {
                let all = self.failing("any::elements", args, expr);
                self.present_result("best", call("any::extreme", [all, wanted, at]))
            }
            Builtin::Min | Builtin::Max => {
                self.failing("any::extreme", vec![array(args).method("into_iter", []), wanted], expr)
            }
            Builtin::Head => self.present_result("head", call("any::head", args.into_iter().chain([at]))),
            Builtin::Tail => self.present_result("tail", call("any::tail", args.into_iter().chain([at]))),
            Builtin::Len => self.failing("any::len", args, expr),
            Builtin::Sum => self.failing("any::sum", args, expr),
            Builtin::Abs => self.failing("any::abs", args, expr),
            _ => self.failing("any::floor", args, expr),
        }
    }
}
