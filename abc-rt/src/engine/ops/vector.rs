//! Arithmetic on tuples of numbers, part by part. A number counts as a vector of one part.

use super::checked::{self, number};
use super::numbers;
use crate::Data;
use crate::engine::{Fallible, Site, compare_numbers};
use std::cmp::Ordering;

/// What an operation does to three ints or floats. One with fewer operands ignores the rest.
pub trait OnParts<T>: Fn(T, T, T, Site) -> Fallible<T> + Copy {}

impl<T, F: Fn(T, T, T, Site) -> Fallible<T> + Copy> OnParts<T> for F {}

pub trait Vector: Copy {
    const ZERO: Self;
    /// The vector of as many floats.
    type Floats: Uniform<Part = f64>;

    fn floats(self) -> Self::Floats;
    fn all(int: i64) -> Self;
    fn by_parts(operands: [Self; 3], ints: impl OnParts<i64>, floats: impl OnParts<f64>, at: Site) -> Fallible<Self>;
}

/// A vector whose parts have one type.
pub trait Uniform: Vector {
    type Part: Vector;

    fn parts(self) -> impl AsRef<[Self::Part]>;
    fn repeating(part: Self::Part) -> Self;
}

/// An operand that can meet a `V`: another, or a number that stands for each of its parts.
pub trait Spread<V> {
    fn spread(self) -> V;
}

impl<V: Vector> Spread<V> for i64 {
    #[inline(always)]
    fn spread(self) -> V {
        V::all(self)
    }
}

impl<V: Uniform<Part = f64>> Spread<V> for f64 {
    #[inline(always)]
    fn spread(self) -> V {
        V::repeating(self)
    }
}

macro_rules! numbers {
    ($($number:ty: |$ints:pat_param, $floats:pat_param| $chosen:ident),+) => {$(
        impl Vector for $number {
            const ZERO: Self = 0 as Self;
            type Floats = f64;

            #[inline(always)]
            fn floats(self) -> f64 {
                self as f64
            }

            #[inline(always)]
            fn all(int: i64) -> Self {
                int as Self
            }

            #[inline(always)]
            fn by_parts([a, b, c]: [Self; 3], $ints: impl OnParts<i64>, $floats: impl OnParts<f64>, at: Site) -> Fallible<Self> {
                $chosen(a, b, c, at)
            }
        }

        impl Uniform for $number {
            type Part = Self;

            #[inline(always)]
            fn parts(self) -> impl AsRef<[Self]> {
                [self]
            }

            #[inline(always)]
            fn repeating(part: Self) -> Self {
                part
            }
        }
    )+};
}
numbers!(i64: |ints, _| ints, f64: |_, floats| floats);

/// The last argument, once for each of the first.
macro_rules! each {
    ($part:ident, $($same:tt)+) => { $($same)+ };
}

macro_rules! tuples {
    ([$($part:ident $at:tt)*]) => {};
    ([$($part:ident $at:tt)*] $next:ident $next_at:tt $($later:tt)*) => {
        tuples!(@one $($part $at)* $next $next_at);
        tuples!([$($part $at)* $next $next_at] $($later)*);
    };
    (@one $($part:ident $at:tt)+) => {
        impl<$($part: Vector<Floats = f64>),+> Vector for ($($part,)+) {
            const ZERO: Self = ($($part::ZERO,)+);
            type Floats = ($(each!($part, f64),)+);

            #[inline(always)]
            fn floats(self) -> Self::Floats {
                ($(self.$at.floats(),)+)
            }

            #[inline(always)]
            fn all(int: i64) -> Self {
                ($($part::all(int),)+)
            }

            #[inline(always)]
            fn by_parts([a, b, c]: [Self; 3], ints: impl OnParts<i64>, floats: impl OnParts<f64>, at: Site) -> Fallible<Self> {
                Ok(($($part::by_parts([a.$at, b.$at, c.$at], ints, floats, at)?,)+))
            }
        }

        impl<T: Vector<Floats = f64>> Uniform for ($(each!($part, T),)+) {
            type Part = T;

            #[inline(always)]
            fn parts(self) -> impl AsRef<[T]> {
                [$(self.$at),+]
            }

            #[inline(always)]
            fn repeating(part: T) -> Self {
                ($(each!($part, part),)+)
            }
        }

        impl<$($part),+> Spread<Self> for ($($part,)+) {
            #[inline(always)]
            fn spread(self) -> Self {
                self
            }
        }
    };
}
tuples!([] A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11);

