//! Components that settle something as they are made, and those that exit.

use super::{Behaviour, Members, Population, Rows};
use crate::engine::{Core, Fallible, Filing, Id, Turn};

impl<K: Behaviour<Storage = Rows<K>>> Population<K> {
    /// Like [`Self::add`], for a start that needs the rest of the world. That acts through the turn, and then calls
    /// [`Self::made`].
    #[inline(always)]
    pub fn make(&mut self, core: &mut Core, label: Option<u32>, attributes: K) -> Fallible<Turn> {
        let slot = self.place(core, label, attributes)?;
        self.act(core, slot, |mut me| me.file_everywhere(Filing::Insert));
        Ok(Turn { component: Id { kind: K::KIND, slot }, thread: 0 })
    }

    #[inline(always)]
    pub fn made(&mut self, core: &mut Core, turn: Turn) -> Id {
        let id = self.acting(core, turn).join();
        while K::MORTAL && core.turnover.leaving.pop_if(|last| *last == id).is_some() {
            self.depart(core, id.slot);
        }
        id
    }

    /// Ends the life of a component, unless an earlier `exit` has.
    #[inline(never)]
    pub fn depart(&mut self, core: &mut Core, slot: u32) {
        let id = Id { kind: K::KIND, slot };
        let entry = core.registry.entry(id);
        if entry.order().is_none() {
            return;
        }
        if K::COPIED && entry.place.copy != 0 {
            core.copies.leave(entry.place.copy, id, self.is_finished(slot));
        }
        self.act(core, slot, |mut me| {
            me.end_threads();
            me.file_everywhere(Filing::Remove);
        });
        core.record.iter_mut().for_each(|record| record.left.push((id, entry)));
        core.registry.end_life(id);
        core.turnover.departed.push(id);
    }
}
