//! What a thread waits for. One generated function lists it, for the scheduler and for reports.

use super::{Fallible, Fault};

/// A branch that a thread waits on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Wait {
    pub branch: u32,
    /// The first of its guards that is false, as a position in [`super::ActionInfo::guards`].
    pub blocked_by: Option<u32>,
}

/// Counts the guards of a branch that have held, all but the last.
#[derive(Default)]
pub struct Guards(u32);

impl Guards {
    #[inline(always)]
    pub fn hold(&mut self, guard: bool) -> bool {
        self.0 += u32::from(guard);
        guard
    }
}

/// Is told the branches of a state.
#[derive(Default)]
pub struct Waits<'a> {
    /// How many outputs are enabled, and the first.
    pub(super) enabled: u32,
    pub(super) first: u32,
    /// Where the other enabled outputs go, if anywhere.
    pub(super) later: Option<&'a mut Vec<u32>>,
    /// The first error in an output's guard.
    pub(super) fault: Option<Fault>,
    /// For a report, which wants the inputs and the blocked outputs too.
    pub(super) all: Option<&'a mut Vec<Wait>>,
}

impl Waits<'_> {
    #[inline(always)]
    pub fn input(&mut self, branch: u32) {
        self.input_if(branch, |_| Ok(true));
    }

    #[inline(always)]
    pub fn input_if(&mut self, branch: u32, guards: impl FnOnce(&mut Guards) -> Fallible<bool>) {
        if let Some(all) = &mut self.all {
            let mut held = Guards::default();
            list(all, branch, guards(&mut held), held);
        }
    }

    #[inline(always)]
    pub fn output(&mut self, branch: u32) {
        self.output_if(branch, |_| Ok(true));
    }

    #[inline(always)]
    pub fn output_if(&mut self, branch: u32, guards: impl FnOnce(&mut Guards) -> Fallible<bool>) {
        let mut held = Guards::default();
        match (guards(&mut held), &mut self.all) {
            (outcome, Some(all)) => list(all, branch, outcome, held),
            (Ok(false), None) => {}
            (Ok(true), None) => {
                match &mut self.later {
                    _ if self.enabled == 0 => self.first = branch,
                    Some(later) => push(later, branch),
                    None => {}
                }
                self.enabled += 1;
            }
            (Err(fault), None) => self.fault = Some(earlier(self.fault.take(), fault)),
        }
    }
}

#[inline(never)]
fn list(all: &mut Vec<Wait>, branch: u32, outcome: Fallible<bool>, Guards(held): Guards) {
    all.push(Wait { branch, blocked_by: matches!(outcome, Ok(false)).then_some(held) });
}

#[inline(never)]
fn push(later: &mut Vec<u32>, branch: u32) {
    later.push(branch);
}

#[cold]
fn earlier(first: Option<Fault>, second: Fault) -> Fault {
    first.unwrap_or(second)
}
