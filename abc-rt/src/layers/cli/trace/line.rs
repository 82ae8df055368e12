//! A line of a JSON trace. Each is written without its closing brace, so that the tracer can add keys.

use super::step::{Actor, Step};
use crate::engine::{ClockId, Ending, Form, Id, Move, Time, Turn, Way};
use crate::layers::cli::json::{Commas, Json};
use std::io::{self, Write};

/// The `version` on each line. Stored traces must stay readable: add keys freely, but raise this if the meaning
/// of one changes.
pub const JSON_VERSION: u64 = 1;

/// What a search chose on the way to a step or to the end of a run, so that the seed does not account for it.
#[derive(Clone, Copy, Default)]
pub struct Dictated<'a> {
    due: &'a [ClockId],
    draws: &'a [i64],
}

impl<'a> From<&'a Move> for Dictated<'a> {
    fn from(Move { due, draws, .. }: &'a Move) -> Self {
        Self { due, draws }
    }
}

impl<'a> From<&'a Ending> for Dictated<'a> {
    fn from(Ending { due, draws, .. }: &'a Ending) -> Self {
        Self { due, draws }
    }
}

impl Dictated<'_> {
    /// Adds its keys to an open object.
    pub(super) fn write(self, out: &mut dyn Write) -> io::Result<()> {
        if !self.due.is_empty() {
            let each = self.due.iter().map(|ClockId { turn: Turn { component: Id { kind, slot }, thread }, clock }| {
                format!("[{kind},{slot},{thread},{clock}]")
            });
            write!(out, r#","due":[{}]"#, Commas(each))?;
        }
        if self.draws.is_empty() { Ok(()) } else { write!(out, r#","draws":[{}]"#, Commas(self.draws.iter())) }
    }
}

/// What every line has. `ways` is what a replay needs to take the step again.
pub fn open((seed, number, time): (u64, u64, Option<Time>), ways: &[(Id, Way)], out: &mut dyn Write) -> io::Result<()> {
    write!(out, r#"{{"version":{JSON_VERSION},"seed":{seed},"step":{number}"#)?;
    time.iter().try_for_each(|time| write!(out, r#","time":{time}"#))?;
    let ways =
        ways.iter().map(|(Id { kind, slot }, Way { thread, branch })| format!("[{kind},{slot},{thread},{branch}]"));
    write!(out, r#","ways":[{}]"#, Commas(ways))
}

pub fn write(step: &Step, out: &mut dyn Write) -> io::Result<()> {
    open((step.seed, step.number, step.time), &step.ways, out)?;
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
    if step.form != Form::Plain {
        write!(out, r#","form":"{}""#, step.form.keyword())?;
    }
    if !step.born.is_empty() {
        let each = step.born.iter().map(|born| {
            let attributes = Json((born.kind.fields, &born.values[..]));
            format!(r#"{{"kind":"{}","label":"{}","attributes":{attributes}}}"#, born.kind.name, born.label)
        });
        write!(out, r#","born":[{}]"#, Commas(each))?;
    }
    if !step.left.is_empty() {
        write!(out, r#","left":[{}]"#, Commas(step.left.iter().map(|label| Json(label.as_str()))))?;
    }
    if !step.discards.is_empty() {
        let each = step.discards.iter().map(|(label, reason)| format!("\"{label}\":{}", Json(reason.as_str())));
        write!(out, r#","discards":{{{}}}"#, Commas(each))?;
    }
    Ok(())
}
