use super::{Arith, Collection, Compare, Quantifier};
use crate::ids::*;
use crate::source::Span;
use crate::types::Type;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// An operation on its arguments. Equality and hashing ignore spans.
#[derive(Clone, Debug)]
pub struct Expr<T = ()> {
    pub op: Op,
    pub args: Vec<Expr<T>>,
    pub span: Span,
    pub ty: T,
}

pub type Typed = Expr<Type>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    Int(i64),
    /// The bits of one.
    Float(u64),
    Bool(bool),
    Str(Arc<str>),
    Name(NameId),
}

impl Literal {
    pub fn ty(&self) -> Type {
        match self {
            Self::Int(_) => Type::Int,
            Self::Float(_) => Type::Float,
            Self::Bool(_) => Type::Bool,
            Self::Str(_) => Type::Str,
            Self::Name(_) => Type::Name,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Literal(Literal),
    Var(VarId),
    Global(GlobalId),
    /// An attribute of the component that evaluates the expression.
    Own(AttrId),
    /// In an output predicate, an attribute of the receiver.
    Other(AttrId),
    Sender(AttrId),
    /// In an output predicate, a part that the sender has evaluated.
    SenderPart(usize),
    /// In a plan, a value of the message, as a binder of the expression's type would get it.
    Received(usize),
    Tuple,
    List,
    Set,
    /// Keys and values in turn.
    Map,
    Neg,
    Not,
    Arith(Arith),
    Compare(Compare),
    In,
    Range,
    /// Two or more operands.
    And,
    Or,
    /// Conditions and values in turn, then the last value.
    If,
    Index,
    Part(usize),
    /// The domain, then the body.
    Quantify(Quantifier, VarId),
    Call(FnId),
    Builtin(Builtin),
    /// The value, then the expression in which the variable has it.
    Let(VarId),
    /// The argument, which a pattern needs to be a tuple of this many parts.
    Unpack(usize),
    /// A comprehension. Its argument is a `For`.
    Collect(Collection),
    /// In a comprehension: the domain, then a `For`, a `Let`, a `Where` or a `Yield`, which has no type of its own.
    For(VarId),
    /// In a comprehension: the condition, then the `Yield`.
    Where,
    /// In a comprehension: the element, or the key and the value.
    Yield,
    Now,
    /// In the `with` of an output, how many took the message.
    Heard,
    /// The component that evaluates the expression, to compare with another.
    This,
    /// As the domain of a `Quantify` or a `For`, the living components of a kind.
    Population(KindId),
    /// In a property, the component with a label; absent unless it is of this kind.
    Labelled(LabelId, KindId),
    /// An attribute of the argument, which is a component.
    Attribute(AttrId),
    /// Converts the argument to the expression's type, or fails.
    Coerce,
    /// A comparison or a boolean in a predicate: false if the argument reads something absent.
    Test,
    /// An attribute that the kind does not have.
    Absent,
    /// What an error left behind.
    Error,
}

/// What a value depends on besides the arguments, the constants and one's own attributes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effects {
    pub draws: bool,
    pub queries: bool,
    pub reads_now: bool,
}

impl Effects {
    pub fn any(self) -> bool {
        self != Self::default()
    }

    pub fn and(self, other: Self) -> Self {
        Self {
            draws: self.draws || other.draws,
            queries: self.queries || other.queries,
            reads_now: self.reads_now || other.reads_now,
        }
    }
}

macro_rules! builtins {
    ($($variant:ident $name:literal $arity:expr,)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Builtin {
            $($variant),+
        }

        impl Builtin {
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name),+
                }
            }

            pub fn arity(self) -> std::ops::RangeInclusive<usize> {
                match self {
                    $(Self::$variant => $arity),+
                }
            }
        }
    };
}

builtins! {
    Len "len" 1..=1, Abs "abs" 1..=1, Min "min" 1..=2, Max "max" 1..=2, Sum "sum" 1..=1,
    Sqrt "sqrt" 1..=1, Sin "sin" 1..=1, Cos "cos" 1..=1, Atan2 "atan2" 2..=2, Floor "floor" 1..=1, Float "float" 1..=1,
    Head "head" 1..=1, Tail "tail" 1..=1, Rand "rand" 0..=0, RandInt "rand_int" 2..=2,
    Norm "norm" 1..=1, Dot "dot" 2..=2, Dist "dist" 2..=3, Wrap "wrap" 2..=2, Offset "offset" 3..=3,
    Exp "exp" 1..=1, Ln "ln" 1..=1, Pow "pow" 2..=2, Tan "tan" 1..=1, Ceil "ceil" 1..=1, Round "round" 1..=1,
    Clamp "clamp" 3..=3, Int "int" 1..=1, Mean "mean" 1..=1,
    Sorted "sorted" 1..=1, Reversed "reversed" 1..=1, Keys "keys" 1..=1, Values "values" 1..=1, Last "last" 1..=1,
    List "list" 1..=1, Set "set" 1..=1, Str "str" 1..=1,
    Pick "pick" 1..=1, Shuffled "shuffled" 1..=1, Chance "chance" 1..=1,
    RandNormal "rand_normal" 2..=2, RandExp "rand_exp" 1..=1,
}

