use super::{Map, Name, Queue, Set, Value};
use crate::text::hash_text;
use std::cmp::Ordering;
use std::fmt::Debug;

/// A Rust type that stands for a type of the language.
///
/// | language | Rust |
/// |---|---|
/// | `int`, `float`, `bool` | `i64`, `f64`, `bool` |
/// | `name`, `str`, `any` | [`Name`], `String`, [`Value`] |
/// | `(A, B)`, `list<T>` | `(A, B)`, `Vec<T>` |
/// | `set<T>`, `map<K, V>` | [`Set<T>`], [`Map<K, V>`] |
///
/// This trait is sealed.
pub trait Data: Clone + PartialEq + Debug + Send + Sync + sealed::Sealed + 'static {
    /// The total order of sets and maps.
    #[doc(hidden)]
    fn order(&self, other: &Self) -> Ordering;

    /// The key in a hash index. Equal values have equal codes, whatever their Rust types.
    #[doc(hidden)]
    fn code(&self) -> u64;

    /// The key in an ordered index, for a number.
    #[doc(hidden)]
    fn rank(&self) -> Option<f64> {
        None
    }

    #[doc(hidden)]
    fn to_value(&self) -> Value;

    #[doc(hidden)]
    fn from_value(value: &Value, fit: Fit) -> Option<Self>;
}

mod sealed {
    pub trait Sealed {}
}

/// Whether one sort of number passes for the other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    /// It does not: an annotated binder filters by what a value is.
    Exact,
    /// An `int` converts to a `float`.
    Convert,
    /// Either converts to a number that it equals, as when it is looked for in a set.
    Equal,
}

/// Adds one more part to the code of a compound key.
#[inline]
pub fn mix(code: u64, part: u64) -> u64 {
    (code.rotate_left(26) ^ part).wrapping_add(1).wrapping_mul(0xf135_7aea_2e62_a9c5)
}

/// Compares exactly, even where the int has no float of its own.
#[inline]
pub fn compare_numbers(int: i64, float: f64) -> Ordering {
    (int as f64).order(&float).then_with(|| i128::from(int).cmp(&(float as i128)))
}

/// Lexicographic order.
fn order_all<T>(
    left: impl Iterator<Item = T>,
    mut right: impl Iterator<Item = T>,
    order: impl Fn(T, T) -> Ordering,
) -> Ordering {
    for element in left {
        match right.next().map_or(Ordering::Greater, |other| order(element, other)) {
            Ordering::Equal => {}
            unequal => return unequal,
        }
    }
    right.next().map_or(Ordering::Equal, |_| Ordering::Less)
}

macro_rules! scalar {
    ($type:ty, $variant:ident, |$this:ident| $code:expr) => {
        impl sealed::Sealed for $type {}

        impl Data for $type {
            #[inline]
            fn order(&self, other: &Self) -> Ordering {
                self.cmp(other)
            }

            #[inline]
            fn code(&self) -> u64 {
                let $this = self;
                $code
            }

            #[inline]
            fn to_value(&self) -> Value {
                Value::$variant(self.clone())
            }

            #[inline]
            fn from_value(value: &Value, _: Fit) -> Option<Self> {
                match value {
                    Value::$variant(inner) => Some(inner.clone()),
                    _ => None,
                }
            }
        }
    };
}

scalar!(bool, Bool, |flag| u64::from(*flag));
scalar!(Name, Name, |name| name.bits());
scalar!(String, Str, |text| hash_text(text));

impl sealed::Sealed for i64 {}

impl Data for i64 {
    #[inline]
    fn order(&self, other: &Self) -> Ordering {
        self.cmp(other)
    }

    #[inline]
    fn code(&self) -> u64 {
        *self as u64
    }

    #[inline]
    fn rank(&self) -> Option<f64> {
        Some(*self as f64)
    }

    #[inline]
    fn to_value(&self) -> Value {
        Value::Int(*self)
    }

    #[inline]
    fn from_value(value: &Value, fit: Fit) -> Option<Self> {
        match *value {
            Value::Int(int) => Some(int),
            Value::Float(float) if fit == Fit::Equal && *value == Value::Int(float as i64) => Some(float as i64),
            _ => None,
        }
    }
}

impl sealed::Sealed for f64 {}

impl Data for f64 {
    #[inline]
    fn order(&self, other: &Self) -> Ordering {
        // Only a host can supply a NaN.
        self.partial_cmp(other).unwrap_or_else(|| self.is_nan().cmp(&other.is_nan()))
    }

    #[inline]
    fn code(&self) -> u64 {
        let whole = *self as i64;
        if whole as f64 == *self { whole as u64 } else { self.to_bits() }
    }

    #[inline]
    fn rank(&self) -> Option<f64> {
        Some(*self)
    }

    fn to_value(&self) -> Value {
        Value::Float(*self)
    }

    fn from_value(value: &Value, fit: Fit) -> Option<Self> {
        match *value {
            Value::Float(float) => Some(float),
            Value::Int(int) if fit == Fit::Convert || (fit == Fit::Equal && *value == Value::Float(int as f64)) => {
                Some(int as f64)
            }
            _ => None,
        }
    }
}

macro_rules! lists {
    ($($list:ident),+) => {$(
        impl<T: Data> sealed::Sealed for $list<T> {}

        impl<T: Data> Data for $list<T> {
            fn order(&self, other: &Self) -> Ordering {
                order_all(self.iter(), other.iter(), T::order)
            }

            fn code(&self) -> u64 {
                self.iter().map(T::code).fold(0, mix)
            }

            fn to_value(&self) -> Value {
                Value::List(self.iter().map(T::to_value).collect())
            }

            fn from_value(value: &Value, fit: Fit) -> Option<Self> {
                let Value::List(list) = value else { return None };
                list.iter().map(|element| T::from_value(element, fit)).collect()
            }
        }
    )+};
}
lists!(Vec, Queue);

