//! Gives each part of an expression its type, and makes every conversion explicit.

use super::{Signature, Types, Unit};
use crate::diagnostic::{Code, Diagnostic, MAX_REPORTED, listed};
use crate::ids::*;
use crate::ir::{Expr, Op, Program, Typed};
use crate::source::Span;
use crate::types::Type;
use rustc_hash::FxHashMap;

/// A value of this type goes somewhere, which may have to widen.
pub enum Effect {
    Loop(VarId, Type),
    Argument(Unit, VarId, Type),
    Field(KindId, usize, Type),
    Output(KindId, Signature),
}

/// Whose attributes the bare names in an output predicate are.
#[derive(Clone, Copy, PartialEq)]
pub enum Receiver {
    /// What all kinds agree on. Mistakes are reported against this.
    Common,
    Of(KindId),
    Unknown,
}

pub struct Typer<'a> {
    pub program: &'a Program,
    pub types: &'a Types,
    pub diagnostics: Vec<Diagnostic>,
    errors: usize,
    /// Present while the types are still widening.
    pub effects: Option<Vec<Effect>>,
    pub kind: Option<KindId>,
    pub locals: FxHashMap<VarId, Type>,
    /// The types of `sender.a` in the current input predicate.
    pub sender: &'a [(AttrId, Type)],
    /// In an output predicate: the types of the sender's parts, and its receiver.
    pub template: Option<(Vec<Type>, Receiver)>,
    pub in_predicate: bool,
}

impl<'a> Typer<'a> {
    pub fn new(program: &'a Program, types: &'a Types) -> Self {
        Self {
            program,
            types,
            diagnostics: Vec::new(),
            errors: 0,
            effects: None,
            kind: None,
            locals: FxHashMap::default(),
            sender: &[],
            template: None,
            in_predicate: false,
        }
    }

    pub fn effect(&mut self, effect: impl FnOnce() -> Effect) {
        if let Some(effects) = &mut self.effects {
            effects.push(effect());
        }
    }

    pub fn fail(&mut self, error: Diagnostic) -> Typed {
        let span = error.span;
        self.diagnostics.push(error);
        self.errors += 1;
        // What is wrong for only some kinds of receiver just keeps those from receiving.
        let per_receiver = self.template.as_ref().is_some_and(|(_, receiver)| *receiver != Receiver::Common);
        Typed::typed(if per_receiver { Op::Absent } else { Op::Error }, Vec::new(), span, Type::Never)
    }

    /// "expected {wanted}, found …".
    pub fn mismatch(&mut self, found: &Typed, wanted: impl std::fmt::Display) -> Typed {
        let error = self.mismatch_error(found, wanted);
        self.fail(error)
    }

    pub fn mismatch_error(&self, found: &Typed, wanted: impl std::fmt::Display) -> Diagnostic {
        let error = Diagnostic::new(Code::Mismatch, found.span, format!("expected {wanted}, found `{}`", found.ty));
        self.trace_type(error.label(format!("this is `{}`", found.ty)), found)
    }

    /// Points at the variable whose inferred type `operand` has.
    pub fn trace_type(&self, diagnostic: Diagnostic, operand: &Typed) -> Diagnostic {
        match operand.op {
            Op::Var(variable) if self.program.variables[variable].is_inferred() => {
                let variable = &self.program.variables[variable];
                diagnostic
                    .related(variable.span, format!("every value that reaches `{}` is `{}`", variable.name, operand.ty))
            }
            _ => diagnostic,
        }
    }

    pub fn checked(&mut self, expr: &Expr, ty: &Type) -> Typed {
        let typed = self.expr(expr);
        self.coerce(typed, ty)
    }

    /// A guard, a predicate or a property, in which reading something absent is no error.
    pub fn predicate(&mut self, expr: &Expr) -> Typed {
        let outer = std::mem::replace(&mut self.in_predicate, true);
        let typed = self.condition(expr);
        self.in_predicate = outer;
        typed
    }

    pub fn condition(&mut self, expr: &Expr) -> Typed {
        let typed = self.checked(expr, &Type::Bool);
        self.as_test(typed)
    }

    fn as_test(&self, typed: Typed) -> Typed {
        match typed.op {
            _ if !self.in_predicate => typed,
            Op::Absent => Typed::boolean(false, typed.span),
            Op::Test | Op::And | Op::Or | Op::Not | Op::Literal(_) => typed,
            _ => Typed { op: Op::Test, span: typed.span, ty: Type::Bool, args: vec![typed] },
        }
    }

