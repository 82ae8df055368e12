//! A plain interpreter of the calculus, to be read beside Tables 2 to 6 of the paper.
//!
//! It runs untyped terms and shares no stepping code with the generator or the runtime, so the
//! tests can hold compiled programs against it. Speed is no aim.

mod builtins;
mod clocks;
mod component;
mod convert;
mod draws;
mod evaluate;
mod key;
mod predicate;
mod queries;
mod search;
mod settle;
mod step;
mod system;
mod terms;

pub use clocks::Pace;
pub use convert::conform;
pub use draws::parts_through_calls;
pub use predicate::{Atom, Message, Predicate};
pub use search::{Limits, Outcomes};
pub use system::{Input, Label};
pub use terms::{
    Ambient, Attributes, Clock, Clocks, Component, State, System, Thread, Variables, is_made, names_in, renamed,
};

use crate::Compiled;
use crate::ids::*;
use crate::infer::Types;
use crate::ir::{Effects, Program, Term};
use crate::source::Span;
use crate::types::Type;
use abc_rt::Value;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Clone, Debug)]
pub struct Error {
    pub cause: Cause,
    pub message: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// A run-time error of the program.
    Failed,
    /// The same, for an operation that cannot take its operand.
    WrongType,
    /// The same, but in a predicate it only makes a comparison false.
    Absent,
    /// The program draws a float, needs something `extern`, or reads `now` where no time is kept.
    Unsupported,
    /// It needs more than this interpreter will spend.
    Limit,
}

pub type Outcome<T> = Result<T, Error>;

impl Error {
    pub(crate) fn new(cause: Cause, span: Span, message: impl Into<String>) -> Self {
        Self { cause, message: message.into(), span }
    }

    /// Whether it is the program's error, and not the interpreter giving up.
    pub fn is_programs(&self) -> bool {
        matches!(self.cause, Cause::Failed | Cause::WrongType | Cause::Absent)
    }
}

pub struct Interpreter<'a> {
    pub program: &'a Program,
    /// Read only for the types of fields and constants.
    types: &'a Types,
    conversions: convert::Conversions,
    pub pace: Pace,
    /// Which of these the program has.
    queries: bool,
    reads_now: bool,
    draws_constants: bool,
    /// That of the state whose transitions are being found.
    ambient: RefCell<Ambient>,
    /// The components that a query sees, by their places in the order of creation.
    seen: RefCell<BTreeMap<i64, (KindId, Attributes)>>,
    draws: RefCell<draws::Draws>,
    /// What is left of the work allowed for one evaluation.
    fuel: Cell<u32>,
    /// In how many ways a message may be received, or the draws of one evaluation may fall.
    max_ways: Cell<usize>,
    /// While somebody asks, the Γ of each input that accepts.
    listeners: RefCell<Option<Vec<Attributes>>>,
    doubt: RefCell<Option<Error>>,
}

impl<'a> Interpreter<'a> {
    /// Evaluates the constants of a program that has no errors, unless one of them draws.
    pub fn new(Compiled { program, typing, .. }: &'a Compiled) -> Outcome<Self> {
        let defaults = program.kinds.all().iter().flat_map(|kind| &kind.fields).flat_map(|field| &field.default);
        let evaluated = program.terms().flat_map(Term::written).chain(defaults);
        let effects = evaluated.map(|expr| program.effects(expr)).fold(Effects::default(), Effects::and);
        let mut in_systems =
            program.systems.all().iter().flat_map(|system| system.body.walk()).flat_map(|it| it.exprs());
        let this = Self {
            program,
            types: &typing.types,
            conversions: convert::conversions(program, typing),
            pace: Pace::of(program),
            queries: effects.queries || in_systems.any(|expr| program.effects(expr).queries),
            reads_now: effects.reads_now,
            draws_constants: program.globals.all().iter().any(|global| program.effects(&global.value).draws),
            ambient: RefCell::default(),
            seen: RefCell::default(),
            draws: RefCell::default(),
            fuel: Cell::new(0),
            max_ways: Cell::new(10_000),
            listeners: RefCell::default(),
            doubt: RefCell::default(),
        };
        if !this.draws_constants {
            this.evaluate_constants()?;
        }
        Ok(this)
    }

    fn evaluate_constants(&self) -> Outcome<()> {
        for &id in &self.program.global_order {
            let frame = evaluate::Frame::outside(&terms::NO_VARIABLES);
            self.refuel();
            let value = self.value_as(&self.program.globals[id].value, &self.types.globals[id], frame)?;
            Rc::make_mut(&mut self.ambient.borrow_mut().constants).insert(id, value);
        }
        Ok(())
    }

    /// Goes back to before any component was made.
    fn restart(&self) -> Outcome<()> {
        self.ambient.replace_with(|old| Ambient { constants: old.constants.clone(), ..Ambient::default() });
        self.seen.take();
        if self.draws_constants { self.evaluate_constants() } else { Ok(()) }
    }

    fn enter(&self, state: &State<'a>) {
        self.ambient.replace(state.ambient.clone());
        self.look_at(&state.system);
    }

    /// The interpreter gives up on a delivery or an evaluation that can go in more ways than this.
    pub fn limit_ways(&self, most: usize) {
        self.max_ways.set(most);
    }

    pub fn global(&self, id: GlobalId) -> Option<Value> {
        self.ambient.borrow().constants.get(&id).cloned()
    }

    pub fn field_type(&self, kind: KindId, attribute: AttrId) -> &'a Type {
        self.types.field(self.program, kind, attribute).unwrap_or(&Type::Any)
    }

    /// The type that an `attribute` item gives, if no kind has another. Otherwise `any`.
    pub fn declared_type(&self, id: AttrId) -> &'a Type {
        if self.program.attributes[id].declared.is_some() { self.types.attribute(id) } else { &Type::Any }
    }

    /// An error, since the last call, in a predicate, a guard or an update that was only tried.
    /// A compiled program may skip those. Here the test counted as false and the run went on.
    /// If the interpreter gave up on one, that is told at every call.
    pub fn take_doubt(&self) -> Option<Error> {
        let mut doubt = self.doubt.borrow_mut();
        doubt.take_if(|error| error.is_programs()).or_else(|| doubt.clone())
    }

    fn unless_doubted<T>(&self, outcome: Outcome<T>) -> Option<T> {
        let keep = |error: Error| {
            let mut doubt = self.doubt.borrow_mut();
            if doubt.as_ref().is_none_or(Error::is_programs) {
                *doubt = Some(error);
            }
        };
        outcome.map_err(keep).ok()
    }
}
