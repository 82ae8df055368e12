//! Plans the quantifiers that go through a kind, with the indexes that serve a predicate.

use super::goal::{Goal, Home};
use super::{Indexes, Plan, Query, Search, SenderPartType};
use crate::ids::*;
use crate::infer::Typing;
use crate::ir::{Arith, Builtin, Literal, Mode, Op, Program, Property, Quantifier, Role, Typed};
use crate::lower::Machines;
use crate::types::Type;
use std::collections::BTreeSet;

pub fn plan(plan: &mut Plan, program: &Program, typing: &Typing, machines: &Machines) {
    let mut planner = Planner { plan, program, typing, machines, partial: partial_functions(typing) };
    for (property, Property { mode, .. }) in typing.properties.iter().zip(&program.properties) {
        planner.plan_within(
            property,
            Context { is_repeated: false, is_watched: *mode == Mode::Always, is_tallied: false },
        );
    }
}

struct Planner<'a> {
    plan: &'a mut Plan,
    program: &'a Program,
    typing: &'a Typing,
    machines: &'a Machines,
    partial: Table<FnId, bool>,
}

#[derive(Clone, Copy)]
struct Context {
    /// The property is tested after every step.
    is_watched: bool,
    /// Within the body of a quantifier.
    is_repeated: bool,
    is_tallied: bool,
}

impl Planner<'_> {
    fn plan_within(&mut self, whole: &Typed, context: Context) {
        let mut pending = vec![(whole, context)];
        while let Some((expr, context)) = pending.pop() {
            let is_tallied = self.plan_quantifier(expr, context) || context.is_tallied;
            let body = Context { is_repeated: true, is_tallied, ..context };
            let is_body = |at| at == 1 && matches!(expr.op, Op::Quantify(..));
            pending
                .extend(expr.args.iter().enumerate().map(|(at, arg)| (arg, if is_body(at) { body } else { context })));
        }
    }

    /// Tells whether `expr` is a tallied quantifier.
    fn plan_quantifier(&mut self, expr: &Typed, context: Context) -> bool {
        let (&Op::Quantify(_, variable), Some(kind)) = (&expr.op, population(expr)) else { return false };
        let body = &expr.args[1];
        if body.variables().iter().all(|&read| read == variable)
            && (!body.has(reads_system) || (context.is_watched && self.reads_only_near(body)))
        {
            self.plan.queries.insert(variable, Query::Tallied(self.plan.queries.len()));
            return true;
        } else if context.is_repeated {
            let mut indexes = std::mem::take(&mut self.plan.kinds[kind].query_indexes);
            let near = if context.is_tallied { self.search(expr, &mut indexes, true).0 } else { Search::All };
            let (search, known) = self.search(expr, &mut indexes, false);
            [&near, &search].into_iter().for_each(|search| indexes.mark(search));
            self.plan.kinds[kind].query_indexes = indexes;
            self.plan.queries.insert(variable, Query::Searched { near, search: search.into(), known });
        }
        false
    }

    /// Whether every component that `body` reads is found by attributes that never change.
    fn reads_only_near(&self, body: &Typed) -> bool {
        body.walk().all(|part| match population(part) {
            Some(kind) => {
                !self.program.kinds[kind].copied && self.search(part, &mut Indexes::default(), true).0 != Search::All
            }
            None => !matches!(part.op, Op::Labelled(..)),
        })
    }

    /// How to find the components that can decide a quantifier, and what the search must know for that.
    fn search(&self, quantified: &Typed, indexes: &mut Indexes, only_fixed_keys: bool) -> (Search, Vec<Typed>) {
        let (&Op::Quantify(quantifier, variable), Some(kind)) = (&quantified.op, population(quantified)) else {
            return (Search::All, Vec::new());
        };
        let (outer, partial) = (quantified.variables(), &self.partial);
        let mut cutter = Cutter { variable, outer, known: Vec::new(), partial, may_have_failed: false };
        let condition = cutter.cut(&quantified.args[1]);
        let sender_parts: Vec<_> = cutter.known.iter().map(|known| sender_part_type(self.program, known)).collect();
        let written = self.machines.of_kind[kind].branches().flat_map(|(_, branch)| branch.written());
        let goal = Goal {
            pending: if only_fixed_keys { written.collect() } else { BTreeSet::new() },
            ..Goal::new(self.program, &self.typing.functions, kind, Home::Kind).with_sender_parts(&sender_parts)
        };
        // A `forall` is decided by the components for which its body fails.
        let condition = goal.normal(&condition, quantifier != Quantifier::Forall);
        let search = Some(indexes.search(&goal, &[&condition])).filter(|search| !search.probes().is_empty());
        (search.unwrap_or_else(|| indexes.by_own_radius(&goal, &[&condition])), cutter.known)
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
    let unknown = typing.functions.map(Option::is_none);
    let is_partial = |body: &Typed| body.walk().any(|part| is_partial(part, &unknown));
    let roots = typing.functions.iter().filter(|(_, body)| body.as_ref().is_none_or(is_partial));
    let partial = typing.with_callers(roots.map(|(id, _)| id));
    typing.functions.ids().map(|id| partial.contains(&id)).collect()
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
            self.may_have_failed = self.may_have_failed
                || !is_logic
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
