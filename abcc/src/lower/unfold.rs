//! Finds a kind's states and their branches, unfolding the calls that stand before an action (Rec).

use super::{Branch, Entry, Machine, Spawn, Stage, State, Threads};
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::*;
use crate::infer::Typing;
use crate::ir::{Action, Address, Assignment, Communication, Op, Program, SenderPart, Term, TermKind, Typed, Update};
use crate::source::Span;
use crate::types::Type;
use abc_rt::text::grouped;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

/// Unfolding can multiply a term, as in `P1 = P2 + P2; P2 = P3 + P3; …`.
const MAX_UNFOLDED: u64 = 1_000_000;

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
    states_named: FxHashMap<&'a str, u32>,
    unfinished: VecDeque<(StateId, Closure<'a>)>,
}

/// The way from a state down to one of its first actions.
#[derive(Default)]
struct Descent<'a> {
    path: Vec<Stage>,
    /// For each parallel composition on the way: all its parts, and the one taken.
    siblings: Vec<(Closure<'a>, usize)>,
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
        )?;
        while let Some((state, closure)) = self.unfinished.pop_front() {
            let mut descent = Descent::default();
            self.focus = closure.term.span;
            self.descend(closure, &mut descent)?;
            self.states[state].branches = descent.found;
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

    /// The body of `process`, with each argument that needs evaluating given to `bind`.
    fn call(
        &mut self,
        process: ProcId,
        args: &[Typed],
        renaming: &Renaming,
        mut bind: impl FnMut(VarId, Typed),
    ) -> Closure<'a> {
        let definition = &self.program.processes[process];
        let mut inner = FxHashMap::default();
        for (&param, arg) in definition.params.iter().zip(args) {
            let mut arg = rename(arg, renaming);
            if !matches!(arg.op, Op::Var(_) | Op::Literal(_)) {
                let (fresh, variable) = self.fresh(param, arg.ty.clone(), arg.span);
                bind(fresh, std::mem::replace(&mut arg, variable));
            }
            inner.insert(param, arg);
        }
        Closure {
            term: &self.typing.bodies[&(self.kind, Some(process))],
            renaming: inner.into(),
            owner: &definition.head.name,
        }
    }

    /// Adds the threads of a term that is reached.
    fn enter(&mut self, closure: Closure<'a>, entry: &mut Entry) -> Outcome<()> {
        self.spend(1)?;
        match &closure.term.kind {
            TermKind::Parallel(parts) => parts.iter().try_for_each(|part| self.enter(closure.at(part), entry)),
            TermKind::Call(process, args) => {
                let body =
                    self.call(*process, args, &closure.renaming, |variable, value| entry.lets.push((variable, value)));
                self.enter(body, entry)
            }
            _ if self.state_of.contains_key(&std::ptr::from_ref(closure.term))
                || closure.term.can_act(self.program) =>
            {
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
                entry.threads.push(Spawn { state, args, offset: 0 });
                Ok(())
            }
            _ => Ok(()),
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
        let state = self.states.push(State { name, variables, branches: Vec::new(), width: 0 });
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
        self.free.entry(term).or_insert(free.into()).clone()
    }

    fn descend(&mut self, closure: Closure<'a>, descent: &mut Descent<'a>) -> Outcome<()> {
        self.spend(1)?;
        let depth = descent.path.len();
        match &closure.term.kind {
            TermKind::Nil => {}
            TermKind::Choice(parts) => parts.iter().try_for_each(|part| self.descend(closure.at(part), descent))?,
            TermKind::Parallel(parts) => {
                for (taken, part) in parts.iter().enumerate() {
                    descent.siblings.push((closure.clone(), taken));
                    self.descend(closure.at(part), descent)?;
                    descent.siblings.pop();
                }
            }
            TermKind::Call(process, args) => {
                let body = self.call(*process, args, &closure.renaming, |variable, value| {
                    descent.path.push(Stage::Let(variable, value))
                });
                self.descend(body, descent)?;
            }
            TermKind::Guard(test, rest) => {
                descent.path.push(Stage::Guard(rename(test, &closure.renaming)));
                self.descend(closure.at(rest), descent)?;
            }
            TermKind::Update(update, rest) => {
                descent.path.push(Stage::Update(rename_update(update, &closure.renaming)));
                self.descend(closure.at(rest), descent)?;
            }
            TermKind::Act(action, rest) => self.branch(action, closure.at(rest), descent)?,
            TermKind::Delay(..) | TermKind::If(..) | TermKind::Spawn(..) | TermKind::Exit => todo!(),
        }
        descent.path.truncate(depth);
        Ok(())
    }

    fn branch(&mut self, action: &Action<Type>, mut rest: Closure<'a>, descent: &mut Descent<'a>) -> Outcome<()> {
        self.spend(descent.path.iter().flat_map(Stage::exprs).flat_map(Typed::walk).count())?;
        let communication = match &action.communication {
            Communication::Output { values, address } => {
                let sender_part = |sender_part: &SenderPart<Type>| SenderPart {
                    expr: rename(&sender_part.expr, &rest.renaming),
                    role: sender_part.role,
                    needs: sender_part.needs.clone(),
                };
                Communication::Output {
                    values: values.iter().map(|value| rename(value, &rest.renaming)).collect(),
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
        let action = Action { communication, with: rename_update(&action.with, &rest.renaming), ..*action };
        let mut next = Entry::default();
        self.enter(rest, &mut next)?;
        for (parallel, taken) in descent.siblings.iter().rev() {
            let mut others = parallel.term.children().iter().enumerate().filter(|(at, _)| at != taken);
            others.try_for_each(|(_, sibling)| self.enter(parallel.at(sibling), &mut next))?;
        }
        descent.found.push(Branch { id: BranchId(self.branches), path: descent.path.clone(), action, next });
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

fn rename_update(update: &Update<Type>, renaming: &Renaming) -> Update<Type> {
    let assignment = |old: &Assignment<Type>| Assignment {
        keys: old.keys.iter().map(|key| rename(key, renaming)).collect(),
        value: rename(&old.value, renaming),
        ..*old
    };
    Update { lets: Vec::new(), assignments: update.assignments.iter().map(assignment).collect(), span: update.span }
}
