//! One branch of a state: testing whether it can act, and acting.

use super::context::{Generator, count};
use super::names::variant_ident;
use super::scope::{Attributes, Scope};
use crate::ids::*;
use crate::ir::{Communication, Op, Typed, Update};
use crate::lower::moves::{self, Read};
use crate::lower::{Branch, Entry, Stage, Threads};
use crate::rust::*;
use crate::types::Type;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rustc_hash::FxHashSet;

/// The stages on which the guards or `last` depend. With `every_update`, all updates count.
pub fn needed<'p>(path: &'p [Stage], last: Option<&Typed>, every_update: bool) -> Vec<&'p Stage> {
    let reads = |expr: &Typed| -> Vec<Op> {
        expr.walk().filter(|part| matches!(part.op, Op::Var(_) | Op::Own(_))).map(|part| part.op.clone()).collect()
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

/// All that is evaluated when the branch acts, in order. An input's predicate was only tested.
pub fn committed_reads(branch: &Branch) -> Vec<Read<'_>> {
    let mut reads = Vec::new();
    for stage in &branch.path {
        match stage {
            Stage::Guard(_) => {}
            Stage::Let(_, value) => reads.push((value, true)),
            Stage::Update(update) => reads.extend(moves::reads(update)),
        }
    }
    if let Communication::Output { values, address } = &branch.action.communication {
        reads.extend(
            values.iter().map(|value| (value, true)).chain(address.holes.iter().map(|hole| (&hole.expr, false))),
        );
    }
    reads.into_iter().chain(moves::reads(&branch.action.with)).chain(entry_reads(&branch.next)).collect()
}

pub fn entry_reads(entry: &Entry) -> impl Iterator<Item = Read<'_>> {
    let lets = moves::argument_order(&entry.lets).into_iter().map(|at| &entry.lets[at].1);
    lets.chain(entry.threads.iter().flat_map(|spawn| &spawn.args)).map(|value| (value, true))
}

impl Generator<'_> {
    pub fn variant(&self, kind: KindId, state: StateId) -> TokenStream {
        let (states, variant) = (&self.names.kinds[kind].state, variant_ident(&self.machine(kind).states[state].name));
        quote!(#states::#variant)
    }

    /// The fields of a state's variant.
    pub fn state_fields(&self, kind: KindId, state: StateId) -> Vec<Ident> {
        let namer = super::names::Namer::avoiding(["self", "Self", "super", "crate", "_"]);
        let variables = self.machine(kind).states[state].variables.iter();
        variables.map(|&(variable, _)| namer.fresh(&self.machines.variables[variable])).collect()
    }

    /// A thread in `state`, with these values.
    pub fn in_state(&self, kind: KindId, state: StateId, values: Vec<Code>) -> Code {
        let variant = self.variant(kind, state);
        if values.is_empty() {
            atom(variant)
        } else {
            structure(variant, self.state_fields(kind, state).into_iter().zip(values))
        }
    }

    /// Whether it has no state for a finished thread. A slot that can be vacant needs one, and so does an
    /// index, for the time in which the thread sends.
    pub fn is_endless(&self, kind: KindId) -> bool {
        self.machine(kind).is_endless()
            && !self.is_hosted()
            && !self.program.kinds[kind].copied
            && !self.files_threads(kind)
    }

    /// A `match` on a state of `kind`. `otherwise` is left out if `arms` cover every state.
    pub fn by_state(&self, kind: KindId, state: Code, mut arms: Vec<Code>, otherwise: Code) -> Code {
        let covers = self.is_endless(kind) && arms.iter().any(|arm| matches!(arm.parts[0].form, Form::Bool(true)));
        arms.extend((!covers).then(|| arm(Pattern::Wild, otherwise)));
        matching(state, arms)
    }

    /// Inlining a long `match` into each of its own arms would make the code quadratic.
    pub fn is_small(&self, kind: KindId) -> bool {
        const MAX_BRANCHES: usize = 12;
        self.machine(kind).branches().nth(MAX_BRANCHES).is_none()
    }

    /// The body of an arm, kept as a function of its own if the kind has many.
    pub fn arm_body(&self, kind: KindId, body: Code) -> Code {
        if self.is_small(kind) { body } else { call("outlined", [closure([], body)]) }
    }
}

