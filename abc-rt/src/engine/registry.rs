//! Who is who: what the runtime knows about each component besides its attributes and threads.

use super::seniority::Seniority;
use super::{Id, Model};

/// Where a component stands in the system's tree.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub struct Place {
    /// The innermost `new` around it; 0 for none.
    pub scope: u32,
    /// The innermost copy of a `!` around it; 0 for none.
    pub copy: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Life {
    /// The slot's component was removed.
    Vacant,
    /// It belongs to the next copy of a `!`, which is not yet part of the system.
    Spare,
    /// `order` counts creations in the whole system, `number` those with the same kind or label.
    Live { order: u64, number: u64 },
}

#[derive(Clone, Copy)]
pub struct Entry {
    pub life: Life,
    pub place: Place,
    pub label: Option<u32>,
}

impl Entry {
    #[inline]
    pub fn order(&self) -> Option<u64> {
        match self.life {
            Life::Live { order, .. } => Some(order),
            _ => None,
        }
    }
}

/// The entries of one kind.
#[derive(Clone)]
enum Entries {
    /// What a plain `for` makes, in no memory: slot `i` was creation `first + i * stride`, and has the
    /// number `skipped + i`.
    Regular {
        skipped: u64,
        first: u64,
        stride: u64,
        len: u32,
    },
    Listed(Vec<Entry>, Seniority),
}

impl Entries {
    fn len(&self) -> u32 {
        match self {
            Self::Regular { len, .. } => *len,
            Self::Listed(entries, _) => entries.len() as u32,
        }
    }

    #[inline]
    fn get(&self, slot: u32) -> Entry {
        match self {
            Self::Regular { skipped, first, stride, .. } => {
                let life = Life::Live { order: first + u64::from(slot) * stride, number: skipped + u64::from(slot) };
                Entry { life, place: Place::default(), label: None }
            }
            Self::Listed(entries, _) => entries[slot as usize],
        }
    }

    #[inline(always)]
    fn listed(&mut self) -> (&mut Vec<Entry>, &mut Seniority) {
        if let Self::Regular { .. } = self {
            self.list();
        }
        match self {
            Self::Listed(entries, seniority) => (entries, seniority),
            Self::Regular { .. } => unreachable!("just listed"),
        }
    }

    #[cold]
    fn list(&mut self) {
        *self = Self::Listed((0..self.len()).map(|slot| self.get(slot)).collect(), Seniority::of(0..self.len()));
    }

    /// Appends an unlabelled component outside every scope, if that keeps the entries regular.
    #[inline]
    fn extend_regular(&mut self, order: u64, number: u64) -> Option<u32> {
        let Self::Regular { skipped, first, stride, len } = self else { return None };
        match *len {
            0 => (*first, *skipped) = (order, number),
            slot if number != *skipped + u64::from(slot) => return None,
            1 => *stride = order - *first,
            slot if order != *first + u64::from(slot) * *stride => return None,
            _ => {}
        }
        *len += 1;
        Some(*len - 1)
    }
}

#[derive(Clone)]
struct KindEntries {
    entries: Entries,
    vacant: Vec<u32>,
    created: u64,
}

impl KindEntries {
    /// Adds an unlabelled component outside every scope, if the entries stay regular or have a vacancy.
    #[inline(always)]
    fn add_plain(&mut self, order: u64) -> Option<u32> {
        let Entries::Listed(entries, seniority) = &mut self.entries else {
            return self.entries.extend_regular(order, self.created);
        };
        let (slot, life) = (self.vacant.pop()?, Life::Live { order, number: self.created });
        entries[slot as usize] = Entry { life, place: Place::default(), label: None };
        seniority.add(slot);
        Some(slot)
    }
}

#[derive(Clone)]
pub struct Registry {
    model: &'static Model,
    kinds: Vec<KindEntries>,
    /// For each label: how many components got it, and the last one.
    labels: Vec<(u64, Option<Id>)>,
    created: u64,
    removed: u64,
    /// How far apart the numbers of new components are.
    spacing: u64,
}

