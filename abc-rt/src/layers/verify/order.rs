//! The order of creation, as far as the program can tell it.

use super::{Explore, Reader, Writer};
use crate::engine::{Id, Registry};

#[derive(Clone)]
pub(super) struct Order {
    /// By kind, its [`Saved::ORDER`](super::Saved::ORDER).
    groups: Vec<Option<u32>>,
    /// The group and the order of each living component that has a group, sorted.
    ranked: Vec<(u32, u64)>,
}

impl Order {
    pub fn new(system: &dyn Explore) -> Self {
        let groups = (0..system.core().model.kinds.len() as u32).map(|kind| system.shelf(kind)?.order()).collect();
        Self { groups, ranked: Vec::new() }
    }

    fn key(&self, registry: &Registry, id: Id) -> Option<(u32, u64)> {
        Some((self.groups[id.kind as usize]?, registry.entry(id).order()?))
    }

    /// Comes before the components of a state are saved.
    pub fn rank(&mut self, registry: &Registry) {
        let mut ranked = std::mem::take(&mut self.ranked);
        ranked.clear();
        for (kind, _) in (0..).zip(&self.groups).filter(|(_, group)| group.is_some()) {
            ranked.extend(registry.live(kind).filter_map(|slot| self.key(registry, Id { kind, slot })));
        }
        ranked.sort_unstable();
        self.ranked = ranked;
    }

    pub fn save(&self, registry: &Registry, id: Id, out: &mut Writer) {
        if let Some(key) = self.key(registry, id) {
            out.number(self.ranked.partition_point(|other| *other < key) as u64);
        }
    }

    /// Comes after all the components of a state are loaded.
    pub fn end_loading(&self, registry: &mut Registry) {
        (0..).zip(&self.groups).filter(|(_, group)| group.is_some()).for_each(|(kind, _)| registry.reorder(kind));
    }

    /// The component must live already, unless it is a spare.
    pub fn load(&self, registry: &mut Registry, id: Id, input: &mut Reader<'_>) {
        if self.key(registry, id).is_some() {
            registry.set_order(id, input.number());
        }
    }
}
