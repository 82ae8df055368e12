//! Runs the benchmarks beside their baselines, checks that the results agree, and prints Markdown.
//!
//! `cargo run --release -p abc-bench [SECTION…]`. Instruction and allocation counts need valgrind.

mod checking;
mod cluster;
mod compiling;
mod measure;
mod reading;
mod scaling;
mod search;
mod simulation;
mod speed;

use measure::{Bench, Outcome};

type Section = (&'static str, fn(&Bench) -> Outcome<()>);

const SECTIONS: &[Section] = &[
    ("speed", speed::against_baselines),
    ("agents", simulation::against_agents),
    ("populations", simulation::populations),
    ("cores", speed::on_two_cores),
    ("scaling", scaling::instructions),
    ("cliffs", scaling::cliffs),
    ("allocations", scaling::allocations),
    ("memory", scaling::memory),
    ("reading", reading::edges),
    ("checking", checking::by_lines),
    ("editing", compiling::editing),
    ("size", compiling::size),
    ("search", search::against_spin),
    ("cluster", cluster::against_round_trips),
];

fn main() -> Outcome<()> {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    if let Some(unknown) = wanted.iter().find(|name| SECTIONS.iter().all(|(known, _)| known != name)) {
        let names: Vec<_> = SECTIONS.iter().map(|(name, _)| *name).collect();
        return Err(format!("there is no section `{unknown}`; they are {}", names.join(", ")).into());
    }
    let bench = Bench::prepare()?;
    for (name, section) in
        SECTIONS.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|each| each == name))
    {
        println!("\n## {name}\n");
        match section(&bench) {
            Err(error) if error.is::<measure::Missing>() => println!("Skipped: {error}."),
            result => result?,
        }
    }
    Ok(())
}
