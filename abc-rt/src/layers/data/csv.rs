//! CSV and TSV as spreadsheets and people write them.

use super::input::{Input, Record, Sink};
use super::numbers::{Mark, Style};
use super::rows::{Row, Rows};
use super::untyped::Names;
use super::{cell, columns, quotes};
use crate::engine::Type;
use crate::text::counted;
use std::cell::OnceCell;

const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];
/// The header is looked for in this many lines, so that a title may stand above it.
const HEADER_LINES: usize = 50;

struct Header<'a> {
    row: Row<'a>,
    /// The field in each column.
    fields: Vec<Option<usize>>,
    /// The number of columns up to the last that has a name.
    width: usize,
}

struct Sheet<'a> {
    input: Input<'a>,
    /// From the header on.
    rows: Rows<'a>,
    styles: OnceCell<Vec<Style>>,
}

pub fn read(input: &Input<'_>, sink: Sink<'_>) -> Result<(), String> {
    let mut rows = find_header(input)?;
    if let Some(offset) = quotes::settle_for_tabs(input.text, &mut rows) {
        input.warn(input.on_line(offset, quotes::KEPT));
    }
    let sheet = Sheet { input: *input, rows, styles: OnceCell::new() };
    let (mut short, mut merged, mut total) = (false, false, false);
    let is_first = |seen: &mut bool| !std::mem::replace(seen, true);
    sheet.each_row(input, &mut |header, row| {
        if header.fields.iter().skip(row.cells.len()).any(Option::is_some) && is_first(&mut short) {
            let message = "the row has fewer cells than the header; the rest are taken to be empty";
            input.warn(header.at(input, row, row.cells.len(), message));
        }
        if quotes::may_be_merged(input.text, row, sheet.rows.delimiter) && is_first(&mut merged) {
            input.warn(input.on_line(row.start, quotes::MERGED));
        }
        if is_total(row) && is_first(&mut total) {
            input.warn(input.on_line(row.start, "this row is read as a record; if it sums up the others, remove it"));
        }
        sink(&mut |names| sheet.record(header, row, names))
    })
}

fn is_total(row: &Row<'_>) -> bool {
    let label = row.texts().find(|cell| !cell.is_empty()).unwrap_or_default().trim_end_matches(':');
    row.cells.len() > 1 && ["total", "totals", "grand total"].iter().any(|word| label.eq_ignore_ascii_case(word))
}

/// The line and the delimiter that name the most fields.
fn find_header<'a>(input: &Input<'a>) -> Result<Rows<'a>, String> {
    let mut best = None;
    for line in input.text.lines().filter(|line| !line.trim().is_empty()).take(HEADER_LINES) {
        for delimiter in DELIMITERS {
            let names = line.split(delimiter).map(|cell| cell.trim().trim_matches('"'));
            let mut named: Vec<_> =
                names.map(|name| columns::field(input.kind, name)).filter(|field| *field != Ok(None)).collect();
            named.sort();
            named.dedup();
            if named.len() > best.map_or(0, |(count, _)| count) {
                best = Some((named.len(), (line.as_ptr().addr() - input.text.as_ptr().addr(), delimiter)));
            }
        }
    }
    best.map(|(_, (start, delimiter))| Rows::new(input.text, start, delimiter)).ok_or_else(|| {
        let names: Vec<_> = input.kind.fields.iter().map(|field| field.name).collect();
        input.at(
            0,
            format_args!("found no header row that names an attribute of {}: {}", input.kind.name, names.join(", ")),
        )
    })
}

impl<'a> Header<'a> {
    fn new(input: &Input<'_>, row: Row<'a>) -> Result<Self, String> {
        let width = row.cells.iter().rposition(|name| !name.text.is_empty()).map_or(0, |last| last + 1);
        let mut header = Self { row, fields: Vec::new(), width };
        let mut unknown = Vec::new();
        for (column, name) in header.row.texts().enumerate() {
            let at = |message: &str| header.at(input, &header.row, column, message);
            let field = columns::field(input.kind, name).map_err(|problem| at(&problem))?;
            if field.is_some() && header.fields.contains(&field) {
                return Err(at("an earlier column has the same name"));
            }
            unknown.extend((field.is_none() && !name.is_empty() && !input.quiet).then_some((column, name)));
            header.fields.push(field);
        }
        for &(column, name) in unknown.iter().take(columns::MAX_WARNINGS) {
            input.warn(header.at(input, &header.row, column, &columns::unknown(input.kind, "column", name)));
        }
        if unknown.len() > columns::MAX_WARNINGS {
            input.warn(columns::more_unknown(input, "column"));
        }
        match (0..input.kind.fields.len()).find(|&at| input.requires(at) && !header.fields.contains(&Some(at))) {
            Some(at) => {
                let (field, kind) = (input.kind.fields[at].name, input.kind.name);
                Err(input.on_line(
                    header.row.start,
                    format_args!("the header has no column `{field}`, which every {kind} needs"),
                ))
            }
            None => Ok(header),
        }
    }

