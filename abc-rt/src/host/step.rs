use super::AnyHandle;
use crate::Value;
use crate::engine::{Model, Record};

/// One output, with all its deliveries.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub(crate) sender: AnyHandle,
    pub(crate) values: Vec<Value>,
    pub(crate) receivers: Vec<AnyHandle>,
}

impl Step {
    pub(crate) fn of(record: Record, model: &'static Model, system: u64) -> Option<Self> {
        let mut parties =
            record.parties.iter().map(|party| AnyHandle { model, system, id: party.id, entry: party.entry });
        parties.next().map(|sender| Self { sender, values: record.values, receivers: parties.collect() })
    }

    /// The component that made the output.
    pub fn sender(&self) -> AnyHandle {
        self.sender
    }

    /// The values that it sent.
    pub fn values(&self) -> &[Value] {
        &self.values
    }

    /// The components that accepted them, in creation order. A silent step has none.
    pub fn receivers(&self) -> &[AnyHandle] {
        &self.receivers
    }
}
