use super::{Data, Fit, Map, Name, Opaque, Set};
use std::fmt;

/// A value of any type of the language: what `any` holds, and what a message carries to or from
/// the host.
///
/// Equality is the language's, so `Int(1) == Float(1.0)`. `Display` prints a literal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Value {
    /// An `int`.
    Int(i64),
    /// A `float`.
    Float(f64),
    /// A `bool`.
    Bool(bool),
    /// A `name`.
    Name(Name),
    /// A `str`.
    Str(String),
    /// A tuple.
    Tuple(Vec<Value>),
    /// A `list`.
    List(Vec<Value>),
    /// A `set`.
    Set(Set<Value>),
    /// A `map`.
    Map(Map<Value, Value>),
    /// A value of an `extern type`.
    Opaque(Opaque),
}

impl Value {
    /// The value as a `T`, if it is one. An `int` converts to a `float`.
    ///
    /// ```
    /// # use abc_rt::Value;
    /// let pair = Value::from((1, "two"));
    /// assert_eq!(pair.get::<(i64, String)>(), Some((1, "two".to_owned())));
    /// assert_eq!(pair.get::<bool>(), None);
    /// ```
    pub fn get<T: Data>(&self) -> Option<T> {
        T::from_value(self, Fit::Convert)
    }

    pub(crate) fn is_empty_braces(&self) -> bool {
        match self {
            Self::Set(set) => set.is_empty(),
            Self::Map(map) => map.is_empty(),
            _ => false,
        }
    }

    /// The value and its type, short enough for an error message.
    pub(crate) fn describe(&self) -> String {
        let sort = match self {
            Self::Int(_) => "int",
            Self::Float(_) => "float",
            Self::Bool(_) => "bool",
            Self::Name(_) => "name",
            Self::Str(_) => "str",
            Self::Tuple(_) => "tuple",
            Self::List(_) => "list",
            Self::Set(_) => "set",
            Self::Map(_) => "map",
            Self::Opaque(_) => "extern value",
        };
        format!("the {sort} `{}`", crate::text::shorten(&self.to_string(), 60))
    }

    pub(crate) fn each_name(&self, visit: &mut dyn FnMut(Name)) {
        match self {
            Self::Name(name) => visit(*name),
            Self::Tuple(parts) | Self::List(parts) => parts.iter().for_each(|part| part.each_name(visit)),
            Self::Set(set) => set.iter().for_each(|element| element.each_name(visit)),
            Self::Map(map) => map.keys().chain(map.values()).for_each(|part| part.each_name(visit)),
            _ => {}
        }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.order(other).is_eq()
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn enclosed<T: fmt::Display>(
            f: &mut fmt::Formatter<'_>,
            open: &str,
            parts: impl Iterator<Item = T>,
            close: &str,
        ) -> fmt::Result {
            f.write_str(open)?;
            for (at, part) in parts.enumerate() {
                write!(f, "{}{part}", if at > 0 { ", " } else { "" })?;
            }
            f.write_str(close)
        }
        match self {
            Self::Int(int) => write!(f, "{int}"),
            Self::Float(float) => write!(f, "{float:?}"),
            Self::Bool(flag) => f.write_str(if *flag { "tt" } else { "ff" }),
            Self::Name(name) => write!(f, "{name}"),
            Self::Str(text) => write!(f, "{text:?}"),
            Self::Tuple(parts) => enclosed(f, "(", parts.iter(), if parts.len() == 1 { ",)" } else { ")" }),
            Self::List(list) => enclosed(f, "[", list.iter(), "]"),
            Self::Set(set) => enclosed(f, "{", set.iter(), "}"),
            Self::Map(map) => enclosed(f, "{", map.iter().map(|(key, value)| format!("{key}: {value}")), "}"),
            Self::Opaque(opaque) => write!(f, "{opaque:?}"),
        }
    }
}

macro_rules! from {
    ($($type:ty => $variant:ident),+) => {$(
        impl From<$type> for Value {
            fn from(inner: $type) -> Self {
                Self::$variant(inner.into())
            }
        }
    )+};
}

from!(i64 => Int, i32 => Int, u32 => Int, f64 => Float, bool => Bool, Name => Name);
from!(String => Str, &str => Str, Opaque => Opaque);

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(list: Vec<T>) -> Self {
        Self::List(list.into_iter().map(T::into).collect())
    }
}

impl<T: Into<Value>> From<Set<T>> for Value {
    fn from(set: Set<T>) -> Self {
        Self::Set(set.into_iter().map(T::into).collect())
    }
}

impl<K: Into<Value>, V: Into<Value>> From<Map<K, V>> for Value {
    fn from(map: Map<K, V>) -> Self {
        Self::Map(map.into_iter().map(|(key, value)| (key.into(), value.into())).collect())
    }
}
