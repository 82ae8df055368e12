//! An index of any structure, and how generated code files in one and asks one.

use super::{Batched, Candidates, Filing, GridIndex, HashIndex, Interval, OrderedIndex, RadiusIndex, SpanIndex};
use super::{ChainIndex, Region, SpaceIndex, Window};
use std::array::from_fn;

#[derive(Clone, Copy)]
pub enum Structure {
    Hash,
    /// A hash index on tuples of ints.
    Places,
    /// The same, where the order of what it finds does not matter.
    Chains,
    Ordered,
    Grid2,
    Grid3,
    Spans,
    Radius1,
    Radius2,
    Radius3,
    Space1,
    Space2,
    Space3,
}

impl Structure {
    /// Roughly, how many components a scan passes in the time of one filing.
    #[inline(always)]
    pub(super) const fn upkeep(self) -> i64 {
        match self {
            Self::Hash | Self::Places | Self::Chains => 2,
            Self::Grid2 | Self::Grid3 | Self::Space1 | Self::Space2 | Self::Space3 => 4,
            Self::Radius1 | Self::Radius2 | Self::Radius3 => 8,
            Self::Ordered | Self::Spans => 32,
        }
    }
}

#[derive(Clone)]
pub enum Store {
    Hash(Box<Batched>),
    Chains(Box<ChainIndex>),
    Ordered(OrderedIndex),
    Grid2(Box<GridIndex<2>>),
    Grid3(Box<GridIndex<3>>),
    Spans(Box<SpanIndex>),
    Radius1(Box<RadiusIndex<1>>),
    Radius2(Box<RadiusIndex<2>>),
    Radius3(Box<RadiusIndex<3>>),
    Space1(Box<SpaceIndex<1>>),
    Space2(Box<SpaceIndex<2>>),
    Space3(Box<SpaceIndex<3>>),
    /// No index. It notes the hash keys that are filed or asked for, and finds nobody.
    Keys(Vec<u64>),
}

impl Store {
    /// An empty index, for about `population` entries.
    pub fn new(structure: Structure, population: usize) -> Self {
        /// A small world is an array however few live in it.
        const FEW_PLACES: usize = 1 << 14;
        match structure {
            Structure::Places => Self::new(Structure::Hash, (2 * population).max(FEW_PLACES)),
            Structure::Chains => Self::Chains(ChainIndex::expecting((2 * population).max(FEW_PLACES)).into()),
            Structure::Hash => Self::Hash(Batched::new(HashIndex::expecting(population)).into()),
            Structure::Ordered => Self::Ordered(OrderedIndex::default()),
            Structure::Grid2 => Self::Grid2(Box::default()),
            Structure::Grid3 => Self::Grid3(Box::default()),
            Structure::Spans => Self::Spans(Box::default()),
            Structure::Radius1 => Self::Radius1(Box::default()),
            Structure::Radius2 => Self::Radius2(Box::default()),
            Structure::Radius3 => Self::Radius3(Box::default()),
            Structure::Space1 => Self::Space1(Box::default()),
            Structure::Space2 => Self::Space2(Box::default()),
            Structure::Space3 => Self::Space3(Box::default()),
        }
    }

    pub fn take_keys(&mut self) -> Vec<u64> {
        if let Self::Keys(keys) = self { std::mem::take(keys) } else { Vec::new() }
    }

    /// The answer to a question that does not fit the structure.
    #[cold]
    fn note(&mut self, key: u64) -> bool {
        let Self::Keys(keys) = self else { return false };
        keys.push(key);
        true
    }

    #[inline(never)]
    fn file(&mut self, filing: Filing, key: u64, slot: u32) {
        match self {
            Self::Hash(index) => index.settled().file(filing, key, slot),
            Self::Chains(index) => index.file(filing, key, slot),
            _ => self.file_at(filing, key, &[0.0], slot),
        }
    }

    #[inline(never)]
    fn file_at(&mut self, filing: Filing, key: u64, ranks: &[f64], slot: u32) {
        match (self, ranks) {
            (Self::Ordered(index), &[rank]) => index.file(filing, key, [rank], slot),
            (Self::Grid2(index), &[x, y]) => index.file(filing, key, [x, y], slot),
            (Self::Grid3(index), &[x, y, z]) => index.file(filing, key, [x, y, z], slot),
            (Self::Spans(index), &[start, end]) => index.file(filing, key, [start, end], slot),
            (Self::Radius1(index), &[x, radius]) => index.file(filing, key, ([x], radius), slot),
            (Self::Radius2(index), &[x, y, radius]) => index.file(filing, key, ([x, y], radius), slot),
            (Self::Radius3(index), &[x, y, z, radius]) => index.file(filing, key, ([x, y, z], radius), slot),
            (Self::Space1(index), &[x]) => index.file(filing, key, [x], slot),
            (Self::Space2(index), &[x, y]) => index.file(filing, key, [x, y], slot),
            (Self::Space3(index), &[x, y, z]) => index.file(filing, key, [x, y, z], slot),
            (Self::Keys(keys), _) => keys.push(key),
            _ => unreachable!("the key fits its index"),
        }
    }

    /// `structure` is a constant, so only one arm is compiled.
    #[inline(always)]
    pub(super) fn count(&mut self, structure: Structure, window: &Window, except: u32) -> Option<usize> {
        match (structure, self) {
            (Structure::Space1, Self::Space1(index)) => index.count(window, except),
            (Structure::Space2, Self::Space2(index)) => index.count(window, except),
            (Structure::Space3, Self::Space3(index)) => index.count(window, except),
            _ => None,
        }
    }

