//! Operators, each on the native types of its operands.

use super::code::{Code, Scope};
use super::{number, types};
use crate::ir::{Arith, Compare, Literal, Op, Typed};
use crate::types::Type;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

/// A chain of arithmetic, as its first operand and the operations applied to that in turn.
pub fn spine(mut expr: &Typed) -> (&Typed, Vec<(Arith, &Typed)>) {
    let mut steps = Vec::new();
    while let Op::Arith(operator) = expr.op {
        steps.push((operator, expr));
        expr = &expr.args[0];
    }
    steps.reverse();
    (expr, steps)
}

/// Whether `+` and `-` change a value of this type where it is.
pub fn changes_in_place(ty: &Type) -> bool {
    matches!(ty, Type::Str | Type::List(_) | Type::Set(_) | Type::Map(..) | Type::Braces)
}

fn is_spelt_out(all: &Typed) -> bool {
    matches!(all.op, Op::List | Op::Set) && !all.args.is_empty()
}

fn contains_method(all: &Type) -> TokenStream {
    if matches!(all, Type::Map(..)) { quote!(contains_key) } else { quote!(contains) }
}

impl Scope<'_> {
    pub fn negation(&mut self, expr: &Typed) -> Code {
        let (operand, at) = (self.expr(&expr.args[0]), self.generator.at(expr.span));
        let operand = if expr.ty == Type::Float { operand.operand() } else { operand.passed(&expr.ty) };
        match expr.ty {
            Type::Int => Code::value(quote!(ops::neg(#operand, #at)?)),
            Type::Float => Code::compound(quote!(-#operand)),
            _ => Code::value(quote!(any::neg(#operand, #at)?)),
        }
    }

    pub fn arithmetic(&mut self, expr: &Typed) -> Code {
        /// A longer chain becomes statements, since rustc walks an expression by recursion.
        const MAX_NESTED: usize = 8;
        let (first, steps) = spine(expr);
        let mut result = self.expr(first);
        if steps.len() <= MAX_NESTED && !changes_in_place(&expr.ty) {
            return steps.into_iter().fold(result, |left, (operator, step)| self.calculate(left, operator, step));
        }
        let (first, mut statements) = (result.owned(&first.ty), TokenStream::new());
        for (operator, step) in steps {
            if changes_in_place(&step.ty) {
                let (prepare, apply) = self.change(&quote!(result), operator, step, &format_ident!("operand"));
                statements.extend([prepare, apply]);
            } else {
                result = self.calculate(Code::value(quote!(result)), operator, step);
                let result = result.owned(&step.ty);
                statements.extend(quote!(result = #result;));
            }
        }
        Code::compound(quote!({ let mut result = #first; #statements result }))
    }

    fn calculate(&mut self, left: Code, operator: Arith, step: &Typed) -> Code {
        let (right, at) = (self.expr(&step.args[1]), self.generator.at(step.span));
        let (function, symbol) = match operator {
            Arith::Add => (quote!(add), quote!(+)),
            Arith::Sub => (quote!(sub), quote!(-)),
            Arith::Mul => (quote!(mul), quote!(*)),
            Arith::Div => (quote!(div), quote!(/)),
            Arith::Rem => (quote!(rem), quote!(%)),
        };
        if step.ty == Type::Float {
            let (left, right) = (left.operand(), right.operand());
            return Code::value(quote!(ops::number(#left #symbol #right, #at)?));
        }
        let module = if step.ty == Type::Int { quote!(ops) } else { quote!(any) };
        let (left, right) = (left.owned(&step.ty), right.passed(&step.ty));
        Code::value(quote!(#module::#function(#left, #right, #at)?))
    }

    /// `place + right` or `place - right`, done to `place`: a statement that evaluates the right
    /// side into `temporary`, and one that applies it.
    pub fn change(
        &mut self,
        place: &TokenStream,
        operator: Arith,
        step: &Typed,
        temporary: &Ident,
    ) -> (TokenStream, TokenStream) {
        let right = &step.args[1];
        let value = if is_spelt_out(right) {
            let elements = self.all_owned(&right.args);
            quote!([#(#elements),*])
        } else {
            self.owned(right)
        };
        let (contains, elements) =
            (contains_method(&right.ty), if matches!(right.ty, Type::Map(..)) { quote!(keys) } else { quote!(iter) });
        let apply = match (operator, &step.ty) {
            (Arith::Add, Type::Str) => quote!(#place.push_str(&#temporary);),
            (Arith::Add, _) => quote!(#place.extend(#temporary);),
            (_, Type::List(_)) => quote!(#place.retain(|element| !#temporary.#contains(element));),
            _ => quote!(for element in #temporary.#elements() { #place.remove(element); }),
        };
        (quote!(let #temporary = #value;), apply)
    }

    pub fn comparison(&mut self, compare: Compare, left: &Typed, right: &Typed) -> Code {
        let (symbol, method) = match compare {
            Compare::Eq => (quote!(==), quote!(is_eq)),
            Compare::Ne => (quote!(!=), quote!(is_ne)),
            Compare::Lt => (quote!(<), quote!(is_lt)),
            Compare::Le => (quote!(<=), quote!(is_le)),
            Compare::Gt => (quote!(>), quote!(is_gt)),
            Compare::Ge => (quote!(>=), quote!(is_ge)),
        };
        let mut side = |operand: &Typed| match &operand.op {
            Op::Literal(Literal::Str(text)) => {
                let text = &**text;
                Code::value(quote!(#text))
            }
            _ if operand.ty == Type::Str => {
                let text = self.expr(operand).receiver();
                Code::value(quote!(#text.as_str()))
            }
            _ => self.expr(operand),
        };
        let (a, b) = (side(left), side(right));
        match (left.ty.settled(), &right.ty) {
            (Type::Int, Type::Float) => {
                let (a, b) = (a.operand(), b.operand());
                Code::value(quote!(rt::compare_numbers(#a, #b).#method()))
            }
            (Type::Float, Type::Int) => {
                let (a, b) = (a.operand(), b.operand());
                Code::value(quote!(rt::compare_numbers(#b, #a).reverse().#method()))
            }
            (Type::Any, _) if !compare.is_equality() => {
                let (a, b) = (a.borrowed(), b.borrowed());
                Code::value(quote!(any::compare(#a, #b).is_some_and(|order| order.#method())))
            }
            _ => {
                let (a, b) = (a.operand(), b.operand());
                Code::compound(quote!(#a #symbol #b))
            }
        }
    }

    /// Calls `with` on a reference to `sought` as an element of `all`, or gives `otherwise` if a
    /// boxed value can equal no such element.
    fn as_element(sought: &Type, all: &Type, with: TokenStream, otherwise: TokenStream) -> TokenStream {
        let element = all.element().unwrap_or(Type::Any).settled();
        if sought.settled() == element {
            return with;
        }
        let narrowed = types::from_value(&element, quote!(sought), "Equal");
        quote!(match &#narrowed { Some(sought) => #with, None => #otherwise })
    }

    pub fn membership(&mut self, sought: &Typed, all: &Typed) -> Code {
        let value = self.borrowed(sought);
        if all.ty.settled() == Type::Any {
            let (at, all) = (self.generator.at(all.span), self.borrowed(all));
            return Code::value(quote!(any::contains(#all, #value, #at)?));
        }
        let collection = match all.op {
            Op::Range => self.elements(all, true).0,
            _ if is_spelt_out(all) && all.args.len() <= 16 => {
                let elements = self.all_owned(&all.args);
                quote!([#(#elements),*])
            }
            _ => self.expr(all).receiver(),
        };
        let contains = contains_method(&all.ty);
        if Some(sought.ty.settled()) == all.ty.settled().element() {
            return Code::value(quote!(#collection.#contains(#value)));
        }
        let test = Self::as_element(&sought.ty, &all.ty, quote!(all.#contains(sought)), quote!(false));
        Code::compound(quote!(match (#value, &#collection) { (sought, all) => #test }))
    }

    pub fn index(&mut self, expr: &Typed) -> Code {
        let (base, key, at) = (&expr.args[0], &expr.args[1], self.generator.at(expr.span));
        let (all, sought) = (self.borrowed(base), self.borrowed(key));
        let found = match &base.ty {
            Type::List(_) => self.present(
                quote!(ops::element(all, *sought)),
                || quote!(rt::Fault::missing_index(#at, *sought, all.len())),
            ),
            Type::Map(..) => {
                let entry = Self::as_element(&key.ty, &base.ty, quote!(all.get(sought)), quote!(None));
                self.present(entry, || quote!(rt::Fault::missing_key(#at, sought.to_value())))
            }
            _ => return Code::reference(self.present_result(quote!(any::index(#all, #sought, #at)))),
        };
        Code::reference(quote!((match (#all, #sought) { (all, sought) => #found })))
    }

    pub fn part(&mut self, index: usize, expr: &Typed) -> Code {
        let (tuple, index, at) = (self.expr(&expr.args[0]), number(index), self.generator.at(expr.span));
        if expr.args[0].ty == Type::Any {
            let tuple = tuple.borrowed();
            return Code::reference(self.present_result(quote!(any::part(#tuple, #index, #at))));
        }
        let tuple = tuple.receiver();
        Code::place(quote!(#tuple.#index))
    }
}
