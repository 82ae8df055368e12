//! What the search of all interleavings needs: saving and restoring states.

use super::{Generator, Target, number, types};
use crate::ids::*;
use crate::ir::{Builtin, Op};
use crate::types::Type;
use proc_macro2::TokenStream;
use quote::quote;
use std::collections::BTreeSet;

/// Code that saves the value behind `reference`, and code that loads it. An extern type goes
/// through `Value`.
fn packing(ty: &Type, optional: bool, reference: TokenStream) -> (TokenStream, TokenStream) {
    if !ty.has_extern() {
        return (quote!(Pack::save(#reference, out);), quote!(Pack::load(input)));
    }
    let (boxed, unboxed) = (types::to_value(ty, quote!(value)), types::from_fitting_value(ty, quote!(&value)));
    let set = if optional { quote!((#reference).as_ref()) } else { quote!(Some(#reference)) };
    let loaded = quote!(match <Option<Value>>::load(input) { Some(value) => Some(#unboxed), None => None });
    (quote!(#set.map(|value| #boxed).save(out);), if optional { loaded } else { quote!(rt::certain(#loaded)?) })
}

impl Generator<'_> {
    pub fn saving(&self) -> TokenStream {
        if matches!(self.target, Target::Binary | Target::Node { .. }) {
            return TokenStream::new();
        }
        let (kinds, modules): (Vec<_>, Vec<_>) =
            self.program.kinds.ids().map(|kind| (number(kind.0), self.kind_module(kind))).unzip();
        let draws = self.typing.exprs().any(|expr| expr.op.is_draw());
        let saved = self.program.kinds.ids().map(|kind| self.saved(kind, draws));
        let rand = self.typing.first_rand().map(|span| self.at(span)).map_or(quote!(None), |at| quote!(Some(#at)));
        let takes_apart = |op: &Op| matches!(op, Op::Builtin(Builtin::Head | Builtin::Tail));
        // A predicate's operands have no types yet.
        let orders_names = self.program.scoped
            && (self.typing.exprs().any(|expr| {
                takes_apart(&expr.op) && !matches!(expr.args[0].ty, Type::List(_)) && expr.args[0].ty.may_hold_name()
            }) || self.plan.routes.all().iter().any(|route| route.template.has(takes_apart)));
        let items = quote! {
            use ::abc_rt::verify::{self, Pack};
            #(#saved)*
            impl verify::Searchable for Program {
                const RAND: Option<rt::Site> = #rand;
                const ORDERS_NAMES: bool = #orders_names;
                fn fork(&self) -> Self {
                    let tables = Tables { #(#modules: self.world.tables.#modules.clone()),* };
                    Self { globals: self.globals.clone(), world: World { tables, directories: Directories::default() } }
                }
                fn shelf(&mut self, kind: u32) -> Option<(&Globals, &mut dyn verify::Shelf<Globals>)> {
                    match kind { #(#kinds => Some((&self.globals, &mut self.world.tables.#modules)),)* _ => None }
                }
                fn shelved(&self, kind: u32) -> Option<&dyn verify::Shelf<Globals>> {
                    match kind { #(#kinds => Some(&self.world.tables.#modules),)* _ => None }
                }
            }
        };
        if self.is_hosted() { quote!(::abc_rt::if_verify! { #items }) } else { items }
    }

    fn saved(&self, id: KindId, draws: bool) -> TokenStream {
        let (kind, machine, module) = (&self.program.kinds[id], &self.machines.of_kind[id], self.kind_module(id));
        let written: BTreeSet<AttrId> = machine.branches().flat_map(|(_, branch)| branch.written()).collect();
        // A value that is drawn at the start differs from one initial state to the next.
        let all_vary = kind.copied || draws;
        let (mut names, mut saves, mut loads) = (Vec::new(), Vec::new(), Vec::new());
        for (field, ty) in kind.fields.iter().zip(&self.types.fields[id]) {
            if all_vary || written.contains(&field.attribute) || (self.program.scoped && ty.may_hold_name()) {
                let name = self.attribute(field.attribute);
                let (save, load) = packing(ty, field.optional, quote!(&self.#name));
                names.push(name);
                saves.push(save);
                loads.push(load);
            }
        }
        let whole = if kind.copied { quote!(Ok(Self { #(#names: #loads),* })) } else { quote!(Err(rt::unreachable())) };
        let (save_states, load_states): (Vec<_>, Vec<_>) =
            machine.states.ids().map(|state| self.saved_state(id, state)).unzip();
        quote! {
            impl verify::Saved for #module::Kind {
                #[inline]
                fn save(&self, out: &mut verify::Writer) { #(#saves)* }
                #[inline]
                fn reload(&mut self, input: &mut verify::Reader<'_>) -> Fallible<()> { #(self.#names = #loads;)* Ok(()) }
                fn load(input: &mut verify::Reader<'_>) -> Fallible<Self> { #whole }
                #[inline]
                fn save_state(state: &Self::State, out: &mut verify::Writer) {
                    use self::#module::State;
                    match state { #(#save_states)* State::Done => {} }
                }
                #[inline]
                fn load_state(input: &mut verify::Reader<'_>) -> Fallible<(Self::State, u32)> {
                    use self::#module::State;
                    match input.number() { #(#load_states)* _ => Err(rt::unreachable()) }
                }
            }
        }
    }

    /// The match arms that save and load a thread in `id`.
    fn saved_state(&self, kind: KindId, id: StateId) -> (TokenStream, TokenStream) {
        let (state, tag, pattern) = (&self.machines.of_kind[kind].states[id], number(id.0), self.pattern(kind, id));
        let names: Vec<_> = state.variables.iter().map(|&(variable, _)| self.variable(variable)).collect();
        let (saves, loads): (Vec<_>, Vec<_>) =
            state.variables.iter().zip(&names).map(|((_, ty), name)| packing(ty, false, quote!(#name))).unzip();
        let width = number(state.width);
        (
            quote!(#pattern => { out.number(#tag); #(#saves)* }),
            quote!(#tag => { #(let #names = #loads;)* Ok((#pattern, #width)) }),
        )
    }
}
