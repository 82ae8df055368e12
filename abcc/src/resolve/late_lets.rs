//! `let`s that are evaluated before an assignment that is written before them, where that shows.

use crate::diagnostic::{Code, Diagnostic};
use crate::ids::{AttrId, VarId};
use crate::ir::{Expr, Op, Program, Update};
use crate::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

/// `hiding` are the words in the patterns of `update` that had a meaning before.
pub fn warn(update: &Update, hiding: &FxHashSet<Span>, program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    if update.lets.is_empty() {
        return;
    }
    let assigned: FxHashMap<AttrId, Span> = update.assignments.iter().rev().map(|it| (it.attribute, it.span)).collect();
    let stale = |read: &Expr| {
        let Op::Own(attribute) = read.op else { return None };
        let (&target, name) =
            (assigned.get(&attribute).filter(|it| **it < read.span)?, &program.attributes[attribute].name);
        let warning = Diagnostic::new(Code::LateLet, read.span, format!("this `let` reads the old `{name}`"));
        let warning = warning.related(target, "this is assigned only after all the `let`s of the update");
        Some(warning.help("put the `let` first; to read the new value, give it an update of its own after this one"))
    };
    diagnostics.extend(update.lets.iter().filter_map(|(_, value)| value.walk().find_map(stale)));

    let bound: FxHashSet<VarId> = update.lets.iter().map(|&(variable, _)| variable).collect();
    let captured = |read: &Expr| {
        let Op::Var(variable) = read.op else { return None };
        let binder = &program.variables[variable];
        (bound.contains(&variable) && read.span < binder.span && hiding.contains(&binder.span)).then(|| {
            let message = format!("this `let` hides `{}` from an assignment before it too", binder.name);
            Diagnostic::new(Code::LateLet, binder.span, message)
                .related(read.span, "this reads the `let`, which is evaluated first")
                .help("give the variable another name, or put the `let` first")
        })
    };
    let sides = update.assignments.iter().flat_map(|assignment| assignment.keys.iter().chain([&assignment.value]));
    diagnostics.extend(sides.flat_map(Expr::walk).filter_map(captured));
}
