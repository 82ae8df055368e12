//! Cuts the sender's own parts out of an output predicate (Brd), so that they are evaluated once
//! and not for each receiver.

use super::expr::{Receiver, Typer};
use crate::ids::VarId;
use crate::ir::{Address, Compare, Expr, Literal, Op, Role, SenderPart, Typed};
use crate::types::Type;

/// `a in {x, y}` keeps its form up to this many elements, so that no set is built to send it.
const MAX_SPELT_OUT: usize = 8;

struct Cutter<'t, 'a> {
    typer: &'t mut Typer<'a>,
    sender_parts: Vec<SenderPart<Type>>,
    needs: Vec<(usize, bool)>,
    /// The variables bound around the current part.
    bound: Vec<VarId>,
}

/// Where a part stands in a comparison.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    Operand,
    Inside,
    /// It is evaluated only for some receivers, so it must not fail for all.
    Conditional,
}

impl Typer<'_> {
    pub fn address(&mut self, written: &Address) -> Address<Type> {
        self.in_predicate = true;
        let mut cutter = Cutter { typer: self, sender_parts: Vec::new(), needs: Vec::new(), bound: Vec::new() };
        let template = cutter.test(&written.template);
        let sender_parts = cutter.sender_parts;
        self.in_predicate = false;
        if self.effects.is_none() {
            self.template =
                Some((sender_parts.iter().map(|sender_part| sender_part.expr.ty.clone()).collect(), Receiver::Common));
            self.predicate(&template);
            self.template = None;
        }
        Address { one: written.one, template, sender_parts }
    }
}

impl Cutter<'_, '_> {
    fn is_senders(&self, expr: &Expr) -> bool {
        !expr.has(|op| matches!(op, Op::Other(_)) || matches!(op, Op::Var(variable) if self.bound.contains(variable)))
    }

    fn sender_part(&mut self, expr: Typed, role: Role) -> Expr {
        /// How far back to look for the same number, so that the planner can recognise a square.
        const RECENT: usize = 4;
        let (span, cannot_fail) = (expr.span, expr.args.is_empty());
        let needs = if cannot_fail { Vec::new() } else { self.needs.clone() };
        let is_same = |sender_part: &SenderPart<Type>| {
            expr.ty.is_number() && (&sender_part.expr, sender_part.role, &sender_part.needs) == (&expr, role, &needs)
        };
        let known = (0..self.sender_parts.len()).rev().take(RECENT).find(|&at| is_same(&self.sender_parts[at]));
        let at = known.unwrap_or_else(|| {
            self.sender_parts.push(SenderPart { expr, role, needs });
            self.sender_parts.len() - 1
        });
        Expr::new(Op::SenderPart(at), Vec::new(), span)
    }

    fn test(&mut self, expr: &Expr) -> Expr {
        match expr.op {
            Op::Literal(Literal::Bool(_)) => expr.clone(),
            _ if self.is_senders(expr) => {
                let typed = self.typer.predicate(expr);
                self.senders_test(typed)
            }
            Op::And | Op::Or | Op::Not => {
                let parts = if expr.op == Op::Not { vec![&expr.args[0]] } else { expr.operands(&expr.op) };
                self.connective(&expr.op, expr.span, parts, Self::test)
            }
            Op::Compare(_) | Op::In => {
                let atom = self.parts(expr, Position::Operand);
                self.restricted(atom)
            }
            _ => self.parts(expr, Position::Inside),
        }
    }

    /// No attribute outside a scope holds its name, so most comparisons with it need no restricting.
    /// But in `k in ns + {k}` the sender supplies it twice, and the test must be told where it is.
    fn restricted(&mut self, atom: Expr) -> Expr {
        let value =
            |part: &Expr| if let Op::SenderPart(at) = part.op { Some(&self.sender_parts[at].expr) } else { None };
        let name_beside = |name: &Expr, other: &Expr| {
            let supplied = other.walk().filter_map(value).any(|part| part.ty.may_hold_name());
            value(name).filter(|name| supplied && matches!(name.ty, Type::Name | Type::Any)).cloned()
        };
        let name = match (&atom.op, &atom.args[..]) {
            _ if !self.typer.program.scoped => None,
            (Op::In, [name, all]) => name_beside(name, all),
            (Op::Compare(compare), [a, b]) if compare.is_equality() => name_beside(a, b).or_else(|| name_beside(b, a)),
            _ => None,
        };
        let Some(name) = name else { return atom };
        let (span, unequal) = (atom.span, atom.op == Op::Compare(Compare::Ne));
        let compare = Op::Compare(if unequal { Compare::Ne } else { Compare::Eq });
        let itself =
            self.sender_part(Typed::typed(compare, vec![name.clone(), name], span, Type::Bool), Role::NameTest);
        if !unequal {
            return Expr::new(Op::And, vec![itself, atom], span);
        }
        let hidden_but_equal =
            Expr::new(Op::And, vec![itself, Expr { op: Op::Compare(Compare::Eq), ..atom.clone() }], span);
        Expr::new(Op::Or, vec![atom, hidden_but_equal], span)
    }

