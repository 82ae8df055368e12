//! What a component waits for, in words.

use crate::engine::{Form, Model, Site, Wait};
use crate::text::{counted, shorten};

const SOURCE_WIDTH: usize = 90;

/// The guard or the delay that holds a branch back, and whether it is a delay.
fn hindrance(model: &Model, wait: Wait) -> Option<(Site, bool)> {
    let action = &model.actions[wait.branch as usize];
    wait.blocked_by.map(|at| (action.guards[at as usize], action.delays.contains(&at)))
}

/// "to receive `(tt)(x)`", with the guard or the delay that holds it back if there is one.
pub fn describe(model: &Model, wait: Wait) -> String {
    let action = &model.actions[wait.branch as usize];
    let text = |site| shorten(&model.text(site), SOURCE_WIDTH);
    let verb = match action.form {
        _ if !action.is_output() => "receive ",
        Form::Plain | Form::One => "send ",
        Form::If => "decide ",
        Form::Do | Form::Spawn | Form::Exit => "",
    };
    let until = hindrance(model, wait).map(|(site, is_delay)| match is_delay {
        true => format!(", once {} falls due", text(site)),
        false => format!(", once <{}> holds", text(site)),
    });
    format!("to {verb}{}{}", text(action.site), until.unwrap_or_default())
}

/// Why a component that waits for these discarded a message of `arity` values.
pub fn reason_for_discard(model: &Model, waits: &[Wait], arity: usize) -> String {
    let action = |wait: &Wait| &model.actions[wait.branch as usize];
    let inputs = waits.iter().filter(|wait| !action(wait).is_output());
    let fitting = inputs.clone().filter(|wait| action(wait).arity as usize == arity);
    let quote = |site| (shorten(&model.text(site), SOURCE_WIDTH), model.line(site));
    let reason = |wait: &Wait| {
        let hindrance = hindrance(model, *wait);
        let (text, line) = quote(hindrance.map_or(action(wait).site, |(site, _)| site));
        match hindrance {
            Some((_, true)) => format!("the clock of {text} on line {line} is still running"),
            Some(_) => format!("the guard <{text}> on line {line} is false"),
            None => format!("the input {text} on line {line} refuses it"),
        }
    };
    let mut reasons: Vec<String> = fitting.map(reason).collect();
    reasons.sort();
    reasons.dedup();
    match (waits.first(), inputs.clone().next()) {
        (None, _) => "it has finished".to_owned(),
        (Some(wait), None) => {
            let verb = if matches!(action(wait).form, Form::Plain | Form::One) { "send" } else { "take a silent step" };
            format!("it is waiting only to {verb}, on line {}", quote(action(wait).site).1)
        }
        (_, Some(wait)) if reasons.is_empty() => {
            let ((text, line), takes) = (quote(action(wait).site), counted(action(wait).arity.into(), "value"));
            format!("no input takes {}: {text} on line {line} takes {takes}", counted(arity as u64, "value"))
        }
        _ => reasons.join("; "),
    }
}
