//! How a command ends.

use std::io;

/// The exit statuses, in the order in which one hides another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success,
    NoVerdict,
    No,
}

/// What ends a command early.
pub enum Failure {
    Usage(String),
    Runtime(String),
    Output(io::Error),
}

impl From<crate::Error> for Failure {
    fn from(error: crate::Error) -> Self {
        let message = format!("{error:#}");
        match error.kind() {
            crate::ErrorKind::Cluster | crate::ErrorKind::Unsearchable => Self::Usage(message),
            _ => Self::Runtime(message),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}
