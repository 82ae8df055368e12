//! The steps between two frames: how often each action was taken, and a sample of the steps themselves.

use crate::engine::{Core, Form, Party, Record, Time, label};
use crate::layers::cli::trace::{Describer, output};
use crate::text::shorten;
use std::collections::{BTreeMap, BTreeSet};

const MOST_EVENTS: usize = 24;
const MOST_RECEIVERS: usize = 500;
const MOST_NAMED: usize = 6;
const LONGEST_TEXT: usize = 400;

/// Of many steps, those that rank lowest are kept: first messages that were taken, then others, then silent steps.
/// Within each sort, those that can be drawn come first.
type Rank = (u8, bool, u64);

pub struct Event {
    pub step: u64,
    pub time: Time,
    pub is_silent: bool,
    /// The message with its predicate, or what a silent step stands for.
    pub text: String,
    /// The sender and then the receivers, by their order of creation.
    pub parties: Vec<u64>,
    /// The labels of the first few.
    pub labels: Vec<String>,
    pub receivers: usize,
    pub output: u32,
    pub inputs: BTreeSet<u32>,
}

#[derive(Default)]
pub struct Events {
    /// By branch.
    pub counts: BTreeMap<u32, u64>,
    pub sample: BTreeMap<Rank, Event>,
}

/// A number that seems random, and is another for each `number`. The run's own generator must not be touched.
pub fn scattered(number: u64) -> u64 {
    let round = |bits: u64| (bits ^ bits >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    round(round(round(number))).rotate_left(32)
}

impl Events {
    pub fn add(&mut self, core: &Core, record: &Record, describer: &mut Describer, is_shown: &dyn Fn(&Party) -> bool) {
        let Some((sender, receivers)) = record.parties.split_first() else { return };
        record.parties.iter().for_each(|party| *self.counts.entry(party.branch).or_default() += 1);
        let is_silent = !matches!(core.model.actions[sender.branch as usize].form, Form::Plain | Form::One);
        let is_drawn = is_shown(sender) && (receivers.is_empty() || receivers.iter().any(is_shown));
        let rank = (u8::from(is_silent) + u8::from(receivers.is_empty()), !is_drawn, scattered(core.steps));
        if self.sample.len() == MOST_EVENTS && self.sample.last_key_value().is_some_and(|(last, _)| *last < rank) {
            return;
        }
        let (values, sender_parts) = (record.values.clone(), record.sender_parts.clone());
        let of_sender = Record { parties: vec![sender.clone()], values, sender_parts, ..Record::default() };
        let named = |party: &Party| label(core.model, party.id.kind, party.entry);
        let drawn =
            || [sender].into_iter().chain(receivers.iter().step_by(receivers.len().div_ceil(MOST_RECEIVERS).max(1)));
        let event = Event {
            step: core.steps,
            time: core.time(),
            is_silent,
            text: shorten(&output(&describer.describe(core, of_sender)), LONGEST_TEXT),
            parties: drawn().filter_map(|party| party.entry.order()).collect(),
            labels: drawn().take(1 + MOST_NAMED).map(named).collect(),
            receivers: receivers.len(),
            output: sender.branch,
            inputs: receivers.iter().map(|party| party.branch).collect(),
        };
        self.keep(rank, event);
    }

    fn keep(&mut self, rank: Rank, event: Event) {
        self.sample.insert(rank, event);
        if self.sample.len() > MOST_EVENTS {
            self.sample.pop_last();
        }
    }

    pub fn absorb(&mut self, other: Self) {
        other.counts.into_iter().for_each(|(branch, count)| *self.counts.entry(branch).or_default() += count);
        other.sample.into_iter().for_each(|(rank, event)| self.keep(rank, event));
    }

    /// About what they take in the page.
    pub fn bytes(&self) -> usize {
        let of_event = |event: &Event| 200 + event.text.len() + 8 * event.parties.len();
        12 * self.counts.len() + self.sample.values().map(of_event).sum::<usize>()
    }
}