impl Scope<'_> {
    /// Matches a thread in `state`, and binds its variables. With `borrowing`, those that are not
    /// copies stay where they are.
    pub fn pattern(&mut self, kind: KindId, state: StateId, borrowing: bool) -> Pattern {
        let (generator, variant) = (self.generator, self.generator.variant(kind, state));
        let bind = |(variable, ty): &(VarId, Type)| match borrowing && !ty.is_copy() {
            true => Pattern::Borrow(self.declare_reference(*variable)),
            false => self.declare(*variable).pattern(),
        };
        let fields: Vec<_> = generator
            .state_fields(kind, state)
            .into_iter()
            .zip(generator.machine(kind).states[state].variables.iter().map(bind))
            .collect();
        if fields.is_empty() { Pattern::Exact(variant) } else { Pattern::Struct(variant, fields) }
    }

    fn bind(&mut self, variable: VarId, value: &Typed) -> Code {
        let value = self.strictly(|scope| scope.owned(value));
        self.declare(variable).be(value)
    }

    /// Whether the guards among `stages` hold, and then the tests of `last` (Aware, Upd). The updates are
    /// tried on copies, of all the attributes if `last` needs them `whole`. `counted` wraps each guard but the last.
    pub fn passes(
        &mut self,
        stages: &[&Stage],
        whole: bool,
        counted: Option<&Local>,
        last: impl FnOnce(&mut Self) -> Vec<Code>,
    ) -> Code {
        let (mut body, mut tests, label) = (Vec::new(), Vec::new(), Local::new("guards"));
        let updates =
            stages.iter().filter_map(|stage| if let Stage::Update(update) = stage { Some(update) } else { None });
        if whole && updates.clone().next().is_some() {
            let this = Local::mutable("this");
            body.push(this.be(word("self").method("clone", [])));
            self.attributes = Attributes::Fields(this.get());
        }
        for attribute in updates.filter(|_| !whole).flat_map(Update::targets) {
            if !self.shadows.contains_key(&attribute) {
                let copy = Local::mutable(&self.generator.program.attributes[attribute].name);
                let ty = self.kind.and_then(|kind| self.generator.types.field(self.generator.program, kind, attribute));
                body.push(copy.be(super::types::own(self.own_place(attribute), ty.unwrap_or(&Type::Any))));
                self.shadows.insert(attribute, copy);
            }
        }
        let last_guard = stages.iter().rposition(|stage| matches!(stage, Stage::Guard(_)));
        for (at, stage) in stages.iter().enumerate() {
            let statement = match stage {
                Stage::Let(variable, value) => self.bind(*variable, value),
                Stage::Update(update) => self.update(update),
                Stage::Guard(guard) => {
                    let (test, counted) = (self.expr(guard), counted.filter(|_| Some(at) != last_guard));
                    tests.push(counted.into_iter().fold(test, |test, guards| guards.get().method("hold", [test])));
                    continue;
                }
            };
            body.extend(
                (!tests.is_empty()).then(|| when(all(tests.drain(..)).negated(), breaking(&label, boolean(false)))),
            );
            body.push(statement);
        }
        tests.extend(last(self));
        labelled(&label, block(body, all(tests)))
    }

    /// Statements that make the states of `entry`, but for the one at `stays`, and statements that then
    /// start them in `me`.
    pub fn entry(&mut self, kind: KindId, entry: &Entry, stays: Option<usize>, me: &Local) -> (Vec<Code>, Vec<Code>) {
        let lets = moves::argument_order(&entry.lets).into_iter().map(|at| &entry.lets[at]);
        let (mut make, mut start): (Vec<Code>, _) =
            (lets.map(|(variable, value)| self.bind(*variable, value)).collect(), Vec::new());
        for (_, spawn) in entry.threads.iter().enumerate().filter(|&(at, _)| Some(at) != stays) {
            let (values, next) = (self.all_owned(&spawn.args), Local::new("next"));
            let mut state = self.generator.in_state(kind, spawn.state, values);
            // What it copies may be borrowed from the thread that stays.
            if spawn.args.iter().any(|arg| !arg.ty.is_copy()) {
                make.push(next.be(std::mem::replace(&mut state, next.get())));
            }
            start.push(match spawn.offset {
                0 => me.get().method("start", [state]),
                offset => me.get().method("start_beside", [count(offset), state]),
            });
        }
        (make, start)
    }
}

