//! ⟦E⟧Γ, and the satisfaction of predicates (Table 2).

use super::convert::conform;
use super::terms::NO_VARIABLES;
use super::{Attributes, Cause, Component, Error, Interpreter, Outcome, Pace, Variables};
use crate::ids::*;
use crate::ir::{Arith, Builtin, Compare, Expr, Literal, Op};
use crate::source::Span;
use crate::types::Type;
use abc_rt::engine::{self as rt, Site, any, ops};
use abc_rt::{Data, Name, Value};
use std::cmp::Ordering;

/// How many operations one evaluation may take.
const FUEL: u32 = 20_000_000;
/// A value that holds itself twice doubles at each step, for very few operations.
const MAX_PARTS: usize = 1 << 20;
const MAX_CALL_DEPTH: u32 = 5_000;

static NO_ATTRIBUTES: Attributes = Attributes::new();

/// What the identifiers of an expression mean.
#[derive(Clone, Copy)]
pub struct Frame<'f> {
    pub kind: Option<KindId>,
    pub variables: &'f Variables,
    pub own: &'f Attributes,
    /// The receiver in an output predicate, and the sender in an input predicate.
    pub other: &'f Attributes,
    pub sender_parts: &'f [Option<Value>],
    pub in_predicate: bool,
    /// The place in the order of creation of the component that evaluates. Nobody has the place 0.
    this: i64,
    heard: i64,
    depth: u32,
}

impl<'f> Frame<'f> {
    /// Outside every component.
    pub fn outside(variables: &'f Variables) -> Self {
        let none = &NO_ATTRIBUTES;
        Self {
            kind: None,
            variables,
            own: none,
            other: none,
            sender_parts: &[],
            in_predicate: false,
            this: 0,
            heard: 0,
            depth: 0,
        }
    }

    /// `own` may have updates that `owner` has not taken yet.
    pub fn inside(owner: &Component<'_>, own: &'f Attributes, variables: &'f Variables) -> Self {
        Self { kind: Some(owner.kind), own, this: owner.order, ..Self::outside(variables) }
    }

    pub fn with(self, variables: &'f Variables) -> Self {
        Self { variables, ..self }
    }

    pub fn hearing(self, heard: i64) -> Self {
        Self { heard, ..self }
    }

    pub fn facing(self, other: &'f Attributes, sender_parts: &'f [Option<Value>]) -> Self {
        Self { other, sender_parts, in_predicate: true, ..self }
    }

    pub fn testing(self) -> Self {
        Self { in_predicate: true, ..self }
    }
}

pub fn literal(literal: &Literal, program: &crate::ir::Program) -> Value {
    match literal {
        Literal::Int(int) => Value::Int(*int),
        Literal::Float(bits) => Value::Float(f64::from_bits(*bits)),
        Literal::Bool(flag) => Value::Bool(*flag),
        Literal::Str(text) => Value::from(&**text),
        Literal::Name(name) => Value::Name(Name::new(&program.names[*name].name)),
    }
}

/// The result of one of the runtime's operations on values.
pub fn placed<T>(result: rt::Fallible<T>, span: Span) -> Outcome<T> {
    result.map_err(|fault| {
        let (message, absent) = any::explain(fault);
        let cause = if message.starts_with("wrong type") { Cause::WrongType } else { Cause::Failed };
        Error::new(if absent { Cause::Absent } else { cause }, span, message)
    })
}

pub fn checked(value: &Value, ty: &Type, span: Span) -> Outcome<Value> {
    conform(value, ty, true).ok_or_else(|| wrong_type(value, ty, span))
}

fn wrong_type(value: &Value, ty: &Type, span: Span) -> Error {
    Error::new(Cause::WrongType, span, format!("wrong type: expected `{ty}`, found `{value}`"))
}

