//! A row for each edge: text in two columns, or CSV with or without a header and further columns.

use super::vertices::Edges;
use crate::engine::Type;
use crate::layers::data::input::Input;
use crate::layers::data::mismatch::quoted;
use crate::layers::data::rows::{BLANKS, JOIN, Row, Rows};
use crate::layers::data::{columns, quotes};

/// The delimiter and the header are looked for in this many lines.
const SAMPLE: usize = 50;

/// What headers call the two ends of an edge. A further `id`, `node` or `vertex` makes no difference.
const ENDS: [(&str, &str); 17] = [
    ("source", "target"),
    ("source", "destination"),
    ("source", "dest"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "trg"),
    ("src", "tgt"),
    ("from", "to"),
    ("start", "end"),
    ("origin", "destination"),
    ("tail", "head"),
    ("sender", "receiver"),
    ("u", "v"),
    ("i", "j"),
    ("1", "2"),
    ("v1", "v2"),
    ("a", "b"),
];

struct Reader<'a> {
    input: &'a Input<'a>,
    edges: Edges<'a>,
    delimiter: char,
    columns: [usize; 2],
    /// The least and the most cells in a row.
    widths: (usize, usize),
    /// The first row whose third cell could be an id, as in an adjacency list.
    third_id: Option<usize>,
    warned: Vec<&'static str>,
}

fn is_comment(line: &str) -> bool {
    let line = line.trim_start_matches([' ', '\t', JOIN]);
    line.starts_with(['#', '%']) || line.starts_with("//") || line.starts_with("sep=")
}

fn is_number(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit()) && cell.trim().trim_matches('"').parse::<f64>().is_ok()
}

/// The one that splits the most lines, and where ids can be ints, gives the most ints.
fn delimiter(input: &Input<'_>, ty: Type) -> char {
    let lines = input.text.lines().filter(|line| !line.trim().is_empty() && !is_comment(line)).take(SAMPLE);
    // NetworkX writes an edge's attributes after it, in braces.
    let lines: Vec<_> = lines.map(|line| line.split(" {").next().unwrap_or_default()).collect();
    let score = |&delimiter: &char| -> usize {
        let of_line = |line: &&str| {
            let cells =
                || line.split(|c| c == delimiter || (delimiter == BLANKS && c == '\t')).filter(|cell| !cell.is_empty());
            let has_ints = matches!(ty, Type::Int | Type::Any);
            // Text ids hold spaces far more often than they are quoted to hold a delimiter.
            let splits = delimiter == BLANKS && line.contains([' ', '\t'])
                || line.split('"').step_by(2).any(|outside| outside.contains(delimiter));
            if splits { 1 + cells().filter(|cell| has_ints && is_number(cell)).take(2).count() } else { 0 }
        };
        lines.iter().map(of_line).sum()
    };
    // Of equals, the last wins.
    let best = [BLANKS, ',', '|', ';', '\t'].into_iter().max_by_key(score).unwrap_or(BLANKS);
    let is_csv = input.path.to_lowercase().ends_with(".csv") && ty != Type::Int;
    [',', ';']
        .into_iter()
        .filter(|delimiter| is_csv && best == BLANKS && score(delimiter) > 0)
        .max_by_key(score)
        .unwrap_or(best)
}

/// The columns that a row names as an edge's two ends.
fn named_columns(row: &Row<'_>) -> Option<[usize; 2]> {
    let stem = |name| {
        let name = columns::loose(name).replace(':', "");
        let stem = ["node", "vertex", "id"].iter().fold(name.clone(), |name, noise| name.replace(noise, ""));
        // A bare `1` is an id.
        if is_number(&name) { String::new() } else { stem }
    };
    let names: Vec<_> = row.texts().take(SAMPLE).map(stem).collect();
    let column = |wanted| names.iter().position(|name| name == wanted);
    ENDS.iter().find_map(|&(from, to)| Some([column(from)?, column(to)?]))
}

pub fn read(input: &Input<'_>, edges: Edges<'_>) -> Result<(), String> {
    let delimiter = delimiter(input, edges.vertices.ty);
    let mut rows = Rows::new(input.text, 0, delimiter);
    rows.is_comment = is_comment;
    let kept = quotes::settle_for_tabs(input.text, &mut rows);
    let (widths, third_id, warned) = ((usize::MAX, 0), None, Vec::new());
    let mut reader = Reader { input, edges, delimiter, columns: [0, 1], widths, third_id, warned };
    kept.into_iter().for_each(|offset| reader.warn_once(offset, quotes::KEPT));
    let rows = rows.map(|row| row.map_err(|stray| input.at(stray.offset, stray.cause)));
    let mut rows = rows.filter(|row| !row.as_ref().is_ok_and(Row::is_blank));
    let mut sample = rows.by_ref().take(SAMPLE).collect::<Result<Vec<_>, _>>()?;
    let header = reader.find_header(&sample);
    // Whether the first row is an edge can depend on all the others, so it comes last.
    let Some(first) = sample.drain(..sample.len().min(header.unwrap_or(0) + 1)).next_back() else { return Ok(()) };
    for row in sample.into_iter().map(Ok).chain(rows) {
        // Joining files repeats the header, and a repeated edge counts once.
        row.and_then(|row| if row.texts().eq(first.texts()) { Ok(()) } else { reader.add(&row) })?;
    }
    if header.is_none() && reader.is_an_edge(&first) {
        reader.add(&first)?;
    }
    if header.is_none() { reader.refuse_adjacency_lists() } else { Ok(()) }
}

