//! Going through the components of a kind: in a step or a function, and in a property or a measure.

use super::context::{count, text};
use super::names::snake_case;
use super::scope::{Inspection, Scope, SenderParts};
use super::search::Asker;
use crate::ids::*;
use crate::ir::{Quantifier, Typed};
use crate::plan::{Counting, Query, Search, Sought, queried};
use crate::rust::*;

impl<'a> Scope<'a> {
    /// Statements that run `body` for the components that `clause`, a `For` over a kind, ranges over, in order of
    /// creation. Those that cannot pass the comprehension's `Where` may be left out.
    pub fn each_member(&mut self, clause: &Typed, body: &mut dyn FnMut(&mut Self) -> Code) -> Code {
        let Some((variable, kind)) = queried(clause) else { return unit() };
        let members = Local::new(&format!("each_{}", snake_case(&self.generator.program.kinds[kind].head.name)));
        let (before, query) = self.query(clause, variable, kind);
        let select = members.be(query.method("in_order", []).method("list", []));
        let (pattern, body) = (self.declare(variable).pattern(), self.conditionally(body));
        let finish = self.inspection.is_none().then(|| members.get().method("finish", [self.core.clone()]));
        statements(
            [before, select, for_each(pattern, members.get().method("iter", []), body)].into_iter().chain(finish),
        )
    }

    pub fn quantified_over_kind(&mut self, quantifier: Quantifier, method: &str, expr: &Typed) -> Code {
        let Some((variable, kind)) = queried(expr) else { return unit() };
        let (before, mut query) = self.query(expr, variable, kind);
        let (mut params, core) = (vec![self.declare(variable).pattern()], Local::new("core"));
        params.extend(self.inspection.is_none().then(|| core.pattern()));
        let outer = std::mem::replace(&mut self.core, core.get());
        let body = self.strictly(|scope| scope.expr(&expr.args[1]));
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
        block([before], self.checked(query.method(method, [closure(params, ok(body))])))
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
        if let Some(counting) = sought.counting {
            let except = if counting == Counting::Others { self.this_member() } else { word("Id::OUTSIDE") };
            query = query.method("counting", [except]);
        }
        // The search cannot ask the core, which the query holds.
        let (before, outer) = (now.view(self.now()), self.now.replace(now.get()));
        let probe = self.seek(kind, sought, &sought.search);
        self.now = outer;
        (before, query.method("search", [probe]))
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
