use super::Planner;
use crate::diagnostic::Diagnostic;

pub(super) fn check(planner: &Planner<'_>, diagnostics: &mut Vec<Diagnostic>) {
    crate::reach::check(planner.program, planner.types, planner.machines, diagnostics);
}
