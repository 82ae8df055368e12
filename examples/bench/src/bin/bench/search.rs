//! `abcc verify` beside Spin, on the same model.

use crate::measure::{Bench, Line, Outcome};

pub fn against_spin(bench: &Bench) -> Outcome<()> {
    let folder = bench.scratch.path();
    Line::of("spin").with("-a").then(&Line::of(Bench::file("counters.pml"))).run_in(folder)?;
    Line::of("gcc").with("-O2 -DSAFETY -DNOREDUCE -o pan pan.c").run_in(folder)?;
    let ours = bench.abcc.with("verify --message-format short").then(&Line::of(Bench::file("counters.abc")));
    let (lines, mut best) = ([ours, Line::of(folder.join("pan")).with("-E -w24")], [(f64::INFINITY, 0); 2]);
    // The first run builds the binary.
    let states = lines[0].run()?.figure("Searched all")?;
    for _ in 0..5 {
        for (line, best) in lines.iter().zip(&mut best) {
            let run = line.run_in(folder)?;
            if !run.stdout.contains("Searched all") && !run.stdout.contains(&format!("{states} states, stored")) {
                return Err(format!("Spin did not find {states} states:\n{}", run.stdout).into());
            }
            *best = (best.0.min(run.seconds), best.1.max(run.peak_bytes));
        }
    }
    println!("| tool | states | time | peak memory |\n|---|--:|--:|--:|");
    for (name, (seconds, bytes)) in ["abcc verify", "Spin"].into_iter().zip(best) {
        println!("| {name} | {states} | {seconds:.2} s | {} MiB |", bytes >> 20);
    }
    println!("\nabcc is {:.2} times as fast.", best[1].0 / best[0].0);
    Ok(())
}
