//! What all parts of the generator share.

use super::names::{Names, public_ident};
use crate::Compiled;
use crate::ids::*;
use crate::infer::{Types, Typing};
use crate::ir::{Action, Builtin, Op, Program};
use crate::lower::moves::Takes;
use crate::lower::{Machine, Machines};
use crate::plan::{Key, Plan, Structure};
use crate::rust::{self, Code, Function, Pattern, atom, call};
use crate::searchable::{self, Survey};
use crate::source::{Source, Span};
use crate::types::Type;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

/// What the code is for.
#[derive(Clone, Copy)]
pub enum Target<'a> {
    /// A binary. The module has a `main`.
    Binary,
    /// A binary whose `main` searches all interleavings.
    Search,
    /// A binary that can be a node of a cluster, with the checksum of its `--extern` file.
    Node { externs: Option<u64> },
    /// An `abc!` block. The closure tells where a span is in the Rust source.
    Host(&'a dyn Fn(Span) -> proc_macro2::Span),
}

/// An attribute as some kinds store it: with its type, and whether it is optional.
pub type Stored = (AttrId, Type, bool);

/// What a function may be passed besides its arguments.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Need {
    Globals,
    /// How deep the recursion is.
    Depth,
}

/// The constants that stand for indexes and attributes.
#[derive(Default)]
pub struct Constants {
    /// By kind, whether it is for properties, and number.
    pub indexes: FxHashMap<(KindId, bool, IndexId), Ident>,
    /// In the order of their numbers, each with a kind that has it.
    pub shared_indexes: Vec<(Ident, KindId, Structure, Key)>,
    pub forms: FxHashMap<Stored, (u32, Ident)>,
    /// The forms that shared indexes read.
    pub filed_forms: FxHashSet<u32>,
}

/// The functions of a route, and the outputs that take it.
pub struct RouteNames<'a> {
    pub send: Ident,
    /// If there is one, `send` only addresses the receivers.
    pub deliver: Option<Ident>,
    pub first: &'a Action<Type>,
    pub outputs: Vec<BranchId>,
}

pub struct Generator<'a> {
    pub source: &'a Source,
    pub program: &'a Program,
    pub typing: &'a Typing,
    pub types: &'a Types,
    pub machines: &'a Machines,
    pub plan: &'a Plan,
    pub target: Target<'a>,
    /// It is empty for a binary with no clocks.
    pub survey: Survey,
    /// The program has errors, so only its interface is generated, for the editor's sake.
    pub skeleton: bool,
    pub commented: bool,
    pub names: Names,
    /// The list types whose `tail` is taken.
    pub queues: FxHashSet<Type>,
    pub takes: Takes,
    /// The functions that are passed each of these.
    pub needs: rustc_hash::FxHashSet<(FnId, Need)>,
    /// The functions that the code so far calls.
    pub called: RefCell<BTreeSet<FnId>>,
    pub routes: BTreeMap<RouteId, RouteNames<'a>>,
    pub constants: Constants,
    /// The pairs of a kind and a message that are delivered by a sweep.
    pub sweeps: FxHashSet<(KindId, ShapeId)>,
    /// The kinds whose components a binary must be able to name in a panic.
    pub extern_callers: FxHashSet<KindId>,
    /// Items that are made when first asked for, by what they are for.
    pub helpers: RefCell<BTreeMap<String, (Ident, TokenStream)>>,
}

impl rust::Surroundings for Generator<'_> {
    fn is_taken(&self, name: &str) -> bool {
        self.names.namer.has_given(name)
    }

    fn keeps_comments(&self) -> bool {
        self.commented
    }
}

pub fn number(index: impl TryInto<usize>) -> Literal {
    Literal::usize_unsuffixed(index.try_into().unwrap_or(usize::MAX))
}

/// A number whose type the context tells.
pub fn count(index: impl TryInto<usize>) -> Code {
    atom(number(index))
}

pub fn text(text: &str) -> Code {
    atom(Literal::string(text))
}

impl<'a> Generator<'a> {
    /// The tables that need other parts of the generator start empty.
    pub fn new(compiled: &'a Compiled, target: Target<'a>, commented: bool) -> Self {
        let Compiled { source, program, typing, machines, plan, .. } = compiled;
        let tails = typing.exprs().filter(|expr| expr.op == Op::Builtin(Builtin::Tail));
        Self {
            source,
            program,
            typing,
            types: &typing.types,
            machines,
            plan,
            target,
            survey: match target {
                Target::Binary | Target::Node { .. } if !program.timed => Survey::default(),
                _ => searchable::survey(program, typing),
            },
            skeleton: compiled.has_errors(),
            commented,
            names: Names::new(program),
            queues: tails.map(|tail| tail.ty.settled()).filter(|ty| matches!(ty, Type::List(_))).collect(),
            takes: program.functions.map(|function| vec![false; function.params.len()]),
            needs: Default::default(),
            called: RefCell::default(),
            routes: BTreeMap::new(),
            constants: Constants::default(),
            sweeps: FxHashSet::default(),
            extern_callers: FxHashSet::default(),
            helpers: RefCell::default(),
        }
    }

