//! Plans the senders' side: which kinds an output reaches, and how it finds their components.

use super::extent::{self, Options};
use super::goal::{Goal, Home};
use super::listening::{Input, Listening};
use super::{
    Class, Envelope, Filed, KindPlan, Plan, Probe, Route, Search, SenderPartType, Shape, Target, atoms, order, queries,
};
use crate::ids::*;
use crate::infer::{self, Signature, Typing};
use crate::ir::{Address, Communication, Expr, Op, Program, Role, SenderPart, Typed};
use crate::lower::Machines;
use crate::source::Span;
use crate::types::Type;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// Spans are part of it where an error would be reported at them.
type RouteKey = (ShapeId, Expr, Vec<Span>, Vec<SenderPartType>, Vec<FilterId>, bool);

/// The inputs of one kind that a message reaches.
struct Hearer<'a> {
    kind: KindId,
    inputs: Vec<Input<'a>>,
    inlets: Vec<FilterId>,
    /// The sender's predicate sees these as the pending update leaves them, not as they are filed.
    pending: BTreeSet<AttrId>,
}

struct Planner<'a> {
    program: &'a Program,
    typing: &'a Typing,
    plan: Plan,
    kinds: Table<KindId, Listening<'a>>,
    /// Those of the kinds that are built.
    inputs: Table<FilterId, Vec<(KindId, Input<'a>)>>,
    shapes: FxHashMap<Shape, ShapeId>,
    routes: FxHashMap<RouteKey, RouteId>,
    reached: FxHashMap<Signature, Vec<FilterId>>,
    hearers: FxHashMap<Vec<FilterId>, Rc<[Hearer<'a>]>>,
}

pub fn plan(program: &Program, typing: &Typing, machines: &Machines, options: &Options) -> Plan {
    let (systems, built) = extent::built(program, typing, machines, options);
    let listening = |(kind, machine)| {
        let plan = KindPlan { is_built: built[kind], ..KindPlan::default() };
        Listening { program, functions: &typing.functions, kind, machine, plan, waiting: FxHashMap::default() }
    };
    let mut planner = Planner {
        program,
        typing,
        plan: Plan { systems, ranges: named_ranges(program, typing), ..order::of_steps(program, typing, machines) },
        kinds: machines.of_kind.iter().map(listening).collect(),
        inputs: typing.types.flow.inlets.map(|_| Vec::new()),
        shapes: FxHashMap::default(),
        routes: FxHashMap::default(),
        reached: FxHashMap::default(),
        hearers: FxHashMap::default(),
    };
    for (kind, state, branch) in
        machines.branches().filter(|(kind, _, branch)| built[*kind] && !branch.action.is_output())
    {
        planner.inputs[typing.types.flow.inlet_of(branch.action.id)].push((kind, (state, branch)));
    }
    for (kind, state, branch) in machines.branches() {
        let Communication::Output { values, address } = &branch.action.communication else { continue };
        let route = planner.route(kind, values, address);
        if built[kind] {
            planner.plan.route_of.insert(branch.id, route);
            planner.kinds[kind].plan_awakening(state, branch);
        }
    }
    let sent: FxHashSet<RouteId> = planner.plan.route_of.values().copied().collect();
    let shared = extent::shared(program, machines, &planner.costs(&sent), options.sharing);
    shared.iter().for_each(|(kind, &is_shared)| planner.kinds[kind].plan.is_shared = is_shared);
    // A route that is never sent still decides which threads the indexes hold, and so the order of a run.
    planner.plan.routes.ids().for_each(|route| planner.address(route, sent.contains(&route)));
    if options.hosted {
        planner.plan_host_messages();
    }
    let mut plan = Plan { kinds: planner.kinds.into_iter().map(Listening::finish).collect(), ..planner.plan };
    queries::plan(&mut plan, program, typing, machines);
    plan
}

fn named_ranges(program: &Program, typing: &Typing) -> BTreeSet<GlobalId> {
    let mut ranges = BTreeSet::new();
    for &global in &program.global_order {
        let op = &typing.globals[global].op;
        if *op == Op::Range || matches!(op, Op::Global(other) if ranges.contains(other)) {
            ranges.insert(global);
        }
    }
    ranges
}

impl<'a> Planner<'a> {
    fn hearers(&mut self, inlets: &[FilterId]) -> Rc<[Hearer<'a>]> {
        if let Some(known) = self.hearers.get(inlets) {
            return known.clone();
        }
        let mut by_kind: BTreeMap<KindId, Hearer<'a>> = BTreeMap::new();
        for &inlet in inlets {
            for &(kind, input) in &self.inputs[inlet] {
                let new = || Hearer { kind, inputs: Vec::new(), inlets: Vec::new(), pending: BTreeSet::new() };
                let hearer = by_kind.entry(kind).or_insert_with(new);
                hearer.inputs.push(input);
                hearer.pending.extend(input.1.pending());
                hearer.inlets.extend((hearer.inlets.last() != Some(&inlet)).then_some(inlet));
            }
        }
        self.hearers.entry(inlets.to_vec()).or_insert(by_kind.into_values().collect()).clone()
    }

    /// The route of an output, with no targets yet.
    fn route(
        &mut self,
        sender: KindId,
        values: &[Typed],
        Address { template, sender_parts, one }: &Address<Type>,
    ) -> RouteId {
        let (program, types) = (self.program, &self.typing.types);
        let inlets = match template.op {
            Op::FALSE => Vec::new(),
            _ => self
                .reached
                .entry(Signature::of(values, program))
                .or_insert_with_key(|it| types.flow.reached(it))
                .clone(),
        };
        let read = inlets.iter().flat_map(|&inlet| &types.flow.inlets[inlet].sender).map(|(attribute, _)| *attribute);
        let held = |attribute| Some((attribute, types.field(program, sender, attribute)?.settled()));
        let shape = Shape {
            values: values.iter().map(|value| value.ty.settled()).collect(),
            sender: BTreeSet::from_iter(read).into_iter().filter_map(held).collect(),
        };
        let shape = *self.shapes.entry(shape).or_insert_with_key(|shape| self.plan.shapes.push(shape.clone()));
        let sender_part_type = |sender_part: &SenderPart<Type>| SenderPartType {
            ty: sender_part.expr.ty.clone(),
            role: sender_part.role,
            optional: sender_part.role == Role::Value
                && (!sender_part.needs.is_empty()
                    || sender_part.expr.may_be_absent(&|op| program.kinds[sender].is_optional(op))),
            range: if let Op::Global(global) = sender_part.expr.op {
                self.plan.ranges.get(&global).copied()
            } else {
                None
            },
        };
        let sender_parts: Vec<SenderPartType> = sender_parts.iter().map(sender_part_type).collect();
        let may_fail = |part: &&Expr| match part.op {
            Op::Other(attribute) => types.attribute(attribute).has(&|ty| *ty == Type::Any),
            Op::SenderPart(sender_part) => sender_parts[sender_part].ty == Type::Any,
            Op::Neg | Op::Arith(_) | Op::Builtin(_) | Op::Call(_) | Op::Index => true,
            _ => false,
        };
        let spans = template.walk().filter(may_fail).map(|part| part.span).collect();
        let lottery = (*one && !inlets.is_empty()).then(|| self.hearers(&inlets).iter().map(|it| it.kind).collect());
        *self.routes.entry((shape, template.clone(), spans, sender_parts, inlets, *one)).or_insert_with_key(
            |(.., sender_parts, inlets, _)| {
                let (template, sender_parts, inlets) = (template.clone(), sender_parts.clone(), inlets.clone());
                self.plan.routes.push(Route {
                    shape,
                    template,
                    lottery,
                    sender_parts,
                    inlets,
                    targets: Vec::new(),
                    classes: Vec::new(),
                })
            },
        )
    }

    /// For each kind, the pieces of code that it needs unless it is shared: one for each route that reaches
    /// it, and one for each input and shape.
    fn costs(&mut self, sent: &FxHashSet<RouteId>) -> Table<KindId, usize> {
        let (mut costs, mut receptions) = (self.program.kinds.map(|_| 0), FxHashSet::default());
        for route in self.plan.routes.ids().filter(|route| sent.contains(route)) {
            let (shape, inlets) = (self.plan.routes[route].shape, self.plan.routes[route].inlets.clone());
            for Hearer { kind, inputs, .. } in &*self.hearers(&inlets) {
                costs[*kind] += 1 + inputs.iter().filter(|(_, input)| receptions.insert((shape, input.id))).count();
            }
        }
        costs
    }

    fn address(&mut self, id: RouteId, is_sent: bool) {
        let (mut targets, mut classes, mut class_of) = (Vec::new(), Vec::<Class>::new(), FxHashMap::default());
        let (program, types, route) = (self.program, &self.typing.types, &self.plan.routes[id]);
        let other = |part: &Expr| if let Op::Other(attribute) = part.op { Some(attribute) } else { None };
        let mentioned: BTreeSet<AttrId> = route.template.walk().filter_map(other).collect();
        let (envelope, inlets) = (Envelope::Native(route.shape), route.inlets.clone());
        let is_one = is_sent && route.lottery.is_some();
        for hearer @ &Hearer { kind, .. } in &*self.hearers(&inlets) {
            if !self.kinds[kind].plan.is_shared {
                let Some(mut target) = self.target(id, hearer) else { continue };
                let is_crowded = !(target.exact || self.is_one_place(&target));
                let listening = self.kinds[kind].receive(envelope, &hearer.inputs, is_crowded);
                target.exact &= listening == Search::All;
                target.search = Search::race(vec![target.search, listening]);
                if target.narrowing == Search::All {
                    target.narrowing = self.kinds[kind].by_own_radius(&hearer.inputs);
                }
                let reception = self.kinds[kind].plan.receptions.entry(envelope).or_default();
                reception.routes += usize::from(is_sent);
                reception.hears_one |= is_one;
                targets.push(target);
                continue;
            }
            let form = |&attribute: &AttrId| {
                let optional = program.kinds[kind].is_optional(&Op::Own(attribute));
                Some((attribute, hearer.pending.contains(&attribute), types.field(program, kind, attribute)?, optional))
            };
            let forms: Vec<_> = mentioned.iter().filter_map(form).collect();
            let class = *class_of.entry(forms).or_insert_with_key(|forms| {
                let traits = forms.iter().map(|&(attribute, pending, ..)| (attribute, pending)).collect();
                classes.push(Class { traits, kind, target: self.target(id, hearer) });
                classes.len() - 1
            });
            self.hear(hearer, classes[class].target.as_ref().map(|target| !target.exact));
            self.kinds[kind].plan.receptions.entry(Envelope::Parcel).or_default().hears_one |= is_one;
        }
        if !is_sent {
            return;
        }
        for target in targets.iter().chain(classes.iter().filter_map(|class| class.target.as_ref())) {
            [&target.search, &target.narrowing].iter().for_each(|it| self.kinds[target.kind].plan.indexes.mark(it));
        }
        let weight = |class: &Class| class.traits.iter().map(|&(_, pending)| 1 + usize::from(pending)).sum::<usize>();
        classes.sort_by_key(|class| std::cmp::Reverse(weight(class)));
        (self.plan.routes[id].targets, self.plan.routes[id].classes) = (targets, classes);
    }

    /// Whether the search asks who is at one place, where few usually are. To make use of that changes which index
    /// finds the receivers.
    fn is_one_place(&self, target: &Target) -> bool {
        let Search::Probe(Probe { index, each: None, .. }) = &target.search else { return false };
        let filed = &self.kinds[target.kind].plan.indexes.all[*index].filed;
        self.plan.sorts_receivers && matches!(filed, Filed::Attributes(key) if key.is_place())
    }

    /// What the predicate alone tells. `None` if no component of the kind can satisfy it.
    fn target(&mut self, route: RouteId, &Hearer { kind, ref pending, .. }: &Hearer<'_>) -> Option<Target> {
        let Route { template, sender_parts, .. } = &self.plan.routes[route];
        let sender_part_types: Vec<Type> = sender_parts.iter().map(|sender_part| sender_part.ty.clone()).collect();
        let predicate =
            infer::predicate_for(self.program, &self.typing.types, template, &sender_part_types, Some(kind));
        let goal = Goal::new(self.program, &self.typing.functions, kind, Home::Kind).with_sender_parts(sender_parts);
        let (goal, indexes) = (Goal { pending: pending.clone(), ..goal }, &mut self.kinds[kind].plan.indexes);
        let search = Some(indexes.search(&goal, &[&predicate])).filter(|search| *search != Search::Nobody)?;
        let exact = matches!(search, Search::Probe(_)) && atoms::is_one_int_key(&goal, &predicate);
        Some(Target { kind, narrowing: indexes.by_own_radius(&goal, &[&predicate]), predicate, search, exact })
    }

    /// Lets a kind take parcels. `crowded` is as for [`Listening::receive`], or `None` if nobody is addressed.
    fn hear(&mut self, hearer: &Hearer<'_>, crowded: Option<bool>) {
        let kind = &mut self.kinds[hearer.kind];
        let known = kind.plan.hearings.get(&hearer.inlets);
        if known.is_some_and(|known| crowded.is_none_or(|crowded| known.listening[usize::from(crowded)].is_some())) {
            return;
        }
        let planned = crowded.map(|crowded| (crowded, kind.receive(Envelope::Parcel, &hearer.inputs, crowded)));
        kind.plan.receptions.entry(Envelope::Parcel).or_default();
        let hearing = kind.plan.hearings.entry(hearer.inlets.clone()).or_default();
        hearing.pending.clone_from(&hearer.pending);
        planned.into_iter().for_each(|(crowded, search)| hearing.listening[usize::from(crowded)] = Some(search));
    }

    fn plan_host_messages(&mut self) {
        let flow = &self.typing.types.flow;
        for arity in flow.inlets.all().iter().map(|inlet| inlet.slots.len()).collect::<BTreeSet<_>>() {
            self.hearers(flow.of_arity(arity)).iter().for_each(|hearer| self.hear(hearer, Some(true)));
        }
        self.kinds.ids().for_each(|kind| _ = self.kinds[kind].plan.receptions.entry(Envelope::Parcel).or_default());
    }
}
