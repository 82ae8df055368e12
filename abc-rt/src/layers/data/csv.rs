//! CSV and TSV as spreadsheets and people write them.

use super::header::{self, Header};
use super::input::{Input, Record, Sink};
use super::numbers::{Mark, Style};
use super::rows::{Row, Rows};
use super::untyped::Names;
use super::{cell, columns, quotes};
use crate::engine::Type;
use crate::text::counted;
use std::cell::OnceCell;

/// How R and databases write a missing value. It is one only where it cannot be text.
const MISSING: [&str; 4] = ["NA", "\\N", "NULL", "null"];

struct Sheet<'a> {
    input: Input<'a>,
    /// From the header on.
    rows: Rows<'a>,
    styles: OnceCell<Vec<Style>>,
}

pub fn read(input: &Input<'_>, sink: Sink<'_>) -> Result<(), String> {
    let mut rows = header::find(input)?;
    if let Some(offset) = quotes::settle_for_tabs(input.text, &mut rows) {
        input.warn(input.on_line(offset, quotes::KEPT));
    }
    let sheet = Sheet { input: *input, rows, styles: OnceCell::new() };
    let (mut short, mut merged, mut total) = (false, false, false);
    let is_first = |seen: &mut bool| !std::mem::replace(seen, true);
    sheet.each_row(input, &mut |header, row| {
        if header.fields.last().is_some_and(|&(column, _)| column >= row.cells.len()) && is_first(&mut short) {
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

/// The offset of the line of dashes under the header, if the table is in Markdown.
fn markdown_rule(input: &Input<'_>, rows: &Rows<'_>) -> Option<usize> {
    let (_, below) = rows.rest().split_once('\n').filter(|_| rows.delimiter == '|')?;
    let line = below.lines().next()?;
    (line.contains("---") && line.chars().all(|c| "|-: ".contains(c))).then_some(input.text.len() - below.len())
}

type Visit<'a> = &'a mut dyn FnMut(&Header<'_>, &Row<'_>) -> Result<(), String>;

impl Sheet<'_> {
    /// Each row of data, with the header that it stands under.
    fn each_row(&self, input: &Input<'_>, visit: Visit<'_>) -> Result<(), String> {
        let (mut header, mut headers) = (None::<Header<'_>>, 0);
        let above = &input.text[..input.text.len() - self.rows.rest().len()];
        let (has_title, rule) = (!above.trim().is_empty(), markdown_rule(input, &self.rows));
        let is_empty = |row: &Row<'_>| row.is_blank() || Some(row.start) == rule;
        let mut rows = self.rows.clone().filter(|row| !row.as_ref().is_ok_and(is_empty)).peekable();
        while let Some(row) = rows.next() {
            let row = row.map_err(|stray| input.at(stray.offset, stray.cause))?;
            // If the first of several joined files has a title, so may the others.
            let may_be_title = has_title && !row.get(0).is_empty() && row.texts().skip(1).all(str::is_empty);
            let next = rows.peek().and_then(|next| next.as_ref().ok());
            match &header {
                Some(header)
                    if may_be_title
                        && header.width > 1
                        && next.is_some_and(|next| header.is_repeated_by(input, next)) => {}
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
                header.fields.iter().for_each(|&(column, field)| add(field, row.get(column)));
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
        for &(column, at) in &header.fields {
            let (ty, text) = (input.kind.fields[at].ty, row.get(column));
            let is_missing = !matches!(ty, Type::Str | Type::Name | Type::Any) && MISSING.contains(&text);
            if is_missing && !input.requires(at) {
                continue;
            } else if !text.trim().is_empty() || (ty == Type::Str && (input.requires(at) || !text.is_empty())) {
                let value = cell::read(text, ty, &|| self.style(at), names);
                record[at] = Some(value.map_err(|problem| header.at(input, row, column, &problem))?);
            } else if input.requires(at) {
                return Err(header.at(input, row, column, &format!("expected {ty}, found an empty cell")));
            }
        }
        Ok(record)
    }
}
