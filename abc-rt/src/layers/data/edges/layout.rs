//! Works out how a list of edges is laid out: its delimiter, its header, and the columns of the two ends.

use crate::engine::Type;
use crate::layers::data::columns;
use crate::layers::data::input::Input;
use crate::layers::data::rows::{BLANKS, JOIN, Row};

/// So many lines, and cells of each, are looked at.
pub const SAMPLE: usize = 50;

/// What headers call the two ends of an edge, with or without one of the [`NOUNS`].
const ENDS: [(&str, &[&str]); 12] = [
    ("source", &["target", "destination", "dest"]),
    ("src", &["dst", "dest", "trg", "tgt"]),
    ("from", &["to"]),
    ("start", &["end"]),
    ("origin", &["destination", "dest"]),
    ("tail", &["head"]),
    ("sender", &["receiver", "recipient"]),
    ("u", &["v"]),
    ("i", &["j"]),
    ("a", &["b"]),
    ("1", &["2"]),
    ("v1", &["v2"]),
];
const NOUNS: [&str; 3] = ["node", "vertex", "id"];

pub fn is_comment(line: &str) -> bool {
    let line = line.trim_start_matches([' ', '\t', JOIN]);
    line.starts_with(['#', '%']) || line.starts_with("//") || line.starts_with("sep=")
}

pub fn is_number(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit()) && cell.trim().trim_matches('"').parse::<f64>().is_ok()
}

/// The one that splits the most lines, and where ids can be ints, gives the most numbers.
pub fn delimiter(input: &Input<'_>, id: Type) -> char {
    let lines = input.text.lines().filter(|line| !line.trim().is_empty() && !is_comment(line)).take(SAMPLE);
    // NetworkX writes an edge's attributes after it, in braces.
    let lines: Vec<_> = lines.map(|line| line.split(" {").next().unwrap_or_default()).collect();
    let points = |line: &str, delimiter: char| {
        let splits = |c| c == delimiter || (delimiter == BLANKS && c == '\t');
        let mut outside_quotes = line.trim().split('"').step_by(2);
        let numbers = line.split(splits).filter(|cell| matches!(id, Type::Int | Type::Any) && is_number(cell));
        if outside_quotes.any(|part| part.contains(splits)) { 1 + numbers.take(2).count() } else { 0 }
    };
    let score = |&delimiter: &char| lines.iter().map(|line| points(line, delimiter)).sum::<usize>();
    // Of equals, the last wins.
    let marked = [',', '|', ';', '\t'].into_iter().max_by_key(score).unwrap_or(',');
    // Text ids may hold spaces, so those are the delimiter only if nothing else splits most lines.
    let beats = if id == Type::Int { score(&marked) } else { 2 * score(&marked) };
    if score(&BLANKS) > beats || score(&marked) == 0 { BLANKS } else { marked }
}

/// The columns that a row names as an edge's two ends.
pub fn named_columns(row: &Row<'_>) -> Option<[usize; 2]> {
    let stem = |name| NOUNS.iter().fold(columns::loose(name).replace(':', ""), |name, noun| name.replace(noun, ""));
    let names: Vec<_> =
        row.texts().take(SAMPLE).map(|name| if is_number(name) { String::new() } else { stem(name) }).collect();
    let column = |wanted: &str| names.iter().position(|name| name == wanted);
    ENDS.iter().find_map(|(from, tos)| Some([column(from)?, tos.iter().find_map(|to| column(to))?]))
}

/// Which of the first rows is surely a header, and the columns of the ends. Only titles stand above it.
pub fn header(sample: &[Row<'_>], id: Type) -> Option<(usize, [usize; 2])> {
    let is_title =
        |row: &Row<'_>| !row.texts().any(is_number) && row.texts().filter(|cell| !cell.is_empty()).count() < 2;
    let at = sample.iter().position(|row| !is_title(row))?;
    let (row, below) = (&sample[at], &sample[at + 1..]);
    // R and pandas write a first column with no name, which numbers the rows.
    let is_indexed = row.get(0).is_empty() && !row.get(1).is_empty() && !row.get(2).is_empty();
    let columns = named_columns(row).unwrap_or(if is_indexed { [1, 2] } else { [0, 1] });
    if is_indexed || (!row.texts().any(is_number) && (heads_numbers(row, below, id) || names_the_ends(row, below))) {
        return Some((at, columns));
    }
    // No int is a word, so that row is no vertex either.
    at.checked_sub(1).filter(|_| id == Type::Int).map(|title| (title, [0, 1]))
}

fn heads_numbers(row: &Row<'_>, below: &[Row<'_>], id: Type) -> bool {
    let mut edges = below.iter().filter(|other| !other.texts().eq(row.texts())).peekable();
    let Some(first) = edges.peek().copied() else { return false };
    let is_numeric = |column| !row.get(column).is_empty() && edges.clone().all(|edge| is_number(edge.get(column)));
    match id {
        Type::Int => first.texts().any(is_number),
        _ => (is_numeric(0) && is_numeric(1)) || (2..row.cells.len().min(SAMPLE)).any(is_numeric),
    }
}

/// `a,b` or `node1,node2` could as well be an edge, and so could any names that other rows have.
fn names_the_ends(row: &Row<'_>, below: &[Row<'_>]) -> bool {
    let Some(ends) = named_columns(row).map(|columns| columns.map(|column| row.get(column))) else { return false };
    let noun = |cell: &str| NOUNS.into_iter().find(|noun| cell.to_lowercase().starts_with(noun));
    let is_alike = |cell: &str| ends.contains(&cell) || (noun(cell).is_some() && noun(cell) == noun(ends[0]));
    let mut edges = below.iter().filter(|other| !other.texts().eq(row.texts()));
    ends[0].len() > 2 && !edges.any(|edge| edge.texts().take(SAMPLE).any(is_alike))
}
