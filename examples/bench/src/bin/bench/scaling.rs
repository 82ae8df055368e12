//! How cost grows with the population and with the length of a run. Nothing here is timed.

use crate::measure::{Bench, Line, Outcome, Run};

const PLANNED: [&str; 9] =
    ["Conjunction", "Disjunction", "Membership", "Bounds", "Moving", "Channels", "Intervals", "Tags", "Threads"];

/// What valgrind counts for each `unit` that a run of twice the messages adds. That leaves out the
/// start: building the system and its indexes, and warming the buffers.
fn marginal(count: impl Fn(&Line) -> Outcome<(f64, Run)>, line: &Line, messages: u64, unit: &str) -> Outcome<f64> {
    let [short, long] =
        [messages, 2 * messages].map(|messages| count(&line.with(&format!("--set messages={messages}"))));
    let ((less, short), (more, long)) = (short?, long?);
    Ok((more - less) / (long.count(unit)? - short.count(unit)?))
}

fn valgrind(flags: &str, label: &str, line: &Line) -> Outcome<(f64, Run)> {
    let run = Line::of("valgrind").with("--log-fd=1").with(flags).then(line).run()?;
    Ok((run.figure(label)?, run))
}

pub fn count_instructions(line: &Line) -> Outcome<(f64, Run)> {
    valgrind("--tool=cachegrind --cache-sim=no --cachegrind-out-file=/dev/null", "refs:", line)
}

pub fn instructions(bench: &Bench) -> Outcome<()> {
    println!("| program | small | large | instructions per delivery | ratio |\n|---|---|---|--:|--:|");
    let row = |name: &str, sizes: [&str; 2], per_delivery: &dyn Fn(&str) -> Outcome<f64>| -> Outcome<()> {
        let (small, large) = (per_delivery(sizes[0])?, per_delivery(sizes[1])?);
        println!("| {name} | {} | {} | {small:.1}, {large:.1} | {:.2} |", sizes[0], sizes[1], large / small);
        Ok(())
    };
    let steady = |line: Line, messages| {
        move |size: &str| marginal(count_instructions, &line.with("--set").with(size), messages, "deliveries")
    };
    let tenfold = ["n=10000", "n=100000"];
    row("ring", ["n=1000", "n=1000000"], &steady(bench.built("ring")?, 100_000))?;
    row("pubsub", tenfold, &steady(bench.built("pubsub")?, 20_000))?;
    row("broadcast", tenfold, &steady(bench.built("broadcast")?, 20))?;
    row("groups", tenfold, &steady(bench.built("groups")?, 50_000))?;
    row("nearby", ["side=100", "side=317"], &steady(bench.built("nearby")?, 20_000))?;
    row("sessions", ["n=100", "n=1000"], &steady(bench.built("sessions")?, 40_000))?;
    let colouring = bench.built("colouring")?.with("--system Generated --set");
    row("colouring, start included", tenfold, &|size| {
        let (instructions, run) = count_instructions(&colouring.with(size))?;
        Ok(instructions / run.count("deliveries")?)
    })?;
    let planner = bench.built("planner")?;
    PLANNED.iter().try_for_each(|system| {
        row(&format!("planner: {system}"), tenfold, &steady(planner.with("--system").with(system), 10_000))
    })
}

pub fn cliffs(bench: &Bench) -> Outcome<()> {
    println!("| system | instructions for each of 10,000 | for each of 100,000 | ratio |\n|---|--:|--:|--:|");
    let built = bench.built("cliffs")?;
    for system in ["Conditional", "Keyed", "Queue", "NamedRange", "OwnRadius", "Properties --check", "Difference"] {
        let count = |n: u32| count_instructions(&built.with(&format!("--set n={n} --system {system}"))).map(|it| it.0);
        let each = |n: u32| -> Outcome<f64> { Ok((count(2 * n)? - count(n)?) / f64::from(n)) };
        let (small, large) = (each(10_000)?, each(100_000)?);
        println!("| {system} | {small:.0} | {large:.0} | {:.2} |", large / small);
    }
    Ok(())
}

pub fn allocations(bench: &Bench) -> Outcome<()> {
    println!("| program | allocations per step |\n|---|--:|");
    for (name, messages) in [("ring", 5000), ("pubsub", 5000), ("broadcast", 2000), ("nearby", 5000)] {
        let count = |line: &Line| valgrind("--undef-value-errors=no", "total heap usage:", line);
        // The thread that watches memory allocates a little as time passes, in either run.
        let hundredths = (100.0 * marginal(count, &bench.built(name)?, messages, "steps")?).round() as i64;
        println!("| {name} | {:.2} |", hundredths as f64 / 100.0);
    }
    Ok(())
}

pub fn memory(bench: &Bench) -> Outcome<()> {
    println!("| program | peak memory |\n|---|--:|");
    for (name, size) in [("ring", "n=100000000"), ("sessions", "messages=400000"), ("sessions", "messages=4000000")] {
        let peak = bench.built(name)?.with("--set").with(size).run()?.peak_bytes;
        println!("| {name}, {size} | {:.1} MiB |", peak as f64 / f64::from(1 << 20));
    }
    Ok(())
}
