//! Which diagnostics are worth showing.

use crate::diagnostic::{Code, Diagnostic};
use crate::ids::KindId;
use crate::ir::{Program, System};
use crate::lower::Machines;
use crate::source::{Source, Span};
use crate::syntax::ast::File;
use rustc_hash::FxHashSet;

/// A used file is a library, of which a program need not use all.
pub fn excuse_libraries(diagnostics: &mut Vec<Diagnostic>, source: &Source, program: &Program, machines: &Machines) {
    if source.used.is_empty() {
        return;
    }
    let in_library = |span: Span| source.file_at(span.start).is_used();
    let parts = program.systems.all().iter().flat_map(|system| system.body.walk());
    let made: FxHashSet<KindId> =
        parts.filter_map(|part| if let System::Instance { kind, .. } = part { Some(*kind) } else { None }).collect();
    let is_wanted = |id| made.contains(&id) || program.kinds[id].spawned || !in_library(program.kinds[id].head.span);
    let run: FxHashSet<Span> =
        machines.branches().filter(|&(kind, ..)| is_wanted(kind)).map(|(_, _, branch)| branch.action.span).collect();
    diagnostics.retain(|diagnostic| match diagnostic.code {
        Code::Unused => !in_library(diagnostic.span),
        Code::UnheardOutput | Code::UnreachableInput => !in_library(diagnostic.span) || run.contains(&diagnostic.span),
        _ => true,
    });
}

/// Each once, in the order of their positions. `items` are the spans of the items of `tree`, in that order.
pub fn worth_showing(
    mut diagnostics: Vec<Diagnostic>,
    source: &Source,
    tree: &File,
    items: &[Span],
) -> Vec<Diagnostic> {
    let allowed = |warning: &Diagnostic| {
        let item = items.get(items.partition_point(|item| item.end < warning.span.end));
        let of_item =
            item.filter(|item| item.contains(warning.span)).and_then(|item| tree.annotations_at.get(&item.start));
        let file = source.file_at(warning.span.start);
        let of_file =
            if file.is_used() { tree.annotations_at.get(&(file.text.len() as u32)) } else { Some(&tree.annotations) };
        of_item.into_iter().chain(of_file).any(|annotations| annotations.allowed.contains(&warning.code))
    };
    // Warnings judge the whole program, and one with errors is not whole.
    let failed = diagnostics.iter().any(|diagnostic| diagnostic.code.is_error());
    diagnostics.retain(|diagnostic| diagnostic.code.is_error() || !(failed || allowed(diagnostic)));
    // A process is checked once for each kind that runs it.
    diagnostics.sort_by_key(|diagnostic| (diagnostic.span, diagnostic.code));
    diagnostics.dedup_by_key(|diagnostic| (diagnostic.span, diagnostic.code));
    diagnostics
}
