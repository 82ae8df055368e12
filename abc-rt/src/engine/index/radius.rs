use super::{Candidates, Filing, HashIndex, ranks_near};
use crate::values::mix;
use std::collections::BTreeMap;

const MAX_AXES: usize = 3;

/// Finds the entries that have a point within a radius of their own.
///
/// Entries are classed by the power of two that bounds their radius. Each class is a grid with
/// cells of that size, so only the cells round the point can hold an entry that reaches it.
#[derive(Clone, Default)]
pub struct RadiusIndex {
    cells: HashIndex,
    /// The number of entries in each class, by the bits of its bound.
    classes: BTreeMap<u64, usize>,
}

/// Monotone in `rank`, which is all that correctness needs.
fn cell(rank: f64, class: u64) -> i64 {
    (rank / f64::from_bits(class)).floor() as i64
}

fn code(key: u64, class: u64, cells: impl Iterator<Item = i64>) -> u64 {
    cells.fold(mix(key, class), |code, cell| mix(code, cell as u64))
}

impl RadiusIndex {
    pub fn file(&mut self, filing: Filing, key: u64, (centre, radius): (&[f64], f64), slot: u32) {
        const EXPONENT: u64 = 0x7ff << 52;
        // Cells stay much wider than the rounding of the centre, so that a probe meets only a few.
        let least = centre.iter().fold(1e-100, |least: f64, rank| least.max(rank.abs() * 1e-12));
        let class = ((radius.max(least).to_bits() & EXPONENT) + (1 << 52)).min(EXPONENT);
        let entries = self.classes.entry(class).or_default();
        *entries = if filing == Filing::Insert { *entries + 1 } else { entries.saturating_sub(1) };
        if *entries == 0 {
            self.classes.remove(&class);
        }
        self.cells.file(filing, code(key, class, centre.iter().map(|&rank| cell(rank, class))), slot);
    }

    pub fn probe(&self, key: u64, point: &[f64], found: &mut Candidates) -> bool {
        self.classes.keys().all(|&class| {
            let (mut first, mut widths) = ([0; MAX_AXES], [1; MAX_AXES]);
            for (axis, &rank) in point.iter().enumerate() {
                let (low, high) = ranks_near(rank, f64::from_bits(class));
                first[axis] = cell(low, class);
                widths[axis] = cell(high, class).abs_diff(first[axis]).saturating_add(1);
            }
            // Each cell is paid for, so a probe that would meet very many gives up.
            (0..widths.iter().fold(1, |cells: u64, &width| cells.saturating_mul(width))).all(|mut number| {
                let cells = (0..point.len()).map(|axis| {
                    let offset = number % widths[axis];
                    number /= widths[axis];
                    first[axis].wrapping_add_unsigned(offset)
                });
                self.cells.probe(code(key, class, cells), found)
            })
        })
    }
}
