//! What the search of all interleavings needs: saving and restoring states.

use super::context::failure;
use super::context::{Generator, Target, count, number};
use crate::ids::*;
use crate::ir::{Builtin, Field, Op};
use crate::rust::*;
use crate::types::Type;
use proc_macro2::TokenStream;
use quote::quote;
use std::collections::BTreeSet;

impl Generator<'_> {
    /// An extern type goes through `Value`.
    fn save(&self, place: Code, ty: &Type, optional: bool, out: &Local) -> Code {
        let value = if ty.has_extern() { self.boxed_option(place, ty, optional) } else { place };
        call("Pack::save", [value.borrow(), out.get()])
    }

    fn load(&self, ty: &Type, optional: bool, input: &Local) -> Code {
        if !ty.has_extern() {
            return call("Pack::load", [input.get()]);
        }
        let loaded = self.supplied(atom(quote!(<Option<Value>>::load)).apply([input.get()]), ty);
        if optional { loaded } else { call("known", [loaded]).tried() }
    }

    pub fn saving(&self) -> Option<TokenStream> {
        if matches!(self.target, Target::Binary | Target::Node { .. }) {
            return None;
        }
        let draws = self.typing.exprs().any(|expr| expr.op.is_draw());
        let saved = self.kinds().map(|kind| self.saved(kind, draws));
        let rand = self.typing.first_rand().map(|span| self.tokens(self.at(span))).into_iter();
        let takes_apart = |op: &Op| matches!(op, Op::Builtin(Builtin::Head | Builtin::Tail));
        let of_names = |all: &Type| !matches!(all, Type::List(_)) && all.may_hold_name();
        // A predicate's operands have no types yet.
        let orders_names = self.program.scoped
            && (self.typing.exprs().any(|expr| takes_apart(&expr.op) && of_names(&expr.args[0].ty))
                || self.plan.routes.all().iter().any(|route| route.template.has(takes_apart)));
        let orders_names = orders_names.then(|| {
            quote!(
                const ORDERS_NAMES: bool = true;
            )
        });
        let shelves = self.kind_accessors(
            &Vec::from_iter(self.kinds()),
            quote!(dyn verify::Shelf),
            ["shelved", "shelf"].map(Some),
        );
        let items = quote! {
            use ::abc_rt::verify::{self, Pack};
            #(#saved)*
            impl verify::Searchable for World {
                #(const RAND: Option<Site> = Some(#rand);)*
                #orders_names
                #shelves
            }
        };
        Some(if self.is_hosted() { quote!(::abc_rt::if_verify! { #items }) } else { items })
    }

    fn saved(&self, id: KindId, draws: bool) -> TokenStream {
        let (kind, machine, [out, input, state]) =
            (&self.program.kinds[id], self.machine(id), ["out", "input", "state"].map(Local::new));
        let written: BTreeSet<AttrId> = machine.branches().flat_map(|(_, branch)| branch.written()).collect();
        // A value that is drawn at the start differs from one initial state to the next.
        let varies = |&(field, ty): &(&Field, &Type)| {
            kind.copied || draws || written.contains(&field.attribute) || (self.program.scoped && ty.may_hold_name())
        };
        let (fields, place) =
            (self.fields(id).filter(varies), |field: &Field| word("self").member(self.attribute(field.attribute)));
        let (writing, reading) =
            ((out.pattern(), quote!(&mut verify::Writer)), (input.pattern(), quote!(&mut verify::Reader)));
        let mut methods = Vec::new();
        if fields.clone().next().is_some() {
            let saves = fields.clone().map(|(field, ty)| self.save(place(field), ty, field.optional, &out));
            methods.push(self.function(
                (quote!(#[inline] fn save), Some(quote!(&self))),
                [writing.clone()],
                None,
                statements(saves),
            ));
            let loads = block(
                fields.clone().map(|(field, ty)| place(field).assign(self.load(ty, field.optional, &input))),
                ok(unit()),
            );
            methods.push(self.function(
                (quote!(#[inline] fn reload), Some(quote!(&mut self))),
                [reading.clone()],
                quote!(Fallible<()>),
                loads,
            ));
        }
        if kind.copied {
            let whole = ok(self.stored(id, fields.map(|(field, ty)| self.load(ty, field.optional, &input))));
            methods.push(self.function((quote!(fn load), None), [reading.clone()], quote!(Fallible<Self>), whole));
        }
        if !machine.states.all().is_empty() {
            let (saves, mut loads): (Vec<_>, Vec<_>) =
                machine.states.ids().map(|it| self.saved_state(id, it, &out, &input)).unzip();
            let (params, save) = (
                [(state.pattern(), quote!(&Self::State)), writing],
                self.by_state(id, state.get().pointee(), saves, unit()),
            );
            methods.push(self.function((quote!(#[inline] fn save_state), None), params, None, save));
            loads.push(arm(Pattern::Wild, failure()));
            let load = matching(input.get().method("number", []), loads);
            methods.push(self.function(
                (quote!(#[inline] fn load_state), None),
                [reading],
                quote!(Fallible<(Self::State, u32)>),
                load,
            ));
        }
        let stored = &self.names.kinds[id].stored;
        quote!(impl verify::Saved for #stored { #(#methods)* })
    }

    /// The match arms that save and load a thread in `id`.
    fn saved_state(&self, kind: KindId, id: StateId, out: &Local, input: &Local) -> (Code, Code) {
        let (state, mut scope) = (&self.machine(kind).states[id], self.scope(kind, unit()));
        let pattern = scope.pattern(kind, id, true);
        let saves = state.variables.iter().map(|(variable, ty)| self.save(scope.variable(*variable), ty, false, out));
        let loaded =
            self.in_state(kind, id, state.variables.iter().map(|(_, ty)| self.load(ty, false, input)).collect());
        let save = statements([out.get().method("number", [count(id.0)])].into_iter().chain(saves));
        (arm(pattern, save), arm(Pattern::exact(number(id.0)), ok(tuple([loaded, count(state.width)]))))
    }
}
