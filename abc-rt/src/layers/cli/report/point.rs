//! What the finished runs at one point of a sweep add up to.

use super::moments::Moments;
use super::share::Share;
use crate::Value;
use crate::engine::Model;
use crate::layers::cli::experiment::{Every, Samples};

/// What an experiment keeps of one run.
pub struct Readings {
    /// The final values of the measures.
    pub last: Vec<Option<Value>>,
    pub samples: Samples,
    pub is_quiescent: bool,
    /// By property, if they are estimated.
    pub held: Vec<bool>,
}

pub struct Point {
    pub number: u64,
    /// By measure.
    pub last: Vec<Moments>,
    /// The same of the runs that fell quiescent, which keep those values for as long as another run lasts.
    settled: Vec<Moments>,
    /// By sample and then measure.
    course: Vec<Moments>,
    /// By property.
    pub shares: Vec<Share>,
}

fn add_row(samples: &mut [Moments], values: &[Option<Value>]) {
    samples.iter_mut().zip(values).for_each(|(sample, value)| sample.add_value(value.as_ref()));
}

impl Point {
    pub fn new(model: &Model, number: u64) -> Self {
        let last = vec![Moments::default(); model.measures.len()];
        Self { number, settled: last.clone(), last, course: Vec::new(), shares: Vec::new() }
    }

    pub fn add(&mut self, Readings { last, samples, is_quiescent, held }: &Readings) {
        add_row(&mut self.last, last);
        while self.course.len() < samples.count as usize * last.len() {
            self.course.extend(&self.settled);
        }
        let rows = (0..).zip(self.course.chunks_mut(last.len().max(1)));
        for (sample, row) in rows.take_while(|&(sample, _)| *is_quiescent || sample < samples.count) {
            add_row(row, samples.row(sample, last));
        }
        if *is_quiescent {
            add_row(&mut self.settled, last);
        }
        self.shares.resize(held.len(), Share::default());
        self.shares.iter_mut().zip(held).for_each(|(share, &held)| share.add(held));
    }

    /// Each time with its measures, or without samples only the final values, at no time.
    pub fn rows(&self, every: Option<Every>) -> impl Iterator<Item = (Option<String>, &[Moments])> {
        let all = if every.is_some() { &self.course } else { &self.last };
        (0..).zip(all.chunks(self.last.len().max(1))).map(move |(at, row)| (every.map(|every| every.shown(at)), row))
    }
}
