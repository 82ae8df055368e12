//! What lets a Rust host add components and send messages.

use super::expr::literal;
use super::{Generator, number, types};
use crate::ids::*;
use crate::infer::Inlet;
use crate::types::Type;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use std::collections::{BTreeMap, BTreeSet};

impl Generator<'_> {
    pub fn host(&self) -> TokenStream {
        if !self.is_hosted() {
            return TokenStream::new();
        }
        let modules = self.program.kinds.ids().map(|kind| self.kind_module(kind));
        let boxers = self.params().enumerate().map(|(index, param)| {
            let ty = &self.types.globals[param];
            let (name, rust, boxed) =
                (format_ident!("box_param{index}"), types::rust(ty), types::to_value(ty, quote!(value)));
            quote!(pub fn #name(value: &#rust) -> Value { #boxed })
        });
        quote! {
            #(#boxers)*
            impl rt::HostedProgram for Program {
                fn inject(&mut self, core: &mut Core, values: &[Value]) -> Fallible<()> {
                    #(<#modules::Kind as rt::Hosted>::inject(#modules::parts(&self.globals, &mut self.world), core, values, rt::Audience::All)?;)*
                    Ok(())
                }
            }
        }
    }

    pub fn hosted_kind(&self, kind: KindId) -> TokenStream {
        if !self.is_hosted() {
            return TokenStream::new();
        }
        let (module, name) = (self.kind_module(kind), self.kind_struct(kind));
        let arms = self.plan.kinds[kind].hosted.iter().map(|(shape, search)| {
            let (message, arity, mut scope) =
                (self.message_type(*shape), self.plan.shapes[*shape].values.len(), self.scope(kind));
            scope.shape = Some(&self.plan.shapes[*shape]);
            let (positions, find) = (0..arity, self.find_candidates(&mut scope, kind, search));
            quote! {
                #arity => {
                    let message = &#message(#(values[#positions].clone()),*);
                    parts.inject(core, audience, message, |directory, core, table, globals| { #find })
                }
            }
        });
        let instance = self.program.kinds[kind].named.then(|| {
            quote! {
                impl<S: ::abc_rt::Definition<Program = Program>> ::abc_rt::Instance<S> for super::super::instances::#name {
                    type Kind = Kind;
                    fn add(self, program: &mut Program, core: &mut Core) -> Fallible<rt::Id> {
                        add(&program.globals, &mut program.world, core, None, self)
                    }
                }
            }
        });
        quote! {
            #instance
            impl rt::Hosted for Kind {
                type Program = Program;
                fn table(program: &Program) -> &rt::Table<Self> { &program.world.tables.#module }
                fn parts(program: &mut Program) -> rt::Parts<'_, Self> { parts(&program.globals, &mut program.world) }
                fn inject(parts: rt::Parts<'_, Self>, core: &mut Core, values: &[Value], audience: rt::Audience<'_, Self>) -> Fallible<()> {
                    match values.len() { #(#arms)* _ => Ok(()) }
                }
            }
        }
    }

    /// The inputs with a binder whose type was inferred, which the host's values must have.
    pub fn inlets(&self) -> Vec<TokenStream> {
        let mut used: BTreeMap<FilterId, (_, BTreeSet<u32>)> = BTreeMap::new();
        for (kind, _, input) in
            self.machines.branches().filter(|(_, _, branch)| self.is_hosted() && !branch.action.is_output())
        {
            used.entry(self.types.flow.inlet_of(input.action.id))
                .or_insert((input.action.span, BTreeSet::new()))
                .1
                .insert(kind.0);
        }
        let entry = |(inlet, (span, kinds)): (FilterId, (_, BTreeSet<u32>))| {
            let (misfit, site) = (self.misfit(&self.types.flow.inlets[inlet])?, self.at(span));
            Some(quote!(rt::Inlet { site: #site, kinds: &[#(#kinds),*], misfit: #misfit }))
        };
        used.into_iter().filter_map(entry).collect()
    }

    fn misfit(&self, inlet: &Inlet) -> Option<TokenStream> {
        let (arity, mut refusals, mut checks) = (inlet.slots.len(), Vec::new(), Vec::new());
        for (at, (slot, ty)) in inlet.slots.iter().zip(&inlet.binders).enumerate() {
            let (at, text) = (number(at), ty.to_string());
            let converted = types::from_value(ty, quote!(&values[#at]), "Exact");
            if let Some(tags) = &slot.tags {
                let tags = tags.iter().map(|tag| literal(tag, self.program).receiver());
                refusals.push(quote!(![#(#tags.to_value()),*].contains(&values[#at])));
            }
            if slot.annotation.is_some() {
                refusals.push(quote!((#converted).is_none()));
            } else if *ty != Type::Any {
                checks.push(quote!(if (#converted).is_none() { return Some((#at, #text)); }));
            }
        }
        (!checks.is_empty())
            .then(|| quote!(|values| { if values.len() != #arity #(|| #refusals)* { return None; } #(#checks)* None }))
    }
}