impl<T: Data> sealed::Sealed for Set<T> {}

impl<T: Data> Data for Set<T> {
    fn order(&self, other: &Self) -> Ordering {
        order_all(self.iter(), other.iter(), T::order)
    }

    fn code(&self) -> u64 {
        self.iter().map(T::code).fold(0, mix)
    }

    fn to_value(&self) -> Value {
        Value::Set(self.iter().map(T::to_value).collect())
    }

    fn from_value(value: &Value, fit: Fit) -> Option<Self> {
        match value {
            Value::Set(set) => set.iter().map(|element| T::from_value(element, fit)).collect(),
            _ => value.is_empty_braces().then(Self::new),
        }
    }
}

impl<K: Data, V: Data> sealed::Sealed for Map<K, V> {}

impl<K: Data, V: Data> Data for Map<K, V> {
    fn order(&self, other: &Self) -> Ordering {
        order_all(self.iter(), other.iter(), |a, b| a.0.order(b.0).then_with(|| a.1.order(b.1)))
    }

    fn code(&self) -> u64 {
        self.iter().map(|(key, value)| mix(key.code(), value.code())).fold(0, mix)
    }

    fn to_value(&self) -> Value {
        Value::Map(self.iter().map(|(key, value)| (key.to_value(), value.to_value())).collect())
    }

    fn from_value(value: &Value, fit: Fit) -> Option<Self> {
        let entry = |(key, value)| Some((K::from_value(key, fit)?, V::from_value(value, fit)?));
        match value {
            Value::Map(map) => map.iter().map(entry).collect(),
            _ => value.is_empty_braces().then(Self::new),
        }
    }
}

macro_rules! tuples {
    ([$($part:ident $at:tt)*]) => {};
    ([$($part:ident $at:tt)*] $next:ident $next_at:tt $($later:tt)*) => {
        tuples!(@one $($part $at)* $next $next_at);
        tuples!([$($part $at)* $next $next_at] $($later)*);
    };
    (@one $($part:ident $at:tt)+) => {
        impl<$($part: Data),+> sealed::Sealed for ($($part,)+) {}

        impl<$($part: Data),+> Data for ($($part,)+) {
            #[inline]
            fn order(&self, other: &Self) -> Ordering {
                Ordering::Equal$(.then_with(|| self.$at.order(&other.$at)))+
            }

            #[inline]
            fn code(&self) -> u64 {
                [$(self.$at.code()),+].into_iter().fold(0, mix)
            }

            fn to_value(&self) -> Value {
                Value::Tuple(vec![$(self.$at.to_value()),+])
            }

            fn from_value(value: &Value, fit: Fit) -> Option<Self> {
                match value {
                    Value::Tuple(parts) if parts.len() == [$($at),+].len() => {
                        Some(($($part::from_value(&parts[$at], fit)?,)+))
                    }
                    _ => None,
                }
            }
        }

        impl<$($part: Into<Value>),+> From<($($part,)+)> for Value {
            fn from(tuple: ($($part,)+)) -> Self {
                Value::Tuple(vec![$(tuple.$at.into()),+])
            }
        }

    };
}

tuples!([] A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11);

impl sealed::Sealed for Value {}

impl Data for Value {
    fn order(&self, other: &Self) -> Ordering {
        use Value::*;
        match (self, other) {
            (Int(a), Int(b)) => a.cmp(b),
            (Float(a), Float(b)) => a.order(b),
            (Int(a), Float(b)) => compare_numbers(*a, *b),
            (Float(a), Int(b)) => compare_numbers(*b, *a).reverse(),
            (Bool(a), Bool(b)) => a.cmp(b),
            (Name(a), Name(b)) => a.cmp(b),
            (Str(a), Str(b)) => a.cmp(b),
            (Tuple(a), Tuple(b)) | (List(a), List(b)) => a.order(b),
            (Set(a), Set(b)) => a.order(b),
            (Map(a), Map(b)) => a.order(b),
            (Opaque(a), Opaque(b)) => a.order(b),
            _ => sort_of(self).cmp(&sort_of(other)),
        }
    }

    fn code(&self) -> u64 {
        match self {
            Value::Int(int) => int.code(),
            Value::Float(float) => float.code(),
            Value::Bool(flag) => flag.code(),
            Value::Name(name) => name.code(),
            Value::Str(text) => text.code(),
            Value::Tuple(parts) | Value::List(parts) => parts.code(),
            Value::Set(set) => set.code(),
            Value::Map(map) => map.code(),
            Value::Opaque(_) => 0,
        }
    }

    fn rank(&self) -> Option<f64> {
        f64::from_value(self, Fit::Convert)
    }

    fn to_value(&self) -> Value {
        self.clone()
    }

    fn from_value(value: &Value, _: Fit) -> Option<Self> {
        Some(value.clone())
    }
}

/// Where values of different types stand in a `set<any>`. `{}` is one value, as a set or a map.
fn sort_of(value: &Value) -> u8 {
    match value {
        Value::Int(_) | Value::Float(_) => 0,
        Value::Bool(_) => 1,
        Value::Name(_) => 2,
        Value::Str(_) => 3,
        Value::Tuple(_) => 4,
        Value::List(_) => 5,
        _ if value.is_empty_braces() => 6,
        Value::Set(_) => 7,
        Value::Map(_) => 8,
        Value::Opaque(_) => 9,
    }
}
