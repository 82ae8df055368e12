//! A `let` of a comprehension that is only ever folded. All its folds are worked out in its own loop, so no list is built.
//!
//! A fold that fails keeps its fault until its value is asked for, so a run meets the error that it would with a list.

use super::folds::is_fold;
use super::scope::{Scope, Streamed, Variable};
use crate::ids::VarId;
use crate::ir::{Collection, Op, Typed};
use crate::rust::*;

/// What is evaluated after a `let`.
pub struct Sequel<'e> {
    pub exprs: Vec<&'e Typed>,
    /// Those of the `let`s that follow.
    pub variables: Vec<VarId>,
    /// How often the variable is read, here or later still.
    pub reads: usize,
}

/// The `For` of a fold's comprehension, if it has one.
fn first_clause(fold: &Typed) -> Option<&Typed> {
    fold.args[0].args.first().filter(|_| fold.args[0].op == Op::Collect(Collection::List))
}

/// The folds of `list` that are evaluated at most once.
fn folds_of<'e>(list: VarId, expr: &'e Typed, found: &mut Vec<&'e Typed>) {
    let folds_list = || first_clause(expr).unwrap_or(expr).args[0].op == Op::Var(list);
    if is_fold(expr) && expr.ty.is_copy() && folds_list() {
        found.push(expr);
    } else if !matches!(expr.op, Op::Collect(_) | Op::Quantify(..) | Op::Test) {
        expr.args.iter().for_each(|arg| folds_of(list, arg, found));
    }
}

/// Whether it takes little time for each element and leaves no trace, since it may turn out not to be needed.
fn is_harmless(fold: &Typed) -> bool {
    let loops = fold.walk().filter(|part| matches!(part.op, Op::For(_))).count();
    let is_costly = |op: &Op| op.is_draw() || matches!(op, Op::Call(_) | Op::Quantify(..) | Op::Range);
    loops == usize::from(first_clause(fold).is_some()) && !fold.args.iter().any(|arg| arg.has(is_costly))
}

impl Scope<'_> {
    /// [`Self::stream`] for a `let` within an expression.
    pub fn stream_into(&mut self, list: VarId, value: &Typed, rest: &Typed) -> Option<Code> {
        let is_list = value.op == Op::Collect(Collection::List);
        let reads = is_list.then(|| rest.walk().filter(|part| part.op == Op::Var(list)).count())?;
        self.stream(list, value, &Sequel { exprs: vec![rest], variables: Vec::new(), reads })
    }

    /// The statements that stand for `let list = value`, if no list is needed.
    pub fn stream(&mut self, list: VarId, value: &Typed, sequel: &Sequel<'_>) -> Option<Code> {
        let ty = value.ty.element().filter(|ty| value.op == Op::Collect(Collection::List) && ty.is_copy())?;
        let mut folds = Vec::new();
        sequel.exprs.iter().for_each(|expr| folds_of(list, expr, &mut folds));
        // An index's key is generated more than once, and need not be streamed each time.
        folds.iter().for_each(|&fold| _ = self.streamed.remove(&std::ptr::from_ref(fold)));
        if self.can_escape() || self.generator.skeleton {
            return None;
        }
        let within = sequel.exprs.iter().flat_map(|expr| expr.walk()).filter_map(|part| part.op.bound());
        let later: Vec<VarId> = within.chain(sequel.variables.iter().copied()).collect();
        let is_ready = |fold: &&Typed| is_harmless(fold) && !fold.variables().iter().any(|read| later.contains(read));
        if folds.is_empty() || folds.len() != sequel.reads || !folds.iter().all(is_ready) {
            return None;
        }
        let (results, mut starts): (Vec<Local>, Vec<Code>) = folds.iter().map(|fold| self.start_fold(fold)).unzip();
        let element = Typed::typed(Op::Var(list), Vec::new(), value.span, ty);
        let loops = self.loops(value, &mut |scope, yielded| {
            let (local, next) = (Local::new("element"), scope.owned(&yielded[0]));
            let mut body = vec![local.typed(scope.generator.rust(&element.ty), next)];
            scope.variables.insert(list, Variable::Place(local.get()));
            for (&fold, result) in folds.iter().zip(&results) {
                let step = scope.step_of(fold, result, &element);
                let fault = step.can_leave().then(|| Local::mutable("fault"));
                starts.extend(fault.iter().map(|fault| fault.be(word("Deferred::NONE"))));
                let defer =
                    |step, fault: &Local| fault.get().method("attempt", [closure([], block([step], ok(unit())))]);
                body.push(fault.iter().fold(step, defer));
                scope.streamed.insert(fold, Streamed { result: result.clone(), fault });
            }
            statements(body)
        });
        Some(statements(starts.into_iter().chain([loops])))
    }

    fn step_of(&mut self, fold: &Typed, result: &Local, element: &Typed) -> Code {
        let Some(Typed { op: Op::For(variable), args, .. }) = first_clause(fold) else {
            return self.fold_in(fold, result, element);
        };
        let named = self.name(*variable, element, &args[1]);
        let rest = self.clause(&args[1], &Local::new("turns"), &mut |scope, it| scope.fold_in(fold, result, &it[0]));
        statements([named, rest])
    }

    pub fn end_stream(&mut self, fold: &Typed) -> Code {
        let Streamed { result, fault } = self.streamed[&std::ptr::from_ref(fold)].clone();
        let raise = fault.map_or(unit(), |fault| self.checked(fault.get().method("raise", [])));
        self.end_fold(fold, &result, raise)
    }
}
