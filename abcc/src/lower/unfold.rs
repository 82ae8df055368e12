//! Finds a kind's states and their branches, unfolding the calls that stand before an action (Rec).

use super::queries::Hoister;
use super::{Branch, Clock, Entry, Machine, Settled, Stage, State, Thread, Threads};
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::*;
use crate::infer::Typing;
use crate::ir::{
    Action, Address, Assignment, Birth, Communication, Expr, Op, Program, SenderPart, Term, TermKind, Typed, Update,
};
use crate::source::Span;
use crate::types::Type;
use abc_rt::text::grouped;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

/// Unfolding can multiply a term, as in `P1 = P2 + P2; P2 = P3 + P3; …`.
const MAX_UNFOLDED: u64 = 1_000_000;

/// A process that settles more parts than this becomes a function, or a long `if` that all states return to would give
/// quadratic code.
const MAX_COPIED: usize = 48;

type TypedTerm = Term<Type>;
type Outcome<T> = Result<T, Box<Diagnostic>>;

/// What each parameter or binder stands for: a variable or a literal. Others stand for themselves.
type Renaming = Rc<FxHashMap<VarId, Typed>>;

/// A term with the meaning of its variables, and the name of the process that it is part of.
#[derive(Clone)]
struct Closure<'a> {
    term: &'a TypedTerm,
    renaming: Renaming,
    owner: &'a str,
}

impl<'a> Closure<'a> {
    fn at(&self, term: &'a TypedTerm) -> Self {
        Self { term, ..self.clone() }
    }
}

pub struct Unfolder<'a> {
    program: &'a Program,
    typing: &'a Typing,
    pub variables: Table<VarId, String>,
    work: u64,
    branches: u32,
    kind: KindId,
    /// The state being unfolded, for a message.
    focus: Span,
    states: Table<StateId, State>,
    /// Terms are told apart by address.
    state_of: FxHashMap<*const TypedTerm, StateId>,
    free: FxHashMap<*const TypedTerm, Rc<BTreeMap<VarId, Type>>>,
    clock_counts: FxHashMap<*const TypedTerm, Option<usize>>,
    settled_sizes: FxHashMap<*const TypedTerm, usize>,
    states_named: FxHashMap<&'a str, u32>,
    unfinished: VecDeque<(StateId, Closure<'a>)>,
}

/// The way from a state down to one of its first actions.
#[derive(Default)]
struct Descent<'a> {
    path: Vec<Stage>,
    /// For each parallel composition on the way: all its parts, the one taken, and where its clocks start.
    siblings: Vec<(Closure<'a>, usize, usize)>,
    clocks: Vec<Clock>,
    found: Vec<Branch>,
}

impl<'a> Unfolder<'a> {
    pub fn new(program: &'a Program, typing: &'a Typing, variables: Table<VarId, String>) -> Self {
        Self {
            program,
            typing,
            variables,
            work: 0,
            branches: 0,
            kind: KindId(0),
            focus: Span::default(),
            states: Table::default(),
            state_of: FxHashMap::default(),
            free: FxHashMap::default(),
            clock_counts: FxHashMap::default(),
            settled_sizes: FxHashMap::default(),
            states_named: FxHashMap::default(),
            unfinished: VecDeque::new(),
        }
    }

    pub fn machine(&mut self, kind: KindId) -> Outcome<Machine> {
        let head = &self.program.kinds[kind].head;
        (self.kind, self.focus, self.states_named) = (kind, head.span, FxHashMap::default());
        let mut start = Entry::default();
        self.enter(
            Closure { term: &self.typing.bodies[&(kind, None)], renaming: Renaming::default(), owner: "Start" },
            &mut start,
            &mut None,
        )?;
        while let Some((state, closure)) = self.unfinished.pop_front() {
            let mut descent = Descent::default();
            self.focus = closure.term.span;
            self.descend(closure, &mut descent)?;
            (self.states[state].branches, self.states[state].clocks) = (descent.found, descent.clocks);
        }
        Ok(Machine { states: std::mem::take(&mut self.states), start, threads: Threads::Pool })
    }

    fn spend(&mut self, work: usize) -> Outcome<()> {
        self.work += work as u64;
        if self.work <= MAX_UNFOLDED {
            return Ok(());
        }
        let message =
            format!("with their calls unfolded, the processes have more than {} parts", grouped(MAX_UNFOLDED));
        let error = Diagnostic::new(Code::Limit, Span { end: self.focus.start, ..self.focus }, message)
            .label("the limit was passed in this");
        Err(error
            .help("a call that no action comes before is copied into its caller; put an action before some")
            .into())
    }

    fn fresh(&mut self, like: VarId, ty: Type, span: Span) -> (VarId, Typed) {
        let fresh = self.variables.push(self.variables[like].clone());
        (fresh, Typed::typed(Op::Var(fresh), Vec::new(), span, ty))
    }

