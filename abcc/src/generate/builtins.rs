//! The built-in functions.

use super::expr::literal;
use super::scope::Scope;
use super::types::own;
use crate::ir::{Builtin, Literal, Typed};
use crate::rust::*;
use crate::types::Type;
use quote::quote;

impl Scope<'_> {
    pub fn builtin(&mut self, builtin: Builtin, expr: &Typed) -> Code {
        let Some(first) = expr.args.first() else { return self.rand() };
        if let Some(folded) = self.folded(expr) {
            return folded;
        }
        match (builtin, &first.ty) {
            _ if expr.op.is_draw() => self.draw(builtin, expr),
            (Builtin::List | Builtin::Set | Builtin::Keys | Builtin::Values, _) => self.gathered(builtin, expr),
            (Builtin::Str, _) => call("text_of", [own(self.expr(first), &first.ty)]),
            (_, Type::Any) => self.builtin_on_any(builtin, expr),
            (Builtin::Sorted, ty) if ty.settled() == Type::list(Type::Any) => {
                let list = self.owned(first);
                self.on_generic("any::sorted", vec![list], expr)
            }
            (Builtin::Sorted | Builtin::Reversed, _) => word(builtin.name()).apply([self.owned(first)]),
            (Builtin::Len, _) => self.len(first).cast(quote!(i64)),
            (Builtin::Head | Builtin::Last, _) => {
                let end = self.expr(first).method(if builtin == Builtin::Head { "first" } else { "last" }, []);
                self.nonempty(end, expr).pointee()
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
            (Builtin::Mean, _) => {
                let all = self.owned_elements(first);
                let mean = self.on_generic("vector::mean", vec![all], expr);
                self.nonempty(mean, expr)
            }
            (Builtin::Sum, _) if !expr.ty.is_number() => {
                let all = self.owned_elements(first);
                self.on_generic("vector::sum", vec![all], expr)
            }
            (Builtin::Sum, _) => {
                let all = self.references(first);
                self.failing(if expr.ty == Type::Int { "sum_ints" } else { "sum_floats" }, vec![all], expr)
            }
            (Builtin::Float, _) | (Builtin::Floor | Builtin::Ceil | Builtin::Round | Builtin::Int, Type::Int) => {
                self.expr(first)
            }
            (Builtin::Int, Type::Bool) => word("i64::from").apply([self.expr(first)]),
            _ => self.builtin_on_numbers(builtin, expr),
        }
    }

    fn builtin_on_numbers(&mut self, builtin: Builtin, expr: &Typed) -> Code {
        let args = self.all_owned(&expr.args);
        match builtin {
            Builtin::Abs if expr.ty == Type::Float => call("f64::abs", args),
            Builtin::Abs | Builtin::Floor | Builtin::Ceil | Builtin::Round => self.failing(builtin.name(), args, expr),
            Builtin::Int => self.failing("truncate", args, expr),
            Builtin::Pow if expr.ty == Type::Int => self.failing("pow_ints", args, expr),
            Builtin::Norm => self.on_generic("vector::norm", args, expr),
            Builtin::Dot => self.on_generic("vector::dot", args, expr),
            Builtin::Dist if args.len() == 2 => self.on_generic("vector::dist", args, expr),
            Builtin::Dist => self.on_generic("vector::dist_on_torus", args, expr),
            Builtin::Wrap => self.on_generic("vector::wrap", args, expr),
            Builtin::Offset => self.on_generic("vector::offset", args, expr),
            Builtin::Clamp => self.on_generic("vector::clamp", args, expr),
            Builtin::Min | Builtin::Max => word(builtin.name()).apply(args),
            Builtin::Sqrt => self.failing("number", vec![call("f64::sqrt", args)], expr),
            _ => self.failing("number", vec![call(builtin.name(), args)], expr),
        }
    }

    /// The elements of a collection, as one of another sort.
    fn gathered(&mut self, builtin: Builtin, expr: &Typed) -> Code {
        let (all, collection) = (&expr.args[0], self.generator.collection(&expr.ty));
        if let Some(range) = self.range(all) {
            return self.stored_range(range, &expr.ty, all.span);
        }
        let elements = match builtin {
            _ if all.ty == expr.ty => return self.owned(all),
            Builtin::Values => self.expr(all).method("values", []).method("cloned", []),
            // Storing it tells whether it fits in memory.
            _ if self.named_range(all).is_some() => self.references(all).method("cloned", []),
            _ => self.owned_elements(all),
        };
        atom(quote!(#collection::from_iter)).apply([elements])
    }

    fn owned_elements(&mut self, all: &Typed) -> Code {
        let (elements, by_reference) = self.elements(all, false);
        if by_reference { elements.method("cloned", []) } else { elements }
    }

    fn draw(&mut self, builtin: Builtin, expr: &Typed) -> Code {
        let (first, core) = (&expr.args[0], self.core.clone());
        let (function, mut args) = match builtin {
            Builtin::RandInt => return self.rand_int(expr),
            Builtin::Chance => return call("draws::chance", [self.expr(first), core]),
            Builtin::Shuffled => return word("draws::shuffled").apply([self.owned(first), core]),
            Builtin::Pick if first.ty == Type::Any => ("draws::pick_any", vec![self.borrowed(first)]),
            Builtin::Pick => {
                let unstored = self.range(first).or_else(|| self.named_range(first));
                let most = if matches!(first.ty, Type::List(_)) { usize::MAX } else { 0 };
                let all = unstored.or_else(|| self.spelt_out(first, most)).unwrap_or_else(|| self.expr(first));
                ("draws::pick", vec![all.borrow()])
            }
            Builtin::RandNormal => ("draws::rand_normal", self.all_owned(&expr.args)),
            _ => ("draws::rand_exp", self.all_owned(&expr.args)),
        };
        args.extend([core, self.generator.at(expr.span)]);
        if builtin == Builtin::Pick {
            self.present_result("picked", word(function).apply(args))
        } else {
            self.checked(call(function, args))
        }
    }

    fn rand(&self) -> Code {
        let core = self.core.clone();
        if self.generator.program.timed { call("draws::rand", [core]) } else { core.field("rng").method("rand", []) }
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
            Builtin::Last => self.present_result("last", call("any::last", args.into_iter().chain([at]))),
            Builtin::Mean => self.present_result("mean", call("any::mean", args.into_iter().chain([at]))),
            Builtin::Sum if matches!(expr.args[0].unboxed().ty.element(), Some(Type::Tuple(_))) => {
                let len = expr.args[0].unboxed().ty.element().map_or(0, |vector| vector.parts().len());
                let zero = tuple(vec![literal(&Literal::Int(0), self.generator.program); len]).method("to_value", []);
                self.failing("any::sum_from", [vec![zero], args].concat(), expr)
            }
            _ => self.failing(on_any(builtin, args.len()), args, expr),
        }
    }
}

/// The runtime's function for operands of the type `any`.
fn on_any(builtin: Builtin, operands: usize) -> &'static str {
    match builtin {
        Builtin::Len => "any::len",
        Builtin::Sum => "any::sum",
        Builtin::Abs => "any::abs",
        Builtin::Floor => "any::floor",
        Builtin::Ceil => "any::ceil",
        Builtin::Round => "any::round",
        Builtin::Int => "any::int",
        Builtin::Pow => "any::pow",
        Builtin::Norm => "any::norm",
        Builtin::Dot => "any::dot",
        Builtin::Dist if operands == 2 => "any::dist",
        Builtin::Dist => "any::dist_on_torus",
        Builtin::Wrap => "any::wrap",
        Builtin::Offset => "any::offset",
        Builtin::Clamp => "any::clamp",
        _ => unreachable!("the operands of `{}` are converted first", builtin.name()),
    }
}