macro_rules! arithmetic {
    ($($name:ident $operator:tt),+) => {$(
        #[inline(always)]
        pub fn $name<V: Vector>(left: V, right: impl Spread<V>, at: Site) -> Fallible<V> {
            let ints = |a, b, _, at| checked::$name(a, b, at);
            V::by_parts([left, right.spread(), left], ints, |a, b, _, at| number(a $operator b, at), at)
        }
    )+};
}
arithmetic!(add +, sub -, mul *, div /);

#[inline(always)]
pub fn floats<V: Vector>(vector: V) -> V::Floats {
    vector.floats()
}

/// [`mul`] with the number first.
#[inline(always)]
pub fn scale<V: Vector>(factor: impl Spread<V>, vector: V, at: Site) -> Fallible<V> {
    let ints = |a, b, _, at| checked::mul(a, b, at);
    V::by_parts([factor.spread(), vector, vector], ints, |a, b, _, at| number(a * b, at), at)
}

#[inline(always)]
pub fn neg<V: Vector>(vector: V, at: Site) -> Fallible<V> {
    V::by_parts([vector; 3], |int, _, _, at| checked::neg(int, at), |float: f64, _, _, _| Ok(-float), at)
}

#[inline(always)]
pub fn wrap<V: Vector>(point: V, size: impl Spread<V>, at: Site) -> Fallible<V> {
    let ints = |int, size, _, at| numbers::wrap_int(int, size, at);
    V::by_parts([point, size.spread(), point], ints, |float, size, _, at| numbers::wrap_float(float, size, at), at)
}

#[inline(always)]
pub fn offset<V: Vector>(from: V, to: V, size: impl Spread<V>, at: Site) -> Fallible<V> {
    V::by_parts([from, to, size.spread()], numbers::offset_int, numbers::offset_float, at)
}

#[inline(always)]
pub fn clamp<V: Vector>(point: V, low: impl Spread<V>, high: impl Spread<V>, at: Site) -> Fallible<V> {
    V::by_parts([point, low.spread(), high.spread()], numbers::clamp, numbers::clamp, at)
}

#[inline(always)]
pub fn norm(vector: impl Uniform<Part = f64>, at: Site) -> Fallible<f64> {
    numbers::length(vector.parts(), at)
}

#[inline(always)]
pub fn dist<V: Uniform<Part = f64> + Spread<V>>(from: V, to: V, at: Site) -> Fallible<f64> {
    norm(sub(to, from, at)?, at)
}

#[inline(always)]
pub fn dist_on_torus<V: Uniform<Part = f64>>(from: V, to: V, size: impl Spread<V>, at: Site) -> Fallible<f64> {
    norm(offset(from, to, size, at)?, at)
}

/// Compares a norm with `bound`, and takes a root only if the two are close.
#[inline(always)]
pub fn compare_norm(vector: impl Uniform<Part = f64>, bound: impl Bound, at: Site) -> Fallible<Ordering> {
    #[cold]
    fn close(vector: impl Uniform<Part = f64>, bound: impl Bound, at: Site) -> Fallible<Ordering> {
        Ok(bound.order_of(norm(vector, at)?))
    }
    let (square, (below, above)) = (square(vector), squares_round(bound.floats()));
    if square < below {
        Ok(Ordering::Less)
    } else if square > above {
        Ok(Ordering::Greater)
    } else {
        close(vector, bound, at)
    }
}

#[inline(always)]
pub fn compare_dist<V: Uniform<Part = f64> + Spread<V>>(
    from: V,
    to: V,
    bound: impl Bound,
    at: Site,
) -> Fallible<Ordering> {
    if square(unchecked(to, from, |a, b| a - b, at)) < squares_round(bound.floats()).0 {
        return Ok(Ordering::Less);
    }
    compare_norm(sub(to, from, at)?, bound, at)
}

