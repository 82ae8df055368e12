//! Where a constant or the list of a `for` draws, initial systems can differ in what no step changes and no state
//! holds. Each such *variant* has a number, with which its states begin.

use super::pack::Opaques;
use super::{Explorer, Reader};
use crate::Error;
use rustc_hash::FxHashMap;

/// A program that draws neither has one, with no number.
#[derive(Default)]
pub(super) struct Variants {
    /// By [frame](Explorer::frame).
    numbers: FxHashMap<Vec<u8>, u32>,
    systems: Vec<Explorer>,
    pub opaques: Opaques,
}

impl Variants {
    /// Gives an initial system its number, which may be a new one.
    pub fn admit(&mut self, initial: &mut Explorer) -> Result<(), Error> {
        let next = self.systems.len() as u32;
        if initial.system.has_variants() {
            initial.variant = Some(*self.numbers.entry(initial.frame()?).or_insert(next));
        }
        if initial.variant.unwrap_or(0) == next {
            self.systems.push(initial.fork());
            // Loading a state fills it again.
            self.systems[next as usize].system.core_mut().clocks = Default::default();
        }
        Ok(())
    }

    /// Gives an initial system its number, and tells whether it has one that was admitted.
    pub fn recognise(&self, initial: &mut Explorer) -> bool {
        if initial.system.has_variants() {
            initial.variant = initial.frame().ok().and_then(|frame| self.numbers.get(&frame).copied());
        }
        initial.variant.is_some() || !initial.system.has_variants()
    }

    pub fn len(&self) -> u64 {
        self.systems.len() as u64
    }

    pub fn first(&self) -> &Explorer {
        &self.systems[0]
    }

    /// A system whose forks can load `state`.
    #[inline]
    pub fn of(&self, state: &[u8]) -> &Explorer {
        match &self.systems[..] {
            [only] => only,
            all => &all[Reader::new(state, all[0].system.core().model, &self.opaques).number() as usize],
        }
    }

    pub fn loaded(&self, state: &[u8]) -> Result<Explorer, Error> {
        let mut explorer = self.of(state).fork();
        explorer.load(state).map(|()| explorer)
    }
}
