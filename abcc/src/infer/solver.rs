//! Widens the types until every value fits where it can go.

use super::expr::{Effect, Typer};
use super::{FEW_FIELDS, Flow, Types, Unit};
use crate::diagnostic::{Code, Diagnostic};
use crate::graph;
use crate::ids::*;
use crate::ir::{Expr, Op, Program, Term};
use crate::types::Type;
use abc_rt::text::grouped;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeSet, VecDeque};

/// Each kind gets its own code for each process that it runs.
const MAX_TERMS: u64 = 1_000_000;

struct Solver<'a> {
    program: &'a Program,
    types: Types,
    units: Table<KindId, Vec<Unit>>,
    /// The units that query each kind, and so depend on the types of its fields.
    askers: Table<KindId, Vec<Unit>>,
    /// Each field after those that its default reads.
    field_order: Vec<(KindId, usize)>,
    /// Fields such as `seen = {}`, whose default leaves part of the type to what is assigned.
    open_fields: FxHashSet<(KindId, usize)>,
    /// The kinds with a field that has widened since their processes were last queued.
    changed: BTreeSet<KindId>,
    pending: VecDeque<Unit>,
    is_pending: FxHashSet<Unit>,
}

pub fn solve(program: &Program, diagnostics: &mut Vec<Diagnostic>) -> (Types, Vec<Unit>) {
    let annotated = |annotation: &Option<Type>| annotation.clone().unwrap_or(Type::Never);
    let large = program.kinds.iter().filter(|(_, kind)| kind.fields.len() > FEW_FIELDS);
    let types = Types {
        globals: program.globals.map(|global| annotated(&global.annotation)),
        fields: program.kinds.map(|kind| kind.fields.iter().map(|field| annotated(&field.annotation)).collect()),
        attributes: program.attributes.map(|_| Type::Any),
        positions: large
            .flat_map(|(id, kind)| (0..).zip(&kind.fields).map(move |(at, field)| ((id, field.attribute), at)))
            .collect(),
        attribute_named: program.attributes.iter().map(|(id, attribute)| (attribute.name.clone(), id)).collect(),
        ..Types::default()
    };
    let units = units(program).unwrap_or_else(|error| {
        diagnostics.push(*error);
        program.kinds.map(|_| Vec::new())
    });
    let mut solver = Solver {
        program,
        askers: askers(program, &units),
        field_order: field_order(program, &types),
        types,
        units,
        open_fields: FxHashSet::default(),
        changed: BTreeSet::new(),
        pending: VecDeque::new(),
        is_pending: FxHashSet::default(),
    };
    solver.run();
    (solver.types, solver.units.all().concat())
}

pub(super) fn body(program: &Program, (kind, process): Unit) -> &Term {
    process.map_or(&program.kinds[kind].process, |process| &program.processes[process].body)
}

fn units(program: &Program) -> Result<Table<KindId, Vec<Unit>>, Box<Diagnostic>> {
    let callees = |term: &Term| term.walk().filter_map(Term::callee).map(Id::index).collect::<Vec<_>>();
    let calls = program.processes.map(|process| (callees(&process.body), process.body.walk().count() as u64));
    let mut terms = 0;
    let of_kind = |(id, kind): (KindId, &crate::ir::Kind)| {
        let run = graph::reachable(callees(&kind.process), |process| calls.all()[process].0.iter().copied());
        terms += run.iter().map(|&process| calls.all()[process].1).sum::<u64>();
        if terms > MAX_TERMS {
            let message = format!(
                "the processes, counted once for each kind that runs them, have more than {} parts",
                grouped(MAX_TERMS)
            );
            return Err(Diagnostic::new(Code::Limit, kind.head.span, message)
                .help("declare one kind, and make instances of it")
                .into());
        }
        Ok([None].into_iter().chain(run.into_iter().map(ProcId::new).map(Some)).map(|process| (id, process)).collect())
    };
    program.kinds.iter().map(of_kind).collect()
}

fn queried(expr: &Expr) -> impl Iterator<Item = KindId> {
    expr.walk().filter_map(|part| if let Op::Population(kind) = part.op { Some(kind) } else { None })
}

fn askers(program: &Program, units: &Table<KindId, Vec<Unit>>) -> Table<KindId, Vec<Unit>> {
    let mut askers = program.kinds.map(|_| Vec::new());
    for &unit in units.all().iter().flatten() {
        body(program, unit).walk().flat_map(Term::exprs).flat_map(queried).for_each(|kind| askers[kind].push(unit));
    }
    askers
}

fn field_order(program: &Program, types: &Types) -> Vec<(KindId, usize)> {
    let fields: Vec<_> =
        program.kinds.iter().flat_map(|(id, kind)| (0..kind.fields.len()).map(move |at| (id, at))).collect();
    let read_by = |&(owner, at): &(KindId, usize)| {
        let Some(default) = &program.kinds[owner].fields[at].default else { return Vec::new() };
        let mut kinds = FxHashMap::default();
        let read = |part: &Expr| {
            let (kind, attribute) = match (&part.op, part.args.first().map(|first| &first.op)) {
                (&Op::Own(attribute), _) => (owner, attribute),
                (&Op::Attribute(attribute), Some(Op::Var(variable))) => (*kinds.get(variable)?, attribute),
                (op, Some(&Op::Population(kind))) => {
                    kinds.insert(op.bound()?, kind);
                    return None;
                }
                _ => return None,
            };
            fields.binary_search(&(kind, types.position(program, kind, attribute)?)).ok()
        };
        default.walk().filter_map(read).collect()
    };
    let mut groups = graph::components(&fields.iter().map(read_by).collect::<Vec<_>>());
    groups.iter_mut().for_each(|group| group.sort());
    groups.concat().into_iter().map(|at| fields[at]).collect()
}

