//! Attribute updates (Upd).

use super::code::Scope;
use super::operators::{changes_in_place, spine};
use crate::ir::{Assignment, Op, Update};
use crate::types::Type;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

impl Scope<'_> {
    /// Statements that evaluate every right-hand side, and statements that then assign them.
    pub fn update(&mut self, update: &Update<Type>) -> (TokenStream, TokenStream) {
        let each = |scope: &mut Self| {
            update.assignments.iter().enumerate().map(|(at, assignment)| scope.assignment(at, assignment)).unzip()
        };
        self.strictly(each)
    }

    fn assignment(&mut self, at: usize, assignment: &Assignment<Type>) -> (TokenStream, TokenStream) {
        let Assignment { attribute, keys, value, .. } = assignment;
        let place = self.own_place(*attribute);
        let optional =
            self.kind.is_some_and(|kind| self.generator.program.kinds[kind].is_optional(&Op::Own(*attribute)));
        // `s := s + {x}` must not copy the set.
        let (base, steps) = spine(value);
        if base.op == Op::Own(*attribute) && changes_in_place(&value.ty) && keys.is_empty() && !optional {
            let change =
                |(nth, (operator, step))| self.change(&place, operator, step, &format_ident!("value{at}step{nth}"));
            return steps.into_iter().enumerate().map(change).unzip();
        }
        let names: Vec<_> = (0..keys.len()).map(|nth| format_ident!("value{at}key{nth}")).collect();
        let (key_values, name, value) = (self.all_owned(keys), format_ident!("value{at}"), self.owned(value));
        let assign = match (keys.is_empty(), optional) {
            (true, false) => quote!(#place = #name;),
            (true, true) => quote!(#place = Some(#name);),
            (false, _) => self.keyed_assignment(assignment, optional, &names, &name),
        };
        (quote!(#(let #names = #key_values;)* let #name = #value;), assign)
    }

    fn keyed_assignment(
        &mut self,
        assignment: &Assignment<Type>,
        optional: bool,
        keys: &[proc_macro2::Ident],
        value: &proc_macro2::Ident,
    ) -> TokenStream {
        let (generator, place) = (self.generator, self.own_place(assignment.attribute));
        let unset = self.unset(assignment.attribute, assignment.span);
        let whole = if optional { self.present(quote!(&mut #place), || unset) } else { quote!(&mut #place) };
        let mut statements = quote!(let target = #whole;);
        let mut ty = self
            .kind
            .and_then(|kind| generator.types.field(generator.program, kind, assignment.attribute))
            .unwrap_or(&Type::Any);
        for (nth, (key, written)) in keys.iter().zip(&assignment.keys).enumerate() {
            let (at, last) = (generator.at(written.span), nth + 1 == keys.len());
            let inner = match ty {
                Type::Map(..) if last => return quote!({ #statements target.insert(#key, #value); }),
                Type::Map(..) => {
                    self.present(quote!(target.get_mut(&#key)), || quote!(rt::Fault::missing_key(#at, #key.to_value())))
                }
                Type::List(_) => quote!(ops::element_mut(target, #key, #at)?),
                _ => quote!(any::index_mut(target, #key, #last, #at)?),
            };
            statements.extend(quote!(let target = #inner;));
            ty = ty.parts().pop().unwrap_or(&Type::Any);
        }
        quote!({ #statements *target = #value; })
    }
}
