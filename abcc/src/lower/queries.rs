//! Gives each query in an update a `let` of its own. Generated code can then look at the whole world first, and change
//! the one component afterwards.

use crate::ids::*;
use crate::ir::{Op, Program, Typed, Update};
use crate::types::Type;

pub struct Hoister<'a> {
    pub program: &'a Program,
    pub variables: &'a mut Table<VarId, String>,
    pub lets: Vec<(VarId, Typed)>,
}

impl Hoister<'_> {
    pub fn update(mut self, update: &mut Update<Type>) {
        for assignment in &mut update.assignments {
            let name = &self.program.attributes[assignment.attribute].name;
            assignment.keys.iter_mut().for_each(|key| self.hoist(key, "key"));
            self.hoist(&mut assignment.value, name);
        }
        update.lets.extend(self.lets);
    }

    /// What is built from a collection stays where it is, so that `s := s + {query}` still changes `s` in place.
    pub fn hoist(&mut self, expr: &mut Typed, name: &str) {
        if !self.program.effects(expr).queries {
            return;
        }
        if !expr.ty.is_copy() && matches!(expr.op, Op::Arith(_) | Op::List | Op::Set | Op::Map | Op::Coerce) {
            return expr.args.iter_mut().for_each(|arg| self.hoist(arg, "found"));
        }
        let variable = self.variables.push(name.to_owned());
        let read = Typed::typed(Op::Var(variable), Vec::new(), expr.span, expr.ty.clone());
        self.lets.push((variable, std::mem::replace(expr, read)));
    }
}