impl Reader<'_> {
    fn warn_once(&mut self, offset: usize, message: &'static str) {
        if !self.warned.contains(&message) {
            self.warned.push(message);
            self.input.warn(self.input.on_line(offset, message));
        }
    }

    /// The row that is surely a header, perhaps under a title. Settles the columns.
    fn find_header(&mut self, sample: &[Row<'_>]) -> Option<usize> {
        let has_numbers = |row: &Row<'_>| row.texts().any(is_number);
        let above_numbers = sample.iter().position(has_numbers).filter(|&at| at > 0).map(|at| at - 1);
        // Where ids are words, a header is told by a column of numbers under it, or by its long names.
        let by_numbers = above_numbers.filter(|&at| {
            let numeric = |column| sample[at + 1..].iter().all(|row| is_number(row.get(column)));
            let is_named = |&column: &usize| column < sample[at].cells.len() && (column > 1 || sample.len() > at + 2);
            self.edges.vertices.ty == Type::Int
                || (0..sample[at + 1].cells.len().min(SAMPLE)).filter(is_named).any(numeric) && at == 0
        });
        let is_spelt_out = |row: &Row<'_>| {
            let columns = named_columns(row).filter(|_| !has_numbers(row));
            columns.is_some_and(|[from, _]| {
                row.get(from).len() > 2 && !row.get(from).to_lowercase().starts_with(['n', 'v', 's'])
                    || ["source", "src"].contains(&&*row.get(from).to_lowercase())
            })
        };
        let is_title = |row: &Row<'_>| row.texts().filter(|cell| !cell.is_empty()).count() < 2;
        let by_names = sample.iter().position(|row| !is_title(row)).filter(|&at| is_spelt_out(&sample[at]));
        let header = by_numbers.or(by_names)?;
        // R and pandas write a first column with no name, which numbers the rows.
        let first = usize::from(sample[header].get(0).is_empty());
        self.columns = named_columns(&sample[header]).unwrap_or([first, first + 1]);
        Some(header)
    }

    /// For a first row that could be either.
    fn is_an_edge(&mut self, row: &Row<'_>) -> bool {
        let [from, to] = self.columns.map(|column| self.edges.vertices.knows(row.get(column)));
        let others = self.edges.pairs.len();
        if others > 0 && !from && !to && !row.texts().any(is_number) && self.delimiter != BLANKS {
            if named_columns(row) == Some(self.columns) {
                return false;
            }
            self.warn_once(row.start, "this row is read as an edge; if it is a header, put `#` before it");
        } else if others > 2 && !(from && to) && row.cells.len() == 2 && row.get(1).parse() == Ok(others) {
            self.warn_once(
                row.start,
                "this row is read as an edge; if it counts the vertices and edges, put `#` before it",
            );
        }
        true
    }

    fn add(&mut self, row: &Row<'_>) -> Result<(), String> {
        let is_remark = |cell: &str| self.delimiter == BLANKS && cell.starts_with(['#', '{']);
        let mut cells: Vec<&str> = row.texts().take_while(|cell| !is_remark(cell)).collect();
        if self.delimiter == '\t' && cells.len() == 1 && self.edges.vertices.ty == Type::Int {
            cells = cells[0].split_whitespace().collect();
        }
        let width = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        self.widths = (self.widths.0.min(width), self.widths.1.max(width));
        if width > 2
            && self.third_id.is_none()
            && is_number(cells[2]) == is_number(cells[1])
            && self.edges.vertices.value(cells[2]).is_ok()
        {
            self.third_id = Some(row.start);
        }
        if quotes::may_be_merged(self.input.text, row, self.delimiter) {
            self.warn_once(row.start, quotes::MERGED);
        }
        let [from, to] = self.columns.map(|column| {
            let cell = cells.get(column).filter(|cell| !cell.is_empty());
            cell.map(|cell| self.edges.vertices.spelt(cell).map_err(|problem| self.bad_id(row, column, &problem)))
        });
        match (from.transpose()?, to.transpose()?) {
            (Some(from), Some(to)) => self.edges.pairs.push([from, to]),
            (None, None) => {
                let line = quoted(&self.input.text[row.start..row.end]);
                return Err(self.input.on_line(row.start, format_args!("expected two ids, found {line}")));
            }
            _ => self.warn_once(row.start, "this row has only one id, and is read as a vertex, not an edge"),
        }
        Ok(())
    }

    fn bad_id(&self, row: &Row<'_>, column: usize, problem: &str) -> String {
        let is_word = row.get(column).contains(char::is_alphabetic);
        let help = if is_word { "; for ids that are text, declare `id: str`" } else { "" };
        self.input.on_line(row.start, format_args!("column {}: {problem}{help}", column + 1))
    }

    /// Rows of a vertex and all its neighbours would lose most of their edges.
    fn refuse_adjacency_lists(&mut self) -> Result<(), String> {
        const MESSAGE: &str = "the rows differ in length, as in an adjacency list, but only two ids of each are read; \
                               write one edge in each row, with quotes round an id that holds the delimiter";
        match (self.third_id, self.widths) {
            (Some(offset), (least, most)) if least < most && most > 3 => {
                return Err(self.input.on_line(offset, MESSAGE));
            }
            (Some(offset), (least, most)) if least < most => self.warn_once(offset, MESSAGE),
            _ => {}
        }
        Ok(())
    }
}
