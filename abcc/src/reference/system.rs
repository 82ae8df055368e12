//! What a system does (Table 5).

use super::evaluate::Frame;
use super::terms::{NO_VARIABLES, Newcomer};
use super::{Component, Interpreter, Message, Outcome, System, Variables, names_in};
use crate::ids::*;
use crate::ir;
use abc_rt::{Name, Value};
use std::rc::Rc;

/// γ, less the inputs.
#[derive(Clone)]
pub enum Label {
    /// τ
    Silent,
    /// νx̃ Π̄ṽ, where Π does not fold to `ff`.
    Output { bound: Vec<Name>, message: Message },
}

/// An output or a silent step, as far as the delivery.
#[derive(Clone)]
pub struct Step<'a> {
    pub label: Label,
    pub next: System<'a>,
    /// The message is for one receiver, and has gone past a component that could take it.
    pub passed_over: bool,
}

/// The transitions with the label Π(ṽ). Every system has one.
pub enum Input<T> {
    /// No component takes the message, and nothing changes.
    Discarded,
    /// One result for each way to take it.
    Accepted(Vec<Outcome<T>>),
}

impl<T> Input<T> {
    fn map<U>(self, each: impl Fn(T) -> U) -> Input<U> {
        match self {
            Self::Discarded => Input::Discarded,
            Self::Accepted(ways) => Input::Accepted(ways.into_iter().map(|way| way.map(&each)).collect()),
        }
    }
}

impl<'a> Interpreter<'a> {
    /// With its next copy in place of each `!`.
    pub fn with_copies(&self, system: &System<'a>) -> Outcome<System<'a>> {
        match system {
            System::Component(_) => Ok(system.clone()),
            System::Replicate(body, variables) => self.with_copies(&self.copied(body, variables)?),
            _ => system.parts().iter().map(|part| self.with_copies(part)).collect::<Outcome<_>>().map(System::Parallel),
        }
    }

    pub(super) fn outputs(&self, system: &System<'a>) -> Vec<Outcome<Step<'a>>> {
        let around = |body: &System<'a>, rule: &dyn Fn(Label, System<'a>) -> (Label, System<'a>)| {
            let outside = |step: Step<'a>| {
                let (label, next) = rule(step.label, step.next);
                Step { label, next, ..step }
            };
            self.outputs(body).into_iter().map(|step| step.map(outside)).collect()
        };
        match system {
            // Comp. An output whose predicate folds to `ff` is τ from here on.
            System::Component(component) => {
                let step = |(message, next): (Option<Message>, Component<'a>)| {
                    let audible = message.filter(|message| !message.predicate.is_false());
                    let label = audible.map_or(Label::Silent, |message| Label::Output { bound: Vec::new(), message });
                    Step { label, next: next.into(), passed_over: false }
                };
                self.sends(component).into_iter().map(|sent| sent.map(step)).collect()
            }
            System::Parallel(parts) => (0..parts.len()).flat_map(|at| self.outputs_of_part(parts, at)).collect(),
            System::Restrict(name, body) => around(body, &|label, next| through_restriction(*name, label, next)),
            // Rep
            System::Replicate(body, variables) => match self.copied(body, variables) {
                Ok(copy) => around(&copy, &|label, next| (label, System::parallel([as_copy(next), system.clone()]))),
                Err(error) => vec![Err(error)],
            },
            System::Copy(body) => around(body, &|label, next| (label, as_copy(next))),
        }
    }

