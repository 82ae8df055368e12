//! Chooses the indexes for a conjunction, and shares them between the predicates that can.

use super::atoms::{Atom, Demand};
use super::distances::MAX_AXES;
use super::goal::{Goal, Home, Side};
use super::{Limit, Probe, Search};
use crate::ids::*;
use crate::ir::{Op, Typed};
use crate::types::Type;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Structure {
    Hash,
    /// One axis.
    Ordered,
    /// Two or three axes, each limited on both sides.
    Grid,
    /// The start and the end of an interval.
    Spans,
    /// Up to three axes, and then a radius round that point.
    Radius,
    /// One to three axes, each limited on both sides, and any of them on a torus.
    Space,
}

/// What a component or a thread is filed under.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Key {
    pub equal: Vec<Typed>,
    /// A collection; it is filed once for each element, as the last of `equal`.
    pub each: Option<Typed>,
    pub axes: Vec<Typed>,
}

impl Key {
    /// Whether it is one tuple of ints, for which a hash index has a code that can index an array.
    pub fn is_place(&self) -> bool {
        let is_place = |ty: &Type| matches!(ty, Type::Tuple(parts) if matches!(parts[..], [Type::Int, Type::Int] | [Type::Int, Type::Int, Type::Int]));
        self.each.is_none() && self.axes.is_empty() && matches!(&self.equal[..], [only] if is_place(&only.ty))
    }

    pub fn exprs(&self) -> impl Iterator<Item = &Typed> {
        self.equal.iter().chain(&self.each).chain(&self.axes)
    }
}

pub enum Filed {
    Attributes(Key),
    Threads(Vec<(StateId, Key)>),
}

pub struct Index {
    pub home: Home,
    pub structure: Structure,
    pub filed: Filed,
}

#[derive(Default)]
pub struct Indexes {
    pub all: Table<IndexId, Index>,
    /// Those that the finished plan asks. The others were alternatives that came to nothing.
    pub probed: FxHashSet<IndexId>,
    by_key: FxHashMap<(Structure, Key), IndexId>,
    /// Threads in any number of states share an index if they are asked the same question.
    by_question: FxHashMap<(Home, Structure, u64, Probe), IndexId>,
    filed: FxHashSet<(IndexId, StateId, Key)>,
}

/// An index, and the question to put to it.
#[derive(Clone)]
struct Access {
    structure: Structure,
    key: Key,
    probe: Probe,
}

impl Indexes {
    pub fn search(&mut self, goal: &Goal<'_>, conditions: &[&Typed]) -> Search {
        let normal: Vec<Typed> = conditions.iter().map(|condition| goal.normal(condition, true)).collect();
        self.conjunction(goal, normal.iter().flat_map(|condition| condition.operands(&Op::And)).collect())
    }

    pub fn mark(&mut self, asked: &Search) {
        self.probed.extend(asked.probes().iter().map(|probe| probe.index));
    }

    /// Finds the components that have a known point within a radius of their own, if `conditions` ask that.
    pub fn by_own_radius(&mut self, goal: &Goal<'_>, conditions: &[&Typed]) -> Search {
        let normal: Vec<Typed> = conditions.iter().map(|condition| goal.normal(condition, true)).collect();
        let conjuncts: Vec<&Typed> = normal.iter().flat_map(|condition| condition.operands(&Op::And)).collect();
        let Some(reach) = goal.own_reach(&conjuncts) else { return Search::All };
        let atoms: Vec<Atom> = conjuncts.iter().flat_map(|conjunct| goal.atoms(conjunct)).collect();
        let equal = equalities(&Vec::from_iter(atoms.iter().filter(|atom| atom.side == Side::Attributes)));
        let mut access = equal.along(Structure::Radius, &reach.axes);
        access.key.axes.push(reach.radius);
        self.of_attributes(access)
    }

    /// Finds the components with a thread in the goal's state, going only by the tags it waits for.
    pub fn by_state(&mut self, goal: &Goal<'_>, conditions: &[&Typed]) -> Search {
        let atoms = conditions
            .iter()
            .flat_map(|condition| condition.operands(&Op::And))
            .flat_map(|conjunct| goal.atoms(conjunct));
        let tags: Vec<Atom> = atoms.filter(|atom| atom.side == Side::Constant).collect();
        self.of_threads(goal, equalities(&tags.iter().collect::<Vec<_>>()))
    }

