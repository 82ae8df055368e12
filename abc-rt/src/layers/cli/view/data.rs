//! A recorded run as JSON, which `page/types.js` describes. Only the page that comes with it reads it.

use super::columns::Column;
use super::ending::Ending;
use super::events::Event;
use super::frame::{ASPECTS, Camera, Frame, Group};
use super::pace::Pace;
use crate::engine::{Core, Id, Model, Site, Wait};
use crate::layers::cli::waits;
use rustc_hash::FxHashMap;
use serde_json::{Map, Value, json};
use std::collections::BTreeSet;

pub struct Recording<'a> {
    pub model: &'static Model,
    pub set: &'a [String],
    pub core: Option<&'a Core>,
    pub seed: Option<u64>,
    pub pace: Pace,
    pub is_thinned: bool,
    pub frames: &'a [Frame],
    pub camera: &'a Camera,
    pub ending: &'a Ending,
    pub blamed: (Option<Site>, Option<Id>),
}

/// Numbers the columns as they are met.
#[derive(Default)]
struct Numbering {
    numbers: FxHashMap<*const u8, usize>,
    texts: Vec<Value>,
}

impl Numbering {
    fn of(&mut self, column: &Column) -> usize {
        *self.numbers.entry(column.as_ptr()).or_insert_with(|| {
            self.texts.push(Value::from(&**column));
            self.texts.len() - 1
        })
    }

    fn group(&mut self, group: &Group) -> Value {
        let parts = ASPECTS.iter().zip(&group.view);
        let view: Map<_, _> = parts
            .filter_map(|((_, name), column)| Some(((*name).to_owned(), self.of(column.as_ref()?).into())))
            .collect();
        json!({
            "kind": group.kind,
            "population": group.population,
            "shown": group.shown,
            "ids": self.of(&group.ids),
            "labels": self.of(&group.labels),
            "threads": self.of(&group.threads),
            "deadlines": self.of(&group.deadlines),
            "attributes": Vec::from_iter(group.attributes.iter().map(|column| self.of(column))),
            "view": view,
        })
    }

    fn frame(&mut self, frame: &Frame) -> Value {
        let mut events = Vec::from_iter(frame.events.sample.values());
        events.sort_by_key(|event| event.step);
        let measures = frame.measures.iter().map(|value| value.as_ref().map(ToString::to_string));
        json!({
            "steps": frame.steps,
            "time": frame.time.units(),
            "groups": Vec::from_iter(frame.groups.iter().map(|group| self.group(group))),
            "measures": Vec::from_iter(measures),
            "counts": Vec::from_iter(&frame.events.counts),
            "events": Vec::from_iter(events.into_iter().map(event)),
        })
    }
}

fn event(event: &Event) -> Value {
    json!({
        "step": event.step,
        "time": event.time.units(),
        "silent": event.is_silent,
        "text": event.text,
        "parties": event.parties,
        "labels": event.labels,
        "receivers": event.receivers,
        "output": event.output,
        "inputs": Vec::from_iter(&event.inputs),
    })
}

impl Recording<'_> {
    pub fn to_json(&self) -> Value {
        let (model, mut numbering) = (self.model, Numbering::default());
        let kinds = model.kinds.iter().map(
            |kind| json!({ "name": kind.name, "attributes": Vec::from_iter(kind.fields.iter().map(|field| field.name)) }),
        );
        let taken: BTreeSet<_> = self.frames.iter().flat_map(|frame| frame.events.counts.keys()).collect();
        let actions: Map<_, _> = taken.into_iter().map(|&branch| (branch.to_string(), self.action(branch))).collect();
        let wait = |&wait: &Wait| json!({ "text": waits::describe(model, wait), "place": self.action(wait.branch) });
        let mut run = json!({
            "files": self.files(),
            "seed": self.seed.map(|seed| seed.to_string()),
            "set": self.set,
            "timed": self.core.is_some_and(|core| core.shown_time().is_some()),
            "pace": match self.pace {
                Pace::EACH_STEP => "each step".to_owned(),
                Pace::EACH_INSTANT => "each instant".to_owned(),
                Pace::Steps(steps) => format!("every {} steps", crate::text::grouped(steps)),
                Pace::Time(span) if span.units() == 1.0 => "each unit of time".to_owned(),
                Pace::Time(span) => format!("every {span} units of time"),
            },
            "thinned": self.is_thinned,
            "rounded": self.camera.has_rounded,
            "kinds": Vec::from_iter(kinds),
            "measures": model.measures,
            "actions": actions,
            "waits": Vec::from_iter(self.camera.waits.iter().map(wait)),
            "ending": self.ending(),
        });
        // These are large, and `json!` would copy them.
        run["frames"] = self.frames.iter().map(|frame| numbering.frame(frame)).collect();
        run["columns"] = numbering.texts.into();
        run
    }

    fn files(&self) -> Vec<Value> {
        let (model, lines) = (self.model, Vec::from_iter(self.model.source.lines()));
        let later = model.used.iter().map(|&(_, line)| ((line - model.first_line) as usize).min(lines.len()));
        let bounds = Vec::from_iter([0].into_iter().chain(later).chain([lines.len()]));
        let file = |(name, bounds): (&str, &[usize])| json!({ "name": name, "lines": lines[bounds[0]..bounds[1]] });
        model.files().zip(bounds.windows(2)).map(file).collect()
    }

    fn place(&self, site: Site) -> Value {
        let file = self.model.files().position(|name| name == self.model.file_of(site));
        json!({ "file": file, "line": self.model.position(site).0, "height": self.model.height(site) })
    }

    fn action(&self, branch: u32) -> Value {
        self.place(self.model.actions[branch as usize].site)
    }

    fn ending(&self) -> Value {
        let Ending { summary, error, property, culprits, returns_to } = self.ending;
        let (failing_site, failing_component) = self.blamed;
        let order = |id: Id| self.core?.registry.entry(id).order();
        json!({
            "summary": summary,
            "error": error,
            "refutes": property.is_some(),
            "place": property.or(failing_site).map(|site| self.place(site)),
            "culprits": Vec::from_iter(culprits.iter().copied().chain(failing_component).filter_map(order)),
            "returnsTo": returns_to,
        })
    }
}
