//! What the random programs with additions must have between them, so that they go on testing it.

use abcc::Compiled;
use std::collections::BTreeSet;

/// Each has the pieces of text that one program must hold. A query is named by its plan.
#[rustfmt::skip]
const WANTED: &[&[&str]] = &[
    &["after(", "now"], &["> after("], &["rate("], &["after(rand"], &["after(", "!K"], &["after(", "new "],
    &["do [let"], &["let (v"], &["} else if ("], &["spawn K", "new "], &["spawn K", "!K"], &["spawn K", "after("],
    &["exit", "new "], &["exit", "!K"], &["exit", "after("],
    &["@one(", "heard"], &["@one(", "new "], &["@one(", "!K"], &["@one(", "crowd = 18"],
    &["fn q"], &["!= this"], &["[b", " in K", "!K"], &["coin = pick"], &["shuffled("], &["toss(this"], &["offset("],
    &["of Member: hash index"], &["of Member: ordered index"], &["of Member: inverted index"], &["of Member: union"],
    &["of Member: spatial index"], &["of Member: radius index"], &["on a torus"], &["which counts them"],
];

#[derive(Default)]
pub struct Coverage(BTreeSet<&'static [&'static str]>);

impl Coverage {
    pub fn add(&mut self, compiled: &Compiled) {
        let text = format!("{}{}", compiled.source.text, abcc::plan::describe(compiled));
        self.0.extend(WANTED.iter().filter(|pieces| pieces.iter().all(|piece| text.contains(piece))));
    }

    pub fn missing(&self) -> Vec<&'static [&'static str]> {
        WANTED.iter().copied().filter(|pieces| !self.0.contains(pieces)).collect()
    }
}
