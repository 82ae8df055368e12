//! Plans the queries in steps, functions, properties and measures, with the indexes that serve a predicate.

use super::cutter::{Cutter, partial_functions, queried};
use super::goal::{Goal, Home};
use super::{Indexes, Plan, Probe, Query, Search, SenderPartType, Sought, counting};
use crate::ids::*;
use crate::infer::Typing;
use crate::ir::{Mode, Op, Program, Property, Quantifier, Role, Typed};
use crate::lower::{Machine, Machines};
use crate::types::Type;
use std::collections::BTreeSet;

pub fn plan(plan: &mut Plan, program: &Program, typing: &Typing, machines: &Machines) {
    plan.partial = partial_functions(typing);
    let written = machines.of_kind.map(Machine::written);
    let mut planner = Planner { plan, program, typing, written };
    for (property, Property { mode, .. }) in typing.properties.iter().zip(&program.properties) {
        planner.plan_within(property, Context { is_watched: *mode == Mode::Always, ..Context::default() });
    }
    typing.measures.iter().for_each(|measure| planner.plan_within(measure, Context::default()));
    typing.functions.all().iter().flatten().for_each(|body| planner.plan_senses(None, body));
    for (kind, machine) in machines.of_kind.iter() {
        let exprs = machine.exprs().chain(typing.defaults[kind].iter().flatten());
        if planner.plan.kinds[kind].is_built {
            exprs.for_each(|expr| planner.plan_senses(Some(kind), expr));
        }
    }
}

struct Planner<'a> {
    plan: &'a mut Plan,
    program: &'a Program,
    typing: &'a Typing,
    /// The attributes that each kind assigns.
    written: Table<KindId, BTreeSet<AttrId>>,
}

#[derive(Clone, Copy, Default)]
struct Context {
    /// The property is tested after every step.
    is_watched: bool,
    /// Within the body of a quantifier or a comprehension.
    is_repeated: bool,
    is_tallied: bool,
}

/// The attributes that a search may go by.
#[derive(Clone, Copy, PartialEq)]
enum Keys {
    Any,
    /// Those that nothing writes.
    Fixed,
}

