//! The type that ties a program's parts together for the runtime, and its properties.

use super::context::{Generator, Target, count, failure, number};
use super::scope::{Inspection, Scope};
use crate::ids::*;
use crate::ir::{Op, Quantifier, Typed};
use crate::rust::*;
use crate::types::Type;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

fn numbered(index: u32, body: Code) -> Code {
    arm(Pattern::exact(number(index)), body)
}

impl<'a> Generator<'a> {
    pub fn world(&self, copy: Option<TokenStream>) -> TokenStream {
        let names = self.kinds().map(|kind| &self.names.kinds[kind]);
        let (fields, stored) = (names.clone().map(|names| &names.population), names.map(|names| &names.stored));
        let is_searched = matches!(self.target, Target::Search | Target::Host(_));
        let clone = is_searched.then(|| quote!(#[derive(Clone)]));
        let unusual = [
            (self.program.replicates, quote!(REPLICATES)),
            (self.program.timed, quote!(TIMED)),
            (self.plan.turns_over, quote!(TURNS_OVER)),
            (self.plan.sorts_receivers, quote!(SORTS_RECEIVERS)),
            (!self.extern_callers.is_empty(), quote!(CALLS_EXTERNS)),
        ];
        let constants = unusual.into_iter().filter_map(|(applies, constant)| applies.then_some(constant));
        let globals = self.keeps_globals().then(|| quote!(globals: Arc<Globals>,));
        let members = self.kind_accessors(&Vec::from_iter(self.kinds()), quote!(dyn Members), [Some("members"), None]);
        let methods = [
            Some(self.new_world()),
            self.populate(),
            copy,
            self.add_record(),
            self.send(),
            self.holds(),
            self.measure(),
            Some(members),
            self.clock_methods(),
            self.on_each("depart", |kind| self.machine(kind).exits()),
            self.on_each("remove", |kind| self.program.kinds[kind].copied),
        ];
        quote! {
            #clone
            pub struct World { #globals #(#fields: Population<#stored>),* }
            impl Program for World {
                const MODEL: &Model = &MODEL;
                #(const #constants: bool = true;)*
                #(#methods)*
            }
        }
    }

    /// Methods that give the population of one of `kinds` as `interface`: to read, and to change.
    pub fn kind_accessors(&self, kinds: &[KindId], interface: TokenStream, names: [Option<&str>; 2]) -> TokenStream {
        let accessor = |(name, borrow): (Option<&str>, &'static str)| {
            let (name, kind, reference) =
                (format_ident!("{}", name?), Local::new("kind"), borrow.parse::<TokenStream>().ok()?);
            let arms = kinds.iter().map(|&id| numbered(id.0, some(self.population(word("self"), id).prefix(borrow))));
            let body = matching(kind.get(), arms.chain([arm(Pattern::Wild, word("None"))]));
            Some(self.function(
                (quote!(fn #name), Some(quote!(#reference self))),
                [(kind.pattern(), quote!(u32))],
                quote!(Option<#reference #interface>),
                body,
            ))
        };
        names.into_iter().zip(["&", "&mut"]).filter_map(accessor).collect()
    }

    /// A method that takes `core` and `more`, and chooses among `arms`. Without arms, the trait's default serves.
    pub fn chooser(
        &self,
        head: TokenStream,
        params: Vec<(Pattern, TokenStream)>,
        result: Option<TokenStream>,
        [which, otherwise]: [Code; 2],
        arms: Vec<Code>,
    ) -> Option<TokenStream> {
        let body =
            (!arms.is_empty()).then(|| matching(which, arms.into_iter().chain([arm(Pattern::Wild, otherwise)])))?;
        Some(self.function((head, Some(quote!(&mut self))), params, result, body))
    }

    fn keeps_globals(&self) -> bool {
        !(self.program.global_order.is_empty() && matches!(self.target, Target::Binary))
    }

    fn new_world(&self) -> TokenStream {
        let [core, params, shared] = ["core", "params", "globals"].map(Local::new);
        let globals =
            if self.program.global_order.is_empty() { Local::new("globals") } else { Local::mutable("globals") };
        let mut body = self.evaluate_globals(&globals, &core, &params);
        body.push(shared.be(call("Arc::new", [globals.get()])));
        let populations = self
            .kinds()
            .map(|kind| (self.names.kinds[kind].population.clone(), call("Population::new", [shared.get().borrow()])));
        let world = structure(
            quote!(Self),
            populations.chain(self.keeps_globals().then(|| (format_ident!("globals"), shared.get()))),
        );
        self.function(
            (quote!(fn new), None),
            [(core.pattern(), quote!(&mut Core)), (params.pattern(), quote!(&[Option<Value>]))],
            quote!(Fallible<Self>),
            block(body, ok(world)),
        )
    }

    fn populate(&self) -> Option<TokenStream> {
        let [core, system] = ["core", "system"].map(Local::new);
        let arms = self
            .plan
            .systems
            .iter()
            .map(|&id| numbered(id.0, atom(&self.names.systems[id]).apply([word("self"), core.get()])));
        let params = vec![(core.pattern(), quote!(&mut Core)), (system.pattern(), quote!(u32))];
        self.chooser(quote!(fn populate), params, Some(quote!(Fallible<()>)), [system.get(), failure()], arms.collect())
    }

    fn add_record(&self) -> Option<TokenStream> {
        let [core, kind, fields] = ["core", "kind", "fields"].map(Local::new);
        let add = |id: KindId| {
            let value = |(at, (field, ty)): (usize, (&crate::ir::Field, _))| match self
                .supplied(fields.get().index(count(at)), ty)
            {
                value if field.is_required() => call("known", [value]).tried(),
                value => value,
            };
            numbered(
                id.0,
                self.add(
                    id,
                    [word("self"), core.get(), word("None")],
                    self.fields(id).enumerate().map(value).collect(),
                ),
            )
        };
        let is_added = |kind: &crate::ir::Kind| {
            (kind.named && !self.is_hosted()) || (kind.spawned && self.plan.receivers_turn_over)
        };
        let arms = self.kinds().filter(|&id| is_added(&self.program.kinds[id])).map(add).collect();
        let params = vec![
            (core.pattern(), quote!(&mut Core)),
            (kind.pattern(), quote!(u32)),
            (fields.pattern(), quote!(&[Option<Value>])),
        ];
        self.chooser(quote!(fn add_record), params, Some(quote!(Fallible<Id>)), [kind.get(), failure()], arms)
    }

    fn send(&self) -> Option<TokenStream> {
        let [core, turn] = ["core", "turn"].map(Local::new);
        let send = |kind: KindId| {
            numbered(kind.0, atom(&self.names.kinds[kind].send).apply([word("self"), core.get(), turn.get()]))
        };
        let arms = self.kinds().filter(|&kind| self.sends(kind)).map(send).collect();
        let (params, kind) = (
            vec![(core.pattern(), quote!(&mut Core)), (turn.pattern(), quote!(Turn))],
            turn.get().field("component").field("kind"),
        );
        self.chooser(
            quote!(#[inline(always)] fn send),
            params,
            Some(quote!(Fallible<bool>)),
            [kind, ok(boolean(false))],
            arms,
        )
    }

    /// A method that hands a component to the method of the same name of its population, for the kinds that `need` it.
    fn on_each(&self, method: &str, needs: impl Fn(KindId) -> bool) -> Option<TokenStream> {
        let ([core, id], name) = (["core", "id"].map(Local::new), format_ident!("{method}"));
        let hand_on = |kind: KindId| {
            numbered(kind.0, self.population(word("self"), kind).method(method, [core.get(), id.get().field("slot")]))
        };
        let arms = self.kinds().filter(|&kind| needs(kind)).map(hand_on).collect();
        let params = vec![(core.pattern(), quote!(&mut Core)), (id.pattern(), quote!(Id))];
        self.chooser(quote!(fn #name), params, None, [id.get().field("kind"), unit()], arms)
    }

    fn inspecting(&'a self, check: &Local, witnesses: Vec<VarId>) -> Scope<'a> {
        let mut scope = self.scope(None, word("self").field("globals").borrow());
        scope.inspection = Some(Inspection { check: check.get(), witnesses });
        scope.now = Some(check.get().method("now", []));
        scope
    }

    fn measure(&self) -> Option<TokenStream> {
        let [check, which] = ["check", "number"].map(Local::new);
        let evaluate = |(at, (measure, value)): (usize, (&crate::ir::Measure, &Typed))| {
            let mut scope = self.inspecting(&check, Vec::new());
            // Something absent can be read at any depth, also in a function or a comprehension.
            let boxed = match value.ty {
                Type::Any => call("any::measured", [scope.owned(value), self.at(value.span)]),
                _ => ok(self.boxed(scope.expr(value), &value.ty)),
            };
            let body = call("present", [call("attempt", [closure([], boxed)])]);
            guarded_arm(self.quote_line(measure.head.span), Pattern::exact(number(at)), boolean(true), body)
        };
        let arms = self.program.measures.iter().zip(&self.typing.measures).enumerate().map(evaluate);
        let body = matching(which.get(), arms.chain([arm(Pattern::Wild, failure())]));
        let params = [(check.pattern(), quote!(&Check)), (which.pattern(), quote!(u32))];
        let head = (quote!(fn measure), Some(quote!(&self)));
        (!self.program.measures.is_empty()).then(|| self.function(head, params, quote!(Fallible<Option<Value>>), body))
    }

    fn holds(&self) -> Option<TokenStream> {
        let [check, which] = ["check", "property"].map(Local::new);
        let test = |(at, (property, condition)): (usize, (&crate::ir::Property, &Typed))| {
            let mut scope = self.inspecting(&check, outer_foralls(condition));
            guarded_arm(
                self.quote_line(property.head.span),
                Pattern::exact(number(at)),
                boolean(true),
                ok(scope.expr(condition)),
            )
        };
        let arms = self.program.properties.iter().zip(&self.typing.properties).enumerate().map(test);
        let body = matching(which.get(), arms.chain([arm(Pattern::Wild, failure())]));
        let body = block(self.admit_newcomers(&check), body);
        let params = [(check.pattern(), quote!(&Check)), (which.pattern(), quote!(u32))];
        (!self.program.properties.is_empty())
            .then(|| self.function((quote!(fn holds), Some(quote!(&self))), params, quote!(Fallible<bool>), body))
    }

    pub fn main(&self) -> Option<TokenStream> {
        let entry = match self.target {
            Target::Binary => quote!(main),
            Target::Search => quote!(search),
            Target::Node { .. } => quote!(node),
            Target::Host(_) => return None,
        };
        Some(quote!(pub fn main() -> ::std::process::ExitCode { ::abc_rt::cli::#entry::<World>() }))
    }
}

/// The variables to report if the property fails.
fn outer_foralls(mut condition: &Typed) -> Vec<VarId> {
    let mut variables = Vec::new();
    loop {
        match condition.op {
            Op::Test => condition = &condition.args[0],
            Op::Quantify(Quantifier::Forall, variable) => {
                variables.push(variable);
                condition = &condition.args[1];
            }
            _ => return variables,
        }
    }
}
