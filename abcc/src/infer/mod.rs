//! Type inference.
//!
//! A process is typed once for each kind that runs it. Binders and parameters start with no type
//! and widen to hold every value that can reach them. Widening never converts, so a program does
//! the same as if each of them were `any`.

mod address;
mod bindings;
mod builtins;
mod coerce;
mod expr;
mod flow;
mod observers;
mod operators;
mod solver;
mod system;
mod term;
mod untyped;
mod vectors;

pub use flow::{Flow, Inlet, Signature};
pub use untyped::{Arrival, Received, Untyped, untyped};

use crate::diagnostic::Diagnostic;
use crate::ids::*;
use crate::ir::{Expr, Op, Program, System, Term, Typed};
use crate::types::Type;
use expr::{Receiver, Typer};
use rustc_hash::{FxHashMap, FxHashSet};

/// A kind's own process (`None`), or a named process as that kind runs it.
pub type Unit = (KindId, Option<ProcId>);

/// Up to this many, a search through the fields is faster than a hash.
const FEW_FIELDS: usize = 16;

/// What is known of the types so far.
#[derive(Default)]
pub struct Types {
    pub globals: Table<GlobalId, Type>,
    pub fields: Table<KindId, Vec<Type>>,
    /// The parameters of processes by kind, and under `None` the variables of systems.
    pub variables: FxHashMap<(Option<KindId>, VarId), Type>,
    /// An attribute's type in every kind that has it, or `any`.
    attributes: Table<AttrId, Type>,
    pub flow: Flow,
    /// Where an attribute is among a kind's fields, if they are not few.
    positions: FxHashMap<(KindId, AttrId), usize>,
    attribute_named: FxHashMap<String, AttrId>,
}

impl Types {
    pub fn field(&self, program: &Program, kind: KindId, attribute: AttrId) -> Option<&Type> {
        self.position(program, kind, attribute).map(|at| &self.fields[kind][at])
    }

    fn position(&self, program: &Program, kind: KindId, attribute: AttrId) -> Option<usize> {
        let owner = &program.kinds[kind];
        if owner.fields.len() > FEW_FIELDS {
            self.positions.get(&(kind, attribute)).copied()
        } else {
            owner.position(attribute)
        }
    }

    pub fn attribute(&self, attribute: AttrId) -> &Type {
        &self.attributes[attribute]
    }
}

/// Typed terms.
pub struct Typing {
    pub types: Types,
    pub globals: Table<GlobalId, Typed>,
    pub functions: Table<FnId, Option<Typed>>,
    pub defaults: Table<KindId, Vec<Option<Typed>>>,
    pub bodies: FxHashMap<Unit, Term<Type>>,
    pub systems: Table<SystemId, System<Type>>,
    pub properties: Vec<Typed>,
    /// Each is an `int`, a `float` or a `bool`, and may be absent.
    pub measures: Vec<Typed>,
    pub views: Vec<Typed>,
}

impl Typing {
    /// These functions, and all that call one of them, however indirectly.
    pub fn with_callers(&self, functions: impl Iterator<Item = FnId>) -> FxHashSet<FnId> {
        let mut callers = self.functions.map(|_| Vec::new());
        for (caller, body) in self.functions.iter() {
            for part in body.iter().flat_map(|body| body.walk()) {
                if let Op::Call(callee) = part.op {
                    callers[callee].push(caller.index());
                }
            }
        }
        let callers = |callee: usize| callers.all()[callee].iter().copied();
        crate::graph::reachable(functions.map(Id::index), callers).into_iter().map(FnId::new).collect()
    }

    /// Every part of every expression, but for the templates of output predicates.
    pub fn exprs(&self) -> impl Iterator<Item = &Typed> {
        let in_systems = self.systems.all().iter().flat_map(System::walk).flat_map(|part| match part {
            System::Instance { given, .. } => given.iter().flatten().collect(),
            System::For { domain, .. } => vec![domain],
            _ => Vec::new(),
        });
        let in_kinds = self
            .bodies
            .values()
            .flat_map(Term::walk)
            .flat_map(Term::exprs)
            .chain(self.defaults.all().iter().flatten().flatten());
        let elsewhere = self
            .globals
            .all()
            .iter()
            .chain(self.functions.all().iter().flatten())
            .chain(&self.properties)
            .chain(&self.measures)
            .chain(&self.views);
        in_systems.chain(in_kinds).chain(elsewhere).flat_map(Typed::walk)
    }
}

pub fn infer(program: &Program, diagnostics: &mut Vec<Diagnostic>) -> Typing {
    let (types, units) = solver::solve(program, diagnostics);
    let mut typer = Typer::new(program, &types);
    let globals = program.globals.iter().map(|(id, global)| typer.checked(&global.value, &types.globals[id])).collect();
    let functions =
        program.functions.map(|function| function.body.as_ref().map(|body| typer.checked(body, &function.result)));
    let systems = program.systems.map(|system| typer.system(&system.body));
    let defaults = program.kinds.ids().map(|kind| typer.defaults(kind)).collect();
    let bodies = units.into_iter().map(|unit| (unit, typer.unit(unit))).collect();
    let properties = program.properties.iter().map(|property| typer.predicate(&property.condition)).collect();
    let measures = program.measures.iter().map(|measure| typer.measure(&measure.value)).collect();
    let views = program.views.iter().map(|view| typer.view(view)).collect();
    diagnostics.append(&mut typer.diagnostics);
    Typing { types, globals, functions, defaults, bodies, systems, properties, measures, views }
}

/// An output predicate as the components of `kind` evaluate it, or with no kind as any component
/// does, reading attributes by name. A comparison that makes no sense for the kind is false.
pub fn predicate_for(
    program: &Program,
    types: &Types,
    template: &Expr,
    sender_parts: &[Type],
    kind: Option<KindId>,
) -> Typed {
    let mut typer = Typer::new(program, types);
    typer.template = Some((sender_parts.to_vec(), kind.map_or(Receiver::Unknown, Receiver::Of)));
    typer.predicate(template)
}
