//! Chooses the receiver of `@one`, with equal chances.
//!
//! Where few can take the message, they are listed. Where many could last time, components are first tried at random,
//! which is as fair and costs the same in any population. Neither way depends on what an index finds.

use super::{Core, Detail, Directory, Fallible, Id, Script};

/// `address` leaves in the directories of `kinds` those that satisfy the predicate and can take the message. At most one
/// is left in the end. `route` tells one sort of output from another.
#[inline(always)]
pub fn choose_one(
    core: &mut Core,
    route: usize,
    kinds: &[u32],
    mut address: impl FnMut(&mut Core) -> Fallible<()>,
) -> Fallible<()> {
    if core.record.as_ref().is_some_and(|record| record.detail == Detail::Discards) {
        record_takers(core, kinds, &mut address);
    }
    let mut trials = trials(core, route, kinds);
    loop {
        kinds.iter().for_each(|&kind| core.directories[kind as usize].clear());
        core.lots.trial = (trials > 0).then(|| any_slot(core, kinds));
        let outcome = address(core);
        let was_trial = core.lots.trial.take().is_some();
        outcome?;
        let takers: usize = kinds.iter().map(|&kind| core.directories[kind as usize].found.slots.len()).sum();
        if !was_trial {
            core.lots.takers[route] = takers as u64;
            if takers > 1 {
                keep_one(core, kinds, takers);
            }
            return Ok(());
        } else if takers > 0 {
            return Ok(());
        }
        trials -= 1;
    }
}

/// Lists them apart from the choice, so that a trace changes no run.
#[cold]
fn record_takers(core: &mut Core, kinds: &[u32], address: &mut dyn FnMut(&mut Core) -> Fallible<()>) {
    kinds.iter().for_each(|&kind| core.directories[kind as usize].clear());
    // A kind with an input under an update draws its way to receive as it is addressed.
    let rng = core.schedule.rng.clone();
    // An error is for the choice to meet, or not.
    if address(core).is_ok() {
        let takers: Vec<Id> = found(&core.directories, kinds).collect();
        core.record.iter_mut().for_each(|record| record.takers.clone_from(&takers));
    }
    core.schedule.rng = rng;
}

fn found(directories: &[Directory], kinds: &[u32]) -> impl Iterator<Item = Id> {
    kinds.iter().flat_map(|&kind| directories[kind as usize].found.slots.iter().map(move |&slot| Id { kind, slot }))
}

fn slots(core: &Core, kinds: &[u32]) -> u64 {
    kinds.iter().map(|&kind| u64::from(core.registry.slots(kind))).sum()
}

/// How many components to try at random: enough to find a taker nearly always, if that is quicker than listing them.
#[inline(always)]
fn trials(core: &mut Core, route: usize, kinds: &[u32]) -> u64 {
    const PATIENCE: u64 = 12;
    if route >= core.lots.takers.len() {
        core.lots.takers.resize(route + 1, 0);
    }
    let takers = core.lots.takers[route];
    if !core.lots.had_many(route) || core.schedule.script.is_some() {
        return 0;
    }
    let (slots, expected) = (slots(core, kinds), slots(core, kinds) / takers + 1);
    if slots > 0 && 4 * expected <= takers { PATIENCE * expected } else { 0 }
}

fn any_slot(core: &mut Core, kinds: &[u32]) -> Id {
    let mut at = core.schedule.below(slots(core, kinds));
    for &kind in kinds {
        match at.checked_sub(core.registry.slots(kind).into()) {
            Some(further) => at = further,
            None => return Id { kind, slot: at as u32 },
        }
    }
    Id::OUTSIDE
}

#[inline(never)]
fn keep_one(core: &mut Core, kinds: &[u32], takers: usize) {
    let mut chosen = match core.schedule.script.as_deref_mut() {
        None => core.schedule.below(takers as u64) as usize,
        Some(Script::Every(odometer)) => odometer.pick(takers as u64) as usize,
        Some(Script::Given { ways, .. }) => {
            found(&core.directories, kinds).position(|id| ways.contains_key(&id)).unwrap_or(0)
        }
    };
    for &kind in kinds {
        let directory = &mut core.directories[kind as usize];
        let len = directory.found.slots.len();
        directory.keep_only(chosen);
        chosen = chosen.wrapping_sub(len);
    }
}
