//! Whole-process times.

use crate::measure::{Bench, Line, Outcome, least, least_seconds};

/// The program, its flags, the attribute that holds its result, and whether it has a tokio twin.
const PROGRAMS: [(&str, &str, &str, bool); 6] = [
    ("ring", "--set n=1000", "seen", true),
    ("pubsub", "--set n=100000", "total", true),
    ("broadcast", "--set n=100000", "total", false),
    ("groups", "--set n=100000", "moves", false),
    ("nearby", "--set side=300", "hits", false),
    ("colouring", "--system Generated --set n=500000", "colour", true),
];

/// The steps, the deliveries and a checksum of every component's result.
fn result_of(ours: &Line, attribute: &str) -> Outcome<serde_json::Value> {
    let (summary, table) = (ours.run()?.json()?, ours.with("--format csv").run()?.stdout);
    // Counting from the right passes over the sets, which hold commas.
    let header = table.lines().next().unwrap_or_default();
    let from_right = header.rsplit(',').position(|name| name == attribute).ok_or("the attribute is missing")?;
    let values = table.lines().skip(1).filter_map(|row| row.rsplit(',').nth(from_right)?.parse().ok());
    Ok(
        serde_json::json!({ "steps": summary["steps"], "deliveries": summary["deliveries"], "checksum": abc_bench::checksum(values) }),
    )
}

pub fn against_baselines(bench: &Bench) -> Outcome<()> {
    println!("| program | abcc | hand-written | abcc ÷ hand-written | tokio | tokio ÷ abcc | random ÷ round-robin |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    let mut product = 1.0;
    for (name, flags, attribute, has_tasks) in PROGRAMS {
        let ours = bench.built(name)?.with(flags);
        let baselines = [Some(&bench.handwritten), has_tasks.then_some(&bench.tasks)].into_iter().flatten();
        let baselines: Vec<Line> = baselines.map(|baseline| baseline.with(name).with(flags)).collect();
        let (random, result) = (ours.with("--scheduler random"), result_of(&ours, attribute)?);
        for other in
            baselines.iter().map(|line| line.with("--checksum").run()?.json()).chain([result_of(&random, attribute)])
        {
            let other = other?;
            if other != result {
                return Err(format!("{name}: {other} differs from {result}").into());
            }
        }
        let rounds = (1.5 / ours.run()?.seconds).clamp(5.0, 40.0) as usize;
        let times = least(&[vec![ours, random], baselines].concat(), rounds, |run| run.cpu_seconds)?;
        let ms = |at: usize| format!("{:.1} ms", times[at] * 1e3);
        let tokio = times.get(3).map_or("|".to_owned(), |tokio| format!("{} | {:.1}", ms(3), tokio / times[0]));
        println!(
            "| {name} | {} | {} | {:.2} | {tokio} | {:.2} |",
            ms(0),
            ms(2),
            times[0] / times[2],
            times[1] / times[0]
        );
        product *= times[0] / times[2];
    }
    println!("| geometric mean | | | {:.2} | | | |", product.powf(1.0 / PROGRAMS.len() as f64));
    Ok(())
}

pub fn on_two_cores(bench: &Bench) -> Outcome<()> {
    let runs = bench.built("ring")?.with("--scheduler random --runs 40");
    let times = least_seconds(&["0", "0,1"].map(|cores| Line::of("taskset").with("-c").with(cores).then(&runs)), 7)?;
    println!(
        "ring, 40 runs: {:.0} ms on one core, {:.0} ms on two: {:.2} times as fast.",
        times[0] * 1e3,
        times[1] * 1e3,
        times[0] / times[1]
    );
    Ok(())
}
