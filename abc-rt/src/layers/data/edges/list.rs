//! A row for each edge: text in two columns, or CSV with or without a header and further columns.

use super::foreign;
use super::layout::{self, SAMPLE, is_number};
use super::vertices::Edges;
use crate::engine::Type;
use crate::layers::data::input::Input;
use crate::layers::data::mismatch::quoted;
use crate::layers::data::numbers::{Mark, Style};
use crate::layers::data::rows::{BLANKS, Row, Rows};
use crate::layers::data::{columns, quotes};
use rustc_hash::FxHashSet;

const MAY_BE_HEADER: &str = "this row is read as an edge; if it is a header, put `#` before it";
const MAY_BE_COUNTS: &str = "this row is read as an edge; if it counts the vertices and edges, put `#` before it";
const ONE_ID: &str = "this row has only one id, and is read as a vertex, not an edge";
const HASH_ID: &str = "this line is skipped as a comment; if it is an edge, put quotes round its first id";
const MAY_BE_NUMBERING: &str =
    "the first two columns are read as the ends of an edge; to pick others, call them `source` and `target`";
const FURTHER_IDS: &str = "only the first two ids of a row are read, and this row seems to have more; \
                           write one edge in each row, with quotes round an id that holds the delimiter";

struct Reader<'a> {
    input: &'a Input<'a>,
    edges: Edges<'a>,
    delimiter: char,
    columns: [usize; 2],
    /// The least and the most cells in a row.
    widths: (usize, usize),
    /// The offset of a row whose third cell could be an id.
    third_id: Option<usize>,
    warned: Vec<&'static str>,
}

pub fn read(input: &Input<'_>, edges: Edges<'_>) -> Result<(), String> {
    let (id, delimiter) = (edges.vertices.ty, layout::delimiter(input, edges.vertices.ty));
    edges.vertices.style = Style::settled(Mark::usual_with(delimiter));
    let mut rows = Rows::new(input.text, 0, delimiter);
    rows.is_comment = layout::is_comment;
    if let Some(offset) = quotes::settle_for_tabs(input.text, &mut rows) {
        input.warn(input.on_line(offset, quotes::KEPT));
    }
    let rows = rows.map(|row| row.map_err(|stray| input.at(stray.offset, stray.cause)));
    let mut rows = rows.filter(|row| !row.as_ref().is_ok_and(Row::is_blank));
    let sample = rows.by_ref().take(SAMPLE).collect::<Result<Vec<_>, _>>()?;
    if foreign::is_matrix(&sample) {
        return Err(foreign::refusal(input, "an adjacency matrix"));
    }
    let header = layout::header(&sample, id);
    let columns = layout::columns(header.map(|at| &sample[at]), sample.get(header.map_or(0, |at| at + 1)));
    let mut rows = sample.into_iter().skip(header.unwrap_or(0)).map(Ok).chain(rows);
    let Some(first) = rows.next().transpose()? else { return Ok(()) };
    let mut reader =
        Reader { input, edges, delimiter, columns, widths: (usize::MAX, 0), third_id: None, warned: Vec::new() };
    reader.warn_of_ids_like_comments(&first);
    if header.is_some() { reader.add_under(&first, rows) } else { reader.add_with(&first, rows) }
}

type Found<'a> = Result<Row<'a>, String>;

