//! Why a search ended.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    Complete,
    /// Every property was decided, and one fails.
    Decided,
    RuntimeError,
    StateLimit,
    OutOfMemory,
    Interrupted,
}