impl Registry {
    pub fn new(model: &'static Model) -> Self {
        let empty = |_| KindEntries {
            entries: Entries::Regular { skipped: 0, first: 0, stride: 0, len: 0 },
            vacant: Vec::new(),
            created: 0,
        };
        let kinds = model.kinds.iter().map(empty).collect();
        Self { model, kinds, labels: vec![(0, None); model.labels.len()], created: 0, removed: 0, spacing: 1 }
    }

    /// Finds a slot for a new component. Inside a `!` it starts as a spare.
    #[inline]
    pub fn add(&mut self, kind: u32, place: Place, label: Option<u32>) -> Id {
        let of_kind = &mut self.kinds[kind as usize];
        if place == Place::default()
            && label.is_none()
            && let Some(slot) = of_kind.add_plain(self.created)
        {
            of_kind.created += self.spacing;
            self.created += 1;
            return Id { kind, slot };
        }
        self.add_listed(kind, Entry { life: Life::Spare, place, label })
    }

    fn add_listed(&mut self, kind: u32, entry: Entry) -> Id {
        let of_kind = &mut self.kinds[kind as usize];
        let (entries, _) = of_kind.entries.listed();
        let slot = of_kind.vacant.pop().unwrap_or_else(|| {
            entries.push(entry);
            entries.len() as u32 - 1
        });
        entries[slot as usize] = entry;
        let id = Id { kind, slot };
        if entry.place.copy == 0 {
            self.bring_to_life(id);
        }
        id
    }

    pub fn bring_to_life(&mut self, id: Id) {
        let of_kind = &mut self.kinds[id.kind as usize];
        let (entries, seniority) = of_kind.entries.listed();
        seniority.add(id.slot);
        let entry = &mut entries[id.slot as usize];
        let mut number = of_kind.created;
        if let Some(label) = entry.label {
            let (count, last) = &mut self.labels[label as usize];
            (number, *count, *last) = (*count, *count + self.spacing, Some(id));
        }
        entry.life = Life::Live { order: self.created, number };
        of_kind.created += self.spacing;
        self.created += 1;
    }

    /// Counts a component that another node holds.
    pub fn skip(&mut self, kind: u32, label: Option<u32>) {
        self.kinds[kind as usize].created += 1;
        self.created += 1;
        label.into_iter().for_each(|label| self.labels[label as usize].0 += 1);
    }

    /// From now on takes only one in `nodes` of the numbers, so that no two nodes make the same label.
    pub fn interleave(&mut self, node: u64, nodes: u64) {
        let labelled = self.labels.iter_mut().map(|(count, _)| count);
        self.kinds.iter_mut().map(|of_kind| &mut of_kind.created).chain(labelled).for_each(|next| *next += node);
        self.spacing = nodes;
    }

    /// Ends a component's life. Its slot is not used again until it is [vacated](Self::vacate).
    #[inline(always)]
    pub(super) fn end_life(&mut self, id: Id) {
        let (entries, seniority) = self.kinds[id.kind as usize].entries.listed();
        let entry = &mut entries[id.slot as usize];
        if let Some(label) = entry.label {
            self.labels[label as usize].1.take_if(|last| *last == id);
        }
        if entry.order().is_some() {
            seniority.remove(id.slot);
            self.removed += 1;
        }
        entry.life = Life::Vacant;
    }

    #[inline(always)]
    pub(super) fn vacate(&mut self, id: Id) {
        self.kinds[id.kind as usize].vacant.push(id.slot);
    }

    /// How many components there are, of all kinds.
    pub fn population(&self) -> u64 {
        self.created - self.removed
    }

    /// How many slots a kind has, vacant ones too.
    #[inline]
    pub(super) fn slots(&self, kind: u32) -> u32 {
        self.kinds[kind as usize].entries.len()
    }

    /// Makes new components take the lowest free slots, whatever the order in which they were freed.
    pub fn sort_vacant(&mut self) {
        self.kinds.iter_mut().for_each(|of_kind| of_kind.vacant.sort_unstable_by(|a, b| b.cmp(a)));
    }

    /// Numbers the next component of a kind, and the next with a label, from 0 again.
    #[cfg(feature = "verify")]
    pub(crate) fn restart_numbers(&mut self, kind: u32, label: Option<u32>) {
        self.kinds[kind as usize].created = 0;
        label.into_iter().for_each(|label| self.labels[label as usize].0 = 0);
    }

