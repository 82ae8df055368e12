//! Sums, counts and the like, worked out one element at a time.

use super::context::count;
use super::scope::Scope;
use super::types::placeholder;
use crate::ir::{Builtin, Op, Quantifier, Typed};
use crate::rust::*;
use crate::types::Type;
use quote::quote;

/// Whether `expr` can be worked out as the elements of its first operand go by.
pub fn is_fold(expr: &Typed) -> bool {
    use Builtin::*;
    matches!((&expr.op, expr.args.len()), (Op::Builtin(Len | Sum | Mean | Min | Max), 1) | (Op::Quantify(..), _))
}

fn has_only_floats(vector: &Type) -> bool {
    matches!(vector, Type::Tuple(parts) if parts.iter().all(|part| *part == Type::Float))
}

/// In each method, `expr` [is a fold](is_fold) and `result` holds what it has come to so far.
impl Scope<'_> {
    /// That local, and the statement that declares it.
    pub fn start_fold(&self, expr: &Typed) -> (Local, Code) {
        let rust = self.generator.rust(&expr.ty);
        let (name, ty, start) = match expr.op {
            Op::Builtin(Builtin::Len) => ("len", rust, count(0)),
            Op::Builtin(Builtin::Sum) => ("sum", rust, atom(placeholder(&expr.ty))),
            Op::Builtin(Builtin::Mean) => ("mean", quote!(vector::Mean<#rust>), word("vector::Mean::EMPTY")),
            Op::Builtin(extreme) => (extreme.name(), quote!(Option<#rust>), word("None")),
            Op::Quantify(Quantifier::Count, _) => ("count", rust, count(0)),
            _ => ("holds", rust, boolean(matches!(expr.op, Op::Quantify(Quantifier::Forall, _)))),
        };
        let result = Local::mutable(name);
        let start = result.typed(ty, start);
        (result, start)
    }

    pub fn fold_in(&mut self, expr: &Typed, result: &Local, element: &Typed) -> Code {
        let count_one = || result.get().infix("+=", count(1));
        match expr.op {
            Op::Builtin(Builtin::Len) => statements([discard(self.expr(element)), count_one()]),
            Op::Builtin(Builtin::Sum) => {
                let next = self.expr(element);
                match expr.ty {
                    Type::Float => result.get().infix("+=", next),
                    Type::Int => result.get().assign(self.failing("add", vec![result.get(), next], expr)),
                    _ if has_only_floats(&expr.ty) => {
                        let at = self.generator.at(expr.span);
                        result.get().assign(call("vector::add_floats", [result.get(), next, at]))
                    }
                    _ => result.get().assign(self.on_generic("vector::add", vec![result.get(), next], expr)),
                }
            }
            Op::Builtin(Builtin::Mean) => {
                let next = self.expr(element);
                self.checked(result.get().method("add", [next, self.generator.at(expr.span)]))
            }
            Op::Quantify(quantifier, variable) => {
                let named = self.name(variable, element, &expr.args[1]);
                let test = self.strictly(|scope| scope.expr(&expr.args[1]));
                let take = match quantifier {
                    Quantifier::Count => when(test, count_one()),
                    Quantifier::Forall => when(result.get(), result.get().assign(test)),
                    Quantifier::Exists => when(result.get().negated(), result.get().assign(test)),
                };
                statements([named, take])
            }
            _ => {
                let keep = if expr.op == Op::Builtin(Builtin::Min) { "keep_least" } else { "keep_greatest" };
                call(keep, [result.get().borrow_mut(), self.owned(element)])
            }
        }
    }

    /// The value of `expr`, once the statements `before` have seen to all its elements.
    pub fn end_fold(&mut self, expr: &Typed, result: &Local, before: Code) -> Code {
        match expr.op {
            Op::Builtin(Builtin::Sum) if expr.ty == Type::Float => {
                self.failing("number", vec![block([before], result.get())], expr)
            }
            Op::Builtin(Builtin::Sum) if has_only_floats(&expr.ty) => {
                self.on_generic("vector::without_nan", vec![block([before], result.get())], expr)
            }
            Op::Builtin(Builtin::Mean) => {
                let mean = self.checked(result.get().method("value", [self.generator.at(expr.span)]));
                self.nonempty(block([before], mean), expr)
            }
            Op::Builtin(Builtin::Min | Builtin::Max) => self.nonempty(block([before], result.get()), expr),
            _ => block([before], result.get()),
        }
    }
}
