//! Decides whether a kind's threads are bounded in number, and if so where each one lives.

use super::{Entry, Machine, Threads};
use crate::graph;
use crate::ids::*;

/// Inline threads are all looked at on each message, so many are better off in a pool.
const MAX_INLINE: usize = 8;

const RETURNING: usize = usize::MAX / 2;

/// A thread owns as many consecutive slots as it and its offspring can need at once, and shares
/// them out among the threads that it starts.
pub fn assign(mut machine: Machine) -> Machine {
    let targets = |state: &super::State| {
        state.branches.iter().flat_map(|branch| branch.next.all_threads()).map(|thread| thread.state.index()).collect()
    };
    let edges: Vec<Vec<usize>> = machine.states.all().iter().map(targets).collect();
    // Zero until known, which within a cycle marks the threads that come round again.
    let mut widths = machine.states.map(|_| 0_usize);
    let width = |entry: &Entry, widths: &Table<StateId, usize>| entry.most(&|thread| widths[thread.state]);
    for cycle in graph::components(&edges) {
        let entries = cycle.iter().flat_map(|&state| &machine.states.all()[state].branches).map(|branch| &branch.next);
        // One that comes round again outweighs any number of others, so any more than its weight means company.
        let grows =
            |entry: &Entry| entry.most(&|thread| if widths[thread.state] == 0 { RETURNING } else { 1 }) > RETURNING;
        let widest =
            entries.map(|entry| if grows(entry) { usize::MAX } else { width(entry, &widths) }).fold(1, usize::max);
        cycle.into_iter().for_each(|state| widths[StateId::new(state)] = widest);
    }
    let all = width(&machine.start, &widths);
    if all > MAX_INLINE {
        return Machine { threads: Threads::Pool, ..machine };
    }
    place(&mut machine.start, 0, &widths);
    for state in machine.states.ids() {
        machine.states[state].width = widths[state];
        machine.states[state].branches.iter_mut().for_each(|branch| _ = place(&mut branch.next, 0, &widths));
    }
    Machine { threads: Threads::Inline(all.max(1)), ..machine }
}

/// Gives the first place that is left.
fn place(entry: &mut Entry, mut offset: usize, widths: &Table<StateId, usize>) -> usize {
    for thread in &mut entry.threads {
        thread.offset = offset;
        offset += widths[thread.state];
    }
    for settled in &mut entry.settled {
        offset = settled.entries_mut().iter_mut().map(|inner| place(inner, offset, widths)).fold(offset, usize::max);
    }
    offset
}
