//! Types `let`, patterns, quantifiers and comprehensions.

use super::expr::Typer;
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::VarId;
use crate::ir::{Collection, Expr, Op, Quantifier, Typed};
use crate::source::Span;
use crate::types::Type;
use abc_rt::text::counted;

impl Typer<'_> {
    /// Types the value of a `let`, and binds its variable.
    pub fn binding(&mut self, variable: VarId, value: &Expr) -> Typed {
        let (value, declared) = (self.expr(value), &self.program.variables[variable]);
        // A row of `let`s could double the size of a type with each.
        let ty = declared.annotation.clone().unwrap_or_else(|| value.ty.clone().bounded());
        self.locals.insert(variable, ty.clone());
        self.coerce(value, &ty)
    }

    pub fn block(&mut self, variable: VarId, expr: &Expr) -> Typed {
        let (value, body) = (self.binding(variable, &expr.args[0]), self.expr(&expr.args[1]));
        match (&value.op, &body.op) {
            (Op::Absent, _) => value,
            (_, Op::Absent) => body,
            _ => Typed { op: expr.op.clone(), span: expr.span, ty: body.ty.clone(), args: vec![value, body] },
        }
    }

    /// Only a value of type `any` is left to be checked at run time.
    pub fn unpack(&mut self, len: usize, value: Typed, span: Span) -> Typed {
        match &value.ty {
            Type::Any => Typed::typed(Op::Unpack(len), vec![value], span, Type::Any),
            Type::Never => value,
            Type::Tuple(parts) if parts.len() == len => value,
            ty => {
                let message = format!("this pattern needs a tuple of {}, but gets `{ty}`", counted(len as u64, "part"));
                let error = Diagnostic::new(Code::Mismatch, span, message);
                let error = match ty {
                    Type::Tuple(_) => error.help("write one name for each part, or `_` for one that is not needed"),
                    _ if value.span == value.span.before() => error.help(
                        "a `for` takes the elements of a list or a set, or the keys of a map; `m[k]` is a key's value",
                    ),
                    _ => error,
                };
                self.fail(self.trace_type(error, &value))
            }
        }
    }

    /// Types what a `for` or a quantifier ranges over, and binds its variable.
    pub fn domain(&mut self, variable: VarId, domain: &Expr) -> Typed {
        let mut domain = self.expr(domain);
        if domain.ty.element().is_none() {
            let error = self.mismatch_error(&domain, "a range, a list, a set or a map");
            domain = self.fail(if domain.ty == Type::Int {
                error.fix("to count up to it, write a range", domain.span.before(), "0..")
            } else {
                error
            });
        }
        self.locals.insert(variable, domain.ty.element().unwrap_or(Type::Never));
        domain
    }

    /// The condition of a query is a predicate.
    fn filter(&mut self, condition: &Expr, is_query: bool) -> Typed {
        if is_query { self.predicate(condition) } else { self.condition(condition) }
    }

    pub fn quantified(&mut self, quantifier: Quantifier, variable: VarId, expr: &Expr) -> Typed {
        let domain = self.domain(variable, &expr.args[0]);
        let body = self.filter(&expr.args[1], matches!(domain.op, Op::Population(_)));
        if domain.op == Op::Absent {
            return domain;
        }
        let ty = if quantifier == Quantifier::Count { Type::Int } else { Type::Bool };
        Typed::typed(expr.op.clone(), vec![domain, body], expr.span, ty)
    }

    pub fn comprehension(&mut self, collection: Collection, expr: &Expr) -> Typed {
        let mut ty = Type::Never;
        let first = self.clause(&expr.args[0], collection, false, &mut ty);
        if first.op == Op::Absent { first } else { Typed::typed(expr.op.clone(), vec![first], expr.span, ty) }
    }

    /// Sets `ty` to the type of the whole comprehension.
    fn clause(&mut self, clause: &Expr, collection: Collection, is_query: bool, ty: &mut Type) -> Typed {
        let head = match clause.op {
            Op::For(variable) => self.domain(variable, &clause.args[0]),
            Op::Let(variable) => self.binding(variable, &clause.args[0]),
            Op::Where => self.filter(&clause.args[0], is_query),
            _ => return self.element(clause, collection, ty),
        };
        let rest = self.clause(&clause.args[1], collection, is_query || matches!(head.op, Op::Population(_)), ty);
        if head.op == Op::Absent {
            return head;
        }
        Typed::typed(clause.op.clone(), vec![head, rest], clause.span, Type::Never)
    }

    fn element(&mut self, element: &Expr, collection: Collection, ty: &mut Type) -> Typed {
        let parts: Vec<Typed> = element.args.iter().map(|part| self.expr(part)).collect();
        let of_part = |at: usize| parts[at].ty.clone().bounded();
        *ty = match collection {
            Collection::List => Type::list(of_part(0)),
            Collection::Set => Type::set(of_part(0)),
            Collection::Map => Type::map(of_part(0), of_part(1)),
        };
        let parts = parts.into_iter().zip(ty.parts()).map(|(part, ty)| self.coerce(part, ty)).collect();
        Typed::typed(Op::Yield, parts, element.span, Type::Never)
    }
}
