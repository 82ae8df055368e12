//! Attribute updates (Upd).

use super::scope::Scope;
use crate::ir::{Assignment, Update};
use crate::lower::moves::{self, Chain};
use crate::rust::*;
use crate::types::Type;

impl Scope<'_> {
    /// Statements that evaluate every right-hand side, and then assign them.
    pub fn update(&mut self, update: &Update<Type>) -> Code {
        let (mut evaluate, mut assign) = (Vec::new(), vec![unit(); update.assignments.len()]);
        self.strictly(|scope| {
            for at in moves::assignment_order(scope.generator.program, update) {
                let assignment = &update.assignments[at];
                let keys: Vec<Local> = assignment.keys.iter().map(|_| Local::new("key")).collect();
                evaluate.extend(keys.iter().zip(&assignment.keys).map(|(local, key)| local.be(scope.owned(key))));
                assign[at] = match moves::in_place(scope.generator.program, update, assignment) {
                    Some(chain) => scope.change_target(assignment, &keys, &chain, &mut evaluate),
                    None => {
                        let value = Local::new(&scope.generator.program.attributes[assignment.attribute].name);
                        evaluate.push(value.temporary(scope.owned(&assignment.value)));
                        scope.assign(assignment, &keys, value.get())
                    }
                };
            }
        });
        statements(evaluate.into_iter().chain(assign))
    }

    /// `s := s + {x}` must not copy the set.
    fn change_target(
        &mut self,
        assignment: &Assignment<Type>,
        keys: &[Local],
        chain: &Chain<'_>,
        evaluate: &mut Vec<Code>,
    ) -> Code {
        if chain.tail.is_none() && !chain.reads_base_last(self.kind()) {
            evaluate.push(discard(self.borrowed(chain.base)));
        }
        let (prepare, changes) = self.changes(chain);
        evaluate.extend(prepare);
        let (place, _) = self.target(assignment, keys);
        statements(changes.into_iter().map(|change| change(place.clone())))
    }

    /// What the first `keys` of an assignment lead to, and its type.
    fn target(&mut self, assignment: &Assignment<Type>, keys: &[Local]) -> (Code, Type) {
        let (generator, attribute) = (self.generator, assignment.attribute);
        let mut ty =
            self.kind.and_then(|kind| generator.types.field(generator.program, kind, attribute)).unwrap_or(&Type::Any);
        let mut place = self.attribute_to_change(attribute, assignment.span);
        for (nth, (key, written)) in keys.iter().zip(&assignment.keys).enumerate() {
            place = if let Type::Map(..) | Type::List(_) = ty {
                self.element_to_change(place, ty, key.get(), written.span)
            } else {
                let args = vec![place.borrow_mut(), key.get(), boolean(nth + 1 == assignment.keys.len())];
                self.failing("any::index_mut", args, written).pointee()
            };
            ty = ty.parts().pop().unwrap_or(&Type::Any);
        }
        (place, ty.clone())
    }

    fn assign(&mut self, assignment: &Assignment<Type>, keys: &[Local], value: Code) -> Code {
        let Some((last, outer)) = keys.split_last() else {
            let value = if self.is_optional(assignment.attribute) { some(value) } else { value };
            return self.own_place(assignment.attribute).assign(value);
        };
        match self.target(assignment, outer) {
            (map, Type::Map(..)) => map.method("insert", [last.get(), value]),
            _ => self.target(assignment, keys).0.assign(value),
        }
    }
}
