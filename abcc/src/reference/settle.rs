//! What follows an action within its step: the `with`, the settled forms, births and exits.

use super::evaluate::Frame;
use super::terms::{NO_VARIABLES, Newcomer, Sequel};
use super::{Attributes, Component, Interpreter, Outcome, System, Thread, Variables};
use crate::ids::*;
use crate::ir::{Expr, Op, Term, TermKind, Update};
use abc_rt::Value;
use std::rc::Rc;

/// A component whose threads are being started.
pub struct Settling<'a> {
    pub component: Component<'a>,
    pub exits: bool,
    /// Those that it has spawned.
    born: Vec<System<'a>>,
    /// A receiver's newcomers are made only after all deliveries, and no query sees it change.
    pub postponed: Option<Vec<Newcomer>>,
}

impl<'a> Settling<'a> {
    pub fn new(component: Component<'a>) -> Self {
        Self { component, exits: false, born: Vec::new(), postponed: None }
    }

    fn frame<'f>(&'f self, variables: &'f Variables) -> Frame<'f> {
        Frame::inside(&self.component, &self.component.attributes, variables)
    }
}

impl<'a> Interpreter<'a> {
    /// Does the `with`, then starts the continuation, and then the threads that were beside the action.
    pub(super) fn follow(&self, sequel: &Sequel<'a>, heard: i64, settling: &mut Settling<'a>) -> Outcome<()> {
        let mut next = sequel.next.clone();
        if let Some(with) = sequel.with {
            next.variables = self.assign(with, &next.variables, heard, settling)?;
        }
        [&next].into_iter().chain(&sequel.siblings).try_for_each(|thread| self.start(thread, settling))
    }

    /// What is left of a component that has settled, and its newcomers beside it.
    pub(super) fn settled(&self, Settling { component, exits, born, .. }: Settling<'a>) -> System<'a> {
        if exits {
            self.hide(&component);
            System::parallel(born)
        } else if born.is_empty() {
            component.into()
        } else {
            System::parallel([component.into()].into_iter().chain(born))
        }
    }

    /// Adds a term to a component's threads. The calls and the settled forms at its top are gone through now.
    fn start(&self, thread: &Thread<'a>, settling: &mut Settling<'a>) -> Outcome<()> {
        let (term, frame) = (thread.term, settling.frame(&thread.variables));
        match &term.kind {
            TermKind::Parallel(parts) => (0..parts.len()).try_for_each(|at| self.start(&thread.part(at), settling))?,
            TermKind::Call(process, args) => self.start(&self.called(*process, args, thread, frame)?, settling)?,
            TermKind::If(tests, _) => {
                let mut chosen = 0;
                while chosen < tests.len() && !self.condition(&tests[chosen], frame)? {
                    chosen += 1;
                }
                self.start(&thread.part(chosen), settling)?;
            }
            TermKind::Spawn(birth, _) => {
                let newcomer = Newcomer { kind: birth.kind, given: self.given(birth.kind, &birth.given, frame)? };
                match &mut settling.postponed {
                    Some(postponed) => postponed.push(newcomer),
                    None => settling.born.push(self.spawned(&newcomer)?),
                }
                let variables = self.assign(&birth.with, &thread.variables, 0, settling)?;
                self.start(&Thread { variables, ..thread.part(0) }, settling)?;
            }
            TermKind::Exit => settling.exits = true,
            _ if term.can_act(self.program) => {
                let mut variables = Variables::clone(&thread.variables);
                variables.retain(|&variable, _| mentions(term, variable));
                settling.component.threads.push(Thread { variables: Rc::new(variables), ..thread.clone() });
            }
            _ => {}
        }
        Ok(())
    }

    /// Does a `with`, and gives the variables after it.
    fn assign(
        &self,
        with: &Update,
        variables: &Variables,
        heard: i64,
        settling: &mut Settling<'a>,
    ) -> Outcome<Rc<Variables>> {
        let (attributes, variables) =
            self.updated(settling.component.kind, with, settling.frame(variables).hearing(heard))?;
        settling.component.attributes = attributes;
        if settling.postponed.is_none() {
            self.show(&settling.component);
        }
        Ok(Rc::new(variables))
    }

    /// The values that an instance or a `spawn` gives, by field.
    pub(super) fn given(&self, kind: KindId, given: &[Option<Expr>], frame: Frame<'_>) -> Outcome<Vec<Option<Value>>> {
        let typed = given.iter().zip(&self.types.fields[kind]);
        typed.map(|(given, ty)| given.as_ref().map(|given| self.value_as(given, ty, frame)).transpose()).collect()
    }

    pub(super) fn spawned(&self, newcomer: &Newcomer) -> Outcome<System<'a>> {
        self.made(newcomer, &NO_VARIABLES, true)
    }

    /// Evaluates the defaults, and then starts the kind's process.
    pub(super) fn made(&self, newcomer: &Newcomer, variables: &Variables, spawned: bool) -> Outcome<System<'a>> {
        let (id, kind) = (newcomer.kind, &self.program.kinds[newcomer.kind]);
        self.spend(100, kind.head.span)?;
        self.ambient.borrow_mut().created += 1;
        let (order, attributes) = (self.ambient.borrow().created, Attributes::new());
        let mut component = Component { kind: id, attributes, threads: Vec::new(), order, spawned, midstep: None };
        for ((field, given), ty) in kind.fields.iter().zip(&newcomer.given).zip(&self.types.fields[id]) {
            let frame = Frame::inside(&component, &component.attributes, variables);
            let value = match (given, &field.default) {
                (Some(given), _) => given.clone(),
                (None, Some(default)) => self.value_as(default, ty, frame)?,
                (None, None) => continue,
            };
            component.attributes.insert(field.attribute, value);
        }
        self.show(&component);
        let mut settling = Settling::new(component);
        self.start(&Thread::new(&kind.process, variables.clone()), &mut settling)?;
        Ok(self.settled(settling))
    }
}

fn mentions(term: &Term, variable: VarId) -> bool {
    term.walk().flat_map(Term::written).any(|expr| expr.has(|op| *op == Op::Var(variable)))
}
