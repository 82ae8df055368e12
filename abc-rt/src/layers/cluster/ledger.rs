//! What the log says of the run: who has joined, whose turn it is, and whether it has ended.
//!
//! A step cannot be undone, so only the node that has the turn takes any. The other entries carry
//! no step, and do no harm if they come late or twice. So they need no expected sequence, and a busy
//! node cannot keep another from asking for the turn.

use super::entry::{Entry, Event, Then};
use std::collections::VecDeque;

/// How many steps of the others a node allows before it says anything.
pub const FIRST_ALLOWANCE: u64 = 128;

/// No run takes this many, and a node must have room to count on from what an entry claims.
const MAX_STEPS: u64 = 1 << 63;

#[derive(Clone, Default)]
struct Node {
    joined: bool,
    /// It has delivered every step so far, and will take none. `true` if only the limit stops it.
    rests: Option<bool>,
    /// The node that last took the steps after this one's.
    follower: Option<u32>,
    steps: u64,
    /// How many steps the others may take in all.
    allows: u64,
    failed: bool,
}

#[derive(Clone)]
pub struct Failure {
    pub node: u32,
    step: u64,
    pub message: String,
}

#[derive(Clone, Debug, PartialEq)]
pub enum End {
    Quiescent,
    StepLimit,
    Failed,
}

pub struct Ledger {
    nodes: Vec<Node>,
    turn: Option<u32>,
    queue: VecDeque<u32>,
    last_to_step: Option<u32>,
    pub steps: u64,
    /// A checksum of all the steps.
    pub history: u32,
    /// That of the earliest step. A node's later steps can fail before another has found out that they
    /// should never have been taken, so the run ends only when all have delivered every step.
    pub failure: Option<Failure>,
}

impl Ledger {
    pub fn new(nodes: u32) -> Self {
        let nodes = vec![Node { allows: FIRST_ALLOWANCE, ..Node::default() }; nodes as usize];
        Self { nodes, turn: None, queue: VecDeque::new(), last_to_step: None, steps: 0, history: 0, failure: None }
    }

