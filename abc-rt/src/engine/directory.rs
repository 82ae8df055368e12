//! A kind's indexes, and the search for the candidates of a message among its components.

use super::{Candidates, FEW, Id, Indexes, ROOT, Scopes, Way, most_listed};

/// Whether delivery uses the planned indexes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Indexing {
    #[default]
    On,
    /// Receivers are served in the order of a scan, so that a whole run can be compared with `Off`.
    Sorted,
    Off,
}

#[cfg(any(feature = "cli", feature = "cluster"))]
impl Indexing {
    const NAMES: [(&str, Self); 3] = [("on", Self::On), ("sorted", Self::Sorted), ("off", Self::Off)];

    #[cfg(feature = "cli")]
    pub(crate) fn named(name: Option<&str>) -> Self {
        Self::NAMES.into_iter().find(|(known, _)| Some(*known) == name).map_or(Self::On, |(_, indexing)| indexing)
    }

    pub(crate) fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }
}

/// What the runtime must know about planned probes.
#[derive(Clone, Copy, Default)]
pub struct Probes {
    /// They try several indexes, so they need a budget.
    pub race: bool,
    /// They can find a slot twice.
    pub repeat: bool,
}

/// What `@one` keeps.
#[derive(Clone, Default)]
pub(super) struct Lots {
    /// The only candidate, while one is tried at random.
    pub trial: Option<Id>,
    /// By route, how many could take its message when they were last listed.
    pub takers: Vec<u64>,
}

impl Lots {
    /// Whether trying components at random may be quicker than listing them.
    #[inline(always)]
    pub fn had_many(&self, route: usize) -> bool {
        self.takers.get(route).is_some_and(|&takers| takers > 16)
    }
}

/// Among whom a search looks.
#[derive(Clone, Copy)]
pub(super) struct Ground<'a> {
    pub kind: u32,
    pub population: usize,
    /// The scope that the message stays in.
    pub scope: u32,
    pub scopes: &'a Scopes,
    pub indexing: Indexing,
}

#[derive(Clone, Default)]
pub struct Directory {
    pub(super) indexes: Indexes,
    /// The candidates for the current message, and later its receivers.
    pub(super) found: Candidates,
    /// Stands for a list of every slot.
    pub(super) everyone: bool,
    /// Some search that a second one can narrow has come to a scan or a long list.
    pub(super) has_found_many: bool,
    /// For a kind with an input under an update, how each of `found` receives.
    pub(super) ways: Vec<Way>,
    /// How many components all its scans have listed.
    pub(super) scanned: u64,
}

impl Directory {
    /// Makes every component within the message's reach a candidate.
    #[inline(always)]
    pub(super) fn scan(&mut self, ground: Ground<'_>) {
        self.everyone = ground.scope == ROOT || ground.indexing == Indexing::Off;
        if !self.everyone {
            self.found.restart(usize::MAX);
            ground.scopes.find_members(ground.scope, ground.kind, &mut self.found);
            self.found.deduplicate();
        }
    }

    /// Makes these the only candidates.
    pub(super) fn only(&mut self, slots: &[u32]) {
        self.found.restart(slots.len());
        self.everyone = !self.found.add(slots);
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        self.found.slots.clear();
        self.everyone = false;
    }

    /// Keeps the receiver at this position in the list, if there is one.
    pub(super) fn keep_only(&mut self, at: usize) {
        let (slot, way) = (self.found.slots.get(at).copied(), self.ways.get(at).copied());
        self.only(slot.as_slice());
        self.ways.clear();
        self.ways.extend(way);
    }

    /// Finds the candidates with `probe`, which gives up if it cannot tell or runs out of budget.
    /// Tells whether they are the ones that it found.
    #[inline(always)]
    pub(super) fn search(
        &mut self,
        ground: Ground<'_>,
        probes: Probes,
        mut probe: impl FnMut(&mut Indexes, &mut Candidates) -> bool,
    ) -> bool {
        let Ground { kind, population, scope, scopes, indexing } = ground;
        let most = most_listed(population);
        let grows = probes.race || scope != ROOT;
        let mut budget = if grows { FEW } else { most };
        let mut worth_trying = indexing != Indexing::Off;
        while worth_trying {
            self.found.restart(budget);
            let by_scope = scope != ROOT && self.found.attempt(|found| scopes.find_members(scope, kind, found));
            if by_scope || probe(&mut self.indexes, &mut self.found) {
                self.everyone = false;
                if probes.repeat || indexing == Indexing::Sorted {
                    self.found.deduplicate();
                }
                return !by_scope;
            }
            (worth_trying, budget) = (grows && budget < most, most.min(budget * 4));
        }
        self.scan(ground);
        false
    }

    /// See [`Candidates::restrict`]. A scan comes down to the wanted slots.
    pub(super) fn end_restriction(&mut self) {
        self.has_found_many |= self.everyone || self.found.slots.len() > 2 * FEW;
        if let Some(wanted) = self.found.wanted.take().filter(|_| self.everyone) {
            (self.found.slots, self.everyone) = (wanted, false);
        }
    }

    /// The candidates as a list, which the caller puts back.
    #[inline(always)]
    pub(super) fn take_list(&mut self, population: usize) -> Vec<u32> {
        if std::mem::take(&mut self.everyone) {
            self.found.list_all(population);
            self.scanned += population as u64;
        }
        std::mem::take(&mut self.found.slots)
    }

    #[inline(always)]
    pub(super) fn put_list(&mut self, slots: Vec<u32>) {
        // The vector that `take_list` left is empty, and has nothing to free.
        std::mem::forget(std::mem::replace(&mut self.found.slots, slots));
    }
}
