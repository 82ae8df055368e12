//! What two systems do with the values that the environment sends.
//!
//! If they only keep them, pass them on and test them for equality with constants or each other,
//! then all other values act as a fresh name does, and a finite universe of messages is exact.

use super::samples::Samples;
use crate::graph;
use crate::ids::*;
use crate::ir::{Action, Communication, Expr, Op, Program, System, Term, TermKind, Update};
use crate::reference::Interpreter;
use crate::source::Span;
use crate::types::Type;
use rustc_hash::FxHashMap;

/// Where a value may be from, besides the program's text and the initial state.
#[derive(Clone, Copy, Default, PartialEq)]
struct Origin {
    received: bool,
    computed: bool,
}

impl Origin {
    fn or(self, other: Self) -> Self {
        Self { received: self.received || other.received, computed: self.computed || other.computed }
    }
}

pub struct Survey<'a> {
    interpreter: &'a Interpreter<'a>,
    /// With the kind that runs each.
    pub terms: Vec<(KindId, &'a Term)>,
    /// Of variables, and under `Op::Own` of attributes.
    origins: FxHashMap<Op, Origin>,
    /// Some message has a computed value.
    sends_computed: bool,
    changed: bool,
    /// The first place that does more with a received value than a fresh name can stand for.
    pub inspects: Option<Span>,
    /// The constants that received values are compared with.
    pub compared: Samples,
    /// They are also compared with attributes or variables, which may hold any constant.
    pub compares_widely: bool,
}

/// These systems' parts, through the names of other systems.
pub fn parts_of(program: &Program, systems: [SystemId; 2]) -> impl Iterator<Item = &System> {
    let parts = |system| program.systems[SystemId::new(system)].body.walk();
    let named =
        |system| parts(system).filter_map(|part| if let System::Named(id, _) = part { Some(id.index()) } else { None });
    graph::reachable(systems.map(Id::index), named).into_iter().flat_map(parts)
}

/// The terms that these systems can come to run, short of a `spawn`.
pub fn terms_of(program: &Program, systems: [SystemId; 2]) -> Vec<(KindId, &Term)> {
    let parts = parts_of(program, systems);
    let kinds = parts.filter_map(|part| if let System::Instance { kind, .. } = part { Some(*kind) } else { None });
    let body = |process| &program.processes[ProcId::new(process)].body;
    let callees = |term: &Term| term.walk().filter_map(Term::callee).map(Id::index).collect::<Vec<_>>();
    let of_kind = |kind: KindId| {
        let own = &program.kinds[kind].process;
        let called = graph::reachable(callees(own), |process| callees(body(process))).into_iter().map(body);
        [own].into_iter().chain(called).flat_map(Term::walk).map(move |term| (kind, term))
    };
    kinds.collect::<std::collections::BTreeSet<_>>().into_iter().flat_map(of_kind).collect()
}

impl<'a> Survey<'a> {
    pub fn new(interpreter: &'a Interpreter<'a>, systems: [SystemId; 2]) -> Self {
        let mut survey = Self {
            interpreter,
            terms: terms_of(interpreter.program, systems),
            origins: FxHashMap::default(),
            sends_computed: false,
            changed: true,
            inspects: None,
            compared: Samples::default(),
            compares_widely: false,
        };
        while std::mem::take(&mut survey.changed) {
            survey.terms.clone().into_iter().for_each(|(kind, term)| survey.term(kind, term));
        }
        survey
    }

    fn term(&mut self, kind: KindId, term: &Term) {
        let program = self.interpreter.program;
        match &term.kind {
            TermKind::Call(process, args) => {
                for (&param, arg) in program.processes[*process].params.iter().zip(args) {
                    let origin = self.origin(arg);
                    self.store(Op::Var(param), program.variables[param].annotation.as_ref(), origin, arg.span);
                }
            }
            TermKind::Guard(test, _) => self.inspected(test),
            TermKind::If(tests, _) => tests.iter().for_each(|test| self.inspected(test)),
            TermKind::Update(update, _) => self.update(kind, update),
            TermKind::Act(action, _) => self.action(kind, action),
            _ => {}
        }
    }

