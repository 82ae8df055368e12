//! Saving and restoring the components of one kind.

use super::{Reader, Writer};
use crate::engine::{Acting, Behaviour, Core, Fallible, Id, Population, Storage, Threads, Turn, unreachable};

/// What generated code adds to a kind for the search.
#[allow(unused_variables)]
pub trait Saved: Behaviour {
    /// Leaves out the attributes that no update changes, where the population is fixed.
    fn save(&self, out: &mut Writer) {}

    fn reload(&mut self, input: &mut Reader<'_>) -> Fallible<()> {
        Ok(())
    }

    /// Only for a kind that can stand under a `!`.
    fn load(input: &mut Reader<'_>) -> Fallible<Self> {
        Err(unreachable())
    }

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
}

#[inline]
fn load_threads<K: Saved>(me: &mut Acting<'_, K>, input: &mut Reader<'_>) -> Fallible<()> {
    me.forget_threads();
    let mut place = 0;
    for _ in 0..input.number() {
        let (state, width) = K::load_state(input)?;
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
        if !K::COPIED {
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
                out.unordered(all.len(), &mut |out, at| K::save_state(all[at], out));
            }
            (only, _) => {
                out.number(only.is_some().into());
                only.into_iter().for_each(|state| K::save_state(state, out));
            }
        }
    }

    fn turns(&self, turns: &mut Vec<Turn>) {
        self.list_turns(turns);
    }
}
