//! Plans the quantifiers that go through a kind, with the indexes that serve a predicate.

use super::goal::{Goal, Home};
use super::{Plan, Query, Search, SenderPartType};
use crate::ids::*;
use crate::infer::Typing;
use crate::ir::{Arith, Builtin, Literal, Op, Program, Quantifier, Role, Typed};
use crate::types::Type;

pub fn plan(plan: &mut Plan, program: &Program, typing: &Typing) {
    let partial = partial_functions(typing);
    let mut pending: Vec<(&Typed, bool)> = typing.properties.iter().map(|property| (property, false)).collect();
    while let Some((expr, is_repeated)) = pending.pop() {
        let is_quantifier = matches!(expr.op, Op::Quantify(..));
        pending.extend(expr.args.iter().enumerate().map(|(at, arg)| (arg, is_repeated || (is_quantifier && at == 1))));
        let (Op::Quantify(quantifier, variable), Some(kind)) = (&expr.op, population(expr)) else { continue };
        let body = &expr.args[1];
        if body.variables().iter().all(|read| read == variable) && !body.has(reads_system) {
            plan.queries.insert(*variable, Query::Tallied(plan.queries.len()));
        } else if is_repeated {
            let mut cutter = Cutter {
                variable: *variable,
                outer: expr.variables(),
                known: Vec::new(),
                partial: &partial,
                may_have_failed: false,
            };
            let condition = cutter.cut(body);
            let sender_parts: Vec<SenderPartType> =
                cutter.known.iter().map(|known| sender_part_type(program, known)).collect();
            let goal = Goal::new(program, &typing.functions, kind, Home::Kind).with_sender_parts(&sender_parts);
            // A `forall` is decided by the components for which its body fails.
            let condition = goal.normal(&condition, *quantifier != Quantifier::Forall);
            let indexes = &mut plan.kinds[kind].query_indexes;
            let search = Some(indexes.search(&goal, &[&condition])).filter(|search| !search.probes().is_empty());
            let search = search.unwrap_or_else(|| indexes.by_own_radius(&goal, &[&condition]));
            if search != Search::All {
                indexes.mark(&search);
                plan.queries.insert(*variable, Query::Searched { search, known: cutter.known });
            }
        }
    }
}

fn population(expr: &Typed) -> Option<KindId> {
    match (&expr.op, expr.args.first().map(|domain| &domain.op)) {
        (Op::Quantify(..), Some(&Op::Population(kind))) => Some(kind),
        _ => None,
    }
}

/// Whether the operation has no result for some ordinary operands. Overflow does not count.
fn is_partial(expr: &Typed, functions: &Table<FnId, bool>) -> bool {
    match expr.op {
        Op::Arith(Arith::Div | Arith::Rem) => !matches!(expr.args[1].op, Op::Literal(Literal::Int(1..))),
        Op::Index | Op::Builtin(Builtin::Head | Builtin::Tail) => true,
        Op::Builtin(Builtin::Min | Builtin::Max) if expr.args.len() == 1 => true,
        Op::Arith(_) | Op::Neg | Op::Builtin(_) | Op::Part(_) | Op::Quantify(..) | Op::Coerce => {
            expr.args.iter().any(|arg| arg.ty == Type::Any)
        }
        Op::Call(function) => functions[function],
        _ => false,
    }
}

fn partial_functions(typing: &Typing) -> Table<FnId, bool> {
    let mut partial = typing.functions.map(Option::is_none);
    let mut callers = typing.functions.map(|_| Vec::new());
    let mut pending = Vec::new();
    for (id, body) in typing.functions.iter() {
        for part in body.iter().flat_map(|body| body.walk()) {
            if let Op::Call(callee) = part.op {
                callers[callee].push(id);
            }
            pending.extend(is_partial(part, &partial).then_some(id));
        }
    }
    while let Some(function) = pending.pop() {
        if !std::mem::replace(&mut partial[function], true) {
            pending.append(&mut callers[function]);
        }
    }
    partial
}

fn reads_system(op: &Op) -> bool {
    matches!(op, Op::Population(_) | Op::Labelled(..))
}

fn sender_part_type(program: &Program, known: &Typed) -> SenderPartType {
    // An attribute that a variable's component always has cannot be absent.
    let without_sure_reads = known.substituted(&mut |part| match (&part.op, part.args.first()) {
        (&Op::Attribute(attribute), Some(owner @ Typed { op: Op::Var(_), ty: Type::Component(kind), .. })) => {
            (!program.kinds[*kind].is_optional(&Op::Own(attribute))).then(|| owner.clone())
        }
        _ => None,
    });
    SenderPartType {
        ty: known.ty.clone(),
        role: Role::Value,
        optional: without_sure_reads.may_be_absent(&|_| true),
        range: None,
    }
}

/// Turns a body into a predicate on the quantifier's component, with sender's parts for what is known outside.
struct Cutter<'a> {
    variable: VarId,
    outer: Vec<VarId>,
    known: Vec<Typed>,
    partial: &'a Table<FnId, bool>,
    /// From such a test on, nothing may rule a component out, or its error would go unseen.
    may_have_failed: bool,
}

impl Cutter<'_> {
    fn cut(&mut self, body: &Typed) -> Typed {
        body.substituted(&mut |part| {
            let leaf = |op| Some(Typed::typed(op, Vec::new(), part.span, part.ty.clone()));
            let is_logic = matches!(part.op, Op::And | Op::Or | Op::Not);
            self.may_have_failed |= !is_logic
                && part
                    .walk()
                    .any(|inner| is_partial(inner, self.partial) && inner.variables().contains(&self.variable));
            match part.op {
                // A free variable is what no index is planned for.
                _ if population(part).is_some() || (self.may_have_failed && !is_logic) => leaf(Op::Var(self.variable)),
                Op::Attribute(attribute) if part.args[0].op == Op::Var(self.variable) => leaf(Op::Own(attribute)),
                Op::And | Op::Or | Op::Not | Op::Test | Op::Range => None,
                _ if self.is_known(part) => {
                    let at = self.known.iter().position(|known| known == part).unwrap_or(self.known.len());
                    self.known.extend((at == self.known.len()).then(|| part.clone()));
                    leaf(Op::SenderPart(at))
                }
                _ => None,
            }
        })
    }

    fn is_known(&self, part: &Typed) -> bool {
        let variables = part.variables();
        let varies = !variables.is_empty() || part.has(reads_system);
        varies
            && variables.iter().all(|read| self.outer.contains(read))
            && !part.has(|op| matches!(op, Op::Population(_)))
    }
}
