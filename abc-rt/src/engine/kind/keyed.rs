//! Both halves of a message's way at once, where one key of a hash index finds the receivers.

use super::delivery::deliver_listed;
use super::storage::read_ahead;
use super::{Behaviour, Candidate, Population, Receive, Storage};
use crate::engine::{Core, Fallible, Found, Index, Indexing};

/// From this many receivers on, a processor no longer fetches the later ones while it serves the first.
const MANY: usize = 16;

impl<K: Behaviour> Population<K> {
    /// `predicate` stands in for the index while there is none.
    #[inline(always)]
    pub fn deliver_by_key<M>(
        &mut self,
        core: &mut Core,
        message: &M,
        key: (&Index<K, K::Globals>, u64),
        predicate: impl Fn(Candidate<'_, K>) -> Fallible<bool>,
    ) -> Fallible<()>
    where
        K: Receive<M>,
    {
        self.deliver_to_found(core, message, key, predicate, |_| true)
    }

    /// The same where some that have the key may fail the predicate.
    #[inline(always)]
    pub fn deliver_by_key_if<M>(
        &mut self,
        core: &mut Core,
        message: &M,
        key: (&Index<K, K::Globals>, u64),
        predicate: impl Fn(&K) -> bool,
    ) -> Fallible<()>
    where
        K: Receive<M>,
    {
        self.deliver_to_found(core, message, key, |other| Ok(predicate(&other)), &predicate)
    }

    /// Serves an `@one` if at most one component has the key, so that there is nothing to choose. Tells whether it did.
    #[inline(always)]
    pub fn deliver_if_alone<M>(
        &mut self,
        (core, route): (&mut Core, usize),
        message: &M,
        (index, key): (&Index<K, K::Globals>, u64),
        predicate: impl Fn(&K) -> bool,
    ) -> Fallible<bool>
    where
        K: Receive<M>,
    {
        let is_simple = core.indexing != Indexing::Off && !core.is_recording() && !core.lots.had_many(route);
        let lazy = core.directories[K::KIND as usize].indexes.own.get_mut(index.number).filter(|_| is_simple);
        match lazy.and_then(|lazy| lazy.find(index.structure, self.slots(), key)) {
            Some(Found::Only(slot)) => self.deliver_to(core, &[slot], message, predicate).map(|()| true),
            found => Ok(matches!(found, Some(Found::LastFirst([])))),
        }
    }

    #[inline(always)]
    fn deliver_to_found<M>(
        &mut self,
        core: &mut Core,
        message: &M,
        (index, key): (&Index<K, K::Globals>, u64),
        predicate: impl Fn(Candidate<'_, K>) -> Fallible<bool>,
        late_test: impl Fn(&K) -> bool,
    ) -> Fallible<()>
    where
        K: Receive<M>,
    {
        let directory = &mut core.directories[K::KIND as usize];
        let lazy = directory.indexes.own.get_mut(index.number).filter(|_| core.indexing != Indexing::Off);
        match lazy.and_then(|lazy| lazy.find(index.structure, self.slots(), key)) {
            Some(Found::Only(slot)) => return self.deliver_to(core, &[slot], message, late_test),
            Some(Found::LastFirst([])) => return Ok(()),
            // The receivers may change the index, so they are served from a copy.
            Some(Found::LastFirst(slots)) => {
                slots.clone_into(&mut directory.found.slots);
                if core.indexing == Indexing::Sorted {
                    sort_last_first(&mut directory.found.slots);
                }
            }
            None => self.list_last_first(core, (index, key), predicate)?,
        }
        let slots = std::mem::take(&mut core.directories[K::KIND as usize].found.slots);
        if slots.len() >= MANY {
            // In a loop that only reads, the waits for memory overlap.
            slots.iter().for_each(|&slot| read_ahead::<K>(&self.attributes.read(slot)));
        }
        let Self { globals, attributes, threads, queued, .. } = self;
        deliver_last_first::<K, M>(attributes, threads, queued, globals, core, &slots, (message, late_test))?;
        core.directories[K::KIND as usize].put_list(slots);
        Ok(())
    }

    #[inline(never)]
    fn list_last_first(
        &self,
        core: &mut Core,
        (index, key): (&Index<K, K::Globals>, u64),
        predicate: impl Fn(Candidate<'_, K>) -> Fallible<bool>,
    ) -> Fallible<()> {
        self.address(core).search(|finder| finder.ask(index, |index| index.find(key))).keep_if_scanned(predicate)?;
        let directory = &mut core.directories[K::KIND as usize];
        let mut slots = directory.take_list(self.slots());
        slots.reverse();
        directory.put_list(slots);
        Ok(())
    }
}

#[inline(never)]
fn sort_last_first(slots: &mut [u32]) {
    slots.sort_unstable_by(|a, b| b.cmp(a));
}

/// Never inlined, for the same reason as `deliver_densely`.
#[inline(never)]
fn deliver_last_first<K: Receive<M>, M>(
    attributes: &mut K::Storage,
    threads: &mut [K::Threads],
    queued: &mut [u8],
    globals: &K::Globals,
    core: &mut Core,
    slots: &[u32],
    (message, late_test): (&M, impl Fn(&K) -> bool),
) -> Fallible<()> {
    deliver_listed::<K, M>((attributes, threads, queued), globals, core, slots.iter().rev(), message, late_test)
}