    fn conjunction(&mut self, goal: &Goal<'_>, conjuncts: Vec<&Typed>) -> Search {
        let implied: Vec<Typed> = conjuncts.iter().flat_map(|conjunct| goal.implied(conjunct)).collect();
        let conjuncts: Vec<&Typed> = conjuncts.into_iter().chain(&implied).collect();
        if conjuncts.iter().any(|conjunct| conjunct.op == Op::FALSE) {
            return Search::Nobody;
        }
        let (mut atoms, mut shared, mut disjunctions) = (Vec::new(), Vec::new(), Vec::new());
        for conjunct in conjuncts.into_iter().filter(|conjunct| conjunct.op != Op::TRUE) {
            let found = goal.atoms(conjunct);
            match goal.side(conjunct) {
                Side::Known if goal.home != Home::Kind && !found.is_empty() => {}
                Side::Known => shared.push(conjunct.clone()),
                _ if conjunct.op == Op::Or => disjunctions.push(conjunct),
                _ => {}
            }
            atoms.extend(found);
        }
        let of = |sides: &[Side]| atoms.iter().filter(|atom| sides.contains(&atom.side)).collect::<Vec<_>>();
        let mut ways: Vec<Search> = accesses(&of(&[Side::Attributes]), goal.is_query)
            .into_iter()
            .map(|access| self.of_attributes(access))
            .collect();
        let of_thread = of(&[Side::Variables, Side::Constant]);
        if !of(&[Side::Variables]).is_empty() {
            ways.push(self.of_threads(goal, most_specific(&of_thread)));
        }
        // A pool has no budget to race on, so it takes the first way.
        for disjunction in
            disjunctions.into_iter().take(if goal.home == Home::Kind { 4 } else { usize::from(ways.is_empty()) })
        {
            let parts =
                disjunction.operands(&Op::Or).into_iter().map(|part| self.conjunction(goal, part.operands(&Op::And)));
            ways.push(Search::union(parts.collect()));
        }
        if goal.home != Home::Kind && ways.is_empty() {
            ways.push(self.of_threads(goal, equalities(&of_thread)));
        }
        let search = Search::race(ways);
        match shared.first().map(|first| first.span) {
            None => search,
            Some(_) if shared.len() == 1 => Search::when(shared.remove(0), search),
            Some(span) => Search::when(Typed::typed(Op::And, shared, span, Type::Bool), search),
        }
    }

    fn of_attributes(&mut self, Access { structure, key, probe }: Access) -> Search {
        let add = |(_, key): &(_, Key)| {
            self.all.push(Index { home: Home::Kind, structure, filed: Filed::Attributes(key.clone()) })
        };
        Search::Probe(Probe { index: *self.by_key.entry((structure, key)).or_insert_with_key(add), ..probe })
    }

    fn of_threads(&mut self, goal: &Goal<'_>, Access { structure, key, probe }: Access) -> Search {
        let Some((state, _)) = goal.state else { return Search::All };
        let add = || self.all.push(Index { home: goal.home, structure, filed: Filed::Threads(Vec::new()) });
        let index = *self.by_question.entry((goal.home, structure, goal.group, probe.clone())).or_insert_with(add);
        if let Filed::Threads(keys) = &mut self.all[index].filed
            && self.filed.insert((index, state, key.clone()))
        {
            keys.push((state, key));
        }
        Search::Probe(Probe { index, repeats: true, ..probe })
    }
}

/// One hash lookup on all the equalities together.
fn equalities(atoms: &[&Atom]) -> Access {
    let mut pairs: Vec<(&Typed, &Typed)> = Vec::new();
    for atom in atoms {
        if let Demand::Equals(known) = &atom.demand
            && (atom.side != Side::Attributes || pairs.iter().all(|(key, _)| **key != atom.key))
        {
            pairs.push((&atom.key, known));
        }
    }
    // The order in which they were written must not make a second index.
    pairs.sort_by_key(|(key, _)| key.own_attributes().next());
    let (keys, known) = pairs.into_iter().map(|(key, known)| (key.clone(), known.clone())).unzip();
    let probe = Probe { index: IndexId(0), equal: known, each: None, limits: Vec::new(), repeats: false };
    Access { structure: Structure::Hash, key: Key { equal: keys, ..Key::default() }, probe }
}

type Axis = (Typed, Vec<Limit>);

fn is_two_sided((_, limits): &Axis) -> bool {
    limits.iter().any(Limit::is_lower) && limits.iter().any(Limit::is_upper)
}

/// The limited keys, those with limits on both sides first. Only a [`Structure::Space`] knows of a torus.
fn axes(atoms: &[&Atom], on_torus: bool) -> Vec<Axis> {
    let mut axes: Vec<Axis> = Vec::new();
    for atom in atoms {
        let Demand::Within(limit) = &atom.demand else { continue };
        match axes.iter_mut().find(|(key, _)| *key == atom.key) {
            _ if limit.period().is_some() && !on_torus => {}
            Some((_, limits)) => limits.push(limit.clone()),
            None => axes.push((atom.key.clone(), vec![limit.clone()])),
        }
    }
    axes.sort_by_key(|axis| (!is_two_sided(axis), axis.0.own_attributes().next()));
    axes
}