impl Op {
    pub const TRUE: Self = Self::Literal(Literal::Bool(true));
    pub const FALSE: Self = Self::Literal(Literal::Bool(false));

    pub fn is_draw(&self) -> bool {
        self.draws_float()
            || matches!(self, Self::Builtin(Builtin::RandInt | Builtin::Pick | Builtin::Shuffled | Builtin::Chance))
    }

    /// Whether it is a draw with too many results for a search to try.
    pub fn draws_float(&self) -> bool {
        matches!(self, Self::Builtin(Builtin::Rand | Builtin::RandNormal | Builtin::RandExp))
    }

    /// The variable that it binds in its last argument.
    pub fn bound(&self) -> Option<VarId> {
        if let Self::Quantify(_, variable) | Self::Let(variable) | Self::For(variable) = *self {
            Some(variable)
        } else {
            None
        }
    }
}

impl Expr {
    pub fn new(op: Op, args: Vec<Self>, span: Span) -> Self {
        Self { op, args, span, ty: () }
    }
}

impl Typed {
    pub fn typed(op: Op, args: Vec<Self>, span: Span, ty: Type) -> Self {
        Self { op, args, span, ty }
    }

    pub fn boolean(value: bool, span: Span) -> Self {
        Self::typed(Op::Literal(Literal::Bool(value)), Vec::new(), span, Type::Bool)
    }

    /// Whether evaluating it in a predicate can find something absent. `unset` tells that of the
    /// attributes and the sender's parts.
    pub fn may_be_absent(&self, unset: &impl Fn(&Op) -> bool) -> bool {
        let itself = match self.op {
            Op::Test => return false,
            Op::Own(_) | Op::SenderPart(_) => unset(&self.op),
            Op::Global(_) => self.ty.has_extern(),
            Op::Part(_) => self.args[0].ty == Type::Any,
            Op::Builtin(Builtin::Head | Builtin::Tail | Builtin::Last | Builtin::Pick) => true,
            Op::Builtin(Builtin::Min | Builtin::Max | Builtin::Mean) => true,
            Op::Other(_) | Op::Sender(_) | Op::Received(_) | Op::Labelled(..) | Op::Attribute(_) => true,
            Op::Index | Op::Call(_) | Op::Absent => true,
            _ => false,
        };
        itself || self.args.iter().any(|arg| arg.may_be_absent(unset))
    }

    /// Without a conversion that only boxes the value.
    pub fn unboxed(&self) -> &Self {
        if self.op == Op::Coerce && self.args[0].ty.join(&self.ty) == self.ty { self.args[0].unboxed() } else { self }
    }
}

impl<T> Expr<T> {
    /// The expression and all inside it, parents first, from left to right.
    pub fn walk(&self) -> impl Iterator<Item = &Self> {
        let (mut first, mut pending) = (Some(self), Vec::new());
        std::iter::from_fn(move || {
            let next = first.take().or_else(|| pending.pop())?;
            pending.extend(next.args.iter().rev());
            Some(next)
        })
    }

    pub fn has(&self, test: impl Fn(&Op) -> bool) -> bool {
        self.walk().any(|part| test(&part.op))
    }

    /// The variables that it reads and does not bind, once for each use.
    pub fn variables(&self) -> Vec<VarId> {
        let (mut bound, mut free) = (rustc_hash::FxHashSet::default(), Vec::new());
        for part in self.walk() {
            match part.op {
                Op::Var(variable) if !bound.contains(&variable) => free.push(variable),
                _ => bound.extend(part.op.bound()),
            }
        }
        free
    }

    pub fn own_attributes(&self) -> impl Iterator<Item = AttrId> {
        self.walk().filter_map(|part| if let Op::Own(attribute) = part.op { Some(attribute) } else { None })
    }

    /// The operands of `op` (`And` or `Or`), however they are grouped.
    pub fn operands(&self, op: &Op) -> Vec<&Self> {
        if self.op == *op { self.args.iter().flat_map(|arg| arg.operands(op)).collect() } else { vec![self] }
    }
}

impl<T: Clone> Expr<T> {
    /// A copy in which the parts that `replace` knows are replaced.
    pub fn substituted(&self, replace: &mut impl FnMut(&Self) -> Option<Self>) -> Self {
        replace(self).unwrap_or_else(|| Self {
            op: self.op.clone(),
            args: self.args.iter().map(|arg| arg.substituted(replace)).collect(),
            span: self.span,
            ty: self.ty.clone(),
        })
    }
}

impl<T: PartialEq> PartialEq for Expr<T> {
    fn eq(&self, other: &Self) -> bool {
        self.op == other.op && self.ty == other.ty && self.args == other.args
    }
}

impl<T: Eq> Eq for Expr<T> {}

impl<T: Hash> Hash for Expr<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.op, &self.ty, &self.args).hash(state);
    }
}
