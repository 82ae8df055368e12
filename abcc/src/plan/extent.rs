//! How much code a program gets: which kinds are built at all, and which have code for each output.

use crate::ids::*;
use crate::infer::Typing;
use crate::ir::{Op, Program, System};
use crate::lower::{Entry, Machines};
use std::collections::BTreeSet;

/// What a plan is for.
#[derive(Clone, Default)]
pub struct Options {
    /// A Rust host can send messages.
    pub hosted: bool,
    pub sharing: Sharing,
    /// The one system that will be run, and the kinds that `--data` adds to it.
    pub only: Option<(String, Vec<String>)>,
}

/// Which kinds outputs reach through the common interface. A run is the same whichever they are.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Sharing {
    #[default]
    PastBudget,
    None,
    All,
}

/// Leaving out fewer branches than this saves less than building again for another system costs.
const WORTH_LEAVING_OUT: usize = 24;

/// The systems that `roots` are made of, and each kind in them with whether it stands in a `for` or a `!`.
fn contents(
    program: &Program,
    roots: impl Iterator<Item = SystemId>,
) -> (BTreeSet<SystemId>, Table<KindId, Option<bool>>) {
    let (mut seen, mut kinds) = (BTreeSet::new(), program.kinds.map(|_| None));
    let mut pending: Vec<(&System, bool)> = Vec::new();
    let mut enter = |system: SystemId, repeated, pending: &mut Vec<_>| {
        pending.extend(seen.insert((system, repeated)).then(|| (&program.systems[system].body, repeated)));
    };
    roots.for_each(|root| enter(root, false, &mut pending));
    while let Some((part, repeated)) = pending.pop() {
        match part {
            System::Named(system, _) => enter(*system, repeated, &mut pending),
            System::Instance { kind, .. } => kinds[*kind] = kinds[*kind].max(Some(repeated)),
            _ => {
                let repeated = repeated || matches!(part, System::For { .. } | System::Replicate { .. });
                pending.extend(part.children().iter().map(|child| (child, repeated)));
            }
        }
    }
    (seen.into_iter().map(|(system, _)| system).collect(), kinds)
}

/// The systems and the kinds to build.
pub fn built(
    program: &Program,
    typing: &Typing,
    machines: &Machines,
    options: &Options,
) -> (BTreeSet<SystemId>, Table<KindId, bool>) {
    let everything = || (program.systems.ids().collect(), program.kinds.map(|_| true));
    let Some((name, added)) = &options.only else { return everything() };
    let Some(root) = program.systems.ids().find(|&system| program.systems[system].head.name == *name) else {
        return everything();
    };
    let (systems, contained) = contents(program, [root].into_iter());
    let is_needed = |(id, kind): (KindId, &crate::ir::Kind)| contained[id].is_some() || added.contains(&kind.head.name);
    let mut roots: Vec<KindId> = program.kinds.iter().filter(|&it| is_needed(it)).map(|(id, _)| id).collect();
    // A query of a kind that is not there is rare enough to be built for, wherever it stands.
    roots.extend(typing.exprs().filter_map(|part| match part.op {
        Op::Population(kind) | Op::Labelled(_, kind) => Some(kind),
        _ => None,
    }));
    let spawned = |kind: usize| {
        let births = machines.of_kind.all()[kind].entries().flat_map(Entry::births);
        births.map(|birth| birth.kind.index()).collect::<Vec<_>>()
    };
    let mut kinds = program.kinds.map(|_| false);
    for kind in crate::graph::reachable(roots.into_iter().map(Id::index), spawned) {
        kinds[KindId::new(kind)] = true;
    }
    let (all, left_out) = (machines.branches().count(), machines.branches().filter(|(kind, ..)| !kinds[*kind]).count());
    if left_out >= WORTH_LEAVING_OUT.max(all / 2) { (systems, kinds) } else { everything() }
}

/// Which kinds are shared, given how many pieces of code each would need if it were not.
///
/// A budget in proportion to the program goes first to the kinds that can be many, since that is where a
/// run spends its time.
pub fn shared(
    program: &Program,
    machines: &Machines,
    costs: &Table<KindId, usize>,
    sharing: Sharing,
) -> Table<KindId, bool> {
    /// What any program may spend, and what each branch adds to that.
    const BASE: usize = 48;
    const PER_BRANCH: usize = 2;
    /// What branches add in all, once some kinds must be shared. A pair costs rustc about as much as a whole small kind does.
    const MOST_ADDED: usize = 160;
    if sharing != Sharing::PastBudget {
        return costs.map(|&cost| cost > 0 && sharing == Sharing::All);
    }
    let own_share = |kind: KindId| PER_BRANCH * machines.of_kind[kind].branches().count();
    let reached = || program.kinds.ids().filter(|&kind| costs[kind] > 0);
    let mut shared = costs.map(|_| false);
    let added = reached().map(own_share).sum::<usize>();
    if costs.all().iter().sum::<usize>() <= BASE + added {
        return shared;
    }
    let mut budget = BASE + added.min(MOST_ADDED);
    let (_, repeated) = contents(program, program.systems.ids());
    let is_many = |kind: KindId| program.kinds[kind].spawned || repeated[kind].unwrap_or(program.kinds[kind].named);
    let mut kinds: Vec<KindId> = reached().collect();
    kinds.sort_by_key(|&kind| (!is_many(kind), costs[kind]));
    for (rank, kind) in kinds.into_iter().enumerate() {
        // One kind's cost is linear in the program, so the first always fits.
        let fits = costs[kind] <= own_share(kind) || (is_many(kind) && (rank == 0 || costs[kind] <= budget));
        budget = budget.saturating_sub(if fits { costs[kind] } else { 0 });
        shared[kind] = !fits;
    }
    shared
}
