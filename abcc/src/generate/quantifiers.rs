//! `forall`, `exists` and `count`.

use super::scope::Scope;
use crate::ids::*;
use crate::ir::{Op, Quantifier, Typed};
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
    pub fn quantified(&mut self, quantifier: Quantifier, variable: VarId, expr: &Typed) -> Code {
        let (all, body) = (&expr.args[0], &expr.args[1]);
        if let Op::Population(_) = all.op {
            return self.quantified_over_kind(quantifier, name(quantifier), expr);
        }
        let (pattern, iterator) = self.each(variable, all, quantifier != Quantifier::Count);
        let body = self.strictly(|scope| scope.expr(body));
        if body.can_leave() || quantifier == Quantifier::Count || all.ty.settled() == Type::Any {
            return self.checked(word(name(quantifier)).apply([iterator, closure([pattern], ok(body))]));
        }
        iterator.method(if quantifier == Quantifier::Forall { "all" } else { "any" }, [closure([pattern], body)])
    }
}
