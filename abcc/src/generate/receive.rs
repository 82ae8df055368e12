//! How a kind receives each shape of message (Rcv).

use super::Generator;
use super::branch::{committed_exprs, needed};
use super::code::{Code, Scope};
use super::number;
use crate::ids::*;
use crate::ir::{Communication, Op, Typed};
use crate::lower::{Branch, Stage, Threads};
use crate::plan::{Reception, Search};
use crate::types::Type;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

impl Generator<'_> {
    pub fn receiving(&self, kind: KindId) -> TokenStream {
        self.plan.kinds[kind]
            .receptions
            .iter()
            .map(|(&shape, reception)| self.reception(kind, shape, reception))
            .collect()
    }

    fn reception(&self, kind: KindId, shape: ShapeId, reception: &Reception) -> TokenStream {
        let (machine, message, inlining) =
            (&self.machines.of_kind[kind], self.message_type(shape), self.inlining(kind));
        let tentative = machine.is_tentative();
        let offer = self.by_state(kind, |state, branch| {
            let (id, test) = (
                number(branch.id.0),
                reception.inputs.contains(&branch.id).then(|| self.accepts((kind, shape, tentative), state, branch))?,
            );
            Some(quote!(if #test { ways.add(thread, #id); }))
        });
        let inputs = machine.branches().filter(|(_, branch)| reception.inputs.contains(&branch.id));
        let ids = inputs.clone().map(|(_, branch)| number(branch.id.0));
        let names: Vec<_> =
            inputs.clone().map(|(_, branch)| format_ident!("receive{}as{}", branch.id.0, shape.0)).collect();
        let bodies = inputs.map(|(state, branch)| self.input(kind, shape, state, branch));
        let find_listeners = (machine.threads == Threads::Pool).then(|| {
            let mut scope = self.scope(kind);
            scope.shape = Some(&self.plan.shapes[shape]);
            let search = scope.search(kind, &Search::union(reception.listeners.clone()));
            quote! {
                fn find_listeners(&self, globals: &Globals, index: &rt::OrderedIndex, message: &#message, found: &mut rt::Candidates) -> bool {
                    let this = self;
                    #search
                }
            }
        });
        quote! {
            impl rt::Receive<#message> for Kind {
                #find_listeners
                #inlining
                fn offer(
                    &self, globals: &Globals, (thread, state): (u32, &State), message: &#message,
                    addressed: rt::Addressed<'_, Self>, ways: &mut rt::Ways<'_>,
                ) -> Fallible<()> {
                    let this = self;
                    #offer
                    Ok(())
                }
                #inlining
                fn accept(me: &mut rt::Acting<'_, Self>, way: rt::Way, message: &#message) -> Fallible<()> {
                    match way.branch {
                        #(#ids => #names(me, way.thread, message),)*
                        _ => Err(rt::unreachable()),
                    }
                }
            }
            #(
                #inlining
                fn #names(me: &mut rt::Acting<'_, Kind>, thread: u32, message: &#message) -> Fallible<()> { #bodies }
            )*
        }
    }

    /// Whether an input's annotations, guards and predicate let the message in. In a tentative kind
    /// the sender's predicate is tested here too, since it must see the pending updates.
    fn accepts(
        &self,
        (kind, shape, tentative): (KindId, ShapeId, bool),
        state: StateId,
        branch: &Branch,
    ) -> TokenStream {
        let Communication::Input { predicate, binders } = &branch.action.communication else { return quote!(false) };
        let mut scope = self.waiting(kind, state);
        scope.shape = Some(&self.plan.shapes[shape]);
        let test = scope.unless_absent(quote!(false), |scope| {
            let filters =
                |binder: VarId, at: usize| self.is_filter(branch, at) || predicate.has(|op| *op == Op::Var(binder));
            let bind = scope.bind_message(
                branch,
                binders.iter().enumerate().filter(|&(at, &binder)| filters(binder, at)).map(|(at, _)| at),
            );
            let stages: Vec<&Stage> = needed(&branch.path, Some(predicate), tentative);
            let test = scope.passes(&stages, |scope| {
                let own = (predicate.op != Op::TRUE).then(|| scope.expr(predicate).operand());
                own.into_iter()
                    .chain(tentative.then(|| quote!(addressed.map_or(Ok(true), |test| test(this))?)))
                    .collect()
            });
            let test = test.owned(&Type::Bool);
            Code::compound(if bind.is_empty() { test } else { quote!({ #bind #test }) })
        });
        test.owned(&Type::Bool)
    }

    fn is_filter(&self, input: &Branch, position: usize) -> bool {
        self.types.flow.inlets[self.types.flow.inlet_of(input.action.id)].slots[position].annotation.is_some()
    }

    fn input(&self, kind: KindId, shape: ShapeId, state: StateId, branch: &Branch) -> TokenStream {
        // A thread that comes back to the same state is left where it is.
        let stays = branch.stays(state, &self.machines.of_kind[kind].states[state]);
        let (mut scope, take) = self.acting(kind, state, branch, stays.is_some());
        scope.shape = Some(&self.plan.shapes[shape]);
        let used: Vec<VarId> = committed_exprs(branch).into_iter().flat_map(Typed::variables).collect();
        let bind = scope.bind_message(
            branch,
            (0..branch.action.binders().len()).filter(|&at| used.contains(&branch.action.binders()[at])),
        );
        let (path, finish) = (scope.commit_path(&branch.path), scope.finish(kind, branch, stays));
        quote!(let globals = me.globals; #take #bind #path #finish Ok(()))
    }
}

impl Scope<'_> {
    /// Binds the values at these positions to the input's binders, by reference.
    fn bind_message(&mut self, input: &Branch, positions: impl Iterator<Item = usize>) -> TokenStream {
        let flow = &self.generator.types.flow;
        let types = &flow.inlets[flow.inlet_of(input.action.id)].binders;
        let bind = |at: usize| {
            let binder = input.action.binders()[at];
            let (name, value) = (self.generator.variable(binder), self.received(at, &types[at]).borrowed());
            self.borrowed.insert(binder);
            quote!(let #name = #value;)
        };
        positions.map(bind).collect()
    }
}
