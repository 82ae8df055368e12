//! What lets a Rust host read, change and add components, and send messages.

use super::context::{Generator, count, number, text};
use super::expr::literal;
use super::names::type_ident;
use super::types::{Fit, public};
use crate::ids::*;
use crate::infer::Inlet;
use crate::rust::*;
use crate::types::Type;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use std::collections::{BTreeMap, BTreeSet};

impl Generator<'_> {
    pub fn host(&self) -> Option<TokenStream> {
        let boxers = self.params().enumerate().map(|(index, param)| {
            let (ty, name, value) =
                (&self.types.globals[param], format_ident!("box_param{index}"), Local::new("value"));
            let (rust, stored) = (public(ty, 2), Local::new("stored"));
            let body = block(
                [stored.typed(self.rust(ty), self.converted(value.get().pointee(), ty))],
                self.boxed(stored.get(), ty),
            );
            self.function((quote!(pub fn #name), None), [(value.pattern(), quote!(&#rust))], quote!(Value), body)
        });
        let flow = &self.types.flow;
        let arities: BTreeSet<usize> = flow.inlets.all().iter().map(|inlet| inlet.slots.len()).collect();
        let inlets = arities.iter().map(|&arity| flow.of_arity(arity).iter().map(|inlet| inlet.0).collect::<Vec<_>>());
        self.is_hosted().then(|| {
            let inlets: Vec<_> = inlets.collect();
            quote! {
                #(#boxers)*
                impl HostedProgram for World {
                    fn inlets(arity: usize) -> &'static [u32] { match arity { #(#arities => &[#(#inlets),*],)* _ => &[] } }
                }
            }
        })
    }

    pub fn hosted_kind(&self, id: KindId) -> TokenStream {
        let (kind, names) = (&self.program.kinds[id], &self.names.kinds[id]);
        if !self.is_hosted() || !kind.named {
            return TokenStream::new();
        }
        let (public, stored, population, [world, core]) =
            (type_ident(&kind.head.name), &names.stored, &names.population, ["world", "core"].map(Local::new));
        let given = self.fields(id).map(|(field, ty)| match word("self").member(self.attribute(field.attribute)) {
            value if self.has_queue(ty) => self.converted_option(value, ty, !field.is_required()),
            value => value,
        });
        let body = self.add(id, [world.get(), core.get(), word("None")], given.collect());
        let (add, shows) = (
            self.function(
                (quote!(fn add), Some(quote!(self))),
                Self::changing_params(&world, &core),
                quote!(Fallible<Id>),
                body,
            ),
            self.shows(id),
        );
        quote! {
            impl<S: ::abc_rt::Definition<Program = World>> ::abc_rt::Instance<S> for super::instances::#public {
                type Kind = super::#public;
                #add
            }
            impl Hosted for super::#public {
                type Program = World;
                type Stored = #stored;
                fn population(world: &World) -> &Population<Self::Stored> { &world.#population }
                fn population_mut(world: &mut World) -> &mut Population<Self::Stored> { &mut world.#population }
            }
            #shows
        }
    }

    /// For a kind that holds queues, the conversions to and from the public struct.
    fn shows(&self, id: KindId) -> Option<TokenStream> {
        let (shown, stored, public) =
            (self.shown_field(id)?, &self.names.kinds[id].stored, type_ident(&self.program.kinds[id].head.name));
        let copied = |from: Code| {
            self.fields(id).map(move |(field, ty)| {
                self.converted_option(from.clone().member(self.attribute(field.attribute)), ty, field.optional)
            })
        };
        let names = self.fields(id).map(|(field, _)| self.attribute(field.attribute));
        let to_public = self.tokens(structure(quote!(super::#public), names.zip(copied(word("self")))));
        let to_stored = self.tokens(self.stored(id, copied(word("changed"))));
        Some(quote! {
            impl Shows<super::#public> for #stored {
                fn show(&self) -> &super::#public { self.#shown.get_or(|| #to_public) }
                fn edit<Output>(&mut self, change: impl FnOnce(&mut super::#public) -> Output) -> Output {
                    let mut changed = #to_public;
                    let output = change(&mut changed);
                    *self = #to_stored;
                    output
                }
            }
        })
    }

    /// The inputs with a binder whose type was inferred, which the host's values must have.
    pub fn inlets(&self) -> Vec<TokenStream> {
        let mut used: BTreeMap<FilterId, (_, BTreeSet<u32>)> = BTreeMap::new();
        for (kind, _, input) in
            self.machines.branches().filter(|(_, _, branch)| self.is_hosted() && !branch.action.is_output())
        {
            let inlet = self.types.flow.inlet_of(input.action.id);
            used.entry(inlet).or_insert((input.action.span, BTreeSet::new())).1.insert(kind.0);
        }
        let entry = |(inlet, (span, kinds)): (FilterId, (_, BTreeSet<u32>))| {
            let (misfit, site) =
                (self.tokens(self.misfit(&self.types.flow.inlets[inlet])?), self.tokens(self.at(span)));
            Some(quote!(Inlet { site: #site, kinds: &[#(#kinds),*], misfit: #misfit }))
        };
        used.into_iter().filter_map(entry).collect()
    }

    fn misfit(&self, inlet: &Inlet) -> Option<Code> {
        let values = Local::new("values");
        let (mut refusals, mut checks) =
            (vec![values.get().method("len", []).infix("!=", atom(number(inlet.slots.len())))], Vec::new());
        for (at, (slot, ty)) in inlet.slots.iter().zip(&inlet.binders).enumerate() {
            let value = values.get().index(count(at));
            let is_other = self.unboxed(value.clone(), ty, Fit::Exact).method("is_none", []);
            if let Some(tags) = &slot.tags {
                let tags = array(tags.iter().map(|tag| literal(tag, self.program).method("to_value", [])));
                refusals.push(tags.method("contains", [value.borrow()]).negated());
            }
            if slot.annotation.is_some() {
                refusals.push(is_other);
            } else if *ty != Type::Any {
                checks.push(when(is_other, returning(some(tuple([count(at), text(&ty.to_string())])))));
            }
        }
        let refuse = when(any(refusals), returning(word("None")));
        (!checks.is_empty())
            .then(|| closure([values.pattern()], block([refuse].into_iter().chain(checks), word("None"))))
    }
}
