//! `--trace`: each step as text, as JSON Lines, or as a Mermaid sequence diagram.

use super::json::{Commas, Json};
use super::waits::reason_for_discard;
use crate::Value;
use crate::cli::Failure;
use crate::cli::job::Trace;
use crate::cli::running::Running;
use crate::engine::{Core, Detail, Model, Party, Record, label};
use crate::text::shorten;
use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};

/// The `version` on each line of a JSON trace. Stored traces must stay readable: add keys freely,
/// but raise this if the meaning of one changes.
const JSON_VERSION: u32 = 1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TraceFormat {
    Text,
    Json,
    Mermaid,
}

pub struct Tracer {
    file: Option<BufWriter<File>>,
    format: TraceFormat,
    detail: Detail,
    /// A person is reading along, so no step waits in a buffer.
    watched: bool,
    runs: u64,
    /// The number of each label in the diagram.
    participants: HashMap<String, usize>,
    /// Finding a line means counting from the top of the source, so it is done once for a branch.
    positions: HashMap<u32, (usize, usize)>,
}

/// A step, with everything named.
struct Step {
    number: u64,
    seed: u64,
    values: Vec<Value>,
    predicate: String,
    /// The sender, then the receivers.
    parties: Vec<Actor>,
    discards: Vec<(String, String)>,
}

struct Actor {
    label: String,
    position: (usize, usize),
    updates: Vec<(&'static str, Value)>,
}

impl Tracer {
    pub fn new(trace: &Trace) -> Result<Self, Failure> {
        let create = |path: &std::path::PathBuf| {
            let failure = |error| Failure::Usage(format!("cannot write the trace to {}: {error}", path.display()));
            File::create(path).map(BufWriter::new).map_err(failure)
        };
        Ok(Self {
            file: trace.file.as_ref().map(create).transpose()?,
            format: trace.format,
            detail: if trace.discards { Detail::Discards } else { Detail::Updates },
            watched: trace.file.is_none() && io::stdout().is_terminal(),
            runs: 0,
            participants: HashMap::new(),
            positions: HashMap::new(),
        })
    }

    /// `seed` is given where there are several runs to tell apart.
    pub fn begin_run(&mut self, seed: Option<u64>, stdout: &mut dyn Write) -> io::Result<()> {
        let out = self.file.as_mut().map_or(stdout, |file| file);
        self.runs += 1;
        if self.format == TraceFormat::Mermaid && self.runs == 1 {
            writeln!(out, "sequenceDiagram")?;
        }
        match (self.format, seed) {
            (TraceFormat::Text, Some(seed)) => writeln!(out, "Seed {seed}"),
            (TraceFormat::Mermaid, Some(seed)) => writeln!(out, "    opt seed {seed}"),
            _ => Ok(()),
        }
    }

    /// Takes and writes one step, and tells whether there was one.
    pub fn step(&mut self, system: &mut dyn Running, stdout: &mut dyn Write) -> Result<bool, Failure> {
        let Some(record) = system.step(self.detail)? else { return Ok(false) };
        let step = self.describe(system.core(), record);
        let out = self.file.as_mut().map_or(stdout, |file| file);
        match self.format {
            TraceFormat::Text => write_text(&step, out)?,
            TraceFormat::Json => write_json(&step, out)?,
            TraceFormat::Mermaid => write_mermaid(&step, &mut self.participants, out)?,
        }
        if self.watched {
            out.flush()?;
        }
        Ok(true)
    }

    pub fn end_run(&mut self, one_of_several: bool, stdout: &mut dyn Write) -> io::Result<()> {
        let more_follows = one_of_several || self.file.is_none();
        let out = self.file.as_mut().map_or(stdout, |file| file);
        match self.format {
            TraceFormat::Text if more_follows => writeln!(out)?,
            TraceFormat::Mermaid if one_of_several => writeln!(out, "    end")?,
            _ => {}
        }
        out.flush()
    }

    fn describe(&mut self, core: &Core, record: Record) -> Step {
        let model = core.model;
        let took_it: HashSet<_> = record.parties.iter().map(|party| party.id).collect();
        let discards = record.addressed.iter().filter(|(id, ..)| !took_it.contains(id)).map(|(id, entry, waits)| {
            (label(model, id.kind, *entry), reason_for_discard(model, waits, record.values.len()))
        });
        Step {
            number: core.steps,
            seed: core.seed,
            predicate: predicate(model, &record),
            discards: discards.collect(),
            parties: record.parties.into_iter().map(|party| self.actor(model, party)).collect(),
            values: record.values,
        }
    }

