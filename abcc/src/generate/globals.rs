//! Constants and parameters.

use super::context::{Generator, count};
use super::types::placeholder;
use crate::ids::GlobalId;
use crate::ir::Op;
use crate::rust::*;
use proc_macro2::TokenStream;
use quote::quote;

impl Generator<'_> {
    fn is_range(&self, global: GlobalId) -> bool {
        self.plan.ranges.contains(&global)
    }

    /// Functions read the globals while later ones are still being evaluated, so each starts with a
    /// placeholder. An extern type has none, and is wrapped in an `Option`.
    pub fn globals(&self) -> TokenStream {
        let fields = self.types.globals.iter().map(|(id, ty)| {
            let (name, rust) = (self.global(id), self.optional(ty, ty.has_extern()));
            if self.is_range(id) { quote!(#name: NamedRange<#rust>) } else { quote!(#name: #rust) }
        });
        quote!(pub struct Globals { #(#fields),* })
    }

    /// Statements that declare `globals` and fill it in, given the `params` that were set.
    pub fn evaluate_globals(&self, globals: &Local, core: &Local, params: &Local) -> Vec<Code> {
        let types = &self.types.globals;
        let empty = types
            .iter()
            .map(|(id, ty)| (self.global(id), if ty.has_extern() { word("None") } else { atom(placeholder(ty)) }));
        let (mut body, mut scope) =
            (vec![globals.be(structure(quote!(Globals), empty))], self.scope(None, globals.get().borrow()));
        scope.core = core.get();
        let order: Vec<GlobalId> = self.params().collect();
        for &global in &self.program.global_order {
            let (definition, ty, given) = (&self.typing.globals[global], &types[global], Local::new("given"));
            let mut value = match (&definition.op, scope.named_range(definition)) {
                (_, Some(other)) => other.method("clone", []),
                (Op::Range, _) => {
                    call("NamedRange::new", scope.range(definition).into_iter().chain([self.at(definition.span)]))
                }
                _ => scope.owned(definition),
            };
            if let Ok(at) = order.binary_search(&global) {
                let taken = if self.is_range(global) { call("NamedRange::given", [given.get()]) } else { given.get() };
                value = if_some(self.supplied(params.get().index(count(at)), ty), &given, taken, value);
            }
            body.push(scope.global_field(global).assign(if ty.has_extern() { some(value) } else { value }));
        }
        body
    }
}
