//! Types a process as one kind runs it.

use super::expr::{Effect, Typer};
use super::{Signature, Unit};
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::*;
use crate::ir::{Action, Assignment, Birth, Communication, Expr, Literal, Op, Term, TermKind, Typed, Update};
use crate::types::Type;

impl Typer<'_> {
    pub fn unit(&mut self, unit @ (kind, process): Unit) -> Term<Type> {
        self.kind = Some(kind);
        let body = super::solver::body(self.program, unit);
        let typed = self.term(body, kind);
        if self.effects.is_none() {
            let params = process.map_or(&[][..], |process| &self.program.processes[process].params);
            self.warn_of_hiding(kind, params, body, &typed);
        }
        self.kind = None;
        typed
    }

    fn term(&mut self, term: &Term, kind: KindId) -> Term<Type> {
        let mut each = |parts: &[Term]| parts.iter().map(|part| self.term(part, kind)).collect();
        let typed = match &term.kind {
            TermKind::Nil => TermKind::Nil,
            TermKind::Choice(parts) => TermKind::Choice(each(parts)),
            TermKind::Parallel(parts) => TermKind::Parallel(each(parts)),
            TermKind::Call(process, args) => TermKind::Call(*process, self.arguments(kind, *process, args)),
            TermKind::Guard(test, rest) => TermKind::Guard(self.predicate(test).into(), self.term(rest, kind).into()),
            TermKind::Update(update, rest) => TermKind::Update(self.update(update, kind), self.term(rest, kind).into()),
            TermKind::Act(action, rest) => TermKind::Act(self.action(action, kind), self.term(rest, kind).into()),
            TermKind::Delay(timing, value, rest) => {
                TermKind::Delay(*timing, self.number(value).into(), self.term(rest, kind).into())
            }
            TermKind::If(conditions, parts) => {
                let parts = each(parts);
                TermKind::If(conditions.iter().map(|condition| self.condition(condition)).collect(), parts)
            }
            TermKind::Spawn(birth, rest) => {
                let (given, with) = (self.given(birth.kind, &birth.given), self.update(&birth.with, kind));
                TermKind::Spawn(
                    Birth { kind: birth.kind, given, with, span: birth.span }.into(),
                    self.term(rest, kind).into(),
                )
            }
            TermKind::Exit => TermKind::Exit,
        };
        Term { kind: typed, span: term.span }
    }

    /// A delay or a rate, as a float.
    fn number(&mut self, value: &Expr) -> Typed {
        let value = self.expr(value);
        if value.ty.fits(&Type::Float) { self.coerce(value, &Type::Float) } else { self.mismatch(&value, "a number") }
    }

    fn arguments(&mut self, kind: KindId, process: ProcId, args: &[Expr]) -> Vec<Typed> {
        let program = self.program;
        let argument = |(arg, &param): (&Expr, &VarId)| {
            let arg = self.expr(arg);
            if program.variables[param].annotation.is_none() {
                self.effect(|| Effect::Argument((kind, Some(process)), param, arg.ty.clone()));
            }
            self.argument(arg, param)
        };
        args.iter().zip(&program.processes[process].params).map(argument).collect()
    }

    fn action(&mut self, action: &Action, kind: KindId) -> Box<Action<Type>> {
        let (program, flow) = (self.program, &self.types.flow);
        let communication = match &action.communication {
            Communication::Output { values, address } => {
                let values: Vec<Typed> = values.iter().map(|value| self.expr(value)).collect();
                if address.template.op != Op::FALSE {
                    self.effect(|| Effect::Output(kind, Signature::of(&values, program)));
                }
                Communication::Output { values, address: self.address(address) }
            }
            Communication::Input { predicate, binders } => {
                let inlet = &flow.inlets[flow.inlet_of(action.id)];
                self.locals.extend(binders.iter().copied().zip(inlet.binders.iter().cloned()));
                self.sender = &inlet.sender;
                Communication::Input { predicate: self.predicate(predicate), binders: binders.clone() }
            }
        };
        Box::new(Action { id: action.id, span: action.span, communication, with: self.update(&action.with, kind) })
    }

    fn update(&mut self, update: &Update, kind: KindId) -> Update<Type> {
        let lets = update.lets.iter().map(|(variable, value)| (*variable, self.binding(*variable, value))).collect();
        let assignments =
            update.assignments.iter().filter_map(|assignment| self.assignment(assignment, kind)).collect();
        Update { lets, assignments, span: update.span }
    }

    fn assignment(
        &mut self,
        &Assignment { attribute, span, ref keys, ref value }: &Assignment,
        kind: KindId,
    ) -> Option<Assignment<Type>> {
        let (keys, value): (Vec<Typed>, _) = (keys.iter().map(|key| self.expr(key)).collect(), self.expr(value));
        let mut ty = self.field(kind, attribute, span).ok()?;
        let at = self.types.position(self.program, kind, attribute)?;
        self.effect(|| Effect::Field(kind, at, implied(&ty, &keys, &value.ty)));
        let mut checked = Vec::new();
        for key in keys {
            let (key_type, inner) = match &ty {
                Type::List(element) => (Type::Int, Type::clone(element)),
                Type::Map(key, value) => (Type::clone(key), Type::clone(value)),
                Type::Any => (Type::Any, Type::Any),
                _ => {
                    self.not_indexable(&Typed::typed(Op::Error, Vec::new(), span, ty));
                    return None;
                }
            };
            checked.push(self.coerce(key, &key_type));
            ty = inner;
        }
        let head = &self.program.kinds[kind].fields[at].head;
        Some(Assignment {
            attribute,
            span,
            keys: checked,
            value: self.coerce_for(value, &ty, Some((head.span, &head.name))),
        })
    }

    /// A variable, a constant or a name that is spelt like one of the kind's attributes wins over it.
    fn warn_of_hiding(&mut self, kind: KindId, params: &[VarId], written: &Term, body: &Term<Type>) {
        let (program, types) = (self.program, self.types);
        let position = |name: &str| types.position(program, kind, *types.attribute_named.get(name)?);
        let field = |name: &str| position(name).map(|at| &program.kinds[kind].fields[at]);
        let mut warn = |sort: &str, name: &str, span, help: String| {
            let Some(field) = field(name) else { return };
            let warning =
                Diagnostic::new(Code::HiddenAttribute, span, format!("the {sort} `{name}` hides an attribute"));
            self.diagnostics.push(warning.related(field.head.span, "the attribute is declared here").help(help));
        };
        let lets = written.walk().filter_map(Term::update).flat_map(|update| &update.lets);
        let lets = lets.filter(|(_, value)| !matches!(value.op, Op::Unpack(_))).map(|(variable, _)| variable);
        for &variable in params.iter().chain(body.walk().filter_map(Term::action).flat_map(Action::binders)).chain(lets)
        {
            let crate::ir::Variable { name, span, .. } = &program.variables[variable];
            warn(
                "variable",
                name,
                *span,
                format!("give the variable another name; while it is bound, the attribute is `this.{name}`"),
            );
        }
        for part in body.walk().flat_map(Term::exprs).flat_map(Expr::walk) {
            let (sort, name) = match part.op {
                Op::Global(global) => ("constant", &program.globals[global].head.name),
                Op::Literal(Literal::Name(name)) => ("name", &program.names[name].name),
                _ => continue,
            };
            // A tag such as `(done)@tt` is plainly not the attribute of the same spelling.
            if sort == "constant"
                || field(name).and_then(|field| self.types.field(program, kind, field.attribute)) == Some(&Type::Name)
            {
                warn(sort, name, part.span, format!("write `this.{name}` for the attribute, or rename one of them"));
            }
        }
    }
}

/// The type that an attribute, so far of type `known`, needs for `attribute[keys…] := value`.
fn implied(known: &Type, keys: &[Typed], value: &Type) -> Type {
    match (known, keys) {
        (_, []) => value.clone(),
        (Type::List(element), [_, rest @ ..]) => Type::list(implied(element, rest, value)),
        (Type::Map(_, inner), [key, rest @ ..]) => Type::map(key.ty.clone(), implied(inner, rest, value)),
        (_, [key, rest @ ..]) => Type::map(key.ty.clone(), implied(&Type::Never, rest, value)),
    }
}
