//! Core terms: the program with every name resolved.
//!
//! Expressions, processes and systems take a parameter `T` for what each expression carries:
//! nothing after resolution, and its [`Type`] after inference.

mod expr;
mod term;

pub use crate::syntax::ast::{Arith, Collection, Compare, Ident, Mode, Quantifier, Timing};
pub use expr::{Builtin, Effects, Expr, Literal, Op, Typed};
pub use term::{Action, Address, Assignment, Birth, Communication, Role, SenderPart, System, Term, TermKind, Update};

use crate::ids::*;
use crate::source::{Source, Span};
use crate::types::Type;

#[derive(Default)]
pub struct Program {
    pub docs: Vec<String>,
    pub names: Table<NameId, Head>,
    pub attributes: Table<AttrId, Attribute>,
    pub variables: Table<VarId, Variable>,
    pub globals: Table<GlobalId, Global>,
    /// Each after those that it reads.
    pub global_order: Vec<GlobalId>,
    pub functions: Table<FnId, Function>,
    pub extern_types: Vec<Head>,
    pub processes: Table<ProcId, Process>,
    pub kinds: Table<KindId, Kind>,
    pub systems: Table<SystemId, SystemItem>,
    pub properties: Vec<Property>,
    pub measures: Vec<Measure>,
    pub labels: Table<LabelId, Label>,
    /// The parts of every `#[view(…)]`.
    pub views: Vec<View>,
    /// It has an `after` or a `rate`.
    pub timed: bool,
    /// It has a `new`.
    pub scoped: bool,
    /// It has a `!`.
    pub replicates: bool,
    /// See [`crate::syntax::ast::File::doubtful`].
    pub doubtful: rustc_hash::FxHashSet<String>,
}

impl Program {
    /// Those of all processes and kinds, with all inside them.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let starts = self.kinds.all().iter().map(|kind| &kind.process);
        self.processes.all().iter().map(|process| &process.body).chain(starts).flat_map(Term::walk)
    }

    /// The first file's only system, where used files have more.
    pub fn own_system(&self, source: &Source) -> Option<usize> {
        let systems = self.systems.all();
        let mut own = (0..systems.len()).filter(|&at| !source.file_at(systems[at].head.span.start).is_used());
        own.next().filter(|_| own.next().is_none() && systems.len() > 1)
    }

    /// Those of the functions that it calls count too.
    pub fn effects<T>(&self, expr: &Expr<T>) -> Effects {
        expr.walk().map(|part| self.effects_of(&part.op)).fold(Effects::default(), Effects::and)
    }

    /// The same for one operation, whatever its arguments.
    pub fn effects_of(&self, op: &Op) -> Effects {
        match *op {
            Op::Call(function) => self.functions[function].effects,
            _ => Effects { draws: op.is_draw(), queries: matches!(op, Op::Population(_)), reads_now: *op == Op::Now },
        }
    }
}

/// The name of an item or a field, with its documentation.
#[derive(Clone)]
pub struct Head {
    pub name: String,
    pub span: Span,
    pub docs: Vec<String>,
}

pub struct Attribute {
    pub name: String,
    /// From an `attribute` item.
    pub declared: Option<Type>,
    /// The kinds that have it.
    pub holders: Vec<KindId>,
}

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub span: Span,
    pub annotation: Option<Type>,
    /// It is bound by an input or an update, or is a parameter of a process.
    pub in_process: bool,
    /// It is bound by a `let`, a comprehension or a query, to something whose type no message decides.
    pub fixed: bool,
}

impl Variable {
    /// Whether it has the type of whatever reaches it.
    pub fn is_inferred(&self) -> bool {
        self.in_process && !self.fixed && self.annotation.is_none()
    }
}

pub struct Global {
    pub head: Head,
    pub is_param: bool,
    pub annotation: Option<Type>,
    pub value: Expr,
}

pub struct Function {
    pub head: Head,
    pub params: Vec<VarId>,
    pub result: Type,
    /// `None` for an `extern fn`.
    pub body: Option<Expr>,
    /// Functions that call each other have the same number.
    pub clique: usize,
    pub effects: Effects,
}

pub struct Process {
    pub head: Head,
    pub params: Vec<VarId>,
    pub body: Term,
    /// It has a first action.
    pub can_act: bool,
}

pub struct Kind {
    pub head: Head,
    /// It is a `component` item, and not `{ … } : P` in a system.
    pub named: bool,
    pub fields: Vec<Field>,
    pub process: Term,
    /// The `for` and `new` variables that an anonymous kind uses.
    pub captures: Vec<VarId>,
    /// It can stand under a `!`.
    pub copied: bool,
    /// Some `spawn` makes it.
    pub spawned: bool,
    /// The positions of the fields that a table shows; all, if there are none.
    pub observed: Vec<usize>,
}

impl Kind {
    pub fn position(&self, attribute: AttrId) -> Option<usize> {
        self.fields.iter().position(|field| field.attribute == attribute)
    }

    pub fn field(&self, attribute: AttrId) -> Option<&Field> {
        self.position(attribute).map(|at| &self.fields[at])
    }

    /// Whether `op` reads an attribute of this kind that can be unset.
    pub fn is_optional(&self, op: &Op) -> bool {
        matches!(*op, Op::Own(attribute) if self.field(attribute).is_some_and(|field| field.optional))
    }

    /// A bit for each of these attributes. Past the 64th they share bits.
    pub fn mask(&self, attributes: impl IntoIterator<Item = AttrId>) -> u64 {
        attributes
            .into_iter()
            .filter_map(|attribute| self.position(attribute))
            .fold(0, |mask, at| mask | 1 << (at % 64))
    }

    /// How a message refers to it.
    pub fn describe(&self) -> String {
        if self.named { format!("`{}`", self.head.name) } else { "this component".to_owned() }
    }
}

pub struct Field {
    pub head: Head,
    pub attribute: AttrId,
    pub optional: bool,
    pub annotation: Option<Type>,
    pub default: Option<Expr>,
}

impl Field {
    pub fn is_required(&self) -> bool {
        !self.optional && self.default.is_none()
    }
}

pub struct SystemItem {
    pub head: Head,
    pub body: System,
}

pub struct Property {
    pub head: Head,
    pub mode: Mode,
    pub condition: Expr,
}

pub struct Measure {
    pub head: Head,
    pub value: Expr,
}

pub struct View {
    pub kind: KindId,
    pub aspect: Aspect,
    pub value: Expr,
}

/// Generated code numbers them in this order, as the runtime's `Aspect` does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aspect {
    At,
    Colour,
    Heading,
    Links,
    Key,
}

pub struct Label {
    pub name: String,
    pub span: Span,
    pub kinds: Vec<KindId>,
    /// Some system gives it to several components, or to one under a `!`.
    pub repeated: bool,
}
