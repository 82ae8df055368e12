//! Going through the components of a kind: in a step or a function, and in a property or a measure.

use super::context::{count, text};
use super::names::snake_case;
use super::scope::{Inspection, Scope, SenderParts};
use super::search::{Asker, coding_of, combined};
use crate::ids::*;
use crate::ir::{Op, Quantifier, Typed};
use crate::plan::{Counting, Limit, Probe, Query, Search, Sought, Structure, queried};
use crate::rust::*;
use crate::types::Type;

impl<'a> Scope<'a> {
    /// Statements that run `body` for the components that `clause`, a `For` over a kind, ranges over, in order of
    /// creation. Those that cannot pass the comprehension's `Where` may be left out.
    pub fn each_member(&mut self, clause: &Typed, body: &mut dyn FnMut(&mut Self) -> Code) -> Code {
        let Some((variable, kind)) = queried(clause) else { return unit() };
        let members = Local::new(&format!("each_{}", snake_case(&self.generator.program.kinds[kind].head.name)));
        let (before, query) = self.query(clause, variable, kind);
        let select = members.be(query.method("in_order", []).method("list", []));
        let (pattern, [copies, body]) = (self.declare(variable).pattern(), self.holding(|it| it.conditionally(body)));
        let finish = self.inspection.is_none().then(|| members.get().method("finish", [self.core.clone()]));
        statements(
            [before, select, copies, for_each(pattern, members.get().method("iter", []), body)]
                .into_iter()
                .chain(finish),
        )
    }

    pub fn quantified_over_kind(&mut self, quantifier: Quantifier, method: &str, expr: &Typed) -> Code {
        let Some((variable, kind)) = queried(expr) else { return unit() };
        let (before, mut query) = self.query(expr, variable, kind);
        let is_true = |part: &Typed| part.op == Op::Test || part.op == Op::TRUE;
        if quantifier == Quantifier::Count && self.inspection.is_none() && expr.args[1].walk().all(is_true) {
            return block([before], query.method("how_many", []));
        }
        let (mut params, core) = (vec![self.declare(variable).pattern()], Local::new("core"));
        params.extend(self.inspection.is_none().then(|| core.pattern()));
        let outer = std::mem::replace(&mut self.core, core.get());
        let [copies, body] = self.holding(|scope| scope.strictly(|scope| scope.expr(&expr.args[1])));
        self.core = outer;
        // Which of two overflows a count meets first is not worth a sort.
        let is_ordered = if quantifier == Quantifier::Count {
            self.generator.plan.order_can_show(self.generator.program, &expr.args[1])
        } else {
            body.can_leave() || self.generator.program.effects(&expr.args[1]).draws
        };
        let is_witness = self.inspection.as_ref().is_some_and(|it| it.witnesses.contains(&variable));
        if is_witness {
            query = query.method("called", [text(&self.generator.machines.variables[variable])]);
        } else if is_ordered && (self.inspection.is_none() || self.generator.program.kinds[kind].spawned) {
            query = query.method("in_order", []);
        }
        block([before, copies], self.checked(query.method(method, [closure(params, ok(body))])))
    }

    /// Statements that copy the numbers that `body` reads of the constants and of its own component, and then its
    /// code. In place, they would be read again for each component, with all that is worked out from them.
    fn holding(&mut self, body: impl FnOnce(&mut Self) -> Code) -> [Code; 2] {
        let is_outermost = self.held.is_none();
        self.held.get_or_insert_default();
        let body = body(self);
        let held = self.held.take_if(|_| is_outermost).unwrap_or_default();
        [statements(held.into_iter().map(|(_, local, value)| local.be(value))), body]
    }

    pub fn can_hold(&self, stored: &Typed) -> bool {
        let is_numeric =
            |ty: &Type| ty.is_number() || matches!(ty, Type::Tuple(all) if all.iter().all(Type::is_number));
        let is_there = matches!(stored.op, Op::Global(_)) || self.kind().is_some_and(|it| !it.is_optional(&stored.op));
        self.held.is_some() && self.inspection.is_none() && is_numeric(&stored.ty) && is_there
    }

    pub fn hold(&mut self, stored: &Typed) -> Code {
        let (mut held, program) = (self.held.take().unwrap_or_default(), self.generator.program);
        let at = held.iter().position(|(op, ..)| *op == stored.op).unwrap_or_else(|| {
            let name = match stored.op {
                Op::Own(attribute) => &program.attributes[attribute].name,
                Op::Global(global) => &program.globals[global].head.name,
                _ => "held",
            };
            held.push((stored.op.clone(), Local::new(&snake_case(name)), self.strictly(|scope| scope.expr(stored))));
            held.len() - 1
        });
        self.held.insert(held)[at].1.get()
    }