#[inline(always)]
pub fn compare_dist_on_torus<V: Uniform<Part = f64> + Spread<V>>(
    from: V,
    to: V,
    size: impl Spread<V>,
    bound: impl Bound,
    at: Site,
) -> Fallible<Ordering> {
    let size = size.spread();
    // Most of what an index finds is near without going round, and going round never makes a way longer.
    let has_size = size.parts().as_ref().iter().fold(true, |all, &part| all & (part > 0.0));
    let below = if has_size { squares_round(bound.floats()).0 } else { 0.0 };
    if square(unchecked(to, from, |a, b| a - b, at)) < below {
        return Ok(Ordering::Less);
    }
    compare_norm(offset(from, to, size, at)?, bound, at)
}

#[inline(always)]
fn square(vector: impl Uniform<Part = f64>) -> f64 {
    vector.parts().as_ref().iter().fold(-0.0, |sum, part| sum + part * part)
}

/// A square below the first or above the second is so whatever rounding and underflow have done to it.
#[inline(always)]
fn squares_round(length: f64) -> (f64, f64) {
    let square = length * length.abs();
    (square * (1.0 - 1e-14) - 1e-300, square * (1.0 + 1e-14) + 1e-300)
}

/// What a distance is compared with.
pub trait Bound: Vector<Floats = f64> {
    fn order_of(self, length: f64) -> Ordering;
}

impl Bound for f64 {
    #[inline]
    fn order_of(self, length: f64) -> Ordering {
        length.order(&self)
    }
}

impl Bound for i64 {
    #[inline]
    fn order_of(self, length: f64) -> Ordering {
        compare_numbers(self, length).reverse()
    }
}

#[inline(always)]
pub fn dot<V: Uniform<Part: Spread<V::Part>> + Spread<V>>(left: V, right: V, at: Site) -> Fallible<V::Part> {
    sum(mul(left, right, at)?.parts().as_ref().iter().copied(), at)
}

/// [`add`] that lets a NaN through. It stays in a sum, for [`without_nan`] to refuse at the end.
#[inline(always)]
pub fn add_floats<V: Uniform<Part = f64>>(left: V, right: V, at: Site) -> V {
    unchecked(left, right, |a, b| a + b, at)
}

#[inline(always)]
fn unchecked<V: Uniform<Part = f64>>(left: V, right: V, operator: impl Fn(f64, f64) -> f64 + Copy, at: Site) -> V {
    V::by_parts([left, right, left], |int, _, _, _| Ok(int), move |a, b, _, _| Ok(operator(a, b)), at).unwrap_or(left)
}

#[inline(always)]
pub fn without_nan<V: Uniform<Part = f64>>(vector: V, at: Site) -> Fallible<V> {
    V::by_parts([vector; 3], |int, _, _, _| Ok(int), |float, _, _, at| number(float, at), at)
}

#[inline]
pub fn sum<V: Vector + Spread<V>>(mut all: impl Iterator<Item = V>, at: Site) -> Fallible<V> {
    all.try_fold(V::ZERO, |sum, next| add(sum, next, at))
}

/// The mean of the vectors so far. Ints are summed as floats, which cannot overflow.
pub struct Mean<F> {
    sum: F,
    count: i64,
}

impl<F: Vector + Spread<F>> Mean<F> {
    pub const EMPTY: Self = Self { sum: F::ZERO, count: 0 };

    #[inline(always)]
    pub fn add(&mut self, next: impl Vector<Floats = F>, at: Site) -> Fallible<()> {
        *self = Self { sum: add(self.sum, next.floats(), at)?, count: self.count + 1 };
        Ok(())
    }

    #[inline]
    pub fn value(&self, at: Site) -> Fallible<Option<F>> {
        (self.count > 0).then(|| div(self.sum, self.count, at)).transpose()
    }
}

pub fn mean<V: Vector<Floats: Spread<V::Floats>>>(
    mut all: impl Iterator<Item = V>,
    at: Site,
) -> Fallible<Option<V::Floats>> {
    let mut mean = Mean::EMPTY;
    all.try_for_each(|next| mean.add(next, at))?;
    mean.value(at)
}
