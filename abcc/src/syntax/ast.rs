//! The program as it was written. Every node has a span.

use crate::diagnostic::Code;
use crate::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub struct File {
    pub items: Vec<Item>,
    /// From `//!` and `#![…]`.
    pub annotations: Annotations,
    /// By the offset of the token that they stand before.
    pub annotations_at: FxHashMap<u32, Annotations>,
    /// The words of the items with syntax errors. Those items may declare them, so later passes
    /// do not report them as unknown.
    pub doubtful: FxHashSet<String>,
}

#[derive(Default)]
pub struct Annotations {
    pub docs: Vec<String>,
    pub allowed: Vec<Code>,
    /// From `#[observe(…)]`.
    pub observed: Vec<Ident>,
    /// From `#[view(…)]`, with the span of its `view`.
    pub view: Option<Node<Vec<(Ident, Expr)>>>,
}

#[derive(Clone, Debug)]
pub struct Ident {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Node<T> {
    pub kind: T,
    pub span: Span,
}

impl<T> Node<T> {
    pub fn new(kind: T, span: Span) -> Self {
        Self { kind, span }
    }
}

pub type Item = Node<ItemKind>;
pub type Type = Node<TypeKind>;
pub type Expr = Node<ExprKind>;
pub type Pattern = Node<PatternKind>;
pub type Process = Node<ProcessKind>;
pub type System = Node<SystemKind>;

#[derive(Clone, Debug)]
pub enum ItemKind {
    Names(Vec<Ident>),
    Constant {
        name: Ident,
        is_param: bool,
        ty: Option<Type>,
        value: Expr,
    },
    Attribute {
        name: Ident,
        ty: Type,
    },
    /// An `extern fn` has no body.
    Function {
        name: Ident,
        params: Vec<(Ident, Type)>,
        result: Type,
        body: Option<Expr>,
    },
    ExternType(Ident),
    Process {
        name: Ident,
        params: Vec<Binder>,
        body: Process,
    },
    Component {
        name: Ident,
        fields: Vec<Field>,
        process: Process,
    },
    System {
        name: Ident,
        body: System,
    },
    Property {
        name: Ident,
        mode: Mode,
        condition: Expr,
    },
    Measure {
        name: Ident,
        value: Expr,
    },
    /// The path as it was written, with the span of its string. Its items are added before resolution.
    Use(Node<String>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Always,
    Finally,
    Possibly,
    Eventually,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: Ident,
    pub optional: bool,
    pub ty: Option<Type>,
    pub default: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Binder {
    pub name: Ident,
    pub ty: Option<Type>,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    /// `int`, or `map<int, str>`.
    Named(Ident, Vec<Type>),
    Tuple(Vec<Type>),
}

#[derive(Clone, Debug)]
pub enum SystemKind {
    Empty,
    Named(Ident),
    Instance { kind: Ident, fields: Vec<(Ident, Expr)>, label: Option<Ident> },
    Anonymous { fields: Vec<Field>, process: Process, label: Option<Ident> },
    Parallel(Vec<System>),
    Replicate(Box<System>),
    Restrict(Vec<Ident>, Box<System>),
    For { variable: Ident, domain: Expr, body: Box<System> },
}

#[derive(Clone, Debug)]
pub enum ProcessKind {
    Nil,
    /// `exit` too.
    Call(Ident, Vec<Expr>),
    Choice(Vec<Process>),
    Parallel(Vec<Process>),
    Prefixed(Box<Prefix>, Box<Process>),
    If {
        arms: Vec<(Expr, Process)>,
        otherwise: Option<Box<Process>>,
    },
}

#[derive(Clone, Debug)]
pub enum Prefix {
    Guard(Expr),
    Update(Update),
    Action { action: Node<Action>, with: Option<Update> },
    Delay(Timing, Expr),
    Do(Node<Update>),
    Spawn { birth: Node<Birth>, with: Option<Update> },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Timing {
    After,
    Rate,
}

impl Timing {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::After => "after",
            Self::Rate => "rate",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Birth {
    pub kind: Ident,
    pub fields: Vec<(Ident, Expr)>,
}

#[derive(Clone, Debug)]
pub enum Action {
    Output { values: Vec<Expr>, predicate: Expr, one: bool },
    Input { predicate: Expr, binders: Vec<Binder> },
}

pub type Update = Node<Entries>;

/// The `let`s come first, wherever they were written.
#[derive(Clone, Debug, Default)]
pub struct Entries {
    pub lets: Vec<Let>,
    pub assignments: Vec<Assignment>,
}

#[derive(Clone, Debug)]
pub struct Let {
    pub pattern: Pattern,
    pub ty: Option<Type>,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    /// `_` too.
    Word(Ident),
    /// It has no parts only after a syntax error.
    Tuple(Vec<Pattern>),
}

impl Pattern {
    pub fn words(&self) -> Vec<&Ident> {
        match &self.kind {
            PatternKind::Word(name) => vec![name],
            PatternKind::Tuple(parts) => parts.iter().flat_map(Self::words).collect(),
        }
    }
}

/// The `for`s of a comprehension, and its `where`.
#[derive(Clone, Debug)]
pub struct Clauses {
    pub loops: Vec<(Pattern, Expr)>,
    pub condition: Option<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Collection {
    List,
    Set,
    Map,
}

#[derive(Clone, Debug)]
pub struct Assignment {
    pub attribute: Ident,
    pub keys: Vec<Expr>,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// Unsigned, since the least int is the negation of one too large.
    Int(u64),
    Float(f64),
    Bool(bool),
    Str(String),
    /// `now`, `heard` and a lone `this` too.
    Ident(Ident),
    This(Ident),
    Sender(Ident),
    Call(Ident, Vec<Expr>),
    Paren(Box<Expr>),
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    /// `{}` too.
    Set(Vec<Expr>),
    Map(Vec<(Expr, Expr)>),
    Index(Box<Expr>, Box<Expr>),
    Part(Box<Expr>, u64),
    Attribute(Box<Expr>, Ident),
    If {
        arms: Vec<(Expr, Expr)>,
        otherwise: Box<Expr>,
    },
    Quantify {
        quantifier: Quantifier,
        variable: Ident,
        domain: Box<Expr>,
        body: Box<Expr>,
    },
    /// One or more `let`s, and the value.
    Block(Vec<Let>, Box<Expr>),
    /// The element, or the key and the value.
    Comprehension(Collection, Vec<Expr>, Box<Clauses>),
    Neg(Box<Expr>),
    Not(Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    /// Stands for what the parser reported and skipped.
    Error,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    Forall,
    Exists,
    Count,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Arith(Arith),
    Compare(Compare),
    In,
    Range,
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arith {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
}

impl Arith {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::Rem => "%",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Compare {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Compare {
    pub fn is_equality(self) -> bool {
        matches!(self, Self::Eq | Self::Ne)
    }

    /// The same comparison with its operands exchanged.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Lt => Self::Gt,
            Self::Le => Self::Ge,
            Self::Gt => Self::Lt,
            Self::Ge => Self::Le,
            Self::Eq | Self::Ne => self,
        }
    }

    /// The opposite comparison, for operands that are present and ordered.
    pub fn negated(self) -> Self {
        match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
        }
    }
}