impl Planner<'_> {
    /// Queries that a step can make share the kind's own indexes, which last from step to step.
    fn plan_senses(&mut self, asker: Option<KindId>, whole: &Typed) {
        for expr in whole.walk() {
            let Some((_, kind)) = queried(expr).filter(|_| self.plan.sought(asker, expr).is_none()) else { continue };
            let mut indexes = std::mem::take(&mut self.plan.kinds[kind].indexes);
            let sought = self.search(expr, asker, &mut indexes, Keys::Any);
            indexes.mark(&sought.search);
            self.plan.kinds[kind].indexes = indexes;
            self.plan.senses.entry(asker).or_default().insert(expr.clone(), sought);
        }
    }

    fn plan_within(&mut self, whole: &Typed, context: Context) {
        let mut pending = vec![(whole, context)];
        while let Some((expr, context)) = pending.pop() {
            let is_tallied = self.plan_query(expr, context) || context.is_tallied;
            let body = Context { is_repeated: true, is_tallied, ..context };
            let is_body = |at| at == 1 && matches!(expr.op, Op::Quantify(..) | Op::For(_));
            pending
                .extend(expr.args.iter().enumerate().map(|(at, arg)| (arg, if is_body(at) { body } else { context })));
        }
    }

    /// Tells whether `expr` is a tallied quantifier.
    fn plan_query(&mut self, expr: &Typed, context: Context) -> bool {
        let Some((variable, kind)) = queried(expr) else { return false };
        let (body, effects) = (&expr.args[1], self.program.effects(&expr.args[1]));
        let reads_others = effects.queries || body.has(|op| matches!(op, Op::Labelled(..)));
        if matches!(expr.op, Op::Quantify(..))
            && !effects.reads_now
            && body.variables().iter().all(|&read| read == variable)
            && (!reads_others || (context.is_watched && self.reads_by_fixed_keys(body)))
        {
            self.plan.queries.insert(variable, Query::Tallied(self.plan.queries.len()));
            return true;
        } else if context.is_repeated {
            let mut indexes = std::mem::take(&mut self.plan.kinds[kind].query_indexes);
            let by_fixed_keys = if context.is_tallied {
                self.search(expr, None, &mut indexes, Keys::Fixed).search
            } else {
                Search::All
            };
            let sought = self.search(expr, None, &mut indexes, Keys::Any);
            [&by_fixed_keys, &sought.search].into_iter().for_each(|search| indexes.mark(search));
            self.plan.kinds[kind].query_indexes = indexes;
            self.plan.kinds[kind].has_fixed_keys |= by_fixed_keys != Search::All;
            self.plan
                .queries
                .insert(variable, Query::Searched { by_fixed_keys: by_fixed_keys.into(), sought: sought.into() });
        }
        false
    }

    /// Whether every component that `body` reads is found by attributes that never change. Of a labelled one it
    /// may read only such attributes.
    fn reads_by_fixed_keys(&self, body: &Typed) -> bool {
        let is_found = |part: &Typed, (_, kind): (VarId, KindId)| {
            !self.program.kinds[kind].copied
                && self.search(part, None, &mut Indexes::default(), Keys::Fixed).search != Search::All
        };
        let changes_under_label = |part: &Typed| {
            part.args.iter().any(|arg| match (&part.op, &arg.op) {
                (Op::Attribute(attribute), &Op::Labelled(_, kind)) => self.written[kind].contains(attribute),
                (_, other) => matches!(other, Op::Labelled(..)),
            })
        };
        let calls_query = |part: &Typed| matches!(part.op, Op::Call(it) if self.program.functions[it].effects.queries);
        body.walk().all(|part| {
            queried(part).is_none_or(|query| is_found(part, query)) && !changes_under_label(part) && !calls_query(part)
        })
    }

    /// How to find the components that can matter to `query`, which a component of the kind `asker` makes.
    fn search(&self, query: &Typed, asker: Option<KindId>, indexes: &mut Indexes, keys: Keys) -> Sought {
        let Some((variable, kind)) = queried(query) else {
            return Sought {
                search: Search::All,
                known: Vec::new(),
                partial: Vec::new(),
                has_effect: false,
                counting: None,
            };
        };
        let mut cutter = Cutter::new(self.program, &self.plan.partial, variable, query);
        let condition = cutter.condition(query);
        let sender_parts: Vec<_> = cutter.known.iter().map(|known| self.sender_part_type(asker, known)).collect();
        let goal = Goal {
            pending: if keys == Keys::Fixed { self.written[kind].clone() } else { BTreeSet::new() },
            is_query: true,
            ..Goal::new(self.program, &self.typing.functions, kind, Home::Kind).with_sender_parts(&sender_parts)
        };
        // A `forall` is decided by the components for which its body fails.
        let condition = goal.normal(&condition, !matches!(query.op, Op::Quantify(Quantifier::Forall, _)));
        let search = Some(indexes.search(&goal, &[&condition])).filter(|search| !search.probes().is_empty());
        let is_by_equalities =
            |it: &Search| matches!(it, Search::Probe(Probe { each: None, limits, .. }) if limits.is_empty());
        let search = match (search, indexes.by_own_radius(&goal, &[&condition])) {
            (Some(search), Search::All) => search,
            (Some(search), by_radius) if !is_by_equalities(&search) => Search::race(vec![by_radius, search]),
            // It goes by the equalities too.
            (_, by_radius) => by_radius,
        };
        let counts = matches!(query.op, Op::Quantify(Quantifier::Count | Quantifier::Exists, _));
        let counting = counts.then(|| counting::of(&goal, &condition, &cutter.known, (&search, indexes))).flatten();
        Sought { search, counting, has_effect: cutter.has_had_effect, partial: cutter.partial(), known: cutter.known }
    }

    fn sender_part_type(&self, asker: Option<KindId>, known: &Typed) -> SenderPartType {
        let kinds = &self.program.kinds;
        // An attribute that a variable's component always has cannot be absent.
        let without_sure_reads = known.substituted(&mut |part| match (&part.op, part.args.first()) {
            (&Op::Attribute(attribute), Some(owner @ Typed { op: Op::Var(_), ty: Type::Component(kind), .. })) => {
                (!kinds[*kind].is_optional(&Op::Own(attribute))).then(|| owner.clone())
            }
            _ => None,
        });
        let optional = without_sure_reads.may_be_absent(&|op| asker.is_none_or(|kind| kinds[kind].is_optional(op)));
        SenderPartType { ty: known.ty.clone(), role: Role::Value, optional, range: None }
    }
}
