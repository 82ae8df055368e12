//! Plans the quantifiers that go through a kind, with the indexes that serve a predicate.

use super::goal::{Goal, Home};
use super::{HoleType, Plan, Query, Search};
use crate::ids::*;
use crate::infer::Typing;
use crate::ir::{Op, Program, Quantifier, Role, Typed};
use crate::types::Type;

pub fn plan(plan: &mut Plan, program: &Program, typing: &Typing) {
    let mut pending: Vec<(&Typed, bool)> = typing.properties.iter().map(|property| (property, false)).collect();
    while let Some((expr, is_repeated)) = pending.pop() {
        let is_quantifier = matches!(expr.op, Op::Quantify(..));
        pending.extend(expr.args.iter().enumerate().map(|(at, arg)| (arg, is_repeated || (is_quantifier && at == 1))));
        let (Op::Quantify(quantifier, variable), Some(kind)) = (&expr.op, population(expr)) else { continue };
        let body = &expr.args[1];
        if body.variables().iter().all(|read| read == variable) && !body.has(reads_system) {
            plan.queries.insert(*variable, Query::Tallied(plan.queries.len()));
        } else if is_repeated {
            let mut cutter = Cutter { variable: *variable, outer: expr.variables(), known: Vec::new() };
            let condition = cutter.cut(body);
            let holes: Vec<HoleType> = cutter.known.iter().map(|known| hole_type(program, known)).collect();
            let goal = Goal::new(program, &typing.functions, kind, Home::Kind).with_holes(&holes);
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

fn reads_system(op: &Op) -> bool {
    matches!(op, Op::Population(_) | Op::Labelled(..))
}

fn hole_type(program: &Program, known: &Typed) -> HoleType {
    // An attribute that a variable's component always has cannot be absent.
    let certain = known.substituted(&mut |part| match (&part.op, part.args.first()) {
        (&Op::Attribute(attribute), Some(owner @ Typed { op: Op::Var(_), ty: Type::Component(kind), .. })) => {
            (!program.kinds[*kind].is_optional(&Op::Own(attribute))).then(|| owner.clone())
        }
        _ => None,
    });
    HoleType { ty: known.ty.clone(), role: Role::Value, optional: certain.may_be_absent(&|_| true), range: None }
}

/// Turns a body into a predicate on the quantifier's component, with holes for what is known outside.
struct Cutter {
    variable: VarId,
    outer: Vec<VarId>,
    known: Vec<Typed>,
}

impl Cutter {
    fn cut(&mut self, body: &Typed) -> Typed {
        body.substituted(&mut |part| {
            let leaf = |op| Some(Typed::typed(op, Vec::new(), part.span, part.ty.clone()));
            match part.op {
                // A free variable is what no index is planned for.
                _ if population(part).is_some() => leaf(Op::Var(self.variable)),
                Op::Attribute(attribute) if part.args[0].op == Op::Var(self.variable) => leaf(Op::Own(attribute)),
                Op::And | Op::Or | Op::Not | Op::Test | Op::Range => None,
                _ if self.is_known(part) => {
                    let at = self.known.iter().position(|known| known == part).unwrap_or(self.known.len());
                    self.known.extend((at == self.known.len()).then(|| part.clone()));
                    leaf(Op::Hole(at))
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