    /// Changes a living component's place in the order of creation. Newcomers still come after it.
    #[cfg(feature = "verify")]
    pub(crate) fn set_order(&mut self, id: Id, rank: u64) {
        if let Life::Live { order, .. } = &mut self.kinds[id.kind as usize].entries.listed().0[id.slot as usize].life {
            *order = rank;
        }
    }

    /// Comes after [`Self::set_order`].
    #[cfg(feature = "verify")]
    pub(crate) fn reorder(&mut self, kind: u32) {
        let oldest_first = self.in_creation_order(kind..kind + 1);
        *self.kinds[kind as usize].entries.listed().1 = Seniority::of(oldest_first.into_iter().map(|id| id.slot));
    }

    #[inline]
    pub fn entry(&self, id: Id) -> Entry {
        self.kinds[id.kind as usize].entries.get(id.slot)
    }

    /// Whether the kind's labels differ only by numbers that go up with the slots.
    #[inline]
    pub(super) fn is_regular(&self, kind: u32) -> bool {
        matches!(self.kinds[kind as usize].entries, Entries::Regular { .. })
    }

    /// The component with a label that only one can have.
    pub fn labelled(&self, label: u32) -> Option<Id> {
        self.labels[label as usize].1
    }

    /// The slots that hold a component or a spare. The last comes first, so that a hash index
    /// filled from this lists them in order.
    pub fn occupied(&self, kind: u32) -> impl Iterator<Item = u32> {
        let entries = &self.kinds[kind as usize].entries;
        (0..entries.len()).rev().filter(|&slot| entries.get(slot).life != Life::Vacant)
    }

    #[inline]
    pub fn is_live(&self, id: Id) -> bool {
        self.entry(id).order().is_some()
    }

    /// The slots of a kind's components, in no particular order.
    pub fn live(&self, kind: u32) -> impl Iterator<Item = u32> {
        let entries = &self.kinds[kind as usize].entries;
        (0..entries.len()).filter(|&slot| entries.get(slot).order().is_some())
    }

    /// How many components a kind has.
    #[inline]
    pub(super) fn living(&self, kind: u32) -> u32 {
        match &self.kinds[kind as usize].entries {
            Entries::Regular { len, .. } => *len,
            Entries::Listed(_, seniority) => seniority.len,
        }
    }

    /// The slot of the component that is the next younger than that in `slot`, or the oldest of its kind.
    #[inline(always)]
    pub(super) fn younger(&self, kind: u32, slot: Option<u32>) -> Option<u32> {
        match &self.kinds[kind as usize].entries {
            Entries::Regular { len, .. } => Some(slot.map_or(0, |slot| slot + 1)).filter(|next| next < len),
            Entries::Listed(_, seniority) => seniority.after(slot),
        }
    }

    /// The slots of a kind's components. It takes as long as they are many, whatever the number of vacancies.
    #[inline]
    pub(super) fn oldest_first(&self, kind: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(self.younger(kind, None), move |&slot| self.younger(kind, Some(slot)))
    }

    /// The components of these kinds, oldest first.
    pub fn in_creation_order(&self, kinds: std::ops::Range<u32>) -> Vec<Id> {
        let of_kind = |kind| self.live(kind).map(move |slot| Id { kind, slot });
        let mut ids: Vec<Id> = kinds.flat_map(of_kind).collect();
        ids.sort_by_key(|&id| self.entry(id).order());
        ids
    }

    pub fn label(&self, id: Id) -> String {
        label(self.model, id.kind, self.entry(id))
    }
}

/// `alice`, or `Client[3]`.
pub fn label(model: &Model, kind: u32, entry: Entry) -> String {
    let given = entry.label.map(|label| &model.labels[label as usize]);
    let name = given.map_or(model.kinds[kind as usize].name, |label| label.name);
    match entry.life {
        _ if given.is_some_and(|label| !label.repeated) => name.to_owned(),
        Life::Live { number, .. } => format!("{name}[{number}]"),
        Life::Spare | Life::Vacant => format!("!{name}"),
    }
}
