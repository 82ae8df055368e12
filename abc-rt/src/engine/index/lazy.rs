use super::{Candidates, Entries, Filing, Found, Question, Store, Structure, Window, most_listed};

/// An index that exists only while it pays for itself.
///
/// It is built at its first probe. Each filing then costs credit, and each probe earns what it saved
/// over a scan. An index that runs out is dropped, as happens when most components match and each
/// delivery changes the key. It is built again once the scans in its place have cost several times
/// as much as building it, so the total stays within a constant factor of the better choice.
#[derive(Clone, Default)]
pub struct Lazy {
    store: Option<Store>,
    /// Credit while the index exists; otherwise, negative, the scanning to do before it is built.
    balance: i64,
    full_credit: i64,
}

impl Lazy {
    /// See [`Store::Keys`].
    pub fn noting_keys() -> Self {
        Self { store: Some(Store::Keys(Vec::new())), ..Self::default() }
    }

    pub fn take_keys(&mut self) -> Vec<u64> {
        self.store.as_mut().map_or_else(Vec::new, Store::take_keys)
    }

    #[inline(always)]
    pub fn file(&mut self, structure: Structure, (filing, slot): (Filing, u32), file: impl FnOnce(&mut Entries<'_>)) {
        if let Some(store) = &mut self.store {
            file(&mut Entries::new(store, filing, slot));
            self.pay(structure.upkeep());
        }
    }

    /// Two filings in a hash index: out from under one key, and in under another.
    #[inline(always)]
    pub fn refile(&mut self, structure: Structure, slot: u32, from: Option<u64>, to: Option<u64>) {
        // The structure is a constant, so only one arm is compiled.
        match (structure, &mut self.store) {
            (Structure::Chains, Some(Store::Chains(index))) => {
                if let Some(from) = from {
                    index.file(Filing::Remove, from, slot);
                }
                if let Some(to) = to {
                    index.file(Filing::Insert, to, slot);
                }
            }
            (Structure::Hash | Structure::Places, Some(Store::Hash(index))) => match (from, to) {
                (Some(from), Some(to)) => index.shift(slot, from, to),
                (Some(from), None) => index.settled().file(Filing::Remove, from, slot),
                (None, Some(to)) => index.settled().file(Filing::Insert, to, slot),
                (None, None) => {}
            },
            _ => return,
        }
        self.pay(2 * Structure::Hash.upkeep());
    }

    #[inline(always)]
    fn pay(&mut self, cost: i64) {
        self.balance -= cost;
        if self.balance < 0 {
            self.give_up();
        }
    }

    #[cold]
    fn give_up(&mut self) {
        (self.store, self.balance) = (None, -4 * self.full_credit);
    }

    #[inline(always)]
    pub fn is_built(&self) -> bool {
        self.store.is_some()
    }

    /// `fill` files everyone, and tells how many components or threads that was.
    #[cold]
    pub fn build_if_due(&mut self, structure: Structure, population: usize, fill: &dyn Fn(&mut Store) -> usize) {
        /// Lets a small population keep its index through a quiet spell.
        const SLACK: i64 = 256;
        self.balance += population as i64 + 1;
        if self.balance >= 0 {
            let filed = fill(self.store.insert(Store::new(structure, population)));
            self.full_credit = 4 * structure.upkeep() * (filed as i64 + SLACK);
            self.balance = self.full_credit;
        }
    }

    /// Asks the index, or gives up so that the caller scans.
    #[inline(always)]
    pub fn probe(
        &mut self,
        population: usize,
        found: &mut Candidates,
        ask: impl FnOnce(&mut Question<'_>) -> bool,
    ) -> bool {
        let Some(store) = &mut self.store else { return false };
        let before = found.count();
        let finished = ask(&mut Question { store, found });
        if finished {
            earn(&mut self.balance, self.full_credit, population, found.count() - before);
        }
        finished
    }

    /// See [`super::SpaceIndex::count`].
    #[inline(always)]
    pub fn count(&mut self, structure: Structure, population: usize, window: &Window, except: u32) -> Option<usize> {
        let count = self.store.as_mut()?.count(structure, window, except)?;
        earn(&mut self.balance, self.full_credit, population, 0);
        Some(count)
    }

    /// A probe of a hash index that needs no list, if it finds some but not [too many](most_listed).
    #[inline(always)]
    pub fn find(&mut self, structure: Structure, population: usize, key: u64) -> Option<Found<'_>> {
        let found = match (structure, &mut self.store) {
            (Structure::Chains, Some(Store::Chains(index))) => index.find(key),
            (Structure::Hash | Structure::Places, Some(Store::Hash(index))) => index.settled().find(key)?,
            _ => return None,
        };
        match found {
            Found::Only(_) => earn(&mut self.balance, self.full_credit, population, 1),
            Found::LastFirst(slots) if slots.len() > most_listed(population) => return None,
            Found::LastFirst(slots) => earn(&mut self.balance, self.full_credit, population, slots.len()),
        }
        Some(found)
    }
}

#[inline(always)]
fn earn(balance: &mut i64, full_credit: i64, population: usize, found: usize) {
    if *balance != full_credit {
        *balance = full_credit.min(*balance + population.saturating_sub(found) as i64);
    }
}
