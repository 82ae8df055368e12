use crate::ids::*;
use crate::ir::{Action, Op, Typed, Update};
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
    /// An argument of a call.
    Let(VarId, Typed),
    Guard(Typed),
    Update(Update<Type>),
}

/// Starts threads.
#[derive(Default)]
pub struct Entry {
    pub lets: Vec<(VarId, Typed)>,
    pub threads: Vec<Spawn>,
}

pub struct Spawn {
    pub state: StateId,
    /// For the state's variables; each is a variable or a literal.
    pub args: Vec<Typed>,
    /// Among inline threads, its distance from the thread that starts it.
    pub offset: usize,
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
        let of_entry =
            |entry: &Entry, most: &Table<StateId, usize>| entry.threads.iter().map(|it| most[it.state]).sum();
        let targets =
            |state: &State| state.branches.iter().flat_map(|it| &it.next.threads).map(|it| it.state.index()).collect();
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
        let has_one = |entry: &Entry| entry.threads.len() == 1;
        matches!(self.states.all(), [only] if only.variables.is_empty() && only.branches.iter().all(|it| has_one(&it.next)))
            && has_one(&self.start)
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
}

impl Stage {
    pub fn exprs(&self) -> Vec<&Typed> {
        match self {
            Self::Let(_, expr) | Self::Guard(expr) => vec![expr],
            Self::Update(update) => update.exprs().collect(),
        }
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
        self.pending().into_iter().chain(self.action.with.targets()).collect()
    }

    /// The path up to its last guard.
    pub fn guarded_path(&self) -> &[Stage] {
        &self.path[..self.path.iter().rposition(|stage| matches!(stage, Stage::Guard(_))).map_or(0, |last| last + 1)]
    }

    /// The attributes on which its guards depend.
    pub fn guard_reads(&self) -> BTreeSet<AttrId> {
        let stages = self.guarded_path().iter();
        let keyed = stages
            .clone()
            .filter_map(|stage| if let Stage::Update(update) = stage { Some(update.targets()) } else { None });
        stages.flat_map(Stage::exprs).flat_map(Typed::own_attributes).chain(keyed.flatten()).collect()
    }

    /// Which of the next threads is this one again, in `state` with the same values.
    pub fn stays(&self, id: StateId, state: &State) -> Option<usize> {
        let unchanged = |(arg, (variable, _)): (&Typed, &(VarId, Type))| arg.op == Op::Var(*variable);
        self.next
            .threads
            .iter()
            .position(|spawn| spawn.state == id && spawn.args.iter().zip(&state.variables).all(unchanged))
    }
}
