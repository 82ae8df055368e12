//! Formats that `--edges` does not read. Any two words would pass for an edge, so they are told apart first.

use super::layout::SAMPLE;
use crate::layers::data::input::Input;
use crate::layers::data::rows::Row;

pub fn refusal(input: &Input<'_>, format: &str) -> String {
    format!("{} is {format}; `--edges` reads two columns of ids, DIMACS and Matrix Market", input.path)
}

/// By the file's name and its first lines.
pub fn format(input: &Input<'_>) -> Option<&'static str> {
    let mut lines = input.text.lines().map(str::trim).filter(|line| !line.is_empty());
    if lines.clone().next()?.starts_with("% bip ") {
        return Some("a KONECT graph with two sides that share their ids");
    }
    let mut next = || lines.find(|line| !line.starts_with(['#', '%', '/'])).unwrap_or_default();
    let (first, second, path) = (next().to_lowercase(), next(), input.path.to_lowercase());
    let opens = |bracket| first.contains(bracket) || second.starts_with(bracket);
    Some(match (first.split([' ', '\t', '{', '[']).next()?, path.rsplit_once('.').unwrap_or_default().1) {
        (_, "adjlist" | "metis" | "sif") => "an adjacency list",
        _ if first.starts_with(['{', '[']) => "JSON, which `--data` reads",
        _ if first.starts_with('(') && first.contains(") (") => "a list whose ids are tuples without quotes",
        ("<?xml" | "<graphml" | "<gexf", _) => "XML",
        ("graph" | "digraph" | "strict", _) if opens('{') => "in the DOT language",
        ("graph", _) if opens('[') => "GML",
        ("creator", _) if second.starts_with("graph") => "GML",
        ("*vertices" | "*network", _) => "a Pajek network",
        _ => return None,
    })
}

/// Whether the first rows are a square with zeros down its diagonal, perhaps with labels above and beside it.
pub fn is_matrix(sample: &[Row<'_>]) -> bool {
    [(0, 0), (1, 0), (0, 1), (1, 1)].into_iter().any(|(above, beside)| {
        let rows = sample.get(above..).unwrap_or_default();
        let side = rows.first().map_or(0, |row| row.cells.len()).saturating_sub(beside);
        let is_square = side == rows.len() || (sample.len() == SAMPLE && side > rows.len());
        side > 2 && is_square && rows.iter().enumerate().all(|(at, row)| row.get(beside + at).parse() == Ok(0.0))
    })
}
