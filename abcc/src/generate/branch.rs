//! One branch of a state: its variables, its guards, and the threads that follow it.

use super::context::count;
use super::scope::{Attributes, Scope};
use crate::ids::*;
use crate::ir::{Communication, Op, Typed, Update};
use crate::lower::moves::{self, Read};
use crate::lower::{Branch, Entry, Stage};
use crate::rust::*;
use crate::types::Type;
use rustc_hash::FxHashSet;

/// The stages on which the guards or `last` depend. With `every_update`, all updates count.
pub fn needed<'p>(path: &'p [Stage], last: Option<&Typed>, every_update: bool) -> Vec<&'p Stage> {
    let reads = |expr: &Typed| -> Vec<Op> {
        expr.walk().filter(|part| matches!(part.op, Op::Var(_) | Op::Own(_))).map(|part| part.op.clone()).collect()
    };
    let mut read: FxHashSet<Op> = last.into_iter().flat_map(reads).collect();
    let mut stages: Vec<&Stage> = Vec::new();
    for stage in path.iter().rev() {
        let matters = match stage {
            Stage::Guard(_) => true,
            Stage::Let(variable, _) => read.contains(&Op::Var(*variable)),
            Stage::Update(update) => {
                every_update || update.targets().any(|attribute| read.contains(&Op::Own(attribute)))
            }
        };
        if matters {
            read.extend(stage.exprs().into_iter().flat_map(reads));
            stages.push(stage);
        }
    }
    stages.reverse();
    stages
}

/// All that is evaluated when the branch acts, in order. An input's predicate was only tested.
pub fn committed_reads(branch: &Branch) -> Vec<Read<'_>> {
    let mut reads = Vec::new();
    for stage in &branch.path {
        match stage {
            Stage::Guard(_) => {}
            Stage::Let(_, value) => reads.push((value, true)),
            Stage::Update(update) => reads.extend(moves::reads(update)),
        }
    }
    if let Communication::Output { values, address } = &branch.action.communication {
        reads.extend(
            values
                .iter()
                .map(|value| (value, true))
                .chain(address.sender_parts.iter().map(|sender_part| (&sender_part.expr, false))),
        );
    }
    reads.into_iter().chain(moves::reads(&branch.action.with)).chain(entry_reads(&branch.next)).collect()
}

pub fn entry_reads(entry: &Entry) -> impl Iterator<Item = Read<'_>> {
    let lets = moves::argument_order(&entry.lets).into_iter().map(|at| &entry.lets[at].1);
    lets.chain(entry.threads.iter().flat_map(|spawn| &spawn.args)).map(|value| (value, true))
}

impl Scope<'_> {
    /// Matches a thread in `state`, and binds its variables. With `borrowing`, those that are not
    /// copies stay where they are.
    pub fn pattern(&mut self, kind: KindId, state: StateId, borrowing: bool) -> Pattern {
        let (generator, variant) = (self.generator, self.generator.variant(kind, state));
        let bind = |(variable, ty): &(VarId, Type)| match borrowing && !ty.is_copy() {
            true => Pattern::Borrow(self.declare_reference(*variable)),
            false => self.declare(*variable).pattern(),
        };
        let fields: Vec<_> = generator
            .state_fields(kind, state)
            .into_iter()
            .zip(generator.machine(kind).states[state].variables.iter().map(bind))
            .collect();
        if fields.is_empty() { Pattern::Exact(variant) } else { Pattern::Struct(variant, fields) }
    }

    pub fn bind(&mut self, variable: VarId, value: &Typed) -> Code {
        let value = self.strictly(|scope| scope.owned(value));
        self.declare(variable).be(value)
    }

    /// Whether the guards among `stages` hold, and then the tests of `last` (Aware, Upd). The updates are
    /// tried on copies, of all the attributes if `last` needs them `whole`. `counted` wraps each guard but the last.
    pub fn passes(
        &mut self,
        stages: &[&Stage],
        whole: bool,
        counted: Option<&Local>,
        last: impl FnOnce(&mut Self) -> Vec<Code>,
    ) -> Code {
        let (mut body, mut tests, label) = (Vec::new(), Vec::new(), Local::new("guards"));
        let updates =
            stages.iter().filter_map(|stage| if let Stage::Update(update) = stage { Some(update) } else { None });
        if whole && updates.clone().next().is_some() {
            let this = Local::mutable("this");
            body.push(this.be(word("self").method("clone", [])));
            self.attributes = Attributes::Fields(this.get());
        }
        for attribute in updates.filter(|_| !whole).flat_map(Update::targets) {
            if !self.shadows.contains_key(&attribute) {
                let copy = Local::mutable(&self.generator.program.attributes[attribute].name);
                let ty = self.kind.and_then(|kind| self.generator.types.field(self.generator.program, kind, attribute));
                body.push(copy.be(super::types::own(self.own_place(attribute), ty.unwrap_or(&Type::Any))));
                self.shadows.insert(attribute, copy);
            }
        }
        let last_guard = stages.iter().rposition(|stage| matches!(stage, Stage::Guard(_)));
        for (at, stage) in stages.iter().enumerate() {
            let statement = match stage {
                Stage::Let(variable, value) => self.bind(*variable, value),
                Stage::Update(update) => self.update(update),
                Stage::Guard(guard) => {
                    let (test, counted) = (self.expr(guard), counted.filter(|_| Some(at) != last_guard));
                    tests.push(counted.into_iter().fold(test, |test, guards| guards.get().method("hold", [test])));
                    continue;
                }
            };
            body.extend(
                (!tests.is_empty()).then(|| when(all(tests.drain(..)).negated(), breaking(&label, boolean(false)))),
            );
            body.push(statement);
        }
        tests.extend(last(self));
        labelled(&label, block(body, all(tests)))
    }

    /// Statements that make the states of `entry`, but for the one at `stays`, and statements that then
    /// start them in `me`.
    pub fn entry(&mut self, kind: KindId, entry: &Entry, stays: Option<usize>, me: &Local) -> (Vec<Code>, Vec<Code>) {
        let lets = moves::argument_order(&entry.lets).into_iter().map(|at| &entry.lets[at]);
        let (mut make, mut start): (Vec<Code>, _) =
            (lets.map(|(variable, value)| self.bind(*variable, value)).collect(), Vec::new());
        for (_, spawn) in entry.threads.iter().enumerate().filter(|&(at, _)| Some(at) != stays) {
            let (values, next) = (self.all_owned(&spawn.args), Local::new("next"));
            let mut state = self.generator.in_state(kind, spawn.state, values);
            // What it copies may be borrowed from the thread that stays.
            if spawn.args.iter().any(|arg| !arg.ty.is_copy()) {
                make.push(next.be(std::mem::replace(&mut state, next.get())));
            }
            start.push(match spawn.offset {
                0 => me.get().method("start", [state]),
                offset => me.get().method("start_beside", [count(offset), state]),
            });
        }
        (make, start)
    }
}