    pub fn expr(&mut self, expr: &Expr) -> Typed {
        let span = expr.span;
        let typed = match expr.op {
            Op::And | Op::Or | Op::Not => Typed::typed(
                expr.op.clone(),
                expr.args.iter().map(|arg| self.condition(arg)).collect(),
                span,
                Type::Bool,
            ),
            Op::If => self.conditional(expr),
            Op::Quantify(quantifier, variable) => self.quantified(quantifier, variable, expr),
            Op::Let(variable) => self.block(variable, expr),
            Op::Collect(collection) => self.comprehension(collection, expr),
            _ => {
                let mut args: Vec<Typed> = expr.args.iter().map(|arg| self.expr(arg)).collect();
                self.advise_on_negation(expr);
                match args.iter().position(|arg| arg.op == Op::Absent) {
                    Some(absent) => args.swap_remove(absent),
                    None => self.strict(expr.op.clone(), args, span),
                }
            }
        };
        if matches!(expr.op, Op::Compare(_) | Op::In) { self.as_test(typed) } else { typed }
    }

    /// `!a = 1` negates `a`.
    fn advise_on_negation(&mut self, expr: &Expr) {
        if let (Op::Compare(_) | Op::In, [Expr { op: Op::Not, args, .. }, _]) = (&expr.op, &expr.args[..])
            && let Some(error) = self.diagnostics.last_mut().filter(|error| error.span == args[0].span)
        {
            error.help = Some("`!` binds tighter than a comparison: write `!(…)` around all of it".to_owned());
        }
    }

    /// An operation that evaluates all its arguments.
    fn strict(&mut self, op: Op, mut args: Vec<Typed>, span: Span) -> Typed {
        let ty = match op {
            Op::Literal(ref literal) => literal.ty(),
            Op::Var(variable) => self.variable(variable),
            Op::Global(global) => self.types.globals[global].clone(),
            Op::Own(attribute) => return self.own(attribute, span),
            Op::Other(attribute) => return self.other(attribute, span),
            Op::Sender(attribute) => {
                self.sender.iter().find(|(read, _)| *read == attribute).map_or(Type::Never, |(_, ty)| ty.clone())
            }
            Op::SenderPart(sender_part) => {
                self.template.as_ref().map_or(Type::Never, |(sender_parts, _)| sender_parts[sender_part].clone())
            }
            Op::Now => Type::Float,
            Op::Heard => Type::Int,
            Op::This => self.kind.map_or(Type::Never, Type::Component),
            Op::Unpack(len) => return self.unpack(len, args.remove(0), span),
            Op::Labelled(_, kind) => Type::Component(kind),
            Op::Population(kind) => Type::list(Type::Component(kind)),
            Op::Attribute(attribute) => match args[0].ty {
                Type::Component(kind) => match self.field(kind, attribute, span) {
                    Ok(ty) => ty,
                    Err(error) => return *error,
                },
                _ => Type::Never,
            },
            Op::Tuple => Type::Tuple(args.iter().map(|part| part.ty.clone()).collect()),
            Op::Set if args.is_empty() => Type::Braces,
            Op::List | Op::Set | Op::Map => return self.collection(op, args, span),
            Op::Range => {
                args = args.into_iter().map(|end| self.coerce(end, &Type::Int)).collect();
                Type::list(Type::Int)
            }
            Op::Call(function) => {
                let function = &self.program.functions[function];
                args = args.into_iter().zip(&function.params).map(|(arg, &param)| self.argument(arg, param)).collect();
                function.result.clone()
            }
            Op::Builtin(builtin) => return self.builtin(builtin, args, span),
            Op::Neg | Op::Part(_) | Op::Index | Op::Arith(_) | Op::Compare(_) | Op::In => {
                return self.operator(op, args, span);
            }
            _ => return Typed::typed(Op::Error, Vec::new(), span, Type::Never),
        };
        Typed::typed(op, args, span, ty)
    }

    pub fn variable(&self, variable: VarId) -> Type {
        let inferred = |kind| self.types.variables.get(&(kind, variable));
        let known = self.program.variables[variable].annotation.as_ref().or_else(|| self.locals.get(&variable));
        known.or_else(|| inferred(self.kind)).or_else(|| inferred(None)).cloned().unwrap_or(Type::Never)
    }

    pub fn argument(&mut self, arg: Typed, param: VarId) -> Typed {
        let (ty, param) = (self.variable(param), &self.program.variables[param]);
        self.coerce_for(arg, &ty, Some((param.span, &param.name)))
    }

