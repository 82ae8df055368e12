//! What a component does (Table 3) and what it discards (Table 4).
//!
//! The rules of Table 4 hold exactly where those of Table 3 give no input, so one function has
//! both: a term discards a message when it has no move for it.

use super::convert::conform;
use super::evaluate::{Frame, checked, placed};
use super::settle::Settling;
use super::terms::{Midstep, Sequel};
use super::{Attributes, Cause, Clock, Component, Error, Interpreter, Message, Outcome, Thread, Variables};
use crate::ids::*;
use crate::ir::{Action, Communication, Expr, TermKind, Update};
use crate::types::Type;
use abc_rt::engine::{Site, any};
use std::rc::Rc;

/// The sort of label that is asked for.
#[derive(Clone, Copy)]
enum Wanted<'m> {
    Output,
    Input(&'m Message),
}

/// A first action of a process.
struct Move<'a> {
    /// That of an output.
    message: Option<Message>,
    /// With the updates before the action.
    attributes: Attributes,
    sequel: Sequel<'a>,
}

impl<'a> Interpreter<'a> {
    /// The outputs and silent steps of `Γ : P₁ | … | Pₙ`. What follows each has to wait for the delivery.
    pub(super) fn sends(&self, component: &Component<'a>) -> Vec<Outcome<(Option<Message>, Component<'a>)>> {
        let each = self.interleaved(component, &component.attributes, &component.threads, Wanted::Output).into_iter();
        each.map(|moved| {
            let (at, Move { message, attributes, sequel }) = moved?;
            Ok((message, Component { midstep: Some(Midstep::Sent(sequel)), ..component.without(at, attributes) }))
        })
        .collect()
    }

    /// The ways in which it can take a message.
    pub(super) fn takes(&self, component: &Component<'a>, message: &Message) -> Vec<Outcome<Component<'a>>> {
        // A compiled program may test this first, so an error in it must be noted even if nothing listens.
        self.satisfies(&component.attributes, &message.predicate);
        let ways = |moved: Outcome<(usize, Move<'a>)>| match moved {
            Ok((at, Move { attributes, sequel, .. })) => self.every_draw(sequel.next.term.span, || {
                let mut settling = Settling::new(component.without(at, attributes.clone()));
                settling.postponed = Some(Vec::new());
                self.follow(&sequel, 0, &mut settling)?;
                let (newcomers, exits) = (settling.postponed.unwrap_or_default(), settling.exits);
                Ok(Component { midstep: Some(Midstep::Received { newcomers, exits }), ..settling.component })
            }),
            Err(error) => vec![Err(error)],
        };
        let moves = self.interleaved(component, &component.attributes, &component.threads, Wanted::Input(message));
        moves.into_iter().flat_map(ways).collect()
    }

    /// Int: one part moves, whose position is given too. FInt: all discard.
    fn interleaved(
        &self,
        owner: &Component<'a>,
        attributes: &Attributes,
        parts: &[Thread<'a>],
        wanted: Wanted<'_>,
    ) -> Vec<Outcome<(usize, Move<'a>)>> {
        let of_part = |(at, part)| self.moves(owner, attributes, part, wanted).into_iter().map(move |it| Ok((at, it?)));
        parts.iter().enumerate().flat_map(of_part).collect()
    }

    fn moves(
        &self,
        owner: &Component<'a>,
        attributes: &Attributes,
        thread: &Thread<'a>,
        wanted: Wanted<'_>,
    ) -> Vec<Outcome<Move<'a>>> {
        let frame = Frame::inside(owner, attributes, &thread.variables);
        let moves = |attributes: &Attributes, thread| self.moves(owner, attributes, &thread, wanted);
        let moved = |message, with, next| Move {
            message,
            attributes: attributes.clone(),
            sequel: Sequel { with, next, siblings: Vec::new() },
        };
        match &thread.term.kind {
            // FZero
            TermKind::Nil => Vec::new(),
            // Sum, FSum
            TermKind::Choice(parts) => (0..parts.len()).flat_map(|at| moves(attributes, thread.part(at))).collect(),
            TermKind::Parallel(parts) => {
                let parts: Vec<_> = (0..parts.len()).map(|at| thread.part(at)).collect();
                let with_siblings = |(at, mut moved): (usize, Move<'a>)| {
                    moved.sequel.siblings.extend(parts[..at].iter().chain(&parts[at + 1..]).cloned());
                    moved
                };
                self.interleaved(owner, attributes, &parts, wanted)
                    .into_iter()
                    .map(|it| it.map(with_siblings))
                    .collect()
            }
            // Rec
            TermKind::Call(process, args) => {
                self.refuel();
                let body = self.unless_doubted(self.called(*process, args, thread, frame));
                body.map_or(Vec::new(), |body| moves(attributes, body))
            }
            // Aware, FAware1
            TermKind::Guard(test, _) if self.holds(test, frame) => moves(attributes, thread.part(0)),
            // FAware2
            TermKind::Guard(..) => Vec::new(),
            TermKind::Delay(..) if thread.clocks.own() == Some(Clock::Due) => moves(attributes, thread.part(0)),
            TermKind::Delay(..) => Vec::new(),
            // Upd, FUpd
            TermKind::Update(update, rest) => {
                let steps = rest.is_settled() || rest.action().is_some_and(Action::is_output);
                let each = |updated: Outcome<(Attributes, Variables)>| match updated {
                    Err(error) if steps => vec![Err(error)],
                    _ => self.unless_doubted(updated).map_or(Vec::new(), |(updated, variables)| {
                        moves(&updated, Thread { variables: Rc::new(variables), ..thread.part(0) })
                    }),
                };
                if steps && matches!(wanted, Wanted::Input(_)) {
                    return Vec::new();
                }
                self.every_draw(update.span, || self.updated(owner.kind, update, frame))
                    .into_iter()
                    .flat_map(each)
                    .collect()
            }
            TermKind::Act(action, rest) => match (&action.communication, wanted) {
                // Brd
                (Communication::Output { values, address }, Wanted::Output) => self.every_draw(action.span, || {
                    let (values, predicate) = (self.values(values, frame)?, self.closed(&address.template, frame));
                    let message = Message { predicate, values, sender: attributes.clone(), one: address.one };
                    Ok(moved(Some(message), Some(&action.with), thread.part(0)))
                }),
                // Rcv, FRcv
                (Communication::Input { predicate, binders }, Wanted::Input(message)) => {
                    let Some(variables) = self.accepted(message, predicate, binders, frame) else { return Vec::new() };
                    self.listeners.borrow_mut().iter_mut().for_each(|listeners| listeners.push(attributes.clone()));
                    vec![Ok(moved(None, Some(&action.with), Thread::new(rest, variables)))]
                }
                // FBrd
                _ => Vec::new(),
            },
            // A thread waits before it, so it takes a silent step to reach it.
            TermKind::If(..) | TermKind::Spawn(..) | TermKind::Exit => match wanted {
                Wanted::Output => vec![Ok(moved(None, None, thread.clone()))],
                Wanted::Input(_) => Vec::new(),
            },
        }
    }

    /// The body that a call stands for, which has the call's clocks.
    pub(super) fn called(
        &self,
        process: ProcId,
        args: &[Expr],
        call: &Thread<'a>,
        frame: Frame<'_>,
    ) -> Outcome<Thread<'a>> {
        let process = &self.program.processes[process];
        let variables = self.arguments(&process.params, args, frame)?;
        Ok(Thread { clocks: call.clocks.clone(), ..Thread::new(&process.body, variables) })
    }

