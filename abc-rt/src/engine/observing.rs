//! What a trace learns of the current message. Delivery itself never reads attributes by name.

use super::{Candidate, Core, Detail, Fallible, Members, Program};
use crate::Value;

/// A component's attributes, by name.
pub struct Named<'a>(&'a dyn Fn(&str) -> Option<Value>);

impl Named<'_> {
    pub fn get(&self, attribute: &str) -> Option<Value> {
        (self.0)(attribute)
    }
}

type Predicate<'a> = &'a dyn Fn(Candidate<'_, Named<'_>>) -> Fallible<bool>;

pub struct Observer<'a, 'w> {
    core: &'a mut Core,
    members: &'a dyn Fn(u32) -> Option<&'w dyn Members>,
}

/// Calls `tell` if somebody observes the step.
#[inline(always)]
pub fn observe<P: Program>(world: &P, core: &mut Core, tell: impl FnOnce(&mut Observer<'_, '_>)) {
    #[cold]
    #[inline(never)]
    fn out_of_line<P: Program>(world: &P, core: &mut Core, tell: impl FnOnce(&mut Observer<'_, '_>)) {
        tell(&mut Observer { core, members: &|kind| world.members(kind) });
    }
    if core.record.as_ref().is_some_and(|record| record.detail > Detail::Touched) {
        out_of_line(world, core, tell);
    }
}

impl Observer<'_, '_> {
    /// The message, and the sender's values in its predicate.
    pub fn sent(&mut self, values: &[Value], supplied: &[Option<Value>]) {
        if let Some(record) = &mut self.core.record {
            (record.values, record.sender_parts) = (values.to_vec(), supplied.to_vec());
        }
    }

    /// Notes everyone who satisfies the predicate, whether or not it can receive.
    pub fn addressed(&mut self, predicate: Predicate<'_>) {
        let core = &mut *self.core;
        let Some(mut record) = core.record.take_if(|record| record.detail == Detail::Discards) else { return };
        for id in core.registry.in_creation_order(0..core.model.kinds.len() as u32) {
            let Some(members) = (self.members)(id.kind) else { continue };
            let (entry, values) = (core.registry.entry(id), members.values(id.slot));
            let fields = core.model.kinds[id.kind as usize].fields;
            let by_name = |name: &str| values[fields.iter().position(|field| field.name == name)?].clone();
            let scope = entry.place.scope;
            let candidate = Candidate { attributes: &Named(&by_name), scopes: &core.scopes, scope };
            if id != core.sender.component && core.is_reached(scope) && matches!(predicate(candidate), Ok(true)) {
                record.addressed.push((id, entry, members.waits(id.slot)));
            }
        }
        core.record = Some(record);
    }
}
