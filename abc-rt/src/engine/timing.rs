//! What happens between steps in a program with clocks: they are wound, and time passes.

use super::calendar::Alarm;
use super::stall::Work;
use super::{Clock, Core, Fallible, Fault, Odometer, Program, Script, Time, Turn};

/// Starts and stops the clocks of the threads that have changed.
#[inline(always)]
pub(super) fn wind<P: Program>(program: &mut P, core: &mut Core) -> Fallible<()> {
    if core.is_untimed {
        core.odometer().into_iter().for_each(Odometer::begin_delay);
    }
    let mut at = 0;
    while let Some(&winding) = core.clocks.unwound.get(at) {
        if P::CALLS_EXTERNS {
            core.suspect(winding.turn.component);
        }
        if let Err(fault) = program.wind(core, winding) {
            core.clocks.unwound.clear();
            return Err(fault.of(winding.turn.component));
        }
        at += 1;
    }
    core.clocks.unwound.clear();
    Ok(())
}

/// In a loop that only reads, the waits for memory overlap.
#[inline(never)]
pub(super) fn read_ahead(program: &mut impl Program, turns: &[Turn]) {
    for turns in turns.chunk_by(|a, b| a.component.kind == b.component.kind) {
        program.clocked(turns[0].component.kind).into_iter().for_each(|it| it.read_ahead(turns));
    }
}

fn is_set(program: &impl Program, Alarm { time, turn }: Alarm) -> bool {
    program.members(turn.component.kind).is_some_and(|members| members.clocks(turn).contains(&Clock::until(time)))
}

pub(super) fn next_deadline(program: &impl Program, core: &Core) -> Option<Time> {
    core.clocks.calendar.earliest(&|alarm| is_set(program, alarm))
}

/// Jumps to the next deadline, and tells whether there was one by the horizon. If it is later, time stops there.
#[inline(never)]
pub(super) fn pass_time<P: Program>(program: &mut P, core: &mut Core) -> Fallible<bool> {
    let (mut due, mut first) = (std::mem::take(&mut core.clocks.due), None);
    while first.is_none()
        && let Some(time) = core.clocks.calendar.take_earliest(core.horizon, &mut due)
    {
        if !core.clocks.calendar.upcoming.is_empty() {
            read_ahead(program, &core.clocks.calendar.upcoming);
            core.clocks.calendar.upcoming.clear();
        }
        for turns in due.chunk_by(|a, b| a.component.kind == b.component.kind) {
            let fallen = program.clocked(turns[0].component.kind).and_then(|it| it.fall_due(core, time, turns));
            first = first.or(fallen.map(|turn| Alarm { time, turn }));
        }
    }
    core.clocks.due = due;
    match first {
        None if next_deadline(program, core).is_some() => core.move_time_to(core.horizon),
        // The calendar may have gone past the present, through alarms that had no clock.
        None => clear_out(program, core),
        Some(Alarm { time: Time::BEYOND, turn }) => {
            let message = format!("the next deadline is past the limit on time, which is {}", Time::LIMIT);
            return Err(
                Fault::new(None, format!("{message}; choose a larger unit, or stop earlier")).of(turn.component)
            );
        }
        Some(Alarm { time, .. }) => {
            core.move_time_to(time);
            wind(program, core)?;
            clear_out_if_due(program, core);
        }
    }
    Ok(first.is_some())
}

/// Drops the alarms of clocks that were stopped.
#[cold]
fn clear_out(program: &impl Program, core: &mut Core) {
    core.clocks.calendar.retain(core.schedule.now, &|alarm| is_set(program, alarm));
    core.clocks.kept = core.clocks.calendar.len();
}

/// Keeps the calendar in proportion to the running clocks, however often a long timeout is started again.
#[inline]
pub(super) fn clear_out_if_due(program: &impl Program, core: &mut Core) {
    const FEW: usize = 1024;
    if core.clocks.calendar.len() > 2 * core.clocks.kept + FEW {
        clear_out(program, core);
    }
}

/// Fails if time has stood still for too many steps. `turn` is the next.
#[cold]
#[inline(never)]
pub(super) fn look_for_stall(program: &impl Program, core: &mut Core, turn: Turn) -> Fallible<()> {
    // The steps of a search are not one run.
    if matches!(core.schedule.script.as_deref(), Some(Script::Every(_))) {
        core.stall.restart(core.steps);
        return Ok(());
    }
    let looks = core.scratch.work + core.directories.iter().map(|directory| directory.scanned).sum::<u64>();
    let work = Work { steps: core.steps, deliveries: core.deliveries, looks, population: core.registry.population() };
    let output = || program.members(turn.component.kind)?.first_output(turn);
    core.stall.look(work, &output, (core.model, core.schedule.now)).map_or(Ok(()), Err)
}
