//! What generated code implements for a whole program.

use super::replication::Machine;
use super::{Check, Clocked, Core, Fallible, Id, Members, Model, Turn, Winding, unreachable};
use crate::Value;

/// The components of a running system, and the code that steps them.
#[allow(unused_variables)]
pub trait Program: Sized + Send + Sync + 'static {
    const MODEL: &'static Model;
    /// It has a `!`.
    const REPLICATES: bool = false;
    /// It has an `after` or a `rate`.
    const TIMED: bool = false;
    /// It has a `spawn` or an `exit`.
    const TURNS_OVER: bool = false;
    /// Receivers are served in the order of their slots, so that no index changes a run.
    const SORTS_RECEIVERS: bool = false;
    /// It is a binary, and a step can call an `extern fn`.
    const CALLS_EXTERNS: bool = false;

    /// Evaluates the constants, which may draw.
    fn new(core: &mut Core, params: &[Option<Value>]) -> Fallible<Self>;

    /// Adds the components of a `system`.
    fn populate(&mut self, core: &mut Core, system: u32) -> Fallible<()> {
        Ok(())
    }

    /// Builds one copy of the body of a `!`.
    fn copy(&mut self, core: &mut Core, number: u32, variables: &[Value]) -> Fallible<()> {
        Err(unreachable())
    }

    /// Adds an instance of a named kind. `fields` have the types that the model lists.
    fn add_record(&mut self, core: &mut Core, kind: u32, fields: &[Option<Value>]) -> Fallible<Id> {
        Err(unreachable())
    }

    /// Lets a thread make one output, with all its deliveries. Tells whether it had one to make.
    fn send(&mut self, core: &mut Core, turn: Turn) -> Fallible<bool> {
        Ok(false)
    }

    /// Whether a property's condition holds in the present state.
    fn holds(&self, check: &Check<'_>, property: u32) -> Fallible<bool> {
        Err(unreachable())
    }

    /// The value of a measure in the present state, unless it is absent.
    fn measure(&self, check: &Check<'_>, number: u32) -> Fallible<Option<Value>> {
        Err(unreachable())
    }

    /// `None` for a kind that was left out of the build, and so has no components.
    fn members(&self, kind: u32) -> Option<&dyn Members> {
        None
    }

    /// `None` for a kind with no clocks.
    fn clocked(&mut self, kind: u32) -> Option<&mut dyn Clocked> {
        None
    }

    /// Starts those of a thread's clocks that may run, and drops the others.
    fn wind(&mut self, core: &mut Core, winding: Winding) -> Fallible<()> {
        Ok(())
    }

    /// Ends the life of a component that has reached an `exit`.
    fn depart(&mut self, core: &mut Core, id: Id) {}

    /// Takes a component under a `!` out of the system.
    fn remove(&mut self, core: &mut Core, id: Id) {}
}

impl<P: Program> Machine for P {
    fn instantiate(&mut self, core: &mut Core, site: u32, variables: &[Value]) -> Fallible<()> {
        self.copy(core, site, variables)
    }

    fn remove(&mut self, core: &mut Core, id: Id) {
        Program::remove(self, core, id);
    }
}
