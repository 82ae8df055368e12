use super::{Id, Site};
use crate::Value;

pub type Fallible<T> = Result<T, Fault>;

/// A run-time error on its way out of generated code. One word, so that results stay in registers.
#[derive(Debug)]
pub struct Fault(pub(crate) Box<Details>);

#[derive(Debug)]
pub(crate) struct Details {
    pub message: String,
    pub site: Option<Site>,
    pub component: Option<Id>,
    /// Something was absent, which inside a predicate only makes a comparison false.
    absent: bool,
}

impl Fault {
    #[cold]
    pub fn new(at: impl Into<Option<Site>>, message: String) -> Self {
        Self(Box::new(Details { message, site: at.into(), component: None, absent: false }))
    }

    #[cold]
    pub fn absent(at: Site, message: &str) -> Self {
        let mut fault = Self::new(at, message.to_owned());
        fault.0.absent = true;
        fault
    }

    #[cold]
    pub fn empty(at: Site) -> Self {
        Self::absent(at, "missing element: the collection is empty")
    }

    #[cold]
    pub fn unset(at: Site, attribute: &str) -> Self {
        Self::absent(at, &format!("the attribute `{attribute}` is not set"))
    }

    #[cold]
    pub fn missing_key(at: Site, key: Value) -> Self {
        Self::absent(at, &format!("missing key: the map has no entry for {}", key.describe()))
    }

    #[cold]
    pub fn missing_index(at: Site, index: i64, len: usize) -> Self {
        Self::absent(at, &format!("missing index: {index} is out of range for a list of length {len}"))
    }

    #[cold]
    pub fn wrong_type(at: Site, expected: &str, found: &Value) -> Self {
        Self::new(at, format!("wrong type: expected {expected}, found {}", found.describe()))
    }

    /// Names the component at fault, unless one nearer the cause is named already.
    #[cold]
    pub fn of(mut self, component: Id) -> Self {
        self.0.component.get_or_insert(component);
        self
    }
}

/// Inside a predicate: an absent value becomes `None`, and other faults stay faults.
#[inline]
pub fn present<T>(result: Fallible<T>) -> Fallible<Option<T>> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(fault) if fault.0.absent => Ok(None),
        Err(fault) => Err(fault),
    }
}

/// Gives `?` a place to stop inside an expression.
#[inline(always)]
pub fn attempt<T>(body: impl FnOnce() -> Fallible<T>) -> Fallible<T> {
    body()
}

/// Keeps a long function in pieces, since the optimiser's time grows faster than its length.
#[inline(never)]
pub fn outlined<T>(body: impl FnOnce() -> Fallible<T>) -> Fallible<T> {
    body()
}

/// Stands where the compiler knows that a run cannot get.
#[cold]
pub fn unreachable() -> Fault {
    Fault::new(None, "this is a bug in abcc: it reached code that it took to be unreachable".into())
}

/// The content of an option that the compiler knows to have one.
#[inline(always)]
pub fn known<T>(option: Option<T>) -> Fallible<T> {
    option.ok_or_else(unreachable)
}
