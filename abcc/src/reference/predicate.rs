//! Messages, the predicates that they carry, and their restriction (Table 6).

use super::evaluate::Frame;
use super::terms::NO_VARIABLES;
use super::{Attributes, Cause, Interpreter, is_made, renamed};
use crate::ids::VarId;
use crate::ir::{Compare, Expr, Op};
use abc_rt::{Name, Value};
use std::rc::Rc;

#[derive(Clone)]
pub struct Message {
    pub predicate: Predicate,
    pub values: Vec<Value>,
    /// What `sender.a` reads.
    pub sender: Attributes,
    /// It is for one receiver.
    pub one: bool,
}

/// An output predicate with the sender's values filled in. It speaks of the receiver alone.
#[derive(Clone)]
pub enum Predicate {
    Constant(bool),
    Atom(Rc<Atom>),
    Not(Rc<Predicate>),
    And(Vec<Predicate>),
    Or(Vec<Predicate>),
    /// One from the environment, known only by its meaning.
    Given(Rc<dyn Fn(&Attributes) -> bool>),
}

/// A comparison, or any other test that is not a connective.
#[derive(Clone)]
pub struct Atom {
    pub test: Expr,
    /// The values of the test's `Op::SenderPart`s.
    pub sender_parts: Vec<Option<Value>>,
    /// Its truth, if that is the same for every receiver, as in `k = k`.
    pub known: Option<bool>,
}

impl Atom {
    /// Whether the operand is one of the sender's values, and `test` holds of it.
    fn is(&self, operand: &Expr, test: impl Fn(Option<&Value>) -> bool) -> bool {
        matches!(operand.op, Op::SenderPart(sender_part) if test(self.sender_parts[sender_part].as_ref()))
    }
}

impl Predicate {
    /// Its truth, if the connectives settle that without a receiver. This is our reading of `Π ≃ ff`.
    pub fn folded(&self) -> Option<bool> {
        match self {
            Self::Constant(truth) => Some(*truth),
            Self::Atom(atom) => atom.known,
            Self::Given(_) => None,
            Self::Not(inner) => inner.folded().map(|truth| !truth),
            Self::And(parts) | Self::Or(parts) => {
                let (decisive, parts) = (matches!(self, Self::Or(_)), parts.iter().map(Self::folded));
                if parts.clone().any(|part| part == Some(decisive)) {
                    return Some(decisive);
                }
                parts.into_iter().all(|part| part.is_some()).then_some(!decisive)
            }
        }
    }

    pub fn is_false(&self) -> bool {
        self.folded() == Some(false)
    }

    /// Π▶name (Table 6).
    pub fn restricted(&self, name: Name) -> Self {
        self.with_atoms(&mut |atom| {
            let is_name = |operand: &Expr| atom.is(operand, |value| value == Some(&Value::Name(name)));
            match (&atom.test.op, &atom.test.args[..]) {
                (Op::Compare(Compare::Eq) | Op::In, [a, b]) if is_name(a) || is_name(b) => Self::Constant(false),
                (Op::Compare(Compare::Ne), [a, b]) if is_name(a) || is_name(b) => {
                    // `x != k` is `!(x = k)` where `x` has a value, and `x = x` says that it has one.
                    let other = if is_name(a) { b } else { a };
                    let test = Expr::new(Op::Compare(Compare::Eq), vec![other.clone(); 2], atom.test.span);
                    match other.op {
                        Op::SenderPart(_) => Self::Constant(true),
                        _ => Self::Atom(Atom { test, sender_parts: atom.sender_parts.clone(), known: None }.into()),
                    }
                }
                _ => Self::Atom(atom.clone()),
            }
        })
    }

    pub fn atoms(&self) -> Vec<Rc<Atom>> {
        let mut atoms = Vec::new();
        self.with_atoms(&mut |atom| {
            atoms.push(atom.clone());
            Self::Constant(true)
        });
        atoms
    }

    pub fn renamed(&self, rename: &mut impl FnMut(Name) -> Name) -> Self {
        self.with_atoms(&mut |atom| {
            let sender_parts = atom
                .sender_parts
                .iter()
                .map(|sender_part| sender_part.as_ref().map(|value| renamed(value, rename)))
                .collect();
            Self::Atom(Atom { sender_parts, ..Atom::clone(atom) }.into())
        })
    }

