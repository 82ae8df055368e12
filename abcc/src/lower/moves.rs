//! Which reads of a collection can take it and need not copy it, since nothing reads it afterwards.
//!
//! The generator must evaluate in the order that this module gives.

use crate::ids::*;
use crate::ir::{Arith, Assignment, Builtin, Kind, Op, Program, Typed, Update};
use crate::types::Type;
use rustc_hash::{FxHashMap, FxHashSet};

/// Reads, which are told apart by address.
pub type Moves = FxHashSet<*const Typed>;

/// An expression to evaluate, and whether its value is kept or only looked at.
pub type Read<'a> = (&'a Typed, bool);

/// For each function, whether each parameter is taken over if the caller can spare it.
pub type Takes = Table<FnId, Vec<bool>>;

/// A chain of `+` and `-`, as its first operand and the operations applied to that in turn.
pub struct Chain<'a> {
    pub base: &'a Typed,
    /// A `tail` that is applied to a stored base first.
    pub tail: Option<&'a Typed>,
    pub steps: Vec<(Arith, &'a Typed)>,
}

impl<'a> Chain<'a> {
    pub fn of(mut expr: &'a Typed) -> Self {
        let mut steps = Vec::new();
        while let Op::Arith(operator) = expr.op {
            steps.push((operator, expr));
            let scales = matches!(expr.ty, Type::Tuple(_)) && expr.args[0].ty.is_number();
            expr = &expr.args[0];
            if scales {
                break;
            }
        }
        steps.reverse();
        let is_tail = expr.op == Op::Builtin(Builtin::Tail) && expr.ty != Type::Any && root(&expr.args[0]).is_some();
        if is_tail {
            Self { base: &expr.args[0], tail: Some(expr), steps }
        } else {
            Self { base: expr, tail: None, steps }
        }
    }

    /// Whether the base is read after the other operands, which can then still look at it. That is so where
    /// reading it cannot fail.
    pub fn reads_base_last(&self, kind: Option<&Kind>) -> bool {
        let is_plain = |part: &Typed| part.op != Op::Index && !kind.is_some_and(|kind| kind.is_optional(&part.op));
        changes_in_place(&self.base.ty) && root(self.base).is_some() && self.base.walk().all(is_plain)
    }

    pub fn operands(&self) -> impl DoubleEndedIterator<Item = &'a Typed> {
        self.steps.iter().map(|(_, step)| &step.args[1])
    }
}

/// Whether `+` and `-` change a value of this type where it is.
pub fn changes_in_place(ty: &Type) -> bool {
    matches!(ty, Type::Str | Type::List(_) | Type::Set(_) | Type::Map(..) | Type::Braces)
}

/// Without the conversions that change nothing.
pub fn unconverted(expr: &Typed) -> &Typed {
    let is_check = expr.op == Op::Coerce || (matches!(expr.op, Op::Unpack(_)) && matches!(expr.ty, Type::Tuple(_)));
    if is_check && expr.args[0].ty.settled() == expr.ty.settled() { unconverted(&expr.args[0]) } else { expr }
}

/// The variable or attribute that `place` is a part or an element of.
pub fn root(place: &Typed) -> Option<&Typed> {
    match (&place.op, &place.args[..]) {
        (Op::Var(_) | Op::Own(_), _) => Some(place),
        (Op::Part(_), [whole]) if matches!(whole.ty, Type::Tuple(_)) => root(whole),
        (Op::Index, [all, key]) => match &all.ty {
            Type::List(_) => root(all),
            Type::Map(keys, _) if keys.settled() == key.ty.settled() => root(all),
            _ => None,
        },
        _ => None,
    }
}

/// The projections that lead from the root to `place`, outermost first.
fn projections(place: &Typed) -> Vec<&Typed> {
    let mut all: Vec<_> = std::iter::successors(Some(place), |part| part.args.first()).collect();
    all.pop();
    all.reverse();
    all
}

/// Whether `place` is what `assignment` overwrites, or inside that.
fn is_overwritten(program: &Program, place: &Typed, assignment: &Assignment<Type>) -> bool {
    let (path, keys) = (projections(place), &assignment.keys);
    let is_key =
        |(part, key): (&&Typed, &Typed)| part.op == Op::Index && part.args[1] == *key && !program.effects(key).draws;
    root(place).is_some_and(|root| root.op == Op::Own(assignment.attribute))
        && path.len() >= keys.len()
        && path.iter().zip(keys).all(is_key)
}

/// The chain, if the assignment only changes its target by one, as in `s := s + {x}` or `q[k] := tail(q[k])`.
pub fn in_place<'a>(program: &Program, update: &Update<Type>, assignment: &'a Assignment<Type>) -> Option<Chain<'a>> {
    let chain = Chain::of(&assignment.value);
    let is_target =
        is_overwritten(program, chain.base, assignment) && projections(chain.base).len() == assignment.keys.len();
    let is_alone = || update.targets().filter(|&target| target == assignment.attribute).count() == 1;
    (changes_in_place(&assignment.value.ty) && is_target && is_alone()).then_some(chain)
}

