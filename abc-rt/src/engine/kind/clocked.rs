//! The clocks in the threads of one kind.

use super::storage::read_ahead;
use super::{Behaviour, Own, Population, Queueing, Rows, Threads};
use crate::engine::clocks::Clocks;
use crate::engine::{Alarm, Clock, ClockId, Core, Time, Turn, Winding};
use std::hint::black_box;
use std::mem::discriminant;

/// A population with clocks, whatever its kind.
pub trait Clocked {
    /// Lets the clocks of these threads fall due that have this deadline, and gives a thread that still had one.
    fn fall_due(&mut self, core: &mut Core, deadline: Time, turns: &[Turn]) -> Option<Turn>;

    /// Brings these threads and their components into the processor's cache.
    fn read_ahead(&self, turns: &[Turn]);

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
    fn fall_due(&mut self, core: &mut Core, deadline: Time, turns: &[Turn]) -> Option<Turn> {
        let (Self { attributes, threads, queued, globals, .. }, mut fallen) = (self, None);
        let (Core { schedule, pool_search: search, clocks: Clocks { unwound, .. }, .. }, ended) =
            (core, Clock::until(deadline));
        for turn @ &Turn { component, thread } in turns {
            let threads = &mut threads[component.slot as usize];
            match K::clocks_mut(threads.state_mut(thread)) {
                [only] if *only == ended => *only = Clock::DUE,
                clocks @ [_, _, ..] if clocks.contains(&ended) => {
                    clocks.iter_mut().filter(|clock| **clock == ended).for_each(|clock| *clock = Clock::DUE);
                    // A clock to the right may start now.
                    if clocks.contains(&Clock::IDLE) {
                        unwound.push(Winding { turn: *turn, written: 0 });
                    }
                }
                _ => continue,
            }
            if K::SENDS {
                let queueing = Queueing { component, schedule, queued, search, is_in_bulk: true };
                threads.wake_one(&Own(&attributes[component.slot as usize], globals), queueing, thread);
            }
            fallen = Some(turn);
        }
        fallen.copied()
    }

    fn read_ahead(&self, turns: &[Turn]) {
        for &Turn { component, thread } in turns {
            let slot = component.slot as usize;
            black_box((discriminant(self.threads[slot].state(thread)), self.queued.get(slot).copied()));
            read_ahead(&self.attributes[slot]);
        }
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
