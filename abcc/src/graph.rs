//! Directed graphs on the numbers `0..n`, given as a list of successors for each.

use std::collections::VecDeque;

/// The strongly connected components, each after all that it reaches (Tarjan).
pub fn components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    const UNSEEN: usize = 0;
    const PLACED: usize = usize::MAX;
    let (mut low, mut open, mut found) = (vec![UNSEEN; edges.len()], Vec::new(), Vec::new());
    for root in 0..edges.len() {
        let mut path = Vec::new();
        let mut next = (low[root] == UNSEEN).then_some(root);
        loop {
            if let Some(node) = next.take() {
                open.push(node);
                low[node] = open.len();
                path.push((node, open.len(), 0));
            }
            let Some((node, height, done)) = path.last_mut() else { break };
            match edges[*node].get(*done) {
                Some(&successor) if low[successor] == UNSEEN => next = Some(successor),
                Some(&successor) => {
                    low[*node] = low[*node].min(low[successor]);
                    *done += 1;
                }
                None => {
                    if low[*node] == *height {
                        let component = open.split_off(*height - 1);
                        component.iter().for_each(|&member| low[member] = PLACED);
                        found.push(component);
                    }
                    path.pop();
                }
            }
        }
    }
    found
}

/// A shortest cycle through `start` within its component, beginning at `start`.
pub fn cycle(edges: &[Vec<usize>], component: &[usize], start: usize) -> Option<Vec<usize>> {
    let mut came_from: rustc_hash::FxHashMap<usize, Option<usize>> =
        component.iter().map(|&node| (node, None)).collect();
    let mut queue = VecDeque::from([start]);
    while let Some(node) = queue.pop_front() {
        for &successor in &edges[node] {
            if successor == start {
                let mut cycle: Vec<_> = std::iter::successors(Some(node), |node| came_from[node]).collect();
                cycle.reverse();
                return Some(cycle);
            }
            if let Some(from @ None) = came_from.get_mut(&successor) {
                *from = Some(node);
                queue.push_back(successor);
            }
        }
    }
    None
}

/// The nodes that `roots` reach, each once, nearest first.
pub fn reachable<I: IntoIterator<Item = usize>>(
    roots: impl IntoIterator<Item = usize>,
    successors: impl Fn(usize) -> I,
) -> Vec<usize> {
    let mut seen = rustc_hash::FxHashSet::default();
    let mut order: Vec<usize> = roots.into_iter().filter(|&root| seen.insert(root)).collect();
    let mut done = 0;
    while let Some(&node) = order.get(done) {
        order.extend(successors(node).into_iter().filter(|&successor| seen.insert(successor)));
        done += 1;
    }
    order
}
