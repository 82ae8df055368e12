//! A program's text, and places in it.

use abc_rt::decode::{Encoding, Guess, decode};
use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::sync::OnceLock;

/// Larger source files are refused.
pub const MAX_SOURCE_BYTES: u64 = 8 << 20;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    /// From the start of this to the end of `later`.
    pub fn to(self, later: Self) -> Self {
        Self { start: self.start, end: later.end.max(self.end) }
    }

    /// From the start of this to the start of `later`.
    pub fn until(self, later: Self) -> Self {
        Self { start: self.start, end: later.start.max(self.start) }
    }

    /// The empty span just before this one.
    pub fn before(self) -> Self {
        Self { start: self.start, end: self.start }
    }

    /// The empty span just after this one.
    pub fn after(self) -> Self {
        Self { start: self.end, end: self.end }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn contains(self, inner: Self) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }
}

pub struct Source {
    /// The path, as messages show it.
    pub name: String,
    pub text: String,
    /// The line of the file on which `text` starts.
    pub first_line: u32,
    /// What was not Unicode, if nobody said what it was.
    pub guess: Option<Guess>,
    /// Where each line after the first starts, once a position has been asked for.
    pub line_starts: OnceLock<Vec<u32>>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into(), first_line: 1, guess: None, line_starts: OnceLock::new() }
    }

    /// Reads a file in any of the encodings that editors save, or says why it cannot.
    pub fn read(path: &Path, name: &str) -> Result<Self, String> {
        Self::read_as(path, name, None)
    }

    /// The same, with the encoding of a file that is not Unicode.
    pub fn read_as(path: &Path, name: &str, encoding: Option<&'static Encoding>) -> Result<Self, String> {
        let failure = |cause: &dyn std::fmt::Display| format!("cannot read {name}: {cause}");
        let mut bytes = Vec::new();
        let read = std::fs::File::open(path).and_then(|file| file.take(MAX_SOURCE_BYTES + 1).read_to_end(&mut bytes));
        if read.map_err(|error| failure(&error))? as u64 > MAX_SOURCE_BYTES {
            return Err(failure(&format_args!("it is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20)));
        }
        let decoded = decode(&bytes, encoding).map_err(|cause| failure(&cause))?;
        Ok(Self { guess: decoded.guess, ..Self::new(name, decoded.text) })
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// The text at `span` on one line, cut to `limit` characters.
    pub fn quote(&self, span: Span, limit: usize) -> String {
        abc_rt::text::shorten(&abc_rt::text::one_line(self.slice(span)), limit)
    }

    /// The number of the line that has `offset`, and the offset at which it starts.
    pub fn line_of(&self, offset: u32) -> (usize, u32) {
        let starts =
            self.line_starts.get_or_init(|| self.text.match_indices('\n').map(|(at, _)| at as u32 + 1).collect());
        let line = starts.partition_point(|&start| start <= offset);
        (line + self.first_line as usize, starts[..line].last().copied().unwrap_or(0))
    }

    /// The line and the column of an offset, both from 1.
    pub fn position(&self, offset: u32) -> (usize, usize) {
        let (line, start) = self.line_of(offset);
        (line, self.slice(Span { start, end: offset }).chars().count() + 1)
    }

    /// `file:line:column`.
    pub fn location(&self, span: Span) -> String {
        let (line, column) = self.position(span.start);
        format!("{}:{line}:{column}", self.name)
    }
}
