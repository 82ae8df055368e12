//! How many points are at each place of a lattice, for counting those in a window.

use super::region::for_each_row;
use super::window::Window;
use rustc_hash::FxHashMap;
use std::array::from_fn;

#[derive(Clone)]
pub struct Counts<const D: usize> {
    /// The first and the last place along each axis.
    extent: [(i64, i64); D],
    strides: [usize; D],
    /// By cell, up to [`MAX_COUNT`].
    counts: Vec<u8>,
    /// By cell, how many more it has than that.
    surplus: FxHashMap<usize, usize>,
}

/// Eight counts are added within a byte.
const MAX_COUNT: u8 = 31;

impl<const D: usize> Counts<D> {
    pub fn new(extent: [(i64, i64); D], strides: [usize; D], cells: usize) -> Self {
        Self { extent, strides, counts: vec![0; cells + 8], surplus: FxHashMap::default() }
    }

    #[inline]
    pub fn add(&mut self, cell: usize) {
        match &mut self.counts[cell] {
            &mut MAX_COUNT => *self.surplus.entry(cell).or_default() += 1,
            count => *count += 1,
        }
    }

    #[inline]
    pub fn remove(&mut self, cell: usize) {
        match (self.counts[cell] == MAX_COUNT).then(|| self.surplus.get_mut(&cell)).flatten() {
            None => self.counts[cell] -= 1,
            Some(1) => _ = self.surplus.remove(&cell),
            Some(surplus) => *surplus -= 1,
        }
    }

    /// Of one to eight cells.
    #[inline(always)]
    fn sum(&self, first: usize, len: usize) -> usize {
        const ONES: u64 = u64::MAX / 255;
        let counts = u64::from_le_bytes(self.counts[first..first + 8].try_into().unwrap_or_default());
        (counts.wrapping_mul(ONES << (64 - 8 * len)) >> 56) as usize
    }

    /// The points in a window of the plane that starts at `plane`, less one if the cell `own` is in it. `None` if
    /// that would take more than about `most_work` steps.
    #[inline(always)]
    pub fn within(&self, plane: usize, window: &Window, own: usize, most_work: usize) -> Option<usize> {
        let (mut corner, mut spans, mut is_plain) = (plane, [0; D], window.ball.is_none() && self.surplus.is_empty());
        for (axis, span) in spans.iter_mut().enumerate() {
            let ((low, high), (first, last)) = (window.bounds[axis], self.extent[axis]);
            is_plain &= window.periods[axis].is_none_or(|period| low >= 0 && high < period);
            let (low, high) = (low.max(first), high.min(last));
            *span = high.wrapping_sub(low).wrapping_add(1) as usize;
            is_plain &= low <= high && *span <= 8;
            corner = corner.wrapping_add((low.wrapping_sub(first) as usize).wrapping_mul(self.strides[axis]));
        }
        if !is_plain {
            return self.row_by_row(plane, &{ *window }, own, most_work);
        }
        let mut count = 0;
        for_each_row(
            corner,
            spans,
            self.strides,
            #[inline(always)]
            |row| count = count + self.sum(row, spans[0]) - usize::from(own.wrapping_sub(row) < spans[0]),
        );
        Some(count)
    }

    #[inline(never)]
    fn row_by_row(&self, plane: usize, window: &Window, own: usize, most_work: usize) -> Option<usize> {
        let (centre, square) = match window.ball {
            Some(ball) => (ball.centre, Some(ball.greatest_square()?)),
            None => ([0; 3], None),
        };
        let root = |square: i64| if square < 0 { -1 } else { (square as f64).sqrt() as i64 };
        let (mut bounds, mut shifts, reach) = ([(0, 0); 3], [0; 3], square.map(root));
        for axis in 0..D {
            let (mut low, mut high) = window.bounds[axis];
            let (behind, ahead) = window.periods[axis].map_or((i64::MAX, i64::MAX), |it| ((it - 1) / 2, it / 2));
            if let Some(reach) = reach {
                (low, high) = (low.max(centre[axis] - reach.min(behind)), high.min(centre[axis] + reach.min(ahead)));
            }
            bounds[axis] = match window.periods[axis] {
                None => (low.max(self.extent[axis].0), high.min(self.extent[axis].1)),
                // Moved so that it starts on the torus, and goes round at most once.
                Some(period) => {
                    let start = if (0..period).contains(&low) { low } else { low.rem_euclid(period) };
                    shifts[axis] = start.wrapping_sub(low);
                    (start, start + high.saturating_sub(low).min(period - 1))
                }
            };
            if bounds[axis].0 > bounds[axis].1 {
                return Some(0);
            }
        }
        let centre: [i64; 3] = from_fn(|axis| centre[axis].wrapping_add(shifts[axis]));
        let [columns, rows, layers] = bounds.map(|(low, high)| (high - low) as usize + 1);
        if columns.div_ceil(8) * rows * layers > most_work {
            return None;
        }
        let periods = window.periods.map(|period| period.unwrap_or(i64::MAX));
        let steps = |axis: usize, rank: i64| match self.extent.get(axis) {
            Some((first, _)) => {
                (rank - if rank < periods[axis] { *first } else { periods[axis] }) as usize * self.strides[axis]
            }
            None => 0,
        };
        let mut count = 0;
        for z in bounds[2].0..bounds[2].1 + 1 {
            for y in bounds[1].0..bounds[1].1 + 1 {
                let (row, (mut low, mut high)) = (plane + steps(1, y) + steps(2, z), bounds[0]);
                if let Some(square) = square {
                    let reach = root(square - (y - centre[1]).pow(2) - (z - centre[2]).pow(2));
                    (low, high) = (low.max(centre[0] - reach), high.min(centre[0] + reach));
                }
                if high >= periods[0] && low < periods[0] {
                    count += self.run(row + steps(0, low), (periods[0] - low) as usize, own);
                    low = periods[0];
                }
                if low <= high {
                    count += self.run(row + steps(0, low), (high - low) as usize + 1, own);
                }
            }
        }
        Some(count)
    }

    /// The same for some cells in a row.
    #[inline(always)]
    fn run(&self, first: usize, len: usize, own: usize) -> usize {
        let words = (len - 1) / 8;
        let mut count = self.sum(first + 8 * words, len - 8 * words);
        if words > 0 || !self.surplus.is_empty() {
            count += self.rest_of_run(first, len);
        }
        count - usize::from(own.wrapping_sub(first) < len)
    }

    #[inline(never)]
    fn rest_of_run(&self, first: usize, len: usize) -> usize {
        let count: usize = (0..(len - 1) / 8).map(|word| self.sum(first + 8 * word, 8)).sum();
        let cells = first..first + if self.surplus.is_empty() { 0 } else { len };
        let full = cells.filter(|&cell| self.counts[cell] == MAX_COUNT);
        count + full.filter_map(|cell| self.surplus.get(&cell)).sum::<usize>()
    }
}
