//! How one component takes a message (Rcv, Int, Sum).

use super::{Acting, Behaviour, Threads};
use crate::engine::{Fallible, Id, PoolQuestion, PoolSearch, Schedule, Way, Ways};

/// How a kind receives messages of the type `M`.
#[allow(unused_variables)]
pub trait Receive<M>: Behaviour {
    /// Several inputs of one component may accept the message, so they are offered it first.
    const CHOOSES: bool = false;

    /// Finds the pooled threads that may accept `message`.
    fn find_listeners(&self, globals: &Self::Globals, message: &M, index: &mut PoolQuestion<'_>) -> bool {
        false
    }

    /// Adds the inputs of `state` that accept `message`.
    fn offer(
        &self,
        globals: &Self::Globals,
        state: &Self::State,
        message: &M,
        offers: &mut Offers<'_, Self>,
    ) -> Fallible<()> {
        Ok(())
    }

    /// Lets the thread take the message if it can, by `me.branch` if that was chosen. Tells whether it did.
    fn receive(me: &mut Acting<'_, Self>, message: &M) -> Fallible<bool>;
}

/// A sender's predicate, for the kinds that must test it themselves.
pub(super) type Addressed<'a, K> = Option<&'a dyn Fn(&K) -> Fallible<bool>>;

/// Collects the inputs of a component that accept a message.
pub struct Offers<'a, K> {
    ways: Ways<'a>,
    thread: u32,
    addressed: Addressed<'a, K>,
}

impl<K> Offers<'_, K> {
    #[inline(always)]
    pub fn add(&mut self, branch: u32) {
        self.ways.add(self.thread, branch);
    }

    #[inline(always)]
    pub fn now(&self) -> f64 {
        self.ways.now().units()
    }

    /// Whether the sender's predicate holds of the attributes as an input sees them.
    #[inline]
    pub fn addresses(&self, attributes: &K) -> Fallible<bool> {
        self.addressed.map_or(Ok(true), |test| test(attributes))
    }
}

/// The inputs of a component that accept the message.
#[inline(always)]
pub(super) fn accepting<'a, K: Receive<M>, M>(
    (slot, attributes, threads): (u32, &K, &K::Threads),
    (globals, message): (&K::Globals, &M),
    addressed: Addressed<'a, K>,
    (schedule, search): (&'a mut Schedule, &mut PoolSearch),
) -> Fallible<Ways<'a>> {
    let mut offers = Offers { ways: schedule.ways(Id { kind: K::KIND, slot }), thread: 0, addressed };
    let find = |index: &mut PoolQuestion<'_>| attributes.find_listeners(globals, message, index);
    threads.listeners(search, find, |thread, state| {
        offers.thread = thread;
        attributes.offer(globals, state, message, &mut offers)
    })?;
    Ok(offers.ways)
}

/// Lets a component take the message, in the way that was `chosen` when it was addressed if its kind is
/// tentative. Tells whether it did.
#[inline(always)]
pub(super) fn take<K: Receive<M>, M>(me: &mut Acting<'_, K>, chosen: Way, message: &M) -> Fallible<bool> {
    let mut taken = false;
    if K::CHOOSES {
        let (component, chooser) =
            ((me.slot, &*me.this, &*me.threads), (&mut me.core.schedule, &mut me.core.pool_search));
        let way = if K::TENTATIVE {
            Some(chosen)
        } else {
            accepting(component, (me.globals, message), None, chooser)?.pick()
        };
        if let Some(way) = way {
            (me.thread, me.branch) = (way.thread, way.branch);
            me.takes(way.branch);
            taken = K::receive(me, message)?;
        }
    } else {
        while !taken && (me.thread as usize) < me.threads.states().len() {
            taken = K::receive(me, message)?;
            me.thread += 1;
        }
    }
    if K::COPIED && taken {
        let (id, finished) = (me.id(), me.is_finished());
        me.core.copies.acted(id, finished);
    }
    Ok(taken)
}
