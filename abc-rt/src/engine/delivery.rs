//! A message on its way to the components of one kind (Com, Sync).
//!
//! First the receivers are addressed, which only reads the tables, so that the predicate can
//! borrow from the sender. Then the message is delivered, which changes them.

use super::scopes::ROOT;
use super::{Acting, Addressed, Behaviour, Candidates, Component, Core, Fallible, Id, Indexing, Parts};
use super::{Fault, Listeners, Receive, Schedule, Scopes, Table, Threads, Way};

/// A kind's indexes, and the receivers of the current message.
pub struct Directory<K: Behaviour> {
    pub indexes: K::Indexes,
    found: Candidates,
    /// Stands for a list of every slot.
    everyone: bool,
    /// For a tentative kind, how each of `found` receives.
    ways: Vec<Way>,
}

impl<K: Behaviour> Default for Directory<K> {
    fn default() -> Self {
        Self { indexes: K::Indexes::default(), found: Candidates::default(), everyone: false, ways: Vec::new() }
    }
}

/// What the runtime must know about a planned probe.
#[derive(Clone, Copy)]
pub struct Search {
    /// It tries several indexes, so it needs a budget.
    pub races: bool,
    /// It can find a slot twice.
    pub repeats: bool,
}

const FIRST_BUDGET: usize = 32;

#[inline(always)]
fn own_slot<K: Behaviour>(sender: Id) -> u32 {
    if sender.kind == K::KIND { sender.slot } else { u32::MAX }
}

impl<K: Behaviour> Directory<K> {
    /// Makes every component within the message's reach a candidate.
    #[inline(always)]
    pub fn scan(&mut self, core: &Core) {
        self.everyone = !K::SCOPED || core.reach.scope() == ROOT || core.indexing == Indexing::Off;
        if !self.everyone {
            self.found.restart(usize::MAX);
            core.scopes.find_members(core.reach.scope(), K::KIND, &mut self.found);
            self.found.deduplicate();
        }
    }

    /// Makes one component the only candidate.
    fn only(&mut self, slot: u32) {
        self.found.restart(1);
        self.everyone = !self.found.add(&[slot]);
    }

    /// Finds the candidates with `probe`, which gives up if it cannot tell or runs out of budget.
    /// Tells whether they are the ones that it found.
    #[inline(always)]
    pub fn search(
        &mut self,
        core: &Core,
        population: usize,
        search: Search,
        mut probe: impl FnMut(&mut K::Indexes, &mut Candidates) -> bool,
    ) -> bool {
        let scope = if K::SCOPED { core.reach.scope() } else { ROOT };
        // Past half the population, a scan is quicker than a list.
        let most = population / 2 + FIRST_BUDGET;
        let mut budget = if search.races || scope != ROOT { FIRST_BUDGET } else { most };
        let mut worth_trying = core.indexing != Indexing::Off;
        while worth_trying {
            self.found.restart(budget);
            let by_scope = scope != ROOT && self.found.attempt(|found| core.scopes.find_members(scope, K::KIND, found));
            if by_scope || probe(&mut self.indexes, &mut self.found) {
                self.everyone = false;
                if search.repeats || core.indexing == Indexing::Sorted {
                    self.found.deduplicate();
                }
                return !by_scope;
            }
            (worth_trying, budget) = (budget < most, most.min(budget * 4));
        }
        self.scan(core);
        false
    }

    /// Keeps the candidates that pass `test`. The sender never does, nor anyone out of reach.
    #[inline(always)]
    fn retain(
        &mut self,
        core: &mut Core,
        table: &Table<K>,
        sender: Id,
        mut test: impl FnMut(&mut Core, (u32, &Component<K>), u32) -> Fallible<bool>,
    ) -> Fallible<()> {
        let slots = &mut self.found.slots;
        if std::mem::take(&mut self.everyone) {
            list_all(slots, table.len());
        }
        let (own, mut kept) = (own_slot::<K>(sender), 0);
        for at in 0..slots.len() {
            let slot = slots[at];
            let id = Id { kind: K::KIND, slot };
            let scope = if K::SCOPED { core.registry.entry(id).place.scope } else { ROOT };
            let component = &table[slot as usize];
            // A finished component is passed over so that a vacant slot's attributes raise no error.
            if slot == own || component.threads.is_finished() || (K::SCOPED && !core.is_reached(scope)) {
                continue;
            }
            if test(core, (slot, component), scope).map_err(|fault| fault.of(id))? {
                slots[kept] = slot;
                kept += 1;
            }
        }
        slots.truncate(kept);
        Ok(())
    }

    /// Tests the sender's predicate on each candidate, given its attributes and its scope.
    #[inline(always)]
    pub fn address<M>(
        &mut self,
        core: &mut Core,
        (table, globals): (&Table<K>, &K::Globals),
        (sender, message): (Id, &M),
        predicate: impl Fn(&K, &Scopes, u32) -> Fallible<bool>,
    ) -> Fallible<()>
    where
        K: Receive<M>,
    {
        if !K::TENTATIVE {
            let test = |core: &mut Core, (_, other): (u32, &Component<K>), scope| {
                predicate(&other.attributes, &core.scopes, scope)
            };
            return self.retain(core, table, sender, test);
        }
        let mut ways = std::mem::take(&mut self.ways);
        ways.clear();
        let result = self.retain(core, table, sender, |core, other, scope| {
            let addressed = |attributes: &K| predicate(attributes, &core.scopes, scope);
            let chooser = (&mut core.schedule, &mut core.listeners);
            let way = choose_input(other, globals, message, Some(&addressed), chooser)?;
            ways.extend(way);
            Ok(way.is_some())
        });
        self.ways = ways;
        result
    }

