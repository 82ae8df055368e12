//! What a component waits for, in words.

use crate::engine::{Model, Wait};
use crate::text::{counted, shorten};

const SOURCE_WIDTH: usize = 90;

/// "to receive `(tt)(x)`", with the guard that holds it back if there is one.
pub fn describe(model: &Model, wait: Wait) -> String {
    let action = &model.actions[wait.branch as usize];
    let text = |site| shorten(&model.text(site), SOURCE_WIDTH);
    let verb = if action.is_output() { "send" } else { "receive" };
    let until = wait.blocked_by.map(|guard| format!(", once <{}> holds", text(action.guards[guard as usize])));
    format!("to {verb} {}{}", text(action.site), until.unwrap_or_default())
}

/// Why a component that waits for these discarded a message of `arity` values.
pub fn reason_for_discard(model: &Model, waits: &[Wait], arity: usize) -> String {
    let action = |wait: &Wait| &model.actions[wait.branch as usize];
    let inputs = waits.iter().filter(|wait| !action(wait).is_output());
    let fitting = inputs.clone().filter(|wait| action(wait).arity as usize == arity);
    let quote = |site| (shorten(&model.text(site), SOURCE_WIDTH), model.line(site));
    let reason = |wait: &Wait| {
        let (text, line) =
            quote(wait.blocked_by.map_or(action(wait).site, |guard| action(wait).guards[guard as usize]));
        match wait.blocked_by {
            Some(_) => format!("the guard <{text}> on line {line} is false"),
            None => format!("the input {text} on line {line} refuses it"),
        }
    };
    let mut reasons: Vec<String> = fitting.map(reason).collect();
    reasons.sort();
    reasons.dedup();
    match (waits.first(), inputs.clone().next()) {
        (None, _) => "it has finished".to_owned(),
        (Some(wait), None) => format!("it is waiting only to send, on line {}", quote(action(wait).site).1),
        (_, Some(wait)) if reasons.is_empty() => {
            let ((text, line), takes) = (quote(action(wait).site), counted(action(wait).arity.into(), "value"));
            format!("no input takes {}: {text} on line {line} takes {takes}", counted(arity as u64, "value"))
        }
        _ => reasons.join("; "),
    }
}
