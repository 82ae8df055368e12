//! A model in the dialect. The passes fill in what it leaves unsaid.

use super::shape::Shape;
use crate::source::Span;
use crate::syntax::ast::{Binary, Ident};

#[derive(Default)]
pub struct Model {
    pub kinds: Vec<Kind>,
    pub instances: Vec<Instance>,
    /// `SYS ::= A || B`.
    pub systems: Vec<(Ident, Vec<Ident>)>,
}

pub struct Kind {
    pub name: Ident,
    pub attributes: Vec<Attribute>,
    pub observables: Vec<Ident>,
    /// The first is `init`.
    pub definitions: Vec<Definition>,
}

pub struct Attribute {
    pub name: Ident,
    /// Only some instances have it, and the kind's processes do not use it.
    pub optional: bool,
    /// Some instance starts without a value for it.
    pub omitted: bool,
    /// It is indexed, and reads 0 where it was never set.
    pub is_table: bool,
    /// Some process of the model mentions it.
    pub used: bool,
}

impl Attribute {
    pub fn new(name: Ident) -> Self {
        Self { name, optional: false, omitted: false, is_table: false, used: false }
    }
}

pub struct Definition {
    pub name: Ident,
    pub params: Vec<Ident>,
    pub body: Process,
}

pub struct Instance {
    pub label: Ident,
    pub kind: Ident,
    pub values: Vec<(Ident, Expr)>,
    pub span: Span,
}

pub struct Process {
    pub form: Form,
    /// The operands, or what follows a prefix.
    pub parts: Vec<Process>,
    pub span: Span,
}

pub enum Form {
    Nil,
    Choice,
    Parallel,
    Call(Ident, Vec<Expr>),
    Guard(Expr),
    Update(Vec<Assignment>, Span),
    Action(Box<Action>),
}

pub struct Action {
    pub values: Vec<Expr>,
    pub predicate: Expr,
    /// `None` in an output.
    pub binders: Option<Vec<Ident>>,
    pub with: Vec<Assignment>,
    pub span: Span,
}

pub struct Assignment {
    pub attribute: Ident,
    pub keys: Vec<Expr>,
    pub value: Expr,
}

#[derive(Clone)]
pub struct Expr {
    pub op: Op,
    pub args: Vec<Expr>,
    pub span: Span,
    pub shape: Shape,
}

#[derive(Clone, PartialEq)]
pub enum Op {
    Int(u64),
    Float(f64),
    Bool(bool),
    Text(String),
    Name(String),
    /// A bare identifier, until it is known to be one of the next three.
    Word(String),
    Variable(String),
    /// One's own attribute, and whether it was written with `this`.
    Own(String, bool),
    /// The other party's, in a predicate.
    Other(String),
    List,
    Set,
    Tuple,
    Index,
    Builtin(&'static str),
    Extern(String),
    Neg,
    Not,
    Binary(Binary),
    /// `++`
    Append,
    /// `--`
    Remove,
}

/// Where an expression stands.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Predicate,
    Elsewhere,
}

impl Expr {
    pub fn new(op: Op, args: Vec<Self>, span: Span) -> Self {
        Self { op, args, span, shape: Shape::Unknown }
    }

    pub fn leaf(op: Op, span: Span) -> Self {
        Self::new(op, Vec::new(), span)
    }

    /// Visits each part after its own parts.
    pub fn visit(&mut self, visit: &mut impl FnMut(&mut Self)) {
        self.args.iter_mut().for_each(|arg| arg.visit(visit));
        visit(self);
    }

    pub fn is_collection(&self) -> bool {
        matches!(self.op, Op::List | Op::Set)
    }

    pub fn is_empty_collection(&self) -> bool {
        self.is_collection() && self.args.is_empty()
    }

    /// `0`, `[]` or `{}`.
    pub fn is_blank(&self) -> bool {
        self.op == Op::Int(0) || self.is_empty_collection()
    }
}

impl Assignment {
    pub fn exprs(&mut self) -> impl Iterator<Item = &mut Expr> {
        self.keys.iter_mut().chain([&mut self.value])
    }
}

impl Form {
    pub fn assignments(&mut self) -> &mut [Assignment] {
        match self {
            Self::Update(assignments, _) => assignments,
            Self::Action(action) => &mut action.with,
            _ => &mut [],
        }
    }

    pub fn exprs(&mut self) -> Vec<(Place, &mut Expr)> {
        let elsewhere = |expr| (Place::Elsewhere, expr);
        match self {
            Self::Nil | Self::Choice | Self::Parallel => Vec::new(),
            Self::Call(_, arguments) => arguments.iter_mut().map(elsewhere).collect(),
            Self::Guard(test) => vec![elsewhere(test)],
            Self::Update(assignments, _) => assignments.iter_mut().flat_map(Assignment::exprs).map(elsewhere).collect(),
            Self::Action(action) => {
                let others = action.values.iter_mut().chain(action.with.iter_mut().flat_map(Assignment::exprs));
                others.map(elsewhere).chain([(Place::Predicate, &mut action.predicate)]).collect()
            }
        }
    }
}

impl Definition {
    /// Visits each part of the body, with the variables in scope there, innermost last.
    pub fn visit(&mut self, mut visit: impl FnMut(&mut Form, &[Ident])) {
        fn walk(process: &mut Process, scope: &mut Vec<Ident>, visit: &mut impl FnMut(&mut Form, &[Ident])) {
            let outer = scope.len();
            if let Form::Action(action) = &process.form {
                scope.extend(action.binders.iter().flatten().cloned());
            }
            visit(&mut process.form, scope);
            process.parts.iter_mut().for_each(|part| walk(part, scope, visit));
            scope.truncate(outer);
        }
        walk(&mut self.body, &mut self.params.clone(), &mut visit);
    }
}

impl Kind {
    pub fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.attributes.iter().find(|attribute| attribute.name.text == name)
    }

    pub fn visit_forms(&mut self, mut visit: impl FnMut(&mut Form)) {
        self.definitions.iter_mut().for_each(|definition| definition.visit(|form, _| visit(form)));
    }

    pub fn visit_exprs(&mut self, mut visit: impl FnMut(&mut Expr)) {
        self.visit_forms(|form| form.exprs().into_iter().for_each(|(_, expr)| expr.visit(&mut visit)));
    }
}

impl Model {
    pub fn visit_exprs(&mut self, mut visit: impl FnMut(&mut Expr)) {
        self.kinds.iter_mut().for_each(|kind| kind.visit_exprs(&mut visit));
        let values = self.instances.iter_mut().flat_map(|instance| &mut instance.values);
        values.for_each(|(_, value)| value.visit(&mut visit));
    }
}
