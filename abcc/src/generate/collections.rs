//! Building collections, changing them where they are, and going through them.

use super::context::count;
use super::expr::between;
use super::functions::Returns;
use super::scope::Scope;
use crate::ir::{Arith, Literal, Op, Typed};
use crate::lower::moves::{Chain, root};
use crate::rust::*;
use crate::types::Type;
use quote::quote;

/// The change that one operation makes to a place.
pub type Change = Box<dyn FnOnce(Code) -> Code>;

/// An array whose first element tells the type of all.
fn typed_array(elements: Vec<Code>) -> Code {
    array(elements.into_iter().enumerate().map(|(at, element)| if at == 0 { element } else { element.known() }))
}

impl Scope<'_> {
    /// The bounds of a range that is written out, or that a function returns.
    pub fn range(&mut self, expr: &Typed) -> Option<Code> {
        match expr.op {
            Op::Range => Some(between(self.expr(&expr.args[0]), "..", self.expr(&expr.args[1]))),
            Op::Call(function) if matches!(self.generator.returns(function), Returns::Range(_)) => {
                Some(self.plain_call(function, expr))
            }
            _ => None,
        }
    }

    /// The number of elements, if `all` lists them, or is a call of a function that does.
    fn listed(&self, all: &Typed) -> Option<usize> {
        match all.op {
            Op::List | Op::Set if !all.args.is_empty() => Some(all.args.len()),
            Op::Call(function) => {
                if let Returns::Array(len) = self.generator.returns(function) {
                    Some(len)
                } else {
                    None
                }
            }
            _ => None,
        }
    }

    /// Those elements as an array, if there are at most `most`. Repeats stay.
    pub fn spelt_out(&mut self, all: &Typed, most: usize) -> Option<Code> {
        self.listed(all).filter(|&len| len <= most)?;
        Some(if let Op::Call(function) = all.op {
            self.plain_call(function, all)
        } else {
            typed_array(self.all_owned(&all.args))
        })
    }

    /// A list or a set, from a range.
    pub fn stored_range(&mut self, range: Code, ty: &Type, span: crate::source::Span) -> Code {
        let rust = self.generator.rust(ty);
        self.checked(atom(quote!(::abc_rt::prelude::range::<#rust>)).apply([range.known(), self.generator.at(span)]))
    }

    pub fn collection(&mut self, expr: &Typed) -> Code {
        if let Some(range) = self.range(expr) {
            return self.stored_range(range, &expr.ty, expr.span);
        }
        let (rust, collection) = (self.generator.rust(&expr.ty), self.generator.collection(&expr.ty));
        let mut parts = self.all_owned(&expr.args);
        if parts.is_empty() {
            return inferable(quote!(<#rust>::new()), quote!(#collection::new()));
        } else if expr.op == Op::Map {
            parts = parts.chunks(2).map(|entry| tuple(entry.to_vec())).collect();
        }
        atom(quote!(#collection::from)).apply([typed_array(parts)])
    }

    /// Evaluates the right side of `step`, and gives the change that applies it to the left.
    /// `left` is the left side, if it can be read meanwhile.
    fn change(&mut self, operator: Arith, step: &Typed, left: Option<&Typed>) -> (Code, Change) {
        let (right, ty, operand) = (&step.args[1], step.ty.clone(), Local::new("operand"));
        let is_one = matches!(right.op, Op::List | Op::Set) && right.args.len() == 1;
        let is_array = self.listed(right).is_some();
        let is_stored = root(right).is_some() || matches!(right.op, Op::Global(_));
        let left = left
            .filter(|left| operator == Arith::Sub && is_stored && matches!(ty, Type::Set(_)) && left.ty == right.ty);
        let value = match &right.op {
            _ if is_one => self.owned(&right.args[0]),
            // A copy of the whole right side could cost far more than the subtraction.
            _ if left.is_some() => {
                call("overlap", left.into_iter().chain([right]).map(|side| self.borrowed(side)).collect::<Vec<_>>())
            }
            Op::Literal(Literal::Str(string)) => super::context::text(string),
            _ => self.spelt_out(right, usize::MAX).unwrap_or_else(|| self.owned(right)),
        };
        let is_text = matches!(right.op, Op::Literal(_));
        // Only where the operand is an element does its place tell its type. A call tells its own.
        let (prepare, operand) = match &value.form {
            Form::Local(variable) if is_one && right.args[0].ty.is_copy() && matches!(right.args[0].op, Op::Var(_)) => {
                (unit(), variable.clone())
            }
            _ if is_one || is_text || (is_array && matches!(right.op, Op::Call(_))) => {
                (operand.temporary(value), operand)
            }
            _ => (operand.be(value), operand),
        };
        let (contains, elements) =
            if let Type::Map(..) = right.ty { ("contains_key", "keys") } else { ("contains", "iter") };
        let change = move |place: Code| match (operator, &ty, operand.get()) {
            (Arith::Add, Type::Str, operand) => {
                place.method("push_str", [if is_text { operand } else { operand.borrow() }])
            }
            (Arith::Add, Type::List(_), operand) => place.method(if is_one { "push" } else { "extend" }, [operand]),
            (Arith::Add, Type::Map(..), operand) => call("merge", [place.borrow_mut(), operand]),
            (Arith::Add, _, operand) if is_one => place.method("insert", [operand]),
            (Arith::Add, _, operand) if is_array => place.method("extend", [operand]),
            (Arith::Add, _, operand) => call("unite", [place.borrow_mut(), operand]),
            (_, Type::List(_), operand) => {
                let is_gone =
                    |it: Code| if is_one { it.pointee().infix("==", operand) } else { operand.method(contains, [it]) };
                place.method("retain", [lambda("element", |element| is_gone(element).negated())])
            }
            (_, _, operand) if is_one => place.method("remove", [operand.borrow()]),
            (_, _, operand) => {
                let element = Local::new("element");
                for_each(element.pattern(), operand.method(elements, []), place.method("remove", [element.get()]))
            }
        };
        (prepare, Box::new(change))
    }

    /// Statements that evaluate all of a chain but its base, and the changes to make to that afterwards.
    pub fn changes(&mut self, chain: &Chain<'_>) -> (Vec<Code>, Vec<Change>) {
        let (mut prepare, mut changes) = (Vec::new(), Vec::<Change>::new());
        if let Some(tail) = chain.tail {
            let first = self.expr(chain.base).method("first", []);
            prepare.push(discard(self.nonempty(first, tail)));
            changes.push(Box::new(|place| call("remove_first", [place.borrow_mut()])));
        }
        let mut left = chain.reads_base_last(self.kind()).then_some(chain.base);
        for &(operator, step) in &chain.steps {
            let (evaluate, change) = self.change(operator, step, left.take());
            prepare.push(evaluate);
            changes.push(change);
        }
        (prepare, changes)
    }

    /// The value of a chain of operations on a collection or a string.
    pub fn changed_copy(&mut self, chain: &Chain<'_>) -> Code {
        let result = Local::mutable("result");
        let body = self.conditionally(|scope| {
            if chain.reads_base_last(scope.kind()) {
                let (prepare, changes) = scope.changes(chain);
                let changes = changes.into_iter().map(|change| change(result.get()));
                return prepare.into_iter().chain([result.be(scope.owned(chain.base))]).chain(changes).collect();
            }
            let mut body = scope.start_of(chain, &result);
            for &(operator, step) in &chain.steps {
                let (prepare, change) = scope.change(operator, step, None);
                body.extend([prepare, change(result.get())]);
            }
            body
        });
        block(body, result.get())
    }

    /// Declares `result` with the chain's first operand. A set that is sure to grow gets its room at once.
    fn start_of(&mut self, chain: &Chain<'_>, result: &Local) -> Vec<Code> {
        let added = chain.steps.iter().filter(|(operator, _)| *operator == Arith::Add).map(|(_, step)| &step.args[1]);
        let more: usize = added.filter_map(|operand| self.listed(operand)).sum();
        match (self.listed(chain.base), &chain.base.ty) {
            (Some(len), Type::Set(_)) if more > 0 => {
                let elements = self.spelt_out(chain.base, len);
                let empty =
                    result.typed(self.generator.rust(&chain.base.ty), call("set_with_room", [count(len + more)]));
                vec![empty, result.get().method("extend", elements)]
            }
            _ => vec![result.be(self.owned(chain.tail.unwrap_or(chain.base)))],
        }
    }

    pub fn nonempty(&mut self, option: Code, expr: &Typed) -> Code {
        let at = self.generator.at(expr.span);
        self.present_or("first", option, |option| word("nonempty").apply([option, at]))
    }

    /// An iterator over a collection, and whether it gives references. With `in_any_order`, repeats
    /// may come too.
    pub fn elements(&mut self, all: &Typed, in_any_order: bool) -> (Code, bool) {
        if let Some(ints) = self.range(all).or_else(|| Some(self.named_range(all)?.method("elements", []))) {
            return (ints, false);
        }
        // Seeded runs depend on a set that a function gives being gone through in its own order.
        let as_written = in_any_order && (all.op == Op::Set || matches!(all.ty, Type::List(_)));
        let iterator = match (self.spelt_out(all, if as_written { usize::MAX } else { 0 }), all.ty.settled()) {
            (Some(elements), _) => elements.method("iter", []),
            (None, Type::Any) => {
                let value = self.borrowed(all);
                self.failing("any::elements", vec![value], all)
            }
            (None, Type::Map(..)) => self.expr(all).method("keys", []),
            (None, _) => self.expr(all).method("iter", []),
        };
        (iterator, true)
    }

    /// The pattern and the iterator with which `variable` goes through `all`.
    pub fn each(&mut self, variable: crate::ids::VarId, all: &Typed, in_any_order: bool) -> (Pattern, Code) {
        let (iterator, by_reference) = self.elements(all, in_any_order);
        (self.element_pattern(variable, all, by_reference), iterator)
    }

    pub fn element_pattern(&mut self, variable: crate::ids::VarId, all: &Typed, by_reference: bool) -> Pattern {
        match all.ty.element().is_some_and(|element| element.is_copy()) {
            true if by_reference => Pattern::Deref(self.declare(variable).pattern().into()),
            true => self.declare(variable).pattern(),
            false => self.declare_reference(variable).pattern(),
        }
    }
}