    #[inline(always)]
    fn probe(&mut self, key: u64, bounds: &[Interval], found: &mut Candidates) -> bool {
        match (self, bounds) {
            (Self::Ordered(index), &[only]) => index.probe(key, [only], found),
            (Self::Grid2(index), &[x, y]) => probe_plane(index, key, [x, y], found),
            (Self::Grid3(index), &[x, y, z]) => probe_space(index, key, [x, y, z], found),
            (Self::Spans(index), &[start, end]) => index.probe(key, [start, end], found),
            (other, _) => other.note(key),
        }
    }
}

// A generic method would be compiled again with each program, and these only once.
#[inline(never)]
fn probe_plane(index: &mut GridIndex<2>, key: u64, bounds: [Interval; 2], found: &mut Candidates) -> bool {
    index.probe(key, bounds, found)
}

#[inline(never)]
fn probe_space(index: &mut GridIndex<3>, key: u64, bounds: [Interval; 3], found: &mut Candidates) -> bool {
    index.probe(key, bounds, found)
}

macro_rules! probes {
    ($($name:ident $axes:literal),+) => {$(
        #[inline(never)]
        fn $name(index: &mut SpaceIndex<$axes>, key: u64, region: Region<$axes>, found: &mut Candidates) -> bool {
            index.probe(key, region, found)
        }
    )+};
}
probes!(probe_region_1 1, probe_region_2 2, probe_region_3 3);

/// Takes the keys of one component or thread, to put them into an index or out of it.
pub struct Entries<'a>(Destination<'a>);

enum Destination<'a> {
    Store(&'a mut Store, Filing, u32),
    Key(&'a mut Option<u64>),
}

impl<'a> Entries<'a> {
    #[inline(always)]
    pub(in crate::engine) fn new(store: &'a mut Store, filing: Filing, slot: u32) -> Self {
        Self(Destination::Store(store, filing, slot))
    }

    /// The one key that `add` gives, if any.
    #[inline(always)]
    pub(in crate::engine) fn only_key(add: impl FnOnce(&mut Entries<'_>)) -> Option<u64> {
        let mut key = None;
        add(&mut Entries(Destination::Key(&mut key)));
        key
    }

    #[inline(always)]
    pub fn add(&mut self, key: u64) {
        match &mut self.0 {
            Destination::Store(store, filing, slot) => store.file(*filing, key, *slot),
            Destination::Key(only) => **only = Some(key),
        }
    }

    /// With a rank for each axis, and then the radius if the index has radii.
    #[inline(always)]
    pub fn add_at(&mut self, key: u64, ranks: &[f64]) {
        if let Destination::Store(store, filing, slot) = &mut self.0 {
            store.file_at(*filing, key, ranks, *slot);
        }
    }
}

#[inline(always)]
fn sizes<const D: usize>(periods: Option<&[f64]>) -> [f64; D] {
    from_fn(|axis| periods.map_or(f64::INFINITY, |it| it[axis]))
}

/// Asks an index. Each method tells whether it finished within the budget.
pub struct Question<'a> {
    pub(in crate::engine) store: &'a mut Store,
    pub(in crate::engine) found: &'a mut Candidates,
}

impl Question<'_> {
    #[inline(always)]
    pub fn find(&mut self, key: u64) -> bool {
        match &mut *self.store {
            Store::Hash(index) if self.found.wanted.is_some() => index.settled().probe_wanted(key, self.found),
            Store::Hash(index) => index.settled().probe(key, self.found),
            Store::Chains(index) => index.probe(key, self.found),
            other => other.note(key),
        }
    }

    #[inline(always)]
    pub fn find_within(&mut self, key: u64, bounds: &[Interval]) -> bool {
        self.store.probe(key, bounds, self.found)
    }

    /// `periods` has the size of the torus along each axis, if there is one.
    #[inline(always)]
    pub fn find_in_box(&mut self, key: u64, bounds: &[Interval], periods: Option<&[f64]>) -> bool {
        self.find_in(key, bounds, periods, false)
    }

    /// The same where only the ball that fills the box is wanted.
    #[inline(always)]
    pub fn find_in_ball(&mut self, key: u64, bounds: &[Interval], periods: Option<&[f64]>) -> bool {
        self.find_in(key, bounds, periods, true)
    }

    #[inline(always)]
    fn find_in(&mut self, key: u64, bounds: &[Interval], periods: Option<&[f64]>, is_round: bool) -> bool {
        #[inline(always)]
        fn region<const D: usize>(bounds: [Interval; D], periods: Option<&[f64]>, is_round: bool) -> Region<D> {
            Region { bounds, periods: sizes(periods), is_round }
        }
        let Self { store, found } = self;
        match (store, bounds) {
            (Store::Space1(index), &[x]) => probe_region_1(index, key, region([x], periods, is_round), found),
            (Store::Space2(index), &[x, y]) => probe_region_2(index, key, region([x, y], periods, is_round), found),
            (Store::Space3(index), &[x, y, z]) => {
                probe_region_3(index, key, region([x, y, z], periods, is_round), found)
            }
            (other, _) => other.note(key),
        }
    }

    pub fn find_reaching(&mut self, key: u64, point: &[f64], periods: Option<&[f64]>) -> bool {
        match (&mut *self.store, point) {
            (Store::Radius1(index), &[x]) => index.probe(key, [x], sizes(periods), self.found),
            (Store::Radius2(index), &[x, y]) => index.probe(key, [x, y], sizes(periods), self.found),
            (Store::Radius3(index), &[x, y, z]) => index.probe(key, [x, y, z], sizes(periods), self.found),
            (other, _) => other.note(key),
        }
    }

    /// Pays for looking at an element that need not be asked for.
    #[inline]
    pub fn skip(&mut self) -> bool {
        self.found.spend(1)
    }
}
