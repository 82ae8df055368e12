//! The items that a Rust programmer sees.

use super::context::{Generator, number};
use super::names::{docs, public_ident, type_ident};
use super::types;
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

    pub fn declared_names(&self) -> Option<TokenStream> {
        let names = self.program.names.all().iter().map(|head| {
            let (name, text) = (public_ident(&head.name), &head.name);
            if !self.is_hosted() {
                return quote!(pub const #name: Name = Name::declared(&#text););
            }
            let docs = documented(head, format!("The name `{}`.", head.name));
            quote!(#docs pub const #name: ::abc_rt::Name = ::abc_rt::Name::declared(&#text);)
        });
        if !self.is_hosted() {
            return (names.len() > 0).then(|| quote!(mod names { use ::abc_rt::Name; #(#names)* }));
        }
        Some(quote! {
            /// The declared names. They can stand in a `match`.
            pub mod names { #(#names)* }
        })
    }

    pub fn api(&self) -> TokenStream {
        let (kinds, instances): (Vec<_>, Vec<_>) =
            self.named_kinds().map(|kind| (self.public_struct(kind), self.instance(kind))).unzip();
        let rest = self.host_api();
        quote! {
            #(#kinds)*
            /// Components that are yet to be added to a system. Each kind's `new` makes one.
            pub mod instances { #(#instances)* }
            #rest
        }
    }

    fn public_struct(&self, id: KindId) -> TokenStream {
        let (kind, name) = (&self.program.kinds[id], type_ident(&self.program.kinds[id].head.name));
        let docs = documented(&kind.head, format!("The attributes of a `{}` component.", kind.head.name));
        let fields = kind.fields.iter().zip(&self.types.fields[id]).map(|(field, ty)| {
            let docs = documented(&field.head, format!("The attribute `{}: {ty}`.", field.head.name));
            let (name, rust) = (self.attribute(field.attribute), types::public_option(ty, field.optional, 1));
            quote!(#docs pub #name: #rust)
        });
        quote!(#docs #[derive(::core::clone::Clone, ::core::fmt::Debug, ::core::cmp::PartialEq)] pub struct #name { #(#fields),* })
    }

    /// The fields that an instance gives: each that has no default, and any of the others.
    fn instance(&self, id: KindId) -> TokenStream {
        let (kind, name) = (&self.program.kinds[id], type_ident(&self.program.kinds[id].head.name));
        let fields = kind.fields.iter().zip(&self.types.fields[id]);
        let names = fields.clone().map(|(field, _)| self.attribute(field.attribute));
        let rust = fields.clone().map(|(field, ty)| types::public_option(ty, !field.is_required(), 2));
        let definition = quote!(pub struct #name { #(pub(super) #names: #rust),* });
        let setters = fields.filter(|(field, _)| !field.is_required()).map(|(field, ty)| {
            let (name, rust) = (self.attribute(field.attribute), types::public(ty, 2));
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
        let (kind, name) = (&self.program.kinds[id], type_ident(&self.program.kinds[id].head.name));
        let (required, others): (Vec<_>, Vec<_>) =
            kind.fields.iter().zip(&self.types.fields[id]).partition(|(field, _)| field.is_required());
        let rust = required.iter().map(|(_, ty)| types::public(ty, 1));
        let [names, others] = [&required, &others]
            .map(|fields| fields.iter().map(|(field, _)| self.attribute(field.attribute)).collect::<Vec<_>>());
        // A parameter called `None` would be a pattern.
        let parameter =
            |(name, (field, _)): (&proc_macro2::Ident, &(&crate::ir::Field, _))| match field.head.name.as_str() {
                "None" | "Some" | "Ok" | "Err" => quote::format_ident!("{}_field", field.head.name),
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
                    type Program = machine::World;
                    const INDEX: u32 = #index;
                }
            }
        });
        let params = self.params().enumerate().map(|(index, param)| {
            let (head, ty) = (&program.globals[param].head, &self.types.globals[param]);
            let (docs, name, rust) = (documented(head, format!("The parameter `{}: {ty}`.", head.name)), self.global(param), types::public(ty, 2));
            let boxer = quote::format_ident!("box_param{index}");
            quote!(#docs pub const #name: ::abc_rt::Param<super::machine::World, #rust> = ::abc_rt::Param::new(#index, super::machine::#boxer);)
        });
        let properties = program.properties.iter().enumerate().map(|(index, crate::ir::Property { head, .. })| {
            let (docs, name, index) =
                (documented(head, format!("The property `{}`.", head.name)), public_ident(&head.name), number(index));
            quote!(#docs pub const #name: ::abc_rt::Property<super::machine::World> = ::abc_rt::Property::new(#index);)
        });
        let measures = program.measures.iter().zip(&self.typing.measures).enumerate().map(|(index, (measure, value))| {
            let (docs, name) = (documented(&measure.head, format!("The measure `{}`.", measure.head.name)), public_ident(&measure.head.name));
            let (rust, index) = (types::public(&value.ty, 2), number(index));
            quote!(#docs pub const #name: ::abc_rt::Measure<super::machine::World, #rust> = ::abc_rt::Measure::new(#index);)
        });
        let measures = (!program.measures.is_empty()).then(|| {
            let (kinds, systems) = (program.kinds.all().iter(), program.systems.all().iter());
            let is_taken = kinds.map(|it| &it.head).chain(systems.map(|it| &it.head)).any(|it| it.name == "measures");
            let module = if is_taken { quote!(measures_) } else { quote!(measures) };
            quote! {
                /// The measures, for `System::measure`.
                pub mod #module { #(#measures)* }
            }
        });
        quote! {
            #(#constructors)*
            #(#systems)*
            /// The parameters, for `Builder::set`.
            pub mod params { #(#params)* }
            /// The properties, for `System::holds`.
            pub mod properties { #(#properties)* }
            #measures
        }
    }
}
