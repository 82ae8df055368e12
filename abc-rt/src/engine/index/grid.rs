use super::{Candidates, Filing, HashIndex, Interval};

/// Answers two-sided bounds on two or three numbers at once, among the entries with the same hash key.
///
/// Cells are sized to the boxes that are asked for. When queries have wasted as much work on
/// ill-fitting cells as a rebuild costs, the grid is rebuilt to fit the latest one.
#[derive(Clone)]
pub struct GridIndex<const D: usize> {
    /// By slot. A slot has at most one point.
    points: Vec<Point<D>>,
    layout: Option<Layout<D>>,
    cells: HashIndex,
    wasted: usize,
}

impl<const D: usize> Default for GridIndex<D> {
    fn default() -> Self {
        Self { points: Vec::new(), layout: None, cells: HashIndex::default(), wasted: 0 }
    }
}

/// A key and a place. A NaN, which only a host can supply, is in no box, so it also marks a slot with no point.
type Point<const D: usize> = (u64, [f64; D]);

const fn no_point<const D: usize>() -> Point<D> {
    (0, [f64::NAN; D])
}

/// A query walks at most this many cells along an axis, so with strides of at least this size it
/// never meets a cell twice.
const MAX_SPAN: i64 = 64;
const MAX_STRIDE: i64 = 1 << 20;

#[derive(Clone)]
struct Layout<const D: usize> {
    /// Cells per unit of length.
    scale: [f64; D],
    origin: [f64; D],
    stride: [u64; D],
}

impl<const D: usize> Layout<D> {
    /// Monotone in `rank`, which is all that correctness needs.
    #[inline]
    fn cell(&self, axis: usize, rank: f64) -> i64 {
        ((rank - self.origin[axis]) * self.scale[axis]) as i64
    }

    #[inline]
    fn key(&self, key: u64, cell: [i64; D]) -> u64 {
        let offset = |axis: usize| (cell[axis] as u64).wrapping_mul(self.stride[axis]);
        (0..D).map(offset).fold(key, u64::wrapping_add)
    }

    #[inline]
    fn key_of(&self, (key, point): Point<D>) -> u64 {
        self.key(key, std::array::from_fn(|axis| self.cell(axis, point[axis])))
    }
}

/// The scale at which an interval covers two to four cells.
fn scale_for((low, high): Interval) -> f64 {
    const EXPONENT: u64 = 0x7ff << 52;
    let width = f64::from_bits((high - low).to_bits() & EXPONENT);
    (2.0 / width).clamp(1e-300, 1e9)
}

/// Quicker than `min` and `max`, which look out for a NaN.
fn widen((low, high): Interval, rank: f64) -> Interval {
    (if rank < low { rank } else { low }, if rank > high { rank } else { high })
}

impl<const D: usize> GridIndex<D> {
    pub fn file(&mut self, filing: Filing, key: u64, point: [f64; D], slot: u32) {
        if self.points.len() <= slot as usize {
            self.points.resize(slot as usize + 1, no_point());
        }
        self.points[slot as usize] = if filing == Filing::Insert { (key, point) } else { no_point() };
        if let Some(layout) = self.layout.as_ref().filter(|_| !point[0].is_nan()) {
            self.cells.file(filing, layout.key_of((key, point)), slot);
        }
    }

    #[cold]
    fn rebuild(&mut self, bounds: [Interval; D]) {
        let mut layout = Layout { scale: bounds.map(scale_for), origin: [0.0; D], stride: [1; D] };
        for axis in 0..D {
            let ranks = self.points.iter().map(|(_, point)| point[axis]).filter(|rank| rank.is_finite());
            let (low, high) = ranks.fold((f64::MAX, f64::MIN), widen);
            // Starting at the lowest point keeps the keys small, and so out of the hash table.
            // An outlier far below would cost the other points their precision.
            layout.origin[axis] = if (bounds[axis].0 - low).abs() * layout.scale[axis] < 1e12 { low } else { 0.0 };
            if axis + 1 < D {
                let cells = layout.cell(axis, high).saturating_add(1).clamp(MAX_SPAN, MAX_STRIDE);
                layout.stride[axis + 1] = layout.stride[axis] * cells as u64;
            }
        }
        self.cells = HashIndex::expecting(self.points.len());
        for (slot, &point) in (0..).zip(&self.points).filter(|(_, (_, place))| !place[0].is_nan()) {
            self.cells.file(Filing::Insert, layout.key_of(point), slot);
        }
        (self.layout, self.wasted) = (Some(layout), 0);
    }

    #[inline(always)]
    pub fn probe(&mut self, key: u64, bounds: [Interval; D], found: &mut Candidates) -> bool {
        if !bounds.iter().all(|(low, high)| low <= high) {
            return true;
        }
        if self.layout.is_none() || self.wasted > 4 * self.points.len() {
            self.rebuild(bounds);
        }
        let Some(layout) = &self.layout else { return false };
        let first: [i64; D] = std::array::from_fn(|axis| layout.cell(axis, bounds[axis].0));
        let last: [i64; D] = std::array::from_fn(|axis| layout.cell(axis, bounds[axis].1));
        let spans: [i64; D] = std::array::from_fn(|axis| last[axis].saturating_sub(first[axis]));
        if spans.iter().any(|&span| span >= MAX_SPAN) {
            self.wasted += self.points.len();
            return false;
        }
        let (before, corner, width) = (found.slots.len(), layout.key(key, first), spans[0] as usize + 1);
        // Where each row or layer starts, from the first.
        let offsets = |axis: usize| {
            let (span, stride) = if axis < D { (spans[axis] as u64, layout.stride[axis]) } else { (0, 0) };
            (0..span + 1).map(move |step| step * stride)
        };
        let mut visited = 0;
        let finished = offsets(2).all(|layer| {
            offsets(1).all(|row| {
                visited += width;
                self.cells.probe_row(corner.wrapping_add(layer + row), width, found)
            })
        });
        if spans.iter().any(|span| !(1..8).contains(span)) {
            let fit = |axis: usize| scale_for(bounds[axis]) / layout.scale[axis];
            if (0..D).any(|axis| !(0.5..=2.0).contains(&fit(axis))) {
                self.wasted += visited + found.slots.len() - before;
            }
        }
        finished
    }
}
