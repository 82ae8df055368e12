//! `--replay`: reading a JSON trace back.

use super::origin::{Origin, list};
use super::step::{JSON_VERSION, Step, write_json};
use crate::engine::{Id, Move, Way};
use crate::layers::console::tell;
use crate::layers::data;
use crate::text;
use serde_json::{Value, json};

pub struct Recorded {
    pub given: Move,
    line: usize,
    /// What the step did, as [`effects`] gives it.
    effects: String,
}

pub struct Replay {
    path: String,
    pub seed: u64,
    pub origin: Origin,
    pub steps: Vec<Recorded>,
}

fn effects(step: &Value) -> String {
    json!(["sender", "values", "receivers", "updates"].map(|key| &step[key])).to_string()
}

fn given(step: &Value) -> Option<Move> {
    let way = |way: &Value| match list(way, |number| u32::try_from(number.as_u64()?).ok())?[..] {
        [kind, slot, thread, branch] => Some((Id { kind, slot }, Way { thread, branch })),
        _ => None,
    };
    Some(Move {
        ways: list(&step["ways"], way).filter(|ways| !ways.is_empty())?,
        draws: list(&step["draws"], Value::as_i64)?,
    })
}

impl Replay {
    /// Reads the run with this seed, or else the first.
    pub fn read(path: &str, mut seed: Option<u64>) -> Result<Self, String> {
        let text = data::File::load(path, None)?.text;
        let (mut origin, mut steps, mut found) = (None, Vec::new(), false);
        // A trace that went to standard output is followed by the run's result.
        for (line, step) in (1..).zip(text.lines()).filter(|(_, text)| text.trim_start().starts_with('{')) {
            let wrong = |problem: &str| format!("{path}:{line}: {problem}");
            let step: Value = serde_json::from_str(step).map_err(|_| wrong("this line is not whole JSON"))?;
            match step["version"].as_u64() {
                None if step.get("stop").is_some() => continue,
                None => return Err(wrong("this is not a step of a JSON trace")),
                Some(JSON_VERSION) => {}
                Some(other) => return Err(wrong(&format!("the trace has version {other}, which needs a later abcc"))),
            }
            let of_line = step["seed"].as_u64().ok_or_else(|| wrong("this step has no seed"))?;
            if *seed.get_or_insert(of_line) != of_line {
                continue;
            } else if !std::mem::replace(&mut found, true) {
                origin = Some(Origin::from_json(&step["run"]).ok_or_else(|| wrong("the key `run` is damaged"))?);
            }
            match step["step"].as_u64() {
                Some(0) => {}
                Some(number) if number == steps.len() as u64 + 1 => {
                    let given = given(&step).ok_or_else(|| wrong("the key `ways` or `draws` is missing or damaged"))?;
                    steps.push(Recorded { given, line, effects: effects(&step) });
                }
                _ => return Err(wrong(&format!("expected step {}", steps.len() + 1))),
            }
        }
        if text.trim().is_empty() {
            tell(format_args!("warning: {path} is empty, so it does not say with which seed and flags its run began"));
        } else if !found {
            let which = seed.map(|seed| format!(" with seed {seed}")).unwrap_or_default();
            return Err(format!(
                "{path} has no step{which} to replay; record one with --trace=FILE --trace-format json"
            ));
        }
        Ok(Self { path: path.to_owned(), seed: seed.unwrap_or(0), origin: origin.unwrap_or_default(), steps })
    }

    /// Fails unless the step that was taken did what the trace says. `None` is one that could not be taken.
    pub fn compare(&self, at: usize, taken: Option<&Step>) -> Result<(), String> {
        let as_json = |step| {
            let mut line = Vec::new();
            write_json(step, &mut line).ok()?;
            line.push(b'}');
            serde_json::from_slice::<Value>(&line).ok()
        };
        let (recorded, now) = (&self.steps[at], taken.and_then(as_json).map(|step| effects(&step)));
        if now.as_ref() == Some(&recorded.effects) {
            return Ok(());
        }
        let now = now.map_or("its sender cannot send".to_owned(), |now| text::shorten(&now, 200));
        Err(format!(
            "{}:{}: step {} does not replay, so the model or its data is not the one that was traced\n  then: {}\n  now:  {now}",
            self.path,
            recorded.line,
            at + 1,
            text::shorten(&recorded.effects, 200)
        ))
    }
}
