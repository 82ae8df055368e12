//! An array with a cell for each place, for points with whole coordinates that lie close together.

use super::Effort;
use super::counts::Counts;
use super::region::{Census, MAX_RANK, Point, Region, for_each_row, is_within};
use super::window::Window;
use crate::engine::index::{Candidates, Interval};
use rustc_hash::FxHashMap;
use std::array::from_fn;

/// It finds exactly the points in a box, so it can count them without listing them.
#[derive(Clone)]
pub struct Lattice<const D: usize> {
    origin: [f64; D],
    sides: [f64; D],
    strides: [usize; D],
    /// The cells of one key.
    volume: usize,
    /// Below this, each key is the number of its cells' plane.
    small_keys: u64,
    planes: FxHashMap<u64, usize>,
    /// A box with more places than this is mostly empty.
    max_area: f64,
    /// By cell, the first of a chain of slots.
    heads: Vec<u32>,
    counts: Counts<D>,
    links: Vec<Link>,
    /// The points that have no cell.
    strays: FxHashMap<u32, Point<D>>,
    /// How many points are not the first in their cell.
    crowded: usize,
}

#[derive(Clone, Copy)]
struct Link {
    cell: u32,
    previous: u32,
    next: u32,
}

const NONE: u32 = u32::MAX;

impl<const D: usize> Lattice<D> {
    /// `None` unless it would be better than cells.
    pub fn for_points(census: &Census<D>, region: &Region<D>) -> Option<Self> {
        // The margin lets points spread for a while.
        let margin = |axis: usize| {
            if region.periods[axis].is_finite() { 0.0 } else { (census.width(axis) / 16.0).floor() + 1.0 }
        };
        let sides: [f64; D] = from_fn(|axis| (census.width(axis) + 2.0 * margin(axis)).floor() + 1.0);
        let highest = census.keys.iter().max().map_or(0, |key| key.saturating_add(1));
        let small_keys = if highest <= 2 * census.keys.len() as u64 + 1 { highest } else { 0 };
        let volume: f64 = sides.iter().product();
        let cells = volume * census.keys.len().max(small_keys as usize) as f64;
        let max_area = if cells <= 12.0 * census.count as f64 { f64::INFINITY } else { 64.0 };
        let is_near = census.extent.iter().all(|(low, high)| low.abs().max(high.abs()) < MAX_RANK);
        let is_small = cells <= (32 * census.count + (1 << 16)).min(1 << 31) as f64;
        if !(census.are_whole && census.count > 0 && is_near && is_small && area(region) <= max_area) {
            return None;
        }
        let mut keys = Vec::from_iter(census.keys.iter().copied().filter(|_| small_keys == 0));
        keys.sort_unstable();
        let origin: [f64; D] = from_fn(|axis| census.extent[axis].0 - margin(axis));
        let strides = from_fn(|axis| sides[..axis].iter().product::<f64>() as usize);
        let extent = from_fn(|axis| (origin[axis] as i64, (origin[axis] + sides[axis]) as i64 - 1));
        Some(Self {
            origin,
            sides,
            strides,
            volume: volume as usize,
            small_keys,
            planes: keys.into_iter().zip(0..).collect(),
            max_area,
            heads: vec![NONE; cells as usize],
            counts: Counts::new(extent, strides, cells as usize),
            links: Vec::new(),
            strays: FxHashMap::default(),
            crowded: 0,
        })
    }

    #[inline(always)]
    pub fn fits(&self, region: &Region<D>) -> bool {
        self.max_area == f64::INFINITY || area(region) <= self.max_area
    }

    /// The first cell of a key.
    #[inline(always)]
    fn plane(&self, key: u64) -> Option<usize> {
        if key < self.small_keys { Some(key as usize * self.volume) } else { self.other_plane(key) }
    }

    #[inline(never)]
    fn other_plane(&self, key: u64) -> Option<usize> {
        self.planes.get(&key).map(|plane| plane * self.volume)
    }

    #[inline(always)]
    fn cell(&self, point: Point<D>) -> Option<usize> {
        (0..D).try_fold(self.plane(point.key)?, |cell, axis| {
            let steps = (point.at[axis] - self.origin[axis]) as u32;
            let is_on_it =
                f64::from(steps) + self.origin[axis] == point.at[axis] && f64::from(steps) < self.sides[axis];
            is_on_it.then(|| cell + steps as usize * self.strides[axis])
        })
    }

    pub fn place(&mut self, slot: u32, point: Point<D>) {
        if self.links.len() <= slot as usize {
            self.links.resize(slot as usize + 1, Link { cell: NONE, previous: NONE, next: NONE });
        }
        self.remove(slot);
        let Some(cell) = self.cell(point) else {
            return self.strays.extend(point.exists().then_some((slot, point)));
        };
        let next = std::mem::replace(&mut self.heads[cell], slot);
        self.links[slot as usize] = Link { cell: cell as u32, previous: NONE, next };
        self.counts.add(cell);
        if next != NONE {
            self.links[next as usize].previous = slot;
            self.crowded += 1;
        }
    }