    fn actor(&mut self, model: &Model, party: Party) -> Actor {
        let fields = model.kinds[party.id.kind as usize].fields;
        let changed = fields.iter().zip(party.before).zip(party.after).filter(|((_, before), after)| before != after);
        let site = model.actions[party.branch as usize].site;
        Actor {
            label: label(model, party.id.kind, party.entry),
            position: *self.positions.entry(party.branch).or_insert_with(|| model.position(site)),
            updates: changed.filter_map(|((field, _), after)| Some((field.name, after?))).collect(),
        }
    }
}

/// The predicate with the sender's values filled in.
fn predicate(model: &Model, record: &Record) -> String {
    let action = &model.actions[record.parties[0].branch as usize];
    let mut text = String::new();
    for (at, piece) in action.predicate.iter().enumerate() {
        text += piece;
        if let Some(&shown) = action.shown.get(at) {
            text += &record.filled[shown as usize].as_ref().map_or_else(|| "?".to_owned(), Value::to_string);
        }
    }
    text
}

impl Step {
    fn output(&self) -> String {
        let values = self.values.iter().map(Value::to_string).collect::<Vec<_>>().join(", ");
        match self.predicate.as_str() {
            "tt" | "ff" => format!("({values})@{}", self.predicate),
            predicate => format!("({values})@({predicate})"),
        }
    }
}

impl Actor {
    fn assignments(&self) -> Option<String> {
        let each: Vec<_> = self.updates.iter().map(|(name, value)| format!("{name} := {value}")).collect();
        (!each.is_empty()).then(|| format!("[{}]", each.join(", ")))
    }
}

fn write_text(step: &Step, out: &mut dyn Write) -> io::Result<()> {
    for (at, actor) in step.parties.iter().enumerate() {
        match at {
            0 => write!(out, "{:>4}  {} sends {}", step.number, actor.label, step.output())?,
            _ => write!(out, "        {} receives", actor.label)?,
        }
        let updates = actor.assignments().map(|text| format!(" {text}")).unwrap_or_default();
        writeln!(out, "{updates}  (line {})", actor.position.0)?;
    }
    step.discards.iter().try_for_each(|(label, reason)| writeln!(out, "        {label} discards: {reason}"))
}

fn write_json(step: &Step, out: &mut dyn Write) -> io::Result<()> {
    let Step { number, seed, .. } = step;
    let quoted = |actor: &Actor| format!("\"{}\"", actor.label);
    let updates = step.parties.iter().filter(|actor| !actor.updates.is_empty()).map(|actor| {
        let each = actor.updates.iter().map(|(name, value)| format!("\"{name}\":{}", Json(value)));
        format!("{}:{{{}}}", quoted(actor), Commas(each))
    });
    let actions = step.parties.iter().map(|actor| format!("[{},{}]", actor.position.0, actor.position.1));
    write!(
        out,
        r#"{{"version":{JSON_VERSION},"seed":{seed},"step":{number},"sender":{},"values":[{}],"predicate":{},"#,
        quoted(&step.parties[0]),
        Commas(step.values.iter().map(Json)),
        Json(step.predicate.as_str()),
    )?;
    let receivers = Commas(step.parties[1..].iter().map(quoted));
    write!(out, r#""receivers":[{receivers}],"updates":{{{}}},"actions":[{}]"#, Commas(updates), Commas(actions))?;
    if !step.discards.is_empty() {
        let each = step.discards.iter().map(|(label, reason)| format!("\"{label}\":{}", Json(reason.as_str())));
        write!(out, r#","discards":{{{}}}"#, Commas(each))?;
    }
    writeln!(out, "}}")
}

fn write_mermaid(step: &Step, known: &mut HashMap<String, usize>, out: &mut dyn Write) -> io::Result<()> {
    let escaped = |text: &str| crate::text::mermaid(&shorten(text, 120));
    for label in step.parties.iter().map(|actor| &actor.label).chain(step.discards.iter().map(|(label, _)| label)) {
        if !known.contains_key(label) {
            writeln!(out, "    participant c{} as {}", known.len(), escaped(label))?;
            known.insert(label.clone(), known.len());
        }
    }
    let (sender, output) = (known[&step.parties[0].label], escaped(&format!("{}. {}", step.number, step.output())));
    if step.parties.len() == 1 {
        writeln!(out, "    c{sender}-->>c{sender}: {output}")?;
    }
    for receiver in &step.parties[1..] {
        writeln!(out, "    c{sender}->>c{}: {output}", known[&receiver.label])?;
    }
    for (label, reason) in &step.discards {
        writeln!(out, "    c{sender}--xc{}: {}", known[label], escaped(reason))?;
    }
    for actor in &step.parties {
        if let Some(updates) = actor.assignments() {
            writeln!(out, "    Note over c{}: {}", known[&actor.label], escaped(&updates))?;
        }
    }
    Ok(())
}
