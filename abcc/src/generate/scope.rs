//! What the code around an expression provides, and where it goes when it reads something absent.

use super::context::Generator;
use crate::ids::*;
use crate::ir::{Kind, Op, Typed};
use crate::lower::moves::{Moves, Read, Setting};
use crate::plan::{Envelope, SenderPartType};
use crate::rust::*;
use rustc_hash::FxHashMap;

/// How the attributes are read.
#[derive(Clone)]
pub enum Attributes {
    /// As fields of this.
    Fields(Code),
    /// Through the interface that kinds share.
    Shared(Code),
    /// By name, as `any`.
    Named(Code),
}

#[derive(Clone)]
pub enum Variable {
    Owned(Local),
    /// A `Cow`.
    Lent(Local),
    /// A place that must not be moved from.
    Place(Code),
}

/// What the sender supplies to its predicate.
#[derive(Clone)]
pub enum SenderParts<'a> {
    Passed(&'a [SenderPartType], Vec<Local>),
    /// In a property, they are evaluated where they are needed.
    Known(&'a [Typed]),
}

/// The surroundings of a property.
#[derive(Clone)]
pub struct Inspection {
    pub check: Code,
    /// The variables to report if it fails.
    pub witnesses: Vec<VarId>,
}

/// A fold that has been worked out ahead of its place.
#[derive(Clone)]
pub struct Streamed {
    pub result: Local,
    /// A `Deferred`, if it can fail.
    pub fault: Option<Local>,
}

struct Escape {
    label: Local,
    fallback: Code,
    /// The options that are taken apart before all else, with their contents.
    first: Vec<(Code, Local)>,
    /// The count of `?`s when the last of those was met.
    tries: usize,
    /// What comes next is not always evaluated, or comes after something that may have left.
    is_conditional: bool,
    is_taken: bool,
    is_always_taken: bool,
}

pub struct Scope<'a> {
    pub generator: &'a Generator<'a>,
    pub kind: Option<KindId>,
    pub attributes: Attributes,
    /// The attributes that are held in locals instead.
    pub shadows: FxHashMap<AttrId, Local>,
    /// A reference to the constants.
    pub globals: Code,
    /// A mutable reference to the core, where the code may draw or query.
    pub core: Code,
    /// A reference to the world, where a step or a constructor may query.
    pub world: Option<Code>,
    /// The `Id` of the component that evaluates the code, once it has one.
    pub this: Option<Code>,
    /// The time, where there is no `core` to ask.
    pub now: Option<Code>,
    pub heard: Code,
    pub variables: FxHashMap<VarId, Variable>,
    pub moves: Moves,
    /// Each read of a variable in the branch.
    pub reads: Vec<VarId>,
    /// In a loop over a kind, the constants and attributes that are copied before it.
    pub held: Option<Vec<(Op, Local, Code)>>,
    pub streamed: FxHashMap<*const Typed, Streamed>,
    /// A reference to the message.
    pub message: Option<(Envelope, Code)>,
    pub sender_parts: SenderParts<'a>,
    /// The function whose body this is, and the depth of the recursion.
    pub function: Option<(FnId, Code)>,
    pub inspection: Option<Inspection>,
    /// Where arithmetic notes that it failed, in place of returning.
    pub overflow: Option<Code>,
    escape: Option<Escape>,
    tries: usize,
}

impl<'a> Generator<'a> {
    /// In it the attributes are those of `self`.
    pub fn scope(&'a self, kind: impl Into<Option<KindId>>, globals: Code) -> Scope<'a> {
        Scope {
            generator: self,
            kind: kind.into(),
            attributes: Attributes::Fields(word("self")),
            shadows: FxHashMap::default(),
            globals,
            core: unit(),
            world: None,
            this: None,
            now: None,
            heard: unit(),
            variables: FxHashMap::default(),
            moves: Moves::default(),
            reads: Vec::new(),
            held: None,
            streamed: FxHashMap::default(),
            message: None,
            sender_parts: SenderParts::Known(&[]),
            function: None,
            inspection: None,
            overflow: None,
            escape: None,
            tries: 0,
        }
    }
}

impl<'a> Scope<'a> {
    pub fn kind(&self) -> Option<&'a Kind> {
        self.kind.map(|kind| &self.generator.program.kinds[kind])
    }

