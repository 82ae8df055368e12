//! What quotes mean in a file where they could mean two things.

use super::rows::{Row, Rows};

pub const MERGED: &str = "a quoted cell here spans lines that look like rows of their own; \
                          if they are, write each quote as `\"\"`, inside quotes round its cell";

pub const KEPT: &str = "the quotes here are kept as text, since nothing shows that the file's writer quoted cells; \
                        if it did, put quotes round the first cell of the file";

/// Whether lines of the row would be whole rows if its quotes were just characters.
pub fn may_be_merged(text: &str, row: &Row<'_>, delimiter: char) -> bool {
    if !row.cells.iter().any(|cell| cell.quoted && cell.text.contains('\n') && cell.text.contains(delimiter)) {
        return false;
    }
    let widths: Vec<_> = text[row.start..row.end].lines().map(|line| line.split(delimiter).count()).collect();
    let width = row.cells.len();
    matches!(&widths[..], [first, middle @ .., last] if width <= *first.min(last) || middle.contains(&width))
}

/// What the cells of a TSV file show of the program that wrote it.
#[derive(Default)]
struct Signs {
    /// Something is quoted that no other writer would put in quotes.
    surely_quotes: bool,
    /// Something is quoted that a spreadsheet would quote, and so might a person.
    may_quote: bool,
    has_bare_quotes: bool,
    /// For each column: whether it has a quoted cell, and whether a bare one.
    columns: Vec<(bool, bool)>,
}

impl Signs {
    fn add(&mut self, row: &Row<'_>, is_first: bool) {
        self.columns.resize(self.columns.len().max(row.cells.len()), (false, false));
        for (cell, (has_quoted, has_bare)) in row.cells.iter().zip(&mut self.columns) {
            if cell.quoted {
                *has_quoted = true;
                self.surely_quotes |= is_first || cell.text.contains(['"', '\t', '\n']);
                self.may_quote |=
                    cell.text.is_empty() || cell.text.trim() != cell.text || cell.text.contains([',', ';']);
            } else {
                *has_bare |= !is_first && !cell.text.is_empty();
                self.has_bare_quotes |= cell.text.contains('"');
            }
        }
    }
}

/// Most programs write TSV with no quoting, so that a quote is just a character. Spreadsheets quote a cell
/// that needs it, and R quotes whole columns. This turns quoting off unless the file shows one of those, and
/// gives the offset of a row where that is in doubt.
pub fn settle_for_tabs(text: &str, rows: &mut Rows<'_>) -> Option<usize> {
    if rows.delimiter != '\t' || !rows.rest().contains('"') || rows.rest().trim_start().starts_with('"') {
        return None;
    }
    let (mut signs, mut first_quoted) = (Signs::default(), None);
    for (number, row) in rows.clone().enumerate() {
        let Ok(row) = row else {
            rows.quoting = signs.surely_quotes && !signs.has_bare_quotes;
            return None;
        };
        first_quoted = first_quoted.or(row.cells.iter().any(|cell| cell.quoted).then_some(row.start));
        if !may_be_merged(text, &row, '\t') {
            signs.add(&row, number == 0);
        }
    }
    let is_likely = signs.may_quote || signs.columns.contains(&(true, false));
    rows.quoting = signs.surely_quotes || (is_likely && !signs.has_bare_quotes);
    first_quoted.filter(|_| !rows.quoting && !signs.has_bare_quotes)
}
