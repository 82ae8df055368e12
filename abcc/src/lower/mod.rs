//! From typed terms to state machines.
//!
//! A thread waits in a *state*: a term that is not a call, a parallel composition or a settled form. Each of
//! the state's first actions is a *branch*, with the guards, delays and updates on the way to it. Threads
//! in parallel stay separate machines, so no product of them is ever built.

mod entry;
mod machine;
pub mod moves;
mod queries;
mod slots;
mod unfold;

pub use entry::{Entry, Settled, Thread};
pub use machine::{Branch, Clock, Machine, Stage, State, Threads};

use crate::diagnostic::Diagnostic;
use crate::ids::*;
use crate::infer::Typing;
use crate::ir::Program;

pub struct Machines {
    pub of_kind: Table<KindId, Machine>,
    /// The names of the program's variables, then of those that unfolding made.
    pub variables: Table<VarId, String>,
    /// Stands for the clocks of whichever state a thread is in.
    pub clocks: VarId,
}

impl Machines {
    /// Machines that do nothing, for a program with errors.
    pub fn idle(program: &Program) -> Self {
        let of_kind = program.kinds.map(|_| Machine::default());
        let mut variables = program.variables.map(|variable| variable.name.clone());
        Self { of_kind, clocks: variables.push("clocks".to_owned()), variables }
    }

    /// In the order of their numbers.
    pub fn branches(&self) -> impl Iterator<Item = (KindId, StateId, &Branch)> {
        self.of_kind
            .iter()
            .flat_map(|(kind, machine)| machine.branches().map(move |(state, branch)| (kind, state, branch)))
    }
}

pub fn lower(program: &Program, typing: &Typing) -> Result<Machines, Box<Diagnostic>> {
    let Machines { variables, clocks, .. } = Machines::idle(program);
    let mut unfolder = unfold::Unfolder::new(program, typing, variables);
    let of_kind =
        program.kinds.ids().map(|kind| unfolder.machine(kind).map(slots::assign)).collect::<Result<_, _>>()?;
    Ok(Machines { of_kind, variables: unfolder.variables, clocks })
}
