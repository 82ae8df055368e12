//! What is known of a value in the dialect. It is a type, except that a collection's sort can be in doubt.

use crate::dialects::spelling::ident;
use crate::source::Span;
use crate::syntax::ast::{Type, TypeKind};

/// Deeper collections are `any`, so that inference ends.
const MAX_DEPTH: usize = 4;

#[derive(Clone, PartialEq, Eq, Hash, Default)]
pub enum Shape {
    #[default]
    Unknown,
    Int,
    Float,
    Bool,
    Name,
    Text,
    Collection(Sort, Box<Shape>),
    /// Keys and values.
    Table(Box<Shape>, Box<Shape>),
    Any,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Sort {
    pub is_list: bool,
    pub evidence: Evidence,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Hash)]
pub enum Evidence {
    None,
    /// An empty literal, or the way it is used. Better evidence overrules it.
    Weak,
    Firm,
}

impl Sort {
    /// A set, unless something says otherwise.
    pub const OPEN: Self = Self { is_list: false, evidence: Evidence::None };
    pub const SEQUENCE: Self = Self { is_list: true, evidence: Evidence::Weak };

    pub fn of(self, element: Shape) -> Shape {
        Shape::Collection(self, element.nested().into())
    }
}

impl Shape {
    pub fn table(key: Self, value: Self) -> Self {
        Self::Table(key.nested().into(), value.nested().into())
    }

    fn depth(&self) -> usize {
        match self {
            Self::Collection(_, element) => 1 + element.depth(),
            Self::Table(key, value) => 1 + key.depth().max(value.depth()),
            _ => 0,
        }
    }

    fn nested(self) -> Self {
        if self.depth() >= MAX_DEPTH { Self::Any } else { self.firm() }
    }

    /// For a place where nothing converts a collection to another sort.
    pub fn firm(self) -> Self {
        match self {
            Self::Collection(Sort { is_list, evidence: Evidence::Weak }, element) => {
                Self::Collection(Sort { is_list, evidence: Evidence::Firm }, element)
            }
            other => other,
        }
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Self::Int | Self::Float)
    }

    pub fn is_scalar(&self) -> bool {
        self.is_number() || matches!(self, Self::Bool | Self::Name | Self::Text)
    }

    pub fn is_list(&self) -> Option<bool> {
        if let Self::Collection(sort, _) = self { Some(sort.is_list) } else { None }
    }

    /// What indexing it gives, or what `++` would add of it.
    pub fn element(&self) -> Self {
        match self {
            Self::Collection(_, element) | Self::Table(_, element) => Self::clone(element),
            other => other.clone(),
        }
    }

    /// The least shape that holds both.
    pub fn join(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Unknown, only) | (only, Self::Unknown) => only.clone(),
            (Self::Int, Self::Float) | (Self::Float, Self::Int) => Self::Float,
            (Self::Collection(a, x), Self::Collection(b, y)) => match b.evidence > a.evidence {
                true => b.of(x.join(y)),
                false if b.evidence == Evidence::Firm && a.is_list != b.is_list => Self::Any,
                false => a.of(x.join(y)),
            },
            (Self::Table(a, x), Self::Table(b, y)) => Self::table(a.join(b), x.join(y)),
            _ if self == other => self.clone(),
            _ => Self::Any,
        }
    }

    /// With what is unknown of it taken from `hint`.
    pub fn filled(&self, hint: &Self) -> Self {
        match (self, hint) {
            (Self::Unknown, _) => hint.clone(),
            (Self::Collection(a, x), Self::Collection(b, y)) => {
                if a.evidence == Evidence::None { b } else { a }.of(x.filled(y))
            }
            (Self::Table(a, x), Self::Table(b, y)) => Self::table(a.filled(b), x.filled(y)),
            _ => self.clone(),
        }
    }

    /// Only what suggests something about a value that is used as this.
    pub fn as_hint(&self) -> Self {
        match self {
            Self::Any => Self::Unknown,
            Self::Collection(sort, element) => {
                let evidence = if sort.evidence == Evidence::Firm { Evidence::Weak } else { sort.evidence };
                Sort { evidence, ..*sort }.of(element.as_hint())
            }
            other => other.clone(),
        }
    }

    /// With ints and sets for what is still unknown.
    pub fn settled(&self) -> Self {
        match self {
            Self::Unknown => Self::Int,
            Self::Collection(Sort { evidence: Evidence::None, .. }, element) => {
                Sort { is_list: false, evidence: Evidence::Weak }.of(element.settled())
            }
            Self::Collection(sort, element) => sort.of(element.settled()),
            Self::Table(key, value) => Self::table(key.settled(), value.settled()),
            other => other.clone(),
        }
    }

    pub fn written(&self, span: Span) -> Type {
        let (name, parts): (_, &[&Self]) = match self {
            Self::Int => ("int", &[]),
            Self::Float => ("float", &[]),
            Self::Bool => ("bool", &[]),
            Self::Name => ("name", &[]),
            Self::Text => ("str", &[]),
            Self::Collection(sort, element) => (if sort.is_list { "list" } else { "set" }, &[element]),
            Self::Table(key, value) => ("map", &[key, value]),
            Self::Any | Self::Unknown => ("any", &[]),
        };
        Type::new(TypeKind::Named(ident(name, span), parts.iter().map(|part| part.written(span)).collect()), span)
    }
}