    fn action(&mut self, kind: KindId, action: &Action) {
        match &action.communication {
            Communication::Input { predicate, binders } => {
                for &binder in binders {
                    let variable = &self.interpreter.program.variables[binder];
                    let origin = Origin { received: true, computed: self.sends_computed };
                    self.store(Op::Var(binder), variable.annotation.as_ref(), origin, variable.span);
                }
                self.inspected(predicate);
            }
            Communication::Output { values, address } => {
                for value in values {
                    let computed = self.origin(value).computed;
                    self.changed |= computed && !self.sends_computed;
                    self.sends_computed |= computed;
                }
                self.inspected(&address.template);
                // What `a = x && a > 3` means depends on more of x than its identity.
                let parts = || address.template.walk();
                let plain = |part: &Expr| {
                    is_connective(part) || is_equality(part) || (part.args.is_empty() && !self.stored(part).computed)
                };
                if parts().any(|part| self.stored(part).received) && !parts().all(plain) {
                    self.inspects.get_or_insert(address.template.span);
                }
            }
        }
        self.update(kind, &action.with);
    }

    fn update(&mut self, kind: KindId, update: &Update) {
        for (variable, value) in &update.lets {
            let (origin, ty) = (self.origin(value), &self.interpreter.program.variables[*variable].annotation);
            self.store(Op::Var(*variable), ty.as_ref(), origin, value.span);
        }
        for assignment in &update.assignments {
            assignment.keys.iter().for_each(|key| self.inspected(key));
            let (mut origin, id) = (self.origin(&assignment.value), assignment.attribute);
            let whole = assignment.keys.is_empty();
            origin.computed |= !whole;
            let ty = if whole { self.interpreter.field_type(kind, id) } else { &Type::Braces };
            self.store(Op::Own(id), Some(ty), origin, assignment.value.span);
        }
    }

    fn store(&mut self, place: Op, ty: Option<&Type>, origin: Origin, span: Span) {
        if origin.received && ty.is_some_and(|ty| *ty != Type::Any) {
            self.inspects.get_or_insert(span);
        }
        let known = self.origins.entry(place).or_default();
        self.changed |= known.or(origin) != *known;
        *known = known.or(origin);
    }

    /// The origin of a variable's or an attribute's value.
    fn stored(&self, expr: &Expr) -> Origin {
        let of = |place: &Op| self.origins.get(place).copied().unwrap_or_default();
        match expr.op {
            Op::Own(id) | Op::Other(id) => of(&Op::Own(id)),
            Op::Sender(id) => Origin { received: true, ..of(&Op::Own(id)) },
            _ => of(&expr.op),
        }
    }

    /// An expression of which more than the identity matters.
    fn inspected(&mut self, expr: &Expr) {
        if self.origin(expr).received {
            self.inspects.get_or_insert(expr.span);
        }
    }

    fn origin(&mut self, expr: &Expr) -> Origin {
        if matches!(expr.op, Op::Var(_) | Op::Own(_) | Op::Other(_) | Op::Sender(_)) {
            return self.stored(expr);
        } else if self.interpreter.constant(expr).is_some() {
            return Origin::default();
        }
        let computed = Origin { received: false, computed: true };
        if let Some(variable) = expr.op.bound() {
            self.store(Op::Var(variable), None, computed, expr.span);
        }
        let origins: Vec<Origin> = expr.args.iter().map(|arg| self.origin(arg)).collect();
        for at in (0..origins.len()).filter(|&at| origins[at].received) {
            if !is_equality(expr) || origins[1 - at].computed {
                self.inspects.get_or_insert(expr.span);
            } else if let Some(constant) = self.interpreter.constant(&expr.args[1 - at]) {
                self.compared.add(constant);
            } else {
                self.compares_widely = true;
            }
        }
        computed
    }
}

fn is_connective(expr: &Expr) -> bool {
    matches!(expr.op, Op::And | Op::Or | Op::Not)
}

fn is_equality(expr: &Expr) -> bool {
    matches!(expr.op, Op::Compare(compare) if compare.is_equality())
}
