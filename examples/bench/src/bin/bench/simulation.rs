//! Models with time: against hand-written Rust, and as their populations grow.

use crate::measure::{Bench, Line, Outcome, least};
use crate::scaling::count_instructions;

/// The model, the time at which it ends, and the number of runs.
const MODELS: [(&str, f64, usize); 3] =
    [("flocking", 100.0, 100), ("schelling", 20.0, 100), ("wolf-sheep", 100.9, 100)];

/// The mean of each measure, and its standard error.
fn means(summaries: &str) -> Outcome<Vec<(String, f64, f64)>> {
    let runs: Vec<serde_json::Value> = summaries.lines().map(serde_json::from_str).collect::<Result<_, _>>()?;
    let first = summaries.lines().next().unwrap_or_default();
    let mut names = Vec::from_iter(runs[0]["measures"].as_object().ok_or("there are no measures")?.keys());
    names.sort_by_key(|name| first.find(&format!("\"{name}\":")));
    let of = |name: &String| {
        let (values, len) = (runs.iter().filter_map(|run| run["measures"][name].as_f64()), runs.len() as f64);
        let mean = values.clone().sum::<f64>() / len;
        (name.clone(), mean, (values.map(|value| (value - mean).powi(2)).sum::<f64>() / (len - 1.0) / len).sqrt())
    };
    Ok(names.into_iter().map(of).collect())
}

pub fn against_agents(bench: &Bench) -> Outcome<()> {
    println!(
        "| model | abcc | hand-written | abcc ÷ hand-written | means: abcc, hand-written |\n|---|--:|--:|--:|---|"
    );
    let (mut product, one_core) = (1.0, Line::of("taskset").with("-c 0"));
    for (name, until, runs) in MODELS {
        let ours =
            bench.built(&format!("../{name}"))?.with(&format!("--scheduler random --until {until} --runs {runs}"));
        let lines = [ours, bench.agents.with(&format!("{name} {runs}"))].map(|line| one_core.then(&line));
        let (ours, theirs, mut results) = (means(&lines[0].run()?.stdout)?, lines[1].run()?.stdout, Vec::new());
        if ours.len() != theirs.split_whitespace().count() {
            return Err(format!("{name}: the measures are not those of the baseline").into());
        }
        for ((measure, mean, error), theirs) in ours.iter().zip(theirs.split_whitespace()) {
            let theirs: f64 = theirs.parse()?;
            if (mean - theirs).abs() > 4.0 * 2_f64.sqrt() * error {
                return Err(format!("{name}: {measure} is {mean} ± {error}, and {theirs} by hand").into());
            }
            let digits = if theirs < 10.0 { 2 } else { 0 };
            results.push(format!("{measure} {mean:.digits$}, {theirs:.digits$}"));
        }
        let times = least(&lines, 7, |run| run.cpu_seconds)?;
        let ([ours, theirs], ratio) = ([0, 1].map(|at| times[at] * 1e3 / runs as f64), times[0] / times[1]);
        println!("| {name} | {ours:.1} ms | {theirs:.1} ms | {ratio:.2} | {} |", results.join("; "));
        product *= ratio;
    }
    println!("| geometric mean | | | {:.2} | |", product.cbrt());
    Ok(())
}

pub fn populations(bench: &Bench) -> Outcome<()> {
    const SIZES: [u32; 2] = [1000, 1_000_000];
    println!("| system | instructions a step | ratio | time a step | bytes a component |\n|---|--:|--:|--:|--:|");
    let built = bench.built("populations")?.with("--scheduler random");
    for system in ["Clocks", "Rates", "Torus", "Turnover", "AnyOne"] {
        let (mut instructions, mut nanoseconds, mut peaks) = (Vec::new(), Vec::new(), Vec::new());
        for n in SIZES {
            // The difference of two runs leaves out the start.
            let run_for = |ticks: u32| built.with(&format!("--system {system} --set n={n} --until {ticks}"));
            let ticks = SIZES[1] / n;
            let ((less, short), (more, long)) =
                (count_instructions(&run_for(ticks))?, count_instructions(&run_for(2 * ticks))?);
            instructions.push((more - less) / (long.count("steps")? - short.count("steps")?));
            let lines = [run_for(ticks), run_for(5 * ticks)];
            let (times, long) = (least(&lines, 3, |run| run.cpu_seconds)?, lines[1].run()?);
            nanoseconds.push(1e9 * (times[1] - times[0]) / (long.count("steps")? - short.count("steps")?));
            peaks.push(long.peak_bytes as f64);
        }
        println!(
            "| {system} | {:.0}, {:.0} | {:.2} | {:.0} ns, {:.0} ns | {:.0} |",
            instructions[0],
            instructions[1],
            instructions[1] / instructions[0],
            nanoseconds[0],
            nanoseconds[1],
            (peaks[1] - peaks[0]) / f64::from(SIZES[1] - SIZES[0])
        );
    }
    Ok(())
}
