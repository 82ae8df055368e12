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

/// Kinds that can each hear every other's differently addressed output.
fn crowd(kinds: usize) -> String {
    let kind = |at| {
        format!("component K{at} {{ id = {at}, sum = 0 }} : ({at})@(id > {at} - 2) | (tt)(x) with [sum := sum + x];\n")
    };
    let all: Vec<String> = (0..kinds).map(|at| format!("K{at} {{}}")).collect();
    (0..kinds).map(kind).collect::<String>() + &format!("system Main = {};\n", all.join(" || "))
}

pub fn size(bench: &Bench) -> Outcome<()> {
    println!("| program | source | Rust for each byte | CPU time to build | for each kB | peak memory |");
    println!("|---|--:|--:|--:|--:|--:|");
    let cycles = [125, 500].map(|processes| (format!("a cycle of {processes} processes"), cycle(processes)));
    let crowds = [40, 160].map(|kinds| (format!("{kinds} kinds that all hear each other"), crowd(kinds)));
    for (name, source) in cycles.into_iter().chain(crowds) {
        let (file, kilobytes) = (save_edited(bench, &source)?, source.len() as f64 / 1e3);
        let bytes = bench.abcc.with("emit").then(&file).run()?.stdout.len() / source.len();
        let binary = Line::of(bench.scratch.path().join("large"));
        let build = bench.abcc.with("build").then(&file).with("-o").then(&binary).run()?;
        let (seconds, mebibytes) = (build.cpu_seconds, build.peak_bytes >> 20);
        println!(
            "| {name} | {kilobytes:.0} kB | {bytes} B | {seconds:.1} s | {:.2} s | {mebibytes} MiB |",
            seconds / kilobytes
        );
    }
    Ok(())
}
