//! A program's text, and places in it.

use crate::disk::Disk;
use abc_rt::decode::{Decoded, Encoding, Guess};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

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

/// The text of all of a program's files, one after another, so that a [`Span`] tells the file too.
pub struct Source {
    /// The path of the first file, as messages show it.
    pub name: String,
    /// Where that file is.
    pub path: PathBuf,
    /// A newline parts each file from the next.
    pub text: String,
    /// The line of the first file on which `text` starts.
    pub first_line: u32,
    /// What was not Unicode in the first file, if nobody said what it was.
    pub guess: Option<Guess>,
    pub disk: Disk,
    /// The other files, in the order of their texts. Checking the program finds them.
    pub used: Vec<Used>,
    /// Each `use` item, with the number of its file among [`Self::files`].
    pub uses: Vec<(Span, usize)>,
    /// Where each line after the first starts, once a position has been asked for.
    pub line_starts: OnceLock<Vec<u32>>,
}

/// A file that a `use` names.
pub struct Used {
    pub name: String,
    pub path: PathBuf,
    /// The `use` in the first file that led here.
    entry: Span,
    start: u32,
    guess: Option<Guess>,
}

/// One file of a [`Source`].
#[derive(Clone, Copy)]
pub struct SourceFile<'a> {
    pub name: &'a str,
    /// The source's text as far as the end of this file, so that offsets in it are those of spans.
    pub text: &'a str,
    pub start: usize,
    /// Its offsets count from `start`.
    pub guess: Option<&'a Guess>,
}

impl<'a> SourceFile<'a> {
    pub fn own_text(&self) -> &'a str {
        &self.text[self.start..]
    }

    pub fn is_used(&self) -> bool {
        self.start > 0
    }
}

impl<'a> From<&'a Source> for SourceFile<'a> {
    /// The first file.
    fn from(source: &'a Source) -> Self {
        source.file(0)
    }
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let name = name.into();
        Self {
            path: PathBuf::from(&name),
            name,
            text: text.into(),
            first_line: 1,
            guess: None,
            disk: Disk::default(),
            used: Vec::new(),
            uses: Vec::new(),
            line_starts: OnceLock::new(),
        }
    }

    /// Reads a file in any of the encodings that editors save, or says why it cannot.
    pub fn read(path: &Path, name: &str) -> Result<Self, String> {
        Self::read_as(path, name, None)
    }

    /// The same, with the encoding of the files that are not Unicode.
    pub fn read_as(path: &Path, name: &str, encoding: Option<&'static Encoding>) -> Result<Self, String> {
        let disk = Disk { encoding, ..Disk::default() };
        let Decoded { text, guess } = disk.read(path).map_err(|cause| format!("cannot read {name}: {cause}"))?;
        Ok(Self { path: path.to_owned(), guess, disk, ..Self::new(name, text) })
    }

    /// Adds the file that is named at `span`, and gives its number.
    pub(crate) fn append(
        &mut self,
        span: Span,
        name: String,
        path: PathBuf,
        Decoded { text, guess }: Decoded,
    ) -> usize {
        self.used.push(Used { name, path, entry: self.in_first_file(span), start: self.text.len() as u32 + 1, guess });
        self.text.extend(["\n", &text]);
        self.line_starts.take();
        self.used.len()
    }

    pub fn file(&self, number: usize) -> SourceFile<'_> {
        let text = &self.text[..self.used.get(number).map_or(self.text.len(), |next| next.start as usize - 1)];
        match number.checked_sub(1).map(|at| &self.used[at]) {
            None => SourceFile { name: &self.name, text, start: 0, guess: self.guess.as_ref() },
            Some(Used { name, start, guess, .. }) => {
                SourceFile { name, text, start: *start as usize, guess: guess.as_ref() }
            }
        }
    }

    pub fn files(&self) -> impl Iterator<Item = SourceFile<'_>> {
        (0..=self.used.len()).map(|number| self.file(number))
    }

    pub fn file_at(&self, offset: u32) -> SourceFile<'_> {
        self.file(self.used.partition_point(|used| used.start <= offset))
    }

    /// `span` itself, or else the `use` that led to its file.
    pub fn in_first_file(&self, span: Span) -> Span {
        self.used[..self.used.partition_point(|used| used.start <= span.start)].last().map_or(span, |used| used.entry)
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// The text at `span` on one line, cut to `limit` characters.
    pub fn quote(&self, span: Span, limit: usize) -> String {
        abc_rt::text::shorten(&abc_rt::text::one_line(self.slice(span)), limit)
    }

    /// Like [`Self::line_of`], but the lines of each file count on from those of the one before.
    pub fn running_line_of(&self, offset: u32) -> (usize, u32) {
        let starts =
            self.line_starts.get_or_init(|| self.text.match_indices('\n').map(|(at, _)| at as u32 + 1).collect());
        let line = starts.partition_point(|&start| start <= offset);
        (line + self.first_line as usize, starts[..line].last().copied().unwrap_or(0))
    }

    /// The number, in its file, of the line that has `offset`, and the offset at which it starts.
    pub fn line_of(&self, offset: u32) -> (usize, u32) {
        let ((line, start), file) = (self.running_line_of(offset), self.file_at(offset));
        (if file.is_used() { line + 1 - self.running_line_of(file.start as u32).0 } else { line }, start)
    }

    /// "line 5", or in a used file "line 5 of lib.abc".
    pub fn line_name(&self, offset: u32) -> String {
        let ((line, _), file) = (self.line_of(offset), self.file_at(offset));
        if file.is_used() { format!("line {line} of {}", file.name) } else { format!("line {line}") }
    }

    /// The line and the column of an offset, both from 1.
    pub fn position(&self, offset: u32) -> (usize, usize) {
        let (line, start) = self.line_of(offset);
        (line, self.slice(Span { start, end: offset }).chars().count() + 1)
    }

    /// `file:line:column`.
    pub fn location(&self, span: Span) -> String {
        let (line, column) = self.position(span.start);
        format!("{}:{line}:{column}", self.file_at(span.start).name)
    }
}
