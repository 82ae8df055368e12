//! The compiler behind the `abcc` command and the `abc!` macro.
//!
//! This library is how those two share one parser, one checker and one generator. It is not a
//! stable interface; use the command, or the `abc-macros` crate.

#![doc(hidden)]

pub mod diagnostic;
mod dialects;
pub mod disk;
#[cfg(feature = "cli")]
pub mod equiv;
pub mod generate;
mod grammar;
pub mod graph;
mod guessed;
pub mod ids;
pub mod infer;
pub mod ir;
pub mod lower;
pub mod notation;
pub mod plan;
#[cfg(feature = "cli")]
pub mod print;
mod reach;
#[cfg(feature = "cli")]
pub mod reference;
mod resolve;
mod rust;
pub mod searchable;
mod shown;
mod slips;
pub mod source;
pub mod syntax;
pub mod types;
mod uses;
pub mod written;

use diagnostic::Diagnostic;
use source::{Source, Span};

/// A program after every pass but generation. With errors, it has no state machines and no plan.
pub struct Compiled {
    pub source: Source,
    /// In the order of their positions.
    pub diagnostics: Vec<Diagnostic>,
    pub program: ir::Program,
    pub typing: infer::Typing,
    pub machines: lower::Machines,
    pub plan: plan::Plan,
}

impl Compiled {
    pub fn has_errors(&self) -> bool {
        has_errors(&self.diagnostics)
    }
}

fn has_errors(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(|diagnostic| diagnostic.code.is_error())
}

/// Runs `work` on a stack that the deepest program within our limits cannot overflow.
pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    const STACK: usize = 512 << 20;
    let mut work = Some(work);
    let result = std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, || work.take().map(|work| work()));
        thread.ok().and_then(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    result.or_else(|| work.map(|work| work())).expect("the work ran on one of the two threads")
}

/// Call this, and drop its result, inside [`with_deep_stack`].
pub fn compile(source: Source, options: &plan::Options) -> Compiled {
    let checked = check(source);
    Compiled { plan: plan::plan(&checked.program, &checked.typing, &checked.machines, options), ..checked }
}

/// Like [`compile`], with the same diagnostics, but it leaves the plan empty.
pub fn check(mut source: Source) -> Compiled {
    let mut diagnostics = Vec::new();
    let uses::Loaded { mut tree, is_whole } = uses::load(&mut source, &mut diagnostics);
    let from_reading = diagnostics.len();
    let program = resolve::resolve(&tree, &mut diagnostics);
    // Later passes can reuse the tree's memory.
    let mut items: Vec<Span> = std::mem::take(&mut tree.items).into_iter().map(|item| item.span).collect();
    items.sort();
    let typing = infer::infer(&program, &mut diagnostics);
    let lowered = (!has_errors(&diagnostics)).then(|| lower::lower(&program, &typing));
    let lowered = lowered.and_then(|lowered| lowered.map_err(|error| diagnostics.push(*error)).ok());
    let machines = lowered.unwrap_or_else(|| lower::Machines::idle(&program));
    reach::check(&program, &typing.types, &machines, &mut diagnostics);
    if !has_errors(&diagnostics) {
        slips::warn(&program, &typing, &source, &mut diagnostics);
    }
    let plan = plan::Plan::default();
    if !is_whole {
        // Any other error may be for want of what the missing file declares.
        diagnostics.truncate(from_reading);
    }
    shown::excuse_libraries(&mut diagnostics, &source, &program, &machines);
    let mut diagnostics = shown::worth_showing(diagnostics, &source, &tree, &items);
    diagnostics.extend(guessed::beside_errors(&source, &diagnostics));
    Compiled { source, diagnostics, program, typing, machines, plan }
}
