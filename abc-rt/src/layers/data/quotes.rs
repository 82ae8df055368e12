//! What quotes mean in a file where they could mean two things.

use super::rows::{Row, Rows};

pub const MERGED: &str = "a quoted cell here spans lines that look like rows of their own; \
                          if they are, write each quote as `\"\"`, inside quotes round its cell";

pub const KEPT: &str =
    "the quotes round a cell here are kept as text, since nothing else in the file is quoted like it";

/// Whether each line of the row would be a whole row if its quotes were just characters.
pub fn may_be_merged(text: &str, row: &Row<'_>, delimiter: char) -> bool {
    let spans_lines =
        row.cells.iter().any(|cell| cell.quoted && cell.text.contains('\n') && cell.text.contains(delimiter));
    let mut lines = text[row.start..row.end].lines().filter(|line| !line.trim().is_empty());
    spans_lines && lines.all(|line| line.split(delimiter).count() >= row.cells.len())
}

/// Most programs write TSV with no quoting, so that a quote is just a character. Spreadsheets quote a cell
/// that needs it, and R quotes whole columns. This turns quoting off unless the file shows one of those, and
/// gives the offset of a row where that is in doubt.
pub fn settle_for_tabs(text: &str, rows: &mut Rows<'_>) -> Option<usize> {
    if rows.delimiter != '\t' || !rows.rest().contains('"') || rows.rest().trim_start().starts_with('"') {
        return None;
    }
    // For each column: whether it has a quoted cell, and whether a bare one.
    let mut columns: Vec<(bool, bool)> = Vec::new();
    let (mut needed, mut bare_quotes, mut first_quoted) = (false, false, None);
    for (number, row) in rows.clone().enumerate() {
        let Some(row) = row.ok().filter(|row| !may_be_merged(text, row, '\t')) else {
            rows.quoting = needed && !bare_quotes;
            return None;
        };
        columns.resize(columns.len().max(row.cells.len()), (false, false));
        for (cell, (has_quoted, has_bare)) in row.cells.iter().zip(&mut columns) {
            if cell.quoted {
                *has_quoted = true;
                first_quoted.get_or_insert(row.start);
                needed |= number == 0 || cell.text.is_empty() || cell.text.trim() != cell.text;
                needed |= cell.text.contains(['"', '\t', '\n', ',', ';']);
            } else {
                *has_bare |= number > 0 && !cell.text.is_empty();
                bare_quotes |= cell.text.contains('"');
            }
        }
    }
    rows.quoting = needed || (!bare_quotes && columns.contains(&(true, false)));
    first_quoted.filter(|_| !rows.quoting && !bare_quotes)
}
