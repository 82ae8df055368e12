//! The second half of a message's way to one kind: the addressed components take it (Com, Sync).

use super::receive::take;
use super::{Acting, Behaviour, Candidate, Population, Receive, Storage};
use crate::engine::{Core, FEW, Fallible, Id, Index, Indexing, Way};
use std::ops::Range;

impl<K: Behaviour> Population<K> {
    /// Hands `message` to the addressed components that accept it.
    #[inline(always)]
    pub fn deliver<M>(&mut self, core: &mut Core, message: &M) -> Fallible<()>
    where
        K: Receive<M>,
    {
        self.deliver_if(core, message, |_| true)
    }

    /// The same for the candidates that satisfy the sender's predicate. One that cannot fail need not be
    /// tested on all before any receives, and one pass touches each component once.
    #[inline(always)]
    pub fn deliver_if<M>(&mut self, core: &mut Core, message: &M, predicate: impl Fn(&K) -> bool) -> Fallible<()>
    where
        K: Receive<M>,
    {
        let slots = core.directories[K::KIND as usize].take_list(self.slots());
        if let [first, rest @ ..] = &slots[..] {
            self.deliver_to(core, (*first, rest.iter()), message, predicate)?;
        }
        core.directories[K::KIND as usize].put_list(slots);
        Ok(())
    }

    /// Both halves at once, where one key of a hash index finds the receivers. `predicate` stands in
    /// for the index while there is none. A key that has few components then needs no list.
    #[inline(always)]
    pub fn deliver_by_key<M>(
        &mut self,
        core: &mut Core,
        message: &M,
        (index, key): (&Index<K, K::Globals>, u64),
        predicate: impl Fn(Candidate<'_, K>) -> Fallible<bool>,
    ) -> Fallible<()>
    where
        K: Receive<M>,
    {
        let lazy = core.directories[K::KIND as usize]
            .indexes
            .own
            .get_mut(index.number)
            .filter(|_| core.indexing == Indexing::On);
        let mut copy;
        let (first, rest): (u32, &[u32]) = match lazy.and_then(|lazy| lazy.find_few(self.slots(), key)) {
            Some((first, [])) => (first, &[]),
            Some((first, rest)) => {
                // The receivers may change the index.
                copy = [0; FEW];
                copy[..rest.len()].copy_from_slice(rest);
                (first, &copy[..rest.len()])
            }
            None => {
                self.address_by_key(core, (index, key), predicate)?;
                return self.deliver_outlined(core, message);
            }
        };
        self.deliver_to(core, (first, rest.iter().rev()), message, |_| true)
    }

    #[inline(never)]
    fn address_by_key(
        &self,
        core: &mut Core,
        (index, key): (&Index<K, K::Globals>, u64),
        predicate: impl Fn(Candidate<'_, K>) -> Fallible<bool>,
    ) -> Fallible<()> {
        self.address(core).search(|finder| finder.ask(index, |index| index.find(key))).keep_if_scanned(predicate)
    }

    #[inline(always)]
    fn deliver_to<'a, M>(
        &mut self,
        core: &mut Core,
        (mut slot, mut rest): (u32, impl Iterator<Item = &'a u32>),
        message: &M,
        predicate: impl Fn(&K) -> bool,
    ) -> Fallible<()>
    where
        K: Receive<M>,
    {
        let (own, recording, mut delivered) = (core.own_slot(K::KIND), core.is_recording(), 0);
        let Self { globals, attributes, threads, queued, .. } = self;
        let (globals, threads, queued) = (&**globals, &mut threads[..], &mut queued[..]);
        for at in 0..usize::MAX {
            if (!K::SENDS || slot != own) && predicate(&attributes.read(slot)) {
                let chosen = if K::TENTATIVE { core.directories[K::KIND as usize].ways[at] } else { Way::default() };
                let threads = &mut threads[slot as usize];
                let taken = attributes.change(
                    slot,
                    #[inline(always)]
                    |this| {
                        let mut me =
                            Acting { this, threads, globals, core, thread: 0, branch: 0, queued, slot, recording };
                        take(&mut me, chosen, message)
                    },
                );
                delivered += u64::from(taken.map_err(|fault| fault.of(Id { kind: K::KIND, slot }))?);
            }
            let Some(&next) = rest.next() else { break };
            slot = next;
        }
        core.deliveries += delivered;
        Ok(())
    }

    /// [`Self::deliver`] after a scan with the predicate `tt`, which may have left everyone addressed.
    #[inline(always)]
    pub fn broadcast<M>(&mut self, core: &mut Core, message: &M) -> Fallible<()>
    where
        K: Receive<M>,
    {
        if !Self::goes_to_everyone(core) {
            return self.deliver_outlined(core, message);
        }
        let (own, len) = (core.own_slot(K::KIND), self.slots() as u32);
        self.deliver_in(core, 0..own.min(len), message)?;
        if K::SENDS && own < len { self.deliver_in(core, own + 1..len, message) } else { Ok(()) }
    }

    /// Whether the message needs no list of its receivers.
    #[inline(always)]
    pub(super) fn goes_to_everyone(core: &Core) -> bool {
        core.directories[K::KIND as usize].everyone && !core.is_recording()
    }

    /// [`Self::deliver`], compiled once for all the places that call it.
    #[inline(never)]
    pub fn deliver_outlined<M>(&mut self, core: &mut Core, message: &M) -> Fallible<()>
    where
        K: Receive<M>,
    {
        self.deliver(core, message)
    }

    #[inline(always)]
    pub(super) fn deliver_in<M>(&mut self, core: &mut Core, slots: Range<u32>, message: &M) -> Fallible<()>
    where
        K: Receive<M>,
    {
        let threads = &mut self.threads[slots.start as usize..slots.end as usize];
        deliver_densely::<K, M>(
            self.attributes.dense(),
            (slots.start, threads),
            &mut self.queued,
            &self.globals,
            core,
            message,
        )
    }
}

/// As a function of its own, its references are known not to alias, so the message and the
/// constants stay in registers.
#[inline(never)]
fn deliver_densely<K: Receive<M>, M>(
    attributes: &mut <K::Storage as Storage<K>>::Dense,
    (first, threads): (u32, &mut [K::Threads]),
    queued: &mut [u8],
    globals: &K::Globals,
    core: &mut Core,
    message: &M,
) -> Fallible<()> {
    let mut delivered = 0;
    K::Storage::change_each(
        attributes,
        first,
        threads,
        #[inline(always)]
        |slot, this, threads| {
            let mut me = Acting { this, threads, globals, core, thread: 0, branch: 0, queued, slot, recording: false };
            let taken = take(&mut me, Way::default(), message).map_err(|fault| fault.of(Id { kind: K::KIND, slot }))?;
            delivered += u64::from(taken);
            Ok(())
        },
    )?;
    core.deliveries += delivered;
    Ok(())
}
