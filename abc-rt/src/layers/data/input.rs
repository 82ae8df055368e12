//! What a reader of one format is given, and what it gives back.

use super::untyped::Names;
use crate::engine::KindInfo;
use crate::layers::console::tell;
use crate::{Value, text};

/// By field; `None` leaves a field to its default.
pub type Record = Vec<Option<Value>>;

/// The file being read.
pub struct Input<'a> {
    pub path: &'a str,
    pub text: &'a str,
    pub kind: &'a KindInfo,
    /// It has been read before, with its warnings.
    pub quiet: bool,
}

impl Input<'_> {
    /// A message about the text at a byte offset.
    pub fn at(&self, offset: usize, message: impl std::fmt::Display) -> String {
        let (line, column) = text::position(self.text, offset);
        format!("{}:{line}:{column}: {message}", self.path)
    }

    pub fn warn(&self, offset: usize, message: impl std::fmt::Display) {
        self.warn_in_full(self.at(offset, message));
    }

    pub fn warn_in_full(&self, message: impl std::fmt::Display) {
        if !self.quiet {
            tell(format_args!("warning: {message}"));
        }
    }
}

/// For each record of a file, it gets a way to read it, which it need not use.
pub type Sink<'a> = &'a mut dyn FnMut(&mut dyn FnMut(Names) -> Result<Record, String>) -> Result<(), String>;
