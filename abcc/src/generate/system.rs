//! Building the components of a system.

use super::code::Scope;
use super::{Generator, number, types};
use crate::ids::*;
use crate::ir::{Op, System, Typed};
use crate::types::Type;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

/// A longer list of parts is cut into functions of this many.
const PARTS_IN_A_FUNCTION: usize = 24;

struct Builder<'a> {
    generator: &'a Generator<'a>,
    scope: Scope<'a>,
    /// For each `!`, the code that makes a copy from `variables`.
    copies: Vec<TokenStream>,
    /// How many `new`s and `!`s have been given a number.
    groups: usize,
}

impl Generator<'_> {
    pub fn system_function(&self, system: SystemId) -> proc_macro2::Ident {
        format_ident!("system_{}", self.program.systems[system].head.name)
    }

    pub fn system_variable_type(&self, variable: VarId) -> Type {
        let inferred = self.types.variables.get(&(None, variable));
        self.program.variables[variable].annotation.as_ref().or(inferred).cloned().unwrap_or(Type::Any)
    }

    pub fn systems(&self) -> TokenStream {
        let mut builder = Builder { generator: self, scope: self.scope(None), copies: Vec::new(), groups: 0 };
        let bodies: Vec<_> =
            self.typing.systems.all().iter().map(|system| (!self.skeleton).then(|| builder.system(system))).collect();
        let names = self.program.systems.ids().map(|system| self.system_function(system));
        let (sites, copies) = ((0..builder.copies.len()).map(number), builder.copies);
        let (kinds, modules): (Vec<_>, Vec<_>) =
            self.program.kinds.ids().map(|kind| (number(kind.0), self.kind_module(kind))).unzip();
        quote! {
            #(fn #names(globals: &Globals, world: &mut World, core: &mut Core) -> Fallible<()> { #bodies Ok(()) })*
            struct Factory<'a>(&'a Globals, &'a mut World);
            impl rt::Machine for Factory<'_> {
                fn instantiate(&mut self, core: &mut Core, site: u32, variables: &[Value]) -> Fallible<()> {
                    let (globals, world) = (self.0, &mut *self.1);
                    match site { #(#sites => { #copies })* _ => {} }
                    Ok(())
                }
                fn remove(&mut self, core: &mut Core, id: rt::Id) {
                    match id.kind { #(#kinds => #modules::parts(self.0, self.1).acting(core, id.slot).remove(),)* _ => {} }
                }
            }
        }
    }
}

