//! A recorded step with everything named, and its line in a JSON trace.

use crate::Value;
use crate::engine::{Core, Id, Line, Model, Party, Record, Way, label};
use crate::layers::cli::json::{Commas, Json};
use crate::layers::cli::waits::reason_for_discard;
use std::collections::{HashMap, HashSet};
use std::io::{self, Write};

/// The `version` on each line of a JSON trace. Stored traces must stay readable: add keys freely,
/// but raise this if the meaning of one changes.
pub const JSON_VERSION: u64 = 1;

/// A step, with everything named.
pub struct Step {
    pub number: u64,
    pub seed: u64,
    pub values: Vec<Value>,
    pub predicate: String,
    /// The sender, then the receivers.
    pub parties: Vec<Actor>,
    pub ways: Vec<(Id, Way)>,
    pub discards: Vec<(String, String)>,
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
    position: (usize, usize),
    /// Only in a program of several files.
    file: Option<&'static str>,
}

#[derive(Default)]
pub struct Describer {
    /// Finding a column means counting from the top of the source, so it is done once for a branch.
    places: HashMap<u32, Place>,
}

impl Describer {
    pub fn describe(&mut self, core: &Core, record: Record) -> Step {
        let model = core.model;
        let took_it: HashSet<_> = record.parties.iter().map(|party| party.id).collect();
        let discards = record.addressed.iter().filter(|(id, ..)| !took_it.contains(id)).map(|(id, entry, waits)| {
            (label(model, id.kind, *entry), reason_for_discard(model, waits, record.values.len()))
        });
        let remote = record.remote.map(|(node, branch)| Actor {
            label: format!("node {}", node + 1),
            place: self.place(model, branch),
            updates: Vec::new(),
        });
        Step {
            number: core.steps,
            seed: core.seed,
            ways: record.ways(),
            predicate: predicate(model, &record),
            discards: discards.collect(),
            parties: remote
                .into_iter()
                .chain(record.parties.into_iter().map(|party| self.actor(model, party)))
                .collect(),
            values: record.values,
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
fn predicate(model: &Model, record: &Record) -> String {
    let branch = record.remote.map_or_else(|| record.parties[0].branch, |(_, branch)| branch);
    let action = &model.actions[branch as usize];
    let mut text = String::new();
    for (at, piece) in action.predicate.iter().enumerate() {
        text += piece;
        if let Some(&shown) = action.shown.get(at) {
            text += &record.sender_parts[shown as usize].as_ref().map_or_else(|| "?".to_owned(), Value::to_string);
        }
    }
    text
}

impl Step {
    pub fn output(&self) -> String {
        let values = self.values.iter().map(Value::to_string).collect::<Vec<_>>().join(", ");
        match self.predicate.as_str() {
            "tt" | "ff" => format!("({values})@{}", self.predicate),
            predicate => format!("({values})@({predicate})"),
        }
    }
}

impl Actor {
    pub fn assignments(&self) -> Option<String> {
        let each: Vec<_> = self.updates.iter().map(|(name, value)| format!("{name} := {value}")).collect();
        (!each.is_empty()).then(|| format!("[{}]", each.join(", ")))
    }
}

/// The start of a line. `ways` is what a replay needs to take the step again.
pub fn open_json(seed: u64, number: u64, ways: &[(Id, Way)], out: &mut dyn Write) -> io::Result<()> {
    let ways =
        ways.iter().map(|(Id { kind, slot }, Way { thread, branch })| format!("[{kind},{slot},{thread},{branch}]"));
    write!(out, r#"{{"version":{JSON_VERSION},"seed":{seed},"step":{number},"ways":[{}]"#, Commas(ways))
}

/// All but the closing brace, so that the caller can add keys.
pub fn write_json(step: &Step, out: &mut dyn Write) -> io::Result<()> {
    open_json(step.seed, step.number, &step.ways, out)?;
    let quoted = |actor: &Actor| format!("\"{}\"", actor.label);
    let updates = step.parties.iter().filter(|actor| !actor.updates.is_empty()).map(|actor| {
        let each = actor.updates.iter().map(|(name, value)| format!("\"{name}\":{}", Json(value)));
        format!("{}:{{{}}}", quoted(actor), Commas(each))
    });
    let actions = step.parties.iter().map(|actor| format!("[{},{}]", actor.place.position.0, actor.place.position.1));
    write!(
        out,
        r#","sender":{},"values":[{}],"predicate":{},"#,
        quoted(&step.parties[0]),
        Commas(step.values.iter().map(Json)),
        Json(step.predicate.as_str()),
    )?;
    let receivers = Commas(step.parties[1..].iter().map(quoted));
    write!(out, r#""receivers":[{receivers}],"updates":{{{}}},"actions":[{}]"#, Commas(updates), Commas(actions))?;
    if step.parties[0].place.file.is_some() {
        write!(out, r#","files":[{}]"#, Commas(step.parties.iter().filter_map(|actor| actor.place.file).map(Json)))?;
    }
    if !step.discards.is_empty() {
        let each = step.discards.iter().map(|(label, reason)| format!("\"{label}\":{}", Json(reason.as_str())));
        write!(out, r#","discards":{{{}}}"#, Commas(each))?;
    }
    Ok(())
}
