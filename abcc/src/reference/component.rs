//! What a component does (Table 3) and what it discards (Table 4).
//!
//! The rules of Table 4 hold exactly where those of Table 3 give no input, so one function has
//! both: a term discards a message when it has no move for it.

use super::convert::conform;
use super::evaluate::{Frame, checked, placed};
use super::{Attributes, Cause, Component, Error, Interpreter, Message, Outcome, Thread, Variables};
use crate::ids::*;
use crate::ir::{Action, Communication, Expr, Term, TermKind, Update};
use crate::types::Type;
use abc_rt::engine::{Site, any};
use std::rc::Rc;

/// The sort of label that is asked for.
#[derive(Clone, Copy)]
pub enum Wanted<'m> {
    Output,
    Input(&'m Message),
}

/// A transition, with the message if it is an output.
pub type Move<'a> = (Option<Message>, Component<'a>);

impl<'a> Interpreter<'a> {
    /// The transitions of `Γ : P₁ | … | Pₙ`.
    pub(super) fn moves(&self, component: &Component<'a>, wanted: Wanted<'_>) -> Vec<Outcome<Move<'a>>> {
        if let Wanted::Input(message) = wanted {
            // A compiled program may test this first, so an error in it must be noted even if nothing listens.
            self.satisfies(&component.attributes, &message.predicate);
        }
        self.interleaved(component.kind, &component.attributes, &component.threads, wanted)
    }

    /// Int: one part moves, and the others stay. FInt: all discard.
    fn interleaved(
        &self,
        kind: KindId,
        attributes: &Attributes,
        parts: &[Thread<'a>],
        wanted: Wanted<'_>,
    ) -> Vec<Outcome<Move<'a>>> {
        let mut moves = Vec::new();
        for (at, part) in parts.iter().enumerate() {
            moves.extend(self.thread_moves(kind, attributes, part, wanted).into_iter().map(|moved| {
                let (message, mut next) = moved?;
                for other in parts[..at].iter().chain(&parts[at + 1..]) {
                    self.start(other.term, &other.variables, &mut next)?;
                }
                Ok((message, next))
            }));
        }
        moves
    }

    fn thread_moves(
        &self,
        kind: KindId,
        attributes: &Attributes,
        Thread { term, variables }: &Thread<'a>,
        wanted: Wanted<'_>,
    ) -> Vec<Outcome<Move<'a>>> {
        let frame = Frame::inside(kind, attributes, variables);
        let inner = |term| Thread { term, variables: variables.clone() };
        let moves = |attributes: &Attributes, thread| self.thread_moves(kind, attributes, &thread, wanted);
        match &term.kind {
            // FZero
            TermKind::Nil => Vec::new(),
            // Sum, FSum
            TermKind::Choice(parts) => parts.iter().flat_map(|part| moves(attributes, inner(part))).collect(),
            TermKind::Parallel(parts) => {
                self.interleaved(kind, attributes, &parts.iter().map(inner).collect::<Vec<_>>(), wanted)
            }
            // Rec
            TermKind::Call(process, args) => {
                let process = &self.program.processes[*process];
                self.refuel();
                let Some(variables) = self.unless_doubted(self.arguments(&process.params, args, frame)) else {
                    return Vec::new();
                };
                moves(attributes, Thread { term: &process.body, variables: variables.into() })
            }
            // Aware, FAware1
            TermKind::Guard(test, rest) if self.holds(test, frame) => moves(attributes, inner(rest)),
            // FAware2
            TermKind::Guard(..) => Vec::new(),
            // Upd, FUpd
            TermKind::Update(update, rest) => {
                let sends = matches!(wanted, Wanted::Output) && rest.action().is_some_and(Action::is_output);
                let each = |updated: Outcome<Attributes>| match updated {
                    Err(error) if sends => vec![Err(error)],
                    _ => self.unless_doubted(updated).map_or(Vec::new(), |updated| moves(&updated, inner(rest))),
                };
                self.every_draw(update.span, || self.updated(kind, update, frame)).into_iter().flat_map(each).collect()
            }
            TermKind::Act(action, rest) => match (&action.communication, wanted) {
                // Brd
                (Communication::Output { values, address }, Wanted::Output) => self.every_draw(action.span, || {
                    let (values, predicate) = (self.values(values, frame)?, self.closed(&address.template, frame));
                    let message = Message { predicate, values, sender: attributes.clone() };
                    Ok((Some(message), self.after(kind, action, rest, frame)?))
                }),
                // Rcv, FRcv
                (Communication::Input { predicate, binders }, Wanted::Input(message)) => {
                    let Some(variables) = self.accepted(message, predicate, binders, frame) else { return Vec::new() };
                    self.listeners.borrow_mut().iter_mut().for_each(|listeners| listeners.push(attributes.clone()));
                    let frame = Frame::inside(kind, attributes, &variables);
                    self.every_draw(action.span, || Ok((None, self.after(kind, action, rest, frame)?)))
                }
                // FBrd
                _ => Vec::new(),
            },
            TermKind::Delay(..) | TermKind::If(..) | TermKind::Spawn(..) | TermKind::Exit => todo!(),
        }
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
        let frame = Frame::inside(frame.kind?, frame.own, &variables).facing(&message.sender, &[]);
        (self.holds(predicate, frame) && addressed).then_some(variables)
    }

    /// What an action leaves: its `with` done, and its continuation.
    fn after(&self, kind: KindId, action: &Action, rest: &'a Term, frame: Frame<'_>) -> Outcome<Component<'a>> {
        let mut next = Component { kind, attributes: self.updated(kind, &action.with, frame)?, threads: Vec::new() };
        self.start(rest, frame.variables, &mut next)?;
        Ok(next)
    }

    /// Adds a term to a component's threads. The arguments of the calls at its top are evaluated now.
    pub(super) fn start(&self, term: &'a Term, variables: &Variables, component: &mut Component<'a>) -> Outcome<()> {
        match &term.kind {
            TermKind::Parallel(parts) => {
                return parts.iter().try_for_each(|part| self.start(part, variables, component));
            }
            TermKind::Call(process, args) => {
                let (process, frame) = (
                    &self.program.processes[*process],
                    Frame::inside(component.kind, &component.attributes, variables),
                );
                return self.start(&process.body, &self.arguments(&process.params, args, frame)?, component);
            }
            _ if term.can_act(self.program) => {
                let mut variables = variables.clone();
                variables.retain(|&variable, _| mentions(term, variable));
                component.threads.push(Thread { term, variables: Rc::new(variables) });
            }
            _ => {}
        }
        Ok(())
    }

    /// Γ[ã ↦ ⟦Ẽ⟧Γ]
    fn updated(&self, kind: KindId, update: &Update, frame: Frame<'_>) -> Outcome<Attributes> {
        let mut attributes = frame.own.clone();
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
        Ok(attributes)
    }
}

fn mentions(term: &Term, variable: VarId) -> bool {
    term.walk().flat_map(Term::written).any(|expr| expr.has(|op| *op == crate::ir::Op::Var(variable)))
}
