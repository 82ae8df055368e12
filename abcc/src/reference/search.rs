//! Every run of a closed system.

use super::{Cause, Error, Interpreter, Outcome, System};
use crate::ids::SystemId;
use rustc_hash::FxHashSet;

#[derive(Default)]
pub struct Outcomes<'a> {
    /// The states in which no output is enabled.
    pub finals: Vec<System<'a>>,
    /// A run-time error that some run has.
    pub error: Option<Error>,
    /// See [`Interpreter::take_doubt`].
    pub doubt: Option<Error>,
    pub states: usize,
}

impl<'a> Interpreter<'a> {
    /// Fails only if the interpreter gives up.
    pub fn outcomes(&self, system: SystemId, max_states: usize) -> Outcome<Outcomes<'a>> {
        let (mut found, mut seen, mut pending) = (Outcomes::default(), FxHashSet::default(), self.initial(system));
        while let Some(reached) = pending.pop() {
            let state = match reached {
                Ok(state) if seen.insert(state.system.key()) => state,
                Ok(_) => continue,
                Err(error) if error.is_programs() => {
                    found.error = Some(error);
                    continue;
                }
                Err(error) => return Err(error),
            };
            if seen.len() > max_states {
                let span = self.program.systems[system].head.span;
                return Err(Error::new(Cause::Limit, span, format!("it has more than {max_states} states")));
            }
            let steps = self.steps(&state);
            if steps.is_empty() {
                found.finals.push(state.system);
            }
            pending.extend(steps.into_iter().map(|step| step.map(|(_, next)| next)));
        }
        match self.take_doubt() {
            Some(error) if !error.is_programs() => Err(error),
            doubt => Ok(Outcomes { doubt, states: seen.len(), ..found }),
        }
    }
}
