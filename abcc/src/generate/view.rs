//! A kind's `#[view(…)]`, for `--view`.

use super::context::{Generator, number};
use crate::ids::KindId;
use crate::ir::{Typed, View};
use crate::rust::*;
use proc_macro2::TokenStream;
use quote::quote;

impl Generator<'_> {
    /// The method of `Behaviour`. A block has no command line, and so no use for it.
    pub fn view(&self, kind: KindId) -> TokenStream {
        let [globals, aspect] = ["globals", "aspect"].map(Local::new);
        let evaluate = |(view, value): (&View, &Typed)| {
            let boxed = self.boxed(self.scope(kind, globals.get()).expr(value), &value.ty);
            arm(Pattern::exact(number(view.aspect as u32)), ok(some(boxed)))
        };
        let parts = self.program.views.iter().zip(&self.typing.views);
        let mut arms = Vec::from_iter(parts.filter(|(view, _)| view.kind == kind && !self.is_hosted()).map(evaluate));
        if arms.is_empty() {
            return TokenStream::new();
        }
        arms.push(arm(Pattern::Wild, ok(word("None"))));
        self.function(
            (quote!(fn view), Some(quote!(&self))),
            [(globals.pattern(), quote!(&Globals)), (aspect.pattern(), quote!(u32))],
            quote!(Fallible<Option<Value>>),
            matching(aspect.get(), arms),
        )
    }
}