    fn with_atoms(&self, replace: &mut impl FnMut(&Rc<Atom>) -> Self) -> Self {
        match self {
            Self::Constant(_) | Self::Given(_) => self.clone(),
            Self::Atom(atom) => replace(atom),
            Self::Not(inner) => Self::Not(inner.with_atoms(replace).into()),
            Self::And(parts) => Self::And(parts.iter().map(|part| part.with_atoms(replace)).collect()),
            Self::Or(parts) => Self::Or(parts.iter().map(|part| part.with_atoms(replace)).collect()),
        }
    }
}

impl Interpreter<'_> {
    /// Γ ⊨ Π (Table 2).
    pub fn satisfies(&self, receiver: &Attributes, predicate: &Predicate) -> bool {
        match predicate {
            Predicate::Constant(truth) => *truth,
            Predicate::Atom(atom) => atom.known.unwrap_or_else(|| {
                self.holds(&atom.test, Frame::outside(&NO_VARIABLES).facing(receiver, &atom.sender_parts))
            }),
            Predicate::Given(holds) => holds(receiver),
            Predicate::Not(inner) => !self.satisfies(receiver, inner),
            Predicate::And(parts) => parts.iter().all(|part| self.satisfies(receiver, part)),
            Predicate::Or(parts) => parts.iter().any(|part| self.satisfies(receiver, part)),
        }
    }

    /// ⟦Π⟧Γ in Brd: fills in all that the sender knows.
    pub(super) fn closed(&self, test: &Expr, sender: Frame<'_>) -> Predicate {
        match test.op {
            Op::Not => Predicate::Not(self.closed(&test.args[0], sender).into()),
            Op::And | Op::Or => {
                let (decisive, mut parts) = (test.op == Op::Or, Vec::new());
                for arg in &test.args {
                    match self.closed(arg, sender) {
                        Predicate::Constant(truth) if truth == decisive => return Predicate::Constant(truth),
                        Predicate::Constant(_) => {}
                        part => parts.push(part),
                    }
                }
                match parts.len() {
                    0 => Predicate::Constant(!decisive),
                    _ if decisive => Predicate::Or(parts),
                    _ => Predicate::And(parts),
                }
            }
            _ => self.atom(test, sender.testing()),
        }
    }

    fn atom(&self, written: &Expr, sender: Frame<'_>) -> Predicate {
        let mut filler = Filler { interpreter: self, sender, sender_parts: Vec::new(), bound: Vec::new() };
        let test = filler.operands(written, false);
        let mut atom = Atom { test, sender_parts: filler.sender_parts, known: None };
        let compares = matches!(written.op, Op::Compare(_) | Op::In);
        let has_operand =
            |test: fn(Option<&Value>) -> bool| compares && atom.test.args.iter().any(|operand| atom.is(operand, test));
        if has_operand(|value| value.is_none()) {
            return Predicate::Constant(false);
        }
        if !written.has(|op| matches!(op, Op::Other(_))) {
            let truth = self.holds(written, sender);
            if !has_operand(|value| matches!(value, Some(&Value::Name(name)) if is_made(name))) {
                return Predicate::Constant(truth);
            }
            atom.known = Some(truth);
        }
        Predicate::Atom(atom.into())
    }
}

/// Replaces the sender's parts of a test by their values.
struct Filler<'i, 'f> {
    interpreter: &'i Interpreter<'i>,
    sender: Frame<'f>,
    sender_parts: Vec<Option<Value>>,
    /// By the test's own quantifiers, comprehensions and `let`s.
    bound: Vec<VarId>,
}

impl Filler<'_, '_> {
    /// What is `lazy` is evaluated only for some receivers, so only its leaves are filled in.
    fn part(&mut self, expr: &Expr, lazy: bool) -> Expr {
        let receivers = |op: &Op| matches!(op, Op::Other(_)) || matches!(op, Op::Var(var) if self.bound.contains(var));
        if expr.has(receivers) || expr.op == Op::Range || (lazy && !expr.args.is_empty()) {
            return self.operands(expr, lazy);
        }
        self.interpreter.refuel();
        self.sender_parts.push(match self.interpreter.value(expr, self.sender) {
            Err(error) if error.cause == Cause::Absent => None,
            other => self.interpreter.unless_doubted(other),
        });
        Expr::new(Op::SenderPart(self.sender_parts.len() - 1), Vec::new(), expr.span)
    }

    fn operands(&mut self, expr: &Expr, lazy: bool) -> Expr {
        self.bound.extend(expr.op.bound());
        let branches = matches!(expr.op, Op::If | Op::And | Op::Or | Op::Quantify(..) | Op::For(_));
        let args = expr.args.iter().enumerate().map(|(at, arg)| self.part(arg, lazy || (branches && at > 0)));
        Expr::new(expr.op.clone(), args.collect(), expr.span)
    }
}