impl Access {
    fn along<'a>(&self, structure: Structure, axes: impl IntoIterator<Item = &'a Axis>) -> Self {
        let (axes, limits) = axes.into_iter().cloned().unzip();
        Self { structure, key: Key { axes, ..self.key.clone() }, probe: Probe { limits, ..self.probe.clone() } }
    }

    fn with_membership(&self, atom: &Atom, axes: &[Axis]) -> Option<Self> {
        let mut access = self.clone();
        match &atom.demand {
            Demand::Among(all) => {
                let limits = axes.iter().find(|(key, _)| *key == atom.key).map(|(_, limits)| limits.clone());
                access.key.equal.push(atom.key.clone());
                access.probe.each = Some((all.clone(), limits.unwrap_or_default()));
                // Distinct ints have distinct codes, alone or last in a compound key.
                access.probe.repeats =
                    all.op == Op::Set || !matches!(&all.ty, Type::Set(key) | Type::Map(key, _) if **key == Type::Int);
            }
            Demand::Contains(element) => {
                access.key.each = Some(atom.key.clone());
                access.probe.equal.push(element.clone());
                access.probe.repeats = !matches!(&atom.key.ty, Type::Set(key) | Type::Map(key, _) if **key == Type::Int)
                    || atom.key.op == Op::Set;
            }
            Demand::Meets(all) => {
                access.key.each = Some(atom.key.clone());
                access.probe.each = Some((all.clone(), Vec::new()));
                access.probe.repeats = true;
            }
            _ => return None,
        }
        Some(access)
    }
}

/// The axes for a [`Structure::Space`]. It finds its points in another order than a grid does, so a message uses it
/// only for a `dist`, a `norm` or an `offset`.
fn in_space(atoms: &[&Atom], is_query: bool) -> Option<Vec<Axis>> {
    let mut axes = axes(atoms, true);
    axes.retain(is_two_sided);
    let limits = || axes.iter().flat_map(|(_, limits)| limits);
    let ball = limits().find_map(Limit::ball).cloned();
    let is_needed = ball.is_some() || limits().any(|limit| limit.period().is_some());
    if !(is_needed || (is_query && (axes.len() > 1 || limits().any(|limit| limit.near().is_some())))) {
        return None;
    }
    let in_ball = |limit: &Limit| ball.is_some() && limit.ball() == ball.as_ref();
    for (_, limits) in &mut axes {
        // Limits on a torus do not intersect as intervals do.
        let best = limits.iter().find(|it| in_ball(it)).or_else(|| limits.iter().find(|it| it.period().is_some()));
        if let Some(best) = best.cloned() {
            *limits = vec![best];
        }
    }
    axes.sort_by_key(|(_, limits)| !in_ball(&limits[0]));
    axes.truncate(MAX_AXES);
    Some(axes)
}

/// The ways to answer a conjunction, cheapest first. A later one is built only if the earlier ones
/// find too many.
fn accesses(atoms: &[&Atom], is_query: bool) -> Vec<Access> {
    const MAX_OF_A_SORT: usize = 3;
    let (equal, axes) = (equalities(atoms), axes(atoms, false));
    let mut ways: Vec<Access> =
        atoms.iter().filter_map(|atom| equal.with_membership(atom, &axes)).take(MAX_OF_A_SORT).collect();
    let space = in_space(atoms, is_query).map(|axes| equal.along(Structure::Space, &axes));
    ways.extend((!equal.key.equal.is_empty() && space.is_none()).then(|| equal.clone()));
    let (boxed, open) = axes.split_at(axes.partition_point(is_two_sided));
    let start = open.iter().find(|(_, limits)| limits[0].is_upper());
    let end = open.iter().find(|(_, limits)| limits[0].is_lower());
    match boxed {
        _ if space.is_some() => ways.extend(space),
        [] => {}
        [only] => ways.push(equal.along(Structure::Ordered, [only])),
        _ => ways.push(equal.along(Structure::Grid, boxed.iter().take(3))),
    }
    ways.extend(start.zip(end).map(|(start, end)| equal.along(Structure::Spans, [start, end])));
    ways.extend(open.iter().take(MAX_OF_A_SORT).map(|axis| equal.along(Structure::Ordered, [axis])));
    ways
}

/// The one way that a thread is filed.
fn most_specific(atoms: &[&Atom]) -> Access {
    let (equal, axes) = (equalities(atoms), axes(atoms, false));
    let by_variable = atoms.iter().any(|atom| atom.side == Side::Variables && matches!(atom.demand, Demand::Equals(_)));
    let by_limits = || axes.first().filter(|_| !by_variable).map(|axis| equal.along(Structure::Ordered, [axis]));
    atoms.iter().find_map(|atom| equal.with_membership(atom, &axes)).or_else(by_limits).unwrap_or_else(|| equal.clone())
}
