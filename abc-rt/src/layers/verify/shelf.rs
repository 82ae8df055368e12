//! Saving and restoring the components of one kind.

use super::{Reader, Writer};
use crate::engine::{Acting, Behaviour, Core, Directory, Fallible, Id, Parts, Table, Threads, Turn};

/// What generated code adds to a kind for the search.
pub trait Saved: Behaviour {
    /// Leaves out the attributes that no update changes, where the population is fixed.
    fn save(&self, out: &mut Writer);

    fn reload(&mut self, input: &mut Reader<'_>) -> Fallible<()>;

    /// Only for a kind that can stand under a `!`.
    fn load(input: &mut Reader<'_>) -> Fallible<Self>;

    fn save_state(state: &Self::State, out: &mut Writer);

    /// Also gives the number of inline places that a thread in this state needs.
    fn load_state(input: &mut Reader<'_>) -> Fallible<(Self::State, u32)>;
}

/// A kind's table, whatever the kind. No index exists during a search, so none is kept right.
pub trait Shelf<G> {
    fn reload(&mut self, globals: &G, core: &mut Core, slot: u32, input: &mut Reader<'_>) -> Fallible<()>;

    /// Adds a component at the place that is being filled.
    fn load(&mut self, globals: &G, core: &mut Core, label: Option<u32>, input: &mut Reader<'_>) -> Fallible<Id>;

    fn save(&self, slot: u32, out: &mut Writer);

    /// Lists the threads that can send.
    fn turns(&self, globals: &G, turns: &mut Vec<Turn>);
}

#[inline]
fn load_threads<K: Saved>(me: &mut Acting<'_, K>, input: &mut Reader<'_>) -> Fallible<()> {
    *me.threads = K::Threads::default();
    let mut place = 0;
    for _ in 0..input.number() {
        let (state, width) = K::load_state(input)?;
        me.put(place, state);
        place += width;
    }
    Ok(())
}

impl<K: Saved> Shelf<K::Globals> for Table<K> {
    fn reload(&mut self, globals: &K::Globals, core: &mut Core, slot: u32, input: &mut Reader<'_>) -> Fallible<()> {
        let indexes = &mut K::Indexes::default();
        let mut me = Acting::new(&mut self[slot as usize], indexes, globals, core, slot);
        me.this.reload(input)?;
        load_threads(&mut me, input)
    }

    fn load(
        &mut self,
        globals: &K::Globals,
        core: &mut Core,
        label: Option<u32>,
        input: &mut Reader<'_>,
    ) -> Fallible<Id> {
        let parts = Parts { table: self, directory: &mut Directory::default(), globals };
        let mut me = parts.insert(core, K::load(input)?, label)?;
        load_threads(&mut me, input)?;
        Ok(me.started())
    }

    fn save(&self, slot: u32, out: &mut Writer) {
        let component = &self[slot as usize];
        component.attributes.save(out);
        let mut waiting = component.threads.states().iter().filter(|state| !K::is_done(state));
        match (waiting.next(), waiting.next()) {
            (Some(first), Some(second)) => {
                let all: Vec<_> = [first, second].into_iter().chain(waiting).collect();
                out.unordered(all.len(), &mut |out, at| K::save_state(all[at], out));
            }
            (only, _) => {
                out.number(only.is_some().into());
                only.into_iter().for_each(|state| K::save_state(state, out));
            }
        }
    }

    fn turns(&self, globals: &K::Globals, turns: &mut Vec<Turn>) {
        for (slot, component) in (0..).zip(self) {
            let able = (0..)
                .zip(component.threads.states())
                .filter(|(_, state)| component.attributes.can_send(globals, state));
            turns.extend(able.map(|(thread, _)| Turn { component: Id { kind: K::KIND, slot }, thread }));
        }
    }
}
