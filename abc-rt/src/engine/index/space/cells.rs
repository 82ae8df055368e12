//! A grid whose cells hold their points, so that those outside a region are left out without a look at the components.

use super::Effort;
use super::region::{Census, Point, Region, for_each_row, is_within};
use crate::engine::index::{Candidates, Interval};
use crate::engine::schedule::CACHED;
use std::array::from_fn;

/// Cells are numbered row by row, and a cell's bucket is its number modulo the number of buckets. So the
/// grid has no edge, and takes memory in proportion to its points however far apart they are.
#[derive(Clone)]
pub struct Cells<const D: usize> {
    origin: [f64; D],
    /// Cells per unit of length.
    scale: [f64; D],
    strides: [usize; D],
    /// A box with no more cells than this along each axis meets no number twice.
    max_spans: [usize; D],
    /// What one more in the key adds to a cell's number.
    key_stride: usize,
    /// The widths of the boxes that it serves well.
    fitting: [Interval; D],
    /// The first and the last cell along each axis that has ever held a point.
    used: [(i64, i64); D],
    buckets: Vec<Vec<Entry<D>>>,
    /// By slot: its cell, and its position in the bucket.
    places: Vec<(u32, u32)>,
    len: usize,
    /// How many points it was made for.
    expected: usize,
    /// Room for every slot and one more.
    passed: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Entry<const D: usize> {
    at: [f64; D],
    slot: u32,
    cell: u32,
}

const NOWHERE: u32 = u32::MAX;

impl<const D: usize> Cells<D> {
    pub fn for_points(census: &Census<D>, region: &Region<D>) -> Self {
        let keys = census.keys.len().max(1);
        let share = |axis| (region.width(axis) / 2.0 / census.width(axis)).min(1.0);
        let per_cell = (0..D).map(share).product::<f64>() * census.count as f64 / keys as f64;
        // A box meets three cells along each axis, or two where those would hold few. The factors are not round,
        // so that evenly spaced points do not fall into a few buckets.
        let factor = if per_cell < 5.0 { 1.013 } else { 0.503 };
        let least = |axis: usize| region.bounds[axis].0.abs().min(census.width(axis)).max(1e-100) * 1.013e-12;
        let sides: [f64; D] = from_fn(|axis| (region.width(axis) * factor).clamp(least(axis).min(1e300), 1e300));
        // Five more than a multiple of eight spreads rows, columns and diagonals alike.
        let most = (1 << (30 / D)) - 3;
        let max_spans: [usize; D] =
            from_fn(|axis| ((census.width(axis) / sides[axis]) as usize).saturating_add(4).min(most) / 8 * 8 + 5)
                .map(|span| span.max(13));
        let strides: [usize; D] = from_fn(|axis| max_spans[..axis].iter().product());
        let key_stride: usize = max_spans.iter().product();
        let buckets = key_stride.saturating_mul(keys).min(2 * census.count + 64).next_power_of_two();
        let fitting = |axis: usize| match region.width(axis) {
            width if width < 4.0 * least(axis) => (0.0, 8.0 * sides[axis]),
            width => (0.4 * width, 2.5 * width),
        };
        // An outlier far below would cost the other points their precision.
        let origin = |axis: usize| Some(census.extent[axis].0).filter(|_| census.width(axis) < 1e13 * sides[axis]);
        Self {
            origin: from_fn(|axis| origin(axis).unwrap_or(0.0)),
            scale: sides.map(|side| 1.0 / side),
            strides,
            max_spans,
            key_stride,
            fitting: from_fn(fitting),
            used: [(i64::MAX, i64::MIN); D],
            buckets: vec![Vec::new(); buckets],
            places: Vec::new(),
            len: 0,
            expected: census.count,
            passed: vec![0],
        }
    }

    /// Makes room for these points bucket after bucket, so that cells that are neighbours are so in memory too.
    pub fn reserve(&mut self, points: impl Iterator<Item = Point<D>>) {
        let mut lens = vec![0_usize; self.buckets.len()];
        for Point { key, at } in points.filter(Point::exists) {
            lens[self.number(key, from_fn(|axis| self.along(axis, at[axis]))) & (self.buckets.len() - 1)] += 1;
        }
        let used = self.buckets.iter_mut().zip(lens).filter(|&(_, len)| len > 0);
        used.for_each(|(bucket, len)| bucket.reserve_exact(len + len / 2 + 3));
    }

    #[inline(always)]
    pub fn fits(&self, region: &Region<D>) -> bool {
        is_within(&from_fn(|axis| region.width(axis)), &self.fitting)
    }

    /// Monotone in `rank`, which is all that correctness needs.
    #[inline(always)]
    fn along(&self, axis: usize, rank: f64) -> i64 {
        ((rank - self.origin[axis]) * self.scale[axis]) as i64
    }

    #[inline(always)]
    fn number(&self, key: u64, cell: [i64; D]) -> usize {
        let first = ((key ^ key >> 7 ^ key >> 32) as usize).wrapping_mul(self.key_stride);
        (0..D).fold(first, |number, axis| number.wrapping_add((cell[axis] as usize).wrapping_mul(self.strides[axis])))
    }

    #[inline(always)]
    fn bucket(&mut self, cell: u32) -> &mut Vec<Entry<D>> {
        let mask = self.buckets.len() - 1;
        &mut self.buckets[cell as usize & mask]
    }

