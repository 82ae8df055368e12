//! DIMACS and Matrix Market, which say how many vertices and edges there are, and number the vertices from 1.

use super::vertices::Edges;
use crate::engine::Type;
use crate::layers::data::input::Input;
use crate::layers::data::mismatch::quoted;
use crate::text::{counted, grouped};

/// A few bytes can declare any number.
const MAX_VERTICES: u64 = 100_000_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Dimacs,
    MatrixMarket,
}

/// What the line before the edges declares.
#[derive(Clone, Copy)]
struct Size {
    vertices: u64,
    edges: u64,
}

/// Each line that is not blank, with its offset.
fn lines<'a>(input: &Input<'a>) -> impl Iterator<Item = (usize, &'a str)> {
    let lines = input.text.lines().map(str::trim).filter(|line| !line.is_empty());
    lines.map(|line| (input.offset_of(line), line))
}

fn banner(input: &Input<'_>) -> Option<String> {
    let first = lines(input).next()?.1.strip_prefix('%')?.trim_start_matches(['%', ' ']).to_lowercase();
    first.starts_with("matrixmarket").then_some(first)
}

impl Format {
    pub fn of(input: &Input<'_>, id: Type) -> Option<Self> {
        if banner(input).is_some() || input.path.to_lowercase().ends_with(".mtx") {
            return Some(Self::MatrixMarket);
        }
        // `c d` is an edge where no `p` line follows.
        let first = lines(input).map(|(_, line)| line).find(|line| !Self::Dimacs.is_comment(line))?;
        let is_count = |word: &str| word.parse::<u64>().is_ok();
        match first.split_whitespace().take(5).collect::<Vec<_>>()[..] {
            ["p", problem, vertices, edges, ..] if !is_count(problem) && is_count(vertices) && is_count(edges) => {
                Some(Self::Dimacs)
            }
            ["e", from, to] if is_count(from) && is_count(to) && id == Type::Int => Some(Self::Dimacs),
            _ => None,
        }
    }

    fn is_comment(self, line: &str) -> bool {
        line.starts_with(['%', '#']) || (self == Self::Dimacs && line.starts_with('c'))
    }

    /// Tells whether the file says that each edge goes both ways.
    pub fn read(self, input: &Input<'_>, mut edges: Edges<'_>) -> Result<bool, String> {
        let banner = banner(input).unwrap_or_default();
        if banner.contains("array") {
            return Err(input.on_line(0, "this is a dense matrix; save it in the `coordinate` format"));
        }
        let mut lines = lines(input).filter(|(_, line)| !self.is_comment(line));
        let (offset, first) = lines.next().unwrap_or_default();
        let size = self.size(first).map_err(|problem| input.on_line(offset, problem))?;
        (1..=size.vertices).try_for_each(|number| edges.vertices.numbered(number as i64).map(drop))?;
        for (offset, line) in lines {
            self.edge(line, size, &mut edges).map_err(|problem| input.on_line(offset, problem))?;
        }
        let found = edges.pairs.len() as u64;
        // Some DIMACS files count each edge twice, and some list it twice.
        if found != size.edges && (self == Self::MatrixMarket || (2 * found != size.edges && found / 2 != size.edges)) {
            let (declared, found) = (counted(size.edges, "edge"), grouped(found));
            let message = input.on_line(offset, format_args!("this declares {declared}, but the file has {found}"));
            if self == Self::MatrixMarket {
                return Err(message);
            }
            input.warn(message);
        }
        Ok(banner.contains("symmetric") || banner.contains("hermitian"))
    }

    fn size(self, line: &str) -> Result<Size, String> {
        let words: Vec<_> = line.split_whitespace().take(5).collect();
        let numbers: Vec<u64> = words.iter().filter_map(|word| word.parse().ok()).collect();
        match (self, &words[..], &numbers[..]) {
            (_, _, &[vertices, ..]) if vertices > MAX_VERTICES => {
                Err(format!("this declares more than the limit of {} vertices", grouped(MAX_VERTICES)))
            }
            (Self::Dimacs, ["p", "cnf" | "wcnf", ..], _) => Err("this is a formula, not a graph".into()),
            (Self::Dimacs, ["p", ..], &[vertices, edges, ..]) => Ok(Size { vertices, edges }),
            (Self::Dimacs, ..) => Err("expected `p edge VERTICES EDGES` before the first edge".into()),
            (Self::MatrixMarket, [_, _, _], &[rows, columns, edges]) if rows == columns => {
                Ok(Size { vertices: rows, edges })
            }
            (Self::MatrixMarket, [_, _, _], &[rows, columns, _]) => Err(format!(
                "the matrix has {} and {}, but that of a graph is square",
                counted(rows, "row"),
                counted(columns, "column")
            )),
            (Self::MatrixMarket, ..) => Err(format!("expected `ROWS COLUMNS ENTRIES`, found {}", quoted(line))),
        }
    }

    fn edge(self, line: &str, size: Size, edges: &mut Edges<'_>) -> Result<(), String> {
        let mut words = line.split_whitespace().peekable();
        match words.next_if(|word| self == Self::Dimacs && word.starts_with(char::is_alphabetic)) {
            None | Some("e" | "a") => {}
            // A vertex's weight or place, and the parameters of a geometric graph.
            Some("n" | "v" | "d" | "x") => return Ok(()),
            Some("p") => return Err("a file can have only one `p` line".into()),
            Some(other) => {
                return Err(format!("expected a line that starts with `e`, `a` or `c`, found {}", quoted(other)));
            }
        }
        let mut end = || {
            let word = words.next().ok_or("the line ends before its second vertex")?;
            match word.parse::<u64>() {
                Ok(number) if (1..=size.vertices).contains(&number) => edges.vertices.numbered(number as i64),
                _ => Err(format!("expected a vertex from 1 to {}, found {}", size.vertices, quoted(word))),
            }
        };
        let pair = [end()?, end()?];
        edges.pairs.push(pair);
        Ok(())
    }
}
