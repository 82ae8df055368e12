//! Decides `eventually`: looks for a maximal run on which the condition never holds. Such a run
//! ends in a quiescent state, or goes round a cycle for ever.

use super::expand::Phase;
use super::store::{StateId, Store};
use std::collections::VecDeque;

/// Edges, listed by the state that they leave.
#[derive(Default)]
struct Edges {
    starts: Vec<usize>,
    targets: Vec<StateId>,
}

impl Edges {
    fn take_from(store: &mut Store, phase: Phase) -> Self {
        let list = phase as usize;
        if store.shards.iter().all(|shard| shard.edges[list].is_empty()) {
            return Self::default();
        }
        let mut starts = vec![0; store.id_limit() + 1];
        store.shards.iter().flat_map(|shard| &shard.edges[list]).for_each(|(from, _)| starts[from.index()] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut targets = vec![StateId::NONE; starts[starts.len() - 1]];
        for (from, to) in store.shards.iter_mut().flat_map(|shard| std::mem::take(&mut shard.edges[list])) {
            starts[from.index()] -= 1;
            targets[starts[from.index()]] = to;
        }
        Self { starts, targets }
    }

    fn from(&self, id: StateId) -> &[StateId] {
        self.starts.get(id.index()..id.index() + 2).map_or(&[], |ends| &self.targets[ends[0]..ends[1]])
    }
}

/// Only steps count towards the length of a run. Each wait makes a clock due or moves time on, so every cycle has a step.
pub struct Graph {
    waits: Edges,
    steps: Edges,
}

impl Graph {
    pub fn take_from(store: &mut Store) -> Self {
        Self { waits: Edges::take_from(store, Phase::Waits), steps: Edges::take_from(store, Phase::Steps) }
    }

    fn successor(&self, id: StateId, at: usize) -> Option<&StateId> {
        let steps = self.steps.from(id);
        steps.get(at).or_else(|| self.waits.from(id).get(at - steps.len()))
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
        unknown |= !expanded[id.index()] && !satisfied[id.index()];
        if expanded[id.index()] && !satisfied[id.index()] && depth[id.index()] == UNSEEN {
            (depth[id.index()], parent[id.index()]) = (steps, from);
            order.push(id);
            let is_unseen = |next: &&StateId| depth[next.index()] == UNSEEN;
            graph.waits.from(id).iter().filter(is_unseen).for_each(|&next| queue.push_front((next, id, steps)));
            queue.extend(graph.steps.from(id).iter().filter(is_unseen).map(|&next| (next, id, steps + 1)));
        }
    }
    let end = order.iter().find(|&&id| graph.successor(id, 0).is_none());
    let mut best = end.map(|&end| (back_from(end, &parent), None));
    let mut shortest = end.map_or(usize::MAX, |end| depth[end.index()] as usize);
    let (group, mut effort) = (groups(graph, &order, &depth), EFFORT);
    let mut came_from = vec![StateId::NONE; satisfied.len()];
    for &id in &order {
        let steps = depth[id.index()] as usize;
        if steps + 1 >= shortest || (effort == 0 && best.is_some()) {
            break;
        }
        let inside = |other: StateId| group[other.index()] == group[id.index()];
        if let Some((cycle, length)) = cycle(graph, id, shortest - steps - 1, inside, (&mut came_from, &mut effort)) {
            let approach = back_from(id, &parent);
            (shortest, best) = (steps + length, Some(([&approach[..], &cycle].concat(), Some(approach.len() - 1))));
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

/// A shortest way of at most `limit` steps from `start` back to it, without `start` at its front, and its steps.
fn cycle(
    graph: &Graph,
    start: StateId,
    limit: usize,
    inside: impl Fn(StateId) -> bool,
    (came_from, effort): (&mut [StateId], &mut usize),
) -> Option<(Vec<StateId>, usize)> {
    let (mut reached, mut level, mut steps) = (vec![start], 0, 0);
    // Adds the successors of the state at this position, and gives that state if `start` is one of them.
    let mut visit = |edges: &Edges, at: usize, reached: &mut Vec<StateId>| {
        let id = reached[at];
        *effort = effort.saturating_sub(edges.from(id).len());
        for &next in edges.from(id).iter().filter(|&&next| inside(next)) {
            if next == start {
                return Some(id);
            } else if came_from[next.index()] == StateId::NONE {
                came_from[next.index()] = id;
                reached.push(next);
            }
        }
        None
    };
    let mut last = None;
    while last.is_none() && level < reached.len() {
        let mut end = level;
        while last.is_none() && end < reached.len() {
            (last, end) = (visit(&graph.waits, end, &mut reached), end + 1);
        }
        if last.is_some() || steps == limit {
            break;
        }
        last = (level..end).find_map(|at| visit(&graph.steps, at, &mut reached));
        (level, steps) = (end, steps + 1);
    }
    let found = last.map(|last| ([&back_from(last, came_from)[1..], &[start]].concat(), steps));
    reached.iter().for_each(|id| came_from[id.index()] = StateId::NONE);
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
            match graph.successor(*id, *done) {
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
