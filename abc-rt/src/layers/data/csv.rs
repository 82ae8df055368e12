//! CSV and TSV as spreadsheets and people write them.

use super::cell::{self, Mark};
use super::columns;
use super::input::{Input, Record, Sink};
use super::untyped::Names;
use crate::engine::Type;
use crate::text::counted;

const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];
/// The header is looked for in this many lines, so that a title may stand above it.
const HEADER_LINES: usize = 50;

struct Row {
    line: usize,
    cells: csv::StringRecord,
}

struct Sheet<'a> {
    input: &'a Input<'a>,
    delimiter: char,
    header: Row,
    /// The field in each column.
    fields: Vec<Option<usize>>,
}

pub fn read(input: &Input<'_>, sink: Sink<'_>) -> Result<(), String> {
    let (skipped, delimiter) = find_header(input)?;
    let start: usize = input.text.split_inclusive('\n').take(skipped).map(str::len).sum();
    let text = strip_padding(&input.text[start..], delimiter)
        .map_err(|quote| input.at(start + quote, "this quote is never closed"))?;
    let filled =
        || rows(&text, delimiter, skipped + 1).filter(|row| row.cells.iter().any(|cell| !cell.trim().is_empty()));
    let Some(header) = filled().next() else { return Ok(()) };
    let sheet = Sheet::new(input, delimiter, header)?;
    // Joining files repeats the header. In a single column it could as well be a value.
    let rows = || filled().skip(1).filter(|row| row.cells.len() == 1 || row.cells != sheet.header.cells);
    let (mark, mut warned) = (sheet.decimal_mark(rows()), false);
    rows().try_for_each(|row| {
        if sheet.fields.iter().skip(row.cells.len()).any(Option::is_some) && !std::mem::replace(&mut warned, true) {
            let message = "the row has fewer cells than the header; the rest are taken to be empty";
            input.warn_in_full(sheet.at(&row, row.cells.len(), message));
        }
        sink(&mut |names| sheet.record(&row, mark, names))
    })
}

/// The number of lines above the header, and the delimiter: those that name the most fields.
fn find_header(input: &Input<'_>) -> Result<(usize, char), String> {
    let mut best = None;
    for (above, line) in input.text.lines().enumerate().filter(|(_, line)| !line.trim().is_empty()).take(HEADER_LINES) {
        for delimiter in DELIMITERS {
            let names = line.split(delimiter).map(|cell| cell.trim().trim_matches('"'));
            let mut named: Vec<_> =
                names.map(|name| columns::field(input.kind, name)).filter(|field| *field != Ok(None)).collect();
            named.sort();
            named.dedup();
            if named.len() > best.map_or(0, |(count, _)| count) {
                best = Some((named.len(), (above, delimiter)));
            }
        }
    }
    best.map(|(_, header)| header).ok_or_else(|| {
        let names: Vec<_> = input.kind.fields.iter().map(|field| field.name).collect();
        input.at(
            0,
            format_args!("found no header row that names an attribute of {}: {}", input.kind.name, names.join(", ")),
        )
    })
}

/// Drops the spaces around each cell, which would keep the `csv` crate from seeing its quotes.
/// Fails with the offset of a quote that is never closed, which that crate would accept.
fn strip_padding(text: &str, delimiter: char) -> Result<String, usize> {
    let is_padding = |c: char| c.is_whitespace() && c != delimiter && c != '\n';
    let (mut clean, mut rest) = (String::with_capacity(text.len()), text);
    while !rest.is_empty() {
        rest = rest.trim_start_matches(is_padding);
        let mut quoted = 0;
        while rest[quoted..].starts_with('"') {
            quoted += rest[quoted + 1..].find('"').ok_or(text.len() - rest.len())? + 2;
        }
        let end = rest[quoted..].find([delimiter, '\n']).map_or(rest.len(), |end| quoted + end);
        let next = rest.len().min(end + 1);
        clean.extend([rest[..end].trim_end_matches(is_padding), &rest[end..next]]);
        rest = &rest[next..];
    }
    Ok(clean)
}

