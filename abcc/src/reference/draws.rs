//! A draw is a choice: an evaluation is repeated until its draws have fallen in every way.

use super::evaluate::{float, int, placed};
use super::{Cause, Error, Interpreter, Outcome};
use crate::graph;
use crate::ids::{FnId, Id};
use crate::ir::{Builtin, Expr, Op, Program};
use crate::source::Span;
use abc_rt::Value;
use abc_rt::engine::{Site, any};

/// The draws of the current evaluation, each as its result and the end of its range.
#[derive(Default)]
pub struct Draws {
    made: Vec<(i64, i64)>,
    next: usize,
}

/// The parts of an expression, and of the functions that it can come to call.
pub fn parts_through_calls<'a>(program: &'a Program, expr: &'a Expr) -> impl Iterator<Item = &'a Expr> {
    let body = |function| program.functions[FnId::new(function)].body.iter().flat_map(Expr::walk);
    let callee = |part: &Expr| if let Op::Call(function) = part.op { Some(function.index()) } else { None };
    let called = graph::reachable(expr.walk().filter_map(callee), |function| body(function).filter_map(callee));
    expr.walk().chain(called.into_iter().flat_map(body))
}

impl Interpreter<'_> {
    /// The results of `evaluate` for every way that its draws can fall.
    pub(super) fn every_draw<T>(&self, span: Span, mut evaluate: impl FnMut() -> Outcome<T>) -> Vec<Outcome<T>> {
        let (outer, mut results) = (self.draws.take(), Vec::new());
        loop {
            self.refuel();
            results.push(evaluate());
            let mut made = self.draws.take().made;
            while made.pop_if(|(result, end)| *result + 1 == *end).is_some() {}
            let Some((last, _)) = made.last_mut() else { break };
            if results.len() >= self.max_ways.get() {
                results = vec![Err(Error::new(Cause::Limit, span, "the draws here have too many results"))];
                break;
            }
            *last += 1;
            self.draws.replace(Draws { made, next: 0 });
        }
        self.draws.replace(outer);
        results
    }

    /// One of `low..high`, which is not empty.
    fn draw(&self, low: i64, high: i64) -> i64 {
        let Draws { made, next } = &mut *self.draws.borrow_mut();
        if *next == made.len() {
            made.push((low, high));
        }
        *next += 1;
        made[*next - 1].0
    }

    fn take_any(&self, all: &mut Vec<Value>) -> Value {
        all.swap_remove(self.draw(0, all.len() as i64) as usize)
    }

    pub(super) fn drawn(&self, builtin: Builtin, args: &[Value], span: Span) -> Outcome<Value> {
        let failed = |message: String| Err(Error::new(Cause::Failed, span, message));
        let elements = || placed(any::elements(&args[0], Site::NONE), span).map(|all| Vec::from_iter(all.cloned()));
        match builtin {
            Builtin::RandInt => match (int(&args[0], span)?, int(&args[1], span)?) {
                (low, high) if low < high => Ok(Value::Int(self.draw(low, high))),
                (low, high) => failed(format!("rand_int({low}, {high}) draws from an empty range")),
            },
            Builtin::Pick => match elements()? {
                all if all.is_empty() => {
                    Err(Error::new(Cause::Absent, span, "`pick` draws from an empty collection".to_owned()))
                }
                mut all => Ok(self.take_any(&mut all)),
            },
            Builtin::Shuffled => {
                let mut all = elements()?;
                Ok(Value::List((0..all.len()).map(|_| self.take_any(&mut all)).collect()))
            }
            Builtin::Chance => {
                let chance = float(&args[0], span)?;
                Ok(Value::Bool(chance >= 1.0 || (chance > 0.0 && self.draw(0, 2) == 1)))
            }
            _ => {
                let message = format!("`{}()` has too many results to try", builtin.name());
                Err(Error::new(Cause::Unsupported, span, message))
            }
        }
    }
}
