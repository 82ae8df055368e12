//! Decides whether a kind's threads are bounded in number, and if so where each one lives.

use super::{Entry, Machine, Threads};
use crate::graph;
use crate::ids::*;

/// Inline threads are all looked at on each message, so many are better off in a pool.
const MAX_INLINE: usize = 8;

/// A thread owns as many consecutive slots as it and its offspring can need at once, and shares
/// them out among the threads that it starts.
pub fn assign(mut machine: Machine) -> Machine {
    let targets = |state: &super::State| {
        state.branches.iter().flat_map(|branch| &branch.next.threads).map(|spawn| spawn.state.index()).collect()
    };
    let edges: Vec<Vec<usize>> = machine.states.all().iter().map(targets).collect();
    // Zero until known, which within a cycle marks the threads that come round again.
    let mut widths = machine.states.map(|_| 0_usize);
    let width = |entry: &Entry, widths: &Table<StateId, usize>| {
        entry.threads.iter().map(|spawn| widths[spawn.state]).fold(0, usize::saturating_add)
    };
    for cycle in graph::components(&edges) {
        let entries = cycle.iter().flat_map(|&state| &machine.states.all()[state].branches).map(|branch| &branch.next);
        let grows =
            |entry: &Entry| entry.threads.len() > 1 && entry.threads.iter().any(|spawn| widths[spawn.state] == 0);
        let widest =
            entries.map(|entry| if grows(entry) { usize::MAX } else { width(entry, &widths) }).fold(1, usize::max);
        cycle.into_iter().for_each(|state| widths[StateId::new(state)] = widest);
    }
    let all = width(&machine.start, &widths);
    if all > MAX_INLINE {
        return Machine { threads: Threads::Pool, ..machine };
    }
    let place = |entry: &mut Entry| {
        let mut offset = 0;
        for spawn in &mut entry.threads {
            spawn.offset = offset;
            offset += widths[spawn.state];
        }
    };
    place(&mut machine.start);
    for state in machine.states.ids() {
        machine.states[state].width = widths[state];
        machine.states[state].branches.iter_mut().for_each(|branch| place(&mut branch.next));
    }
    Machine { threads: Threads::Inline(all.max(1)), ..machine }
}
