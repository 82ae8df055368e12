use super::entry::{Entry, Thread};
use crate::ids::*;
use crate::ir::{Action, Op, Timing, Typed, Update};
use crate::source::Span;
use crate::types::Type;
use std::collections::BTreeSet;

#[derive(Default)]
pub struct Machine {
    pub states: Table<StateId, State>,
    pub start: Entry,
    pub threads: Threads,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Threads {
    /// At most this many at once.
    Inline(usize),
    #[default]
    Pool,
}

pub struct State {
    /// That of its process, numbered after the first.
    pub name: String,
    /// Only those still needed.
    pub variables: Vec<(VarId, Type)>,
    /// Never empty.
    pub branches: Vec<Branch>,
    /// Among inline threads, how many places this one and its offspring can need at once.
    pub width: usize,
    /// From left to right.
    pub clocks: Vec<Clock>,
}

/// An `after` or a `rate`, which all the branches under it share.
pub struct Clock {
    pub timing: Timing,
    pub value: Typed,
    /// What stands between the state and it.
    pub path: Vec<Stage>,
    pub span: Span,
}

/// No variable is bound twice in a branch, so none hides another.
pub struct Branch {
    pub id: BranchId,
    pub path: Vec<Stage>,
    pub action: Action<Type>,
    /// The action's continuation, then the threads that stood in parallel with it.
    pub next: Entry,
}

/// What stands between a state and one of its first actions.
#[derive(Clone)]
pub enum Stage {
    /// An argument of a call, or a `let` of an update.
    Let(VarId, Typed),
    Guard(Typed),
    /// The clock at this position among the state's is due.
    Delay(usize, Span),
    /// It has no `let`.
    Update(Update<Type>),
}

impl Machine {
    pub fn branches(&self) -> impl Iterator<Item = (StateId, &Branch)> + Clone {
        self.states.iter().flat_map(|(id, state)| state.branches.iter().map(move |branch| (id, branch)))
    }

    /// Whether two threads of one component can be in `states` at the same time.
    pub fn may_have_two_in(&self, states: &BTreeSet<StateId>) -> bool {
        let Threads::Inline(places) = self.threads else { return true };
        if places == 1 {
            return false;
        }
        // For each state: how many of them its thread and that thread's offspring can be in at once.
        let mut most: Table<StateId, usize> = self.states.ids().map(|state| states.contains(&state).into()).collect();
        let of_entry = |entry: &Entry, most: &Table<StateId, usize>| entry.most(&|thread| most[thread.state]);
        let targets = |state: &State| {
            state.branches.iter().flat_map(|it| it.next.all_threads()).map(|it| it.state.index()).collect()
        };
        for cycle in crate::graph::components(&self.states.all().iter().map(targets).collect::<Vec<_>>()) {
            let branches = cycle.iter().flat_map(|&state| &self.states.all()[state].branches);
            let own = cycle.iter().map(|&state| most.all()[state]);
            let widest = branches.map(|branch| of_entry(&branch.next, &most)).chain(own).max().unwrap_or(0);
            cycle.iter().for_each(|&state| most[StateId::new(state)] = widest);
        }
        of_entry(&self.start, &most) > 1
    }

    /// Whether it has one thread, which is always in its one state, with no variables.
    pub fn is_endless(&self) -> bool {
        let has_one = |entry: &Entry| entry.threads.len() == 1 && entry.settled.is_empty();
        matches!(self.states.all(), [only] if only.variables.is_empty() && only.branches.iter().all(|it| has_one(&it.next)))
            && has_one(&self.start)
            && !self.is_timed()
    }

    pub fn is_timed(&self) -> bool {
        self.clocks().next().is_some()
    }

    pub fn clocks(&self) -> impl Iterator<Item = &Clock> {
        self.states.all().iter().flat_map(|state| &state.clocks)
    }

    /// Its start, and what follows each branch.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        [&self.start].into_iter().chain(self.branches().map(|(_, branch)| &branch.next))
    }

    pub fn exits(&self) -> bool {
        self.entries().any(Entry::may_exit)
    }

    /// The attributes that it assigns.
    pub fn written(&self) -> BTreeSet<AttrId> {
        let at_start = self.start.births().flat_map(|birth| birth.with.targets());
        self.branches().flat_map(|(_, branch)| branch.written()).chain(at_start).collect()
    }

