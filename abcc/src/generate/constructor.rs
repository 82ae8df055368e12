//! How an instance of a kind is made.

use super::branch::entry_reads;
use super::commit::{Access, Commit};
use super::context::Generator;
use super::scope::Scope;
use crate::ids::*;
use crate::ir::{Field, Typed};
use crate::lower::moves;
use crate::rust::*;
use proc_macro2::TokenStream;
use quote::quote;

impl Generator<'_> {
    /// Whether its start settles something or queries, and so comes after the component has joined the world.
    pub fn starts_in_world(&self, kind: KindId) -> bool {
        let start = &self.machine(kind).start;
        !start.settled.is_empty() || start.exprs().any(|expr| self.program.effects(expr).queries)
    }

    /// The function that adds an instance, from a named kind's given fields or the variables that an anonymous one uses.
    pub fn constructor(&self, id: KindId) -> TokenStream {
        let (kind, names, start) = (&self.program.kinds[id], &self.names.kinds[id], &self.machine(id).start);
        let [world, core, label, given, me] = ["world", "core", "label", "given", "me"].map(Local::new);
        let (mut scope, defaults) = (self.scope(id, world.get().field("globals").borrow()), &self.typing.defaults[id]);
        (scope.core, scope.world) = (core.get(), Some(world.get()));
        let mut params = Vec::from(Self::changing_params(&world, &core));
        params.push((label.pattern(), quote!(Option<u32>)));
        let given_struct = self
            .given_struct(id)
            .inspect(|_| params.push((given.pattern(), quote::ToTokens::to_token_stream(&names.given))));
        params.extend(
            kind.captures.iter().map(|&it| (scope.declare(it).pattern(), self.rust(&self.system_variable_type(it)))),
        );
        scope.allow_moves(&Vec::from_iter(
            defaults.iter().flatten().map(|default| (default, true)).chain(entry_reads(self.program, start)),
        ));
        let (mut body, mut locals) = (Vec::new(), Vec::new());
        for ((field, ty), default) in self.fields(id).zip(defaults) {
            let (local, supplied) = (Local::new(&field.head.name), given.get().member(self.attribute(field.attribute)));
            body.push(match (default.as_ref().map(|default| scope.owned(default)), kind.named) {
                (Some(default), true) => {
                    let content = Local::new(&field.head.name);
                    local.be(if_some(supplied, &content, content.get(), default.known()))
                }
                (Some(default), false) => local.be(default),
                (None, true) => local.be(supplied),
                (None, false) if field.optional => local.typed(self.optional(ty, true), word("None")),
                (None, false) => local.be(scope.absent(ty)),
            });
            scope.shadows.insert(field.attribute, local.clone());
            locals.push(local.get());
        }
        let (population, args) = (self.population(world.get(), id), [core.get(), label.get(), self.stored(id, locals)]);
        let body = if self.starts_in_world(id) {
            let access = Access { world, core, turn: Local::new("turn") };
            scope.shadows.clear();
            body.push(access.turn.be(population.clone().method("make", args).tried()));
            let mut commit = Commit::of_sender(&mut scope, id, &access);
            body.extend([commit.take_hold(), commit.entry(start, None)]);
            block(body, ok(population.method("made", [access.core.get(), access.turn.get()])))
        } else {
            let lets = moves::argument_order(self.program, &start.lets).into_iter().map(|at| &start.lets[at]);
            body.extend(lets.map(|(variable, value)| scope.bind(*variable, value)));
            let (make, mut start) = scope.threads(id, &start.threads, None, &me);
            let start = if start.len() == 1 { start.remove(0) } else { statements(start) };
            block(
                body.into_iter().chain(make),
                population.method("add", args.into_iter().chain([closure([me.pattern()], start)])),
            )
        };
        let (add, inlining) = (&names.add, self.plan.kinds[id].is_shared.then(|| quote!(#[inline(never)])));
        let function = self.function((quote!(#inlining fn #add), None), params, quote!(Fallible<Id>), body);
        quote!(#given_struct #function)
    }

    fn given_struct(&self, id: KindId) -> Option<TokenStream> {
        let (kind, name) = (&self.program.kinds[id], &self.names.kinds[id].given);
        let names = self.fields(id).map(|(field, _)| self.attribute(field.attribute));
        let rust = self.fields(id).map(|(field, ty)| self.optional(ty, !field.is_required()));
        (kind.named && !kind.fields.is_empty()).then(|| quote!(struct #name { #(#names: #rust),* }))
    }

    /// A call that adds an instance. `values` are a named kind's given fields, or an anonymous one's variables.
    pub fn add(&self, id: KindId, [world, core, label]: [Code; 3], values: Vec<Code>) -> Code {
        let (names, function) = (&self.names.kinds[id], atom(&self.names.kinds[id].add));
        if !self.program.kinds[id].named || values.is_empty() {
            return function.apply([world, core, label].into_iter().chain(values));
        }
        let (given, fields) = (Local::new("given"), self.fields(id).map(|(field, _)| self.attribute(field.attribute)));
        block(
            [given.temporary(structure(&names.given, fields.zip(values)))],
            function.apply([world, core, label, given.get()]),
        )
    }

    /// The same as a statement.
    pub fn add_statement(&self, id: KindId, args: [Code; 3], values: Vec<Code>) -> Code {
        let mut add = self.add(id, args, values);
        let call = if let Form::Block(_) = add.form { add.parts.pop() } else { None };
        match call {
            Some(call) => statements(add.parts.into_iter().chain([discard(call.tried())])),
            None => discard(add.tried()),
        }
    }
}

impl Scope<'_> {
    /// The fields that an instance of a named kind is given, as its constructor takes them.
    pub fn given(&mut self, kind: KindId, given: &[Option<Typed>]) -> Vec<Code> {
        let fields = self.generator.program.kinds[kind].fields.iter().zip(given);
        let value = |(field, value): (&Field, &Option<Typed>)| match value.as_ref().map(|it| self.owned(it)) {
            Some(value) if field.is_required() => value,
            Some(value) => some(value),
            None => word("None"),
        };
        fields.map(value).collect()
    }
}
