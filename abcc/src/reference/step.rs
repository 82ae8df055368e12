//! A whole step: an output and its deliveries, then the receivers' births and exits, then the rest of the sender's.

use super::settle::Settling;
use super::system::{Input, Label};
use super::terms::{Midstep, NO_VARIABLES};
use super::{Attributes, Component, Interpreter, Message, Outcome, State, System};
use crate::ids::SystemId;
use crate::source::Span;
use std::collections::BTreeMap;

impl<'a> Interpreter<'a> {
    /// How a `system` item can start. There are several ways if it draws, or if a constant does.
    pub fn initial(&self, id: SystemId) -> Vec<Outcome<State<'a>>> {
        let item = &self.program.systems[id];
        self.every_draw(item.head.span, || {
            self.restart()?;
            self.between_steps(self.built(&item.body, &NO_VARIABLES)?)
        })
    }

    /// The silent steps and the outputs.
    pub fn steps(&self, state: &State<'a>) -> Vec<Outcome<(Label, State<'a>)>> {
        self.enter(state);
        let mut steps = Vec::new();
        for step in self.outputs(&state.system) {
            match step {
                // `@one` goes to nobody only if nobody can take it.
                Ok(step) if step.passed_over && step.next.heard() == 0 => {}
                Ok(step) => {
                    let ways = self.finished(Ok(step.next)).into_iter();
                    steps.extend(ways.map(|next| Ok((step.label.clone(), next?))));
                }
                Err(error) => steps.push(Err(error)),
            }
        }
        steps
    }

    /// What a message from the environment does.
    pub fn receive(&self, state: &State<'a>, message: &Message) -> Input<State<'a>> {
        self.enter(state);
        match self.inputs(&state.system, message) {
            Input::Discarded => Input::Discarded,
            Input::Accepted(ways) => Input::Accepted(ways.into_iter().flat_map(|way| self.finished(way)).collect()),
        }
    }

    /// The Γ of each input that would accept the message, with the updates before that input.
    pub fn listeners(&self, state: &State<'a>, message: &Message) -> Vec<Attributes> {
        self.listeners.replace(Some(Vec::new()));
        self.receive(state, message);
        self.listeners.take().unwrap_or_default()
    }

    /// The ways in which a step can end, once its message is delivered.
    fn finished(&self, delivered: Outcome<System<'a>>) -> Vec<Outcome<State<'a>>> {
        let delivered = match delivered {
            Ok(delivered) => delivered,
            Err(error) => return vec![Err(error)],
        };
        let sender = delivered.components().into_iter().find_map(|component| match &component.midstep {
            Some(Midstep::Sent(sequel)) => Some(sequel.next.term.span),
            _ => None,
        });
        self.every_draw(sender.unwrap_or(Span::default()), || {
            let system = self.after_receivers(&delivered)?;
            self.between_steps(self.after_sender(&system, delivered.heard())?.swept())
        })
    }

    fn after_receivers(&self, system: &System<'a>) -> Outcome<System<'a>> {
        let (mut components, mut successors) = (system.components(), BTreeMap::new());
        components.sort_by_key(|component| component.order);
        for receiver in components {
            let Some(Midstep::Received { newcomers, exits }) = &receiver.midstep else { continue };
            let stays = (!exits).then(|| System::from(Component { midstep: None, ..receiver.clone() }));
            let born = newcomers.iter().map(|newcomer| self.spawned(newcomer)).collect::<Outcome<Vec<_>>>()?;
            let successor = match stays {
                Some(alone) if born.is_empty() => alone,
                _ => System::parallel(stays.into_iter().chain(born)),
            };
            successors.insert(receiver.order, successor);
        }
        system.with_components(&mut |old| Ok(successors.remove(&old.order).unwrap_or(System::Component(old.clone()))))
    }

    fn after_sender(&self, system: &System<'a>, heard: i64) -> Outcome<System<'a>> {
        self.look_at(system);
        system.with_components(&mut |old| {
            let Some(Midstep::Sent(sequel)) = &old.midstep else { return Ok(System::Component(old.clone())) };
            let mut settling = Settling::new(Component { midstep: None, ..Component::clone(old) });
            self.follow(sequel, heard, &mut settling)?;
            Ok(self.settled(settling))
        })
    }
}
