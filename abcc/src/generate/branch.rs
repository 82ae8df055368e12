//! One branch of a state: testing whether it can act, and acting.

use super::code::{Code, Scope};
use super::expr::joined;
use super::{Generator, number};
use crate::ids::*;
use crate::ir::{Op, Typed, Update};
use crate::lower::{Branch, Entry, Stage};
use crate::types::Type;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use rustc_hash::FxHashSet;

impl<'a> Generator<'a> {
    /// Matches a thread in `state`, and binds its variables.
    pub fn pattern(&self, kind: KindId, state: StateId) -> TokenStream {
        let (variant, variables) = (self.variant(kind, state), &self.machines.of_kind[kind].states[state].variables);
        let names = variables.iter().map(|&(variable, _)| self.variable(variable));
        if variables.is_empty() { quote!(State::#variant) } else { quote!(State::#variant { #(#names),* }) }
    }

    /// For code in which [`Self::pattern`] has matched a reference.
    pub fn waiting(&'a self, kind: KindId, state: StateId) -> Scope<'a> {
        let mut scope = self.scope(kind);
        scope
            .borrowed
            .extend(self.machines.of_kind[kind].states[state].variables.iter().map(|&(variable, _)| variable));
        scope
    }

    /// For code that changes the component `me`, and the statement that ends the thread's wait.
    pub fn acting(&'a self, kind: KindId, state: StateId, branch: &Branch, stays: bool) -> (Scope<'a>, TokenStream) {
        let mut scope = if stays { self.waiting(kind, state) } else { self.scope(kind) };
        (scope.this, scope.core) = (Some(quote!(me.this)), quote!(me.core));
        scope.allow_moves(committed_exprs(branch));
        let (pattern, thread) = (
            self.pattern(kind, state),
            if stays { quote!(&me.threads.states()[thread as usize]) } else { quote!(me.take(thread)) },
        );
        if stays && self.machines.of_kind[kind].states[state].variables.is_empty() {
            return (scope, TokenStream::new());
        }
        (scope, quote!(let #pattern = #thread else { return Err(rt::unreachable()) };))
    }

    /// Inlining a long `match` into each of its own arms would make the code quadratic.
    pub fn inlining(&self, kind: KindId) -> TokenStream {
        const SMALL: usize = 12;
        if self.machines.of_kind[kind].branches().nth(SMALL).is_none() {
            quote!(#[inline(always)])
        } else {
            quote!(#[inline(never)])
        }
    }
}

/// All that is evaluated when the branch acts, except an input's predicate, which was only tested.
pub fn committed_exprs(branch: &Branch) -> Vec<&Typed> {
    let before = branch.path.iter().filter(|stage| !matches!(stage, Stage::Guard(_))).flat_map(Stage::exprs);
    let action = if branch.action.is_output() { branch.action.exprs() } else { branch.action.with.exprs().collect() };
    before.chain(action).chain(entry_exprs(&branch.next)).collect()
}

pub fn entry_exprs(entry: &Entry) -> impl Iterator<Item = &Typed> {
    entry.lets.iter().map(|(_, value)| value).chain(entry.threads.iter().flat_map(|spawn| &spawn.args))
}

/// The stages on which the guards or `last` depend. With `every_update`, all updates count.
pub fn needed<'p>(path: &'p [Stage], last: Option<&Typed>, every_update: bool) -> Vec<&'p Stage> {
    let reads = |expr: &Typed| {
        expr.walk()
            .filter(|part| matches!(part.op, Op::Var(_) | Op::Own(_)))
            .map(|part| part.op.clone())
            .collect::<Vec<_>>()
    };
    let mut read: FxHashSet<Op> = last.into_iter().flat_map(reads).collect();
    let mut stages: Vec<&Stage> = Vec::new();
    for stage in path.iter().rev() {
        let matters = match stage {
            Stage::Guard(_) => true,
            Stage::Let(variable, _) => read.contains(&Op::Var(*variable)),
            Stage::Update(update) => {
                every_update || update.targets().any(|attribute| read.contains(&Op::Own(attribute)))
            }
        };
        if matters {
            read.extend(stage.exprs().into_iter().flat_map(reads));
            stages.push(stage);
        }
    }
    stages.reverse();
    stages
}

impl Scope<'_> {
    fn bind(&mut self, variable: VarId, value: &Typed) -> TokenStream {
        let (name, value) = (self.generator.variable(variable), self.strictly(|scope| scope.owned(value)));
        quote!(let #name = #value;)
    }

    /// Statements that try `stages` on a copy of the attributes (Aware, Upd). `fail` gives the one
    /// that leaves when a guard is false. Afterwards `this` is the copy, if one was needed.
    pub fn tentatively(&mut self, stages: &[&Stage], fail: impl Fn(&mut Self, &Typed) -> TokenStream) -> TokenStream {
        let updates = stages.iter().any(|stage| matches!(stage, Stage::Update(_)));
        let copy = updates.then(|| quote!(let this = &mut this.clone();));
        let each = stages.iter().map(|stage| match stage {
            Stage::Let(variable, value) => self.bind(*variable, value),
            Stage::Guard(guard) => {
                let (test, fail) = (self.expr(guard).operand(), fail(self, guard));
                quote!(if !#test { #fail; })
            }
            Stage::Update(update) => {
                let (evaluate, assign) = self.update(update);
                quote!({ #evaluate #assign })
            }
        });
        copy.into_iter().chain(each).collect()
    }

    /// Whether the guards among `stages` hold, and then `last`. It must be in [`Self::unless_absent`].
    pub fn passes(&mut self, stages: &[&Stage], last: impl FnOnce(&mut Self) -> Vec<TokenStream>) -> Code {
        let plain = stages.iter().all(|stage| matches!(stage, Stage::Guard(_)));
        let statements = (!plain).then(|| self.tentatively(stages, |scope, _| scope.escape(TokenStream::new)));
        let mut tests: Vec<_> = stages
            .iter()
            .filter(|_| plain)
            .flat_map(|stage| stage.exprs())
            .map(|guard| self.expr(guard).operand())
            .collect();
        tests.extend(last(self));
        let tests = if tests.is_empty() { quote!(true) } else { joined(tests, &quote!(&&)) };
        Code::compound(statements.map_or(tests.clone(), |statements| quote!({ #statements #tests })))
    }

    /// Does for good what stands before the action.
    pub fn commit_path(&mut self, path: &[Stage]) -> TokenStream {
        let each = path.iter().map(|stage| match stage {
            Stage::Let(variable, value) => self.bind(*variable, value),
            Stage::Guard(_) => TokenStream::new(),
            Stage::Update(update) => self.commit_update(update),
        });
        each.collect()
    }

    fn commit_update(&mut self, update: &Update<Type>) -> TokenStream {
        let Some(kind) = self.kind.filter(|_| !update.assignments.is_empty()) else { return TokenStream::new() };
        let (evaluate, assign) = self.update(update);
        let [remove, insert] =
            [quote!(Remove), quote!(Insert)].map(|filing| self.generator.refile(kind, update, &filing));
        quote!({ #evaluate #remove #assign #insert })
    }

    /// Statements that make the states of `entry`, but for the one at `stays`, and statements that
    /// then start them in `me`, from the place `thread`.
    pub fn entry(&mut self, kind: KindId, entry: &Entry, stays: Option<usize>) -> (TokenStream, TokenStream) {
        let generator = self.generator;
        let mut make: TokenStream = entry.lets.iter().map(|(variable, value)| self.bind(*variable, value)).collect();
        let mut start = TokenStream::new();
        for (at, spawn) in entry.threads.iter().enumerate().filter(|&(at, _)| Some(at) != stays) {
            let (name, variant) = (format_ident!("next{at}"), generator.variant(kind, spawn.state));
            let fields = generator.machines.of_kind[kind].states[spawn.state]
                .variables
                .iter()
                .map(|&(variable, _)| generator.variable(variable));
            let values = self.all_owned(&spawn.args);
            let fields = (!values.is_empty()).then(|| quote!({ #(#fields: #values),* }));
            let offset = (spawn.offset > 0).then(|| number(spawn.offset)).into_iter();
            make.extend(quote!(let #name = State::#variant #fields;));
            start.extend(quote!(me.put(thread #(+ #offset)*, #name);));
        }
        (make, start)
    }

    /// What follows the action: its `with`, its continuation, and waking the threads that can now send.
    pub fn finish(&mut self, kind: KindId, branch: &Branch, stays: Option<usize>) -> TokenStream {
        let (generator, with) = (self.generator, self.commit_update(&branch.action.with));
        let (make, start) = self.entry(kind, &branch.next, stays);
        let written = generator.program.kinds[kind].mask(branch.written()) & generator.plan.kinds[kind].watched;
        let sends =
            branch.next.threads.iter().any(|spawn| generator.machines.of_kind[kind].states[spawn.state].sends());
        let wake = (sends || written != 0).then(|| quote!(me.wake(#written);));
        quote!(#with #make #start #wake)
    }
}