    pub fn setting(&self) -> Setting<'a> {
        Setting { program: self.generator.program, kind: self.kind(), takes: &self.generator.takes, tail_calls: &[] }
    }

    /// Lets the last reads among `reads` move the variables that are owned.
    pub fn allow_moves(&mut self, reads: &[Read<'_>]) {
        self.moves.extend(self.setting().last_uses(reads));
        self.reads.extend(reads.iter().flat_map(|(expr, _)| expr.variables()));
    }

    /// A new local that owns the variable.
    pub fn declare(&mut self, variable: VarId) -> Local {
        let local = Local::new(&self.generator.machines.variables[variable]);
        self.variables.insert(variable, Variable::Owned(local.clone()));
        local
    }

    /// A new local that refers to the variable.
    pub fn declare_reference(&mut self, variable: VarId) -> Local {
        let local = self.declare(variable);
        self.variables.insert(variable, Variable::Place(local.get().pointee()));
        local
    }

    pub fn now(&self) -> Code {
        self.now.clone().unwrap_or_else(|| self.core.clone().method("now", []))
    }

    /// `call?`
    pub fn checked(&mut self, call: Code) -> Code {
        self.tries += 1;
        call.tried()
    }

    /// The code of `body`, or `fallback` if it reads something absent.
    pub fn unless_absent(&mut self, fallback: Code, body: impl FnOnce(&mut Self) -> Code) -> Code {
        let (label, first, tries) = (Local::new("present"), Vec::new(), self.tries);
        let escape =
            Escape { label, fallback, first, tries, is_conditional: false, is_taken: false, is_always_taken: false };
        let outer = self.escape.replace(escape);
        let body = body(self);
        let Some(Escape { label, fallback, first, is_taken, is_always_taken, .. }) =
            std::mem::replace(&mut self.escape, outer)
        else {
            return body;
        };
        let body = match () {
            () if is_always_taken => fallback.clone(),
            () if is_taken => labelled(&label, body),
            () => body,
        };
        first.into_iter().rev().fold(body, |body, (option, content)| if_some(option, &content, body, fallback.clone()))
    }

    /// Makes reading something absent an error again, inside `body`.
    pub fn strictly<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.escape.take();
        let result = body(self);
        self.escape = outer;
        result
    }

    /// For code that is not always evaluated, or that declares locals.
    pub fn conditionally<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let was = self.escape.as_mut().map(|escape| std::mem::replace(&mut escape.is_conditional, true));
        let result = body(self);
        self.escape.iter_mut().zip(was).for_each(|(escape, was)| escape.is_conditional = was);
        result
    }

    pub fn can_escape(&self) -> bool {
        self.escape.is_some()
    }

    /// Whether something with this many `?`s of its own can be evaluated first, and no error go unseen.
    fn can_go_first(&self, tries: usize) -> bool {
        self.escape.as_ref().is_some_and(|it| !it.is_conditional && !it.is_taken && self.tries - it.tries == tries)
    }

    /// The content of an option. If there is none that is a bug, unless the code can escape.
    pub fn present(&mut self, hint: &str, option: Code) -> Code {
        self.present_or(hint, option, |option| word("known").apply([option]))
    }

    /// The same where `strict` turns the option into a result.
    pub fn present_or(&mut self, hint: &str, option: Code, strict: impl FnOnce(Code) -> Code) -> Code {
        let (goes_first, content) = (self.can_go_first(option.tries()), Local::new(hint));
        let Some(escape) = &mut self.escape else { return self.checked(strict(option)) };
        if goes_first {
            escape.first.push((option, content.clone()));
            escape.tries = self.tries;
            return content.get();
        }
        escape.is_taken = true;
        if_some(option, &content, content.get(), breaking(&escape.label, escape.fallback.clone()))
    }

    /// The value of a call that can fail because something is absent.
    pub fn present_result(&mut self, hint: &str, call: Code) -> Code {
        if !self.can_escape() {
            return self.checked(call);
        }
        let option = self.checked(word("present").apply([call]));
        self.present(hint, option)
    }

    /// Stands for a value of the type `ty` that is never there.
    pub fn absent(&mut self, ty: &crate::types::Type) -> Code {
        let (goes_first, rust) = (self.can_go_first(0), self.generator.rust(ty));
        match &mut self.escape {
            Some(escape) if goes_first => {
                (escape.is_taken, escape.is_always_taken) = (true, true);
                unit()
            }
            _ => self.present("absent", atom(quote::quote!(None::<#rust>))),
        }
    }
}
