//! What a branch does once it is chosen.

use super::branch::entry_reads;
use super::context::{Generator, bug, count, mask};
use super::names::snake_case;
use super::scope::{Attributes, Scope};
use super::streams::Sequel;
use crate::ids::*;
use crate::ir::{Birth, Op, Typed, Update};
use crate::lower::{Branch, Entry, Settled, Stage, Threads, moves};
use crate::rust::*;
use crate::types::Type;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use std::collections::BTreeSet;

/// How a sender or a constructor reaches its component. A receiver is handed just that, and so cannot query.
#[derive(Clone)]
pub struct Access {
    pub world: Local,
    pub core: Local,
    pub turn: Local,
}

/// Generates what a branch does for good, to the component `me`.
pub struct Commit<'s, 'a> {
    pub scope: &'s mut Scope<'a>,
    kind: KindId,
    me: Local,
    access: Option<Access>,
    /// The state in which the thread stays, if its variables are still borrowed from there.
    pub staying: Option<StateId>,
}

impl<'s, 'a> Commit<'s, 'a> {
    pub fn of_receiver(scope: &'s mut Scope<'a>, kind: KindId, me: &Local) -> Self {
        let mut commit = Self { scope, kind, me: me.clone(), access: None, staying: None };
        commit.read_through_me();
        commit
    }

    /// Start with [`Self::take_hold`] or [`Self::look_around`].
    pub fn of_sender(scope: &'s mut Scope<'a>, kind: KindId, access: &Access) -> Self {
        Self { scope, kind, me: Local::mutable("me"), access: Some(access.clone()), staying: None }
    }

    fn read_through_me(&mut self) {
        let (scope, me) = (&mut *self.scope, self.me.get());
        scope.attributes = Attributes::Fields(me.clone().field("this"));
        (scope.globals, scope.core, scope.world) = (me.clone().field("globals"), me.field("core"), None);
    }

    /// Borrows the component to change it.
    pub fn take_hold(&mut self) -> Code {
        let Some(Access { world, core, turn }) = self.access.clone() else { return unit() };
        self.me = Local::mutable("me");
        self.read_through_me();
        self.me.view(self.scope.generator.population(world.get(), self.kind).method("acting", [core.get(), turn.get()]))
    }

    /// Lets go of the component, so that the whole world can be read.
    pub fn look_around(&mut self) -> Code {
        let Some(Access { world, core, turn }) = &self.access else { return unit() };
        let (scope, this) = (&mut *self.scope, Local::new("this"));
        (scope.attributes, scope.globals) = (Attributes::Fields(this.get()), world.get().field("globals").borrow());
        (scope.core, scope.world, scope.this) = (core.get(), Some(world.get()), Some(turn.get().field("component")));
        this.view(scope.generator.population(world.get(), self.kind).method("sender", [turn.get()]))
    }

