//! The compiler behind the `abcc` command and the `abc!` macro.
//!
//! This library is how those two share one parser, one checker and one generator. It is not a
//! stable interface; use the command, or the `abc-macros` crate.

#![doc(hidden)]

pub mod diagnostic;
mod dialects;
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
pub mod source;
pub mod syntax;
pub mod types;

use diagnostic::Diagnostic;
use source::{Source, Span};
use syntax::ast::File;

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
pub fn check(source: Source) -> Compiled {
    let mut diagnostics = Vec::new();
    let mut file = notation::parse(&source, &mut diagnostics);
    let program = resolve::resolve(&file, &mut diagnostics);
    // Later passes can reuse the tree's memory.
    let items: Vec<Span> = std::mem::take(&mut file.items).into_iter().map(|item| item.span).collect();
    let typing = infer::infer(&program, &mut diagnostics);
    let lowered = (!has_errors(&diagnostics)).then(|| lower::lower(&program, &typing));
    let lowered = lowered.and_then(|lowered| lowered.map_err(|error| diagnostics.push(*error)).ok());
    let machines = lowered.unwrap_or_else(|| lower::Machines::idle(&program));
    reach::check(&program, &typing.types, &machines, &mut diagnostics);
    let plan = plan::Plan::default();
    let mut diagnostics = worth_showing(diagnostics, &file, &items);
    diagnostics.extend(guessed::beside_errors(&source, &diagnostics));
    Compiled { source, diagnostics, program, typing, machines, plan }
}

fn worth_showing(mut diagnostics: Vec<Diagnostic>, file: &File, items: &[Span]) -> Vec<Diagnostic> {
    let allowed = |warning: &Diagnostic| {
        let item = items.get(items.partition_point(|item| item.end < warning.span.end));
        let annotations =
            item.filter(|item| item.contains(warning.span)).and_then(|item| file.annotations_at.get(&item.start));
        annotations
            .into_iter()
            .chain([&file.annotations])
            .any(|annotations| annotations.allowed.contains(&warning.code))
    };
    // Warnings judge the whole program, and one with errors is not whole.
    let failed = has_errors(&diagnostics);
    diagnostics.retain(|diagnostic| diagnostic.code.is_error() || !(failed || allowed(diagnostic)));
    // A process is checked once for each kind that runs it.
    diagnostics.sort_by_key(|diagnostic| (diagnostic.span, diagnostic.code));
    diagnostics.dedup_by_key(|diagnostic| (diagnostic.span, diagnostic.code));
    diagnostics
}
