//! Plans the receivers' side: how to find the components and the threads that wait for a message.

use super::goal::{Goal, Home};
use super::{Envelope, KindPlan, Search, conditions};
use crate::ids::*;
use crate::ir::{Program, Typed};
use crate::lower::{Branch, Clock, Machine, Threads};
use rustc_hash::FxHashMap;

pub type Input<'a> = (StateId, &'a Branch);

/// The planner of one kind.
pub struct Listening<'a> {
    pub program: &'a Program,
    pub functions: &'a Table<FnId, Option<Typed>>,
    pub kind: KindId,
    pub machine: &'a Machine,
    pub plan: KindPlan,
    /// How to find the components that wait on each input.
    pub waiting: FxHashMap<BranchId, Search>,
}

impl<'a> Listening<'a> {
    fn goal(&self, home: Home, (state, branch): Input<'_>, group: u64) -> (Goal<'a>, Vec<Typed>) {
        let state = Some((state, &self.machine.states[state]));
        let goal = Goal::new(self.program, self.functions, self.kind, home);
        (Goal { state, pending: branch.pending(), group, ..goal }, conditions::of(branch))
    }

    fn input_goal(&self, home: Home, input: Input<'_>) -> (Goal<'a>, Vec<Typed>) {
        self.goal(home, input, input.1.action.binders().len() as u64)
    }

    /// Lets `inputs` take messages in an envelope. Returns how to find the components in which one may.
    /// `crowded` tells that many may be addressed, as by a role, of whom few wait for this message.
    pub fn receive(&mut self, envelope: Envelope, inputs: &[Input<'_>], crowded: bool) -> Search {
        let mut searches = Vec::new();
        for &input @ (_, branch) in inputs {
            let is_new = self.plan.receptions.entry(envelope).or_default().inputs.insert(branch.id);
            if is_new && self.machine.threads == Threads::Pool {
                let (goal, conditions) = self.input_goal(Home::Inputs, input);
                let search = self.plan.indexes.search(&goal, &Vec::from_iter(&conditions));
                self.plan.receptions.entry(envelope).or_default().listeners.push(search);
            }
            if !self.waiting.contains_key(&branch.id) {
                let (goal, conditions) = self.input_goal(Home::Kind, input);
                self.waiting.insert(branch.id, self.plan.indexes.search(&goal, &Vec::from_iter(&conditions)));
            }
            searches.push(self.waiting[&branch.id].clone());
        }
        let filters = searches.iter().any(|search| !search.probes().is_empty());
        if !filters && (!crowded || self.always_listens(inputs)) {
            return Search::All;
        }
        // Where an input does not filter, the few that wait on it are still found without a scan.
        for (search, &input) in searches.iter_mut().zip(inputs).filter(|(search, _)| search.may_scan()) {
            let (goal, conditions) = self.input_goal(Home::Kind, input);
            let by_state = self.plan.indexes.by_state(&goal, &Vec::from_iter(&conditions));
            *search = if search.probes().is_empty() { by_state } else { Search::race(vec![search.clone(), by_state]) };
        }
        Search::union(searches)
    }

    /// Finds the receivers if each of `inputs` wants the message within a radius of the component's own.
    pub fn by_own_radius(&mut self, inputs: &[Input<'_>]) -> Search {
        let mut searches = Vec::new();
        for &input in inputs {
            let (goal, conditions) = self.input_goal(Home::Kind, input);
            match self.plan.indexes.by_own_radius(&goal, &Vec::from_iter(&conditions)) {
                Search::All => return Search::All,
                search => searches.push(search),
            }
        }
        Search::union(searches)
    }

    /// Whether each component has a thread that waits on one of `inputs` for ever.
    fn always_listens(&self, inputs: &[Input<'_>]) -> bool {
        let loops = |state: StateId| {
            let returns = |branch: &Branch| branch.next.threads.iter().any(|next| next.state == state);
            self.machine.states[state].branches.iter().all(returns)
        };
        let starts = |state: StateId| self.machine.start.threads.iter().any(|thread| thread.state == state);
        inputs.iter().any(|&(state, _)| starts(state) && loops(state))
    }

    pub fn plan_awakening(&mut self, state: StateId, output: &Branch) {
        let reads = self.program.kinds[self.kind].mask(output.guard_reads());
        self.plan.watched |= reads;
        if reads != 0 && self.machine.threads == Threads::Pool {
            let (goal, conditions) = self.goal(Home::Guards, (state, output), reads);
            let search = self.plan.indexes.search(&goal, &Vec::from_iter(&conditions));
            let earlier = self.plan.awakenings.remove(&reads).unwrap_or(Search::Nobody);
            self.plan.awakenings.insert(reads, Search::union(vec![earlier, search]));
        }
    }

    /// The plan, with the indexes marked that the kind itself asks.
    pub fn finish(mut self) -> KindPlan {
        self.plan.timed_by = self.program.kinds[self.kind].mask(self.machine.clocks().flat_map(Clock::reads));
        let KindPlan { indexes, receptions, awakenings, hearings, .. } = &mut self.plan;
        receptions.retain(|envelope, reception| *envelope == Envelope::Parcel || reception.routes > 0);
        let listeners = receptions.values().flat_map(|reception| &reception.listeners);
        let heard = hearings.values().flat_map(|hearing| hearing.listening.iter().flatten());
        listeners.chain(awakenings.values()).chain(heard).for_each(|search| indexes.mark(search));
        self.plan
    }
}