    /// A statement, and after it the components that `expr` must go through.
    fn query(&mut self, expr: &Typed, variable: VarId, kind: KindId) -> (Code, Code) {
        if let Some(inspection) = self.inspection.clone() {
            return (unit(), self.domain(inspection, kind, variable));
        }
        let (generator, now) = (self.generator, Local::new("now"));
        let mut query = generator.population(self.world(), kind).method("each", [self.core.clone()]);
        let Some(sought) = generator.plan.sought(self.kind, expr).filter(|it| it.search != Search::All) else {
            return (unit(), query);
        };
        for (applies, method) in [(sought.search.races(), "racing"), (sought.search.repeats(), "repeating")] {
            query = if applies { query.method(method, []) } else { query };
        }
        // The search cannot ask the core, which the query holds.
        let (before, outer) = (now.view(self.now()), self.now.replace(now.get()));
        let query = self.shortcut(query, kind, sought);
        let probe = self.seek(kind, sought, &sought.search);
        self.now = outer;
        (before, query.method("search", [probe]))
    }

    /// Lets `query` do without a list where one index can count its components, or has them under one key.
    fn shortcut(&mut self, query: Code, kind: KindId, sought: &'a Sought) -> Code {
        let (generator, plan) = (self.generator, &self.generator.plan.kinds[kind]);
        let Search::Probe(probe @ Probe { each: None, .. }) = &sought.search else { return query };
        let index = &plan.indexes.all[probe.index];
        let is_keyed = index.structure == Structure::Hash && sought.partial.is_empty();
        if plan.is_shared || !(is_keyed || sought.counting.is_some()) {
            return query;
        }
        let outer = std::mem::replace(&mut self.sender_parts, SenderParts::Known(&sought.known));
        let question = self.strictly(|scope| {
            let key =
                combined(None, probe.equal.iter().map(|it| scope.expr(it).method(coding_of(index), [])).collect());
            closure([], ok(sought.counting.iter().fold(key, |key, counting| scope.window(key, counting))))
        });
        self.sender_parts = outer;
        let name = atom(&generator.constants.indexes[&(kind, false, probe.index)]).borrow();
        match &sought.counting {
            Some(Counting { is_of_others: true, .. }) => query.method("counting", [name, self.this_member(), question]),
            Some(_) => query.method("counting", [name, word("Id::OUTSIDE"), question]),
            None => query.method("keyed", [name, question]),
        }
    }

    fn window(&mut self, key: Code, counting: &Counting) -> Code {
        let (mut window, mut centre, mut radius) = (call("Window::of", [key]), Vec::new(), None);
        for (axis, limit) in counting.limits.iter().enumerate().flat_map(|(at, all)| all.iter().map(move |it| (at, it)))
        {
            let bound = self.expr(limit.bound());
            if let Some(period) = limit.period() {
                window = window.method("wrapping", [count(axis), self.rank(period, |_, rank| rank)]);
            }
            window = match limit {
                Limit::AtLeast(_) => window.method("at_least", [count(axis), bound]),
                Limit::Above(_) => window.method("above", [count(axis), bound]),
                Limit::AtMost(_) => window.method("at_most", [count(axis), bound]),
                Limit::Below(_) => window.method("below", [count(axis), bound]),
                Limit::Near(near) if near.ball.is_none() => {
                    window.method("near", [count(axis), bound, self.expr(&near.radius)])
                }
                Limit::Near(near) => {
                    centre.push(bound);
                    radius = Some(&near.radius);
                    window
                }
            };
        }
        let Some(radius) = radius else { return window };
        window.method("ball", [slice(centre), self.rank(radius, |_, rank| rank), boolean(counting.is_open)])
    }

    fn domain(&mut self, Inspection { check, .. }: Inspection, kind: KindId, variable: VarId) -> Code {
        let generator = self.generator;
        let domain = check.method("each", [generator.population(word("self"), kind).borrow()]);
        match generator.plan.queries.get(&variable) {
            None => domain,
            Some(Query::Tallied(number)) => domain.method("tallied", [count(*number)]),
            Some(Query::Searched { by_fixed_keys, sought }) => {
                let ways = [("by_fixed_keys", &**by_fixed_keys), ("search", &sought.search)];
                let ways = ways.into_iter().filter(|(_, search)| **search != Search::All);
                ways.fold(domain, |domain, (method, search)| domain.method(method, [self.seek(kind, sought, search)]))
            }
        }
    }

    /// A closure that asks the indexes. It gives up where a scan would meet an error in what is known.
    fn seek(&mut self, kind: KindId, sought: &'a Sought, search: &Search) -> Code {
        let outer = std::mem::replace(&mut self.sender_parts, SenderParts::Known(&sought.known));
        let probe = lambda("finder", |finder| {
            let succeeds = |&at: &usize| {
                let evaluate = self.unless_absent(unit(), |it| statements([discard(it.borrowed(&sought.known[at]))]));
                call("attempt", [closure([], block([evaluate], ok(unit())))]).method("is_ok", [])
            };
            let tests: Vec<Code> = sought.partial.iter().map(succeeds).collect();
            let asker = Asker { finder, kind, for_property: self.inspection.is_some() };
            all(tests.into_iter().chain([self.search(&asker, search)]))
        });
        self.sender_parts = outer;
        probe
    }

    /// A reference to the world.
    pub fn world(&self) -> Code {
        self.world.clone().unwrap_or_else(|| word("self"))
    }

    /// In a field's default there is no component yet, so it equals nobody.
    pub fn this_member(&mut self) -> Code {
        self.this.clone().unwrap_or_else(|| word("Id::OUTSIDE"))
    }
}
