//! Saving and restoring the components of one kind.

use super::{Pack, Reader, Writer};
use crate::engine::{
    Acting, Behaviour, Clock, ClockId, Core, Fallible, Id, Population, Storage, Threads, Turn, unreachable,
};

/// What generated code adds to a kind for the search.
#[allow(unused_variables)]
pub trait Saved: Behaviour {
    /// The program can tell in which order the components were made, among the kinds that have this number.
    const ORDER: Option<u32> = None;

    /// Leaves out the attributes that no update changes, where the population is fixed.
    fn save(&self, out: &mut Writer) {}

    fn reload(&mut self, input: &mut Reader<'_>) -> Fallible<()> {
        Ok(())
    }

    /// Only for a kind whose components come and go.
    fn load(input: &mut Reader<'_>) -> Fallible<Self> {
        Err(unreachable())
    }

    /// The clocks for which it matters when they fall due, since an input or another delay waits for them. An output
    /// can be put off just as well, so an untimed search lets the others fall due at once.
    fn awaited_clocks(state: &Self::State) -> &'static [u32] {
        &[]
    }

    /// Leaves out the clocks.
    fn save_state(state: &Self::State, out: &mut Writer) {}

    /// Also gives the number of inline places that a thread in this state needs.
    fn load_state(input: &mut Reader<'_>) -> Fallible<(Self::State, u32)> {
        Err(unreachable())
    }
}

/// A population, whatever its kind. No index exists during a search, so none is kept right.
pub trait Shelf {
    fn reload(&mut self, core: &mut Core, slot: u32, input: &mut Reader<'_>) -> Fallible<()>;

    /// Adds a component at the place that is being filled.
    fn load(&mut self, core: &mut Core, label: Option<u32>, input: &mut Reader<'_>) -> Fallible<Id>;

    fn save(&self, slot: u32, out: &mut Writer);

    /// Lists the threads that can send.
    fn turns(&self, turns: &mut Vec<Turn>);

    /// Lists the running clocks that are [awaited](Saved::awaited_clocks), or those that are not.
    fn running_clocks(&self, awaited: bool, clocks: &mut Vec<ClockId>);

    fn remove(&mut self, core: &mut Core, slot: u32);

    /// Whether it has a `spawn` or an `exit`.
    fn turns_over(&self) -> bool;

    fn order(&self) -> Option<u32>;
}

#[inline]
fn save_thread<K: Saved>(state: &K::State, out: &mut Writer) {
    K::save_state(state, out);
    K::clocks(state).iter().for_each(|clock| clock.save(out));
}

#[inline]
fn load_threads<K: Saved>(me: &mut Acting<'_, K>, input: &mut Reader<'_>) -> Fallible<()> {
    me.forget_threads();
    let mut place = 0;
    for _ in 0..input.number() {
        let (mut state, width) = K::load_state(input)?;
        K::clocks_mut(&mut state).fill_with(|| Clock::load(input));
        me.start_beside(place, state);
        place += width;
    }
    Ok(())
}

impl<K: Saved> Shelf for Population<K> {
    fn reload(&mut self, core: &mut Core, slot: u32, input: &mut Reader<'_>) -> Fallible<()> {
        self.act(core, slot, |mut me| {
            me.this.reload(input)?;
            load_threads(&mut me, input)
        })
    }

    fn load(&mut self, core: &mut Core, label: Option<u32>, input: &mut Reader<'_>) -> Fallible<Id> {
        if !(K::COPIED || self.turns_over()) {
            return Err(unreachable());
        }
        let mut loaded = Ok(());
        let id = self.add(core, label, K::load(input)?, |me| loaded = load_threads(me, input))?;
        loaded.map(|()| id)
    }

    fn save(&self, slot: u32, out: &mut Writer) {
        self.attributes.read(slot).save(out);
        let mut waiting = self.threads[slot as usize].states().iter().filter(|state| !Self::is_done(state));
        match (waiting.next(), waiting.next()) {
            (Some(first), Some(second)) => {
                let all: Vec<_> = [first, second].into_iter().chain(waiting).collect();
                out.unordered(all.len(), &mut |out, at| save_thread::<K>(all[at], out));
            }
            (only, _) => {
                out.number(only.is_some().into());
                only.into_iter().for_each(|state| save_thread::<K>(state, out));
            }
        }
    }

    fn turns(&self, turns: &mut Vec<Turn>) {
        self.list_turns(turns);
    }

    fn running_clocks(&self, awaited: bool, clocks: &mut Vec<ClockId>) {
        for (slot, threads) in (0..).zip(&self.threads).take_while(|_| K::TIMED) {
            for (thread, state) in (0..).zip(threads.states()) {
                let turn = Turn { component: Id { kind: K::KIND, slot }, thread };
                let running = (0..).zip(K::clocks(state)).filter(|(_, clock)| clock.deadline().is_some());
                let wanted = running.filter(|(at, _)| K::awaited_clocks(state).contains(at) == awaited);
                clocks.extend(wanted.map(|(clock, _)| ClockId { turn, clock }));
            }
        }
    }

    fn remove(&mut self, core: &mut Core, slot: u32) {
        if K::COPIED || self.turns_over() {
            Population::remove(self, core, slot);
        }
    }

    fn turns_over(&self) -> bool {
        K::SPAWNED || K::MORTAL
    }

    fn order(&self) -> Option<u32> {
        K::ORDER
    }
}
