//! The time and memory to load a graph, against the size of its file.

use crate::measure::{Bench, Line, Outcome};
use std::io::{BufWriter, Write};

const MODEL: &str =
    "component Numbered { id: int, nbr: set<int> } : 0; component Named { id: name, nbr: set<name> } : 0;";

pub fn edges(bench: &Bench) -> Outcome<()> {
    let [model, binary, file] = ["graph.abc", "graph", "edges.txt"].map(|name| bench.scratch.path().join(name));
    std::fs::write(&model, MODEL)?;
    bench.abcc.with("build").then(&Line::of(&model)).with("-o").then(&Line::of(&binary)).run()?;
    println!("| ids | edges | file | CPU time | for each edge | peak memory | ÷ file |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for (ids, kind, prefix) in [("ints", "Numbered", ""), ("names", "Named", "town")] {
        for edges in [1_000_000_u64, 10_000_000] {
            let mut out = BufWriter::new(std::fs::File::create(&file)?);
            // Scattered over a tenth as many vertices.
            let end = |number: u64| {
                (number.wrapping_mul(number ^ 0x9e37_79b9_7f4a_7c15).wrapping_mul(0x2545_f491_4f6c_dd1d) >> 32)
                    % (edges / 10)
            };
            (0..edges).try_for_each(|edge| writeln!(out, "{prefix}{} {prefix}{}", end(2 * edge), end(2 * edge + 1)))?;
            out.flush()?;
            let flag = Line(vec![format!("--edges={kind}.nbr={}", file.display())]);
            let (run, bytes) = (Line::of(&binary).then(&flag).with("--format summary").run()?, file.metadata()?.len());
            println!(
                "| {ids} | {edges} | {} MiB | {:.2} s | {:.0} ns | {} MiB | {:.1} |",
                bytes >> 20,
                run.cpu_seconds,
                run.cpu_seconds * 1e9 / edges as f64,
                run.peak_bytes >> 20,
                run.peak_bytes as f64 / bytes as f64
            );
        }
    }
    Ok(())
}
