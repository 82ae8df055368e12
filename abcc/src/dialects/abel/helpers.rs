//! Functions that a translation calls, for what the dialect does and our operators do not.

use super::shape::Shape;
use crate::dialects::spelling::{binary, call, equal, ident, mention};
use crate::source::Span;
use crate::syntax::ast::{Arith, Binary, Expr, ExprKind, Item, ItemKind};

#[derive(Clone, PartialEq)]
pub enum Helper {
    /// Reads a table of these keys and values.
    Entry(Shape, Shape),
    /// Makes a collection of the first shape one of the second.
    Convert(Shape, Shape),
    /// `++`, where only a run tells the sorts.
    Append,
}

pub fn collection(is_list: bool, elements: Vec<Expr>, span: Span) -> Expr {
    Expr::new(if is_list { ExprKind::List(elements) } else { ExprKind::Set(elements) }, span)
}

/// What stands for 0 in a shape.
pub fn zero(shape: &Shape, span: Span) -> Expr {
    match shape {
        Shape::Float => Expr::new(ExprKind::Float(0.0), span),
        Shape::Bool => Expr::new(ExprKind::Bool(false), span),
        Shape::Text => Expr::new(ExprKind::Str(String::new()), span),
        Shape::Collection(..) | Shape::Table(..) => collection(shape.is_list() == Some(true), Vec::new(), span),
        _ => Expr::new(ExprKind::Int(0), span),
    }
}

impl Helper {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Entry(..) => "entry",
            Self::Convert(_, to) if to.is_list() == Some(true) => "to_list",
            Self::Convert(..) => "to_set",
            Self::Append => "append",
        }
    }

    /// `span` is its first use.
    pub fn definition(&self, name: &str, span: Span) -> Item {
        let variable = |name: &str| mention(name, span);
        let of_all = |function: &str| call(function, vec![variable("all")], span);
        let first = |is_list| collection(is_list, vec![of_all("head")], span);
        let plus = |left, right| binary(Binary::Arith(Arith::Add), left, right, span);
        let branch = |test, then, otherwise: Expr| {
            Expr::new(ExprKind::If { arms: vec![(test, then)], otherwise: otherwise.into() }, span)
        };
        let is_empty = equal(of_all("len"), zero(&Shape::Int, span), span);
        let (params, result, body) = match self {
            Self::Entry(key, value) => {
                let is_set = binary(Binary::In, variable("key"), variable("table"), span);
                let entry = Expr::new(ExprKind::Index(variable("table").into(), variable("key").into()), span);
                let params = vec![("table", Shape::table(key.clone(), value.clone())), ("key", key.clone())];
                (params, value, branch(is_set, entry, zero(value, span)))
            }
            Self::Convert(from, to) => {
                let converted = plus(first(to.is_list() == Some(true)), call(name, vec![of_all("tail")], span));
                (vec![("all", from.clone())], to, branch(is_empty, zero(to, span), converted))
            }
            Self::Append => {
                let emptied = binary(Binary::Arith(Arith::Sub), variable("start"), variable("start"), span);
                let is_list = equal(emptied, collection(true, Vec::new(), span), span);
                let longer = plus(variable("start"), branch(is_list, first(true), first(false)));
                let body = branch(is_empty, variable("start"), call(name, vec![longer, of_all("tail")], span));
                (vec![("start", Shape::Any), ("all", Shape::Any)], &Shape::Any, body)
            }
        };
        let params = params.into_iter().map(|(name, shape)| (ident(name, span), shape.written(span))).collect();
        Item::new(
            ItemKind::Function { name: ident(name, span), params, result: result.written(span), body: Some(body) },
            span,
        )
    }
}
