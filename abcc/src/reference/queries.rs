//! Quantifiers and comprehensions, over a collection or over the living components of a kind.
//!
//! As a value, a component is its place in the order of creation.

use super::evaluate::{Frame, placed};
use super::{Cause, Component, Error, Interpreter, Outcome, System};
use crate::ids::*;
use crate::ir::{Collection, Expr, Op, Quantifier};
use crate::source::Span;
use abc_rt::Value;
use abc_rt::engine::{Site, any};

impl<'a> Interpreter<'a> {
    /// From now on, queries see just these components.
    pub(super) fn look_at(&self, system: &System<'a>) {
        if self.queries {
            self.seen.take();
            system.components().into_iter().for_each(|component| self.show(component));
        }
    }

    /// From now on, queries see this component as it is.
    pub(super) fn show(&self, component: &Component<'a>) {
        if self.queries {
            self.seen.borrow_mut().insert(component.order, (component.kind, component.attributes.clone()));
        }
    }

    pub(super) fn hide(&self, component: &Component<'a>) {
        self.seen.borrow_mut().remove(&component.order);
    }

    pub(super) fn population(&self, kind: KindId) -> Value {
        let seen = self.seen.borrow();
        Value::List(seen.iter().filter(|(_, (of, _))| *of == kind).map(|(&order, _)| Value::Int(order)).collect())
    }

    pub(super) fn attribute_of(&self, member: &Value, id: AttrId, span: Span) -> Outcome<Value> {
        let held = member.get::<i64>().and_then(|order| self.seen.borrow().get(&order)?.1.get(&id).cloned());
        held.ok_or_else(|| {
            Error::new(Cause::Absent, span, format!("`{}` is not set", self.program.attributes[id].name))
        })
    }

    pub(super) fn elements(&self, all: &Expr, frame: Frame<'_>) -> Outcome<Vec<Value>> {
        Ok(placed(any::elements(&self.value(all, frame)?, Site::NONE), all.span)?.cloned().collect())
    }

    /// The condition of a query is a predicate. An index may rule out a component for which it
    /// fails, so the error is a doubt, and the result is `None`.
    fn selects(&self, test: &Expr, frame: Frame<'_>, queried: bool) -> Outcome<Option<bool>> {
        match self.condition(test, if queried { frame.testing() } else { frame }) {
            Err(error) if queried && error.is_programs() => Ok(self.unless_doubted(Err(error))),
            other => other.map(Some),
        }
    }

    pub(super) fn quantified(
        &self,
        quantifier: Quantifier,
        variable: VarId,
        args: &[Expr],
        frame: Frame<'_>,
    ) -> Outcome<Value> {
        let (mut variables, mut count) = (frame.variables.clone(), 0);
        for element in self.elements(&args[0], frame)? {
            variables.insert(variable, element);
            match (quantifier, self.selects(&args[1], frame.with(&variables), is_kind(&args[0]))?) {
                (Quantifier::Forall, Some(truth @ false)) | (Quantifier::Exists, Some(truth @ true)) => {
                    return Ok(truth.into());
                }
                (_, truth) => count += i64::from(truth == Some(true)),
            }
        }
        Ok(if quantifier == Quantifier::Count { count.into() } else { (quantifier == Quantifier::Forall).into() })
    }

    pub(super) fn collected(&self, collection: Collection, clause: &Expr, frame: Frame<'_>) -> Outcome<Value> {
        let mut found = Vec::new();
        self.clause(clause, frame, false, &mut found)?;
        Ok(match collection {
            Collection::List => Value::List(found),
            Collection::Set => Value::Set(found.into_iter().collect()),
            Collection::Map => Value::Map(found.chunks(2).map(|entry| (entry[0].clone(), entry[1].clone())).collect()),
        })
    }

    /// `queried` says that an earlier `for` is over a kind.
    fn clause(&self, clause: &Expr, frame: Frame<'_>, queried: bool, found: &mut Vec<Value>) -> Outcome<()> {
        let args = &clause.args;
        match clause.op {
            Op::For(variable) => {
                let mut variables = frame.variables.clone();
                for element in self.elements(&args[0], frame)? {
                    self.spend(1, clause.span)?;
                    variables.insert(variable, element);
                    self.clause(&args[1], frame.with(&variables), queried || is_kind(&args[0]), found)?;
                }
            }
            Op::Let(variable) => {
                let variables = self.bound(variable, &args[0], frame)?;
                self.clause(&args[1], frame.with(&variables), queried, found)?;
            }
            Op::Where if self.selects(&args[0], frame, queried)? == Some(true) => {
                self.clause(&args[1], frame, queried, found)?;
            }
            Op::Where => {}
            _ => found.extend(self.values(args, frame)?),
        }
        Ok(())
    }
}

fn is_kind(domain: &Expr) -> bool {
    matches!(domain.op, Op::Population(_))
}
