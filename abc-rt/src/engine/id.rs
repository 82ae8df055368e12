//! How the runtime refers to a component, a thread and a branch.

/// Where a component is stored. A slot is used again after its component is removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id {
    pub kind: u32,
    pub slot: u32,
}

impl Id {
    /// The sender of a message from the host or from another node.
    pub const OUTSIDE: Self = Self { kind: u32::MAX, slot: u32::MAX };
}

/// A thread that could send when it was queued. Its guards are tested again at its turn, so a
/// thread that loses the ability need not be looked for.
#[derive(Clone, Copy, Debug)]
pub struct Turn {
    pub component: Id,
    pub thread: u32,
}

/// One way for a component to act.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Way {
    pub thread: u32,
    pub branch: u32,
}
