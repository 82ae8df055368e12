//! The Rust faces of a block's items. `abc!` makes all of these; none is implemented by hand.

use crate::Value;
use crate::engine::{Audience, Behaviour, Core, Fallible, Id, Parts, Program, Table};
use std::fmt;
use std::marker::PhantomData;

/// A `system` item. Its type has a `builder()` function.
pub trait Definition: 'static {
    #[doc(hidden)]
    type Program: HostedProgram;
    #[doc(hidden)]
    const INDEX: u32;
}

/// A `component` item of the same block as the system `S`: the struct of its attributes.
pub trait Kind<S: Definition>: Hosted<Program = S::Program> {}

impl<S: Definition, K: Hosted<Program = S::Program>> Kind<S> for K {}

/// A component that is ready to be added to a system `S`. A kind's `new` function makes one.
pub trait Instance<S: Definition> {
    /// The component's kind.
    type Kind: Kind<S>;

    #[doc(hidden)]
    fn add(self, program: &mut S::Program, core: &mut Core) -> Fallible<Id>;
}

#[doc(hidden)]
pub trait HostedProgram: Program {
    /// Offers a message from the host to every kind.
    fn inject(&mut self, core: &mut Core, values: &[Value]) -> Fallible<()>;
}

#[doc(hidden)]
pub trait Hosted: Behaviour {
    type Program;

    fn table(program: &Self::Program) -> &Table<Self>;

    fn parts(program: &mut Self::Program) -> Parts<'_, Self>;

    fn inject(parts: Parts<'_, Self>, core: &mut Core, values: &[Value], audience: Audience<'_, Self>) -> Fallible<()>;
}

/// The values of a message: a tuple of things that convert to [`Value`], or a vector of them.
///
/// A message of one value is written `(value,)`.
pub trait Message {
    /// The values, in order.
    fn into_values(self) -> Vec<Value>;
}

impl Message for () {
    fn into_values(self) -> Vec<Value> {
        Vec::new()
    }
}

impl Message for Vec<Value> {
    fn into_values(self) -> Vec<Value> {
        self
    }
}

/// A `param` of type `T`, from the `params` module of a block.
pub struct Param<P, T> {
    pub(super) index: usize,
    pub(super) to_value: fn(&T) -> Value,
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
    pub(super) index: u32,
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
