//! Types measures and views, which look at a run and take no part in it.

use super::expr::Typer;
use crate::ir::{Aspect, Expr, Typed, View};
use crate::types::Type;

fn is_vector(ty: &Type) -> bool {
    let may_be_number = |part: &Type| part.fits(&Type::Float);
    matches!(ty, Type::Tuple(parts) if (2..=3).contains(&parts.len()) && parts.iter().all(may_be_number))
}

impl Typer<'_> {
    /// An `int`, a `float` or a `bool`, which may be absent, or an `any` that holds one.
    pub fn measure(&mut self, value: &Expr) -> Typed {
        self.in_predicate = true;
        let value = self.expr(value);
        self.in_predicate = false;
        match value.ty {
            Type::Int | Type::Float | Type::Bool | Type::Any => value,
            Type::Never => self.coerce(value, &Type::Float),
            _ => {
                let error = self.mismatch_error(&value, "a number or a bool");
                self.fail(match value.ty {
                    Type::Tuple(_) => error.help("measure its `norm`, or each part by itself"),
                    Type::List(_) | Type::Set(_) | Type::Map(..) => error.help("measure its `len`, `sum` or `mean`"),
                    _ => error,
                })
            }
        }
    }

    pub fn view(&mut self, &View { kind, aspect, ref value }: &View) -> Typed {
        self.kind = Some(kind);
        let value = self.expr(value);
        self.kind = None;
        if matches!(aspect, Aspect::At | Aspect::Heading) && !is_vector(&value.ty) && !value.ty.fits(&Type::Float) {
            return self.mismatch(&value, "a number, or a tuple of two or three");
        }
        value
    }
}
