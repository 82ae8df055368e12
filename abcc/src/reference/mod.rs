//! A plain interpreter of the calculus, to be read beside Tables 2 to 6 of the paper.
//!
//! It runs untyped terms and shares no stepping code with the generator or the runtime, so the
//! tests can hold compiled programs against it. Speed is no aim.

mod builtins;
mod component;
mod convert;
mod evaluate;
mod key;
mod predicate;
mod search;
mod system;
mod terms;

pub use convert::conform;
pub use predicate::{Atom, Message, Predicate};
pub use search::{Limits, Outcomes};
pub use system::{Input, Label};
pub use terms::{Attributes, Component, State, System, Thread, Variables, is_made, names_in, renamed};

use crate::Compiled;
use crate::ids::*;
use crate::infer::Types;
use crate::ir::Program;
use crate::source::Span;
use crate::types::Type;
use abc_rt::Value;
use std::cell::{Cell, RefCell};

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
    /// The program needs `rand()` or something `extern`.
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
    globals: Table<GlobalId, Option<Value>>,
    draws: RefCell<evaluate::Draws>,
    /// What is left of the work allowed for one evaluation.
    fuel: Cell<u32>,
    /// The serial number of the last name that `new` made.
    serial: Cell<u64>,
    /// In how many ways a message may be received.
    max_ways: Cell<usize>,
    /// While somebody asks, the Γ of each input that accepts.
    listeners: RefCell<Option<Vec<Attributes>>>,
    doubt: RefCell<Option<Error>>,
}

impl<'a> Interpreter<'a> {
    /// Evaluates the constants of a program that has no errors.
    pub fn new(Compiled { program, typing, .. }: &'a Compiled) -> Outcome<Self> {
        let mut this = Self {
            program,
            types: &typing.types,
            conversions: convert::conversions(program, typing),
            globals: program.globals.map(|_| None),
            draws: RefCell::default(),
            fuel: Cell::new(0),
            serial: Cell::new(0),
            max_ways: Cell::new(10_000),
            listeners: RefCell::default(),
            doubt: RefCell::default(),
        };
        for &id in &program.global_order {
            let frame = evaluate::Frame::outside(&terms::NO_VARIABLES);
            this.refuel();
            this.globals[id] = Some(this.value_as(&program.globals[id].value, &this.types.globals[id], frame)?);
        }
        Ok(this)
    }

    pub fn global(&self, id: GlobalId) -> Option<&Value> {
        self.globals[id].as_ref()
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