impl Builder<'_> {
    fn system(&mut self, system: &System<Type>) -> TokenStream {
        let generator = self.generator;
        match system {
            System::Named(id, _) => {
                let name = generator.system_function(*id);
                quote!(self::#name(globals, world, core)?;)
            }
            System::Instance { kind, given, label } => {
                let label = label.map(|label| number(label.0)).map_or(quote!(None), |label| quote!(Some(#label)));
                let (add, kind) = (self.instance(*kind, given, &label), number(kind.0));
                self.unless_elsewhere(quote!(core.leaves_out(#kind, #label)), add)
            }
            System::Parallel(parts) => {
                let mut parts: Vec<TokenStream> = parts.iter().map(|part| self.system(part)).collect();
                while parts.len() > PARTS_IN_A_FUNCTION {
                    parts = parts
                        .chunks(PARTS_IN_A_FUNCTION)
                        .map(|some| quote!(rt::outlined(&mut || { #(#some)* Ok(()) })?;))
                        .collect();
                }
                parts.into_iter().collect()
            }
            System::Restrict(variable, body) => {
                let (name, spelling, body) =
                    (generator.variable(*variable), number(generator.spelling(*variable)), self.system(body));
                // Another node's group is gone through too, to count its names and its components.
                let group = self.next_group();
                let [enter, leave] = [quote!(core.enter_group(#group);), quote!(core.leave_group();)]
                    .map(|call| generator.on_node(|| call));
                quote!(#enter let #name = core.open_scope(#spelling); #body core.close_scope(); #leave)
            }
            System::For { variable, domain, body } => {
                let (reserve, each, body) = (
                    self.reserve(*variable, domain, body),
                    self.scope.each(*variable, domain, false),
                    self.system(body),
                );
                quote!(#reserve for #each { #body })
            }
            System::Replicate { captures, body, .. } => {
                let (start, group) = (self.replicate(captures, body), self.next_group());
                self.unless_elsewhere(quote!(core.leaves_out_copies(#group)), start)
            }
        }
    }

    fn next_group(&mut self) -> proc_macro2::Literal {
        self.groups += 1;
        number(self.groups - 1)
    }

    /// A node of a cluster skips `code` if `test` holds.
    fn unless_elsewhere(&self, test: TokenStream, code: TokenStream) -> TokenStream {
        match self.generator.on_node(|| quote!(if #test { break 'unit; })) {
            Some(skip) => quote!('unit: { #skip #code }),
            None => code,
        }
    }

    fn instance(&mut self, id: KindId, given: &[Option<Typed>], label: &TokenStream) -> TokenStream {
        let generator = self.generator;
        let (kind, module, name) = (&generator.program.kinds[id], generator.kind_module(id), generator.kind_struct(id));
        if !kind.named {
            let captures = kind
                .captures
                .iter()
                .map(|&variable| self.scope.variable(variable).owned(&generator.system_variable_type(variable)));
            return quote!(#module::add(globals, world, core, #label, #(#captures),*)?;);
        }
        let names = kind.fields.iter().map(|field| generator.attribute(field.attribute));
        let values = kind.fields.iter().zip(given).map(|(field, value)| {
            match value.as_ref().map(|value| self.scope.owned(value)) {
                Some(value) if field.is_required() => value,
                Some(value) => quote!(Some(#value)),
                None => quote!(None),
            }
        });
        quote!(let given = super::instances::#name { #(#names: #values),* }; #module::add(globals, world, core, #label, given)?;)
    }

    fn replicate(&mut self, captures: &[VarId], body: &System<Type>) -> TokenStream {
        let generator = self.generator;
        let (mut saved, mut restored) = (Vec::new(), TokenStream::new());
        for (at, &variable) in captures.iter().enumerate() {
            let (name, ty) = (generator.variable(variable), generator.system_variable_type(variable));
            let (value, borrow) = (
                types::from_fitting_value(&ty, quote!(&variables[#at])),
                self.scope.borrowed.contains(&variable).then(|| quote!(&)),
            );
            saved.push(types::to_value(&ty, self.scope.variable(variable).borrowed()));
            restored.extend(quote!(let #name = #borrow #value;));
        }
        let body = self.system(body);
        let site = number(self.copies.len());
        self.copies.push(quote!(#restored #body));
        quote!(rt::replicate(&mut Factory(globals, world), core, #site, Vec::from([#(#saved),*]))?;)
    }

    /// Makes room in advance for what a loop is sure to add, so that too much is refused at once.
    fn reserve(&mut self, variable: VarId, domain: &Typed, body: &System<Type>) -> TokenStream {
        /// How many parts of the body to look at.
        const EFFORT: usize = 64;
        let (generator, at) = (self.generator, self.generator.at(domain.span));
        let mut pending = Vec::from_iter((domain.op == Op::Range).then(|| (body, vec![(variable, domain)])));
        let mut counts: Vec<(KindId, TokenStream)> = Vec::new();
        for _ in 0..EFFORT {
            let Some((part, mut loops)) = pending.pop() else { break };
            match part {
                System::Instance { kind, .. } => {
                    let count = self.turns(&loops);
                    let count = quote!(rt::attempt(|| Ok(#count)).unwrap_or(0));
                    match counts.iter_mut().find(|(counted, _)| counted == kind) {
                        Some((_, sum)) => *sum = quote!(#sum.saturating_add(#count)),
                        None => counts.push((*kind, count)),
                    }
                }
                System::Named(id, _) => pending.push((&generator.typing.systems[*id], loops)),
                System::For { variable, domain, body } => {
                    let is_known = |read: &VarId| loops.iter().any(|(outer, _)| outer == read);
                    if domain.op == Op::Range && domain.variables().iter().all(is_known) {
                        loops.push((*variable, domain));
                        pending.push((body, loops));
                    }
                }
                _ => pending.extend(part.children().iter().take(EFFORT).map(|part| (part, loops.clone()))),
            }
        }
        let (tables, counts): (Vec<_>, Vec<_>) =
            counts.into_iter().map(|(kind, count)| (generator.kind_module(kind), count)).unzip();
        let share = generator.on_node(|| quote!(let more = core.share_of(more);));
        quote!(#({ let more = #counts; #share rt::reserve(&mut world.tables.#tables, more, Some(#at))?; })*)
    }

    /// How often the body of nested loops over ranges runs, or some number that no table can hold.
    fn turns(&mut self, loops: &[(VarId, &Typed)]) -> TokenStream {
        let [(variable, range), inner @ ..] = loops else { return quote!(1u64) };
        let turns = self.turns(inner);
        if !inner.iter().any(|(_, range)| range.variables().contains(variable)) {
            let ends = self.scope.all_owned(&range.args);
            return quote!(ops::range_len(#(#ends),*).saturating_mul(#turns));
        }
        let each = self.scope.each(*variable, range, false);
        quote!({
            let mut total = 0u64;
            for #each { total = total.saturating_add(#turns); if total > u64::from(u32::MAX) { break; } }
            total
        })
    }
}
