//! What it costs to compile.

use crate::measure::{Bench, Line, Outcome, least_seconds};
use std::time::SystemTime;

/// Saves `source` with a comment that no cache has seen.
fn save_edited(bench: &Bench, source: &str) -> Outcome<Line> {
    let (path, now) = (bench.scratch.path().join("edited.abc"), SystemTime::UNIX_EPOCH.elapsed()?.as_nanos());
    std::fs::write(&path, format!("{source}// {now}\n"))?;
    Ok(Line::of(path))
}

pub fn editing(bench: &Bench) -> Outcome<()> {
    println!("| program | lines | after an edit | overhead when unchanged |\n|---|--:|--:|--:|");
    let programs = [
        ("colouring.abc", "Main"),
        ("sessions.abc", "Main"),
        ("../../tests/programs/swarm.abc", "Main"),
        ("planner.abc", "Cells"),
    ];
    for (name, system) in programs {
        let (source, flags) =
            (std::fs::read_to_string(Bench::file(name))?, format!("--format summary --max-steps 10 --system {system}"));
        let (mut edited, mut file) = (f64::INFINITY, Line::of(""));
        for _ in 0..3 {
            file = save_edited(bench, &source)?;
            edited = edited.min(bench.abcc.with("run").then(&file).with(&flags).run()?.seconds);
        }
        let binary = Line::of(bench.scratch.path().join("edited"));
        bench.abcc.with("build").then(&file).with("-o").then(&binary).run()?;
        let times = least_seconds(&[bench.abcc.with("run").then(&file).with(&flags), binary.with(&flags)], 20)?;
        let name = name.rsplit('/').next().unwrap_or(name);
        println!("| {name} | {} | {edited:.2} s | {:.1} ms |", source.lines().count(), (times[0] - times[1]) * 1e3);
    }
    Ok(())
}

/// A cycle of processes, each with its own tag, a guard, an update, an input and an output.
fn cycle(processes: usize) -> String {
    let process = |at: usize| {
        let next = (at + 1) % processes;
        format!(
            "names t{at};\nprocess P{at} = (m = t{at})(m, x) with [total := total + x] . <total >= 0> (t{next}, {at})@(id = this.next) . P{next};\n"
        )
    };
    let system = "component Node { id: int, next = 1 - id, total = 0 } : P0;\nsystem Main = Node { id = 0 } || Node { id = 1 } || {} : (t0, 1)@(id = 0);\n";
    (0..processes).map(process).collect::<String>() + system
}

pub fn size(bench: &Bench) -> Outcome<()> {
    println!("| processes | generated Rust | per process | build | per process |\n|--:|--:|--:|--:|--:|");
    for processes in [125, 250, 500] {
        let file = save_edited(bench, &cycle(processes))?;
        let bytes = bench.abcc.with("emit").then(&file).run()?.stdout.len();
        let seconds = bench
            .abcc
            .with("build")
            .then(&file)
            .with("-o")
            .then(&Line::of(bench.scratch.path().join("cycle")))
            .run()?
            .seconds;
        println!(
            "| {processes} | {} kB | {} B | {seconds:.1} s | {:.0} ms |",
            bytes / 1000,
            bytes / processes,
            seconds * 1e3 / processes as f64
        );
    }
    Ok(())
}
