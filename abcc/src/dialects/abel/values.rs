//! Writes the dialect's expressions in our language.

use super::helpers::{Helper, collection, zero};
use super::shape::{Shape, Sort};
use super::tree::{Expr, Form, Model, Op};
use crate::diagnostic::{Code, Diagnostic};
use crate::dialects::spelling::{binary, call, equal, fresh, ident, is_reserved, mention};
use crate::source::Span;
use crate::syntax::ast::{self, Arith, Binary, Compare, ExprKind, Ident};
use rustc_hash::{FxHashMap, FxHashSet};
use unicode_ident::{is_xid_continue, is_xid_start};

/// The names to declare. One that our language cannot spell becomes a string, which is shown alike. So
/// does one that would hide a receiver's attribute.
pub fn names(model: &mut Model) -> Vec<Ident> {
    let mut addressed = FxHashSet::default();
    let mut note =
        |expr: &mut Expr| addressed.extend(if let Op::Other(name) = &expr.op { Some(name.clone()) } else { None });
    for kind in &mut model.kinds {
        kind.visit_forms(|form| match form {
            Form::Action(action) if action.binders.is_none() => action.predicate.visit(&mut note),
            _ => {}
        });
    }
    let (mut names, mut seen) = (Vec::new(), FxHashSet::default());
    model.visit_exprs(|expr| {
        let Op::Name(text) = &expr.op else { return };
        let is_word = text.starts_with(|c| c == '_' || is_xid_start(c)) && text.chars().all(is_xid_continue);
        if !is_word || is_reserved(text) || addressed.contains(text) {
            expr.op = Op::Text(text.clone());
        } else if seen.insert(text.clone()) {
            names.push(ident(text, expr.span));
        }
    });
    names
}

#[derive(Default)]
pub struct Writer {
    /// Whether the other party of the current predicate is a sender.
    pub receives: bool,
    pub names: FxHashSet<String>,
    /// The names, the attributes, and the variables as they are written and as they are spelt.
    pub taken: FxHashSet<String>,
    /// The variables that would hide a name or an attribute.
    pub respelt: FxHashMap<String, String>,
    /// The functions that the model calls, both ours and outside ones.
    pub builtins: FxHashSet<&'static str>,
    pub functions: FxHashSet<String>,
    /// In the order of their first uses, each with that use.
    pub helpers: Vec<(Helper, Ident)>,
    pub errors: Vec<Diagnostic>,
}

impl Writer {
    pub fn variable(&self, name: &Ident) -> Ident {
        ident(self.respelt.get(&name.text).unwrap_or(&name.text), name.span)
    }

    /// An outside function must not hide a built-in one that the translation needs.
    pub fn function(&self, name: &str) -> String {
        let is_needed = |name: &str| matches!(name, "len" | "head" | "tail" | "abs") || self.builtins.contains(name);
        fresh(name, |other| is_needed(other) || (other != name && self.functions.contains(other)))
    }

    fn help(&mut self, helper: Helper, arguments: Vec<ast::Expr>, span: Span) -> ast::Expr {
        let at = self.helpers.iter().position(|(known, _)| *known == helper).unwrap_or_else(|| {
            let name = fresh(helper.name(), |other| self.functions.contains(other));
            self.functions.insert(name.clone());
            self.helpers.push((helper, ident(name, span)));
            self.helpers.len() - 1
        });
        call(&self.helpers[at].1.text, arguments, span)
    }

    pub fn all(&mut self, exprs: &[Expr]) -> Vec<ast::Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    /// A number counts as true unless it is 0, which is how an attribute that is left out starts.
    pub fn test(&mut self, test: &Expr) -> ast::Expr {
        let (written, span) = (self.expr(test), test.span);
        match test.shape {
            Shape::Int => binary(Binary::Compare(Compare::Ne), written, zero(&Shape::Int, span), span),
            Shape::Any => equal(written, ast::Expr::new(ExprKind::Bool(true), span), span),
            _ => written,
        }
    }

    /// A value to store in a place of this shape.
    pub fn stored(&mut self, value: &Expr, place: &Shape) -> ast::Expr {
        match (place, value.shape.is_list()) {
            (Shape::Table(..), _) if value.is_blank() => zero(place, value.span),
            (Shape::Table(..), _) if value.is_collection() => {
                let keys = (0..).map(|key| ast::Expr::new(ExprKind::Int(key), value.span.after()));
                ast::Expr::new(ExprKind::Map(keys.zip(self.all(&value.args)).collect()), value.span)
            }
            (Shape::Collection(sort, _), Some(_)) => self.sorted(value, sort.is_list),
            _ => self.expr(value),
        }
    }

    /// As a list or as a set. A single value is a collection of one.
    fn sorted(&mut self, all: &Expr, is_list: bool) -> ast::Expr {
        // A longer set literal has an order of its own, and may have repeats.
        if all.op == Op::List || (all.op == Op::Set && (!is_list || all.args.len() < 2)) {
            return collection(is_list, self.all(&all.args), all.span);
        }
        let written = self.whole(all);
        match &all.shape {
            shape if shape.is_list() == Some(is_list) => written,
            shape if shape.is_scalar() => collection(is_list, vec![written], all.span),
            shape => {
                let [list, set] = [Sort::SEQUENCE, Sort::OPEN].map(|sort| sort.of(shape.element()));
                let (from, to) = if is_list { (set, list) } else { (list, set) };
                let from = if shape.is_list().is_some() { from } else { Shape::Any };
                self.help(Helper::Convert(from, to), vec![written], all.span)
            }
        }
    }

