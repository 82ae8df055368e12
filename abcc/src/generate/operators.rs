//! Operators, each on the native types of its operands.

use super::context::{count, number, text};
use super::expr::between;
use super::scope::Scope;
use super::types::Fit;
use crate::ir::{Arith, Builtin, Compare, Literal, Op, Typed};
use crate::lower::moves::{Chain, changes_in_place};
use crate::rust::*;
use crate::types::Type;

impl Scope<'_> {
    /// An operation that can fail, on ints or on a float that may be NaN.
    pub fn failing(&mut self, function: &'static str, args: Vec<Code>, expr: &Typed) -> Code {
        match self.overflow.clone().filter(|_| matches!(function, "add" | "sub" | "mul" | "neg" | "number")) {
            Some(overflow) => overflow.method(function, args.into_iter().map(Code::known)),
            None => self.checked(call(function, args.into_iter().chain([self.generator.at(expr.span)]))),
        }
    }

    /// The same for a function that is generic in the types of its operands.
    pub fn on_generic(&mut self, function: &'static str, args: Vec<Code>, expr: &Typed) -> Code {
        self.checked(word(function).apply(args.into_iter().chain([self.generator.at(expr.span)])))
    }

    pub fn negation(&mut self, expr: &Typed) -> Code {
        let operand = self.expr(&expr.args[0]);
        match expr.ty {
            Type::Int => self.failing("neg", vec![operand], expr),
            Type::Float => operand.prefix("-"),
            Type::Tuple(_) => self.on_generic("vector::neg", vec![operand], expr),
            _ => self.failing("any::neg", vec![operand.borrow()], expr),
        }
    }

    pub fn arithmetic(&mut self, expr: &Typed) -> Code {
        /// A longer chain becomes statements, since rustc walks an expression by recursion.
        const MAX_NESTED: usize = 8;
        let chain = Chain::of(expr);
        if changes_in_place(&expr.ty) {
            return self.changed_copy(&chain);
        }
        let first = self.owned(chain.base);
        if chain.steps.len() <= MAX_NESTED {
            return chain.steps.into_iter().fold(first, |left, (operator, step)| self.calculate(left, operator, step));
        }
        let (result, mut first, mut rest) = (Local::mutable("result"), first, &chain.steps[..]);
        if let [(operator, step), later @ ..] = rest
            && step.ty != chain.base.ty
        {
            (first, rest) = (self.calculate(first, *operator, step), later);
        }
        let steps: Vec<Code> = self.conditionally(|scope| {
            let each = |&(operator, step): &(Arith, &Typed)| {
                result.get().assign(scope.calculate(result.get(), operator, step))
            };
            rest.iter().map(each).collect()
        });
        block([result.be(first)].into_iter().chain(steps), result.get())
    }

    fn calculate(&mut self, left: Code, operator: Arith, step: &Typed) -> Code {
        let right = self.expr(&step.args[1]);
        let (on_ints, on_vectors, on_any) = match operator {
            Arith::Add => ("add", "vector::add", "any::add"),
            Arith::Sub => ("sub", "vector::sub", "any::sub"),
            Arith::Mul if step.args[0].ty.is_number() => ("mul", "vector::scale", "any::mul"),
            Arith::Mul => ("mul", "vector::mul", "any::mul"),
            Arith::Div => ("div", "vector::div", "any::div"),
            Arith::Rem => ("rem", "", "any::rem"),
        };
        match step.ty {
            Type::Float => self.failing("number", vec![between(left, operator.symbol(), right)], step),
            Type::Int => self.failing(on_ints, vec![left, right], step),
            Type::Tuple(_) => self.on_generic(on_vectors, vec![left, right], step),
            _ => self.failing(on_any, vec![left, right.borrow()], step),
        }
    }

    pub fn comparison(&mut self, compare: Compare, left: &Typed, right: &Typed) -> Code {
        let (symbol, method) = match compare {
            Compare::Eq => ("==", "is_eq"),
            Compare::Ne => ("!=", "is_ne"),
            Compare::Lt => ("<", "is_lt"),
            Compare::Le => ("<=", "is_le"),
            Compare::Gt => (">", "is_gt"),
            Compare::Ge => (">=", "is_ge"),
        };
        if let Some(order) = self.compared_distance(left, right) {
            return order.method(method, []);
        } else if let Some(order) = self.compared_distance(right, left) {
            return order.method("reverse", []).method(method, []);
        }
        let mut side = |operand: &Typed| match &operand.op {
            Op::Literal(Literal::Str(string)) => text(string),
            _ if operand.ty == Type::Str && !compare.is_equality() => self.expr(operand).method("as_str", []),
            _ => self.expr(operand),
        };
        let (a, b) = (side(left), side(right));
        match (left.ty.settled(), &right.ty) {
            (Type::Int, Type::Float) => call("compare_numbers", [a, b]).method(method, []),
            // The int is evaluated first. Both sides may draw, so seeded runs depend on that.
            (Type::Float, Type::Int) => call("compare_numbers", [b, a]).method("reverse", []).method(method, []),
            (Type::Any, _) if !compare.is_equality() => {
                let test = lambda("order", |order| order.method(method, []));
                call("any::compare", [a.borrow(), b.borrow()]).method("is_some_and", [test])
            }
            _ => between(a, symbol, b),
        }
    }

    /// The `Ordering` of a distance and a plain bound, for which its square is mostly enough.
    fn compared_distance(&mut self, distance: &Typed, bound: &Typed) -> Option<Code> {
        let is_plain = |part: &Typed| match part.op {
            Op::Literal(_) | Op::Var(_) | Op::Global(_) | Op::Part(_) | Op::Coerce => part.ty != Type::Any,
            Op::Own(_) => part.ty != Type::Any && self.kind().is_some_and(|kind| !kind.is_optional(&part.op)),
            _ => false,
        };
        let function = match (&distance.op, distance.args.len()) {
            (Op::Builtin(Builtin::Norm), _) => "vector::compare_norm",
            (Op::Builtin(Builtin::Dist), 2) => "vector::compare_dist",
            (Op::Builtin(Builtin::Dist), _) => "vector::compare_dist_on_torus",
            _ => return None,
        };
        let is_native = distance.args.iter().all(|arg| arg.ty != Type::Any);
        (is_native && bound.ty.is_number() && bound.walk().all(is_plain)).then(|| {
            let mut args = self.all_owned(&distance.args);
            args.push(self.expr(bound));
            self.on_generic(function, args, distance)
        })
    }

    /// `with` of a reference to `sought` as an element of `all`, or `otherwise` if it is a boxed value that
    /// can equal no such element.
    fn as_element(
        &self,
        (sought, ty): (Code, &Type),
        all: &Type,
        with: impl FnOnce(Code) -> Code,
        otherwise: Code,
    ) -> Code {
        let (element, narrowed) = (all.element().unwrap_or(Type::Any).settled(), Local::new("element"));
        if ty.settled() == element {
            return with(sought.borrow().known());
        }
        if_some(
            self.generator.unboxed(sought, &element, Fit::Equal),
            &narrowed,
            with(narrowed.get().borrow()),
            otherwise,
        )
    }

    /// `with` of references to two values, which are evaluated once and in this order.
    fn with_both(first: (&str, Code), second: (&str, Code), with: impl FnOnce(Code, Code) -> Code) -> Code {
        let locals = [Local::new(first.0), Local::new(second.0)];
        let pattern = Pattern::Tuple(Default::default(), locals.iter().map(Local::pattern).collect());
        let body = with(locals[0].get().pointee(), locals[1].get().pointee());
        matching(tuple([first.1.borrow(), second.1.borrow()]), [arm(pattern, body)])
    }

    pub fn membership(&mut self, sought: &Typed, all: &Typed) -> Code {
        const MAX_SCANNED: usize = 16;
        if all.ty.settled() == Type::Any {
            let (sought, collection) = (self.borrowed(sought), self.borrowed(all));
            return self.failing("any::contains", vec![collection, sought], all);
        }
        if let Some(found) = self.yields(sought, all) {
            return found;
        }
        let value = self.expr(sought);
        let collection = match self.range(all).or_else(|| self.named_range(all)) {
            Some(range) => range,
            None => self.spelt_out(all, MAX_SCANNED).unwrap_or_else(|| self.expr(all)),
        };
        let contains = if let Type::Map(..) = all.ty { "contains_key" } else { "contains" };
        let test = |value, collection: Code| {
            self.as_element(
                (value, &sought.ty),
                &all.ty,
                |element| collection.method(contains, [element]),
                boolean(false),
            )
        };
        let is_plain =
            Some(sought.ty.settled()) == all.ty.settled().element() || !(value.can_leave() || collection.can_leave());
        if is_plain { test(value, collection) } else { Self::with_both(("sought", value), ("all", collection), test) }
    }

    pub fn index(&mut self, expr: &Typed) -> Code {
        let (base, key, at) = (&expr.args[0], &expr.args[1], self.generator.at(expr.span));
        let (all, sought) = (self.expr(base), self.expr(key));
        let is_native = base.ty.element().is_some_and(|element| element.settled() == key.ty.settled());
        let element = match (&base.ty, self.can_escape()) {
            (Type::List(_), true) => self.present("element", word("element").apply([all.borrow(), sought.known()])),
            (Type::List(_), false) => self.checked(word("at_index").apply([all.borrow(), sought.known(), at])),
            (Type::Map(..), false) if is_native => {
                self.checked(word("at_key").apply([all.borrow(), sought.borrow().known(), at]))
            }
            (Type::Map(..), true) if is_native => self.present("value", all.method("get", [sought.borrow().known()])),
            (Type::Map(..), _) => {
                let get = |all: Code, sought: Code| {
                    let found = self.as_element(
                        (sought.clone(), &key.ty),
                        &base.ty,
                        |key| all.method("get", [key]),
                        word("None"),
                    );
                    let missing = call("Fault::missing_key", [at, sought.method("clone", [])]);
                    found.method("ok_or_else", [closure([], missing)])
                };
                let found = Self::with_both(("all", all), ("sought", sought), get);
                self.present_result("value", found)
            }
            _ => self.present_result("element", call("any::index", [all.borrow(), sought.borrow(), at])),
        };
        element.pointee()
    }

    pub fn part(&mut self, index: usize, expr: &Typed) -> Code {
        let tuple = self.expr(&expr.args[0]);
        if expr.args[0].ty != Type::Any {
            return tuple.member(number(index));
        }
        self.present_result("part", call("any::part", [tuple.borrow(), count(index), self.generator.at(expr.span)]))
            .pointee()
    }
}
