//! Comprehensions, as loops. Where one is only summed, searched or the like, its elements are not stored.
//!
//! Such a loop never ends early, so it meets the errors and makes the draws that building the list would.

use super::context::count;
use super::scope::Scope;
use super::types::placeholder;
use crate::ids::VarId;
use crate::ir::{Builtin, Collection, Op, Quantifier, Typed};
use crate::rust::*;
use crate::types::Type;
use quote::quote;

/// Gives the statement for one element, or for a key and its value.
type Consumer<'c, 'a> = &'c mut dyn FnMut(&mut Scope<'a>, &[Typed]) -> Code;

impl<'a> Scope<'a> {
    /// A block that declares its result with `start`, runs the loops of `comprehension`, and gives `result`.
    fn looping(&mut self, comprehension: &Typed, [start, result]: [Code; 2], consume: Consumer<'_, 'a>) -> Code {
        let turns = Local::mutable("turns");
        let loops = self.conditionally(|scope| scope.clause(&comprehension.args[0], &turns, consume));
        block([start, turns.be(count(0)), loops], result)
    }

    fn clause(&mut self, clause: &Typed, turns: &Local, consume: Consumer<'_, 'a>) -> Code {
        match (&clause.op, &clause.args[..]) {
            (Op::For(_), [Typed { op: Op::Population(_), .. }, rest]) => {
                self.each_member(clause, &mut |scope| scope.clause(rest, turns, consume))
            }
            (&Op::For(variable), [all, rest]) => {
                let (mut iterator, is_stored) = self.elements(all, false);
                if !is_stored {
                    iterator = self.on_generic("counted", vec![iterator, turns.get().borrow_mut()], all);
                }
                let pattern = self.element_pattern(variable, all, is_stored);
                for_each(pattern, iterator, self.clause(rest, turns, consume))
            }
            (&Op::Let(variable), [value, rest]) => {
                statements([self.name(variable, value, rest), self.clause(rest, turns, consume)])
            }
            (Op::Where, [test, rest]) => when(self.expr(test), self.clause(rest, turns, consume)),
            (_, yielded) => consume(self, yielded),
        }
    }

    pub fn comprehension(&mut self, collection: Collection, expr: &Typed) -> Code {
        let (generator, ty) = (self.generator, expr.ty.settled());
        let parts = ty.parts().into_iter().map(|part| generator.rust(part));
        let (all, sort) = match collection {
            Collection::List => (Local::mutable("list"), quote!(Vec)),
            Collection::Set => (Local::mutable("set"), quote!(Set)),
            Collection::Map => (Local::mutable("map"), quote!(Map)),
        };
        let start = all.typed(quote!(#sort<#(#parts),*>), atom(quote!(#sort::new())));
        let result = if generator.queues.contains(&ty) { call("Queue::from", [all.get()]) } else { all.get() };
        self.looping(expr, [start, result], &mut |scope, yielded| {
            let mut values = scope.all_owned(yielded);
            let element = if collection == Collection::Map { tuple(values) } else { values.remove(0) };
            scope.checked(all.get().method("gather", [element, generator.at(expr.span)]))
        })
    }

    /// A built-in function of a comprehension, if it has no need of the collection.
    pub fn folded(&mut self, builtin: Builtin, expr: &Typed) -> Option<Code> {
        let [all @ Typed { op: Op::Collect(collection), .. }] = &expr.args[..] else { return None };
        let (result, rust, at) =
            (Local::mutable(builtin.name()), self.generator.rust(&expr.ty), self.generator.at(expr.span));
        Some(match (builtin, collection) {
            (Builtin::Len, Collection::List) => {
                self.looping(all, [result.typed(rust, count(0)), result.get()], &mut |scope, yielded| {
                    statements([discard(scope.expr(&yielded[0])), result.get().infix("+=", count(1))])
                })
            }
            (Builtin::Sum, Collection::List) => {
                let start = result.typed(rust, atom(placeholder(&expr.ty)));
                let sum = self.looping(all, [start, result.get()], &mut |scope, yielded| {
                    let next = scope.expr(&yielded[0]);
                    match expr.ty {
                        Type::Float => result.get().infix("+=", next),
                        Type::Int => result.get().assign(scope.failing("add", vec![result.get(), next], expr)),
                        _ => result.get().assign(scope.on_generic("vector::add", vec![result.get(), next], expr)),
                    }
                });
                if expr.ty == Type::Float { self.failing("number", vec![sum], expr) } else { sum }
            }
            (Builtin::Mean, Collection::List) => {
                let start = result.typed(quote!(vector::Mean<#rust>), word("vector::Mean::EMPTY"));
                let value = self.checked(result.get().method("value", [at.clone()]));
                let mean = self.looping(all, [start, value], &mut |scope, yielded| {
                    let next = scope.expr(&yielded[0]);
                    scope.checked(result.get().method("add", [next, at.clone()]))
                });
                self.nonempty(mean, expr)
            }
            (Builtin::Min | Builtin::Max, Collection::List | Collection::Set) => {
                let (start, keep) = (
                    result.typed(quote!(Option<#rust>), word("None")),
                    if builtin == Builtin::Min { "keep_least" } else { "keep_greatest" },
                );
                let best = self.looping(all, [start, result.get()], &mut |scope, yielded| {
                    call(keep, [result.get().borrow_mut(), scope.owned(&yielded[0])])
                });
                self.nonempty(best, expr)
            }
            _ => return None,
        })
    }

    /// `sought in all`, if that is a comprehension of such values.
    pub fn yields(&mut self, sought: &Typed, all: &Typed) -> Option<Code> {
        let Op::Collect(Collection::List | Collection::Set) = all.op else { return None };
        all.ty.settled().element().filter(|element| *element == sought.ty.settled())?;
        let (value, found) = (Local::new("sought"), Local::mutable("found"));
        let start = statements([value.be(self.owned(sought)), found.be(boolean(false))]);
        Some(self.looping(all, [start, found.get()], &mut |scope, yielded| {
            when(scope.expr(&yielded[0]).infix("==", value.get()), found.get().assign(boolean(true)))
        }))
    }

    /// A quantifier over a list comprehension, unless both draw, and so must take turns as written.
    pub fn quantified_in_passing(&mut self, quantifier: Quantifier, variable: VarId, expr: &Typed) -> Option<Code> {
        let [all @ Typed { op: Op::Collect(Collection::List), .. }, body] = &expr.args[..] else { return None };
        if [all, body].into_iter().all(|part| self.generator.program.effects(part).draws) {
            return None;
        }
        let (result, start) = match quantifier {
            Quantifier::Count => (Local::mutable("count"), count(0)),
            _ => (Local::mutable("holds"), boolean(quantifier == Quantifier::Forall)),
        };
        let start = result.typed(self.generator.rust(&expr.ty), start);
        Some(self.looping(all, [start, result.get()], &mut |scope, yielded| {
            let element = scope.name(variable, &yielded[0], body);
            let test = scope.strictly(|scope| scope.expr(body));
            let take = match quantifier {
                Quantifier::Count => when(test, result.get().infix("+=", count(1))),
                Quantifier::Forall => when(result.get(), result.get().assign(test)),
                Quantifier::Exists => when(result.get().negated(), result.get().assign(test)),
            };
            statements([element, take])
        }))
    }
}
