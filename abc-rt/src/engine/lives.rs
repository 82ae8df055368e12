//! Carries out births and exits.

use super::{Core, Fallible, Id, Place, Program, replication};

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
    let mut births = std::mem::take(&mut core.turnover.births);
    if births.len() > 1 {
        births.sort_by_key(|birth| core.registry.entry(birth.spawner).order());
    }
    for at in 0..core.turnover.leaving.len() {
        let id = core.turnover.leaving[at];
        program.depart(core, id);
    }
    core.turnover.leaving.clear();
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
        release_one(core, id);
    }
}

#[inline(never)]
fn release_one(core: &mut Core, id: Id) {
    core.forget(id);
}
