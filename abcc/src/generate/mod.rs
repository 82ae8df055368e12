//! From state machines and their plan to Rust.
//!
//! The output is the body of a module. What the user names is at its top, where only absolute paths
//! are used, so that a kind may be called `Vec`. All else is in the inner module `machine`, where
//! every name of the user's has a prefix or a suffix.

mod api;
mod branch;
mod builtins;
mod cluster;
mod code;
mod expr;
mod externs;
mod functions;
mod host;
mod index;
mod kind;
mod model;
mod names;
mod operators;
mod program;
mod receive;
mod route;
mod saving;
mod system;
mod types;
mod update;

pub use externs::{ExternItem, extern_items};

use crate::Compiled;
use crate::infer::{Types, Typing};
use crate::ir::Program;
use crate::lower::Machines;
use crate::plan::Plan;
use crate::source::{Source, Span};
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use rustc_hash::FxHashMap;
use std::cell::RefCell;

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

pub struct Generator<'a> {
    source: &'a Source,
    program: &'a Program,
    typing: &'a Typing,
    types: &'a Types,
    machines: &'a Machines,
    plan: &'a Plan,
    target: Target<'a>,
    /// The program has errors, so only its interface is generated, for the editor's sake.
    skeleton: bool,
    sites: RefCell<FxHashMap<Span, u32>>,
    spellings: RefCell<FxHashMap<String, usize>>,
}

/// The module `name`, which finds `extern` items in its parent.
pub fn module(compiled: &Compiled, name: &proc_macro2::Ident, target: Target<'_>) -> TokenStream {
    let Compiled { source, program, typing, machines, plan, .. } = compiled;
    let skeleton = compiled.has_errors();
    let generator = Generator {
        source,
        program,
        typing,
        types: &typing.types,
        machines,
        plan,
        target,
        skeleton,
        sites: RefCell::default(),
        spellings: RefCell::default(),
    };
    let docs = names::docs(&program.docs);
    let api = generator.api();
    let parts = [
        generator.globals(),
        generator.functions(),
        program.kinds.ids().map(|kind| generator.kind(kind)).collect(),
        generator.routes(),
        generator.systems(),
        generator.program(),
        generator.host(),
        generator.saving(),
        generator.clustered(),
        // Last, since the others add to its table of sites.
        generator.model(),
    ];
    quote! {
        mod #name {
            #![allow(warnings, unused, nonstandard_style, missing_debug_implementations, unreachable_pub)]
            #![allow(clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction, unused_qualifications)]
            #(#![doc = #docs])*
            #api
            #[doc(hidden)]
            pub mod machine {
                use super::names;
                use ::abc_rt::engine::{self as rt, Behaviour, Core, Fallible, Filing, Machine, Threads, any, ops};
                use ::abc_rt::{Data, Map, Name, Opaque, Set, Value};
                #(#parts)*
            }
        }
    }
}

impl Generator<'_> {
    fn is_hosted(&self) -> bool {
        matches!(self.target, Target::Host(_))
    }

    /// The number by which run-time errors refer to a place in the source.
    fn at(&self, span: Span) -> Literal {
        let mut sites = self.sites.borrow_mut();
        let next = sites.len() as u32;
        Literal::u32_unsuffixed(*sites.entry(span).or_insert(next))
    }

    /// A Rust span at which rustc's errors about a declaration should be shown.
    fn rust_span(&self, span: Span) -> proc_macro2::Span {
        let here = proc_macro2::Span::call_site();
        if let Target::Host(locate) = self.target { here.located_at(locate(span)) } else { here }
    }
}

fn number(index: impl TryInto<usize>) -> Literal {
    Literal::usize_unsuffixed(index.try_into().unwrap_or(usize::MAX))
}
