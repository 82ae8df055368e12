//! One branch of a state: its variables, its guards, and the threads that follow it.

use super::context::count;
use super::scope::{Attributes, Scope, Variable};
use crate::ids::*;
use crate::ir::{Communication, Op, Program, Typed, Update};
use crate::lower::moves::{self, Read};
use crate::lower::{Branch, Entry, Settled, Stage, Thread};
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
            Stage::Guard(_) | Stage::Delay(..) => true,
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
pub fn committed_reads<'a>(program: &Program, branch: &'a Branch) -> Vec<Read<'a>> {
    let mut reads = Vec::new();
    for stage in &branch.path {
        match stage {
            Stage::Guard(_) | Stage::Delay(..) => {}
            Stage::Let(_, value) => reads.push((value, true)),
            Stage::Update(update) => reads.extend(moves::reads(program, update)),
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
    reads
        .into_iter()
        .chain(moves::reads(program, &branch.action.with))
        .chain(entry_reads(program, &branch.next))
        .collect()
}

/// The arms of an `if` are listed one after the other, so a value is moved only in the last that reads it.
pub fn entry_reads<'a>(program: &Program, entry: &'a Entry) -> Vec<Read<'a>> {
    let lets = moves::argument_order(program, &entry.lets).into_iter().map(|at| &entry.lets[at].1);
    let mut reads: Vec<Read<'_>> =
        lets.chain(entry.threads.iter().flat_map(|it| &it.args)).map(|it| (it, true)).collect();
    for settled in &entry.settled {
        match settled {
            Settled::If(conditions, _) => reads.extend(conditions.iter().map(|test| (test, false))),
            Settled::Spawn(birth) => reads.extend(
                birth.given.iter().flatten().map(|value| (value, false)).chain(moves::reads(program, &birth.with)),
            ),
            Settled::Exit(_) | Settled::Then(_) | Settled::Call(..) => {}
        }
        reads.extend(settled.entries().iter().flat_map(|entry| entry_reads(program, entry)));
    }
    reads
}

impl Scope<'_> {
    /// Matches a thread in `state`, and binds its variables. With `borrowing`, those that are not
    /// copies stay where they are.
    pub fn pattern(&mut self, kind: KindId, state: StateId, borrowing: bool) -> Pattern {
        self.pattern_with_clocks(kind, state, borrowing, &Local::new("clocks"))
    }

    pub fn pattern_with_clocks(&mut self, kind: KindId, state: StateId, borrowing: bool, clocks: &Local) -> Pattern {
        let (generator, variant) = (self.generator, self.generator.variant(kind, state));
        self.variables.insert(generator.machines.clocks, Variable::Owned(clocks.clone()));
        let bind = |(variable, ty): &(VarId, Type)| match borrowing && !ty.is_copy() {
            true => Pattern::Borrow(self.declare_reference(*variable)),
            false => self.declare(*variable).pattern(),
        };
        let patterns = generator.machine(kind).states[state].variables.iter().map(bind).chain([clocks.pattern()]);
        let fields: Vec<_> = generator.state_fields(kind, state).into_iter().zip(patterns).collect();
        if fields.is_empty() { Pattern::Exact(variant) } else { Pattern::Struct(variant, fields) }
    }

    pub fn bind(&mut self, variable: VarId, value: &Typed) -> Code {
        let value = self.strictly(|scope| scope.owned(value));
        self.declare(variable).be(value)
    }

    fn clock(&self, at: usize) -> Code {
        self.variable(self.generator.machines.clocks).index(count(at))
    }

    /// Makes a copy of an attribute, which stands for it from now on.
    pub fn shadow(&mut self, attribute: AttrId) -> Code {
        let generator = self.generator;
        let copy = Local::mutable(&generator.program.attributes[attribute].name);
        let ty = self.kind.and_then(|kind| generator.types.field(generator.program, kind, attribute));
        let statement = copy.be(super::types::own(self.own_place(attribute), ty.unwrap_or(&Type::Any)));
        self.shadows.insert(attribute, copy);
        statement
    }

    /// Whether the guards and delays among `stages` hold, and then the tests of `last` (Aware, Upd). The updates are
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
                body.push(self.shadow(attribute));
            }
        }
        let last_guard = stages.iter().rposition(|stage| stage.is_test());
        for (at, stage) in stages.iter().enumerate() {
            let count_if_held = |test: Code| match counted.filter(|_| Some(at) != last_guard) {
                Some(guards) => guards.get().method("hold", [test]),
                None => test,
            };
            let statement = match stage {
                Stage::Let(variable, value) => self.bind(*variable, value),
                Stage::Update(update) => self.update(update),
                Stage::Guard(guard) => {
                    tests.push(count_if_held(self.expr(guard)));
                    continue;
                }
                Stage::Delay(clock, _) => {
                    tests.push(count_if_held(self.clock(*clock).method("is_due", [])));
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

    /// Statements that make the states of `threads`, but for the one at `stays`, and statements that then
    /// start them in `me`.
    pub fn threads(
        &mut self,
        kind: KindId,
        threads: &[Thread],
        stays: Option<usize>,
        me: &Local,
    ) -> (Vec<Code>, Vec<Code>) {
        let (mut make, mut start) = (Vec::new(), Vec::new());
        for (_, thread) in threads.iter().enumerate().filter(|&(at, _)| Some(at) != stays) {
            let (mut values, next) = (self.all_owned(&thread.args), Local::new("next"));
            let clocks = self.generator.machine(kind).states[thread.state].clocks.len();
            let clock = |at| thread.clocks_from.map_or_else(|| word("Clock::IDLE"), |first| self.clock(first + at));
            values.extend((clocks > 0).then(|| array((0..clocks).map(clock))));
            let mut state = self.generator.in_state(kind, thread.state, values);
            // What it copies may be borrowed from the thread that stays.
            if thread.args.iter().any(|arg| !arg.ty.is_copy()) {
                make.push(next.be(std::mem::replace(&mut state, next.get())));
            }
            start.push(match (self.fixed_delay(kind, thread), thread.offset) {
                (Some(delay), offset) => me.get().method("start_after", [delay, count(offset), state]),
                (None, 0) => me.get().method("start", [state]),
                (None, offset) => me.get().method("start_beside", [count(offset), state]),
            });
        }
        (make, start)
    }
}
