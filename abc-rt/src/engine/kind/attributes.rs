//! Attributes as code reads them that serves many kinds.

use crate::engine::Index;
use std::any::Any;
use std::marker::PhantomData;

/// An attribute, in the kinds where it is stored as a `T`.
pub struct Attribute<T>(pub u32, PhantomData<fn() -> T>);

impl<T> Attribute<T> {
    pub const fn new(number: u32) -> Self {
        Self(number, PhantomData)
    }
}

pub trait Attributes: 'static {
    /// The value of the [`Attribute`] with this number, if the kind has it.
    fn attribute(&self, number: u32) -> Option<&dyn Any>;
}

impl dyn Attributes {
    #[inline]
    pub fn read<T: 'static>(&self, attribute: Attribute<T>) -> &T {
        self.attribute(attribute.0).and_then(<dyn Any>::downcast_ref).expect("the plan reads only what the kind has")
    }
}

/// An index that any kind with the attributes that it `reads` can have.
pub struct SharedIndex<G> {
    pub index: Index<dyn Attributes, G>,
    pub reads: &'static [u32],
}
