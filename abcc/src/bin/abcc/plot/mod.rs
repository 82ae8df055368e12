//! The picture of `--plot`. A built program has no plotting code, so it asks `abcc draw` for it.

mod drawing;
mod numbers;
mod panels;
mod scale;

use abc_rt::text::counted;
use numbers::Numbers;

/// Reads the numbers from standard input, and gives the SVG.
pub fn draw() -> Result<String, String> {
    let text =
        std::io::read_to_string(std::io::stdin()).map_err(|error| format!("cannot read the numbers: {error}"))?;
    let numbers = Numbers::read(&text).ok_or("this abcc cannot read the program's numbers; build the program again")?;
    let at_each = if numbers.points.len() > 1 { " at each point" } else { "" };
    let subtitle = match numbers.points.iter().map(|point| point.runs).max().unwrap_or(0) {
        1 => format!("One run{at_each}"),
        runs => format!("Means of {}{at_each}, with their 95% intervals", counted(runs, "run")),
    };
    drawing::svg([&numbers.title, &subtitle], &panels::arrange(&numbers))
        .map_err(|error| format!("cannot draw: {error}"))
}
