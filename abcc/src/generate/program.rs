//! The type that ties a program's parts together for the runtime, and its properties.

use super::{Generator, Target, number, types};
use crate::ids::KindId;
use crate::ir::{Op, Quantifier, Typed};
use proc_macro2::TokenStream;
use quote::quote;

impl Generator<'_> {
    pub fn program(&self) -> TokenStream {
        let (kinds, modules): (Vec<_>, Vec<_>) =
            self.program.kinds.ids().map(|kind| (number(kind.0), self.kind_module(kind))).unzip();
        let (systems, functions): (Vec<_>, Vec<_>) =
            self.program.systems.ids().map(|system| (number(system.0), self.system_function(system))).unzip();
        let from_data = self
            .program
            .kinds
            .iter()
            .filter(|(_, kind)| kind.named && !self.is_hosted())
            .map(|(id, _)| self.add_record(id));
        let (properties, conditions) = (
            (0..self.typing.properties.len()).map(number),
            self.typing.properties.iter().map(|condition| self.property(condition)),
        );
        let replicates = self.program.replicates;
        let entry = match self.target {
            Target::Search => quote!(search),
            Target::Node { .. } => quote!(node),
            Target::Binary | Target::Host(_) => quote!(main),
        };
        let main = quote!(pub fn main() -> ::std::process::ExitCode { ::abc_rt::cli::#entry::<Program>() });
        let main = (!self.is_hosted()).then_some(main);
        quote! {
            #[derive(Default)]
            pub struct Tables { #(#modules: rt::Table<#modules::Kind>),* }
            #[derive(Default)]
            pub struct Directories { #(#modules: rt::Directory<#modules::Kind>),* }
            #[derive(Default)]
            pub struct World { tables: Tables, directories: Directories }
            pub struct Program { globals: Globals, world: World }
            impl Tables {
                fn inspect(&self, kind: u32) -> &dyn rt::Inspect<Globals> {
                    let all: &[&dyn rt::Inspect<Globals>] = &[];
                    match kind { #(#kinds => &self.#modules,)* _ => all[kind as usize] }
                }
            }
            impl rt::Machine for Program {
                fn instantiate(&mut self, core: &mut Core, site: u32, variables: &[Value]) -> Fallible<()> {
                    Factory(&self.globals, &mut self.world).instantiate(core, site, variables)
                }
                fn remove(&mut self, core: &mut Core, id: rt::Id) {
                    Factory(&self.globals, &mut self.world).remove(core, id)
                }
            }
            impl rt::Program for Program {
                const MODEL: &'static rt::Model = &MODEL;
                const REPLICATES: bool = #replicates;
                type Globals = Globals;
                fn new(params: &[Option<Value>]) -> Fallible<Self> {
                    Ok(Self { globals: evaluate_globals(params)?, world: World::default() })
                }
                fn populate(&mut self, core: &mut Core, system: u32) -> Fallible<()> {
                    match system { #(#systems => #functions(&self.globals, &mut self.world, core),)* _ => Err(rt::unreachable()) }
                }
                fn add_record(&mut self, core: &mut Core, kind: u32, fields: &[Option<Value>]) -> Fallible<()> {
                    match kind { #(#from_data)* _ => Err(rt::unreachable()) }
                }
                #[inline(always)]
                fn send(&mut self, core: &mut Core, turn: rt::Turn) -> Fallible<bool> {
                    let rt::Turn { component: rt::Id { kind, slot }, thread } = turn;
                    match kind { #(#kinds => #modules::send(&self.globals, &mut self.world, core, slot, thread),)* _ => Ok(false) }
                }
                fn holds(&self, core: &Core, property: u32, witness: &mut rt::Witness) -> Fallible<bool> {
                    let (globals, tables) = (&self.globals, &self.world.tables);
                    match property { #(#properties => Ok(#conditions),)* _ => Err(rt::unreachable()) }
                }
                fn globals(&self) -> &Globals { &self.globals }
                fn inspect(&self, kind: u32) -> &dyn rt::Inspect<Globals> { self.world.tables.inspect(kind) }
            }
            #main
        }
    }

    fn add_record(&self, id: KindId) -> TokenStream {
        let (kind, module, name, fields) =
            (number(id.0), self.kind_module(id), self.kind_struct(id), &self.program.kinds[id].fields);
        let names = fields.iter().map(|field| self.attribute(field.attribute));
        let values = fields.iter().zip(&self.types.fields[id]).enumerate().map(|(at, (field, ty))| {
            let converted = types::from_value(ty, quote!(value), "Exact");
            let value = quote!(fields[#at].as_ref().and_then(|value| #converted));
            if field.is_required() { quote!(rt::certain(#value)?) } else { value }
        });
        quote!(#kind => #module::add(&self.globals, &mut self.world, core, None, super::instances::#name { #(#names: #values),* }).map(drop),)
    }

    fn property(&self, condition: &Typed) -> TokenStream {
        let (mut scope, mut outer) = (self.scope(None), condition);
        loop {
            match outer.op {
                Op::Test => outer = &outer.args[0],
                Op::Quantify(Quantifier::Forall, variable) => {
                    scope.witnesses.push(variable);
                    outer = &outer.args[1];
                }
                _ => return scope.owned(condition),
            }
        }
    }
}
