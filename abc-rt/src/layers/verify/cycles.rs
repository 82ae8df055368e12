//! Decides `eventually`: looks for a maximal run on which the condition never holds. Such a run
//! ends in a quiescent state, or goes round a cycle for ever.

use super::store::{StateId, Store};
use std::collections::VecDeque;

/// The steps between states, listed by the state that they leave.
pub struct Graph {
    starts: Vec<usize>,
    targets: Vec<StateId>,
}

impl Graph {
    pub fn take_from(store: &mut Store) -> Self {
        let mut starts = vec![0; store.id_limit() + 1];
        store.shards.iter().flat_map(|shard| &shard.edges).for_each(|(from, _)| starts[from.index()] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut targets = vec![StateId::NONE; starts[starts.len() - 1]];
        for (from, to) in store.shards.iter_mut().flat_map(|shard| std::mem::take(&mut shard.edges)) {
            starts[from.index()] -= 1;
            targets[starts[from.index()]] = to;
        }
        Self { starts, targets }
    }

    fn next(&self, id: StateId) -> &[StateId] {
        &self.targets[self.starts[id.index()]..self.starts[id.index() + 1]]
    }
}

pub enum Avoidance {
    Impossible,
    /// Some states that might avoid it were never expanded.
    Unknown,
    /// The states of the run, and the position to which its last one is a return, if it cycles.
    Run(Vec<StateId>, Option<usize>),
}

/// After the first cycle, this many steps are spent in looking for a shorter one.
const EFFORT: usize = 50_000_000;

const UNSEEN: u32 = u32::MAX;

/// `satisfied` and `expanded` are by state.
pub fn avoid(graph: &Graph, initial: &[StateId], satisfied: &[bool], expanded: &[bool]) -> Avoidance {
    let (mut depth, mut parent) = (vec![UNSEEN; satisfied.len()], vec![StateId::NONE; satisfied.len()]);
    let (mut order, mut unknown) = (Vec::new(), false);
    let mut queue: VecDeque<_> = initial.iter().map(|&id| (id, StateId::NONE, 0)).collect();
    while let Some((id, from, steps)) = queue.pop_front() {
        unknown |= !expanded[id.index()];
        if expanded[id.index()] && !satisfied[id.index()] && depth[id.index()] == UNSEEN {
            (depth[id.index()], parent[id.index()]) = (steps, from);
            order.push(id);
            queue.extend(
                graph.next(id).iter().filter(|next| depth[next.index()] == UNSEEN).map(|&next| (next, id, steps + 1)),
            );
        }
    }
    let mut best = order.iter().find(|&&id| graph.next(id).is_empty()).map(|&end| (back_from(end, &parent), None));
    let (group, mut effort) = (groups(graph, &order, &depth), EFFORT);
    let mut came_from = vec![StateId::NONE; satisfied.len()];
    for &id in &order {
        let (steps, shortest) =
            (depth[id.index()] as usize, best.as_ref().map_or(usize::MAX, |(run, _)| run.len() - 1));
        if steps + 1 >= shortest || (effort == 0 && best.is_some()) {
            break;
        }
        let inside = |other: StateId| group[other.index()] == group[id.index()];
        if let Some(cycle) = cycle(graph, id, shortest - steps - 1, inside, (&mut came_from, &mut effort)) {
            best = Some(([back_from(id, &parent), cycle].concat(), Some(steps)));
        }
    }
    match best {
        Some((run, returns_to)) => Avoidance::Run(run, returns_to),
        None if unknown => Avoidance::Unknown,
        None => Avoidance::Impossible,
    }
}

fn back_from(last: StateId, parent: &[StateId]) -> Vec<StateId> {
    let mut run: Vec<_> =
        std::iter::successors(Some(last), |id| Some(parent[id.index()]).filter(|&id| id != StateId::NONE)).collect();
    run.reverse();
    run
}

/// A shortest way of at most `limit` steps from `start` back to it, without `start` at its front.
fn cycle(
    graph: &Graph,
    start: StateId,
    limit: usize,
    inside: impl Fn(StateId) -> bool,
    (came_from, effort): (&mut [StateId], &mut usize),
) -> Option<Vec<StateId>> {
    let (mut reached, mut done, mut found) = (vec![(start, 0)], 0, None);
    while let Some(&(id, steps)) = reached.get(done).filter(|&&(_, steps)| steps < limit && found.is_none()) {
        done += 1;
        *effort = effort.saturating_sub(graph.next(id).len());
        for &next in graph.next(id).iter().filter(|&&next| inside(next)) {
            if next == start {
                found = Some([&back_from(id, came_from)[1..], &[start]].concat());
            } else if came_from[next.index()] == StateId::NONE {
                came_from[next.index()] = id;
                reached.push((next, steps + 1));
            }
        }
    }
    reached.iter().for_each(|(id, _)| came_from[id.index()] = StateId::NONE);
    found
}

/// Numbers the strongly connected components among the states that have a depth (Tarjan). The
/// other states get 0.
fn groups(graph: &Graph, states: &[StateId], depth: &[u32]) -> Vec<u32> {
    let (mut group, mut low, mut open, mut groups) = (vec![0; depth.len()], vec![0; depth.len()], Vec::new(), 0);
    for &root in states {
        let (mut path, mut next) = (Vec::new(), (low[root.index()] == 0).then_some(root));
        loop {
            if let Some(id) = next.take() {
                open.push(id);
                low[id.index()] = open.len() as u32;
                path.push((id, open.len() as u32, 0));
            }
            let Some((id, height, done)) = path.last_mut() else { break };
            match graph.next(*id).get(*done) {
                Some(other) if depth[other.index()] == UNSEEN || group[other.index()] != 0 => *done += 1,
                Some(&other) if low[other.index()] == 0 => next = Some(other),
                Some(other) => (low[id.index()], *done) = (low[id.index()].min(low[other.index()]), *done + 1),
                None => {
                    if low[id.index()] == *height {
                        groups += 1;
                        open.drain(*height as usize - 1..).for_each(|member| group[member.index()] = groups);
                    }
                    path.pop();
                }
            }
        }
    }
    group
}
