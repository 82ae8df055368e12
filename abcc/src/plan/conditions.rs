//! What must hold for a branch to act, in terms of its state and the message alone.

use crate::ids::VarId;
use crate::ir::{Communication, Op, Typed};
use crate::lower::{Branch, Stage};
use rustc_hash::FxHashMap;

/// An argument larger than this is not copied into its uses, which then cannot be indexed.
const MAX_COPIED: usize = 32;

pub fn of(branch: &Branch) -> Vec<Typed> {
    let mut arguments: FxHashMap<VarId, Typed> = FxHashMap::default();
    let expand = |expr: &Typed, arguments: &FxHashMap<VarId, Typed>| {
        expr.substituted(&mut |part| {
            let Op::Var(variable) = part.op else { return None };
            let position = branch.action.binders().iter().position(|&binder| binder == variable);
            position
                .map(|at| Typed { op: Op::Received(at), ..part.clone() })
                .or_else(|| arguments.get(&variable).cloned())
        })
    };
    let mut conditions = Vec::new();
    for stage in &branch.path {
        match stage {
            Stage::Let(variable, value) => {
                let value = Some(expand(value, &arguments)).filter(|value| value.walk().count() <= MAX_COPIED);
                arguments.extend(value.map(|value| (*variable, value)));
            }
            Stage::Guard(test) => conditions.push(expand(test, &arguments)),
            Stage::Delay(..) | Stage::Update(_) => {}
        }
    }
    if let Communication::Input { predicate, .. } = &branch.action.communication {
        conditions.push(expand(predicate, &arguments));
    }
    conditions
}
