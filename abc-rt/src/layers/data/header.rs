//! The header of a table: where it stands, which field each column holds, and which later rows repeat it.

use super::columns;
use super::input::Input;
use super::mismatch::quoted;
use super::rows::{Row, Rows};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];
/// The header is looked for in this many lines, so that a title may stand above it.
const HEADER_LINES: usize = 50;

pub struct Header<'a> {
    pub row: Row<'a>,
    /// Each column that holds a field, with the field, from left to right.
    pub fields: Vec<(usize, usize)>,
    /// The number of columns up to the last that has a name.
    pub width: usize,
    /// Its names and those of all the fields, loosely spelt.
    words: FxHashSet<String>,
}

/// A line that names some fields, when split at a delimiter.
#[derive(Clone, Copy)]
struct Candidate {
    start: usize,
    delimiter: char,
    cells: usize,
    named: usize,
    /// It names every field that the file must give.
    is_complete: bool,
}

/// A name that could mean two fields counts as one, to be reported later.
fn named<'a>(input: &Input<'_>, names: impl Iterator<Item = &'a str>) -> BTreeSet<usize> {
    names.filter_map(|name| columns::field(input.kind, name).unwrap_or(Some(usize::MAX))).collect()
}

fn filled(line: &str, delimiter: char) -> impl Iterator<Item = &str> {
    line.split(delimiter).map(|cell| cell.trim().trim_matches('"')).filter(|cell| !cell.is_empty())
}

/// The rows from the header on. That is the first line that surely starts a table, or else the one that names most.
pub fn find<'a>(input: &Input<'a>) -> Result<Rows<'a>, String> {
    let lines = || input.text.lines().filter(|line| !line.trim().is_empty()).take(HEADER_LINES);
    let split = |line: &str, delimiter| {
        let named = named(input, filled(line, delimiter));
        let is_complete = input.required().all(|field| named.contains(&field));
        Candidate {
            start: input.offset_of(line),
            delimiter,
            cells: filled(line, delimiter).count(),
            named: named.len(),
            is_complete,
        }
    };
    let best = |candidates: &mut dyn Iterator<Item = Candidate>| {
        candidates.filter(|it| it.named > 0).min_by_key(|it| std::cmp::Reverse(it.named))
    };
    let candidates =
        Vec::from_iter(lines().filter_map(|line| best(&mut DELIMITERS.into_iter().map(|it| split(line, it)))));
    let is_sure =
        |it: &&Candidate| it.is_complete && it.cells > 1 && (it.named > 1 || input.required().next().is_some());
    let header = candidates.iter().find(is_sure).copied().or_else(|| best(&mut candidates.iter().copied()));
    let Some(Candidate { start, delimiter, cells, .. }) = header else {
        let names: Vec<_> = input.kind.fields.iter().map(|field| field.name).collect();
        let (kind, names) = (input.kind.name, names.join(", "));
        return Err(input.at(0, format_args!("found no header row that names an attribute of {kind}: {names}")));
    };
    let is_like_a_row = |line: &&str| {
        let is_as_wide = filled(line, delimiter).count() >= cells.max(2);
        !line.starts_with('#')
            && (is_as_wide || candidates.iter().any(|it| it.start == input.offset_of(line) && it.is_complete))
    };
    if let Some(line) = lines().take_while(|line| input.offset_of(line) < start).find(is_like_a_row) {
        let header = crate::text::position(input.text, start).0;
        input.warn(input.on_line(
            input.offset_of(line),
            format_args!("this line is skipped, with all above the header on line {header}"),
        ));
    }
    Ok(Rows::new(input.text, start, delimiter))
}

impl<'a> Header<'a> {
    pub fn new(input: &Input<'_>, row: Row<'a>) -> Result<Self, String> {
        let width = row.cells.iter().rposition(|name| !name.text.is_empty()).map_or(0, |last| last + 1);
        let words = row.texts().chain(input.kind.fields.iter().map(|field| field.name)).map(columns::loose).collect();
        let mut header = Self { row, fields: Vec::new(), width, words };
        let mut unknown = Vec::new();
        for (column, name) in header.row.texts().enumerate() {
            let at = |message: &str| header.at(input, &header.row, column, message);
            let field = columns::field(input.kind, name).map_err(|problem| at(&problem))?;
            if field.is_some_and(|field| header.has(field)) {
                return Err(at("an earlier column has the same name"));
            }
            unknown.extend((field.is_none() && !name.is_empty() && !input.quiet).then_some((column, name)));
            header.fields.extend(field.map(|field| (column, field)));
        }
        for &(column, name) in unknown.iter().take(columns::MAX_WARNINGS) {
            input.warn(header.at(input, &header.row, column, &columns::unknown(input.kind, "column", name)));
        }
        if unknown.len() > columns::MAX_WARNINGS {
            input.warn(columns::more_unknown(input, "column"));
        }
        let Some(missing) = input.required().find(|&field| !header.has(field)) else {
            return Ok(header);
        };
        let (field, kind) = (input.kind.fields[missing].name, input.kind.name);
        Err(input
            .on_line(header.row.start, format_args!("the header has no column `{field}`, which every {kind} needs")))
    }

    fn has(&self, field: usize) -> bool {
        self.fields.iter().any(|&(_, ours)| ours == field)
    }

    /// Joining files repeats the header, perhaps in another order, or with more or fewer columns. In a single
    /// column it could as well be a value.
    pub fn is_repeated_by(&self, input: &Input<'_>, row: &Row<'_>) -> bool {
        let names = || row.texts().filter(|name| !name.is_empty());
        let is_word =
            |name: &str| !name.starts_with(|c: char| c.is_ascii_digit()) && self.words.contains(&columns::loose(name));
        if row.starts_a_file {
            return !named(input, names()).is_empty();
        } else if !names().take(2).any(is_word) || names().count() < 2 {
            return false;
        }
        let (ours, theirs) = (BTreeSet::from_iter(self.fields.iter().map(|&(_, field)| field)), named(input, names()));
        let is_same = || {
            names().count() == self.row.texts().filter(|name| !name.is_empty()).count()
                && names().all(|name| self.words.contains(&columns::loose(name)))
        };
        let is_narrower = || {
            theirs.len() == names().count() && names().count() < self.width && row.cells.len() < self.row.cells.len()
        };
        match theirs.len() {
            0 => false,
            1 => ours == theirs && is_same(),
            _ => theirs.is_superset(&ours) || (is_narrower() && input.required().all(|field| theirs.contains(&field))),
        }
    }

    /// A message about a cell.
    pub fn at(&self, input: &Input<'_>, row: &Row<'_>, column: usize, message: &str) -> String {
        let name = Some(self.row.get(column)).filter(|name| !name.is_empty());
        let name = name.map(|name| format!(" ({})", quoted(name))).unwrap_or_default();
        input.on_line(row.start, format_args!("column {}{name}: {message}", column + 1))
    }
}