    pub fn is_hosted(&self) -> bool {
        matches!(self.target, Target::Host(_))
    }

    /// The kinds that are built.
    pub fn kinds(&self) -> impl Iterator<Item = KindId> + Clone {
        self.program.kinds.ids().filter(|&kind| self.plan.kinds[kind].is_built)
    }

    pub fn machine(&self, kind: KindId) -> &'a Machine {
        &self.machines.of_kind[kind]
    }

    pub fn attribute(&self, attribute: AttrId) -> Ident {
        public_ident(&self.program.attributes[attribute].name)
    }

    pub fn global(&self, global: GlobalId) -> Ident {
        public_ident(&self.program.globals[global].head.name)
    }

    /// The `param`s, in the order in which the runtime knows them.
    pub fn params(&self) -> impl Iterator<Item = GlobalId> {
        self.program.globals.iter().filter(|(_, global)| global.is_param).map(|(id, _)| id)
    }

    /// `world.robot`.
    pub fn population(&self, world: Code, kind: KindId) -> Code {
        world.member(&self.names.kinds[kind].population)
    }

    /// Where a run-time error points.
    pub fn at(&self, span: Span) -> Code {
        let (line, start) = self.source.running_line_of(span.start);
        call("at", [count(line), count(span.start - start + 1), count(span.end - span.start)])
    }

    /// "line 5: …", with the whole line if it is short and otherwise with what starts at `span`.
    pub fn quote_line(&self, span: Span) -> String {
        const WIDTH: usize = 110;
        let (line, (_, start)) = (self.source.line_name(span.start), self.source.line_of(span.start));
        let from = |start: u32| self.source.text[start as usize..].chars().take_while(|&it| it != '\n').take(WIDTH + 1);
        let shown: String = from(if from(start).count() <= WIDTH { start } else { span.start }).collect();
        format!("{line}: {}", abc_rt::text::shorten(&abc_rt::text::one_line(&shown), WIDTH))
    }

    /// A comment over an item, where comments are kept.
    pub fn note(&self, text: &str) -> Option<TokenStream> {
        self.commented.then(|| rust::comment(text))
    }

    pub fn tokens(&self, code: Code) -> TokenStream {
        rust::tokens(code, self)
    }

    /// `head` is all up to the name. The parameters come after `self`, if `receiver` has it.
    pub fn function(
        &self,
        (head, receiver): (TokenStream, Option<TokenStream>),
        params: impl IntoIterator<Item = (Pattern, TokenStream)>,
        result: impl Into<Option<TokenStream>>,
        body: Code,
    ) -> TokenStream {
        Function { head, receiver, params: params.into_iter().collect(), result: result.into(), body }.tokens(self)
    }

    /// The item that serves `purpose`. `make` gets its name, the first time.
    pub fn helper(&self, purpose: String, wish: &str, make: impl FnOnce(&Ident) -> TokenStream) -> Ident {
        if let Some((name, _)) = self.helpers.borrow().get(&purpose) {
            return name.clone();
        }
        let name = self.names.namer.fresh(wish);
        let item = make(&name);
        self.helpers.borrow_mut().insert(purpose, (name.clone(), item));
        name
    }

    /// Statements that only a node runs. In an `abc!` block, the runtime's features decide whether they are kept.
    pub fn on_node(&self, code: impl FnOnce() -> Code) -> Option<Code> {
        match self.target {
            Target::Binary | Target::Search => None,
            Target::Node { .. } => Some(code()),
            Target::Host(_) => {
                Some(Code::new(rust::Form::Macro(quote!(::abc_rt::if_cluster)), [rust::statements([code()])]))
            }
        }
    }

    /// A Rust span at which rustc's errors about a declaration should be shown.
    pub fn rust_span(&self, span: Span) -> proc_macro2::Span {
        let here = proc_macro2::Span::call_site();
        if let Target::Host(locate) = self.target { here.located_at(locate(span)) } else { here }
    }
}

/// A set of attributes, a bit for each.
pub fn mask(bits: u64) -> Code {
    rust::atom(format!("{bits:#b}").parse::<TokenStream>().unwrap_or_default())
}

/// Leaves with the error for what cannot happen.
pub fn bug() -> Code {
    rust::statements([rust::returning(failure())])
}

pub fn failure() -> Code {
    rust::call("Err", [rust::call("unreachable", [])])
}
