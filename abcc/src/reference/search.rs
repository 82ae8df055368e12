//! Every run of a closed system.

use super::{Cause, Error, Interpreter, Outcome, System};
use crate::ids::SystemId;
use rustc_hash::FxHashSet;

#[derive(Clone, Copy)]
pub struct Limits {
    /// The search gives up past this many.
    pub states: usize,
    /// A run also ends after this many.
    pub steps: Option<u32>,
}

#[derive(Default)]
pub struct Outcomes<'a> {
    /// The states in which a run ends.
    pub finals: Vec<System<'a>>,
    /// A run-time error that some run has.
    pub error: Option<Error>,
    /// See [`Interpreter::take_doubt`].
    pub doubt: Option<Error>,
}

impl<'a> Interpreter<'a> {
    /// Fails only if the interpreter gives up.
    pub fn outcomes(&self, system: SystemId, limits: Limits) -> Outcome<Outcomes<'a>> {
        self.limit_ways(limits.states);
        let (mut found, mut seen, mut pending) = (Outcomes::default(), FxHashSet::default(), Vec::new());
        let mut reached: Vec<_> = self.initial(system).into_iter().map(|state| (state, limits.steps)).collect();
        loop {
            for (state, left) in std::mem::take(&mut reached) {
                match state {
                    Ok(state) if seen.insert((self.key(&state), left)) => pending.push((state, left)),
                    Ok(_) => {}
                    Err(error) if error.is_programs() => found.error = Some(error),
                    Err(error) => return Err(error),
                }
                if seen.len() > limits.states {
                    let span = self.program.systems[system].head.span;
                    return Err(Error::new(Cause::Limit, span, format!("it has more than {} states", limits.states)));
                }
            }
            let Some((state, allowed)) = pending.pop() else { break };
            if allowed != Some(0) {
                let left = allowed.map(|allowed| allowed - 1);
                reached.extend(self.steps(&state).into_iter().map(|step| (step.map(|(_, next)| next), left)));
                reached.extend(self.waits(&state, reached.is_empty()).into_iter().map(|later| (later, allowed)));
            }
            if reached.is_empty() {
                found.finals.push(state.system);
            }
        }
        match self.take_doubt() {
            Some(error) if !error.is_programs() => Err(error),
            doubt => Ok(Outcomes { doubt, ..found }),
        }
    }
}