    fn remove(&mut self, slot: u32) {
        let Link { cell, previous, next } = self.links[slot as usize];
        if cell == NONE {
            self.strays.remove(&slot);
            return;
        }
        self.links[slot as usize].cell = NONE;
        self.counts.remove(cell as usize);
        self.crowded -= usize::from(previous != NONE || next != NONE);
        *if previous == NONE { &mut self.heads[cell as usize] } else { &mut self.links[previous as usize].next } = next;
        if next != NONE {
            self.links[next as usize].previous = previous;
        }
    }

    /// The first cell of a box within a plane, and its cells along each axis.
    #[inline(always)]
    fn cover(&self, bounds: &[Interval; D]) -> Option<(usize, [usize; D])> {
        let (mut corner, mut spans) = (0, [0; D]);
        for axis in 0..D {
            let (origin, (low, high)) = (self.origin[axis], bounds[axis]);
            let last_rank = origin + self.sides[axis] - 1.0;
            let first = ceiling(if low > origin { low } else { origin });
            let last = -ceiling(-if high < last_rank { high } else { last_rank });
            if first > last {
                return None;
            }
            corner += whole(first - origin) * self.strides[axis];
            spans[axis] = whole(last - first) + 1;
        }
        Some((corner, spans))
    }

    #[inline(always)]
    pub fn probe(&self, key: u64, region: &Region<D>, found: &mut Candidates) -> Effort {
        let spent = self.list(key, region, &mut found.slots);
        Effort { spent, wasted: self.waste() }
    }

    /// What the strays cost each question.
    #[inline(always)]
    pub fn waste(&self) -> usize {
        if self.strays.is_empty() { 0 } else { self.strays.capacity() }
    }

    #[inline(always)]
    pub fn count(&self, window: &Window, except: u32) -> Option<usize> {
        let own = self.links.get(except as usize).map_or(NONE, |link| link.cell) as usize;
        let strays = if self.strays.is_empty() { 0 } else { self.count_strays(&{ *window }, except)? };
        let Some(plane) = self.plane(window.key) else { return Some(strays) };
        Some(strays + self.counts.within(plane, window, own, self.links.len() + 64)?)
    }

    #[inline(never)]
    fn count_strays(&self, window: &Window, except: u32) -> Option<usize> {
        let others = self.strays.iter().filter(|&(&slot, point)| slot != except && point.key == window.key);
        others.map(|(_, point)| window.contains(point.at).map(usize::from)).sum()
    }

    /// Tells how many cells it looked at.
    #[inline(never)]
    fn list(&self, key: u64, region: &Region<D>, slots: &mut Vec<u32>) -> usize {
        let (mut spent, before) = (0, slots.len());
        region.for_each_box(|bounds| {
            let Some((plane, (corner, spans))) = self.plane(key).zip(self.cover(&bounds)) else { return };
            let (mut count, area) = (slots.len(), spans.iter().product::<usize>());
            slots.resize(count + area, NONE);
            for_each_row(plane + corner, spans, self.strides, |row| {
                for &head in &self.heads[row..row + spans[0]] {
                    slots[count] = head;
                    count += usize::from(head != NONE);
                }
            });
            slots.truncate(count);
            spent += area;
        });
        let mut at = if self.crowded > 0 { before } else { slots.len() };
        while let Some(&slot) = slots.get(at) {
            slots.extend(Some(self.links[slot as usize].next).filter(|&next| next != NONE));
            at += 1;
        }
        if !self.strays.is_empty() {
            let before = slots.len();
            region.for_each_box(|bounds| {
                let wanted = self.strays.iter().filter(|(_, it)| it.key == key && is_within(&it.at, &bounds));
                slots.extend(wanted.map(|(&slot, _)| slot));
            });
            slots[before..].sort_unstable();
        }
        spent
    }
}

#[inline(always)]
fn area<const D: usize>(region: &Region<D>) -> f64 {
    (0..D).map(|axis| region.width(axis) + 1.0).product()
}

/// Adding this to a float below 2^51 rounds it to a whole number, which is then in the lowest bits.
const ROUNDER: f64 = (3_u64 << 51) as f64;

/// `ceil` is a call where the processor may lack SSE4. Past 2^51 this is only about right.
#[inline(always)]
fn ceiling(rank: f64) -> f64 {
    let nearest = (rank + ROUNDER) - ROUNDER;
    nearest + f64::from(u8::from(nearest < rank))
}

/// A whole number below 2^32.
#[inline(always)]
fn whole(rank: f64) -> usize {
    (rank + ROUNDER).to_bits() as u32 as usize
}
