//! The births and exits that a step has asked for, and that wait for its deliveries to end.

use super::Id;
use crate::Value;

/// A receiver's `spawn`. Made at once, the newcomer could hear the message.
#[derive(Clone)]
pub(crate) struct Birth {
    pub spawner: Id,
    pub kind: u32,
    pub fields: Vec<Option<Value>>,
}

#[derive(Clone, Default)]
pub(crate) struct Turnover {
    pub births: Vec<Birth>,
    /// Those that have reached an `exit`.
    pub leaving: Vec<Id>,
    /// Those that are gone. Their slots are kept until the step ends, for its record.
    pub departed: Vec<Id>,
}

impl Turnover {
    #[inline(always)]
    pub fn is_pending(&self) -> bool {
        !(self.births.is_empty() && self.leaving.is_empty())
    }
}
