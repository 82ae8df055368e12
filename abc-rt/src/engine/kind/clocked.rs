//! The clocks in the threads of one kind.

use super::{Behaviour, Own, Population, Queueing, Rows, Threads};
use crate::engine::{Alarm, Clock, ClockId, Core, Turn, Winding};

/// A population with clocks, whatever its kind.
pub trait Clocked {
    /// Lets the clocks fall due that `alarms` are for, and gives the first alarm that still had one.
    fn fall_due(&mut self, core: &mut Core, alarms: &[Alarm]) -> Option<Alarm>;

    /// Lets one clock fall due whatever its deadline, and tells whether it was running.
    fn force_due(&mut self, core: &mut Core, id: ClockId) -> bool;
}

impl<K: Behaviour<Storage = Rows<K>>> Population<K> {
    #[inline(always)]
    pub fn state(&self, Turn { component, thread }: Turn) -> &K::State {
        self.threads[component.slot as usize].state(thread)
    }

    /// Replaces the clocks of a thread, and sets an alarm for each new deadline.
    #[inline(always)]
    pub fn set_clocks(&mut self, core: &mut Core, turn: Turn, wound: &[Clock]) {
        let clocks = K::clocks_mut(self.threads[turn.component.slot as usize].state_mut(turn.thread));
        for (clock, &new) in clocks.iter_mut().zip(wound) {
            if let Some(time) = new.deadline().filter(|_| *clock != new) {
                core.clocks.calendar.add(Alarm { time, turn });
            }
            *clock = new;
        }
        if wound.iter().any(|clock| clock.is_due()) {
            self.wake_thread(core, turn);
        }
    }

    #[inline(always)]
    fn wake_thread(&mut self, core: &mut Core, Turn { component, thread }: Turn) {
        if K::SENDS {
            let Core { schedule, pool_search: search, .. } = core;
            let (slot, queueing) = (
                component.slot as usize,
                Queueing { component, schedule, queued: &mut self.queued, search, is_in_bulk: true },
            );
            self.threads[slot].wake_one(&Own(&self.attributes[slot], &self.globals), queueing, thread);
        }
    }
}

impl<K: Behaviour<Storage = Rows<K>>> Clocked for Population<K> {
    fn fall_due(&mut self, core: &mut Core, alarms: &[Alarm]) -> Option<Alarm> {
        let mut first = None;
        for &alarm @ Alarm { time, turn } in alarms {
            let clocks = K::clocks_mut(self.threads[turn.component.slot as usize].state_mut(turn.thread));
            if !clocks.contains(&Clock::until(time)) {
                continue;
            }
            clocks.iter_mut().filter(|clock| **clock == Clock::until(time)).for_each(|clock| *clock = Clock::DUE);
            // A clock to the right may start now.
            if clocks.iter().any(|clock| clock.is_idle()) {
                core.clocks.unwound.push(Winding { turn, written: 0 });
            }
            self.wake_thread(core, turn);
            first = first.or(Some(alarm));
        }
        first
    }

    fn force_due(&mut self, core: &mut Core, ClockId { turn, clock }: ClockId) -> bool {
        // One from a stored trace may name nothing.
        let threads = self.threads.get_mut(turn.component.slot as usize);
        let Some(threads) = threads.filter(|it| (turn.thread as usize) < it.states().len()) else { return false };
        let clock = K::clocks_mut(threads.state_mut(turn.thread)).get_mut(clock as usize);
        let Some(clock) = clock.filter(|clock| clock.deadline().is_some()) else { return false };
        *clock = Clock::DUE;
        core.clocks.unwound.push(Winding { turn, written: 0 });
        self.wake_thread(core, turn);
        true
    }
}