    fn connective<T>(
        &mut self,
        op: &Op,
        span: crate::source::Span,
        parts: Vec<T>,
        cut: fn(&mut Self, T) -> Expr,
    ) -> Expr {
        /// Each later part repeats the list, so it must stay short.
        const MAX_NEEDS: usize = 16;
        let (outer, mut args) = (self.needs.len(), Vec::new());
        for part in parts {
            let part = cut(self, part);
            if let Op::SenderPart(sender_part) = part.op
                && self.sender_parts[sender_part].role == Role::Test
                && self.needs.len() < MAX_NEEDS
            {
                self.needs.push((sender_part, *op == Op::And));
            }
            args.push(part);
        }
        self.needs.truncate(outer);
        Expr::new(op.clone(), args, span)
    }

    fn senders_test(&mut self, mut test: Typed) -> Expr {
        if !self.typer.program.scoped || !is_restrictable(&test) {
            return self.sender_part(test, Role::Test);
        }
        match test.op {
            Op::Test => self.sender_part(test.args.remove(0), Role::NameTest),
            _ => self.connective(&test.op, test.span, test.args, Self::senders_test),
        }
    }

    fn parts(&mut self, expr: &Expr, position: Position) -> Expr {
        let mut args = Vec::new();
        for (at, arg) in expr.args.iter().enumerate() {
            let lazy =
                at > 0 && matches!(expr.op, Op::If | Op::And | Op::Or | Op::Quantify(..) | Op::For(_) | Op::Where);
            self.bound.extend(expr.op.bound().filter(|_| at == 1));
            let spelt_out =
                arg.op == Op::Range || (matches!(arg.op, Op::Set | Op::List) && arg.args.len() <= MAX_SPELT_OUT);
            args.push(match (&expr.op, at) {
                (Op::In, 1) if spelt_out => self.parts(arg, position),
                _ => self.value(arg, if lazy { Position::Conditional } else { position }),
            });
        }
        if expr.op.bound().is_some() {
            self.bound.pop();
        }
        Expr::new(expr.op.clone(), args, expr.span)
    }

    fn value(&mut self, expr: &Expr, position: Position) -> Expr {
        // A constant deeper inside stays, so that `id % n` is the receiver's alone and can be indexed.
        let cut = match position {
            _ if !self.is_senders(expr) || matches!(expr.op, Op::Literal(Literal::Str(_))) => false,
            Position::Operand => true,
            Position::Inside => {
                !expr.variables().is_empty()
                    || expr.own_attributes().next().is_some()
                    || self.typer.program.effects(expr).reads_now
            }
            Position::Conditional => matches!(expr.op, Op::Var(_) | Op::Own(_) | Op::Now),
        };
        if cut {
            let typed = self.typer.expr(expr);
            return self.sender_part(typed, Role::Value);
        }
        self.parts(expr, if position == Position::Operand { Position::Inside } else { position })
    }
}

/// Whether hiding a private name can change the sender's `test` (Table 6).
fn is_restrictable(test: &Typed) -> bool {
    let may_be_name = |operand: &Typed| {
        matches!(operand.ty, Type::Name | Type::Any) && !matches!(operand.unboxed().op, Op::Literal(_))
    };
    match (&test.op, test.args.first()) {
        (Op::And | Op::Or | Op::Not, _) => test.args.iter().any(is_restrictable),
        (Op::Test, Some(atom)) => match atom.op {
            Op::Compare(compare) => compare.is_equality() && atom.args.iter().all(may_be_name),
            Op::In => may_be_name(&atom.args[0]),
            _ => false,
        },
        _ => false,
    }
}
