//! `forall`, `exists` and `count`, over a collection or in a property over a kind.

use super::context::{count, text};
use super::scope::{Inspection, Scope, SenderParts};
use super::search::Asker;
use crate::ids::*;
use crate::ir::{Op, Quantifier, Typed};
use crate::plan::{Query, Search};
use crate::rust::*;
use crate::types::Type;

fn name(quantifier: Quantifier) -> &'static str {
    match quantifier {
        Quantifier::Forall => "forall",
        Quantifier::Exists => "exists",
        Quantifier::Count => "count",
    }
}

impl Scope<'_> {
    pub fn quantified(&mut self, quantifier: Quantifier, variable: VarId, all: &Typed, body: &Typed) -> Code {
        if let (Op::Population(kind), Some(inspection)) = (&all.op, self.inspection.clone()) {
            let domain = self.domain(inspection, *kind, variable);
            let (pattern, body) = (self.declare(variable).pattern(), self.strictly(|scope| scope.expr(body)));
            return self.checked(domain.method(name(quantifier), [closure([pattern], ok(body))]));
        }
        let (pattern, iterator) = self.each(variable, all, quantifier != Quantifier::Count);
        let body = self.strictly(|scope| scope.expr(body));
        if body.can_leave() || quantifier == Quantifier::Count || all.ty.settled() == Type::Any {
            return self.checked(word(name(quantifier)).apply([iterator, closure([pattern], ok(body))]));
        }
        iterator.method(if quantifier == Quantifier::Forall { "all" } else { "any" }, [closure([pattern], body)])
    }

    fn domain(&mut self, Inspection { check, witnesses }: Inspection, kind: KindId, variable: VarId) -> Code {
        let generator = self.generator;
        let mut domain = check.method("each", [generator.population(word("self"), kind).borrow()]);
        match generator.plan.queries.get(&variable) {
            None => {}
            Some(Query::Tallied(number)) => domain = domain.method("tallied", [count(*number)]),
            Some(Query::Searched { by_fixed_keys, search, known }) => {
                let outer = std::mem::replace(&mut self.sender_parts, SenderParts::Known(known));
                for (method, search) in [("by_fixed_keys", &**by_fixed_keys), ("search", search)]
                    .into_iter()
                    .filter(|it| *it.1 != Search::All)
                {
                    let probe =
                        lambda("finder", |finder| self.search(&Asker { finder, kind, for_property: true }, search));
                    domain = domain.method(method, [probe]);
                }
                self.sender_parts = outer;
            }
        }
        if witnesses.contains(&variable) {
            domain.method("called", [text(&generator.machines.variables[variable])])
        } else {
            domain
        }
    }
}
