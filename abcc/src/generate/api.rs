//! The items that a Rust programmer sees.

use super::names::{docs, public_ident, type_ident};
use super::types::{self, Site};
use super::{Generator, number};
use crate::ids::*;
use crate::ir::Head;
use proc_macro2::TokenStream;
use quote::quote;

/// The item's own documentation, or `fallback`.
fn documented(head: &Head, fallback: String) -> TokenStream {
    let lines = if head.docs.is_empty() { vec![fallback] } else { docs(&head.docs) };
    quote!(#(#[doc = #lines])*)
}

impl Generator<'_> {
    fn named_kinds(&self) -> impl Iterator<Item = KindId> {
        self.program.kinds.iter().filter(|(_, kind)| kind.named).map(|(id, _)| id)
    }

    pub fn api(&self) -> TokenStream {
        let (kinds, instances): (Vec<_>, Vec<_>) =
            self.named_kinds().map(|kind| (self.attributes(kind), self.instance(kind))).unzip();
        let names = self.program.names.all().iter().map(|head| {
            let (docs, name, text) =
                (documented(head, format!("The name `{}`.", head.name)), public_ident(&head.name), &head.name);
            quote!(#docs pub const #name: ::abc_rt::Name = ::abc_rt::Name::declared(&#text);)
        });
        let for_host = self.is_hosted().then(|| self.host_api());
        quote! {
            #(#kinds)*
            /// The declared names. They can stand in a `match`.
            pub mod names { #(#names)* }
            /// Components that are yet to be added to a system. Each kind's `new` makes one.
            pub mod instances { #(#instances)* }
            #for_host
        }
    }

    fn attributes(&self, id: KindId) -> TokenStream {
        let (kind, name) = (&self.program.kinds[id], self.kind_struct(id));
        let docs = documented(&kind.head, format!("The attributes of a `{}` component.", kind.head.name));
        let fields = kind.fields.iter().zip(&self.types.fields[id]).map(|(field, ty)| {
            let docs = documented(&field.head, format!("The attribute `{}: {ty}`.", field.head.name));
            let (name, rust) = (self.attribute(field.attribute), types::optional(ty, field.optional, Site::Public(1)));
            quote!(#docs pub #name: #rust)
        });
        let comparable = self.is_hosted().then(|| quote!(::core::fmt::Debug, ::core::cmp::PartialEq));
        quote!(#docs #[derive(::core::clone::Clone, #comparable)] pub struct #name { #(#fields),* })
    }

    /// The fields that an instance gives: each that has no default, and any of the others.
    fn instance(&self, id: KindId) -> TokenStream {
        let (kind, name) = (&self.program.kinds[id], self.kind_struct(id));
        let fields = kind.fields.iter().zip(&self.types.fields[id]);
        let names = fields.clone().map(|(field, _)| self.attribute(field.attribute));
        let rust = fields.clone().map(|(field, ty)| types::optional(ty, !field.is_required(), Site::Public(2)));
        let definition = quote!(pub struct #name { #(pub(super) #names: #rust),* });
        if !self.is_hosted() {
            return definition;
        }
        let setters = fields.filter(|(field, _)| !field.is_required()).map(|(field, ty)| {
            let (name, rust) = (self.attribute(field.attribute), types::optional(ty, false, Site::Public(2)));
            let doc = format!("Starts `{}` at this value.", field.head.name);
            quote!(#[doc = #doc] pub fn #name(self, value: #rust) -> Self { Self { #name: ::core::option::Option::Some(value), ..self } })
        });
        let doc = format!("A `{}` to pass to `System::add`.", kind.head.name);
        quote! {
            #[doc = #doc]
            #[derive(::core::clone::Clone, ::core::fmt::Debug)]
            #[must_use]
            #definition
            impl #name { #(#setters)* }
        }
    }

    fn constructor_api(&self, id: KindId) -> TokenStream {
        let (kind, name) = (&self.program.kinds[id], self.kind_struct(id));
        let (required, others): (Vec<_>, Vec<_>) =
            kind.fields.iter().zip(&self.types.fields[id]).partition(|(field, _)| field.is_required());
        let rust = required.iter().map(|(_, ty)| types::optional(ty, false, Site::Public(1)));
        let [names, others] = [&required, &others]
            .map(|fields| fields.iter().map(|(field, _)| self.attribute(field.attribute)).collect::<Vec<_>>());
        // A parameter called `None` would be a pattern.
        let parameter =
            |(name, (field, _)): (&proc_macro2::Ident, &(&crate::ir::Field, _))| match field.head.name.as_str() {
                "None" | "Some" | "Ok" | "Err" => self.field_local(field.attribute),
                _ => name.clone(),
            };
        let parameters: Vec<_> = names.iter().zip(&required).map(parameter).collect();
        quote! {
            impl #name {
                /// An instance to pass to `System::add`, from the fields that have no default.
                /// Its methods set the others.
                pub fn new(#(#parameters: #rust),*) -> instances::#name {
                    instances::#name { #(#names: #parameters,)* #(#others: ::core::option::Option::None),* }
                }
            }
        }
    }

    fn host_api(&self) -> TokenStream {
        let program = self.program;
        let constructors = self.named_kinds().map(|kind| self.constructor_api(kind));
        let systems = program.systems.iter().map(|(id, system)| {
            let (name, index, docs) = (
                type_ident(&system.head.name),
                number(id.0),
                documented(&system.head, format!("The system `{}`.", system.head.name)),
            );
            // A kind of the same name lends its type.
            let is_new = self.named_kinds().all(|kind| program.kinds[kind].head.name != system.head.name);
            let definition = is_new.then(|| quote!(#docs #[derive(::core::fmt::Debug)] pub enum #name {}));
            quote! {
                #definition
                impl #name {
                    /// Starts to configure a run of this system.
                    pub fn builder() -> ::abc_rt::Builder<Self> { ::core::default::Default::default() }
                }
                impl ::abc_rt::Definition for #name {
                    type Program = machine::Program;
                    const INDEX: u32 = #index;
                }
            }
        });
        let params = self.params().enumerate().map(|(index, param)| {
            let (head, ty) = (&program.globals[param].head, &self.types.globals[param]);
            let (docs, name, rust) = (documented(head, format!("The parameter `{}: {ty}`.", head.name)), self.global(param), types::optional(ty, false, Site::Public(2)));
            let boxer = quote::format_ident!("box_param{index}");
            quote!(#docs pub const #name: ::abc_rt::Param<super::machine::Program, #rust> = ::abc_rt::Param::new(#index, super::machine::#boxer);)
        });
        let properties = program.properties.iter().enumerate().map(|(index, crate::ir::Property { head, .. })| {
            let (docs, name, index) = (documented(head, format!("The property `{}`.", head.name)), public_ident(&head.name), number(index));
            quote!(#docs pub const #name: ::abc_rt::Property<super::machine::Program> = ::abc_rt::Property::new(#index);)
        });
        quote! {
            #(#constructors)*
            #(#systems)*
            /// The parameters, for `Builder::set`.
            pub mod params { #(#params)* }
            /// The properties, for `System::holds`.
            pub mod properties { #(#properties)* }
        }
    }
}
