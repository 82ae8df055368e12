/// A stretch of the source, which run-time errors and traces point at.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site(u64);

// A source has at most 8 MiB, so these hold any line and column.
const COLUMN_BITS: u32 = 23;
const LEN_BITS: u32 = 17;

/// The `len` bytes that start at this line and column. Both count from 1, the column in bytes.
#[inline(always)]
pub const fn at(line: u64, column: u64, len: u64) -> Site {
    const MAX_LEN: u64 = (1 << LEN_BITS) - 1;
    Site((line << COLUMN_BITS | (column - 1)) << LEN_BITS | if len > MAX_LEN { MAX_LEN } else { len })
}

impl Site {
    /// For a caller that places its faults itself.
    pub const NONE: Self = Self(0);

    pub(super) fn line(self) -> usize {
        (self.0 >> (COLUMN_BITS + LEN_BITS)) as usize
    }

    /// Its bytes, counted from the start of its line. A very long stretch is cut short.
    pub(super) fn bytes(self) -> std::ops::Range<usize> {
        let start = (self.0 >> LEN_BITS & ((1 << COLUMN_BITS) - 1)) as usize;
        start..start + (self.0 & ((1 << LEN_BITS) - 1)) as usize
    }
}
