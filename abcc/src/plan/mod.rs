//! Plans delivery, as a query optimiser would: for each output, which kinds can receive it, and
//! which indexes find the few components worth asking.

mod atoms;
mod conditions;
mod describe;
mod implied;
mod indexes;
mod search;

pub use describe::describe;
pub use indexes::{Filed, Home, Index, Key, Structure};
pub use search::{Limit, Probe, Search};

use crate::ids::*;
use crate::infer::{self, Signature, Types, Typing};
use crate::ir::{Address, Communication, Expr, Op, Program, Role, Typed};
use crate::lower::{Branch, Machines, Threads};
use crate::source::Span;
use crate::types::Type;
use indexes::{Goal, Indexes};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub struct Plan {
    pub shapes: Table<ShapeId, Shape>,
    pub routes: Table<RouteId, Route>,
    pub route_of: FxHashMap<BranchId, RouteId>,
    pub kinds: Table<KindId, KindPlan>,
}

/// The native type of a message.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Shape {
    pub values: Vec<Type>,
    /// The sender's attributes that some receiver reads.
    pub sender: Vec<(AttrId, Type)>,
}

/// The code that delivers a message. Outputs that differ only in their values share one.
pub struct Route {
    pub shape: ShapeId,
    pub template: Expr,
    pub holes: Vec<HoleType>,
    pub targets: Vec<Target>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct HoleType {
    pub ty: Type,
    pub role: Role,
    /// It can be absent, or skipped.
    pub optional: bool,
}

pub struct Target {
    pub kind: KindId,
    /// The output predicate, as this kind's components evaluate it.
    pub predicate: Typed,
    pub search: Search,
    /// Whoever the search finds satisfies the predicate, which then need not be tested.
    pub exact: bool,
}

#[derive(Default)]
pub struct KindPlan {
    pub indexes: Indexes,
    pub receptions: BTreeMap<ShapeId, Reception>,
    /// The attributes on which the guards of its outputs depend, as a mask.
    pub watched: u64,
    /// For a pool: how to find the threads to wake, by the attributes that their guards read.
    pub awakenings: BTreeMap<u64, Search>,
    /// For each arity, the shape of a message from the host and how to find its receivers.
    pub hosted: Vec<(ShapeId, Search)>,
}

/// How a kind takes messages of one shape.
#[derive(Default)]
pub struct Reception {
    pub inputs: BTreeSet<BranchId>,
    /// For a pool: how to find the threads that may accept.
    pub listeners: Vec<Search>,
}

type Input<'a> = (StateId, &'a Branch);

/// Spans are part of it where an error would be reported at them.
type RouteKey = (ShapeId, Expr, Vec<Span>, Vec<HoleType>, Vec<FilterId>);

struct Planner<'a> {
    program: &'a Program,
    types: &'a Types,
    functions: &'a Table<FnId, Option<Typed>>,
    machines: &'a Machines,
    plan: Plan,
    inputs: Table<FilterId, Vec<(KindId, Input<'a>)>>,
    shapes: FxHashMap<Shape, ShapeId>,
    routes: FxHashMap<RouteKey, RouteId>,
    reached: FxHashMap<Signature, Vec<FilterId>>,
    /// How to find the components that wait on each input.
    waiting: FxHashMap<BranchId, Search>,
}

/// `hosted` adds the plans for messages from a Rust host.
pub fn plan(program: &Program, Typing { types, functions, .. }: &Typing, machines: &Machines, hosted: bool) -> Plan {
    let mut planner = Planner {
        program,
        types,
        functions,
        machines,
        plan: Plan { kinds: program.kinds.map(|_| KindPlan::default()), ..Plan::default() },
        inputs: types.flow.inlets.map(|_| Vec::new()),
        shapes: FxHashMap::default(),
        routes: FxHashMap::default(),
        reached: FxHashMap::default(),
        waiting: FxHashMap::default(),
    };
    for (kind, state, branch) in machines.branches().filter(|(_, _, branch)| !branch.action.is_output()) {
        planner.inputs[types.flow.inlet_of(branch.action.id)].push((kind, (state, branch)));
    }
    for (kind, state, branch) in machines.branches() {
        if let Communication::Output { values, address } = &branch.action.communication {
            let route = planner.route(kind, values, address);
            planner.plan.route_of.insert(branch.id, route);
            planner.plan_awakening(kind, state, branch);
        }
    }
    if hosted {
        planner.plan_host_messages();
    }
    planner.plan.mark_probed();
    planner.plan
}

