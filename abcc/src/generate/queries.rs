//! Going through the components of a kind.

use super::scope::Scope;
use crate::ir::Typed;
use crate::rust::*;

impl Scope<'_> {
    /// Statements that run `body` for the components that `clause`, a `For` over a kind, ranges over, in order of
    /// creation. Those that cannot pass the comprehension's `Where` may be left out.
    pub fn each_member(&mut self, _clause: &Typed, _body: &mut dyn FnMut(&mut Self) -> Code) -> Code {
        todo!()
    }

    pub fn this_member(&mut self) -> Code {
        todo!()
    }
}
