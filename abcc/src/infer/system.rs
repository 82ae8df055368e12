//! Types systems, and the defaults of fields.

use super::expr::{Effect, Typer};
use crate::ids::KindId;
use crate::ir::{Expr, System, Typed};
use crate::types::Type;

impl Typer<'_> {
    pub fn defaults(&mut self, kind: KindId) -> Vec<Option<Typed>> {
        self.kind = Some(kind);
        let fields = self.program.kinds[kind].fields.iter().enumerate();
        let defaults = fields.map(|(at, field)| Some(self.field_value(kind, at, field.default.as_ref()?))).collect();
        self.kind = None;
        defaults
    }

    fn field_value(&mut self, kind: KindId, at: usize, value: &Expr) -> Typed {
        let (value, head) = (self.expr(value), &self.program.kinds[kind].fields[at].head);
        self.effect(|| Effect::Field(kind, at, value.ty.clone()));
        self.coerce_for(value, &self.types.fields[kind][at], Some((head.span, &head.name)))
    }

    pub fn given(&mut self, kind: KindId, given: &[Option<Expr>]) -> Vec<Option<Typed>> {
        given.iter().enumerate().map(|(at, value)| Some(self.field_value(kind, at, value.as_ref()?))).collect()
    }

    pub fn system(&mut self, system: &System) -> System<Type> {
        match system {
            System::Named(id, span) => System::Named(*id, *span),
            &System::Instance { kind, ref given, label } => {
                System::Instance { kind, given: self.given(kind, given), label }
            }
            System::Parallel(parts) => System::Parallel(parts.iter().map(|part| self.system(part)).collect()),
            System::Replicate { captures, body, span } => {
                System::Replicate { captures: captures.clone(), body: self.system(body).into(), span: *span }
            }
            System::Restrict(name, body) => System::Restrict(*name, self.system(body).into()),
            &System::For { variable, ref domain, ref body } => {
                let domain = self.domain(variable, domain);
                let ty = self.variable(variable);
                self.effect(|| Effect::Loop(variable, ty));
                let body = self.system(body).into();
                self.locals.remove(&variable);
                System::For { variable, domain, body }
            }
        }
    }
}