/// The order in which to evaluate values that do not depend on each other: one that is built from a
/// collection comes after the others that look at that collection. Draws keep their order, but of two values that fail either may be first.
pub fn order(program: &Program, values: &[&Typed]) -> Vec<usize> {
    let collections = |value: &'_ Typed| -> Vec<Op> {
        let is_stored = |part: &&Typed| matches!(part.op, Op::Var(_) | Op::Own(_)) && !part.ty.is_copy();
        value.walk().filter(is_stored).map(|part| part.op.clone()).collect()
    };
    let (mut first, mut last, mut looked_at) = (Vec::new(), Vec::new(), FxHashSet::default());
    let keeps_order = values.iter().filter(|value| program.effects(value).draws).count() > 1;
    for (at, value) in values.iter().enumerate().rev() {
        // A queue shares its elements with its `tail`.
        let is_cheap = value.op == Op::Builtin(Builtin::Tail) && matches!(value.ty, Type::List(_));
        let (read, can_wait) = (collections(value), !keeps_order && !value.ty.is_copy() && !is_cheap);
        if can_wait && read.iter().any(|root| looked_at.contains(root)) {
            last.push(at);
        } else {
            looked_at.extend(read);
            first.push(at);
        }
    }
    first.into_iter().rev().chain(last.into_iter().rev()).collect()
}

pub fn assignment_order(program: &Program, update: &Update<Type>) -> Vec<usize> {
    let has_drawn_key =
        update.assignments.iter().flat_map(|assignment| &assignment.keys).any(|key| program.effects(key).draws);
    if has_drawn_key
        || update.assignments.iter().all(|it| it.value.ty.is_copy() || in_place(program, update, it).is_some())
    {
        return (0..update.assignments.len()).collect();
    }
    order(program, &Vec::from_iter(update.assignments.iter().map(|assignment| &assignment.value)))
}

/// The same for the arguments of calls, of which a later one may read an earlier.
pub fn argument_order(program: &Program, lets: &[(VarId, Typed)]) -> Vec<usize> {
    let bound: FxHashSet<VarId> = lets.iter().map(|(variable, _)| *variable).collect();
    if lets.iter().any(|(_, value)| value.variables().iter().any(|read| bound.contains(read))) {
        return (0..lets.len()).collect();
    }
    order(program, &Vec::from_iter(lets.iter().map(|(_, value)| value)))
}

/// What an update evaluates, in order.
pub fn reads<'a>(program: &Program, update: &'a Update<Type>) -> Vec<Read<'a>> {
    update.lets.iter().map(|(_, value)| (value, true)).chain(assigned_reads(program, update)).collect()
}

fn assigned_reads<'a>(program: &Program, update: &'a Update<Type>) -> Vec<Read<'a>> {
    let mut reads = Vec::new();
    for assignment in assignment_order(program, update).into_iter().map(|at| &update.assignments[at]) {
        reads.extend(assignment.keys.iter().map(|key| (key, true)));
        match in_place(program, update, assignment) {
            Some(chain) => reads.extend([(chain.base, false)].into_iter().chain(chain.operands().map(|it| (it, true)))),
            None => reads.push((&assignment.value, true)),
        }
    }
    reads
}

/// What the analysis must know of the program.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub program: &'a Program,
    pub kind: Option<&'a Kind>,
    pub takes: &'a Takes,
    /// The calls that become turns of a loop.
    pub tail_calls: &'a [&'a Typed],
}

impl Setting<'_> {
    /// The last reads of variables and their parts.
    pub fn last_uses(self, reads: &[Read<'_>]) -> Moves {
        let is_variable = |place: &Typed| place.walk().all(|part| matches!(part.op, Op::Var(_) | Op::Part(_)));
        self.analyse(reads, &is_variable)
    }

    /// The last reads of what an update overwrites. Its `let`s take nothing, since the indexes still need it then.
    pub fn overwritten(self, update: &Update<Type>) -> Moves {
        let may_take = |place: &Typed| {
            let Some(&Op::Own(attribute)) = root(place).map(|root| &root.op) else { return false };
            let all: Vec<_> = update.assignments.iter().filter(|it| it.attribute == attribute).collect();
            let is_simple = |it: &&Assignment<Type>| {
                it.keys.len() == all[0].keys.len() && in_place(self.program, update, it).is_none()
            };
            (changes_in_place(&place.ty) || place.ty == Type::Any)
                && all.iter().all(is_simple)
                && all.iter().any(|assignment| is_overwritten(self.program, place, assignment))
        };
        self.analyse(&assigned_reads(self.program, update), &may_take)
    }

    fn analyse(self, reads: &[Read<'_>], may_take: &dyn Fn(&Typed) -> bool) -> Moves {
        let mut liveness = Liveness {
            setting: self,
            may_take,
            live: FxHashMap::default(),
            taken: FxHashSet::default(),
            moves: Moves::default(),
        };
        reads.iter().rev().for_each(|&(expr, is_kept)| if is_kept { liveness.keep(expr) } else { liveness.look(expr) });
        liveness.moves
    }
}

/// Goes through evaluation backwards.
struct Liveness<'a> {
    setting: Setting<'a>,
    may_take: &'a dyn Fn(&Typed) -> bool,
    /// For each root, the parts of it that are read later. An element stands for its whole collection.
    live: FxHashMap<Op, FxHashSet<Vec<usize>>>,
    /// The roots of which something moves later.
    taken: FxHashSet<Op>,
    moves: Moves,
}

