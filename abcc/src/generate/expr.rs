//! Expressions. Each gives a place or a value; [`Scope::owned`] copies or moves where it must.

use super::context::{count, text};
use super::names::public_ident;
use super::scope::{Scope, Variable};
use super::types::{Fit, own};
use crate::ids::VarId;
use crate::ir::{Literal, Op, Program, Typed};
use crate::lower::moves::{root, unconverted};
use crate::rust::*;
use crate::types::Type;
use proc_macro2::Literal as Token;
use quote::quote;

pub fn literal(literal: &Literal, program: &Program) -> Code {
    let signed = |code: Code, is_negative| if is_negative { code.prefix("-") } else { code };
    match *literal {
        Literal::Int(i64::MIN) => atom(quote!(i64::MIN)),
        Literal::Int(int) => {
            signed(inferable(Token::i64_suffixed(int.abs()), Token::i64_unsuffixed(int.abs())), int < 0)
        }
        Literal::Float(bits) => {
            let float = f64::from_bits(bits);
            signed(
                inferable(Token::f64_suffixed(float.abs()), Token::f64_unsuffixed(float.abs())),
                float.is_sign_negative(),
            )
        }
        Literal::Bool(flag) => boolean(flag),
        Literal::Str(ref string) => call("String::from", [text(string)]),
        Literal::Name(name) => {
            let name = public_ident(&program.names[name].name);
            atom(quote!(names::#name))
        }
    }
}

/// An operator on two values of one type, of which one is enough to tell that type.
pub fn between(left: Code, operator: &'static str, right: Code) -> Code {
    let is_number =
        |form: &Form| matches!(form, Form::Inferable { short, .. } if short.clone().into_iter().count() == 1);
    let is_literal =
        |code: &Code| code.walk(true).all(|part| is_number(&part.form) || matches!(part.form, Form::Prefix("-")));
    match (is_literal(&left), is_literal(&right)) {
        (_, true) => left.infix(operator, right.known()),
        (true, false) => left.known().infix(operator, right),
        (false, false) => left.infix(operator, right),
    }
}

/// What `value` is stored in, if reading it makes no copy.
fn holder(value: &Typed) -> Option<&Typed> {
    match value.op {
        Op::Var(_) | Op::Own(_) | Op::Global(_) => Some(value),
        Op::Attribute(_) if matches!(value.args[0].op, Op::Var(_)) => Some(value),
        Op::Part(_) | Op::Unpack(_) => holder(&value.args[0]),
        Op::Index if matches!(value.args[0].ty, Type::List(_)) || root(value).is_some() => holder(&value.args[0]),
        _ => None,
    }
}

fn only_become_floats(from: &[Type], to: &[Type]) -> bool {
    from.len() == to.len()
        && from.iter().zip(to).all(|(from, to)| from.is_number() && (from == to || *to == Type::Float))
}

/// A vector, with floats in place of some of its ints.
fn with_floats(vector: Code, from: &[Type], to: &[Type]) -> Code {
    if !to.contains(&Type::Int) {
        return word("vector::floats").apply([vector]);
    }
    let parts: Vec<Local> = from.iter().map(|_| Local::new("part")).collect();
    let converted =
        |(at, part): (usize, &Local)| if from[at] == to[at] { part.get() } else { part.get().cast(quote!(f64)) };
    let pattern = Pattern::Tuple(Default::default(), parts.iter().map(Local::pattern).collect());
    matching(vector, [arm(pattern, tuple(parts.iter().enumerate().map(converted)))])
}

impl Scope<'_> {
    pub fn owned(&mut self, expr: &Typed) -> Code {
        let expr = unconverted(expr);
        self.if_moved(expr).unwrap_or_else(|| own(self.expr(expr), &expr.ty))
    }

    fn if_moved(&mut self, expr: &Typed) -> Option<Code> {
        if self.moves.contains(&std::ptr::from_ref(expr)) { self.moved(expr) } else { None }
    }

    pub fn borrowed(&mut self, expr: &Typed) -> Code {
        self.expr(expr).borrow()
    }

    pub fn all_owned(&mut self, exprs: &[Typed]) -> Vec<Code> {
        exprs.iter().map(|expr| self.owned(expr)).collect()
    }

    pub fn expr(&mut self, expr: &Typed) -> Code {
        let args = &expr.args[..];
        match expr.op {
            _ if self.generator.skeleton => self.strictly(|scope| scope.absent(&expr.ty)),
            _ if self.streamed.contains_key(&std::ptr::from_ref(expr)) => self.end_stream(expr),
            Op::Error | Op::Population(_) | Op::Absent => self.absent(&expr.ty),
            Op::Literal(ref value) => literal(value, self.generator.program),
            Op::Var(variable) => self.variable(variable),
            Op::Global(_) | Op::Own(_) if self.can_hold(expr) => self.hold(expr),
            Op::Global(global) => self.global(global),
            Op::Own(attribute) => self.own(attribute, expr),
            Op::Other(attribute) => self.by_name(attribute),
            Op::Attribute(attribute) => self.attribute_of(attribute, expr),
            Op::Labelled(label, kind) => self.labelled(label, kind),
            Op::Sender(attribute) => self.sender(attribute, &expr.ty),
            Op::SenderPart(at) => self.sender_part(at),
            Op::Received(position) => self.received("value", position, &expr.ty),
            Op::Now => self.now(),
            Op::Heard => self.heard.clone(),
            Op::Tuple => tuple(self.all_owned(args)),
            Op::List | Op::Set | Op::Map | Op::Range => self.collection(expr),
            Op::Test => self.unless_absent(boolean(false), |scope| scope.expr(&args[0])),
            Op::Not => self.expr(&args[0]).negated(),
            Op::And | Op::Or => self.connective(expr),
            Op::If => self.conditional(args, &mut Self::owned),
            Op::Quantify(quantifier, variable) => {
                self.folded(expr).unwrap_or_else(|| self.quantified(quantifier, variable, expr))
            }
            Op::Call(function) => self.call(function, expr),
            Op::Builtin(builtin) => self.builtin(builtin, expr),
            Op::Coerce => self.coerce(&args[0], &expr.ty),
            Op::Neg => self.negation(expr),
            Op::Arith(_) => self.arithmetic(expr),
            Op::Compare(compare) => self.comparison(compare, &args[0], &args[1]),
            Op::In => self.membership(&args[0], &args[1]),
            Op::Index => self.index(expr),
            Op::Part(index) => self.part(index, expr),
            Op::Let(variable) => {
                let named = self.name(variable, &args[0], &args[1]);
                block([named], self.conditionally(|scope| scope.owned(&args[1])))
            }
            Op::Unpack(_) if args[0].ty.settled() != Type::Any => self.expr(&args[0]),
            Op::Unpack(len) => {
                let value = self.borrowed(&args[0]);
                self.failing("any::unpack", vec![value, count(len)], expr).pointee()
            }
            Op::Collect(collection) => self.comprehension(collection, expr),
            Op::For(_) | Op::Where | Op::Yield => unreachable!("a clause stands only in a comprehension"),
            Op::This => self.this_member(),
        }
    }

    /// The statement that gives `variable` its value in `rest`. What is stored is borrowed, if it stays there meanwhile.
    pub fn name(&mut self, variable: VarId, value: &Typed, rest: &Typed) -> Code {
        let value = unconverted(value);
        if let Some(streamed) = self.stream_into(variable, value, rest) {
            return streamed;
        } else if let Some(moved) = self.if_moved(value) {
            return self.declare(variable).be(moved);
        }
        let is_taken = |stored: &Typed| {
            rest.walk().any(|part| self.moves.contains(&std::ptr::from_ref(part)) && root(part) == Some(stored))
        };
        let stays = !value.ty.is_copy() && holder(value).is_some_and(|stored| !is_taken(stored));
        match self.expr(value) {
            // So a pattern reads the parts of what it is matched with.
            place if matches!(value.op, Op::Var(_)) && (stays || value.ty.is_copy()) => {
                self.variables.insert(variable, Variable::Place(place));
                unit()
            }
            place if stays && place.is_place() => self.declare_reference(variable).be(place.borrow()),
            code => self.declare(variable).be(own(code, &value.ty)),
        }
    }

    fn coerce(&mut self, value: &Typed, to: &Type) -> Code {
        let (code, generator) = (self.expr(value), self.generator);
        match (value.ty.settled(), to.settled()) {
            (from, to) if from == to => code,
            (Type::Int, Type::Float) => code.cast(quote!(f64)),
            (Type::Tuple(from), Type::Tuple(to)) if only_become_floats(&from, &to) => with_floats(code, &from, &to),
            (from, Type::Any) => generator.boxed(code, &from),
            (from, _) => {
                let convert = lambda("value", |value| generator.unboxed(value.pointee(), to, Fit::Convert));
                let (value, at) = (self.as_any(code, &from).borrow(), generator.at(value.span));
                self.checked(call("narrow", [value, convert, text(&format!("`{to}`")), at]))
            }
        }
    }

    fn connective(&mut self, expr: &Typed) -> Code {
        let first = self.expr(&expr.args[0]);
        let rest: Vec<Code> = self.conditionally(|scope| expr.args[1..].iter().map(|part| scope.expr(part)).collect());
        let parts = [first].into_iter().chain(rest);
        if expr.op == Op::And { all(parts) } else { any(parts) }
    }

    /// `if`, with `branch` giving the body of each block.
    pub fn conditional(&mut self, args: &[Typed], branch: &mut dyn FnMut(&mut Self, &Typed) -> Code) -> Code {
        let mut parts = vec![self.expr(&args[0])];
        self.conditionally(|scope| {
            for (at, arg) in args.iter().enumerate().skip(1) {
                parts.push(if at % 2 == 1 || at + 1 == args.len() { branch(scope, arg) } else { scope.expr(arg) });
            }
        });
        Code::new(Form::If, parts)
    }
}
