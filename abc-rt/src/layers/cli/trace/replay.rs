//! `--replay`: reading a JSON trace back.

use super::line::{self, JSON_VERSION};
use super::origin::{Origin, list};
use super::step::Step;
use crate::engine::{ClockId, Ending, Id, Move, Time, Turn, Way};
use crate::layers::cli::stop::Stop;
use crate::layers::cli::time;
use crate::layers::console::tell;
use crate::layers::data;
use crate::text;
use serde_json::value::RawValue;
use serde_json::{Value, json};
use std::collections::BTreeMap;

const NOT_THE_SAME: &str = "so the model or its data is not the one that was traced";

pub struct Recorded {
    pub given: Move,
    pub time: Time,
    line: usize,
    /// What the step did, as [`effects`] gives it.
    effects: String,
}

pub struct Replay {
    path: String,
    pub seed: u64,
    pub origin: Origin,
    pub steps: Vec<Recorded>,
    pub ending: Ending,
    /// `--until` stopped the run at the time of its ending.
    pub is_time_limit: bool,
}

fn effects(step: &Value) -> String {
    let turnover = ["born", "left"].into_iter().filter_map(|key| step.get(key));
    let always = ["sender", "values", "receivers", "updates"].map(|key| &step[key]);
    json!(Vec::from_iter(always.into_iter().chain(turnover))).to_string()
}

/// The time under these keys of an object, from its digits, which a float may not hold.
fn time_at(json: &str, keys: &[&str]) -> Option<Time> {
    let inside = |json, key: &&str| {
        Some(serde_json::from_str::<BTreeMap<String, &RawValue>>(json).ok()?.get(*key).copied()?.get())
    };
    time::parse(keys.iter().try_fold(json, inside)?).ok()
}

/// Each is a component, a thread of it, and a branch or a clock of that.
fn thread_parts<T>(parts: &Value, make: fn(Id, u32, u32) -> T) -> Option<Vec<T>> {
    list(parts, |part| match list(part, |number| u32::try_from(number.as_u64()?).ok())?[..] {
        [kind, slot, thread, part] => Some(make(Id { kind, slot }, thread, part)),
        _ => None,
    })
}

/// The [dictated](line::Dictated) keys of an object.
fn wait(object: &Value, time: Option<Time>) -> Option<Ending> {
    let clock = |component, thread, clock| ClockId { turn: Turn { component, thread }, clock };
    Some(Ending { time, due: thread_parts(&object["due"], clock)?, draws: list(&object["draws"], Value::as_i64)? })
}

fn given(step: &Value) -> Option<Move> {
    let ways = thread_parts(&step["ways"], |id, thread, branch| (id, Way { thread, branch }))?;
    let Ending { due, draws, .. } = wait(step, None)?;
    (!ways.is_empty()).then_some(Move { due, ways, draws })
}

impl Replay {
    /// Reads the run with this seed, or else the first.
    pub fn read(path: &str, mut seed: Option<u64>) -> Result<Self, String> {
        let text = data::File::load(path, None)?.text;
        let (mut origin, mut steps, mut found) = (None, Vec::new(), false);
        let (mut ending, mut is_time_limit) = (Ending::default(), false);
        // A trace that went to standard output is followed by the run's result.
        for (line, written) in (1..).zip(text.lines()).filter(|(_, text)| text.trim_start().starts_with('{')) {
            let wrong = |problem: &str| format!("{path}:{line}: {problem}");
            let step: Value = serde_json::from_str(written).map_err(|_| wrong("this line is not whole JSON"))?;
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
            let time = |keys: &[&str]| {
                let time = step.get(keys[0]).map(|_| time_at(written, keys));
                time.map(|time| time.ok_or_else(|| wrong(&format!("the key `{}` is damaged", keys[0])))).transpose()
            };
            let is_timed = !origin.as_ref().is_some_and(|origin| origin.untimed);
            let end_time = if is_timed { time(&["end", "time"])? } else { None };
            ending = wait(&step["end"], end_time).ok_or_else(|| wrong("the key `end` is damaged"))?;
            is_time_limit = step["end"]["stop"] == Stop::TimeLimit.key();
            match step["step"].as_u64() {
                Some(0) => {}
                // The error came as time passed, and will again.
                _ if step.get("error").is_some() && step["ways"] == json!([]) => {
                    let failing = wait(&step, is_timed.then_some(Time::BEYOND));
                    ending = failing.ok_or_else(|| wrong("the key `due` or `draws` is damaged"))?;
                }
                Some(number) if number == steps.len() as u64 + 1 => {
                    let given =
                        given(&step).ok_or_else(|| wrong("the key `ways`, `due` or `draws` is missing or damaged"))?;
                    steps.push(Recorded {
                        given,
                        time: time(&["time"])?.unwrap_or(Time::ZERO),
                        line,
                        effects: effects(&step),
                    });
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
        let (seed, origin) = (seed.unwrap_or(0), origin.unwrap_or_default());
        Ok(Self { path: path.to_owned(), seed, origin, steps, ending, is_time_limit })
    }

    /// Fails unless the step that was taken did what the trace says. `None` is one that could not be taken.
    pub fn compare(&self, at: usize, taken: Option<&Step>) -> Result<(), String> {
        let as_json = |step| {
            let mut written = Vec::new();
            line::write(step, &mut written).ok()?;
            written.push(b'}');
            serde_json::from_slice::<Value>(&written).ok()
        };
        let (recorded, now) = (&self.steps[at], taken.and_then(as_json).map(|step| effects(&step)));
        if now.as_ref() == Some(&recorded.effects) {
            return Ok(());
        }
        let now = now.map_or("its sender cannot send".to_owned(), |now| text::shorten(&now, 200));
        Err(self.mismatch(at, &text::shorten(&recorded.effects, 200), &now))
    }

    /// The error for a step whose time cannot be reached, since time stays at `now`.
    pub fn mistimed(&self, at: usize, now: Time) -> String {
        let then = format!("it came at time {}", self.steps[at].time);
        self.mismatch(at, &then, &format!("time does not get there from {now}, without another step or at all"))
    }

    /// The error for an ending in which a clock falls due that is not running.
    pub fn misended(&self) -> String {
        format!("{}: a clock that falls due after the last step is not running, {NOT_THE_SAME}", self.path)
    }

    fn mismatch(&self, at: usize, then: &str, now: &str) -> String {
        let (path, line, number) = (&self.path, self.steps[at].line, at + 1);
        format!("{path}:{line}: step {number} does not replay, {NOT_THE_SAME}\n  then: {then}\n  now:  {now}")
    }
}