    fn queries<'e>(&self, exprs: impl IntoIterator<Item = &'e Typed>) -> bool {
        exprs.into_iter().any(|expr| self.scope.generator.program.effects(expr).queries)
    }

    /// Binds the variables again, since a change to `me` ends their borrow.
    fn revisit(&mut self) -> Code {
        let Some(state) = self.staying else { return unit() };
        let place = self.me.get().field("threads").method("state", [self.me.get().field("thread")]).pointee();
        Code::new(Form::Let(self.scope.pattern(self.kind, state, true), Binding::View), [place, bug()])
    }

    /// `then` is evaluated next, with the attributes still as they are.
    fn lets<'e>(&mut self, lets: impl Iterator<Item = (VarId, &'e Typed)> + Clone, then: &[&'e Typed]) -> Code {
        let queries = self.queries(lets.clone().map(|(_, value)| value));
        let mut body = vec![if queries { self.look_around() } else { self.revisit() }];
        for (at, (variable, value)) in lets.clone().enumerate() {
            let streamed = matches!(value.op, Op::Collect(_)).then(|| {
                let (variables, mut exprs): (Vec<_>, Vec<_>) = lets.clone().skip(at + 1).unzip();
                exprs.extend(then);
                let reads = self.scope.reads.iter().filter(|&&read| read == variable).count();
                self.scope.stream(variable, value, &Sequel { exprs, variables, reads })
            });
            body.push(streamed.flatten().unwrap_or_else(|| self.scope.bind(variable, value)));
        }
        body.extend(queries.then(|| self.take_hold()));
        statements(body)
    }

    /// What stands before the action.
    pub fn path(&mut self, path: &[Stage]) -> Code {
        let updated = path.iter().position(|stage| matches!(stage, Stage::Update(_))).unwrap_or(path.len());
        if self.could_see_updates(&path[updated..]) {
            return self.path_on_copies(path);
        }
        let each = |stage: &Stage| match stage {
            Stage::Guard(_) | Stage::Delay(..) => unit(),
            Stage::Let(variable, value) => self.lets([(*variable, value)].into_iter(), &[]),
            Stage::Update(update) => self.update(update),
        };
        statements(path.iter().map(each).collect::<Vec<_>>())
    }

    /// Whether a query among the stages could read an attribute that one of them assigns.
    fn could_see_updates(&self, stages: &[Stage]) -> bool {
        let exprs = || stages.iter().flat_map(Stage::exprs);
        let is_queried = |attribute: AttrId| {
            let functions = self.scope.generator.typing.functions.all().iter().flatten();
            exprs().chain(functions).any(|expr| expr.has(|op| *op == Op::Attribute(attribute)))
        };
        self.queries(exprs())
            && stages.iter().any(|stage| matches!(stage, Stage::Update(update) if update.targets().any(is_queried)))
    }

    /// A query reads the state before the step, so the updates are kept from it until the last one is done.
    fn path_on_copies(&mut self, path: &[Stage]) -> Code {
        let mut body = vec![self.look_around()];
        let updates =
            path.iter().filter_map(|stage| if let Stage::Update(update) = stage { Some(update) } else { None });
        let written = BTreeSet::from_iter(updates.flat_map(Update::targets));
        body.extend(written.iter().map(|&attribute| self.scope.shadow(attribute)));
        body.extend(path.iter().map(|stage| match stage {
            Stage::Guard(_) | Stage::Delay(..) => unit(),
            Stage::Let(variable, value) => self.scope.bind(*variable, value),
            Stage::Update(update) => self.scope.update(update),
        }));
        body.push(self.take_hold());
        let shadows = std::mem::take(&mut self.scope.shadows);
        let assign = written.iter().map(|&attribute| self.scope.own_place(attribute).assign(shadows[&attribute].get()));
        body.push(self.refiling(&written, statements(assign)));
        statements(body)
    }

    /// `change`, with what keeps the indexes and the host's view right.
    fn refiling(&self, written: &BTreeSet<AttrId>, change: Code) -> Code {
        let generator = self.scope.generator;
        let [unfile, file] = generator.refile(self.kind, written, &self.me);
        let forget =
            generator.shown_field(self.kind).map(|it| self.me.get().field("this").member(it).method("forget", []));
        statements(forget.into_iter().chain([unfile, change, file]))
    }

    fn update(&mut self, update: &Update<Type>) -> Code {
        let values: Vec<&Typed> = update.assignments.iter().map(|assignment| &assignment.value).collect();
        let lets = self.lets(update.lets.iter().map(|(variable, value)| (*variable, value)), &values);
        if update.assignments.is_empty() {
            return lets;
        }
        self.scope.moves.extend(self.scope.setting().overwritten(update));
        let change = statements([self.revisit(), self.scope.update(update)]);
        statements([lets, self.refiling(&update.targets().collect(), change)])
    }

    /// What follows the action: its `with`, its continuation, and waking the threads that can now send.
    pub fn finish(&mut self, branch: &Branch, stays: Option<usize>) -> Code {
        let (generator, kind, machine) = (self.scope.generator, self.kind, self.scope.generator.machine(self.kind));
        let (with, entry) = (self.update(&branch.action.with), self.entry(&branch.next, stays));
        let mask_of = |attributes| generator.program.kinds[kind].mask(attributes);
        let written = mask_of(branch.written());
        let (awakening, rewinding) =
            (written & generator.plan.kinds[kind].watched, written & generator.plan.kinds[kind].timed_by);
        let sends = branch.next.all_threads().any(|thread| machine.states[thread.state].sends_at_once());
        let wake = match machine.threads {
            Threads::Inline(_) => (sends || awakening != 0).then(|| self.me.get().method("wake", [])),
            Threads::Pool => (awakening != 0).then(|| self.me.get().method("wake_after", [mask(awakening)])),
        };
        let rewind = (rewinding != 0).then(|| self.me.get().method("rewind", [mask(rewinding)]));
        statements([with, entry].into_iter().chain(wake).chain(rewind))
    }

    /// Starts the threads of `entry`, but for the one at `stays`, and settles the rest.
    pub fn entry(&mut self, entry: &Entry, stays: Option<usize>) -> Code {
        let mut body = vec![self.arguments(entry)];
        let (make, start) = self.scope.threads(self.kind, &entry.threads, stays, &self.me);
        body.extend(make.into_iter().chain(start).chain([self.settle(&entry.settled)]));
        statements(body)
    }

    fn arguments(&mut self, entry: &Entry) -> Code {
        let order = moves::argument_order(self.scope.generator.program, &entry.lets);
        self.lets(order.iter().map(|&at| (entry.lets[at].0, &entry.lets[at].1)), &[])
    }

    fn settle(&mut self, all: &[Settled]) -> Code {
        let mut body = Vec::new();
        for settled in all {
            body.push(match settled {
                Settled::If(conditions, entries) => self.decide(conditions, entries),
                Settled::Spawn(birth) => statements([self.spawn(birth), self.update(&birth.with)]),
                Settled::Exit(_) => self.me.get().method("exit", []),
                Settled::Then(entry) => self.entry(entry, None),
                Settled::Call(process, entry) => self.call(*process, entry),
            });
        }
        statements(body)
    }

    fn call(&mut self, process: ProcId, entry: &Entry) -> Code {
        let (generator, arguments) = (self.scope.generator, self.arguments(entry));
        let first_place = entry.all_threads().next().map(|thread| thread.offset);
        let types = Vec::from_iter(entry.lets.iter().map(|(_, value)| &value.ty));
        let purpose = format!("settle {:?} {process:?} {first_place:?} {types:?} {}", self.kind, self.access.is_some());
        let wish = format!("settle_{}", snake_case(&generator.program.processes[process].head.name));
        let function = generator.helper(purpose, &wish, |name| self.function(name, entry));
        let first = match &self.access {
            Some(Access { world, core, turn }) => vec![world.get(), core.get(), turn.get()],
            None => vec![self.me.get()],
        };
        let args = first.into_iter().chain(entry.lets.iter().map(|(variable, _)| self.scope.variable(*variable)));
        statements([arguments, atom(function).apply(args).tried(), self.take_hold()])
    }

    /// The function for a [`Settled::Call`].
    fn function(&self, name: &Ident, entry: &Entry) -> TokenStream {
        let (generator, kind) = (self.scope.generator, self.kind);
        let (mut scope, [world, core, turn, me]) =
            (generator.scope(kind, unit()), ["world", "core", "turn", "me"].map(Local::new));
        scope.allow_moves(&entry_reads(generator.program, entry));
        let own =
            entry.lets.iter().map(|(variable, value)| (scope.declare(*variable).pattern(), generator.rust(&value.ty)));
        let (own, kind_name) = (Vec::from_iter(own), &generator.names.kinds[kind].stored);
        let (mut commit, mut params) = match self.access {
            Some(_) => {
                let params =
                    Generator::changing_params(&world, &core).into_iter().chain([(turn.pattern(), quote!(Turn))]);
                (Commit::of_sender(&mut scope, kind, &Access { world, core, turn }), Vec::from_iter(params))
            }
            None => (Commit::of_receiver(&mut scope, kind, &me), vec![(me.pattern(), quote!(&mut Acting<#kind_name>))]),
        };
        params.extend(own);
        let body = block([commit.take_hold(), commit.settle(&entry.settled)], ok(unit()));
        generator.function((quote!(#[inline(never)] fn #name), None), params, quote!(Fallible<()>), body)
    }

    fn decide(&mut self, conditions: &[Typed], entries: &[Entry]) -> Code {
        let queries = self.queries(conditions);
        let (before, me) = (if queries { self.look_around() } else { unit() }, self.me.clone());
        let tests: Vec<Code> = conditions.iter().map(|test| self.scope.strictly(|scope| scope.expr(test))).collect();
        let (mut parts, mut tests, mut has_let_go) = (Vec::new(), tests.into_iter(), false);
        for entry in entries {
            self.me = me.clone();
            self.read_through_me();
            let hold = if queries { self.take_hold() } else { unit() };
            parts.extend(tests.next().into_iter().chain([statements([hold, self.entry(entry, None)])]));
            has_let_go |= self.me != me;
        }
        statements([before, Code::new(Form::If, parts), if has_let_go { self.take_hold() } else { unit() }])
    }

    fn spawn(&mut self, birth: &Birth<Type>) -> Code {
        let generator = self.scope.generator;
        let Some(Access { world, core, turn }) = self.access.clone() else {
            let fields = Local::new("fields");
            let boxed = |value: &Option<Typed>| match value {
                Some(value) => some(self.scope.strictly(|scope| scope.owned_as_any(value))),
                None => word("None"),
            };
            let values = call("Vec::from", [array(birth.given.iter().map(boxed).collect::<Vec<_>>())]);
            return statements([fields.be(values), self.me.get().method("spawn", [count(birth.kind.0), fields.get()])]);
        };
        let look = self.look_around();
        let place =
            generator.program.scoped.then(|| core.get().method("place_beside", [turn.get().field("component")]));
        let values = self.scope.strictly(|scope| scope.given(birth.kind, &birth.given));
        let add = generator.add_statement(birth.kind, [world.get(), core.get(), word("None")], values);
        statements([look].into_iter().chain(place).chain([add, self.take_hold()]))
    }
}

impl Scope<'_> {
    fn owned_as_any(&mut self, value: &Typed) -> Code {
        let code = self.expr(value);
        self.generator.boxed(code, &value.ty)
    }
}
