//! The second half of a message's way to one kind: the addressed components take it (Com, Sync).

use super::receive::take;
use super::{Acting, Behaviour, Population, Receive, Storage};
use crate::engine::{Core, Fallible, Id, Way};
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
        self.deliver_to(core, &slots, message, predicate)?;
        core.directories[K::KIND as usize].put_list(slots);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn deliver_to<M>(
        &mut self,
        core: &mut Core,
        slots: &[u32],
        message: &M,
        predicate: impl Fn(&K) -> bool,
    ) -> Fallible<()>
    where
        K: Receive<M>,
    {
        let Self { globals, attributes, threads, queued, .. } = self;
        deliver_listed((attributes, threads, queued), &**globals, core, slots.iter(), message, predicate)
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
        core.directories[K::KIND as usize].scanned += u64::from(len);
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

#[inline(always)]
pub(super) fn deliver_listed<'a, K: Receive<M>, M>(
    (attributes, threads, queued): (&mut K::Storage, &mut [K::Threads], &mut [u8]),
    globals: &K::Globals,
    core: &mut Core,
    slots: impl Iterator<Item = &'a u32>,
    message: &M,
    predicate: impl Fn(&K) -> bool,
) -> Fallible<()> {
    let (own, recording, mut delivered) = (core.own_slot(K::KIND), core.is_recording(), 0);
    let is_regular = K::CALLS_EXTERNS && core.suspect_first(K::KIND);
    for (at, &slot) in slots.enumerate() {
        if K::CALLS_EXTERNS {
            core.suspect_next(Id { kind: K::KIND, slot }, is_regular);
        }
        if (!K::SENDS || slot != own) && predicate(&attributes.read(slot)) {
            let chosen = if K::TENTATIVE { core.directories[K::KIND as usize].ways[at] } else { Way::default() };
            let threads = &mut threads[slot as usize];
            let taken = attributes.change(
                slot,
                #[inline(always)]
                |this| {
                    let mut me = Acting { this, threads, globals, core, thread: 0, branch: 0, queued, slot, recording };
                    take(&mut me, chosen, message)
                },
            );
            delivered += u64::from(taken.map_err(|fault| fault.of(Id { kind: K::KIND, slot }))?);
        }
    }
    if K::CALLS_EXTERNS {
        core.suspect(core.sender.component);
    }
    core.deliveries += delivered;
    Ok(())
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
    let is_regular = K::CALLS_EXTERNS && core.suspect_first(K::KIND);
    K::Storage::change_each(
        attributes,
        first,
        threads,
        #[inline(always)]
        |slot, this, threads| {
            if K::CALLS_EXTERNS {
                core.suspect_next(Id { kind: K::KIND, slot }, is_regular);
            }
            let mut me = Acting { this, threads, globals, core, thread: 0, branch: 0, queued, slot, recording: false };
            let taken = take(&mut me, Way::default(), message).map_err(|fault| fault.of(Id { kind: K::KIND, slot }))?;
            delivered += u64::from(taken);
            Ok(())
        },
    )?;
    if K::CALLS_EXTERNS {
        core.suspect(core.sender.component);
    }
    core.deliveries += delivered;
    Ok(())
}
