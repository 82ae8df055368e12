//! The measures for a person to read: their values after one run, and their means over several.

use super::grid::lay_out;
use super::sample::Sample;
use crate::Value;
use crate::text::grouped;
use std::io::{self, Write};

pub fn write_values(names: &[&str], values: &[Option<Value>], out: &mut dyn Write) -> io::Result<()> {
    let row = |(name, value): (&&str, &Option<Value>)| {
        vec![(*name).to_owned(), value.as_ref().map_or_else(|| "-".to_owned(), Value::to_string)]
    };
    write_table(&["measure", "value"], names.iter().zip(values).map(row).collect(), out)
}

/// By measure, the runs in which it had a value. A bool counts as 1 or 0.
#[derive(Default)]
pub struct Means(Vec<Sample>);

impl Means {
    pub fn add(&mut self, values: &[Option<Value>]) {
        self.0.resize(values.len(), Sample::default());
        for (sample, value) in self.0.iter_mut().zip(values) {
            match *value {
                Some(Value::Int(int)) => sample.add(int as f64),
                Some(Value::Float(float)) => sample.add(float),
                Some(Value::Bool(flag)) => sample.add(f64::from(flag)),
                _ => {}
            }
        }
    }

    pub fn write(&self, names: &[&str], out: &mut dyn Write) -> io::Result<()> {
        let row = |(name, sample): (&&str, &Sample)| {
            let (mean, margin) = (sample.mean(), sample.margin());
            let show = |number| rounded(number, margin.unwrap_or(0.0));
            let interval = mean.zip(margin).map(|(mean, by)| format!("{} to {}", show(mean - by), show(mean + by)));
            let [mean, interval] = [mean.map(show), interval].map(|cell| cell.unwrap_or_else(|| "-".to_owned()));
            vec![(*name).to_owned(), grouped(sample.count), mean, interval]
        };
        write_table(&["measure", "runs", "mean", "95% interval"], names.iter().zip(&self.0).map(row).collect(), out)
    }
}

/// As far as the third digit of `margin`, or whole if that is 0.
fn rounded(number: f64, margin: f64) -> String {
    match 2.0 - libm::log10(margin).floor() {
        decimals if decimals <= 12.0 && number.abs() < 1e15 => format!("{number:.0$}", decimals.max(0.0) as usize),
        _ => format!("{number:?}").trim_end_matches(".0").to_owned(),
    }
}

fn write_table(header: &[&str], mut rows: Vec<Vec<String>>, out: &mut dyn Write) -> io::Result<()> {
    if rows.is_empty() {
        return Ok(());
    }
    rows.insert(0, header.iter().map(|&title| title.to_owned()).collect());
    writeln!(out, "{}\n", lay_out(rows, |column| column > 0).join("\n"))
}