fn parts(value: &Value) -> usize {
    1 + match value {
        Value::Str(text) => text.len() / size_of::<Value>(),
        Value::Tuple(all) | Value::List(all) => all.iter().map(parts).sum(),
        Value::Set(set) => set.iter().map(parts).sum(),
        Value::Map(map) => map.keys().chain(map.values()).map(parts).sum(),
        _ => 0,
    }
}

pub fn float(value: &Value, span: Span) -> Outcome<f64> {
    value.get().ok_or_else(|| wrong_type(value, &Type::Float, span))
}

pub fn int(value: &Value, span: Span) -> Outcome<i64> {
    value.get().ok_or_else(|| wrong_type(value, &Type::Int, span))
}

impl Interpreter<'_> {
    pub(super) fn refuel(&self) {
        self.fuel.set(FUEL);
    }

    pub(super) fn spend(&self, work: u64, span: Span) -> Outcome<()> {
        let left = u32::try_from(work).ok().and_then(|work| self.fuel.get().checked_sub(work));
        self.fuel.set(left.ok_or_else(|| Error::new(Cause::Limit, span, "this takes too long to evaluate"))?);
        Ok(())
    }

    /// Γ ⊨ Π for a guard or a predicate. One that fails is noted as a doubt.
    pub(super) fn holds(&self, test: &Expr, frame: Frame<'_>) -> bool {
        self.refuel();
        self.unless_doubted(self.condition(test, frame.testing())).unwrap_or(false)
    }

    /// Table 2. In a predicate, a test that reads something absent is false.
    pub(super) fn condition(&self, test: &Expr, frame: Frame<'_>) -> Outcome<bool> {
        match self.value(test, frame) {
            Ok(Value::Bool(truth)) => Ok(truth),
            Ok(other) => Err(wrong_type(&other, &Type::Bool, test.span)),
            Err(error) if error.cause == Cause::Absent && frame.in_predicate => Ok(false),
            Err(error) => Err(error),
        }
    }

    /// The value of an expression that reads and draws nothing. A range, which may be long, is left alone.
    pub fn constant(&self, expr: &Expr) -> Option<Value> {
        let varies = |op: &Op| {
            matches!(op, Op::Var(_) | Op::Own(_) | Op::Other(_) | Op::Sender(_) | Op::Heard | Op::This | Op::Range)
        };
        if expr.has(varies) || self.program.effects(expr).any() {
            return None;
        }
        self.refuel();
        self.value(expr, Frame::outside(&NO_VARIABLES)).ok()
    }

    pub(super) fn value_as(&self, expr: &Expr, ty: &Type, frame: Frame<'_>) -> Outcome<Value> {
        checked(&self.value(expr, frame)?, ty, expr.span)
    }

    pub(super) fn values(&self, exprs: &[Expr], frame: Frame<'_>) -> Outcome<Vec<Value>> {
        exprs.iter().map(|expr| self.value(expr, frame)).collect()
    }

    /// The substitution of a call's arguments for its parameters.
    pub(super) fn arguments(&self, params: &[VarId], args: &[Expr], frame: Frame<'_>) -> Outcome<Variables> {
        params.iter().zip(args).map(|(&param, arg)| Ok((param, self.value_for(param, arg, frame)?))).collect()
    }

    /// The variables after a `let`.
    pub(super) fn bound(&self, variable: VarId, value: &Expr, frame: Frame<'_>) -> Outcome<Variables> {
        let mut variables = frame.variables.clone();
        variables.insert(variable, self.value_for(variable, value, frame)?);
        Ok(variables)
    }

    fn value_for(&self, variable: VarId, expr: &Expr, frame: Frame<'_>) -> Outcome<Value> {
        self.value_as(expr, self.program.variables[variable].annotation.as_ref().unwrap_or(&Type::Any), frame)
    }

    pub(super) fn value(&self, expr: &Expr, frame: Frame<'_>) -> Outcome<Value> {
        self.spend(1, expr.span)?;
        let value = match self.operation(expr, frame) {
            Err(Error { cause: Cause::Absent, .. })
                if frame.in_predicate && matches!(expr.op, Op::Compare(_) | Op::In) =>
            {
                Value::Bool(false)
            }
            other => other?,
        };
        if matches!(expr.op, Op::Var(_) | Op::Own(_)) && parts(&value) > MAX_PARTS {
            return Err(Error::new(Cause::Limit, expr.span, "a value grows too large"));
        }
        match (self.conversions.get(&(frame.kind, expr.span)), value) {
            (Some(ty @ Type::Set(_)), Value::List(range)) if expr.op == Op::Range => {
                checked(&Value::Set(range.into_iter().collect()), ty, expr.span)
            }
            (Some(ty @ Type::Tuple(parts)), Value::Int(0)) if expr.op == Op::Builtin(Builtin::Sum) => {
                checked(&Value::Tuple(vec![Value::Int(0); parts.len()]), ty, expr.span)
            }
            (Some(ty), value) => checked(&value, ty, expr.span),
            (None, value) => Ok(value),
        }
    }

    fn operation(&self, expr: &Expr, frame: Frame<'_>) -> Outcome<Value> {
        let (args, span) = (&expr.args[..], expr.span);
        let read = |value: Option<&Value>, name: &str| {
            value.cloned().ok_or_else(|| Error::new(Cause::Absent, span, format!("`{name}` is not set")))
        };
        match expr.op {
            Op::Literal(ref value) => Ok(literal(value, self.program)),
            Op::Var(variable) => read(frame.variables.get(&variable), &self.program.variables[variable].name),
            Op::Global(global) => read(self.global(global).as_ref(), &self.program.globals[global].head.name),
            Op::Own(id) => read(frame.own.get(&id), &self.program.attributes[id].name),
            Op::Other(id) | Op::Sender(id) => read(frame.other.get(&id), &self.program.attributes[id].name),
            Op::SenderPart(sender_part) => read(frame.sender_parts[sender_part].as_ref(), "this"),
            Op::Not => Ok(Value::Bool(!self.condition(&args[0], frame)?)),
            Op::And | Op::Or => {
                let decisive = expr.op == Op::Or;
                for arg in args {
                    if self.condition(arg, frame)? == decisive {
                        return Ok(Value::Bool(decisive));
                    }
                }
                Ok(Value::Bool(!decisive))
            }
            Op::If => {
                for pair in args.chunks_exact(2) {
                    if self.condition(&pair[0], frame)? {
                        return self.value(&pair[1], frame);
                    }
                }
                self.value(&args[args.len() - 1], frame)
            }
            Op::In if args[1].op == Op::Range => {
                let (sought, ends) = (self.value(&args[0], frame)?, self.values(&args[1].args, frame)?);
                let range = int(&ends[0], span)?..int(&ends[1], span)?;
                let whole = any::floor(&sought, Site::NONE).ok().filter(|&whole| sought == Value::Int(whole));
                Ok(Value::Bool(whole.is_some_and(|whole| range.contains(&whole))))
            }
            Op::Quantify(quantifier, variable) => self.quantified(quantifier, variable, args, frame),
            Op::Collect(collection) => self.collected(collection, &args[0], frame),
            Op::Let(variable) => self.value(&args[1], frame.with(&self.bound(variable, &args[0], frame)?)),
            Op::Unpack(len) => match self.value(&args[0], frame)? {
                Value::Tuple(parts) if parts.len() == len => Ok(Value::Tuple(parts)),
                other => Err(wrong_type(&other, &Type::Tuple(vec![Type::Any; len].into()), span)),
            },
            Op::Population(kind) => Ok(self.population(kind)),
            Op::Attribute(id) => self.attribute_of(&self.value(&args[0], frame)?, id, span),
            Op::This => Ok(Value::Int(frame.this)),
            Op::Heard => Ok(Value::Int(frame.heard)),
            Op::Now if self.pace == Pace::Untimed && self.program.timed => {
                Err(Error::new(Cause::Unsupported, span, "an untimed search has no `now`"))
            }
            Op::Now => Ok(Value::Float(self.now())),
            Op::Call(function) => self.call(function, expr, frame),
            Op::Builtin(builtin) => self.builtin(builtin, &self.values(args, frame)?, span),
            _ => self.operator(&expr.op, self.values(args, frame)?, span),
        }
    }

    fn call(&self, function: FnId, call: &Expr, frame: Frame<'_>) -> Outcome<Value> {
        let function = &self.program.functions[function];
        let Some(body) = &function.body else {
            return Err(Error::new(Cause::Unsupported, call.span, format!("`{}` is extern", function.head.name)));
        };
        if frame.depth == MAX_CALL_DEPTH {
            return Err(Error::new(Cause::Limit, call.span, "these calls nest too deeply"));
        }
        let variables = self.arguments(&function.params, &call.args, frame)?;
        self.value_as(body, &function.result, Frame { depth: frame.depth + 1, ..Frame::outside(&variables) })
    }

    fn operator(&self, op: &Op, args: Vec<Value>, span: Span) -> Outcome<Value> {
        // Joining can double a value each time, so it costs what it copies.
        if *op == Op::Arith(Arith::Add) {
            self.spend(
                args.iter()
                    .filter(|arg| arg.rank().is_none())
                    .filter_map(|arg| any::len(arg, Site::NONE).ok())
                    .sum::<i64>()
                    .unsigned_abs(),
                span,
            )?;
        }
        let result = match (op, &args[..]) {
            (Op::Tuple, _) => Ok(Value::Tuple(args)),
            (Op::List, _) => Ok(Value::List(args)),
            (Op::Set, _) => Ok(Value::Set(args.into_iter().collect())),
            (Op::Map, _) => Ok(Value::Map(args.chunks(2).map(|entry| (entry[0].clone(), entry[1].clone())).collect())),
            (Op::Range, [low, high]) => {
                let (low, high) = (int(low, span)?, int(high, span)?);
                self.spend(ops::range_len(low..high), span)?;
                Ok(Value::List((low..high).map(Value::Int).collect()))
            }
            (Op::Neg, [operand]) => any::neg(operand, Site::NONE),
            (Op::Arith(operator), [left, right]) => match operator {
                Arith::Add => any::add(left.clone(), right, Site::NONE),
                Arith::Sub => any::sub(left.clone(), right, Site::NONE),
                Arith::Mul => any::mul(left.clone(), right, Site::NONE),
                Arith::Div => any::div(left.clone(), right, Site::NONE),
                Arith::Rem => any::rem(left.clone(), right, Site::NONE),
            },
            (Op::Compare(compare), [left, right]) => Ok(Value::Bool(match compare {
                Compare::Eq => left == right,
                Compare::Ne => left != right,
                Compare::Lt => any::compare(left, right).is_some_and(Ordering::is_lt),
                Compare::Le => any::compare(left, right).is_some_and(Ordering::is_le),
                Compare::Gt => any::compare(left, right).is_some_and(Ordering::is_gt),
                Compare::Ge => any::compare(left, right).is_some_and(Ordering::is_ge),
            })),
            (Op::In, [sought, all]) => any::contains(all, sought, Site::NONE).map(Value::Bool),
            (Op::Index, [all, key]) => any::index(all, key, Site::NONE).cloned(),
            (Op::Part(index), [tuple]) => any::part(tuple, *index, Site::NONE).cloned(),
            _ => return Err(Error::new(Cause::Unsupported, span, "this has a meaning only in a property")),
        };
        placed(result, span)
    }

    fn builtin(&self, builtin: Builtin, args: &[Value], span: Span) -> Outcome<Value> {
        placed(super::builtins::pure(builtin, args), span)?.map_or_else(|| self.drawn(builtin, args, span), Ok)
    }
}