/// Generates what a branch does for good, to the component `me`.
pub struct Commit<'s, 'a> {
    pub scope: &'s mut Scope<'a>,
    pub kind: KindId,
    pub me: Local,
    /// The state in which the thread stays, if its variables are still borrowed from there.
    pub staying: Option<StateId>,
}

impl<'s, 'a> Commit<'s, 'a> {
    pub fn new(scope: &'s mut Scope<'a>, kind: KindId, me: &Local) -> Self {
        scope.attributes = Attributes::Fields(me.get().field("this"));
        (scope.globals, scope.core) = (me.get().field("globals"), me.get().field("core"));
        Self { scope, kind, me: me.clone(), staying: None }
    }

    /// Binds the variables again, since a change to `me` ends their borrow.
    fn revisit(&mut self) -> Code {
        let Some(state) = self.staying else { return unit() };
        let place = self.me.get().field("threads").method("state", [self.me.get().field("thread")]).pointee();
        Code::new(Form::Let(self.scope.pattern(self.kind, state, true), Binding::View), [place, bug()])
    }

    /// What stands before the action.
    pub fn path(&mut self, path: &[Stage]) -> Code {
        let each = |stage: &Stage| match stage {
            Stage::Guard(_) => unit(),
            Stage::Let(variable, value) => statements([self.revisit(), self.scope.bind(*variable, value)]),
            Stage::Update(update) => self.update(update),
        };
        statements(path.iter().map(each).collect::<Vec<_>>())
    }

    fn update(&mut self, update: &Update<Type>) -> Code {
        if update.assignments.is_empty() {
            return unit();
        }
        let (generator, me) = (self.scope.generator, self.me.clone());
        self.scope.moves.extend(self.scope.setting().overwritten(update));
        let [unfile, file] = generator.refile(self.kind, update, &me);
        let forget =
            generator.shown_field(self.kind).map(|shown| me.get().field("this").member(shown).method("forget", []));
        statements(forget.into_iter().chain([unfile, self.revisit(), self.scope.update(update), file]))
    }

    /// What follows the action: its `with`, its continuation, and waking the threads that can now send.
    pub fn finish(&mut self, branch: &Branch, stays: Option<usize>) -> Code {
        let (generator, kind, machine) = (self.scope.generator, self.kind, self.scope.generator.machine(self.kind));
        let (with, revisit) = (self.update(&branch.action.with), self.revisit());
        let (make, start) = self.scope.entry(kind, &branch.next, stays, &self.me);
        let written = generator.program.kinds[kind].mask(branch.written()) & generator.plan.kinds[kind].watched;
        let sends = branch.next.threads.iter().any(|spawn| machine.states[spawn.state].sends());
        let wake = match machine.threads {
            Threads::Inline(_) => (sends || written != 0).then(|| self.me.get().method("wake", [])),
            Threads::Pool => (written != 0).then(|| self.me.get().method("wake_after", [mask(written)])),
        };
        statements([with, revisit].into_iter().chain(make).chain(start).chain(wake))
    }
}

/// A set of attributes, a bit for each.
pub fn mask(bits: u64) -> Code {
    atom(format!("{bits:#b}").parse::<TokenStream>().unwrap_or_default())
}

/// Leaves with the error for what cannot happen.
pub fn bug() -> Code {
    statements([returning(failure())])
}

pub fn failure() -> Code {
    call("Err", [call("unreachable", [])])
}
