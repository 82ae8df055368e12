//! Follows a compiled run with the interpreter, step by step. That works where a system has too many states to list.

use crate::interpreted;
use abcc::Compiled;
use abcc::ids::SystemId;
use abcc::reference::{Interpreter, Outcome, Pace, State};
use std::collections::BTreeSet;

/// The interpreter gives up on a run after it has made this many states.
const MAX_STATES: usize = 160;
const MAX_WAYS: usize = 16;

/// All that can come next.
#[derive(Default)]
struct Next<'a> {
    states: Vec<State<'a>>,
    can_fail: bool,
    can_end: bool,
}

struct Follower<'a> {
    interpreter: Interpreter<'a>,
    made: usize,
}

/// `lines` is what the driver printed of one run. Gives the number of steps that were found to be allowed.
pub fn follow(compiled: &Compiled, system: SystemId, lines: &[&str]) -> Result<usize, String> {
    let mut follower = Follower { interpreter: Interpreter::new(compiled).unwrap(), made: 0 };
    follower.interpreter.limit_ways(MAX_WAYS);
    let mut next = Next::default();
    let Some(()) = follower.gather(follower.interpreter.initial(system), &mut next) else { return Ok(0) };
    for (step, line) in lines.iter().enumerate() {
        let Some(shown) = line.strip_prefix("at ") else {
            let is_allowed = if *line == "ended" { next.can_end } else { follower.may_fail(next) };
            return if is_allowed {
                Ok(step)
            } else {
                Err(format!("at step {step}, only the compiled run has {line}"))
            };
        };
        let (time, state) = shown.split_once(' ').unwrap();
        let is_on_time =
            |now: u64| follower.interpreter.pace == Pace::Untimed || now as f64 / 1e9 == time.parse::<f64>().unwrap();
        next.states.retain(|it| is_on_time(it.ambient.now));
        let texts = Vec::from_iter(next.states.iter().map(|it| interpreted::state(&compiled.program, &it.system)));
        let alike =
            Vec::from_iter(next.states.into_iter().zip(&texts).filter(|(_, text)| *text == state).map(|it| it.0));
        if alike.is_empty() {
            let nearest = interpreted::nearest(state, &texts);
            return Err(format!("step {step} leads at {time} to\n  {state}\nand the nearest then is\n  {nearest}"));
        }
        let Some(after) = follower.after(alike) else { return Ok(step) };
        next = after;
    }
    Ok(lines.len() - 1)
}

/// Each method gives `None` if the interpreter gives up.
impl<'a> Follower<'a> {
    fn gather(&mut self, outcomes: Vec<Outcome<State<'a>>>, next: &mut Next<'a>) -> Option<()> {
        self.made += outcomes.len();
        for outcome in outcomes {
            match outcome {
                Ok(state) => next.states.push(state),
                Err(error) if error.is_programs() => next.can_fail = true,
                Err(_) => return None,
            }
        }
        match self.interpreter.take_doubt() {
            Some(doubt) if !doubt.is_programs() => return None,
            doubt => next.can_fail |= doubt.is_some(),
        }
        (self.made <= MAX_STATES).then_some(())
    }

    /// What one step leads to, after any waits.
    fn after(&mut self, states: Vec<State<'a>>) -> Option<Next<'a>> {
        let (mut next, mut waiting, mut seen) = (Next::default(), Next { states, ..Next::default() }, BTreeSet::new());
        while let Some(state) = waiting.states.pop() {
            // A key leaves out the time unless the program reads it.
            if !seen.insert((self.interpreter.key(&state), state.ambient.now)) {
                continue;
            }
            let steps = Vec::from_iter(self.interpreter.steps(&state).into_iter().map(|step| Ok(step?.1)));
            let waits = self.interpreter.waits(&state, steps.is_empty());
            next.can_end |= steps.is_empty() && waits.is_empty();
            self.gather(steps, &mut next)?;
            self.gather(waits, &mut waiting)?;
        }
        Some(Next { can_fail: next.can_fail || waiting.can_fail, ..next })
    }

    /// Compiled code tests a guard as soon as its component changes, a step before the interpreter does.
    fn may_fail(&mut self, next: Next<'a>) -> bool {
        next.can_fail || self.after(next.states).is_none_or(|later| later.can_fail)
    }
}