impl Liveness<'_> {
    /// Notes a read of `place`, and tells whether it is the last.
    fn read(&mut self, place: &Typed, root: &Typed) -> bool {
        let path = projections(place);
        path.iter().filter(|part| part.op == Op::Index).for_each(|part| self.look(&part.args[1]));
        if root.ty.is_copy() {
            return false;
        }
        let part = |part: &&Typed| if let Op::Part(at) = part.op { Some(at) } else { None };
        let (parts, later) =
            (Vec::from_iter(path.iter().map_while(part)), self.live.entry(root.op.clone()).or_default());
        let is_last = !later.iter().any(|other| other.starts_with(&parts) || parts.starts_with(other));
        later.insert(parts);
        is_last
    }

    /// For a value that may be borrowed, or evaluated many times: nothing in it moves.
    fn look(&mut self, expr: &Typed) {
        let mut pending = vec![expr];
        while let Some(part) = pending.pop() {
            match root(part) {
                Some(root) => _ = self.read(part, root),
                None => pending.extend(&part.args),
            }
        }
    }

    fn keep(&mut self, expr: &Typed) {
        let expr = unconverted(expr);
        if let Some(root) = root(expr) {
            if self.read(expr, root) && !expr.ty.is_copy() && (self.may_take)(expr) {
                self.moves.insert(expr);
                self.taken.insert(root.op.clone());
            }
            return;
        }
        match expr.op {
            Op::Tuple | Op::List | Op::Set | Op::Map | Op::And | Op::Or | Op::Not => {
                expr.args.iter().rev().for_each(|arg| self.keep(arg));
            }
            Op::Builtin(Builtin::Tail) if expr.ty != Type::Any => self.keep(&expr.args[0]),
            Op::Builtin(Builtin::Sorted | Builtin::Reversed | Builtin::Shuffled) => self.keep(&expr.args[0]),
            Op::Arith(_) => self.chain(expr),
            Op::Let(variable) => {
                let value = unconverted(&expr.args[0]);
                self.keep(&expr.args[1]);
                // A variable that is only looked at can borrow what is stored.
                if root(value).is_none() || self.taken.contains(&Op::Var(variable)) {
                    self.keep(value)
                } else {
                    self.look(value)
                }
            }
            Op::If => self.branches(&expr.args),
            Op::Call(function) => self.call(function, expr),
            _ => self.look(expr),
        }
    }

    fn chain(&mut self, expr: &Typed) {
        let chain = Chain::of(expr);
        let is_late = chain.reads_base_last(self.setting.kind);
        if is_late {
            self.keep(chain.base);
        }
        chain.operands().rev().for_each(|it| if expr.ty == Type::Any { self.look(it) } else { self.keep(it) });
        if !is_late {
            self.keep(chain.base);
        }
    }

    fn branches(&mut self, args: &[Typed]) {
        let after = self.live.clone();
        for pair in args.chunks(2).rev() {
            let otherwise = std::mem::replace(&mut self.live, after.clone());
            self.keep(&pair[pair.len() - 1]);
            otherwise.into_iter().for_each(|(root, parts)| self.live.entry(root).or_default().extend(parts));
            pair[..pair.len() - 1].iter().for_each(|test| self.look(test));
        }
    }

    fn call(&mut self, function: FnId, call: &Typed) {
        if self.setting.tail_calls.iter().any(|tail_call| std::ptr::eq(*tail_call, call)) {
            return order(self.setting.program, &Vec::from_iter(&call.args))
                .into_iter()
                .rev()
                .for_each(|at| self.keep(&call.args[at]));
        }
        // What is lent to the function is in use until it returns. That may be so of any stored argument.
        let is_built = |arg: &Typed| {
            matches!(arg.op, Op::Arith(_) | Op::Call(_) | Op::If | Op::Let(_) | Op::Builtin(Builtin::Tail))
        };
        let is_alone = |at: usize| {
            let mut others =
                call.args.iter().enumerate().filter(|&(other, arg)| other > at || (other < at && !arg.ty.is_copy()));
            root(unconverted(&call.args[at])).is_some_and(|root| others.all(|(_, arg)| !arg.has(|op| *op == root.op)))
        };
        let is_kept = |&(at, arg): &(usize, &Typed)| {
            arg.ty.is_copy() || is_built(arg) || (self.setting.takes[function][at] && is_alone(at))
        };
        let (kept, lent): (Vec<_>, Vec<_>) = call.args.iter().enumerate().partition(is_kept);
        lent.into_iter().for_each(|(_, arg)| self.look(arg));
        kept.into_iter().rev().for_each(|(_, arg)| self.keep(arg));
    }
}