    /// The same for the predicate `tt`, which needs no pass over the candidates.
    #[inline(always)]
    pub fn address_all<M>(&mut self, core: &mut Core, of: (&Table<K>, &K::Globals), sent: (Id, &M)) -> Fallible<()>
    where
        K: Receive<M>,
    {
        if K::TENTATIVE || (K::SCOPED && core.reach.scope() != ROOT) {
            return self.address(core, of, sent, |_, _, _| Ok(true));
        }
        Ok(())
    }
}

fn list_all(slots: &mut Vec<u32>, len: usize) {
    slots.clear();
    slots.extend(0..len as u32);
}

/// Int and Sum: one thread and one branch, among all that accept.
#[inline(always)]
fn choose_input<K: Receive<M>, M>(
    (slot, Component { attributes, threads }): (u32, &Component<K>),
    globals: &K::Globals,
    message: &M,
    addressed: Addressed<'_, K>,
    (schedule, listeners): (&mut Schedule, &mut Listeners),
) -> Fallible<Option<Way>> {
    let mut ways = schedule.ways(Id { kind: K::KIND, slot });
    threads.listeners((attributes, globals), message, listeners, |thread, state| {
        attributes.offer(globals, (thread, state), message, addressed, &mut ways)
    })?;
    Ok(ways.pick())
}

/// Whom a message from the host is for.
pub enum Audience<'a, K> {
    All,
    Where(&'a dyn Fn(&K) -> bool),
    Only(u32),
}

impl<K: Behaviour> Parts<'_, K> {
    /// Delivers a message from the host. `search` finds the candidates.
    pub fn inject<M>(
        self,
        core: &mut Core,
        audience: Audience<'_, K>,
        message: &M,
        search: impl FnOnce(&mut Directory<K>, &Core, &Table<K>, &K::Globals),
    ) -> Fallible<()>
    where
        K: Receive<M>,
    {
        match audience {
            Audience::Only(slot) => self.directory.only(slot),
            _ => search(self.directory, core, self.table, self.globals),
        }
        let (of, sent) = ((&*self.table, self.globals), (Id::OUTSIDE, message));
        match audience {
            Audience::Where(test) => self.directory.address(core, of, sent, |other, _, _| Ok(test(other)))?,
            _ => self.directory.address_all(core, of, sent)?,
        }
        self.broadcast(core, Id::OUTSIDE, message)
    }

    /// Like [`Self::deliver`], after a predicate that may have left every component a candidate.
    #[inline(always)]
    pub fn broadcast<M>(self, core: &mut Core, sender: Id, message: &M) -> Fallible<()>
    where
        K: Receive<M>,
    {
        if !K::TENTATIVE && self.directory.everyone {
            if !core.is_recording() {
                let (indexes, own) = (&mut self.directory.indexes, own_slot::<K>(sender));
                return deliver_to_all(self.table, indexes, self.globals, core, own, message);
            }
            list_all(&mut self.directory.found.slots, self.table.len());
        }
        self.deliver(core, sender, message)
    }

    /// Hands `message` to the listed components that accept it.
    #[inline(always)]
    pub fn deliver<M>(self, core: &mut Core, sender: Id, message: &M) -> Fallible<()>
    where
        K: Receive<M>,
    {
        let Self { table, directory: Directory { indexes, found, ways, .. }, globals } = self;
        let (own, recording) = (own_slot::<K>(sender), core.is_recording());
        let (table, mut delivered) = (&mut table[..], 0);
        for (at, &slot) in found.slots.iter().enumerate() {
            if slot != own {
                let how = (slot, K::TENTATIVE.then(|| ways[at]), recording);
                delivered += receive(&mut table[slot as usize], (indexes, globals, core), how, message)?;
            }
        }
        core.deliveries += delivered;
        Ok(())
    }
}

/// A dense broadcast. As a function of its own, its references are known not to alias, so the
/// message and the constants stay in registers.
#[inline(never)]
fn deliver_to_all<K: Receive<M>, M>(
    table: &mut [Component<K>],
    indexes: &mut K::Indexes,
    globals: &K::Globals,
    core: &mut Core,
    own: u32,
    message: &M,
) -> Fallible<()> {
    let (before, rest) = table.split_at_mut(table.len().min(own as usize));
    let mut delivered = 0;
    for (first, others) in [(0, before), (own.wrapping_add(1), rest.get_mut(1..).unwrap_or_default())] {
        for (at, component) in others.iter_mut().enumerate() {
            let how = (first.wrapping_add(at as u32), None, false);
            delivered += receive(component, (indexes, globals, core), how, message)?;
        }
    }
    core.deliveries += delivered;
    Ok(())
}

/// Returns the number of deliveries: 1, or 0 for a discard.
#[inline(always)]
fn receive<K: Receive<M>, M>(
    component: &mut Component<K>,
    (indexes, globals, core): (&mut K::Indexes, &K::Globals, &mut Core),
    (slot, chosen, recording): (u32, Option<Way>, bool),
    message: &M,
) -> Fallible<u64> {
    let blame = |fault: Fault| fault.of(Id { kind: K::KIND, slot });
    let way = if K::TENTATIVE {
        chosen
    } else {
        choose_input((slot, &*component), globals, message, None, (&mut core.schedule, &mut core.listeners))
            .map_err(blame)?
    };
    let Some(way) = way else { return Ok(0) };
    let mut me = Acting::new(component, indexes, globals, core, slot);
    if recording {
        me.record(way);
    }
    K::accept(&mut me, way, message).map_err(blame)?;
    me.acted();
    Ok(1)
}
