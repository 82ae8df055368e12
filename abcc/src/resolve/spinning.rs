//! Loops of outputs that surely keep time from passing.

use crate::diagnostic::{Code, Diagnostic};
use crate::graph;
use crate::ids::*;
use crate::ir::{Expr, Literal, Op, Program, Term, TermKind, Timing};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

/// What a thread does with the present instant, from the worst for it to the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Pace {
    /// It has an output enabled, and will have one after it, for ever.
    Spins,
    /// It takes no step at this instant that leads anywhere else.
    Idle,
    MayStop,
}

fn is_no_delay(timing: Timing, value: &Expr) -> bool {
    timing == Timing::After && matches!(value.op, Op::Literal(Literal::Int(0) | Literal::Float(0)))
}

fn pace(term: &Term, spins: &[bool]) -> Pace {
    let inner = || term.children().iter().map(|child| pace(child, spins));
    let if_all_spin = |then| if inner().all(|pace| pace == Pace::Spins) { then } else { Pace::MayStop };
    match &term.kind {
        TermKind::Call(process, _) if spins[process.index()] => Pace::Spins,
        TermKind::Call(..) | TermKind::Exit => Pace::MayStop,
        TermKind::Delay(timing, value, _) if !is_no_delay(*timing, value) => Pace::Idle,
        TermKind::Guard(test, _) if test.op != Op::TRUE => inner().fold(Pace::Idle, Pace::max),
        TermKind::Act(action, _) if !action.is_output() => if_all_spin(Pace::Idle),
        TermKind::Act(..) | TermKind::If(..) | TermKind::Spawn(..) => if_all_spin(Pace::Spins),
        TermKind::Parallel(_) => inner().min().filter(|&pace| pace == Pace::Spins).unwrap_or(Pace::MayStop),
        TermKind::Nil | TermKind::Choice(_) | TermKind::Guard(..) | TermKind::Update(..) | TermKind::Delay(..) => {
            inner().fold(Pace::Idle, |a, b| if a.max(b) == Pace::MayStop { Pace::MayStop } else { a.min(b) })
        }
    }
}

/// The calls that outputs alone lead to.
fn instant_calls<'a>(term: &'a Term, calls: &mut Vec<&'a Term>) {
    match &term.kind {
        TermKind::Call(..) => calls.push(term),
        TermKind::Delay(timing, value, _) if !is_no_delay(*timing, value) => {}
        TermKind::Act(action, _) if !action.is_output() => {}
        _ => term.children().iter().for_each(|child| instant_calls(child, calls)),
    }
}

/// Starts from all, and takes out those that may stop.
fn spinning(program: &Program, callers: &[Vec<usize>]) -> Vec<bool> {
    let all = program.processes.all();
    let (mut spins, mut round) = (vec![true; all.len()], BTreeSet::from_iter(0..all.len()));
    while !round.is_empty() {
        for process in std::mem::take(&mut round) {
            if spins[process] && pace(&all[process].body, &spins) != Pace::Spins {
                spins[process] = false;
                round.extend(&callers[process]);
            }
        }
    }
    spins
}

/// The processes of the kinds in which no other thread can end a loop with an `exit`.
fn run_for_ever(program: &Program, callers: &[Vec<usize>]) -> Vec<usize> {
    let all = program.processes.all();
    let exits = (0..all.len()).filter(|&process| may_exit_at_once(&all[process].body));
    let exits = FxHashSet::from_iter(graph::reachable(exits, |callee| callers[callee].iter().copied()));
    let starts = program.kinds.all().iter().map(|kind| &kind.process);
    let staying = starts.filter(|start| !may_exit_at_once(start) && !callees(start).any(|it| exits.contains(&it)));
    graph::reachable(staying.flat_map(callees), |process| callees(&all[process].body))
}

fn may_exit_at_once(term: &Term) -> bool {
    match &term.kind {
        TermKind::Exit => true,
        TermKind::Delay(_, _, rest) if matches!(rest.kind, TermKind::Exit) => false,
        _ => term.children().iter().any(may_exit_at_once),
    }
}

fn callees(term: &Term) -> impl Iterator<Item = usize> {
    term.walk().filter_map(Term::callee).map(Id::index)
}

pub fn warn(program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    let all = program.processes.all();
    let mut callers = vec![Vec::new(); all.len()];
    for (caller, process) in all.iter().enumerate() {
        callees(&process.body).for_each(|callee| callers[callee].push(caller));
    }
    let (spins, run) = (spinning(program, &callers), run_for_ever(program, &callers));
    let mut calls = vec![Vec::new(); all.len()];
    run.iter().filter(|&&process| spins[process]).for_each(|&at| instant_calls(&all[at].body, &mut calls[at]));
    let targets = |calls: &Vec<&Term>| calls.iter().filter_map(|call| call.callee()).map(Id::index).collect();
    let edges: Vec<Vec<usize>> = calls.iter().map(targets).collect();
    for group in graph::components(&edges) {
        let Some(cycle) = group.iter().min().and_then(|&first| graph::cycle(&edges, &group, first)) else { continue };
        let (head, last) = (&all[cycle[0]].head, cycle[cycle.len() - 1]);
        let back = calls[last].iter().find(|call| call.callee() == Some(ProcId::new(cycle[0])));
        let message = format!("`{}` can always take a step, so it stops time for everybody", head.name);
        let warning = Diagnostic::new(Code::TimelessLoop, head.span, message);
        let warning =
            back.into_iter().fold(warning, |warning, call| warning.related(call.span, "it is back here with no delay"));
        diagnostics
            .push(warning.help("time passes only while no output is enabled; put `after(…)` or `rate(…)` in the loop"));
    }
}