impl Solver<'_> {
    fn run(&mut self) {
        for &id in &self.program.global_order {
            let global = &self.program.globals[id];
            if global.annotation.is_none() {
                let ty = Typer::new(self.program, &self.types).expr(&global.value).ty.bounded();
                // `--set` can fill an empty collection with anything.
                self.types.globals[id] = if global.is_param { ty.settled() } else { ty };
            }
        }
        self.types.flow =
            Flow::new(self.program, self.units.all().iter().flatten().map(|&unit| (unit, body(self.program, unit))));
        self.widen_by_systems();
        self.widen_by_defaults(true);
        self.units.all().concat().into_iter().for_each(|unit| self.queue(unit));
        self.widen();
        // Nothing in the program reaches these, so a host may send them anything.
        self.types.flow.open_unreached().into_iter().for_each(|unit| self.queue(unit));
        self.widen();
        for (kind, at) in std::mem::take(&mut self.open_fields) {
            self.set_field(kind, at, self.types.fields[kind][at].settled());
        }
        self.widen();
        self.types.attributes = self.program.attributes.ids().map(|attribute| self.common_type(attribute)).collect();
    }

    fn common_type(&self, attribute: AttrId) -> Type {
        let crate::ir::Attribute { declared, holders, .. } = &self.program.attributes[attribute];
        let mut all =
            holders.iter().filter_map(|&kind| self.types.field(self.program, kind, attribute)).chain(declared);
        let first = all.next();
        first.filter(|&first| all.all(|other| other == first)).cloned().unwrap_or(Type::Any)
    }

    fn widen(&mut self) {
        loop {
            if !self.open_fields.is_empty() {
                self.widen_by_systems();
                self.widen_by_defaults(false);
            }
            while let Some(unit) = self.pending.pop_front() {
                self.is_pending.remove(&unit);
                self.learn(|typer| _ = typer.unit(unit));
            }
            if self.changed.is_empty() {
                return;
            }
            for kind in std::mem::take(&mut self.changed) {
                [&self.units[kind][..], &self.askers[kind]].concat().into_iter().for_each(|unit| self.queue(unit));
            }
        }
    }

    fn widen_by_systems(&mut self) {
        for system in self.program.systems.all() {
            self.learn(|typer| _ = typer.system(&system.body));
        }
    }

    fn widen_by_defaults(&mut self, first_time: bool) {
        for (id, at) in self.field_order.clone() {
            let field = &self.program.kinds[id].fields[at];
            let is_open = field.annotation.is_none() && (first_time || self.open_fields.contains(&(id, at)));
            let Some(default) = field.default.as_ref().filter(|_| is_open) else { continue };
            let mut typer = Typer::new(self.program, &self.types);
            typer.kind = Some(id);
            let ty = typer.expr(default).ty.bounded();
            if first_time {
                self.open_fields.extend(ty.has_gap().then_some((id, at)));
                self.types.fields[id][at] = ty;
            } else {
                self.apply(Effect::Field(id, at, ty));
            }
        }
    }

    fn learn(&mut self, type_something: impl FnOnce(&mut Typer<'_>)) {
        let mut typer = Typer::new(self.program, &self.types);
        typer.effects = Some(Vec::new());
        type_something(&mut typer);
        typer.effects.into_iter().flatten().for_each(|effect| self.apply(effect));
    }

    fn queue(&mut self, unit: Unit) {
        if self.is_pending.insert(unit) {
            self.pending.push_back(unit);
        }
    }

    fn set_field(&mut self, kind: KindId, at: usize, ty: Type) {
        if self.types.fields[kind][at] != ty {
            self.types.fields[kind][at] = ty;
            self.changed.insert(kind);
        }
    }

    fn apply(&mut self, effect: Effect) {
        match effect {
            Effect::Loop(variable, ty) => _ = self.types.variables.insert((None, variable), ty),
            Effect::Argument(unit, param, ty) => {
                let known = self.types.variables.entry((Some(unit.0), param)).or_insert(Type::Never);
                let wider = known.join(&ty).bounded();
                if std::mem::replace(known, wider.clone()) != wider {
                    self.queue(unit);
                }
            }
            Effect::Field(kind, at, ty) => {
                let known = &self.types.fields[kind][at];
                // A value of another sort altogether is an error, not a reason to widen.
                if self.open_fields.contains(&(kind, at)) && (*known == Type::Never || known.join(&ty) != Type::Any) {
                    self.set_field(kind, at, known.join(&ty).bounded());
                }
            }
            Effect::Output(kind, signature) => {
                let Types { flow, fields, .. } = &mut self.types;
                let field = |attribute| self.program.kinds[kind].position(attribute).map(|at| &fields[kind][at]);
                flow.send(signature, field).into_iter().for_each(|unit| self.queue(unit));
            }
        }
    }
}
