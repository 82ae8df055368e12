//! The ways in which a command fails.

/// What ends a command early.
pub enum Failure {
    /// The answer is no, and why has been said.
    Rejected,
    /// Wrong usage, unreadable input, or something missing from the machine.
    Unable(String),
}

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Self::Unable(message)
    }
}

pub fn our_bug(details: &str) -> String {
    format!(
        "rustc rejected the generated code. This is a bug in abcc, not in your program: please report it, with the program.\n{details}"
    )
}
