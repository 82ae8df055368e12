//! Carries out births and exits.

use super::{Core, Fallible, Place, Program, replication};

/// Brings about the exits and the births that the receivers of the current message asked for.
#[inline(always)]
pub fn settle_receivers<P: Program>(program: &mut P, core: &mut Core) -> Fallible<()> {
    if P::REPLICATES {
        replication::admit_parties(core);
    }
    settle_pending(program, core)
}

#[inline(always)]
pub(super) fn settle_pending(program: &mut impl Program, core: &mut Core) -> Fallible<()> {
    if core.turnover.is_pending() {
        carry_out(program, core)?;
    }
    core.place = Place::default();
    Ok(())
}

#[inline(never)]
fn carry_out(program: &mut impl Program, core: &mut Core) -> Fallible<()> {
    if core.turnover.births.len() > 1 {
        sort_births(core);
    }
    for at in 0..core.turnover.leaving.len() {
        let id = core.turnover.leaving[at];
        program.depart(core, id);
    }
    core.turnover.leaving.clear();
    if core.turnover.births.is_empty() { Ok(()) } else { give_birth(program, core) }
}

#[inline(never)]
fn sort_births(core: &mut Core) {
    core.turnover.births.sort_by_key(|birth| core.registry.entry(birth.spawner).order());
}

#[inline(never)]
fn give_birth(program: &mut impl Program, core: &mut Core) -> Fallible<()> {
    let mut births = std::mem::take(&mut core.turnover.births);
    for birth in births.drain(..) {
        core.place_beside(birth.spawner);
        program.add_record(core, birth.kind, &birth.fields)?;
    }
    core.turnover.births = births;
    Ok(())
}

/// Frees the slots of the departed.
#[inline(always)]
pub(super) fn release(core: &mut Core) {
    while let Some(id) = core.turnover.departed.pop() {
        core.forget(id);
    }
}
