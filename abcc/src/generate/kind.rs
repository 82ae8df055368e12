//! A kind's module: its states, how an instance starts, and how it sends.

use super::branch::{entry_exprs, needed};
use super::types::{self, Site};
use super::{Generator, number};
use crate::ids::*;
use crate::ir::Communication;
use crate::lower::{Branch, Threads};
use crate::types::Type;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

impl Generator<'_> {
    pub fn kind(&self, id: KindId) -> TokenStream {
        let (module, name, kind) = (self.kind_module(id), self.kind_struct(id), &self.program.kinds[id]);
        let attributes = if kind.named {
            quote!(pub type Kind = super::super::#name;)
        } else {
            let names = kind.fields.iter().map(|field| self.attribute(field.attribute));
            let rust = kind
                .fields
                .iter()
                .zip(&self.types.fields[id])
                .map(|(field, ty)| types::optional(ty, field.optional, Site::Machine));
            quote!(#[derive(Clone)] pub struct Kind { #(pub #names: #rust),* })
        };
        let variants = self.machines.of_kind[id].states.iter().map(|(state, details)| {
            let variant = self.variant(id, state);
            let (names, rust): (Vec<_>, Vec<_>) =
                details.variables.iter().map(|(variable, ty)| (self.variable(*variable), types::rust(ty))).unzip();
            if names.is_empty() { quote!(#variant) } else { quote!(#variant { #(#names: #rust),* }) }
        });
        let parts = [
            self.behaviour(id),
            self.constructor(id),
            self.sending(id),
            self.receiving(id),
            self.indexes(id),
            self.hosted_kind(id),
        ];
        quote! {
            pub mod #module {
                use super::*;
                #attributes
                #[derive(Clone, Default)]
                pub enum State { #[default] Done, #(#variants),* }
                #[inline(always)]
                pub fn parts<'a>(globals: &'a Globals, world: &'a mut World) -> rt::Parts<'a, Kind> {
                    rt::Parts { table: &mut world.tables.#module, directory: &mut world.directories.#module, globals }
                }
                #(#parts)*
            }
        }
    }

    fn behaviour(&self, id: KindId) -> TokenStream {
        let (kind, machine) = (&self.program.kinds[id], &self.machines.of_kind[id]);
        let (index, copied, scoped, tentative) =
            (number(id.0), kind.copied, self.program.scoped, machine.is_tentative());
        let threads = match machine.threads {
            Threads::Inline(count) => quote!(rt::Inline<State, #count>),
            Threads::Pool => quote!(rt::Pool<State>),
        };
        let values = kind.fields.iter().zip(&self.types.fields[id]).map(|(field, ty)| {
            let name = self.attribute(field.attribute);
            let (plain, inner) = (types::to_value(ty, quote!(&self.#name)), types::to_value(ty, quote!(set)));
            if field.optional { quote!(self.#name.as_ref().map(|set| #inner)) } else { quote!(Some(#plain)) }
        });
        let methods = [self.outputs(id), self.waits(id), self.filing(id)];
        quote! {
            impl Behaviour for Kind {
                const KIND: u32 = #index;
                const COPIED: bool = #copied;
                const SCOPED: bool = #scoped;
                const TENTATIVE: bool = #tentative;
                type Globals = Globals;
                type State = State;
                type Threads = #threads;
                type Indexes = Indexes;
                fn values(&self) -> Vec<Option<Value>> { Vec::from([#(#values),*]) }
                #[inline(always)]
                fn is_done(state: &State) -> bool { if let State::Done = state { true } else { false } }
                #(#methods)*
            }
        }
    }

    /// A `match` on `state`, with the code that `branch` gives for each branch of each state.
    pub fn by_state(&self, kind: KindId, branch: impl Fn(StateId, &Branch) -> Option<TokenStream>) -> TokenStream {
        let arms = self.machines.of_kind[kind].states.iter().filter_map(|(id, state)| {
            let (pattern, body): (_, TokenStream) =
                (self.pattern(kind, id), state.branches.iter().filter_map(|each| branch(id, each)).collect());
            (!body.is_empty()).then(|| quote!(#pattern => { #body }))
        });
        quote!(match state { #(#arms)* _ => {} })
    }

    fn outputs(&self, kind: KindId) -> TokenStream {
        let body = self.by_state(kind, |state, branch| {
            let (id, stages) = (number(branch.id.0), needed(&branch.path, None, false));
            let test = self
                .waiting(kind, state)
                .unless_absent(quote!(false), |scope| scope.passes(&stages, |_| Vec::new()))
                .owned(&Type::Bool);
            branch
                .action
                .is_output()
                .then(|| if stages.is_empty() { quote!(enabled(#id);) } else { quote!(if #test { enabled(#id); }) })
        });
        let inlining = self.inlining(kind);
        quote! {
            #inlining
            fn outputs(&self, globals: &Globals, state: &State, mut enabled: impl FnMut(u32)) -> Fallible<()> {
                let this = self;
                #body
                Ok(())
            }
        }
    }

    fn waits(&self, kind: KindId) -> TokenStream {
        if self.is_hosted() {
            return TokenStream::new();
        }
        let body = self.by_state(kind, |state, branch| {
            let stop = |_: &mut _, guard: &crate::ir::Typed| {
                let at = self.at(guard.span);
                quote!(return Ok(Some(#at)))
            };
            let (id, tests) =
                (number(branch.id.0), self.waiting(kind, state).tentatively(&needed(&branch.path, None, false), stop));
            let blocked = if tests.is_empty() {
                quote!(None)
            } else {
                quote!(rt::attempt(|| { #tests Ok(None) }).unwrap_or(None))
            };
            Some(quote!(rt::Wait::add(waits, #id, #blocked);))
        });
        quote!(fn waits(&self, globals: &Globals, state: &State, waits: &mut Vec<rt::Wait>) { let this = self; #body })
    }

    /// `add`, which takes a named kind's given fields, or the variables that an anonymous one uses.
    fn constructor(&self, id: KindId) -> TokenStream {
        let (kind, start, name) = (&self.program.kinds[id], &self.machines.of_kind[id].start, self.kind_struct(id));
        let (mut scope, defaults) = (self.scope(id), &self.typing.defaults[id]);
        scope.this = None;
        scope.allow_moves(defaults.iter().flatten().chain(entry_exprs(start)));
        let mut value = |(field, default): (&crate::ir::Field, &Option<_>)| {
            let name = self.attribute(field.attribute);
            match (default.as_ref().map(|default| scope.owned(default)), kind.named) {
                (Some(default), true) => quote!(match given.#name { Some(given) => given, None => #default }),
                (Some(default), false) => default,
                (None, true) => quote!(given.#name),
                (None, false) if field.optional => quote!(None),
                (None, false) => quote!(rt::certain(None)?),
            }
        };
        let values: Vec<_> = kind.fields.iter().zip(defaults).map(&mut value).collect();
        let rust = kind
            .fields
            .iter()
            .zip(&self.types.fields[id])
            .map(|(field, ty)| types::optional(ty, field.optional, Site::Machine));
        let names = kind.fields.iter().map(|field| self.attribute(field.attribute));
        let locals: Vec<_> = kind.fields.iter().map(|field| self.field_local(field.attribute)).collect();
        let (make, start) = scope.entry(id, start, None);
        let captures = kind.captures.iter().map(|&variable| self.variable(variable));
        let capture_types = kind.captures.iter().map(|&variable| types::rust(&self.system_variable_type(variable)));
        let given = kind.named.then(|| quote!(given: super::super::instances::#name));
        quote! {
            #[inline]
            pub fn add(globals: &Globals, world: &mut World, core: &mut Core, label: Option<u32>, #given #(#captures: #capture_types),*) -> Fallible<rt::Id> {
                #(let #locals: #rust = #values;)*
                #make
                let mut me = parts(globals, world).insert(core, Kind { #(#names: #locals),* }, label)?;
                let thread = 0;
                #start
                Ok(me.started())
            }
        }
    }

    fn sending(&self, kind: KindId) -> TokenStream {
        let outputs = self.machines.of_kind[kind].branches().filter(|(_, branch)| branch.action.is_output());
        let ids = outputs.clone().map(|(_, branch)| number(branch.id.0));
        let names: Vec<_> = outputs.clone().map(|(_, branch)| format_ident!("send{}", branch.id.0)).collect();
        let (bodies, inlining) = (outputs.map(|(state, branch)| self.output(kind, state, branch)), self.inlining(kind));
        quote! {
            #[inline]
            pub fn send(globals: &Globals, world: &mut World, core: &mut Core, slot: u32, thread: u32) -> Fallible<bool> {
                match parts(globals, world).acting(core, slot).choose_output(thread)? {
                    #(Some(#ids) => #names(globals, world, core, slot, thread)?,)*
                    _ => return Ok(false),
                }
                Ok(true)
            }
            #(
                #inlining
                fn #names(globals: &Globals, world: &mut World, core: &mut Core, slot: u32, thread: u32) -> Fallible<()> { #bodies }
            )*
        }
    }

    /// Brd: the updates before the output, the message and its delivery, then what follows.
    fn output(&self, kind: KindId, state: StateId, branch: &Branch) -> TokenStream {
        let Communication::Output { values, address } = &branch.action.communication else { return TokenStream::new() };
        let (mut scope, take) = self.acting(kind, state, branch, false);
        let (path, table) = (scope.commit_path(&branch.path), self.kind_module(kind));
        let acting = (scope.this.replace(quote!(this)), std::mem::replace(&mut scope.core, quote!(core)));
        let send = scope.send(self.plan.route_of[&branch.id], values, address);
        (scope.this, scope.core) = acting;
        let finish = scope.finish(kind, branch, None);
        let announce = self.on_node(|| {
            let (id, at) = (number(branch.id.0), self.at(branch.action.span));
            quote!(core.sends(sender, #id, #at);)
        });
        quote! {
            let mut me = parts(globals, world).acting(core, slot);
            let sender = me.id();
            #take
            #path
            let this = &world.tables.#table[slot as usize].attributes;
            #announce
            #send
            let mut me = parts(globals, world).acting(core, slot);
            #finish
            me.acted();
            Ok(())
        }
    }
}