fn rows(text: &str, delimiter: char, first_line: usize) -> impl Iterator<Item = Row> {
    let mut format = csv::ReaderBuilder::new();
    format.delimiter(delimiter as u8).has_headers(false).flexible(true);
    // With flexible rows, reading text from memory cannot fail.
    format.from_reader(text.as_bytes()).into_records().flatten().map(move |cells| {
        let (offset, line) = cells.position().map_or((0, 1), |at| (at.byte() as usize, at.line() as usize));
        let blank_lines = text[offset..].bytes().take_while(|&byte| byte == b'\n').count();
        Row { line: first_line + line - 1 + blank_lines, cells }
    })
}

impl<'a> Sheet<'a> {
    fn new(input: &'a Input<'a>, delimiter: char, header: Row) -> Result<Self, String> {
        let mut sheet = Self { input, delimiter, header, fields: Vec::new() };
        for (column, name) in sheet.header.cells.iter().enumerate() {
            let at = |message: &str| sheet.at(&sheet.header, column, message);
            let field = columns::field(input.kind, name).map_err(|problem| at(&problem))?;
            if field.is_some() && sheet.fields.contains(&field) {
                return Err(at("an earlier column has the same name"));
            } else if field.is_none() && !name.is_empty() {
                input.warn_in_full(at(&columns::unknown(input.kind, "column", name)));
            }
            sheet.fields.push(field);
        }
        let mut fields = input.kind.fields.iter().enumerate();
        match fields.find(|(at, field)| field.required && !sheet.fields.contains(&Some(*at))) {
            Some((_, field)) => Err(format!(
                "{}:{}: the header has no column `{}`, which every {} needs",
                input.path, sheet.header.line, field.name, input.kind.name
            )),
            None => Ok(sheet),
        }
    }

    fn at(&self, row: &Row, column: usize, message: &str) -> String {
        let name = self.header.cells.get(column).filter(|name| !name.is_empty());
        let name = name.map(|name| format!(" (`{name}`)")).unwrap_or_default();
        format!("{}:{}: column {}{name}: {message}", self.input.path, row.line, column + 1)
    }

    /// The mark that the file's unambiguous numbers use, or else the one that its delimiter implies.
    fn decimal_mark(&self, rows: impl Iterator<Item = Row>) -> Option<Mark> {
        let is_float = |field: &Option<usize>| field.is_some_and(|at| self.input.kind.fields[at].ty == Type::Float);
        let marks = |row: Row| {
            let floats = row.cells.iter().zip(&self.fields).filter(|(_, field)| is_float(field));
            floats.filter_map(|(cell, _)| Mark::of(cell)).collect::<Vec<_>>()
        };
        let any_float = self.fields.iter().any(is_float);
        let mut certain = rows.take_while(|_| any_float).flat_map(marks).filter(|(_, ambiguous)| !ambiguous);
        match certain.next() {
            Some((first, _)) => certain.all(|(mark, _)| mark == first).then_some(first),
            None => Some(if self.delimiter == ';' { Mark::Comma } else { Mark::Point }),
        }
    }

    fn record(&self, row: &Row, mark: Option<Mark>, names: Names) -> Result<Record, String> {
        let kind = self.input.kind;
        let named = self.fields.len() - self.header.cells.iter().rev().take_while(|name| name.is_empty()).count();
        if let Some(extra) = row.cells.iter().skip(named).position(|cell| !cell.is_empty()) {
            let (columns, delimiter) = (counted(named as u64, "column"), self.delimiter.escape_default());
            let message =
                format!("the header has only {columns}; a cell that holds `{delimiter}` needs quotes around it");
            return Err(self.at(row, named + extra, &message));
        }
        let mut record = vec![None; kind.fields.len()];
        for (column, at) in self.fields.iter().enumerate().filter_map(|(column, at)| Some((column, (*at)?))) {
            let (field, text) = (&kind.fields[at], row.cells.get(column).unwrap_or_default());
            if !text.trim().is_empty() || (field.ty == Type::Str && (field.required || !text.is_empty())) {
                record[at] =
                    Some(cell::read(text, field.ty, mark, names).map_err(|problem| self.at(row, column, &problem))?);
            } else if field.required {
                return Err(self.at(row, column, &format!("expected {}, found an empty cell", field.ty)));
            }
        }
        Ok(record)
    }
}