    pub fn field(&mut self, id: KindId, attribute: AttrId, span: Span) -> Result<Type, Box<Typed>> {
        if let Some(ty) = self.types.field(self.program, id, attribute) {
            return Ok(ty.clone());
        }
        let (kind, name) = (&self.program.kinds[id], &self.program.attributes[attribute].name);
        if self.program.doubtful.contains(name) || self.effects.is_some() || self.errors > MAX_REPORTED {
            return Err(Typed::typed(Op::Error, Vec::new(), span, Type::Never).into());
        }
        let error =
            Diagnostic::new(Code::MissingAttribute, span, format!("{} has no attribute `{name}`", kind.describe()));
        let names = kind.fields.iter().map(|field| field.head.name.as_str());
        let has = if kind.fields.is_empty() { "no attributes".to_owned() } else { listed(names.clone()) };
        let help = match crate::diagnostic::closest(name, names) {
            _ if matches!(name.as_str(), "now" | "heard") => {
                format!(
                    "an attribute called `{name}` hides the built-in one in the whole program; rename it to use that"
                )
            }
            Some(close) => format!("did you mean `{close}`?"),
            None => format!("add `{name}` to its fields; `{name}?: int`, say, starts it unset"),
        };
        Err(self.fail(error.related(kind.head.span, format!("it has {has}")).help(help)).into())
    }

    fn own(&mut self, attribute: AttrId, span: Span) -> Typed {
        match self.kind.map(|kind| self.field(kind, attribute, span)) {
            Some(Ok(ty)) => Typed::typed(Op::Own(attribute), Vec::new(), span, ty),
            Some(Err(error)) => *error,
            None => Typed::typed(Op::Error, Vec::new(), span, Type::Never),
        }
    }

    fn other(&mut self, attribute: AttrId, span: Span) -> Typed {
        let (op, ty) = match self.template.as_ref().map(|(_, receiver)| *receiver) {
            Some(Receiver::Of(kind)) => match self.types.field(self.program, kind, attribute) {
                Some(ty) => (Op::Own(attribute), ty.clone()),
                None => (Op::Absent, Type::Never),
            },
            Some(Receiver::Common) => (Op::Other(attribute), self.types.attribute(attribute).clone()),
            _ => (Op::Other(attribute), Type::Any),
        };
        Typed::typed(op, Vec::new(), span, ty)
    }

    /// The type that holds all of `values`. Ints become floats beside floats only where no type is
    /// inferred, since a variable must behave the same whether it turns out `int` or `any`.
    pub fn common_type<'e>(&self, values: impl Iterator<Item = &'e Typed> + Clone) -> Type {
        let types = values.clone().map(|value| &value.ty);
        let (plain, converting) =
            types.fold((Type::Never, Type::Never), |(a, b), ty| (a.join(ty), b.join_converting(ty)));
        let inferred = |op: &Op| match *op {
            // In a process, a quantifier's variable may range over something inferred.
            Op::Var(variable) => {
                let variable = &self.program.variables[variable];
                self.kind.is_some() && variable.annotation.is_none() && !variable.fixed
            }
            Op::Sender(_) | Op::SenderPart(_) => true,
            _ => false,
        };
        if plain == converting || values.into_iter().any(|value| value.has(inferred)) { plain } else { converting }
    }

    fn collection(&mut self, op: Op, args: Vec<Typed>, span: Span) -> Typed {
        let ty = match op {
            Op::List => Type::list(self.common_type(args.iter())),
            Op::Set => Type::set(self.common_type(args.iter())),
            _ => Type::map(self.common_type(args.iter().step_by(2)), self.common_type(args.iter().skip(1).step_by(2))),
        };
        let args =
            args.into_iter().zip(ty.parts().into_iter().cycle()).map(|(arg, part)| self.coerce(arg, part)).collect();
        Typed::typed(op, args, span, ty)
    }

    fn conditional(&mut self, expr: &Expr) -> Typed {
        let is_value = |at: usize| at % 2 == 1 || at + 1 == expr.args.len();
        let args: Vec<Typed> = expr
            .args
            .iter()
            .enumerate()
            .map(|(at, arg)| if is_value(at) { self.expr(arg) } else { self.condition(arg) })
            .collect();
        let ty = self.common_type(args.iter().enumerate().filter(|&(at, _)| is_value(at)).map(|(_, value)| value));
        let args = args
            .into_iter()
            .enumerate()
            .map(|(at, arg)| if is_value(at) { self.coerce(arg, &ty) } else { arg })
            .collect();
        Typed::typed(Op::If, args, expr.span, ty)
    }
}
