//! Comprehensions, as loops. Where one is only summed, searched or the like, its elements are not stored.
//!
//! Such a loop never ends early, so it meets the errors and makes the draws that building the list would.

use super::context::count;
use super::folds::is_fold;
use super::scope::Scope;
use crate::ir::{Builtin, Collection, Op, Typed};
use crate::rust::*;
use quote::quote;

/// Gives the statement for one element, or for a key and its value.
pub type Consumer<'c, 'a> = &'c mut dyn FnMut(&mut Scope<'a>, &[Typed]) -> Code;

impl<'a> Scope<'a> {
    /// A block that declares its result with `start`, runs the loops of `comprehension`, and gives `result`.
    fn looping(&mut self, comprehension: &Typed, [start, result]: [Code; 2], consume: Consumer<'_, 'a>) -> Code {
        block([start, self.loops(comprehension, consume)], result)
    }

    pub fn loops(&mut self, comprehension: &Typed, consume: Consumer<'_, 'a>) -> Code {
        let turns = Local::mutable("turns");
        let loops = self.conditionally(|scope| scope.clause(&comprehension.args[0], &turns, consume));
        statements([turns.be(count(0)), loops])
    }

    pub fn clause(&mut self, clause: &Typed, turns: &Local, consume: Consumer<'_, 'a>) -> Code {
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

    /// A built-in function or a quantifier of a comprehension, if it has no need of the collection.
    pub fn folded(&mut self, expr: &Typed) -> Option<Code> {
        let all = expr.args.first().filter(|_| is_fold(expr))?;
        let is_extreme = matches!(expr.op, Op::Builtin(Builtin::Min | Builtin::Max));
        let can_fold =
            all.op == Op::Collect(Collection::List) || (all.op == Op::Collect(Collection::Set) && is_extreme);
        // If a quantifier's body draws too, the two must take turns as written.
        let draws = |part| self.generator.program.effects(part).draws;
        if !can_fold || (expr.args.len() > 1 && expr.args.iter().all(draws)) {
            return None;
        }
        let (result, start) = self.start_fold(expr);
        let loops = self.loops(all, &mut |scope, yielded| scope.fold_in(expr, &result, &yielded[0]));
        Some(self.end_fold(expr, &result, statements([start, loops])))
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
}
