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
const ARROWS: [&str; 4] = ["->", "--", "<->", "→"];
const NOUNS: [&str; 3] = ["node", "vertex", "id"];

pub fn is_comment(line: &str) -> bool {
    let line = line.trim_start_matches([' ', '\t', JOIN]);
    line.starts_with(['#', '%']) || line.starts_with("//") || line.starts_with("sep=")
}

pub fn is_number(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit())
        && cell.trim().trim_matches('"').replace(',', ".").parse::<f64>().is_ok()
}

/// The one that splits the most lines, and gives the most numbers.
pub fn delimiter(input: &Input<'_>, id: Type) -> char {
    let lines = input.text.lines().filter(|line| !line.trim().is_empty() && !is_comment(line)).take(SAMPLE);
    // NetworkX writes an edge's attributes after it, in braces.
    let lines: Vec<_> = lines.map(|line| line.split(" {").next().unwrap_or_default()).collect();
    let points = |line: &str, delimiter: char| {
        let splits = |c| c == delimiter || (delimiter == BLANKS && c == '\t');
        let mut outside_quotes = line.trim().split('"').step_by(2);
        let is_plain = |cell: &&str| is_number(cell) && !cell.contains(',');
        // Text that ends in a number, such as `Route 66`, is no sign that spaces split.
        let numbers = match id {
            Type::Int => line.split(splits).filter(is_plain).take(2).count(),
            _ => {
                2 * usize::from(
                    line.split(splits).filter(|cell| !cell.is_empty()).take(2).filter(is_plain).count() == 2,
                )
            }
        };
        if outside_quotes.any(|part| part.contains(splits)) { 1 + numbers } else { 0 }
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
    let names = row.texts().take(SAMPLE).map(|name| if is_number(name) { String::new() } else { stem(name) });
    let names: Vec<_> = names.collect();
    let pair = |(from, to): (&str, &str)| {
        names.iter().enumerate().find_map(|(first, name)| {
            // As in `from_station` and `to_station`.
            let is_affix = from.len() > 2 && from != "start" && (name.starts_with(from) || name.ends_with(from));
            let other = (name == from || is_affix).then(|| name.replacen(from, to, 1))?;
            Some([first, names.iter().position(|name| *name == other)?])
        })
    };
    let words = ENDS.iter().flat_map(|&(from, tos)| tos.iter().map(move |&to| (from, to)));
    let pairs = words.filter_map(|words| Some((words.0, pair(words)?)));
    // Further right, the other names are more often times or weights.
    let pairs = pairs.filter(|(from, [a, b])| ["source", "src", "from"].contains(from) || *a.min(b) < 2);
    pairs.min_by_key(|&(from, [a, b])| (from != "source", a.min(b))).map(|(_, columns)| columns)
}

/// Which of the first rows is surely a header. Only titles stand above it.
pub fn header(sample: &[Row<'_>], id: Type) -> Option<usize> {
    let is_title =
        |row: &Row<'_>| !row.texts().any(is_number) && row.texts().filter(|cell| !cell.is_empty()).count() < 2;
    let at = sample.iter().position(|row| !is_title(row))?;
    let row = &sample[at];
    let edges: Vec<_> = sample[at + 1..].iter().filter(|other| !repeats(row, other)).collect();
    let is_of_pandas = row.texts().take(3).eq(["", "0", "1"]);
    if is_of_pandas || (!row.texts().any(is_number) && (heads_numbers(row, &edges, id) || names_the_ends(row, &edges)))
    {
        return Some(at);
    }
    // No int is a word, so that row is no vertex either.
    at.checked_sub(1).filter(|_| id == Type::Int)
}

/// The columns of the two ends. `below` is the row under the header.
pub fn columns(header: Option<&Row<'_>>, below: Option<&Row<'_>>) -> [usize; 2] {
    let Some(header) = header else {
        return if below.is_some_and(|row| ARROWS.contains(&row.get(1))) { [0, 2] } else { [0, 1] };
    };
    // R and pandas number the rows in a first column, whose name is empty or left out.
    let is_left_out = header.cells[0].quoted
        && below.is_some_and(|row| row.cells[0].quoted && row.cells.len() == header.cells.len() + 1);
    let first = usize::from(header.get(0).is_empty());
    named_columns(header).unwrap_or([first, first + 1]).map(|column| column + usize::from(is_left_out))
}

/// Whether a row is the header again, as where files were joined.
pub fn repeats(header: &Row<'_>, row: &Row<'_>) -> bool {
    let has = |name: &str| header.texts().take(SAMPLE).any(|ours| columns::letters(ours).eq(columns::letters(name)));
    let is_reordered = || named_columns(header).is_some() && row.cells.len() > 1 && row.texts().take(2).all(has);
    row.texts().eq(header.texts())
        || ((row.starts_a_file || has(row.get(0)) && is_reordered()) && named_columns(row).is_some())
}

fn recurs(ends: [&str; 2], edges: &[&Row<'_>]) -> bool {
    edges.iter().any(|edge| edge.texts().take(SAMPLE).any(|cell| !cell.is_empty() && ends.contains(&cell)))
}

fn heads_numbers(row: &Row<'_>, edges: &[&Row<'_>], id: Type) -> bool {
    let is_name = |cell: &str| !["", "na", "n/a", "nan", "null", "none", "?", "-"].contains(&&*cell.to_lowercase());
    let is_numeric = |column| is_name(row.get(column)) && edges.iter().all(|edge| is_number(edge.get(column)));
    match (edges.first(), id) {
        (None, _) => false,
        (Some(first), Type::Int) => first.texts().any(is_number),
        _ if is_numeric(0) && is_numeric(1) || row.get(0).is_empty() && row.cells.len() > 2 => true,
        _ => !recurs([row.get(0), row.get(1)], edges) && (2..row.cells.len().min(SAMPLE)).any(is_numeric),
    }
}

/// `a,b` or `node1,node2` could as well be an edge, and so could any names that other rows have.
fn names_the_ends(row: &Row<'_>, edges: &[&Row<'_>]) -> bool {
    let Some(ends) = named_columns(row).map(|columns| columns.map(|column| row.get(column))) else { return false };
    let noun = |cell: &str| NOUNS.into_iter().find(|noun| cell.to_lowercase().starts_with(noun));
    let is_alike = |edge: &&Row<'_>| noun(ends[0]).is_some() && noun(edge.get(0)) == noun(ends[0]);
    ends[0].len() > 2 && !recurs(ends, edges) && !edges.iter().any(is_alike)
}
