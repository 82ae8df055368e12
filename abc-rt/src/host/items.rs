//! The Rust faces of a block's items. `abc!` makes all of these; none is implemented by hand.

use super::{Hosted, HostedProgram};
use crate::Value;
use crate::engine::{Core, Fallible, Id, Program};
use std::fmt;
use std::marker::PhantomData;

/// A `system` item. Its type has a `builder()` function.
///
/// Only `abc!` implements this trait.
pub trait Definition: 'static {
    /// An opaque type that stands for the system's block. It keeps a [`Param`] or a [`Property`] from
    /// being used with another.
    type Program: HostedProgram;
    #[doc(hidden)]
    const INDEX: u32;
}

/// A `component` item of the same block as the system `S`: the struct of its attributes.
///
/// Only `abc!` implements this trait.
#[diagnostic::on_unimplemented(message = "`{Self}` is not a `component` of the block that has `{S}`")]
pub trait Kind<S: Definition>: Hosted<Program = S::Program> {}

#[diagnostic::do_not_recommend]
impl<S: Definition, K: Hosted<Program = S::Program>> Kind<S> for K {}

/// A component that is ready to be added to a system `S`. A kind's `new` function makes one.
///
/// Only `abc!` implements this trait.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be added to the system `{S}`",
    note = "make an instance with its kind's `new` function, as in `Robot::new(7)`"
)]
pub trait Instance<S: Definition> {
    /// The component's kind.
    type Kind: Kind<S>;

    #[doc(hidden)]
    fn add(self, program: &mut S::Program, core: &mut Core) -> Fallible<Id>;
}

/// The values of a message: a tuple of things that convert to [`Value`], or a vector or slice of
/// `Value`s. Implement it to send a type of your own.
///
/// A message of one value is written `(value,)`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a message",
    note = "a message is a tuple of values; write one value as `(value,)`"
)]
pub trait Message {
    /// The values, in order.
    fn into_values(self) -> Vec<Value>;
}

macro_rules! tuples {
    ([$($part:ident $at:tt)*]) => {
        impl<$($part: Into<Value>),*> Message for ($($part,)*) {
            fn into_values(self) -> Vec<Value> {
                vec![$(self.$at.into()),*]
            }
        }
    };
}

macro_rules! up_to {
    ([$($done:tt)*]) => { tuples!([$($done)*]); };
    ([$($done:tt)*] $next:ident $at:tt $($later:tt)*) => {
        tuples!([$($done)*]);
        up_to!([$($done)* $next $at] $($later)*);
    };
}
up_to!([] A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11);

impl Message for Vec<Value> {
    fn into_values(self) -> Vec<Value> {
        self
    }
}

impl Message for &[Value] {
    fn into_values(self) -> Vec<Value> {
        self.to_vec()
    }
}

/// A `param` of type `T`, from the `params` module of a block.
pub struct Param<P, T> {
    pub(crate) index: usize,
    pub(crate) to_value: fn(&T) -> Value,
    program: PhantomData<fn() -> P>,
}

impl<P, T> Param<P, T> {
    #[doc(hidden)]
    pub const fn new(index: usize, to_value: fn(&T) -> Value) -> Self {
        Self { index, to_value, program: PhantomData }
    }
}

impl<P, T> Clone for Param<P, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<P, T> Copy for Param<P, T> {}

impl<P: Program, T> fmt::Debug for Param<P, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(P::MODEL.params[self.index].name)
    }
}

/// A `property`, from the `properties` module of a block.
pub struct Property<P> {
    pub(crate) index: u32,
    program: PhantomData<fn() -> P>,
}

impl<P> Property<P> {
    #[doc(hidden)]
    pub const fn new(index: u32) -> Self {
        Self { index, program: PhantomData }
    }
}

impl<P> Clone for Property<P> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<P> Copy for Property<P> {}

impl<P: Program> fmt::Debug for Property<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(P::MODEL.properties[self.index as usize].name)
    }
}

/// A `measure`, from the `measures` module of a block. `T` is its type in Rust.
pub struct Measure<P, T> {
    pub(crate) index: u32,
    types: PhantomData<fn() -> (P, T)>,
}

impl<P, T> Measure<P, T> {
    #[doc(hidden)]
    pub const fn new(index: u32) -> Self {
        Self { index, types: PhantomData }
    }
}

impl<P, T> Clone for Measure<P, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<P, T> Copy for Measure<P, T> {}

impl<P: Program, T> fmt::Debug for Measure<P, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(P::MODEL.measures[self.index as usize])
    }
}