    /// The premises of Rcv. If they hold, the variables with the message's values added.
    fn accepted(&self, message: &Message, predicate: &Expr, binders: &[VarId], frame: Frame<'_>) -> Option<Variables> {
        if binders.len() != message.values.len() {
            return None;
        }
        let (mut variables, addressed) = (frame.variables.clone(), self.satisfies(frame.own, &message.predicate));
        for (&binder, value) in binders.iter().zip(&message.values) {
            let filter = self.program.variables[binder].annotation.as_ref().unwrap_or(&Type::Any);
            variables.insert(binder, conform(value, filter, false)?);
        }
        let frame = frame.with(&variables).facing(&message.sender, &[]);
        (self.holds(predicate, frame) && addressed).then_some(variables)
    }

    /// Γ[ã ↦ ⟦Ẽ⟧Γ], and the variables with those of the update's `let`s.
    pub(super) fn updated(&self, kind: KindId, update: &Update, frame: Frame<'_>) -> Outcome<(Attributes, Variables)> {
        let (mut attributes, mut variables) = (frame.own.clone(), frame.variables.clone());
        for (variable, value) in &update.lets {
            variables = self.bound(*variable, value, frame.with(&variables))?;
        }
        let frame = frame.with(&variables);
        for assignment in &update.assignments {
            let (id, span) = (assignment.attribute, assignment.span);
            let mut ty = self.field_type(kind, id);
            let Some((last, _)) = assignment.keys.split_last() else {
                attributes.insert(id, self.value_as(&assignment.value, ty, frame)?);
                continue;
            };
            let unset =
                || Error::new(Cause::Absent, span, format!("`{}` is not set", self.program.attributes[id].name));
            let mut place = attributes.get_mut(&id).ok_or_else(unset)?;
            for key in &assignment.keys {
                let key_type = if let Type::Map(keys, _) = ty { keys } else { &Type::Any };
                let index = self.value_as(key, key_type, frame)?;
                place = placed(any::index_mut(place, index, std::ptr::eq(key, last), Site::NONE), key.span)?;
                ty = ty.parts().pop().unwrap_or(&Type::Any);
            }
            *place = checked(&self.value(&assignment.value, frame)?, ty, span)?;
        }
        Ok((attributes, variables))
    }
}
