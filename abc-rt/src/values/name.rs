use crate::text::hash_text;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Mutex, PoisonError};

/// A symbol: declared with `names`, made by `new`, or read from data.
///
/// Declared names are constants in the generated `names` module, and can stand in a `match`.
/// A name made by `new k` prints as `k#1`, `k#2`, and so on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Name {
    /// `PUBLIC` and a hash of the text, or which `new` made the name and its serial number.
    code: u64,
    text: &'static &'static str,
}

const PUBLIC: u64 = 1 << 63;
const SERIAL_BITS: u32 = 43;

impl Name {
    /// The public name with this text. It equals a declared name that is spelt the same.
    ///
    /// The text of each distinct name is kept until the process ends.
    pub fn new(text: &str) -> Self {
        static KNOWN: Mutex<BTreeMap<&str, Name>> = Mutex::new(BTreeMap::new());
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&name) = known.get(text) {
            return name;
        }
        let text: &'static str = String::from(text).leak();
        let name = Self::declared(Box::leak(Box::new(text)));
        known.insert(text, name);
        name
    }

    #[doc(hidden)]
    pub const fn declared(text: &'static &'static str) -> Self {
        let code = hash_text(text) | PUBLIC;
        Self { code, text }
    }

    pub(crate) fn fresh(text: &'static &'static str, spelling: u32, serial: u64) -> Self {
        let code = u64::from(spelling) << SERIAL_BITS | serial;
        Self { code, text }
    }

    /// The name's spelling, without the serial number of a name made by `new`.
    pub fn as_str(self) -> &'static str {
        self.text
    }

    /// For a name made by `new`: the number of its spelling.
    #[cfg(feature = "verify")]
    pub(crate) fn spelling(self) -> u32 {
        (self.code >> SERIAL_BITS) as u32
    }

    /// For a name made by `new`.
    pub(crate) fn serial(self) -> Option<u64> {
        self.is_fresh().then_some(self.code & ((1 << SERIAL_BITS) - 1))
    }

    pub(crate) fn is_fresh(self) -> bool {
        self.code & PUBLIC == 0
    }

    #[inline]
    pub(crate) fn bits(self) -> u64 {
        self.code
    }
}

impl Ord for Name {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.text, self.code).cmp(&(other.text, other.code))
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.serial() {
            Some(serial) => f.pad(&format!("{}#{serial}", self.text)),
            None => f.pad(self.text),
        }
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