impl Plan {
    fn mark_probed(&mut self) {
        let mark = |indexes: &mut Indexes, search: &Search| {
            indexes.probed.extend(search.probes().iter().map(|probe| probe.index))
        };
        for target in self.routes.all().iter().flat_map(|route| &route.targets) {
            mark(&mut self.kinds[target.kind].indexes, &target.search);
        }
        for kind in self.kinds.ids() {
            let KindPlan { indexes, receptions, awakenings, hosted, .. } = &mut self.kinds[kind];
            let listeners = receptions.values().flat_map(|reception| &reception.listeners);
            listeners
                .chain(awakenings.values())
                .chain(hosted.iter().map(|(_, search)| search))
                .for_each(|search| mark(indexes, search));
        }
    }
}

impl<'a> Planner<'a> {
    fn shape(&mut self, shape: Shape) -> ShapeId {
        *self.shapes.entry(shape).or_insert_with_key(|shape| self.plan.shapes.push(shape.clone()))
    }

    fn inputs_by_kind(&self, inlets: &[FilterId]) -> BTreeMap<KindId, Vec<Input<'a>>> {
        let mut by_kind: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for &(kind, input) in inlets.iter().flat_map(|&inlet| &self.inputs[inlet]) {
            by_kind.entry(kind).or_default().push(input);
        }
        by_kind
    }

    fn route(&mut self, sender: KindId, values: &[Typed], Address { template, holes }: &Address<Type>) -> RouteId {
        let (program, types) = (self.program, self.types);
        let reached = match template.op {
            Op::FALSE => Vec::new(),
            _ => self
                .reached
                .entry(Signature::of(values, program))
                .or_insert_with_key(|signature| types.flow.reached(signature))
                .clone(),
        };
        let read: BTreeSet<AttrId> = reached
            .iter()
            .flat_map(|&inlet| &types.flow.inlets[inlet].sender)
            .map(|(attribute, _)| *attribute)
            .collect();
        let shape = self.shape(Shape {
            values: values.iter().map(|value| value.ty.settled()).collect(),
            sender: read
                .into_iter()
                .filter_map(|attribute| Some((attribute, types.field(program, sender, attribute)?.settled())))
                .collect(),
        });
        let hole_type = |hole: &crate::ir::Hole<Type>| HoleType {
            ty: hole.expr.ty.clone(),
            role: hole.role,
            optional: hole.role == Role::Value
                && (!hole.needs.is_empty() || hole.expr.may_be_absent(&|op| program.kinds[sender].is_optional(op))),
        };
        let holes: Vec<HoleType> = holes.iter().map(hole_type).collect();
        let may_fail = |part: &&Expr| match part.op {
            Op::Other(attribute) => types.attribute(attribute).has(&|ty| *ty == Type::Any),
            Op::Hole(hole) => holes[hole].ty == Type::Any,
            Op::Neg | Op::Arith(_) | Op::Builtin(_) | Op::Call(_) | Op::Index => true,
            _ => false,
        };
        let key =
            (shape, template.clone(), template.walk().filter(may_fail).map(|part| part.span).collect(), holes, reached);
        if let Some(&known) = self.routes.get(&key) {
            return known;
        }
        let mut route = Route { shape, template: template.clone(), holes: key.3.clone(), targets: Vec::new() };
        for (kind, inputs) in self.inputs_by_kind(&key.4) {
            let target = self.target(&route, kind, &inputs);
            route.targets.extend(target);
        }
        *self.routes.entry(key).or_insert(self.plan.routes.push(route))
    }

    /// `None` if no component of the kind can satisfy the predicate.
    fn target(&mut self, route: &Route, kind: KindId, inputs: &[Input<'_>]) -> Option<Target> {
        let hole_types: Vec<Type> = route.holes.iter().map(|hole| hole.ty.clone()).collect();
        let predicate = infer::predicate_for(self.program, self.types, &route.template, &hole_types, Some(kind));
        // The sender's predicate sees these as the pending update leaves them, not as they are filed.
        let pending = inputs.iter().flat_map(|(_, input)| input.pending()).collect();
        let goal = Goal {
            program: self.program,
            functions: self.functions,
            kind: &self.program.kinds[kind],
            home: Home::Kind,
            state: None,
            pending,
            holes: &route.holes,
            group: 0,
        };
        let addressed = self.plan.kinds[kind].indexes.search(&goal, &[&predicate]);
        if addressed == Search::Nobody {
            return None;
        }
        let by_int = matches!(addressed, Search::Probe(_)) && atoms::is_one_int_key(&goal, &predicate);
        let listening = self.reception(kind, route.shape, inputs, !by_int);
        let exact = by_int && listening == Search::All;
        Some(Target { kind, predicate, search: Search::race(vec![addressed, listening]), exact })
    }

    fn goal(&self, kind: KindId, home: Home, (state, branch): Input<'_>, group: u64) -> (Goal<'a>, Vec<Typed>) {
        let state = Some((state, &self.machines.of_kind[kind].states[state]));
        (
            Goal {
                program: self.program,
                functions: self.functions,
                kind: &self.program.kinds[kind],
                home,
                state,
                pending: branch.pending(),
                holes: &[],
                group,
            },
            conditions::of(branch),
        )
    }

    /// Lets `inputs` take messages of a shape. Returns how to find the components in which one may.
    /// `crowded` tells that many may be addressed, as by a role, of whom few wait for this message.
    fn reception(&mut self, kind: KindId, shape: ShapeId, inputs: &[Input<'_>], crowded: bool) -> Search {
        let arity = self.plan.shapes[shape].values.len() as u64;
        let mut searches = Vec::new();
        for &input @ (_, branch) in inputs {
            let is_new = self.plan.kinds[kind].receptions.entry(shape).or_default().inputs.insert(branch.id);
            if is_new && self.machines.of_kind[kind].threads == Threads::Pool {
                let (goal, conditions) = self.goal(kind, Home::Inputs, input, arity);
                let KindPlan { indexes, receptions, .. } = &mut self.plan.kinds[kind];
                receptions
                    .entry(shape)
                    .or_default()
                    .listeners
                    .push(indexes.search(&goal, &conditions.iter().collect::<Vec<_>>()));
            }
            if !self.waiting.contains_key(&branch.id) {
                let (goal, conditions) = self.goal(kind, Home::Kind, input, arity);
                self.waiting.insert(
                    branch.id,
                    self.plan.kinds[kind].indexes.search(&goal, &conditions.iter().collect::<Vec<_>>()),
                );
            }
            searches.push(self.waiting[&branch.id].clone());
        }
        let filters = searches.iter().any(|search| !search.probes().is_empty());
        if !filters && (!crowded || self.always_listens(kind, inputs)) {
            return Search::All;
        }
        // Where an input does not filter, the few that wait on it are still found without a scan.
        for (search, &input) in searches.iter_mut().zip(inputs).filter(|(search, _)| search.may_scan()) {
            let (goal, conditions) = self.goal(kind, Home::Kind, input, arity);
            let by_state = self.plan.kinds[kind].indexes.by_state(&goal, &conditions.iter().collect::<Vec<_>>());
            *search = if search.probes().is_empty() { by_state } else { Search::race(vec![search.clone(), by_state]) };
        }
        Search::union(searches)
    }

    /// Whether each component of the kind has a thread that waits on one of `inputs` for ever.
    fn always_listens(&self, kind: KindId, inputs: &[Input<'_>]) -> bool {
        let machine = &self.machines.of_kind[kind];
        let loops = |state: StateId| {
            machine.states[state]
                .branches
                .iter()
                .all(|branch| branch.next.threads.iter().any(|next| next.state == state))
        };
        inputs.iter().any(|&(state, _)| machine.start.threads.iter().any(|spawn| spawn.state == state) && loops(state))
    }

    fn plan_awakening(&mut self, kind: KindId, state: StateId, output: &Branch) {
        let reads = self.program.kinds[kind].mask(output.guard_reads());
        self.plan.kinds[kind].watched |= reads;
        if reads != 0 && self.machines.of_kind[kind].threads == Threads::Pool {
            let (goal, conditions) = self.goal(kind, Home::Guards, (state, output), reads);
            let KindPlan { indexes, awakenings, .. } = &mut self.plan.kinds[kind];
            let search = indexes.search(&goal, &conditions.iter().collect::<Vec<_>>());
            let earlier = awakenings.remove(&reads).unwrap_or(Search::Nobody);
            awakenings.insert(reads, Search::union(vec![earlier, search]));
        }
    }

    fn plan_host_messages(&mut self) {
        let flow = &self.types.flow;
        for arity in flow.inlets.all().iter().map(|inlet| inlet.slots.len()).collect::<BTreeSet<_>>() {
            let shape = self.shape(Shape { values: vec![Type::Any; arity], sender: Vec::new() });
            for (kind, inputs) in self.inputs_by_kind(flow.of_arity(arity)) {
                let search = self.reception(kind, shape, &inputs, true);
                self.plan.kinds[kind].hosted.push((shape, search));
            }
        }
    }
}
