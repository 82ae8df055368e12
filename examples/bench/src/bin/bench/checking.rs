//! How long `abcc check` takes, on generated programs of several shapes.

use crate::measure::{Bench, Line, Outcome, least_seconds};

/// What each line holds, the text before the lines, a line from its number and the next, and the text after.
type Shape = (&'static str, &'static str, fn(usize, usize) -> String, &'static str);

const ECHO: &str = "component A {} : P0; component Echo {} : (tt)(_) | (1)@tt;";

const SHAPES: [Shape; 7] = [
    (
        "an instance in one system",
        "component A { id: int } : 0; system Main = 0",
        |i, _| format!("|| A {{ id = {i} }} as a{i}"),
        ";",
    ),
    ("a process that sends and calls the next", "", |i, next| format!("process P{i} = ({i})@tt . P{next};"), ECHO),
    (
        "a function that calls the next",
        "",
        |i, next| format!("fn f{i}(x: int) -> int = if x > {i} {{ f{next}(x - 1) }} else {{ x * 2 }};"),
        "",
    ),
    (
        "a tag, and a process that takes it and sends it on",
        "",
        |i, next| format!("names t{i}; process P{i} = (m = t{i})(m, x) . (t{next}, x + 1)@tt . P{next};"),
        "component A {} : P0 | (t0, 0)@tt;",
    ),
    (
        "a kind that can send to every other",
        "",
        |i, next| format!("component K{i} {{ id = {i}, n = 0 }} : (n)@(id = {next}) . (tt)(v) with [n := v];"),
        "",
    ),
    (
        "a kind with an output, an input for its own tag and an update",
        "",
        |i, next| {
            format!("component K{i} {{ id = {i}, n = 0 }} : ({next}, n)@(id = {next}) . (t = {i})(t, v) with [n := v];")
        },
        "",
    ),
    (
        "a process with a guard, an output, an input and an update",
        "names go;",
        |i, next| {
            format!(
                "process P{i} = <n < {i}> (go, {i})@(id = this.id + 1) . P{next} + (m = go)(m, x) with [n := x] . P{i};"
            )
        },
        "component A { id: int, n = 0 } : P0;",
    ),
];

pub fn by_lines(bench: &Bench) -> Outcome<()> {
    println!("| each line holds | 5,000 lines | 50,000 lines | ratio |\n|---|--:|--:|--:|");
    for (name, before, line, after) in SHAPES {
        let mut checks = Vec::new();
        for lines in [5000, 50_000] {
            let (path, body): (_, Vec<_>) = (
                bench.scratch.path().join(format!("{lines}.abc")),
                (0..lines).map(|i| line(i, (i + 1) % lines)).collect(),
            );
            std::fs::write(&path, format!("{before}\n{}\n{after}", body.join("\n")))?;
            checks.push(bench.abcc.with("check").then(&Line::of(path)));
        }
        let times = least_seconds(&checks, 5)?;
        println!("| {name} | {:.0} ms | {:.0} ms | {:.1} |", times[0] * 1e3, times[1] * 1e3, times[1] / times[0]);
    }
    Ok(())
}
