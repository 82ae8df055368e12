//! One search to plan, and what the parts of its predicate depend on.

use crate::ids::*;
use crate::ir::{Compare, Kind, Op, Program, Role, Typed};
use crate::lower::State;
use crate::types::Type;
use std::collections::BTreeSet;

/// What an index finds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Home {
    /// Components of the kind.
    Kind,
    /// The threads in one component's pool that wait for a message.
    Inputs,
    /// The threads in one component's pool that wait for a guard.
    Guards,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct SenderPartType {
    pub ty: Type,
    pub role: Role,
    /// It can be absent, or skipped.
    pub optional: bool,
    /// It is this named range, which is read where it is and not passed.
    pub range: Option<GlobalId>,
}

/// What an expression's value depends on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Constant,
    Known,
    /// The candidate's attributes.
    Attributes,
    /// The variables of the candidate's waiting thread.
    Variables,
    Mixed,
}

/// The search to plan.
pub struct Goal<'a> {
    pub program: &'a Program,
    pub functions: &'a Table<FnId, Option<Typed>>,
    pub kind: &'a Kind,
    pub home: Home,
    /// Where the candidates wait, if the predicate is theirs and not a sender's.
    pub state: Option<(StateId, &'a State)>,
    /// Attributes that no index may go by, as they can differ from what was filed.
    pub pending: BTreeSet<AttrId>,
    pub sender_parts: &'a [SenderPartType],
    /// Threads in different groups are never looked for together.
    pub group: u64,
    /// No run depends on the order in which a query finds its components.
    pub is_query: bool,
}

impl<'a> Goal<'a> {
    pub fn new(program: &'a Program, functions: &'a Table<FnId, Option<Typed>>, kind: KindId, home: Home) -> Self {
        let (kind, pending) = (&program.kinds[kind], BTreeSet::new());
        Self { program, functions, kind, home, state: None, pending, sender_parts: &[], group: 0, is_query: false }
    }

    pub fn with_sender_parts(self, sender_parts: &'a [SenderPartType]) -> Self {
        Self { sender_parts, ..self }
    }

    pub fn side(&self, expr: &Typed) -> Side {
        let free = expr.variables();
        let in_state =
            |variable| self.state.is_some_and(|(_, state)| state.variables.iter().any(|(held, _)| *held == variable));
        let of_part = |part: &Typed| match part.op {
            Op::Own(attribute) if self.pending.contains(&attribute) => Side::Mixed,
            Op::Own(_) if self.home == Home::Kind => Side::Attributes,
            Op::SenderPart(sender_part) if self.sender_parts[sender_part].role == Role::NameTest => Side::Mixed,
            Op::Own(_) | Op::SenderPart(_) | Op::Received(_) | Op::Sender(_) => Side::Known,
            ref op if op.is_draw() => Side::Mixed,
            Op::Now | Op::Heard | Op::This | Op::Population(_) => Side::Mixed,
            Op::Call(function) if self.program.functions[function].effects.any() => Side::Mixed,
            Op::Var(variable) if in_state(variable) => Side::Variables,
            Op::Var(variable) if free.contains(&variable) => Side::Mixed,
            _ => Side::Constant,
        };
        let mut sides = expr.walk().map(of_part).filter(|&side| side != Side::Constant);
        sides.next().map_or(Side::Constant, |first| if sides.all(|side| side == first) { first } else { Side::Mixed })
    }

    /// Pushes negation inward, as far as no absent value can tell the difference.
    pub fn normal(&self, test: &Typed, positive: bool) -> Typed {
        let with = |op, args| Typed::typed(op, args, test.span, Type::Bool);
        let unset = |op: &Op| {
            if let Op::SenderPart(sender_part) = *op {
                self.sender_parts[sender_part].optional
            } else {
                self.kind.is_optional(op)
            }
        };
        match (&test.op, test.args.first()) {
            (Op::Not, Some(inner)) => self.normal(inner, !positive),
            (Op::And | Op::Or, _) => with(
                if (test.op == Op::And) == positive { Op::And } else { Op::Or },
                test.args.iter().map(|part| self.normal(part, positive)).collect(),
            ),
            _ if positive => test.clone(),
            (&Op::TRUE | &Op::FALSE, _) => Typed::boolean(test.op == Op::FALSE, test.span),
            (Op::Test, Some(atom)) if !atom.may_be_absent(&unset) => match atom.op {
                Op::Compare(compare) if compare.is_equality() || atom.args[0].ty.is_number() => {
                    with(Op::Test, vec![with(Op::Compare(compare.negated()), atom.args.clone())])
                }
                Op::Own(_) => with(
                    Op::Test,
                    vec![with(Op::Compare(Compare::Eq), vec![atom.clone(), Typed::boolean(false, test.span)])],
                ),
                _ => with(Op::Not, vec![test.clone()]),
            },
            _ => with(Op::Not, vec![test.clone()]),
        }
    }
}
