//! How a kind receives each type of message (Rcv).

use super::branch::{committed_reads, needed};
use super::commit::Commit;
use super::context::{Generator, count, number};
use super::context::{bug, failure};
use super::scope::{Attributes, Scope, Variable};
use super::search::Asker;
use super::types::{behind, pass};
use crate::ids::*;
use crate::infer::Inlet;
use crate::ir::{Communication, Op};
use crate::lower::{Branch, Threads};
use crate::plan::{Envelope, Reception, Search};
use crate::rust::*;
use proc_macro2::TokenStream;
use quote::quote;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// The inputs of one kind for one type of message, within one generated function.
pub struct Receiver<'a> {
    generator: &'a Generator<'a>,
    kind: KindId,
    envelope: Envelope,
    pub message: Local,
    /// The values that binders take as they are, which are named once for all inputs.
    named: FxHashMap<(usize, &'a str), Local>,
    pub naming: Vec<Code>,
}

impl<'a> Generator<'a> {
    pub fn receiver(&'a self, kind: KindId, envelope: Envelope) -> Receiver<'a> {
        let message = Local::new("message");
        Receiver { generator: self, kind, envelope, message, named: FxHashMap::default(), naming: Vec::new() }
    }

    pub fn inputs(&self, kind: KindId, reception: &Reception) -> Vec<(StateId, &'a Branch)> {
        self.machine(kind).branches().filter(|(_, branch)| reception.inputs.contains(&branch.id)).collect()
    }

    fn inlet(&self, input: &Branch) -> &'a Inlet {
        &self.types.flow.inlets[self.types.flow.inlet_of(input.action.id)]
    }

    /// Whether more than one of `inputs` can accept one message in one component.
    fn must_choose(&self, kind: KindId, inputs: &[(StateId, &Branch)]) -> bool {
        let exclude_each_other = |inputs: &[(StateId, &Branch)]| {
            let by_tag = |position: usize| {
                let mut seen = FxHashSet::default();
                inputs.iter().map(|(_, input)| &self.inlet(input).slots).all(|slots| {
                    let tags = slots.get(position).and_then(|slot| slot.tags.as_ref());
                    tags.is_some_and(|tags| tags.iter().all(|tag| seen.insert((slots.len(), tag))))
                })
            };
            inputs.len() == 1 || (0..inputs[0].1.action.binders().len()).any(by_tag)
        };
        let machine = self.machine(kind);
        machine.is_tentative()
            || machine.may_have_two_in(&BTreeSet::from_iter(inputs.iter().map(|(state, _)| *state)))
            || !inputs.chunk_by(|a, b| a.0 == b.0).all(exclude_each_other)
    }

