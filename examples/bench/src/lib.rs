//! What the baselines share: their flags, their output, and checked arithmetic.

/// The name of the program to run, and its `--set NAME=VALUE` flags.
pub struct Flags(Vec<String>);

impl Flags {
    pub fn read() -> Self {
        Self(std::env::args().skip(1).collect())
    }

    pub fn program(&self) -> &str {
        self.0.first().map_or("", String::as_str)
    }

    pub fn param(&self, name: &str, default: i64) -> i64 {
        let given = self.0.iter().find_map(|flag| flag.strip_prefix(name)?.strip_prefix('='));
        given.map_or(default, |value| value.parse().expect("a whole number"))
    }

    /// Prints a run's counts, and with `--checksum` that of its `results`, one for each component.
    pub fn report(&self, steps: u64, deliveries: u64, results: impl Iterator<Item = i64>) {
        let checksum = if self.0.iter().any(|flag| flag == "--checksum") { checksum(results) } else { 0 };
        println!(r#"{{"steps":{steps},"deliveries":{deliveries},"checksum":{checksum}}}"#);
    }
}

/// Depends on every value and on their order.
pub fn checksum(values: impl Iterator<Item = i64>) -> u64 {
    values.fold(0, |sum: u64, value| sum.wrapping_mul(1_000_003).wrapping_add(value as u64))
}

#[inline]
pub fn add(a: i64, b: i64) -> i64 {
    a.checked_add(b).expect("no overflow")
}

#[inline]
pub fn mul(a: i64, b: i64) -> i64 {
    a.checked_mul(b).expect("no overflow")
}

/// The neighbours of vertex `i` in the generated graph of `colouring.abc`, in order.
pub fn neighbours(i: i64, n: i64) -> Vec<i64> {
    let mut all = Vec::with_capacity(8);
    for distance in [1, 17, 289, 4913] {
        all.extend([add(i, distance) % n, (add(i, n) - distance % n) % n]);
    }
    all.sort_unstable();
    all.dedup();
    all.retain(|&other| other != i);
    all
}

/// Adds to a sorted set.
#[inline]
pub fn insert(set: &mut Vec<i64>, element: i64) {
    if let Err(at) = set.binary_search(&element) {
        set.insert(at, element);
    }
}

/// The least positive number that a sorted set of them lacks.
#[inline]
pub fn first_free(used: &[i64]) -> i64 {
    used.iter().zip(1..).take_while(|&(&colour, expected)| colour == expected).count() as i64 + 1
}
