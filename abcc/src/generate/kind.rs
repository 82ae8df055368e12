//! A kind: its attributes, its states, what they wait for, and how an instance starts.

use super::branch::needed;
use super::context::{Generator, count, number};
use super::names::{KindNames, type_ident, variant_ident};
use crate::ids::*;
use crate::ir::Field;
use crate::lower::{Branch, Stage, Threads};
use crate::rust::*;
use crate::types::Type;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

impl<'a> Generator<'a> {
    pub fn fields(&self, kind: KindId) -> impl Iterator<Item = (&'a Field, &'a Type)> + Clone + use<'a> {
        self.program.kinds[kind].fields.iter().zip(&self.types.fields[kind])
    }

    pub fn sends(&self, kind: KindId) -> bool {
        self.machine(kind).states.all().iter().any(|state| state.sends())
    }

    /// A block's types appear in the interface of the runtime's traits.
    pub fn visibility(&self) -> Option<TokenStream> {
        self.is_hosted().then(|| quote!(pub))
    }

    /// The field for the host's copy, if a host sees the kind as another struct than the stored one.
    pub fn shown_field(&self, kind: KindId) -> Option<Ident> {
        let differs =
            self.is_hosted() && self.program.kinds[kind].named && self.fields(kind).any(|(_, ty)| self.has_queue(ty));
        differs.then(|| {
            super::names::Namer::avoiding(self.fields(kind).map(|(field, _)| &*field.head.name)).fresh("shown")
        })
    }

    /// The stored struct, with a value for each attribute.
    pub fn stored(&self, kind: KindId, values: impl IntoIterator<Item = Code>) -> Code {
        let fields = self.fields(kind).map(|(field, _)| self.attribute(field.attribute)).zip(values);
        let shown = self.shown_field(kind).map(|shown| (shown, call("Shown::default", [])));
        structure(&self.names.kinds[kind].stored, fields.chain(shown))
    }

    pub fn kind(&self, kind: KindId) -> TokenStream {
        let parts = [
            self.attributes(kind),
            self.states(kind),
            self.indexes(kind),
            self.behaviour(kind),
            self.columns(kind),
            self.constructor(kind),
            self.receiving(kind),
            self.sharing(kind),
            self.sending(kind),
            self.winding(kind),
            self.hosted_kind(kind),
        ];
        parts.into_iter().collect()
    }

    fn attributes(&self, id: KindId) -> TokenStream {
        let (kind, stored, visibility) = (&self.program.kinds[id], &self.names.kinds[id].stored, self.visibility());
        let (public, shown) = (type_ident(&kind.head.name), self.shown_field(id).into_iter());
        if self.is_hosted() && kind.named && shown.len() == 0 {
            return quote!(type #stored = super::#public;);
        }
        let names = self.fields(id).map(|(field, _)| self.attribute(field.attribute));
        let (rust, note) = (
            self.fields(id).map(|(field, ty)| self.optional(ty, field.optional)),
            self.note(&self.quote_line(kind.head.span)),
        );
        quote!(#note #[derive(Clone)] #visibility struct #stored { #(#names: #rust,)* #(#shown: Shown<super::#public>)* })
    }

    fn states(&self, kind: KindId) -> TokenStream {
        let variants = self.machine(kind).states.iter().map(|(id, state)| {
            let (variant, names) = (variant_ident(&state.name), self.state_fields(kind, id));
            let clocks = number(state.clocks.len());
            let rust = state.variables.iter().map(|(_, ty)| self.rust(ty)).chain([quote!([Clock; #clocks])]);
            if names.is_empty() { quote!(#variant) } else { quote!(#variant { #(#names: #rust),* }) }
        });
        let (name, visibility, done) =
            (&self.names.kinds[kind].state, self.visibility(), (!self.is_endless(kind)).then(|| quote!(Done,)));
        quote!(#[derive(Clone, Default)] #visibility enum #name { #[default] #done #(#variants),* })
    }

    fn behaviour(&self, id: KindId) -> TokenStream {
        let (KindNames { stored, state, .. }, machine, index) = (&self.names.kinds[id], self.machine(id), number(id.0));
        let unusual = [
            (!self.sends(id), quote!(SENDS: bool = false)),
            (self.is_endless(id), quote!(ENDLESS: bool = true)),
            (self.program.kinds[id].copied, quote!(COPIED: bool = true)),
            (self.program.kinds[id].spawned, quote!(SPAWNED: bool = true)),
            (machine.exits(), quote!(MORTAL: bool = true)),
            (machine.is_timed(), quote!(TIMED: bool = true)),
            (self.program.scoped, quote!(SCOPED: bool = true)),
            (machine.is_tentative(), quote!(TENTATIVE: bool = true)),
            (self.extern_callers.contains(&id), quote!(CALLS_EXTERNS: bool = true)),
            (
                self.plan.kinds[id].is_shared,
                quote!(SHARED: Option<Sharing<Self, Globals>> = Sharing::of(&SHARED_INDEXES)),
            ),
        ];
        let constants = unusual.into_iter().filter_map(|(applies, constant)| applies.then_some(constant));
        let threads = match machine.threads {
            Threads::Inline(places) => Some(number(places)).map(|places| quote!(Inline<#state, #places>)),
            Threads::Pool => Some(quote!(Pool<#state>)),
        };
        let columns = self.has_columns(id).then(|| number(self.fields(id).count()));
        let storage = columns.map_or(quote!(Rows<Self>), |columns| quote!(Columns<Self, #columns>));
        let (lists, methods) = (
            self.index_lists(id),
            [self.values(id), self.waits(id), self.clock_accessors(id), self.pool_methods(id), self.view(id)],
        );
        quote! {
            impl Behaviour for #stored {
                const KIND: u32 = #index;
                #(const #constants;)*
                #lists
                type Globals = Globals;
                type State = #state;
                type Threads = #threads;
                type Storage = #storage;
                #(#methods)*
            }
        }
    }

    fn values(&self, kind: KindId) -> TokenStream {
        let boxed = |(field, ty): (&Field, _)| {
            self.boxed_option(word("self").member(self.attribute(field.attribute)), ty, field.optional)
        };
        let values: Vec<Code> = self.fields(kind).map(boxed).collect();
        if values.is_empty() {
            return TokenStream::new();
        }
        self.function(
            (quote!(fn values), Some(quote!(&self))),
            [],
            quote!(Vec<Option<Value>>),
            call("Vec::from", [array(values)]),
        )
    }

    fn waits(&self, kind: KindId) -> TokenStream {
        let [globals, state, waits] = ["globals", "state", "waits"].map(Local::new);
        // Only the command's reports ask for inputs.
        let is_told = |branch: &&Branch| branch.action.is_output() || !self.is_hosted();
        let mut arms = Vec::new();
        for (id, details) in self.machine(kind).states.iter() {
            let Some(first) = details.branches.iter().find(is_told) else { continue };
            let mut scope = self.scope(kind, globals.get());
            let (pattern, variables) = (scope.pattern(kind, id, true), scope.variables);
            let tell = |branch: &Branch| {
                let (mut scope, stages, guards) =
                    (self.scope(kind, globals.get()), needed(&branch.path, None, false), Local::new("guards"));
                scope.variables.clone_from(&variables);
                let (plain, guarded) =
                    if branch.action.is_output() { ("output", "output_if") } else { ("input", "input_if") };
                if stages.is_empty() {
                    return waits.get().method(plain, [count(branch.id.0)]);
                }
                let test = scope.passes(&stages, false, Some(&guards), |_| Vec::new());
                waits.get().method(guarded, [count(branch.id.0), closure([guards.pattern()], ok(test))])
            };
            let is_guarded = details.branches.iter().any(|branch| branch.path.iter().any(Stage::is_test));
            let comment = if is_guarded { self.quote_line(first.action.span) } else { String::new() };
            arms.push(guarded_arm(
                comment,
                pattern,
                boolean(true),
                statements(details.branches.iter().filter(is_told).map(tell)),
            ));
        }
        if arms.is_empty() {
            return TokenStream::new();
        }
        let (states, is_hot) = (&self.names.kinds[kind].state, self.is_small(kind) && !self.plan.kinds[kind].is_shared);
        let head = if is_hot { quote!(#[inline(always)] fn waits) } else { quote!(#[inline(never)] fn waits) };
        let params = [
            (globals.pattern(), quote!(&Globals)),
            (state.pattern(), quote!(&#states)),
            (waits.pattern(), quote!(&mut Waits)),
        ];
        self.function(
            (head, Some(quote!(&self))),
            params,
            None,
            self.by_state(kind, state.get().pointee(), arms, unit()),
        )
    }

    /// The parameters `world` and `core` of a function that changes the system.
    pub fn changing_params(world: &Local, core: &Local) -> [(Pattern, TokenStream); 2] {
        [(world.pattern(), quote!(&mut World)), (core.pattern(), quote!(&mut Core))]
    }
}