    fn outputs_of_part(&self, parts: &[System<'a>], at: usize) -> Vec<Outcome<Step<'a>>> {
        let (others, mut steps) = (System::Parallel([&parts[..at], &parts[at + 1..]].concat()), Vec::new());
        for step in self.outputs(&parts[at]) {
            let Ok(step) = step else {
                steps.push(step);
                continue;
            };
            let (input, one) = match &step.label {
                // τ-Int
                Label::Silent => (Input::Discarded, false),
                Label::Output { message, .. } if message.one && step.next.heard() > 0 => (Input::Discarded, true),
                // Com
                Label::Output { message, .. } => (self.inputs(&others, message), message.one),
            };
            let joined = |others| Step { next: System::parallel([step.next.clone(), others]), ..step.clone() };
            match input.map(joined) {
                Input::Discarded => steps.push(Ok(joined(others.clone()))),
                Input::Accepted(ways) => {
                    steps.extend(ways);
                    // The one receiver may be further out.
                    steps.extend(one.then(|| Ok(Step { passed_over: true, ..joined(others.clone()) })));
                }
            }
        }
        steps
    }

    pub(super) fn inputs(&self, system: &System<'a>, message: &Message) -> Input<System<'a>> {
        match system {
            System::Component(component) => match self.takes(component, message) {
                // C-Fail
                ways if ways.is_empty() => Input::Discarded,
                // Comp
                ways => Input::Accepted(ways).map(System::from),
            },
            // Any one part takes it, and the others stay as they are.
            System::Parallel(parts) if message.one => {
                let mut all = Vec::new();
                for (at, part) in parts.iter().enumerate() {
                    let in_place = |next| System::parallel([&parts[..at], &[next], &parts[at + 1..]].concat());
                    if let Input::Accepted(ways) = self.inputs(part, message).map(in_place) {
                        all.extend(ways);
                    }
                }
                if all.is_empty() { Input::Discarded } else { Input::Accepted(all) }
            }
            // Sync
            System::Parallel(parts) => {
                let (mut all, mut accepted) = (vec![Ok(System::EMPTY)], false);
                for part in parts {
                    let ways = match self.inputs(part, message) {
                        Input::Discarded => vec![Ok(part.clone())],
                        Input::Accepted(ways) => {
                            accepted = true;
                            ways
                        }
                    };
                    all = self.each_with_each(&all, &ways);
                }
                if accepted { Input::Accepted(all) } else { Input::Discarded }
            }
            // Res. A message from outside cannot have the name.
            System::Restrict(name, body) => self.inputs(body, message).map(|next| System::Restrict(*name, next.into())),
            // Rep, except that a discard makes no copy.
            System::Replicate(body, variables) => match self.copied(body, variables) {
                Ok(copy) => self.inputs(&copy, message).map(|next| System::parallel([as_copy(next), system.clone()])),
                Err(error) => Input::Accepted(vec![Err(error)]),
            },
            System::Copy(body) => self.inputs(body, message).map(as_copy),
        }
    }

    fn each_with_each(&self, left: &[Outcome<System<'a>>], right: &[Outcome<System<'a>>]) -> Vec<Outcome<System<'a>>> {
        if left.len() * right.len() > self.max_ways.get() {
            let message = "a message can be received in too many ways";
            return vec![Err(super::Error::new(super::Cause::Limit, Default::default(), message))];
        }
        left.iter().flat_map(|a| right.iter().map(|b| Ok(System::parallel([a.clone()?, b.clone()?])))).collect()
    }

    /// The C of a `!C`, with fresh names. It draws nothing, and no query sees it yet.
    fn copied(&self, body: &'a ir::System, variables: &Variables) -> Outcome<System<'a>> {
        self.refuel();
        self.unseen(body, variables)
    }

    fn unseen(&self, body: &'a ir::System, variables: &Variables) -> Outcome<System<'a>> {
        let seen = self.seen.take();
        let built = self.built(body, variables);
        self.seen.replace(seen);
        built
    }

    pub(super) fn built(&self, system: &'a ir::System, variables: &Variables) -> Outcome<System<'a>> {
        let with = |variable: VarId, value: Value| variables.clone().into_iter().chain([(variable, value)]).collect();
        Ok(match system {
            ir::System::Named(id, _) => self.built(&self.program.systems[*id].body, &NO_VARIABLES)?,
            ir::System::Instance { kind, given, .. } => {
                let given = self.given(*kind, given, Frame::outside(variables))?;
                self.made(&Newcomer { kind: *kind, given }, variables, false)?
            }
            ir::System::Parallel(parts) => {
                System::parallel(parts.iter().map(|part| self.built(part, variables)).collect::<Outcome<Vec<_>>>()?)
            }
            ir::System::For { variable, domain, body } => {
                let each = self.elements(domain, Frame::outside(variables))?.into_iter();
                System::parallel(
                    each.map(|value| self.built(body, &with(*variable, value))).collect::<Outcome<Vec<_>>>()?,
                )
            }
            ir::System::Restrict(variable, body) => {
                self.ambient.borrow_mut().serial += 1;
                let serial = self.ambient.borrow().serial;
                let name = Name::new(&format!("{}#{serial:06}", self.program.variables[*variable].name));
                System::Restrict(name, self.built(body, &with(*variable, name.into()))?.into())
            }
            ir::System::Replicate { body, captures, .. } if self.unseen(body, variables)?.has_action() => {
                let mut variables = variables.clone();
                variables.retain(|variable, _| captures.contains(variable));
                // Every `!S` is then the same term.
                let body = if let ir::System::Named(id, _) = **body { &self.program.systems[id].body } else { body };
                System::Replicate(body, Rc::new(variables))
            }
            ir::System::Replicate { .. } => System::EMPTY,
        })
    }
}

/// The step of `ν name C` for a step of C.
fn through_restriction<'a>(name: Name, label: Label, next: System<'a>) -> (Label, System<'a>) {
    let restrict = |body: System<'a>, name: Name| System::Restrict(name, body.into());
    // Res
    let Label::Output { mut bound, mut message } = label else { return (Label::Silent, restrict(next, name)) };
    message.predicate = message.predicate.restricted(name);
    if message.predicate.is_false() {
        // Hide1
        (Label::Silent, restrict(bound.into_iter().fold(next, restrict), name))
    } else if message.values.iter().flat_map(names_in).any(|sent| sent == name) {
        // Open
        bound.push(name);
        (Label::Output { bound, message }, next)
    } else {
        // Hide2, or Res if the predicate does not have the name.
        (Label::Output { bound, message }, restrict(next, name))
    }
}

fn as_copy(body: System<'_>) -> System<'_> {
    System::Copy(body.into())
}