    fn body(&self, process: ProcId) -> &'a TypedTerm {
        &self.typing.bodies[&(self.kind, Some(process))]
    }

    /// The body of `process`, with each argument that needs evaluating given to `bind`, or with `every` one.
    fn call(
        &mut self,
        (process, args): (ProcId, &[Typed]),
        renaming: &Renaming,
        every: bool,
        mut bind: impl FnMut(VarId, Typed),
    ) -> Closure<'a> {
        let definition = &self.program.processes[process];
        let mut inner = FxHashMap::default();
        for (&param, arg) in definition.params.iter().zip(args) {
            let mut arg = rename(arg, renaming);
            if every || !matches!(arg.op, Op::Var(_) | Op::Literal(_)) {
                let (fresh, variable) = self.fresh(param, arg.ty.clone(), arg.span);
                bind(fresh, std::mem::replace(&mut arg, variable));
            }
            inner.insert(param, arg);
        }
        Closure { term: self.body(process), renaming: inner.into(), owner: &definition.head.name }
    }

    /// The update with its `let`s made fresh. They are added to `renaming`, for what follows.
    fn update(&mut self, update: &Update<Type>, renaming: &mut Renaming) -> Update<Type> {
        let mut lets = Vec::new();
        for (variable, value) in &update.lets {
            let (value, (fresh, read)) = (rename(value, renaming), self.fresh(*variable, value.ty.clone(), value.span));
            Rc::make_mut(renaming).insert(*variable, read);
            lets.push((fresh, value));
        }
        let assignment = |old: &Assignment<Type>| Assignment {
            keys: old.keys.iter().map(|key| rename(key, renaming)).collect(),
            value: rename(&old.value, renaming),
            ..*old
        };
        let mut update =
            Update { lets, assignments: update.assignments.iter().map(assignment).collect(), span: update.span };
        self.hoister().update(&mut update);
        update
    }

    fn hoister(&mut self) -> Hoister<'_> {
        Hoister { program: self.program, variables: &mut self.variables, lets: Vec::new() }
    }

    /// How many clocks a thread has that waits at `term`, or `None` if it can never act.
    fn clock_count(&mut self, term: &'a TypedTerm) -> Option<usize> {
        if let Some(&known) = self.clock_counts.get(&std::ptr::from_ref(term)) {
            return known;
        }
        let count = match &term.kind {
            TermKind::Act(..) | TermKind::If(..) | TermKind::Spawn(..) | TermKind::Exit => Some(0),
            TermKind::Call(process, _) => self.clock_count(self.body(*process)),
            TermKind::Delay(_, _, rest) => self.clock_count(rest).map(|count| count.saturating_add(1)),
            _ => term.children().iter().filter_map(|part| self.clock_count(part)).reduce(usize::saturating_add),
        };
        self.clock_counts.insert(term, count);
        count
    }

    /// How many parts are gone through as `term` is reached.
    fn settled_size(&mut self, term: &'a TypedTerm) -> usize {
        if let Some(&known) = self.settled_sizes.get(&std::ptr::from_ref(term)) {
            return known;
        }
        let inner = match &term.kind {
            TermKind::Call(process, _) => self.settled_size(self.body(*process)),
            TermKind::Parallel(_) | TermKind::If(..) | TermKind::Spawn(..) => {
                term.children().iter().map(|part| self.settled_size(part)).fold(0, usize::saturating_add)
            }
            _ => return 1,
        };
        let size = inner.saturating_add(term.exprs().into_iter().flat_map(Typed::walk).count());
        *self.settled_sizes.entry(term).or_insert(size)
    }

    /// Adds what happens when a term is reached. If it was waiting beside an action, `clocks_from` tells where its
    /// clocks were.
    fn enter(&mut self, mut closure: Closure<'a>, entry: &mut Entry, clocks_from: &mut Option<usize>) -> Outcome<()> {
        self.spend(1)?;
        if closure.term.is_settled() {
            self.spend(closure.term.exprs().into_iter().flat_map(Typed::walk).count())?;
        }
        match &closure.term.kind {
            TermKind::Parallel(parts) => {
                parts.iter().try_for_each(|part| self.enter(closure.at(part), entry, clocks_from))
            }
            TermKind::Call(process, args)
                if self.body(*process).is_settled() && self.settled_size(self.body(*process)) > MAX_COPIED =>
            {
                let mut inner = Entry::default();
                let bind = |variable, value| inner.lets.push((variable, value));
                let body = self.call((*process, args), &closure.renaming, true, bind);
                self.enter(body, &mut inner, &mut None)?;
                entry.settled.push(Settled::Call(*process, inner));
                Ok(())
            }
            TermKind::Call(process, args) => {
                let bind = |variable, value| entry.end().lets.push((variable, value));
                let body = self.call((*process, args), &closure.renaming, false, bind);
                self.enter(body, entry, clocks_from)
            }
            TermKind::If(conditions, arms) => {
                let mut entries = Vec::new();
                for arm in arms {
                    let mut inner = Entry::default();
                    self.enter(closure.at(arm), &mut inner, &mut None)?;
                    entries.push(inner);
                }
                let conditions = conditions.iter().map(|test| rename(test, &closure.renaming)).collect();
                entry.settled.push(Settled::If(conditions, entries));
                Ok(())
            }
            TermKind::Spawn(birth, rest) => {
                let given = birth.given.iter().map(|value| Some(rename(value.as_ref()?, &closure.renaming))).collect();
                let with = self.update(&birth.with, &mut closure.renaming);
                entry.settled.push(Settled::Spawn(Birth { given, with, ..**birth }));
                self.enter(closure.at(rest), entry, &mut None)
            }
            TermKind::Exit => {
                entry.settled.push(Settled::Exit(closure.term.span));
                Ok(())
            }
            _ => {
                let Some(clocks) = self.clock_count(closure.term) else { return Ok(()) };
                let state = self.state(&closure);
                let arg = |(variable, ty): &(VarId, Type)| {
                    Typed::typed(Op::Var(*variable), Vec::new(), closure.term.span, ty.clone())
                };
                let args: Vec<Typed> = self.states[state]
                    .variables
                    .iter()
                    .map(|variable| rename(&arg(variable), &closure.renaming))
                    .collect();
                self.spend(args.len())?;
                entry.end().threads.push(Thread {
                    state,
                    args,
                    offset: 0,
                    clocks_from: clocks_from.filter(|_| clocks > 0),
                });
                *clocks_from = clocks_from.map(|first| first.saturating_add(clocks));
                Ok(())
            }
        }
    }

    fn state(&mut self, closure: &Closure<'a>) -> StateId {
        if let Some(&known) = self.state_of.get(&std::ptr::from_ref(closure.term)) {
            return known;
        }
        let count = self.states_named.entry(closure.owner).and_modify(|count| *count += 1).or_insert(1);
        let name = if *count == 1 { closure.owner.to_owned() } else { format!("{}.{count}", closure.owner) };
        let variables =
            self.free_variables(closure.term).iter().map(|(&variable, ty)| (variable, ty.clone())).collect();
        let state = self.states.push(State { name, variables, branches: Vec::new(), width: 0, clocks: Vec::new() });
        self.state_of.insert(closure.term, state);
        self.unfinished.push_back((state, Closure { renaming: Renaming::default(), ..*closure }));
        state
    }

    fn free_variables(&mut self, term: &TypedTerm) -> Rc<BTreeMap<VarId, Type>> {
        if let Some(known) = self.free.get(&std::ptr::from_ref(term)) {
            return known.clone();
        }
        let mut free = BTreeMap::new();
        for child in term.children() {
            let inner = self.free_variables(child);
            self.work += inner.len() as u64;
            // Past the limit the result is not used, and may be long to copy.
            free.extend(
                inner.iter().filter(|_| self.work <= MAX_UNFOLDED).map(|(&variable, ty)| (variable, ty.clone())),
            );
        }
        for expr in term.exprs() {
            let variables = expr.variables();
            let typed =
                |part: &Typed| if let Op::Var(variable) = part.op { Some((variable, part.ty.clone())) } else { None };
            free.extend(expr.walk().filter_map(typed).filter(|(variable, _)| variables.contains(variable)));
        }
        term.action().into_iter().flat_map(Action::binders).for_each(|binder| _ = free.remove(binder));
        term.update().into_iter().flat_map(|update| &update.lets).for_each(|(variable, _)| _ = free.remove(variable));
        self.free.entry(term).or_insert(free.into()).clone()
    }

    fn descend(&mut self, mut closure: Closure<'a>, descent: &mut Descent<'a>) -> Outcome<()> {
        self.spend(1)?;
        let depth = descent.path.len();
        match &closure.term.kind {
            TermKind::Nil => {}
            TermKind::Choice(parts) => parts.iter().try_for_each(|part| self.descend(closure.at(part), descent))?,
            TermKind::Parallel(parts) => {
                let first_clock = descent.clocks.len();
                for (taken, part) in parts.iter().enumerate() {
                    descent.siblings.push((closure.clone(), taken, first_clock));
                    self.descend(closure.at(part), descent)?;
                    descent.siblings.pop();
                }
            }
            TermKind::Call(process, args) => {
                let body = self.call((*process, args), &closure.renaming, false, |variable, value| {
                    descent.path.push(Stage::Let(variable, value))
                });
                self.descend(body, descent)?;
            }
            TermKind::Guard(test, rest) => {
                descent.path.push(Stage::Guard(rename(test, &closure.renaming)));
                self.descend(closure.at(rest), descent)?;
            }
            TermKind::Update(update, rest) => {
                let mut update = self.update(update, &mut closure.renaming);
                descent.path.extend(update.lets.drain(..).map(|(variable, value)| Stage::Let(variable, value)));
                descent.path.extend((!update.assignments.is_empty()).then_some(Stage::Update(update)));
                self.descend(closure.at(rest), descent)?;
            }
            TermKind::Delay(timing, value, rest) if self.clock_count(rest).is_some() => {
                self.spend(descent.path.len())?;
                let (value, path) = (rename(value, &closure.renaming), descent.path.clone());
                let span = delay_span(closure.term.span, value.span);
                descent.path.push(Stage::Delay(descent.clocks.len(), span));
                descent.clocks.push(Clock { timing: *timing, value, path, span });
                self.descend(closure.at(rest), descent)?;
            }
            TermKind::Delay(..) => {}
            TermKind::Act(action, rest) => self.branch(action, closure.at(rest), descent)?,
            TermKind::If(..) | TermKind::Spawn(..) | TermKind::Exit => {
                self.branch(&silent_step(closure.term), closure, descent)?
            }
        }
        descent.path.truncate(depth);
        Ok(())
    }

    fn branch(&mut self, action: &Action<Type>, mut rest: Closure<'a>, descent: &mut Descent<'a>) -> Outcome<()> {
        self.spend(descent.path.iter().flat_map(Stage::exprs).flat_map(Typed::walk).count())?;
        let mut path = descent.path.clone();
        let communication = match &action.communication {
            Communication::Output { values, address } => {
                let mut values: Vec<Typed> = values.iter().map(|value| rename(value, &rest.renaming)).collect();
                // The queries of a message must not see the updates before it.
                if path.iter().any(|stage| matches!(stage, Stage::Update(_))) {
                    let mut hoister = self.hoister();
                    values.iter_mut().for_each(|value| hoister.hoist(value, "found"));
                    path.extend(hoister.lets.into_iter().map(|(variable, value)| Stage::Let(variable, value)));
                }
                let sender_part = |sender_part: &SenderPart<Type>| SenderPart {
                    expr: rename(&sender_part.expr, &rest.renaming),
                    role: sender_part.role,
                    needs: sender_part.needs.clone(),
                };
                Communication::Output {
                    values,
                    address: Address {
                        template: address.template.clone(),
                        one: address.one,
                        sender_parts: address.sender_parts.iter().map(sender_part).collect(),
                    },
                }
            }
            Communication::Input { predicate, binders } => {
                let flow = &self.typing.types.flow;
                let mut renamed = Vec::new();
                for (&binder, ty) in binders.iter().zip(&flow.inlets[flow.inlet_of(action.id)].binders) {
                    let (fresh, variable) = self.fresh(binder, ty.clone(), action.span);
                    Rc::make_mut(&mut rest.renaming).insert(binder, variable);
                    renamed.push(fresh);
                }
                Communication::Input { predicate: rename(predicate, &rest.renaming), binders: renamed }
            }
        };
        let action = Action { communication, with: self.update(&action.with, &mut rest.renaming), ..*action };
        let mut next = Entry::default();
        self.enter(rest, &mut next, &mut None)?;
        for &(ref parallel, taken, mut first_clock) in descent.siblings.iter().rev() {
            for (at, sibling) in parallel.term.children().iter().enumerate() {
                if at != taken {
                    self.enter(parallel.at(sibling), &mut next, &mut Some(first_clock))?;
                }
                first_clock = first_clock.saturating_add(self.clock_count(sibling).unwrap_or(0));
            }
        }
        descent.found.push(Branch { id: BranchId(self.branches), path, action, next });
        self.branches += 1;
        Ok(())
    }
}

fn rename(expr: &Typed, renaming: &Renaming) -> Typed {
    expr.substituted(&mut |part| match part.op {
        Op::Var(variable) => renaming.get(&variable).map(|meaning| Typed { span: part.span, ..meaning.clone() }),
        _ => None,
    })
}

/// From `after` or `rate` to the parenthesis that usually follows its value at once.
fn delay_span(term: Span, value: Span) -> Span {
    Span { end: term.end.min(value.end + 1).max(term.start), ..term }
}

/// The step that a settled form takes where a thread waits before it.
fn silent_step(form: &TypedTerm) -> Action<Type> {
    let span = match &form.kind {
        TermKind::If(conditions, _) => form.span.before().to(conditions[0].span),
        TermKind::Spawn(birth, _) => birth.span,
        _ => form.span,
    };
    let address = Address { template: Expr::new(Op::FALSE, Vec::new(), span), sender_parts: Vec::new(), one: false };
    let communication = Communication::Output { values: Vec::new(), address };
    Action { id: ActionId(0), span, communication, with: Update::empty(span.after()) }
}
