//! Replication (Rep). Each `!C` keeps one spare copy of C ready, which sends and receives like
//! any other component. When it does, it joins the system and a new spare takes its place.

use super::copies::{Copy, Template};
use super::{Core, Fallible, Id, Place};
use crate::Value;

/// What replication needs of a program.
pub trait Machine {
    /// Builds one copy of the body of a `!`.
    fn instantiate(&mut self, core: &mut Core, site: u32, variables: &[Value]) -> Fallible<()>;

    fn remove(&mut self, core: &mut Core, id: Id);
}

/// Starts `!C` at the place that is being filled.
pub fn replicate(machine: &mut dyn Machine, core: &mut Core, site: u32, variables: Vec<Value>) -> Fallible<()> {
    let template = Template { site, variables: variables.into(), place: core.place };
    if make_spare(machine, core, template)? && core.place.copy != 0 {
        core.copies.copies[core.place.copy as usize].busy += 1;
    }
    Ok(())
}

/// Tells whether the spare can ever act.
fn make_spare(machine: &mut dyn Machine, core: &mut Core, template: Template) -> Fallible<bool> {
    let copies = &mut core.copies;
    let number = copies.unused.pop().unwrap_or_else(|| {
        copies.copies.push(Copy::default());
        copies.copies.len() as u32 - 1
    });
    let outer = std::mem::replace(&mut core.place, Place { copy: number, ..template.place });
    machine.instantiate(core, template.site, &template.variables)?;
    core.place = outer;
    let copy = &mut core.copies.copies[number as usize];
    (copy.template, copy.spare) = (template, true);
    let can_act = copy.busy > 0;
    if !can_act {
        drop_copy(machine, core, number);
    }
    Ok(can_act)
}

/// Lets the spares that acted in this step join the system.
pub fn admit(core: &mut Core) {
    for at in 0..core.copies.acted.len() {
        let (member, finished) = core.copies.acted[at];
        let copy = core.registry.entry(member).place.copy;
        admit_copy(core, copy);
        if finished && copy != 0 {
            core.copies.one_finished(copy);
        }
    }
    core.copies.acted.clear();
}

/// The same before the step has ended, for the sender too, so that what is left of the step sees them.
pub(super) fn admit_parties(core: &mut Core) {
    for at in 0..core.copies.acted.len() {
        admit_copy(core, core.registry.entry(core.copies.acted[at].0).place.copy);
    }
    if core.sender.component != Id::OUTSIDE {
        admit_copy(core, core.registry.entry(core.sender.component).place.copy);
    }
}

fn admit_copy(core: &mut Core, number: u32) {
    let copy = &mut core.copies.copies[number as usize];
    if std::mem::take(&mut copy.spare) {
        let template = copy.template.clone();
        admit_copy(core, template.place.copy);
        for &member in &core.copies.copies[number as usize].members {
            core.registry.bring_to_life(member);
        }
        core.copies.to_replace.push(template);
    }
}

/// Makes new spares, then drops finished copies. In that order no scope is empty in between.
pub fn renew(machine: &mut dyn Machine, core: &mut Core) -> Fallible<()> {
    core.copies.to_replace.reverse();
    while let Some(template) = core.copies.to_replace.pop() {
        make_spare(machine, core, template)?;
    }
    while let Some(number) = core.copies.finished.pop() {
        drop_copy(machine, core, number);
    }
    Ok(())
}

fn drop_copy(machine: &mut dyn Machine, core: &mut Core, number: u32) {
    while let Some(member) = core.copies.copies[number as usize].members.pop() {
        machine.remove(core, member);
    }
    core.copies.unused.push(number);
}

/// After the host removed a component that was in `copy`: if that left it with no action, it goes too.
pub fn member_removed(
    machine: &mut dyn Machine,
    core: &mut Core,
    (copy, id): (u32, Id),
    finished: bool,
) -> Fallible<()> {
    if copy != 0 {
        core.copies.leave(copy, id, finished);
    }
    renew(machine, core)
}
