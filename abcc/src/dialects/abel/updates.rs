//! Makes the updates after an action part of its step.

use super::tree::{Assignment, Form, Model, Op, Process};
use crate::diagnostic::{Code, Diagnostic};

/// Each substitution can double an expression.
const MAX_PARTS: usize = 2000;

pub fn attach(model: &mut Model, diagnostics: &mut Vec<Diagnostic>) {
    let definitions = model.kinds.iter_mut().flat_map(|kind| &mut kind.definitions);
    definitions.for_each(|definition| attach_in(&mut definition.body, diagnostics));
}

fn attach_in(process: &mut Process, diagnostics: &mut Vec<Diagnostic>) {
    while matches!(&process.form, Form::Update(assignments, _) if assignments.is_empty()) {
        *process = process.parts.remove(0);
    }
    while let (Form::Action(action), [Process { form: Form::Update(later, span), parts, .. }]) =
        (&mut process.form, &mut process.parts[..])
    {
        if !sequence(&mut action.with, std::mem::take(later)) {
            let error =
                Diagnostic::new(Code::Limit, *span, "this update cannot be made one step with the one before it");
            diagnostics.push(error.help("write one `[…]`, whose right sides all see the old values"));
        }
        process.parts = std::mem::take(parts);
    }
    process.parts.iter_mut().for_each(|part| attach_in(part, diagnostics));
}

/// Makes `[earlier][later]` one simultaneous update, if it can.
fn sequence(earlier: &mut Vec<Assignment>, mut later: Vec<Assignment>) -> bool {
    let (mut possible, mut parts) = (true, 0);
    for expr in later.iter_mut().flat_map(Assignment::exprs) {
        expr.visit(&mut |part| {
            let Op::Own(name, _) = &part.op else { return };
            let Some(assigned) = earlier.iter_mut().find(|each| each.attribute.text == *name) else { return };
            assigned.value.visit(&mut |_| parts += 1);
            possible &= assigned.keys.is_empty() && parts <= MAX_PARTS;
            if possible {
                *part = assigned.value.clone();
            }
        });
    }
    earlier
        .retain(|first| !later.iter().any(|next| next.keys.is_empty() && next.attribute.text == first.attribute.text));
    earlier.extend(later);
    possible
}