    /// An error is the rest of a sentence that starts with the entry.
    pub fn apply(&mut self, &Entry { node, ref event }: &Entry<'_>) -> Result<(), &'static str> {
        let state = self.nodes.get_mut(node as usize).ok_or("is foreign: the run has no such node")?;
        match *event {
            Event::Join { .. } => state.joined = true,
            _ if !state.joined => return Err("is foreign: its node has not joined the run"),
            Event::Steps { before, history, count, then, items } => {
                if (before, history, Some(node)) != (self.steps, self.history, self.turn) {
                    return Err("is foreign: its steps do not follow those before it");
                }
                self.step(node, count, items, then).ok_or("is corrupt: it cannot be read")?;
            }
            Event::Want => self.queue.extend((!self.rests(node) && !self.has_asked(node)).then_some(node)),
            Event::Rest { steps, able } if steps == self.steps => {
                self.nodes[node as usize].rests = Some(able);
                self.queue.retain(|&other| other != node);
                self.turn.take_if(|turn| *turn == node);
            }
            Event::Rest { .. } => {}
            Event::Allow { steps } => state.allows = state.allows.max(steps),
            Event::Fail { step, ref message } => {
                state.failed = true;
                if self.failure.as_ref().is_none_or(|known| step < known.step) {
                    self.failure = Some(Failure { node, step, message: message.clone() });
                }
            }
        }
        self.turn = self.turn.or_else(|| self.queue.pop_front());
        Ok(())
    }

    fn step(&mut self, node: u32, count: u64, items: &[u8], then: Then) -> Option<()> {
        let mut history = crc32fast::Hasher::new_with_initial(self.history);
        history.update(items);
        (self.steps, self.history) =
            (self.steps.checked_add(count).filter(|&all| all < MAX_STEPS)?, history.finalize());
        self.nodes[node as usize].steps += count;
        if let Some(earlier) = self.last_to_step.replace(node).filter(|&earlier| earlier != node) {
            self.nodes[earlier as usize].follower = Some(node);
        }
        self.nodes.iter_mut().for_each(|node| node.rests = None);
        match then {
            Then::Keep => {}
            Then::Again => self.queue.extend(self.turn.take()),
            Then::Offer(next) => {
                self.nodes.get(next as usize)?;
                self.nodes[node as usize].rests = Some(false);
                self.turn = Some(next).filter(|&next| next != node && self.queue.is_empty());
            }
        }
        Some(())
    }

    pub fn end(&self) -> Option<End> {
        match self.failure {
            Some(Failure { step: 0, .. }) => Some(End::Failed),
            _ if self.unfinished().next().is_some() => None,
            Some(_) => Some(End::Failed),
            None if self.nodes.iter().any(|node| node.rests == Some(true)) => Some(End::StepLimit),
            None => Some(End::Quiescent),
        }
    }

    pub fn turn(&self) -> Option<u32> {
        self.turn
    }

    pub fn has_asked(&self, node: u32) -> bool {
        self.turn == Some(node) || self.queue.contains(&node)
    }

    pub fn rests(&self, node: u32) -> bool {
        self.nodes[node as usize].rests.is_some()
    }

    pub fn has_failed(&self, node: u32) -> bool {
        self.nodes[node as usize].failed
    }

    /// The nodes that keep the run from ending.
    pub fn unfinished(&self) -> impl Iterator<Item = u32> {
        (0..self.nodes.len() as u32).filter(|&node| !self.rests(node) && !self.has_failed(node))
    }

    /// The steps of the other nodes, and how many of them `node` allows.
    pub fn heard_and_allowed(&self, node: u32) -> (u64, u64) {
        let node = &self.nodes[node as usize];
        (self.steps - node.steps, node.allows)
    }

    /// How many more steps the others let `node` take.
    pub fn allowance(&self, node: u32) -> u64 {
        let others =
            (0..self.nodes.len() as u32).filter(|&other| other != node).map(|other| self.heard_and_allowed(other));
        others.map(|(heard, allowed)| allowed.saturating_sub(heard)).min().unwrap_or(u64::MAX)
    }

    /// The node that is likeliest to have something to send after `node`.
    pub fn follower(&self, node: u32) -> u32 {
        self.nodes[node as usize].follower.unwrap_or((node + 1) % self.nodes.len() as u32)
    }

    pub fn not_joined(&self) -> impl Iterator<Item = u32> {
        (0..).zip(&self.nodes).filter(|(_, node)| !node.joined).map(|(index, _)| index)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cluster::Identity;
    use crate::engine::Rng;

    fn joined(nodes: u32) -> Ledger {
        let (mut ledger, identity) = (Ledger::new(nodes), Identity { of_run: Vec::new(), of_node: Vec::new() });
        let event = Event::Join { process: 0, identity };
        (0..nodes).for_each(|node| ledger.apply(&Entry { node, event: event.clone() }).unwrap());
        ledger
    }

    fn one_step(ledger: &Ledger, node: u32, then: Then) -> Entry<'static> {
        Entry {
            node,
            event: Event::Steps { before: ledger.steps, history: ledger.history, count: 1, then, items: &[1] },
        }
    }

    /// Each node has some steps to take, and a step may give another node one more. Requests and
    /// reports arrive late, out of order and more than once.
    #[test]
    fn a_run_ends_exactly_when_no_node_has_work_and_none_is_starved() {
        let mut rng = Rng::new(1);
        for _ in 0..500 {
            let nodes = 1 + rng.below(5) as u32;
            let (mut ledger, mut late) = (joined(nodes), Vec::<Entry<'_>>::new());
            let mut work: Vec<u64> = (0..nodes).map(|_| rng.below(20)).collect();
            let mut passed_over = vec![0; nodes as usize];
            while ledger.end().is_none() {
                let node = rng.below(nodes.into()) as u32;
                let (at, steps) = (node as usize, ledger.steps);
                if !late.is_empty() && rng.below(2) == 0 {
                    let entry = late.swap_remove(rng.below(late.len() as u64) as usize);
                    let busy = ledger.turn().filter(|&turn| work[turn as usize] > 0);
                    ledger.apply(&entry).unwrap();
                    assert!(busy.is_none() || ledger.turn() == busy);
                    late.extend((rng.below(3) == 0).then_some(entry));
                } else if work[at] == 0 {
                    late.push(Entry { node, event: Event::Rest { steps, able: false } });
                } else if ledger.turn() != Some(node) {
                    late.push(Entry { node, event: Event::Want });
                } else {
                    work[at] -= 1;
                    work[rng.below(nodes.into()) as usize] += rng.below(2);
                    for (other, count) in (0..).zip(&mut passed_over) {
                        *count = if ledger.queue.contains(&other) { *count + 1 } else { 0 };
                        assert!(*count < nodes.max(2) * 2);
                    }
                    let then = if work[at] > 0 { Then::Again } else { Then::Offer(ledger.follower(node)) };
                    ledger.apply(&one_step(&ledger, node, then)).unwrap();
                }
            }
            assert_eq!((ledger.end(), work.iter().sum()), (Some(End::Quiescent), 0_u64));
        }
    }

    #[test]
    fn a_count_that_leaves_no_next_step_is_refused() {
        let mut ledger = joined(2);
        ledger.apply(&Entry { node: 0, event: Event::Want }).unwrap();
        let event = Event::Steps { before: 0, history: 0, count: u64::MAX, then: Then::Again, items: &[] };
        assert_eq!(ledger.apply(&Entry { node: 0, event }), Err("is corrupt: it cannot be read"));
    }

    #[test]
    fn steps_out_of_turn_or_twice_are_refused() {
        let mut ledger = joined(2);
        ledger.apply(&Entry { node: 0, event: Event::Want }).unwrap();
        assert!(ledger.apply(&one_step(&ledger, 1, Then::Again)).is_err());
        let entry = one_step(&ledger, 0, Then::Again);
        assert!(ledger.apply(&entry).is_ok() && ledger.apply(&entry).is_err());
    }
}