    /// A collection whose elements are wanted. Our operators would give a table's keys.
    fn whole(&mut self, all: &Expr) -> ast::Expr {
        if let Shape::Table(..) = all.shape {
            let error = Diagnostic::new(Code::Mismatch, all.span, "this is filled by index, so it can only be indexed");
            self.errors.push(error.help("to use it as a list too, give it all its elements in each instance"));
        }
        self.expr(all)
    }

    pub fn expr(&mut self, expr: &Expr) -> ast::Expr {
        let span = expr.span;
        let kind = match (&expr.op, &expr.args[..]) {
            (Op::Int(int), _) => ExprKind::Int(*int),
            (Op::Float(float), _) => ExprKind::Float(*float),
            (Op::Bool(flag), _) => ExprKind::Bool(*flag),
            (Op::Text(text), _) => ExprKind::Str(text.clone()),
            (Op::Variable(name), _) => ExprKind::Ident(self.variable(&ident(name, span))),
            (Op::Own(name, is_marked), _) if *is_marked || self.names.contains(name) => {
                ExprKind::This(ident(name, span))
            }
            (Op::Other(name), _) if self.receives => ExprKind::Sender(ident(name, span)),
            (Op::Name(name) | Op::Word(name) | Op::Own(name, _) | Op::Other(name), _) => return mention(name, span),
            (Op::List | Op::Set, elements) => return collection(expr.op == Op::List, self.all(elements), span),
            (Op::Tuple, parts) => ExprKind::Tuple(self.all(parts)),
            (Op::Extern(name), arguments) => return call(&self.function(name), self.all(arguments), span),
            (Op::Builtin("len"), [number]) if number.shape.is_number() => {
                return call("abs", self.all(&expr.args), span);
            }
            (Op::Builtin(name), [all]) if *name != "len" => return call(name, vec![self.whole(all)], span),
            (Op::Builtin(name), arguments) => return call(name, self.all(arguments), span),
            (Op::Neg, [operand]) => ExprKind::Neg(self.expr(operand).into()),
            (Op::Not, [test]) => ExprKind::Not(self.test(test).into()),
            (op, [left, right]) => return self.operation(op, left, right, span),
            _ => ExprKind::Error,
        };
        ast::Expr::new(kind, span)
    }

    fn operation(&mut self, op: &Op, left: &Expr, right: &Expr, span: Span) -> ast::Expr {
        let (add, subtract) = (Binary::Arith(Arith::Add), Binary::Arith(Arith::Sub));
        let (operator, left, right) = match (op, &left.shape) {
            (Op::Index, Shape::Table(key, value)) => {
                let arguments = vec![self.expr(left), self.expr(right)];
                return self.help(Helper::Entry(Shape::clone(key), Shape::clone(value)), arguments, span);
            }
            (Op::Index, shape) => {
                let base = if shape.is_list().is_some() { self.sorted(left, true) } else { self.expr(left) };
                return ast::Expr::new(ExprKind::Index(base.into(), self.expr(right).into()), span);
            }
            (Op::Append | Op::Binary(Binary::Arith(Arith::Add)), Shape::Collection(sort, _)) => {
                (add, self.expr(left), self.sorted(right, sort.is_list))
            }
            (Op::Append, Shape::Any | Shape::Unknown) if right.shape != Shape::Text => {
                let added = if right.shape.is_scalar() { self.sorted(right, true) } else { self.whole(right) };
                let arguments = vec![self.expr(left), added];
                return self.help(Helper::Append, arguments, span);
            }
            // `a--1`
            (Op::Remove, Shape::Int | Shape::Float) if right.shape.is_number() => {
                (add, self.expr(left), self.expr(right))
            }
            (Op::Remove, _) if right.shape.is_scalar() => (subtract, self.whole(left), self.sorted(right, false)),
            (Op::Remove, _) => (subtract, self.whole(left), self.whole(right)),
            (Op::Binary(operator @ (Binary::And | Binary::Or)), _) => (*operator, self.test(left), self.test(right)),
            (Op::Binary(Binary::In), _) => (Binary::In, self.expr(left), self.whole(right)),
            // Only a run tells which sort of empty collection it would be.
            (Op::Binary(Binary::Compare(compare)), Shape::Any)
                if compare.is_equality() && right.is_empty_collection() =>
            {
                let empties = [true, false].map(|is_list| collection(is_list, Vec::new(), right.span));
                let test = binary(Binary::In, self.expr(left), collection(true, empties.into(), right.span), span);
                return if *compare == Compare::Eq { test } else { ast::Expr::new(ExprKind::Not(test.into()), span) };
            }
            (Op::Binary(operator @ Binary::Compare(_)), _) => match (left.shape.is_list(), right.shape.is_list()) {
                // An empty literal takes the other's sort. Otherwise a list and a set compare as sets.
                (Some(a), Some(b)) if a != b => {
                    let is_list = if a { right.is_blank() } else { left.is_blank() };
                    (*operator, self.sorted(left, is_list), self.sorted(right, is_list))
                }
                _ => (*operator, self.stored(left, &right.shape), self.stored(right, &left.shape)),
            },
            (Op::Binary(operator), _) => (*operator, self.expr(left), self.expr(right)),
            _ => (add, self.whole(left), self.whole(right)),
        };
        binary(operator, left, right, span)
    }
}
