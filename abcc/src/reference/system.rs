//! What a system does (Table 5).

use super::component::Wanted;
use super::evaluate::Frame;
use super::terms::NO_VARIABLES;
use super::{Attributes, Component, Interpreter, Message, Outcome, State, System, Variables, names_in};
use crate::ids::*;
use crate::ir::{self, Expr};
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
    /// How a `system` item can start. There are several ways if it draws.
    pub fn initial(&self, id: SystemId) -> Vec<Outcome<State<'a>>> {
        let item = &self.program.systems[id];
        self.serial.set(0);
        self.every_draw(item.head.span, || Ok(self.state(self.built(&item.body, &NO_VARIABLES)?)))
    }

    /// The silent steps and the outputs.
    pub fn steps(&self, state: &State<'a>) -> Vec<Outcome<(Label, State<'a>)>> {
        self.serial.set(state.serial);
        let steps = self.outputs(&state.system).into_iter();
        steps.map(|step| step.map(|(label, next)| (label, self.state(next)))).collect()
    }

    /// What a message from the environment does.
    pub fn receive(&self, state: &State<'a>, message: &Message) -> Input<State<'a>> {
        self.serial.set(state.serial);
        self.inputs(&state.system, message).map(|next| self.state(next))
    }

    /// The Γ of each input that would accept the message, with the updates before that input.
    pub fn listeners(&self, state: &State<'a>, message: &Message) -> Vec<Attributes> {
        self.listeners.replace(Some(Vec::new()));
        self.receive(state, message);
        self.listeners.take().unwrap_or_default()
    }

    /// With its next copy in place of each `!`.
    pub fn with_copies(&self, system: &System<'a>) -> Outcome<System<'a>> {
        match system {
            System::Component(_) => Ok(system.clone()),
            System::Replicate(body, variables) => self.with_copies(&self.copied(body, variables)?),
            _ => system.parts().iter().map(|part| self.with_copies(part)).collect::<Outcome<_>>().map(System::Parallel),
        }
    }

    fn state(&self, system: System<'a>) -> State<'a> {
        State { system, serial: self.serial.get() }
    }

    fn outputs(&self, system: &System<'a>) -> Vec<Outcome<(Label, System<'a>)>> {
        let around = |body: &System<'a>, rule: &dyn Fn(Label, System<'a>) -> (Label, System<'a>)| {
            self.outputs(body).into_iter().map(|step| step.map(|(label, next)| rule(label, next))).collect()
        };
        match system {
            // Comp. An output whose predicate folds to `ff` is τ from here on.
            System::Component(component) => {
                let step = |(message, next): (Option<Message>, Component<'a>)| {
                    let audible = message.filter(|message| !message.predicate.is_false());
                    let label = audible.map_or(Label::Silent, |message| Label::Output { bound: Vec::new(), message });
                    (label, System::Component(next.into()))
                };
                self.moves(component, Wanted::Output).into_iter().map(|moved| moved.map(step)).collect()
            }
            System::Parallel(parts) => (0..parts.len()).flat_map(|at| self.outputs_of_part(parts, at)).collect(),
            System::Restrict(name, body) => around(body, &|label, next| through_restriction(*name, label, next)),
            // Rep
            System::Replicate(body, variables) => match self.copied(body, variables) {
                Ok(copy) => around(&copy, &|label, next| (label, System::parallel([kept(next), system.clone()]))),
                Err(error) => vec![Err(error)],
            },
            System::Copy(body) => around(body, &|label, next| (label, kept(next))),
        }
    }

    fn outputs_of_part(&self, parts: &[System<'a>], at: usize) -> Vec<Outcome<(Label, System<'a>)>> {
        let (others, mut steps) = (System::Parallel([&parts[..at], &parts[at + 1..]].concat()), Vec::new());
        for step in self.outputs(&parts[at]) {
            let Ok((label, sender)) = step else {
                steps.push(step);
                continue;
            };
            let input = match &label {
                // τ-Int
                Label::Silent => Input::Discarded,
                // Com
                Label::Output { message, .. } => self.inputs(&others, message),
            };
            let joined = |others| (label.clone(), System::parallel([sender.clone(), others]));
            match input.map(joined) {
                Input::Discarded => steps.push(Ok(joined(others.clone()))),
                Input::Accepted(ways) => steps.extend(ways),
            }
        }
        steps
    }

    fn inputs(&self, system: &System<'a>, message: &Message) -> Input<System<'a>> {
        match system {
            System::Component(component) => match self.moves(component, Wanted::Input(message)) {
                // C-Fail
                moves if moves.is_empty() => Input::Discarded,
                // Comp
                moves => Input::Accepted(moves).map(|(_, next)| System::Component(next.into())),
            },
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
                Ok(copy) => self.inputs(&copy, message).map(|next| System::parallel([kept(next), system.clone()])),
                Err(error) => Input::Accepted(vec![Err(error)]),
            },
            System::Copy(body) => self.inputs(body, message).map(kept),
        }
    }

    fn each_with_each(&self, left: &[Outcome<System<'a>>], right: &[Outcome<System<'a>>]) -> Vec<Outcome<System<'a>>> {
        if left.len() * right.len() > self.max_ways.get() {
            let message = "a message can be received in too many ways";
            return vec![Err(super::Error::new(super::Cause::Limit, Default::default(), message))];
        }
        left.iter().flat_map(|a| right.iter().map(|b| Ok(System::parallel([a.clone()?, b.clone()?])))).collect()
    }

    /// The C of a `!C`, with fresh names. It draws nothing.
    fn copied(&self, body: &'a ir::System, variables: &Variables) -> Outcome<System<'a>> {
        self.refuel();
        self.built(body, variables)
    }

    fn built(&self, system: &'a ir::System, variables: &Variables) -> Outcome<System<'a>> {
        let with = |variable: VarId, value: Value| variables.clone().into_iter().chain([(variable, value)]).collect();
        Ok(match system {
            ir::System::Named(id, _) => self.built(&self.program.systems[*id].body, &NO_VARIABLES)?,
            ir::System::Instance { kind, given, .. } => {
                System::Component(self.instance(*kind, given, variables)?.into())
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
                self.serial.set(self.serial.get() + 1);
                let name = Name::new(&format!("{}#{:06}", self.program.variables[*variable].name, self.serial.get()));
                System::Restrict(name, self.built(body, &with(*variable, name.into()))?.into())
            }
            ir::System::Replicate { body, captures, .. } if self.built(body, variables)?.has_action() => {
                let mut variables = variables.clone();
                variables.retain(|variable, _| captures.contains(variable));
                // Every `!S` is then the same term.
                let body = if let ir::System::Named(id, _) = **body { &self.program.systems[id].body } else { body };
                System::Replicate(body, Rc::new(variables))
            }
            ir::System::Replicate { .. } => System::EMPTY,
        })
    }

    fn instance(&self, id: KindId, given: &[Option<Expr>], variables: &Variables) -> Outcome<Component<'a>> {
        let (kind, mut attributes) = (&self.program.kinds[id], Attributes::new());
        self.spend(100, kind.head.span)?;
        for ((field, given), ty) in kind.fields.iter().zip(given).zip(&self.types.fields[id]) {
            let value = match (given, &field.default) {
                (Some(given), _) => self.value_as(given, ty, Frame::outside(variables))?,
                (None, Some(default)) => self.value_as(default, ty, Frame::inside(id, &attributes, variables))?,
                (None, None) => continue,
            };
            attributes.insert(field.attribute, value);
        }
        let mut component = Component { kind: id, attributes, threads: Vec::new() };
        self.start(&kind.process, variables, &mut component)?;
        Ok(component)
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

/// A copy, unless it is finished.
fn kept(copy: System<'_>) -> System<'_> {
    if copy.has_action() { System::Copy(copy.into()) } else { System::EMPTY }
}
