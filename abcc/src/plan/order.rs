//! What a program's forms demand of the order within a step.

use super::Plan;
use crate::infer::Typing;
use crate::ir::{Communication, Op, Program};
use crate::lower::{Branch, Entry, Machine, Machines};

/// A plan that has only that.
pub fn of_steps(program: &Program, typing: &Typing, machines: &Machines) -> Plan {
    let (all, branches) = (machines.of_kind.all(), || machines.branches().map(|(.., branch)| branch));
    let comes_or_goes = |entry: &Entry| entry.may_exit() || entry.births().next().is_some();
    let turns_over = all.iter().flat_map(Machine::entries).any(comes_or_goes);
    let is_one =
        |branch: &Branch| matches!(&branch.action.communication, Communication::Output { address, .. } if address.one);
    let mut in_steps = all.iter().flat_map(Machine::exprs).chain(typing.defaults.all().iter().flatten().flatten());
    Plan {
        // A program of the bare calculus must keep the order in which its indexes find receivers.
        sorts_receivers: program.timed
            || turns_over
            || branches().any(is_one)
            || in_steps.any(|expr| program.effects(expr).queries || expr.has(|op| *op == Op::Heard)),
        turns_over,
        receivers_turn_over: branches().any(|branch| !branch.action.is_output() && comes_or_goes(&branch.next)),
        ..Plan::default()
    }
}
