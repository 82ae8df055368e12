//! Replication (Rep). Each `!C` keeps one spare copy of C ready, which sends and receives like
//! any other component. When it does, it joins the system and a new spare takes its place.

#[cfg(feature = "verify")]
mod saved;

use super::{Core, Fallible, Id, Machine, Place};
use crate::Value;
use std::sync::Arc;

/// One `!C` of the running system.
#[derive(Clone, Default)]
struct Template {
    site: u32,
    /// The values of the `for` and `new` variables that C uses.
    variables: Arc<[Value]>,
    place: Place,
}

#[derive(Clone, Default)]
struct Copy {
    template: Template,
    spare: bool,
    members: Vec<Id>,
    /// Members with an action left, and inner `!`s, which never finish.
    busy: u32,
}

#[derive(Clone)]
pub struct Copies {
    /// Number 0 stands for no copy.
    copies: Vec<Copy>,
    unused: Vec<u32>,
    /// Who acted in this step, and whether that was its last action.
    acted: Vec<(Id, bool)>,
    to_replace: Vec<Template>,
    finished: Vec<u32>,
}

impl Copies {
    pub fn new() -> Self {
        Self {
            copies: vec![Copy::default()],
            unused: Vec::new(),
            acted: Vec::new(),
            to_replace: Vec::new(),
            finished: Vec::new(),
        }
    }

    pub fn join(&mut self, copy: u32, member: Id, finished: bool) {
        let copy = &mut self.copies[copy as usize];
        copy.members.push(member);
        copy.busy += u32::from(!finished);
    }

    /// The host removed a member.
    pub fn leave(&mut self, copy: u32, member: Id, finished: bool) {
        self.copies[copy as usize].members.retain(|&other| other != member);
        if !finished {
            self.one_finished(copy);
        }
    }

    #[inline]
    pub fn acted(&mut self, member: Id, finished: bool) {
        self.acted.push((member, finished));
    }

    #[inline]
    pub fn any_acted(&self) -> bool {
        !self.acted.is_empty()
    }

    fn one_finished(&mut self, number: u32) {
        let copy = &mut self.copies[number as usize];
        copy.busy -= 1;
        if copy.busy == 0 {
            self.finished.push(number);
        }
    }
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