    /// Joining files repeats the header, perhaps in another order. In a single column it could as well be a value.
    fn is_repeated_by(&self, input: &Input<'_>, row: &Row<'_>) -> bool {
        let names_fields = || row.texts().any(|name| columns::field(input.kind, name) != Ok(None));
        if row.starts_a_file && names_fields() {
            return true;
        }
        // Nearly every row fails this, and at no cost.
        let first = row.texts().find(|name| !name.is_empty()).unwrap_or_default();
        if self.width < 2 || !self.row.texts().any(|name| columns::letters(name).eq(columns::letters(first))) {
            return false;
        }
        let sorted = |row: &Row<'_>| {
            let mut names: Vec<_> = row.texts().filter(|name| !name.is_empty()).map(columns::loose).collect();
            names.sort();
            names
        };
        sorted(row) == sorted(&self.row)
    }

    fn at(&self, input: &Input<'_>, row: &Row<'_>, column: usize, message: &str) -> String {
        let name = Some(self.row.get(column)).filter(|name| !name.is_empty());
        let name = name.map(|name| format!(" ({})", super::mismatch::quoted(name))).unwrap_or_default();
        input.on_line(row.start, format_args!("column {}{name}: {message}", column + 1))
    }
}

type Visit<'a> = &'a mut dyn FnMut(&Header<'_>, &Row<'_>) -> Result<(), String>;

impl Sheet<'_> {
    /// Each row of data, with the header that it stands under.
    fn each_row(&self, input: &Input<'_>, visit: Visit<'_>) -> Result<(), String> {
        let (mut header, mut headers) = (None::<Header<'_>>, 0);
        for row in self.rows.clone() {
            let row = row.map_err(|stray| input.at(stray.offset, stray.cause))?;
            match &header {
                _ if row.is_blank() => {}
                Some(header) if !header.is_repeated_by(input, &row) => visit(header, &row)?,
                Some(header) if header.row.texts().eq(row.texts()) => {}
                _ => {
                    headers += 1;
                    let quiet = input.quiet || headers > columns::MAX_WARNINGS;
                    header = Some(Header::new(&Input { quiet, ..*input }, row)?);
                }
            }
        }
        Ok(())
    }

    fn style(&self, field: usize) -> Style {
        let survey = |add: &mut dyn FnMut(usize, &str)| {
            // What is wrong with the file is reported when it is reached.
            _ = self.each_row(&Input { quiet: true, ..self.input }, &mut |header, row| {
                header
                    .fields
                    .iter()
                    .zip(row.texts())
                    .for_each(|(field, cell)| field.iter().for_each(|&at| add(at, cell)));
                Ok(())
            });
        };
        self.styles.get_or_init(|| self.input.styles(Mark::usual_with(self.rows.delimiter), survey))[field]
    }

    fn record(&self, header: &Header<'_>, row: &Row<'_>, names: Names) -> Result<Record, String> {
        let input = &self.input;
        if let Some(extra) = row.texts().skip(header.width).position(|cell| !cell.is_empty()) {
            let (columns, delimiter) = (counted(header.width as u64, "column"), self.rows.delimiter.escape_default());
            let message =
                format!("the header has only {columns}; a cell that holds `{delimiter}` needs quotes around it");
            return Err(header.at(input, row, header.width + extra, &message));
        }
        let mut record = vec![None; input.kind.fields.len()];
        for (column, at) in header.fields.iter().enumerate().filter_map(|(column, at)| Some((column, (*at)?))) {
            let (ty, text) = (input.kind.fields[at].ty, row.get(column));
            if !text.trim().is_empty() || (ty == Type::Str && (input.requires(at) || !text.is_empty())) {
                let value = cell::read(text, ty, &|| self.style(at), names);
                record[at] = Some(value.map_err(|problem| header.at(input, row, column, &problem))?);
            } else if input.requires(at) {
                return Err(header.at(input, row, column, &format!("expected {ty}, found an empty cell")));
            }
        }
        Ok(record)
    }
}
