use super::AnyHandle;
use crate::Value;

/// One output, with all its deliveries.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub(super) sender: AnyHandle,
    pub(super) values: Vec<Value>,
    pub(super) receivers: Vec<AnyHandle>,
}

impl Step {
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