impl Reader<'_> {
    fn add_under<'r>(&mut self, header: &Row<'_>, rows: impl Iterator<Item = Found<'r>>) -> Result<(), String> {
        let is_numbering = ["id", "edge", "edgeid", "index"].contains(&&*columns::loose(header.get(0)));
        if is_numbering && header.cells.len() > 2 && layout::named_columns(header).is_none() {
            self.warn_once(header.start, MAY_BE_NUMBERING);
        }
        let mut rows = rows.peekable();
        while let Some(row) = rows.next().transpose()? {
            if layout::repeats(header, &row) {
                self.columns = layout::columns(Some(&row), rows.peek().and_then(|next| next.as_ref().ok()));
            } else {
                self.add(&row)?;
            }
        }
        Ok(())
    }

    /// The first row comes last, as the others tell whether it looks like an edge. Its fault is still told first.
    fn add_with<'r>(&mut self, first: &Row<'_>, mut rows: impl Iterator<Item = Found<'r>>) -> Result<(), String> {
        let added = rows.try_for_each(|row| self.add(&row?));
        if added.is_ok() {
            self.warn_unless_like_an_edge(first);
        }
        self.add(first).and(added)?;
        self.refuse_adjacency_lists(first)
    }

    fn warn_of_ids_like_comments(&mut self, first: &Row<'_>) {
        let (text, delimiter) = (self.input.text, self.delimiter);
        let is_like_an_edge = |line: &&str| {
            let rest = line.strip_prefix('#').filter(|rest| rest.starts_with(char::is_alphabetic));
            rest.is_some_and(|rest| rest.split(delimiter).count() == first.cells.len())
        };
        let mut lines = text[first.end..].lines().take_while(|_| self.edges.vertices.ty != Type::Int);
        if let Some(line) = lines.find(is_like_an_edge) {
            self.warn_once(self.input.offset_of(line), HASH_ID);
        }
    }

    fn warn_once(&mut self, offset: usize, message: &'static str) {
        if !self.warned.contains(&message) {
            self.warned.push(message);
            self.input.warn(self.input.on_line(offset, message));
        }
    }

    fn warn_unless_like_an_edge(&mut self, row: &Row<'_>) {
        let [from, to] = self.columns.map(|column| self.edges.vertices.knows(row.get(column)));
        let others = self.edges.pairs.len();
        let may_have_header = self.delimiter != BLANKS || layout::named_columns(row).is_some();
        if others > 0 && !from && !to && may_have_header && !row.texts().any(is_number) {
            self.warn_once(row.start, MAY_BE_HEADER);
        } else if others > 2 && !(from && to) && row.cells.len() == 2 && row.get(1).parse() == Ok(others) {
            self.warn_once(row.start, MAY_BE_COUNTS);
        }
    }

    /// Without what follows an edge as a remark, or as attributes in braces.
    fn cells<'r>(&self, row: &'r Row<'_>) -> Vec<&'r str> {
        // Tabs and spaces are often mixed, and no int holds either.
        if let (Type::Int, '\t', [only]) = (self.edges.vertices.ty, self.delimiter, &row.cells[..]) {
            return only.text.split_whitespace().collect();
        }
        let is_remark = |cell: &str| self.delimiter == BLANKS && cell.starts_with(['#', '{']);
        let cells =
            row.cells.iter().enumerate().take_while(|(at, cell)| *at < 2 && cell.text != "#" || !is_remark(&cell.text));
        cells.map(|(_, cell)| &*cell.text).collect()
    }

    fn add(&mut self, row: &Row<'_>) -> Result<(), String> {
        let cells = self.cells(row);
        self.note_width(row, &cells);
        if quotes::may_be_merged(self.input.text, row, self.delimiter) {
            self.warn_once(row.start, quotes::MERGED);
        }
        let [from, to] = self.columns.map(|column| {
            let cell = cells.get(column).filter(|cell| !cell.is_empty())?;
            Some(self.edges.vertices.spelt(cell).map_err(|problem| self.bad_id(row, column, cell, &problem)))
        });
        match (from.transpose()?, to.transpose()?) {
            (Some(from), Some(to)) => self.edges.pairs.push([from, to]),
            (None, None) => {
                let line = quoted(&self.input.text[row.start..row.end]);
                return Err(self.input.on_line(row.start, format_args!("expected two ids, found {line}")));
            }
            _ => self.warn_once(row.start, ONE_ID),
        }
        Ok(())
    }

    fn note_width(&mut self, row: &Row<'_>, cells: &[&str]) {
        let width = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        self.widths = (self.widths.0.min(width), self.widths.1.max(width));
        if let (None, [0, 1], &[_, second, third, ..]) = (self.third_id, self.columns, &cells[..width]) {
            let is_like_an_id = if is_number(second) { third.parse::<i64>().is_ok() } else { !is_number(third) };
            self.third_id = is_like_an_id.then_some(row.start);
        }
    }

    fn bad_id(&self, row: &Row<'_>, column: usize, cell: &str, problem: &str) -> String {
        let is_word = cell.contains(char::is_alphabetic);
        let help = if is_word { "; for ids that are text, declare `id: str`, and put `#` before a remark" } else { "" };
        self.input.on_line(row.start, format_args!("column {}: {problem}{help}", column + 1))
    }

    /// Rows of a vertex and all its neighbours would lose most of their edges. A third cell could be a weight.
    fn refuse_adjacency_lists(&mut self, first: &Row<'_>) -> Result<(), String> {
        let (Some(offset), (least, most)) = (self.third_id, self.widths) else { return Ok(()) };
        if least < most && most > 3 {
            return Err(self.input.on_line(
                offset,
                format_args!("the rows differ in length, as in an adjacency list, but {FURTHER_IDS}"),
            ));
        }
        let (vertices, cells) = (&*self.edges.vertices, self.cells(first));
        let has_a_row_each = self.edges.pairs.len() == vertices.ids.len();
        let are_distinct = cells.iter().collect::<FxHashSet<_>>().len() == cells.len();
        let is_split_text = self.delimiter == BLANKS && !is_number(first.get(1));
        if least < most
            || is_split_text
            || (has_a_row_each && are_distinct && cells.iter().all(|cell| vertices.knows(cell)))
        {
            self.warn_once(offset, FURTHER_IDS);
        }
        Ok(())
    }
}
