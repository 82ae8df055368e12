//! The whole system at one moment.

use super::cells::{self, Floats};
use super::columns::{Column, Columns};
use super::events::{Events, scattered};
use crate::Value;
use crate::engine::{Aspect, Entry, Id, Life, Members, Running, Time, Turn, Wait};
use rustc_hash::FxHashMap;
use std::fmt::Write;

/// Of a kind with more components, a half is shown, or a quarter, and so on.
const MOST_OF_A_KIND: usize = 30_000;
const MOST_THREADS: usize = 50;
/// Up to this population, floats keep all their digits.
const MOST_EXACT: u64 = 100;

pub const ASPECTS: [(Aspect, &str); 5] = [
    (Aspect::At, "at"),
    (Aspect::Colour, "colour"),
    (Aspect::Heading, "heading"),
    (Aspect::Links, "links"),
    (Aspect::Key, "key"),
];

/// The components of one kind. An empty line stands for no value.
pub struct Group {
    pub kind: u32,
    pub population: usize,
    pub shown: usize,
    /// Their order of creation.
    pub ids: Column,
    /// Only the number, where the label is the kind's name with that.
    pub labels: Column,
    /// The threads with `;` between them, each as numbers of [`Camera::waits`]. `+N` stands for more threads.
    pub threads: Column,
    /// For each of those threads, when its first clock falls due.
    pub deadlines: Column,
    pub attributes: Vec<Column>,
    /// As in [`ASPECTS`], if any component has a value.
    pub view: [Option<Column>; 5],
}

#[derive(Default)]
pub struct Frame {
    pub steps: u64,
    pub time: Time,
    pub groups: Vec<Group>,
    pub measures: Vec<Option<Value>>,
    /// Since the frame before.
    pub events: Events,
}

/// Takes frames, and keeps what they share.
#[derive(Default)]
pub struct Camera {
    pub columns: Columns,
    pub waits: Vec<Wait>,
    wait_numbers: FxHashMap<Wait, usize>,
    pub has_rounded: bool,
    /// By kind, for how many components one stood in the last frame.
    one_in: FxHashMap<u32, u64>,
}

impl Camera {
    pub fn shows(&self, kind: u32, entry: Entry) -> bool {
        let one_in = self.one_in.get(&kind).copied().unwrap_or(1);
        entry.order().is_some_and(|order| scattered(order).is_multiple_of(one_in))
    }

    pub fn groups(&mut self, system: &dyn Running) -> Vec<Group> {
        (0..system.core().model.kinds.len() as u32).filter_map(|kind| self.group(system, kind)).collect()
    }

    fn group(&mut self, system: &dyn Running, kind: u32) -> Option<Group> {
        let (core, members) = (system.core(), system.members(kind)?);
        let mut ids = core.registry.in_creation_order(kind..kind + 1);
        let population = Some(ids.len()).filter(|&population| population > 0)?;
        self.one_in.insert(kind, population.div_ceil(MOST_OF_A_KIND).next_power_of_two() as u64);
        ids.retain(|&id| self.shows(kind, core.registry.entry(id)));
        let floats = if core.registry.population() > MOST_EXACT { Floats::Rounded } else { Floats::Exact };
        self.has_rounded |= matches!(floats, Floats::Rounded);
        let [mut orders, mut labels, mut threads, mut deadlines] = [const { String::new() }; 4];
        let mut attributes = vec![String::new(); core.model.kinds[kind as usize].fields.len()];
        for &id in &ids {
            let entry = core.registry.entry(id);
            _ = writeln!(orders, "{}", entry.order().unwrap_or_default());
            _ = match entry.life {
                Life::Live { number, .. } if entry.label.is_none() => writeln!(labels, "{number}"),
                _ => writeln!(labels, "{}", core.registry.label(id)),
            };
            self.push_threads(members, id, &mut threads, &mut deadlines);
            for (column, value) in attributes.iter_mut().zip(members.values(id.slot)) {
                value.iter().for_each(|value| cells::push(column, value, floats));
                column.push('\n');
            }
        }
        let view = ASPECTS.map(|(aspect, _)| view_column(members, &ids, aspect, floats));
        let mut share = |text: &String| self.columns.share(text);
        Some(Group {
            kind,
            population,
            shown: ids.len(),
            ids: share(&orders),
            labels: share(&labels),
            threads: share(&threads),
            deadlines: share(&deadlines),
            attributes: attributes.iter().map(&mut share).collect(),
            view: view.map(|column| column.as_ref().map(&mut share)),
        })
    }

    fn push_threads(&mut self, members: &dyn Members, component: Id, threads: &mut String, deadlines: &mut String) {
        let (mut waits, mut waiting) = (Vec::new(), 0);
        for thread in 0..members.thread_count(component.slot) {
            waits.clear();
            members.list_waits(component.slot, thread, &mut waits);
            waiting += usize::from(!waits.is_empty());
            if waits.is_empty() || waiting > MOST_THREADS {
                continue;
            } else if waiting > 1 {
                threads.push(';');
                deadlines.push(';');
            }
            for (at, &wait) in waits.iter().enumerate() {
                let number = self.wait_numbers.entry(wait).or_insert_with(|| {
                    self.waits.push(wait);
                    self.waits.len() - 1
                });
                _ = write!(threads, "{}{number}", if at > 0 { "," } else { "" });
            }
            let running = members.clocks(Turn { component, thread }).iter().filter_map(|clock| clock.deadline());
            if let Some(first) = running.min().filter(|&first| first < Time::BEYOND) {
                _ = write!(deadlines, "{first}");
            }
        }
        if waiting > MOST_THREADS {
            _ = write!(threads, ";+{}", waiting - MOST_THREADS);
        }
        threads.push('\n');
        deadlines.push('\n');
    }
}

fn view_column(members: &dyn Members, ids: &[Id], aspect: Aspect, floats: Floats) -> Option<String> {
    let mut column = String::new();
    for id in ids {
        match (members.view(id.slot, aspect), aspect) {
            (None, _) => {}
            (Some(links), Aspect::Links) => cells::push_links(&mut column, &links),
            (Some(key), Aspect::Key) => cells::push(&mut column, &key, Floats::Exact),
            (Some(value), _) => cells::push(&mut column, &value, floats),
        }
        column.push('\n');
    }
    (column.len() > ids.len()).then_some(column)
}
