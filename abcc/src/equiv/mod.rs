//! Strong and weak bisimilarity of open systems (Definition 7), on the reference interpreter.

mod experiment;
mod game;
mod meaning;
mod refusals;
mod samples;
mod show;
mod space;
mod survey;
mod universe;

use crate::Compiled;
use crate::ids::SystemId;
use crate::reference::{Interpreter, Outcome};
use std::collections::BTreeSet;

#[derive(Clone, Copy)]
pub struct Question {
    pub systems: [SystemId; 2],
    pub strong: bool,
    /// The search gives up past this many states, or pairs of them.
    pub max_states: usize,
}

pub struct Verdict {
    /// How to tell the systems apart. `None` if they are equivalent.
    pub experiment: Option<String>,
    /// Why the verdict is only a bound. Empty if it is exact.
    pub caveats: BTreeSet<String>,
    pub states: usize,
}

/// Fails at a limit, on what cannot be interpreted, and if a system fails with no message from outside.
pub fn decide(compiled: &Compiled, question: Question) -> Outcome<Verdict> {
    refusals::check(&compiled.program, question.systems)?;
    let interpreter = Interpreter::new(compiled)?;
    let mut game = game::Game::new(&interpreter, question)?;
    let experiment = game.play()?.then(|| experiment::describe(&mut game, &compiled.source)).transpose()?;
    let inspects = game.inspects().map(|span| {
        let (text, place) = (compiled.source.quote(span, 60), compiled.source.location(span));
        format!("the environment sent only some values, and `{text}` at {place} may treat others differently")
    });
    interpreter.take_doubt().filter(|doubt| !doubt.is_programs()).map_or(Ok(()), Err)?;
    // An experiment is proof enough, unless it takes an output for silent that may not be.
    let (states, space) = (game.space.states(), game.space);
    let mut caveats = space.assumed_silent;
    if experiment.is_none() {
        caveats.extend(space.caveats.into_iter().chain(inspects));
    }
    Ok(Verdict { experiment, caveats, states })
}
