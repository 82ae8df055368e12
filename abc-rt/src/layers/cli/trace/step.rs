//! A recorded step with everything named.

use crate::Value;
use crate::engine::{ActionInfo, Core, Form, Id, KindInfo, Line, Model, Newcomer, Party, Record, Time, Way, label};
use crate::layers::cli::waits::reason_for_discard;
use crate::text::shorten;
use std::collections::{HashMap, HashSet};

/// A step, with everything named.
pub struct Step {
    pub number: u64,
    pub seed: u64,
    /// Only where the program has clocks.
    pub time: Option<Time>,
    pub form: Form,
    /// The source of the form that a silent step stands for.
    pub written: String,
    pub values: Vec<Value>,
    pub predicate: String,
    /// The sender, then the receivers.
    pub parties: Vec<Actor>,
    pub ways: Vec<(Id, Way)>,
    pub born: Vec<Born>,
    pub left: Vec<String>,
    pub discards: Vec<(String, String)>,
}

pub struct Born {
    pub label: String,
    pub kind: &'static KindInfo,
    pub values: Vec<Option<Value>>,
}

pub struct Actor {
    pub label: String,
    pub place: Place,
    pub updates: Vec<(&'static str, Value)>,
}

/// Where an action is written.
#[derive(Clone, Copy)]
pub struct Place {
    pub line: Line,
    pub position: (usize, usize),
    /// Only in a program of several files.
    pub file: Option<&'static str>,
}

#[derive(Default)]
pub struct Describer {
    /// Finding a column means counting from the top of the source, so it is done once for a branch.
    places: HashMap<u32, Place>,
    texts: HashMap<u32, String>,
}

impl Describer {
    pub fn describe(&mut self, core: &Core, record: Record) -> Step {
        let model = core.model;
        let took_it: HashSet<_> = record.parties.iter().map(|party| party.id).collect();
        let takers: HashSet<_> = record.takers.iter().collect();
        let discards = record.addressed.iter().filter(|(id, ..)| !took_it.contains(id)).map(|(id, entry, waits)| {
            let reason = match takers.contains(id) {
                true => "it could take it, but `@one` chose another".to_owned(),
                false => reason_for_discard(model, waits, record.values.len()),
            };
            (label(model, id.kind, *entry), reason)
        });
        let branch = record.remote.map_or_else(|| record.parties[0].branch, |(_, branch)| branch);
        let action = &model.actions[branch as usize];
        let written = (!matches!(action.form, Form::Plain | Form::One))
            .then(|| self.texts.entry(branch).or_insert_with(|| shorten(&model.text(action.site), 90)).clone());
        let born = |Newcomer { id, entry, values }| Born {
            label: label(model, id.kind, entry),
            kind: &model.kinds[id.kind as usize],
            values,
        };
        let remote = record.remote.map(|(node, branch)| Actor {
            label: format!("node {}", node + 1),
            place: self.place(model, branch),
            updates: Vec::new(),
        });
        Step {
            number: core.steps,
            seed: core.seed,
            time: core.shown_time(),
            form: action.form,
            written: written.unwrap_or_default(),
            ways: record.ways(),
            predicate: predicate(action, &record),
            discards: discards.collect(),
            parties: remote
                .into_iter()
                .chain(record.parties.into_iter().map(|party| self.actor(model, party)))
                .collect(),
            values: record.values,
            born: record.born.into_iter().map(born).collect(),
            left: record.left.iter().map(|&(id, entry)| label(model, id.kind, entry)).collect(),
        }
    }

    fn place(&mut self, model: &Model, branch: u32) -> Place {
        let site = model.actions[branch as usize].site;
        *self.places.entry(branch).or_insert_with(|| Place {
            line: model.line(site),
            position: model.position(site),
            file: (!model.used.is_empty()).then(|| model.file_of(site)),
        })
    }

    fn actor(&mut self, model: &Model, party: Party) -> Actor {
        let fields = model.kinds[party.id.kind as usize].fields;
        let changed = fields.iter().zip(party.before).zip(party.after).filter(|((_, before), after)| before != after);
        Actor {
            label: label(model, party.id.kind, party.entry),
            place: self.place(model, party.branch),
            updates: changed.filter_map(|((field, _), after)| Some((field.name, after?))).collect(),
        }
    }
}

/// The predicate with the sender's values filled in.
fn predicate(action: &ActionInfo, record: &Record) -> String {
    let mut text = String::new();
    for (at, piece) in action.predicate.iter().enumerate() {
        text += piece;
        if let Some(&shown) = action.shown.get(at) {
            text += &record.sender_parts[shown as usize].as_ref().map_or_else(|| "?".to_owned(), Value::to_string);
        }
    }
    text
}