    /// All that it evaluates, but for the templates of output predicates.
    pub fn exprs(&self) -> impl Iterator<Item = &Typed> {
        let of_branches = self.branches().flat_map(|(_, branch)| branch.exprs());
        self.start.exprs().chain(of_branches).chain(self.clocks().map(|clock| &clock.value))
    }

    /// Whether it has an input under an update.
    pub fn is_tentative(&self) -> bool {
        self.branches().any(|(_, branch)| !branch.action.is_output() && !branch.pending().is_empty())
    }
}

impl State {
    pub fn sends(&self) -> bool {
        self.branches.iter().any(|branch| branch.action.is_output())
    }

    /// Whether it has an output that waits for no clock.
    pub fn sends_at_once(&self) -> bool {
        let is_delayed = |branch: &Branch| branch.path.iter().any(|stage| matches!(stage, Stage::Delay(..)));
        self.branches.iter().any(|branch| branch.action.is_output() && !is_delayed(branch))
    }
}

/// The attributes on which the stages depend.
fn reads(stages: &[Stage]) -> impl Iterator<Item = AttrId> {
    let updates = stages.iter().filter_map(|stage| if let Stage::Update(update) = stage { Some(update) } else { None });
    stages.iter().flat_map(Stage::exprs).flat_map(Typed::own_attributes).chain(updates.flat_map(Update::targets))
}

/// The path up to its last guard.
fn guarded(path: &[Stage]) -> &[Stage] {
    &path[..path.iter().rposition(|stage| matches!(stage, Stage::Guard(_))).map_or(0, |last| last + 1)]
}

impl Clock {
    /// The attributes on which its rate depends.
    pub fn rate_reads(&self) -> BTreeSet<AttrId> {
        let stages = self.path.iter().filter(|stage| !stage.is_test());
        let all = stages.flat_map(|stage| reads(std::slice::from_ref(stage))).chain(self.value.own_attributes());
        all.filter(|_| self.timing == Timing::Rate).collect()
    }

    /// The attributes that can start it, stop it or change its rate.
    pub fn reads(&self) -> impl Iterator<Item = AttrId> {
        reads(guarded(&self.path)).chain(self.rate_reads())
    }
}

impl Stage {
    pub fn exprs(&self) -> Vec<&Typed> {
        match self {
            Self::Let(_, expr) | Self::Guard(expr) => vec![expr],
            Self::Delay(..) => Vec::new(),
            Self::Update(update) => update.exprs().collect(),
        }
    }

    /// Whether the action must wait for it.
    pub fn is_test(&self) -> bool {
        matches!(self, Self::Guard(_) | Self::Delay(..))
    }
}

impl Branch {
    /// The attributes that are updated before the action.
    pub fn pending(&self) -> BTreeSet<AttrId> {
        let updates =
            self.path.iter().filter_map(|stage| if let Stage::Update(update) = stage { Some(update) } else { None });
        updates.flat_map(Update::targets).collect()
    }

    pub fn written(&self) -> BTreeSet<AttrId> {
        let by_spawns = self.next.births().flat_map(|birth| birth.with.targets());
        self.pending().into_iter().chain(self.action.with.targets()).chain(by_spawns).collect()
    }

    pub fn exprs(&self) -> impl Iterator<Item = &Typed> {
        self.path.iter().flat_map(Stage::exprs).chain(self.action.exprs()).chain(self.next.exprs())
    }

    /// Whether a thread that follows it keeps clocks that were running.
    pub fn hands_on_clocks(&self) -> bool {
        self.next.all_threads().any(|thread| thread.clocks_from.is_some())
    }

    /// The attributes on which its guards depend.
    pub fn guard_reads(&self) -> BTreeSet<AttrId> {
        reads(guarded(&self.path)).collect()
    }

    /// Which of the next threads is this one again, in `state` with the same values. Clocks would have to start again.
    pub fn stays(&self, id: StateId, state: &State) -> Option<usize> {
        let unchanged = |(arg, (variable, _)): (&Typed, &(VarId, Type))| arg.op == Op::Var(*variable);
        let is_same = |thread: &Thread| thread.state == id && thread.args.iter().zip(&state.variables).all(unchanged);
        self.next.threads.iter().position(is_same).filter(|_| state.clocks.is_empty() && self.next.settled.is_empty())
    }
}
