//! The types of values, ordered from `Never` up to `Any`.

use crate::ids::KindId;
use std::fmt;
use std::sync::Arc;

/// Rust implements its traits for tuples up to this length.
pub const MAX_TUPLE: usize = 12;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// No value is known to get here: the element of `[]`, or what follows an error.
    Never,
    Int,
    Float,
    Bool,
    Name,
    Str,
    Tuple(Arc<[Type]>),
    List(Arc<Type>),
    Set(Arc<Type>),
    Map(Arc<Type>, Arc<Type>),
    /// `{}`, before its context says whether it is a set or a map.
    Braces,
    Extern(Arc<str>),
    /// A component, in a property.
    Component(KindId),
    Any,
}

impl Type {
    pub fn list(element: Self) -> Self {
        Self::List(element.into())
    }

    /// An extern type has no order, so among sorted elements it is boxed.
    pub fn set(element: Self) -> Self {
        Self::Set(if element.has_extern() { Self::Any } else { element }.into())
    }

    pub fn map(key: Self, value: Self) -> Self {
        Self::Map(if key.has_extern() { Self::Any } else { key }.into(), value.into())
    }

    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Tuple(parts) => parts.iter().collect(),
            Self::List(element) | Self::Set(element) => vec![element],
            Self::Map(key, value) => vec![key, value],
            _ => Vec::new(),
        }
    }

    pub fn has(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.parts().into_iter().any(|part| part.has(test))
    }

    pub fn has_extern(&self) -> bool {
        self.has(&|ty| matches!(ty, Self::Extern(_)))
    }

    /// Whether some part is yet to be told by the context.
    pub fn has_gap(&self) -> bool {
        self.has(&|ty| matches!(ty, Self::Never | Self::Braces))
    }

    pub fn may_hold_name(&self) -> bool {
        self.has(&|ty| matches!(ty, Self::Name | Self::Any))
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Self::Int | Self::Float)
    }

    /// A number, or a vector of numbers.
    pub fn is_numeric(&self) -> bool {
        if let Self::Tuple(parts) = self { parts.iter().all(Self::is_number) } else { self.is_number() }
    }

    /// The number or the vector that is like this one, with parts of the type `part`.
    pub fn with_parts(&self, part: &Self) -> Self {
        if let Self::Tuple(parts) = self { Self::Tuple(vec![part.clone(); parts.len()].into()) } else { part.clone() }
    }

    pub fn is_copy(&self) -> bool {
        match self {
            Self::Int | Self::Float | Self::Bool | Self::Name | Self::Component(_) => true,
            Self::Tuple(parts) => parts.iter().all(Self::is_copy),
            _ => false,
        }
    }

    /// What iterating gives: elements, or the keys of a map.
    pub fn element(&self) -> Option<Self> {
        match self {
            Self::List(element) | Self::Set(element) | Self::Map(element, _) => Some(Self::clone(element)),
            Self::Braces | Self::Never => Some(Self::Never),
            Self::Any => Some(Self::Any),
            _ => None,
        }
    }

    /// The type with `any` in its gaps. Two types that settle alike are one type in Rust.
    pub fn settled(&self) -> Self {
        match self {
            Self::Never => Self::Any,
            Self::Braces => Self::set(Self::Any),
            Self::Tuple(parts) => Self::Tuple(parts.iter().map(Self::settled).collect()),
            Self::List(element) => Self::list(element.settled()),
            Self::Set(element) => Self::set(element.settled()),
            Self::Map(key, value) => Self::map(key.settled(), value.settled()),
            _ => self.clone(),
        }
    }

    /// The least type that holds the values of both unchanged.
    pub fn join(&self, other: &Self) -> Self {
        self.join_by(other, &Self::Any)
    }

    /// Like [`Self::join`], but ints become floats beside floats.
    pub fn join_converting(&self, other: &Self) -> Self {
        self.join_by(other, &Self::Float)
    }

    fn join_by(&self, other: &Self, numbers: &Self) -> Self {
        use Type::*;
        match (self, other) {
            _ if self == other => self.clone(),
            (Never, ty) | (ty, Never) | (Braces, ty @ (Set(_) | Map(..))) | (ty @ (Set(_) | Map(..)), Braces) => {
                ty.clone()
            }
            (Int, Float) | (Float, Int) => numbers.clone(),
            (Tuple(a), Tuple(b)) if a.len() == b.len() => {
                Tuple(a.iter().zip(&**b).map(|(a, b)| a.join_by(b, numbers)).collect())
            }
            (List(a), List(b)) => Self::list(a.join_by(b, numbers)),
            (Set(a), Set(b)) => Self::set(a.join_by(b, numbers)),
            (Map(a, x), Map(b, y)) => Self::map(a.join_by(b, numbers), x.join_by(y, numbers)),
            _ => Any,
        }
    }

    /// `any` in place of a type so large that inference would not end, as for `P(x) = … P([x])`.
    pub fn bounded(self) -> Self {
        fn size(ty: &Type) -> usize {
            1 + ty.parts().into_iter().map(size).sum::<usize>()
        }
        if size(&self) > 40 { Self::Any } else { self }
    }

    /// Whether some value of this type can be used where `target` is needed.
    pub fn fits(&self, target: &Self) -> bool {
        self.overlaps(target, &|from, to| (from, to) == (&Self::Int, &Self::Float), false)
    }

    /// Whether a value of this type can equal one of `other`. Empty collections do not count.
    pub fn may_equal(&self, other: &Self) -> bool {
        self.overlaps(other, &|a, b| a.is_number() && b.is_number(), false)
    }

    /// Whether a value of this type, an empty collection too, can pass a binder's annotation.
    pub fn may_pass(&self, filter: &Self) -> bool {
        self.overlaps(filter, &|_, _| false, true)
    }

    fn overlaps(&self, other: &Self, converts: &dyn Fn(&Self, &Self) -> bool, when_empty: bool) -> bool {
        use Type::*;
        let inner = |a: &Self, b: &Self| a.overlaps(b, converts, when_empty);
        match (self, other) {
            (Never | Any, _) | (_, Never | Any) | (Braces, Set(_) | Map(..)) | (Set(_) | Map(..), Braces) => true,
            (Tuple(a), Tuple(b)) => a.len() == b.len() && a.iter().zip(&**b).all(|(a, b)| inner(a, b)),
            (List(a), List(b)) | (Set(a), Set(b)) => when_empty || inner(a, b),
            (Map(a, x), Map(b, y)) => when_empty || (inner(a, b) && inner(x, y)),
            (Set(_), Map(..)) | (Map(..), Set(_)) => when_empty,
            _ => self == other || converts(self, other),
        }
    }

    /// Whether `<` can hold between values of the two types.
    pub fn may_order(&self, other: &Self) -> bool {
        use Type::*;
        match (self, other) {
            (Name | Set(_) | Map(..) | Braces | Extern(_) | Component(_), _) => false,
            (_, Name | Set(_) | Map(..) | Braces | Extern(_) | Component(_)) => false,
            _ => self.may_equal(other),
        }
    }

    /// Whether Rust's `<` on this type is the language's.
    pub fn is_ordered(&self) -> bool {
        !self
            .has(&|ty| !matches!(ty, Self::Int | Self::Float | Self::Bool | Self::Str | Self::Tuple(_) | Self::List(_)))
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Never => f.write_str("_"),
            Self::Int => f.write_str("int"),
            Self::Float => f.write_str("float"),
            Self::Bool => f.write_str("bool"),
            Self::Name => f.write_str("name"),
            Self::Str => f.write_str("str"),
            Self::Tuple(parts) => write!(f, "({})", parts.iter().map(Self::to_string).collect::<Vec<_>>().join(", ")),
            Self::List(element) => write!(f, "list<{element}>"),
            Self::Set(element) => write!(f, "set<{element}>"),
            Self::Map(key, value) => write!(f, "map<{key}, {value}>"),
            Self::Braces => f.write_str("{}"),
            Self::Extern(name) => f.write_str(name),
            Self::Component(_) => f.write_str("component"),
            Self::Any => f.write_str("any"),
        }
    }
}
