//! What a node of a cluster needs: writing the messages that leave it, and reading those that arrive.

use super::route::{from_hole, hole_name};
use super::{Generator, Target, number, types};
use crate::ids::*;
use crate::ir::Role;
use crate::plan::{HoleType, Route};
use crate::types::Type;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

/// A reference to something that can be written, from a reference. An extern type goes through `Value`,
/// which refuses to write it.
fn written(ty: &Type, optional: bool, reference: TokenStream) -> TokenStream {
    if !ty.has_extern() {
        return reference;
    }
    let (plain, inner) = (types::to_value(ty, reference.clone()), types::to_value(ty, quote!(value)));
    if optional { quote!(&(#reference).as_ref().map(|value| #inner)) } else { quote!(&#plain) }
}

fn read(ty: &Type, optional: bool) -> TokenStream {
    if !ty.has_extern() {
        let rust = types::optional(ty, optional, types::Site::Machine);
        return quote!(input.take::<#rust>()?);
    }
    let converted = types::from_value(ty, quote!(&value), "Exact");
    let converted = quote!((#converted).ok_or(::abc_rt::cluster::Damaged)?);
    if optional {
        return quote!(match input.take::<Option<Value>>()? { Some(value) => Some(#converted), None => None });
    }
    quote!({ let value = input.take::<Value>()?; #converted })
}

impl Generator<'_> {
    /// Code that only a node runs. In an `abc!` block, the runtime's features decide whether it is kept.
    pub fn on_node(&self, code: impl FnOnce() -> TokenStream) -> Option<TokenStream> {
        match self.target {
            Target::Binary | Target::Search => None,
            Target::Node { .. } => Some(code()),
            Target::Host(_) => Some(code()).map(|code| quote!(::abc_rt::if_cluster! { #code })),
        }
    }

    /// The types of a message's fields, and which of them are optional: its values, then the sender's attributes.
    fn fields(&self, route: &Route) -> [Vec<(&Type, bool)>; 2] {
        let shape = &self.plan.shapes[route.shape];
        [shape.values.iter().map(|ty| (ty, false)).collect(), shape.sender.iter().map(|(_, ty)| (ty, true)).collect()]
    }

    /// Writes the message if it leaves the node. It must come before any scope is opened.
    pub fn export(&self, route: &Route) -> Option<TokenStream> {
        self.on_node(|| {
            let mut positions = (0_usize..).map(number);
            let lists = self.fields(route).map(|fields| {
                let (len, fields) = (fields.len(), fields.into_iter().zip(&mut positions));
                let fields = fields.map(|((ty, optional), at)| written(ty, optional, quote!(&message.#at)));
                quote!(.list(#len) #(.put(#fields))*)
            });
            let names: Vec<_> = (0..route.holes.len()).map(hole_name).collect();
            let holes = route.holes.iter().zip(&names).enumerate().map(|(at, (hole, name))| match hole.role {
                Role::Closed => quote!(core.scopes.holds(#name, rt::ROOT)),
                _ if hole.ty.has_extern() => {
                    let boxed = |value| Some(types::to_value(&hole.ty, value)).map(|value| quote!(Some(#value)));
                    from_hole(at, hole, boxed).unwrap_or_default()
                }
                _ => quote!(#name),
            });
            let len = names.len();
            quote! {
                if core.exports(sender) {
                    #(let #names = #holes;)*
                    core.export(|out| { out #(#lists)* .list(#len) #(.put(&#names))*; });
                }
            }
        })
    }

    fn hear(&self, id: RouteId, route: &Route) -> TokenStream {
        let [hear, address, deliver] = ["hear", "address", "deliver"].map(|verb| format_ident!("{verb}{}", id.0));
        let (mut fields, message) = (Vec::new(), self.message_type(route.shape));
        let lists = self.fields(route).map(|list| {
            let names: Vec<_> = (0..list.len()).map(|at| format_ident!("field{}", fields.len() + at)).collect();
            let (len, values) = (list.len(), list.into_iter().map(|(ty, optional)| read(ty, optional)));
            fields.extend(names.clone());
            quote!(input.list(#len)?; #(let #names = #values;)*)
        });
        let names: Vec<_> = (0..route.holes.len()).map(hole_name).collect();
        let value = |hole: &HoleType| match hole.role {
            Role::Closed => quote!(input.take::<rt::Closed>()?),
            _ => read(&hole.ty, hole.optional),
        };
        let passed = route.holes.iter().zip(&names).map(|(hole, name)| match hole.optional {
            _ if hole.ty.is_copy() => quote!(#name),
            true => quote!(#name.as_ref()),
            false => quote!(&#name),
        });
        let (len, holes) = (names.len(), route.holes.iter().map(value));
        quote! {
            fn #hear(globals: &Globals, world: &mut World, core: &mut Core, input: &mut ::abc_rt::cluster::Reader<'_>) -> ::abc_rt::cluster::Heard {
                #(#lists)*
                input.list(#len)?;
                #(let #names = #holes;)*
                let (sender, message) = (rt::Id::OUTSIDE, &#message(#(#fields),*));
                Ok(rt::attempt(|| {
                    if #address(globals, &world.tables, &mut world.directories, core, sender, message, #(#passed),*)? {
                        #deliver(globals, world, core, sender, message)?;
                    }
                    Ok(())
                }))
            }
        }
    }

    pub fn clustered(&self) -> TokenStream {
        let items = self.on_node(|| {
            let mut branches = self.plan.routes.map(|_| Vec::new());
            for (_, _, branch) in self.machines.branches() {
                self.plan.route_of.get(&branch.id).inspect(|&&route| branches[route].push(number(branch.id.0)));
            }
            let heard = self.plan.routes.iter().filter(|(_, route)| route.template.op != crate::ir::Op::FALSE);
            let (functions, arms): (Vec<_>, Vec<_>) = heard
                .map(|(id, route)| {
                    let (hear, branches) = (format_ident!("hear{}", id.0), &branches[id]);
                    (self.hear(id, route), quote!(#(#branches)|* => #hear(&self.globals, &mut self.world, core, input),))
                })
                .unzip();
            let params = self.params().map(|param| {
                let (name, ty) = (self.global(param), &self.types.globals[param]);
                let (plain, inner) = (types::to_value(ty, quote!(&self.globals.#name)), types::to_value(ty, quote!(value)));
                if ty.has_extern() { quote!(self.globals.#name.as_ref().map(|value| #inner)) } else { quote!(Some(#plain)) }
            });
            let externs = if let Target::Node { externs: Some(sum) } = self.target { quote!(Some(#sum)) } else { quote!(None) };
            let program = crate::notation::checksum(self.source);
            quote! {
                #(#functions)*
                impl ::abc_rt::cluster::Clustered for Program {
                    const CHECKSUMS: (u64, Option<u64>) = (#program, #externs);
                    fn params(&self) -> Vec<Option<Value>> { Vec::from([#(#params),*]) }
                    fn hear(&mut self, core: &mut Core, branch: u32, input: &mut ::abc_rt::cluster::Reader<'_>) -> ::abc_rt::cluster::Heard {
                        match branch { #(#arms)* _ => Err(::abc_rt::cluster::Damaged) }
                    }
                }
            }
        });
        items.unwrap_or_default()
    }
}
