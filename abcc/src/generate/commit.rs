//! What a branch does once it is chosen.

use super::context::{bug, mask};
use super::scope::{Attributes, Scope};
use crate::ids::*;
use crate::ir::Update;
use crate::lower::{Branch, Stage, Threads};
use crate::rust::*;
use crate::types::Type;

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
