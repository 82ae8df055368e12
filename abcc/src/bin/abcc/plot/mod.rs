//! The picture of `--plot`. A built program has no plotting code, so it asks `abcc draw` for it.

mod drawing;
mod numbers;
mod panels;
mod scale;

use abc_rt::text::{counted, grouped};
use numbers::Numbers;

/// Reads the numbers from standard input, and gives the SVG.
pub fn draw() -> Result<String, String> {
    let text =
        std::io::read_to_string(std::io::stdin()).map_err(|error| format!("cannot read the numbers: {error}"))?;
    let numbers = Numbers::read(&text).ok_or("this abcc cannot read the program's numbers; build the program again")?;
    let at_each = if numbers.points.len() > 1 { " at each point" } else { "" };
    let panels = panels::arrange(&numbers);
    let runs = || {
        panels.iter().flat_map(|panel| &panel.curves).flat_map(|curve| &curve.dots).filter_map(|dot| Some(dot.1?.runs))
    };
    let subtitle = match (runs().min(), runs().max().unwrap_or(0)) {
        (None, _) => "No values".to_owned(),
        (_, 1) => format!("One run{at_each}"),
        (Some(least), most) => {
            let from = if least < most { format!("{} to ", grouped(least)) } else { String::new() };
            format!("Means of {from}{}{at_each}, with their 95% intervals", counted(most, "run"))
        }
    };
    drawing::svg([&numbers.title, &subtitle], &panels).map_err(|error| format!("cannot draw: {error}"))
}
