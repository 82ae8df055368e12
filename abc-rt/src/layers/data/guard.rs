//! The apostrophes that keep text from being a formula or a number in a spreadsheet. CSV output puts them
//! in, and CSV input takes them out.

use super::literal;
use super::untyped::Untyped;
use std::borrow::Cow;

/// A spreadsheet that expects one of these in place of the comma starts a cell after it, quotes or not.
const BREAKS: [char; 5] = [';', '\t', '|', '\n', '\r'];

/// The cell for a text.
pub fn text(text: &str) -> String {
    match () {
        // No text file holds a NUL.
        () if text.contains('\0') => format!("'{}", inner(&format!("{text:?}"))),
        () if needs_apostrophe(text) => format!("'{}", inner(text)),
        () => inner(text),
    }
}

/// Guards what follows each break.
pub fn inner(text: &str) -> String {
    map_after_breaks(text, |piece| if is_formula(piece) { format!("'{piece}").into() } else { piece.into() })
}

/// Undoes [`text`] or [`inner`], and tells whether the cell was marked as text.
pub fn remove(cell: &str) -> (Cow<'_, str>, bool) {
    if !cell.contains('\'') {
        return (cell.into(), false);
    }
    let cell = map_after_breaks(cell, |piece| {
        piece.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(piece).into()
    });
    match (escaped(&cell), cell.strip_prefix('\'').filter(|rest| needs_apostrophe(rest))) {
        (Some(text), _) => (text.into(), true),
        (None, Some(text)) => (text.to_owned().into(), true),
        (None, None) => (cell.into(), false),
    }
}

fn map_after_breaks<'a>(text: &'a str, change: impl Fn(&'a str) -> Cow<'a, str>) -> String {
    let mut pieces = text.split_inclusive(BREAKS);
    pieces.next().map(Cow::from).into_iter().chain(pieces.map(change)).collect()
}

fn is_formula(piece: &str) -> bool {
    let is_skipped = |c: char| c.is_whitespace() || c == '"';
    piece.trim_start_matches('\'').trim_start_matches(is_skipped).starts_with(['=', '+', '-', '@'])
}

/// Whether a spreadsheet would take this text for a formula, a number, a date or a truth value, or we for a literal.
fn needs_apostrophe(text: &str) -> bool {
    let bare = text.trim_start_matches('\'');
    let numeric =
        bare.contains(|c: char| c.is_ascii_digit()) && bare.chars().all(|c| "0123456789.,:/-+eE% ".contains(c));
    bare.starts_with(['\t', '\r'])
        || bare.trim_start().starts_with(['=', '+', '-', '@'])
        || numeric
        || ["true", "false"].iter().any(|word| bare.eq_ignore_ascii_case(word))
        || (bare != text && escaped(&format!("'{bare}")).is_some())
}

/// The text with a NUL that a cell such as `'"a\0b"` stands for.
fn escaped(cell: &str) -> Option<String> {
    match literal::parse(cell.strip_prefix('\'').filter(|rest| rest.starts_with('"'))?) {
        Ok(Untyped::Quoted(text)) if text.contains('\0') => Some(text),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_short_text_reads_back_and_starts_no_formula() {
        let pieces = ["", "'", "=", ";", "\t", "\"", " ", "1", "\0", "\"\\0\""];
        for mut number in 0..pieces.len().pow(5) {
            let mut digit = || (pieces[number % pieces.len()], number /= pieces.len()).0;
            let original = [digit(), digit(), digit(), digit(), digit()].concat();
            let cell = text(&original);
            assert_eq!(remove(&cell).0, original, "{cell:?}");
            assert!(
                !cell.contains('\0') && !cell.split(BREAKS).any(|piece| piece.trim_start().starts_with('=')),
                "{cell:?}"
            );
        }
    }
}