    pub fn receiving(&self, kind: KindId) -> TokenStream {
        let each = |(&envelope, reception): (&Envelope, &Reception)| {
            let (inputs, stored, message) =
                (self.inputs(kind, reception), &self.names.kinds[kind].stored, self.envelope_type(envelope));
            let chooses = self.must_choose(kind, &inputs);
            let choice = (chooses || reception.hears_one).then(|| {
                let (find, offer) = (
                    self.receiver(kind, envelope).find_listeners(reception),
                    self.receiver(kind, envelope).offer(&inputs),
                );
                let chooses = chooses.then(|| {
                    quote!(
                        const CHOOSES: bool = true;
                    )
                });
                quote!(#chooses #find #offer)
            });
            let (receive, sweep) =
                (self.receiver(kind, envelope).receive(&inputs, chooses), self.sweep(kind, envelope));
            quote!(impl Receive<#message> for #stored { #choice #receive } #sweep)
        };
        self.plan.kinds[kind].receptions.iter().map(each).collect()
    }
}

impl<'a> Receiver<'a> {
    pub fn scope(&self, globals: Code) -> Scope<'a> {
        let mut scope = self.generator.scope(self.kind, globals);
        scope.message = Some((self.envelope, self.message.get()));
        scope
    }

    pub fn message_param(&self) -> (Pattern, TokenStream) {
        let message = self.generator.envelope_type(self.envelope);
        (self.message.pattern(), quote!(&#message))
    }

    /// Binds those of the input's binders that are `wanted`.
    pub fn bind(&mut self, scope: &mut Scope<'a>, input: &Branch, wanted: impl Fn(usize, VarId) -> bool) -> Vec<Code> {
        let (generator, mut statements) = (self.generator, Vec::new());
        let binders = input.action.binders().iter().zip(&generator.inlet(input).binders).enumerate();
        for (at, (&binder, ty)) in binders.filter(|&(at, (&binder, _))| wanted(at, binder)) {
            let name = generator.machines.variables[binder].as_str();
            let value = scope.received(name, at, ty);
            let variable = match value.form {
                Form::Field(_) => {
                    let local = self.named.entry((at, name)).or_insert_with(|| {
                        let local = Local::new(name);
                        self.naming.push(local.view(pass(value, ty)));
                        local
                    });
                    Variable::Place(behind(local.get(), ty))
                }
                Form::Local(_) => Variable::Place(value),
                _ if value.is_place() && !ty.is_copy() => {
                    statements.push(scope.declare_reference(binder).be(value.borrow()));
                    continue;
                }
                _ => {
                    statements.push(scope.declare(binder).be(value));
                    continue;
                }
            };
            scope.variables.insert(binder, variable);
        }
        statements
    }

    /// Whether an input's annotations, guards and predicate let the message in. In a tentative kind the
    /// sender's predicate is asked of `offers` too, since it must see the pending updates.
    fn accepts(&mut self, scope: &mut Scope<'a>, input: &Branch, offers: Option<&Local>) -> Code {
        let Communication::Input { predicate, .. } = &input.action.communication else { return boolean(false) };
        let (generator, offers) = (self.generator, offers.filter(|_| self.generator.machine(self.kind).is_tentative()));
        let inlet = count(generator.types.flow.inlet_of(input.action.id).0);
        let reaches = (self.envelope == Envelope::Parcel).then(|| self.message.get().method("reaches", [inlet]));
        let test = scope.unless_absent(boolean(false), |scope| {
            let filters = |at: usize, binder| {
                generator.inlet(input).slots[at].annotation.is_some() || predicate.has(|op| *op == Op::Var(binder))
            };
            let (bind, stages) =
                (self.bind(scope, input, filters), needed(&input.path, Some(predicate), offers.is_some()));
            let last = |scope: &mut Scope<'_>| {
                let Attributes::Fields(this) = scope.attributes.clone() else { return Vec::new() };
                let this = if let Form::Local(_) = this.form { this.borrow() } else { this };
                [scope.expr(predicate)]
                    .into_iter()
                    .chain(offers.map(|it| it.get().method("addresses", [this]).tried()))
                    .collect()
            };
            block(bind, scope.conditionally(|scope| scope.passes(&stages, offers.is_some(), None, last)))
        });
        all(reaches.into_iter().chain([test]))
    }

    fn find_listeners(self, reception: &Reception) -> Option<TokenStream> {
        let [globals, index] = ["globals", "index"].map(Local::new);
        (self.generator.machine(self.kind).threads == Threads::Pool).then(|| {
            let asker = Asker { finder: index.get(), kind: self.kind, for_property: false };
            let body = self.scope(globals.get()).search(&asker, &Search::union(reception.listeners.clone()));
            let params = [
                (globals.pattern(), quote!(&Globals)),
                self.message_param(),
                (index.pattern(), quote!(&mut PoolQuestion)),
            ];
            self.generator.function((quote!(fn find_listeners), Some(quote!(&self))), params, quote!(bool), body)
        })
    }

    fn offer(mut self, inputs: &[(StateId, &Branch)]) -> TokenStream {
        let (generator, kind, [globals, state, offers]) =
            (self.generator, self.kind, ["globals", "state", "offers"].map(Local::new));
        let mut arms = Vec::new();
        for inputs in inputs.chunk_by(|a, b| a.0 == b.0) {
            let mut outer = self.scope(globals.get());
            let pattern = outer.pattern(kind, inputs[0].0, true);
            let offer = |(_, input): &(_, &Branch)| {
                let mut scope = self.scope(globals.get());
                scope.variables.clone_from(&outer.variables);
                scope.now = Some(offers.get().method("now", []));
                when(self.accepts(&mut scope, input, Some(&offers)), offers.get().method("add", [count(input.id.0)]))
            };
            let body = statements(inputs.iter().map(offer).collect::<Vec<_>>());
            arms.push(guarded_arm(generator.quote_line(inputs[0].1.action.span), pattern, boolean(true), body));
        }
        let states = &generator.names.kinds[kind].state;
        let params = [
            (globals.pattern(), quote!(&Globals)),
            (state.pattern(), quote!(&#states)),
            self.message_param(),
            (offers.pattern(), quote!(&mut Offers<Self>)),
        ];
        let body = block(
            self.naming.into_iter().chain([generator.by_state(kind, state.get().pointee(), arms, unit())]),
            ok(unit()),
        );
        generator.function((quote!(#[inline] fn offer), Some(quote!(&self))), params, quote!(Fallible<()>), body)
    }

    /// With `chooses`, the input has been picked and is known to accept.
    fn receive(mut self, inputs: &[(StateId, &Branch)], chooses: bool) -> TokenStream {
        let (generator, kind, me) = (self.generator, self.kind, Local::new("me"));
        let mut arms = Vec::new();
        for &(state, input) in inputs {
            let mut scope = self.scope(me.get().field("globals"));
            (scope.attributes, scope.core) = (Attributes::Fields(me.get().field("this")), me.get().field("core"));
            let (pattern, guard) = match chooses {
                true => (Pattern::exact(number(input.id.0)), boolean(true)),
                false => (scope.pattern(kind, state, true), self.accepts(&mut scope, input, None)),
            };
            scope.shadows.clear();
            let announce = (!chooses).then(|| me.get().method("takes", [count(input.id.0)]));
            let body = announce.into_iter().chain(self.accept(&mut scope, (state, input), &me, chooses));
            let body = generator.arm_body(kind, block(body, ok(boolean(true))));
            arms.push(guarded_arm(generator.quote_line(input.action.span), pattern, guard, body));
        }
        let body = match chooses {
            true => matching(me.get().field("branch"), arms.into_iter().chain([arm(Pattern::Wild, failure())])),
            false if arms.is_empty() => ok(boolean(false)),
            false => generator.by_state(kind, me.get().method("state", []).pointee(), arms, ok(boolean(false))),
        };
        let inlining = if generator.is_small(kind) { quote!(#[inline(always)]) } else { quote!(#[inline(never)]) };
        let params = [(me.pattern(), quote!(&mut Acting<Self>)), self.message_param()];
        generator.function(
            (quote!(#inlining fn receive), None),
            params,
            quote!(Fallible<bool>),
            block(self.naming, body),
        )
    }

    fn accept(
        &mut self,
        scope: &mut Scope<'a>,
        (state, input): (StateId, &Branch),
        me: &Local,
        chooses: bool,
    ) -> Vec<Code> {
        let (generator, kind, machine) = (self.generator, self.kind, self.generator.machine(self.kind));
        // A thread that comes back to the same state is left where it is.
        let (stays, variables) = (input.stays(state, &machine.states[state]), &machine.states[state].variables);
        let needs_no_binding = if chooses {
            variables.is_empty() && !input.hands_on_clocks()
        } else {
            variables.iter().all(|(_, ty)| ty.is_copy())
        };
        let is_replaced =
            machine.threads != Threads::Pool && !generator.files_threads(kind) && !input.next.threads.is_empty();
        let leave = me.get().method("leave", []);
        let mut body = match (stays, needs_no_binding) {
            (Some(_), _) => Vec::new(),
            (None, true) => Vec::from_iter((!is_replaced).then_some(leave)),
            (None, false) => {
                vec![Code::new(Form::Let(scope.pattern(kind, state, false), Binding::Plain), [leave, bug()])]
            }
        };
        let reads = committed_reads(self.generator.program, input);
        let used: FxHashSet<VarId> = reads.iter().flat_map(|(expr, _)| expr.variables()).collect();
        scope.allow_moves(&reads);
        body.extend(self.bind(scope, input, |_, binder| used.contains(&binder)));
        let mut commit = Commit::of_receiver(scope, kind, me);
        commit.staying = stays.filter(|_| !needs_no_binding).map(|_| state);
        body.extend([commit.path(&input.path), commit.finish(input, stays)]);
        body
    }
}