    #[inline(always)]
    pub fn place(&mut self, slot: u32, point: Point<D>) {
        if self.places.len() <= slot as usize {
            self.places.resize(slot as usize + 1, (0, NOWHERE));
            self.passed.resize(slot as usize + 2, 0);
        }
        let (along, (old, position)) = (from_fn(|axis| self.along(axis, point.at[axis])), self.places[slot as usize]);
        let entry = Entry { at: point.at, slot, cell: self.number(point.key, along) as u32 };
        if !point.exists() {
            return self.remove(slot);
        }
        self.used = from_fn(|axis| (self.used[axis].0.min(along[axis]), self.used[axis].1.max(along[axis])));
        if position != NOWHERE && old == entry.cell {
            self.bucket(old)[position as usize] = entry;
        } else {
            self.remove(slot);
            self.places[slot as usize] = (entry.cell, self.bucket(entry.cell).len() as u32);
            self.bucket(entry.cell).push(entry);
            self.len += 1;
        }
    }

    fn remove(&mut self, slot: u32) {
        let (cell, position) = std::mem::replace(&mut self.places[slot as usize], (0, NOWHERE));
        if position == NOWHERE {
            return;
        }
        let bucket = self.bucket(cell);
        bucket.swap_remove(position as usize);
        // A crowd that moves on would leave its memory in every bucket on its way.
        if bucket.capacity() > 4 * bucket.len() + 64 {
            bucket.shrink_to(2 * bucket.len());
        }
        if let Some(&Entry { slot: moved, .. }) = bucket.get(position as usize) {
            self.places[moved as usize].1 = position;
        }
        self.len -= 1;
    }

    /// `None` if the region has too many cells.
    #[inline(always)]
    pub fn probe(&mut self, key: u64, region: &Region<D>, found: &mut Candidates) -> Option<Effort> {
        let (mut passed, square) = (std::mem::take(&mut self.passed), region.square_of_radius());
        let mut tally = Tally { passed: &mut passed, count: 0, spent: 0, gave_up: false };
        region.for_each_box(
            #[inline(always)]
            |bounds| match square {
                None => self.sift(key, &bounds, &mut tally, |at| u64::from(!is_within(at, &bounds)), 0),
                Some(square) => {
                    let centre = bounds.map(|(low, high)| 0.5 * low + 0.5 * high);
                    let squares = |at: &[f64; D]| from_fn::<_, D, _>(|axis| (at[axis] - centre[axis]).powi(2));
                    self.sift(
                        key,
                        &bounds,
                        &mut tally,
                        |at| squares(at).iter().sum::<f64>().to_bits(),
                        square.to_bits(),
                    )
                }
            },
        );
        let Tally { count, spent, gave_up, .. } = tally;
        found.slots.extend_from_slice(&passed[..count]);
        self.passed = passed;
        // Points that have spread, or have become many more, share buckets.
        let has_spread = (0..D).any(|axis| self.used[axis].1.abs_diff(self.used[axis].0) > self.max_spans[axis] as u64);
        let is_outgrown = has_spread || self.len > 2 * self.expected;
        let wasted = if is_outgrown { spent.saturating_sub(8 * count + 32) } else { 0 };
        (!gave_up).then_some(Effort { spent, wasted })
    }

    /// A point passes if its `measure` is at most `most`. Floats that are not negative compare as their bits do.
    #[inline(always)]
    fn sift(
        &self,
        key: u64,
        bounds: &[Interval; D],
        tally: &mut Tally<'_>,
        measure: impl Fn(&[f64; D]) -> u64,
        most: u64,
    ) {
        let first: [i64; D] = from_fn(|axis| self.along(axis, bounds[axis].0).max(self.used[axis].0));
        let last: [i64; D] = from_fn(|axis| self.along(axis, bounds[axis].1).min(self.used[axis].1));
        if (0..D).any(|axis| first[axis] > last[axis]) {
            return;
        }
        let spans: [usize; D] = from_fn(|axis| (last[axis].abs_diff(first[axis]) as usize).saturating_add(1));
        if (0..D).any(|axis| spans[axis] > self.max_spans[axis]) || spans.iter().product::<usize>() > self.len + 512 {
            tally.gave_up = true;
            return;
        }
        let (corner, mask) = (self.number(key, first), self.buckets.len() - 1);
        let cells = |row: usize| (0..spans[0]).map(move |column| row.wrapping_add(column));
        if self.len > CACHED {
            // In a loop that only reads, the waits for memory overlap.
            let touch = |cell: usize| {
                let bucket = &self.buckets[cell & mask];
                std::hint::black_box([bucket.first(), bucket.last()].map(|entry| entry.map(|entry| entry.slot)));
            };
            for_each_row(corner, spans, self.strides, |row| cells(row).for_each(touch));
        }
        let (passed, mut count, mut spent) = (&mut *tally.passed, tally.count, 0);
        for_each_row(
            corner,
            spans,
            self.strides,
            #[inline(always)]
            |row| {
                for cell in cells(row) {
                    let bucket = &self.buckets[cell & mask];
                    spent += 1 + bucket.len();
                    // Each slot is written, and kept only if it passes, so there is no branch to guess.
                    for entry in bucket {
                        passed[count] = entry.slot;
                        // All the high bits are set for a point of another cell.
                        let strange = u64::from(entry.cell ^ cell as u32).wrapping_neg();
                        count += usize::from((measure(&entry.at) | strange) <= most);
                    }
                }
            },
        );
        (tally.count, tally.spent) = (count, tally.spent + spent);
    }
}

/// How far a question has got.
struct Tally<'a> {
    passed: &'a mut [u32],
    count: usize,
    spent: usize,
    gave_up: bool,
}
