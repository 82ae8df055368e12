//! What a reader of one format is given, and what it gives back.

use super::numbers::{Evidence, Mark, Style};
use super::untyped::Names;
use crate::engine::KindInfo;
use crate::layers::console::tell;
use crate::{Value, text};

/// By field; `None` leaves a field to its default.
pub type Record = Vec<Option<Value>>;

/// The file being read.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub path: &'a str,
    pub text: &'a str,
    pub kind: &'a KindInfo,
    /// The fields that come from `--edges`.
    pub supplied: &'a [usize],
    /// It has been read before, with its warnings.
    pub quiet: bool,
}

impl Input<'_> {
    /// Whether the file must give this field.
    pub fn requires(&self, field: usize) -> bool {
        self.kind.fields[field].required && !self.supplied.contains(&field)
    }

    /// The fields that it must give.
    pub fn required(&self) -> impl Iterator<Item = usize> {
        (0..self.kind.fields.len()).filter(|&field| self.requires(field))
    }

    /// Where a slice of the text starts in it.
    pub fn offset_of(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.text.as_ptr().addr()
    }

    /// For each field, from the cells that the file gives it. `usual` is the decimal mark that the format implies.
    pub fn styles(&self, usual: Mark, each_cell: impl FnOnce(&mut dyn FnMut(usize, &str))) -> Vec<Style> {
        let fields = self.kind.fields;
        let mut columns = vec![Evidence::default(); fields.len()];
        each_cell(&mut |field, cell| columns[field].add(cell, fields[field].ty));
        let file =
            columns.iter().copied().zip(fields.iter().map(|field| field.ty)).fold(Evidence::default(), Evidence::and);
        columns.into_iter().zip(fields).map(|(column, field)| Style::of(column, file, usual, field.ty)).collect()
    }

    /// A message about the text at a byte offset.
    pub fn at(&self, offset: usize, message: impl std::fmt::Display) -> String {
        let (line, column) = text::position(self.text, offset);
        format!("{}:{line}:{column}: {message}", self.path)
    }

    /// The same, with no column.
    pub fn on_line(&self, offset: usize, message: impl std::fmt::Display) -> String {
        format!("{}:{}: {message}", self.path, text::position(self.text, offset).0)
    }

    pub fn warn(&self, message: impl std::fmt::Display) {
        if !self.quiet {
            tell(format_args!("warning: {message}"));
        }
    }
}

/// For each record of a file, it gets a way to read it, which it need not use.
pub type Sink<'a> = &'a mut dyn FnMut(&mut dyn FnMut(Names) -> Result<Record, String>) -> Result<(), String>;
