//! Finds the definitions that depend on themselves where they must not. Each cycle is reported and
//! then cut, so that later passes can rely on there being none.

use super::outlook::{bodies, entered};
use crate::diagnostic::{Code, Diagnostic};
use crate::graph;
use crate::ids::*;
use crate::ir::{Effects, Expr, Op, Program, System, Term, TermKind};
use crate::source::Span;

/// Definitions, each with its mentions of the others.
struct Mentions<'a> {
    names: Vec<&'a str>,
    of: Vec<Vec<(usize, Span)>>,
}

impl Mentions<'_> {
    fn edges(&self) -> Vec<Vec<usize>> {
        self.of.iter().map(|mentions| mentions.iter().map(|&(to, _)| to).collect()).collect()
    }

    /// The groups of definitions that need each other, each after those it needs, and with the
    /// error for it if it is a cycle through a definition below `limit`.
    fn groups(&self, limit: usize, error: impl Fn(&str, Span) -> Diagnostic) -> Vec<(Vec<usize>, Option<Diagnostic>)> {
        const SHOWN: usize = 6;
        let edges = self.edges();
        let report =
            |group: &[usize]| {
                let start = group.iter().copied().min().filter(|&start| start < limit)?;
                let cycle = graph::cycle(&edges, group, start)?;
                let links = cycle.iter().zip(cycle.iter().skip(1).chain([&start]));
                let links = links
                    .filter_map(|(&from, &to)| Some((from, to, self.of[from].iter().find(|(next, _)| *next == to)?.1)));
                let mut links = links
                    .take(SHOWN)
                    .map(|(from, to, span)| (span, format!("`{}` needs `{}` here", self.names[from], self.names[to])));
                let (span, label) = links.next()?;
                let mut path: Vec<&str> = cycle.iter().take(SHOWN).map(|&node| self.names[node]).collect();
                path.extend((cycle.len() > SHOWN).then_some("…").into_iter().chain([self.names[start]]));
                Some(links.fold(error(&path.join(" → "), span).label(label), |error, (span, label)| {
                    error.related(span, label)
                }))
            };
        graph::components(&edges)
            .into_iter()
            .map(|group| (report(&group), group))
            .map(|(error, group)| (group, error))
            .collect()
    }
}

pub fn check(program: &mut Program, diagnostics: &mut Vec<Diagnostic>) {
    processes(program, diagnostics);
    settled(program, diagnostics);
    constants(program, diagnostics);
    systems(program, diagnostics);
}

fn processes(program: &mut Program, diagnostics: &mut Vec<Diagnostic>) {
    let all = program.processes.all();
    let calls = |body: &Term| body.unguarded().filter_map(|term| Some((term.callee()?.index(), term.span))).collect();
    let mentions = Mentions {
        names: all.iter().map(|process| &*process.head.name).collect(),
        of: all.iter().map(|process| calls(&process.body)).collect(),
    };
    let error = |path: &str, span| {
        let error = Diagnostic::new(Code::UnguardedRecursion, span, format!("unguarded recursion: {path}"));
        error
            .help("put an action before one of these calls, such as `do […] .` or `()@ff .`; guards, delays and updates take no step")
    };
    for (group, error) in mentions.groups(usize::MAX, error) {
        for process in group.into_iter().map(ProcId::new) {
            if error.is_some() {
                program.processes[process].body.kind = TermKind::Nil;
            }
            program.processes[process].can_act = program.processes[process].body.can_act(program);
        }
        diagnostics.extend(error);
    }
}

/// Settling such a term would never end.
fn settled(program: &mut Program, diagnostics: &mut Vec<Diagnostic>) {
    let (processes, kinds) = (program.processes.all(), program.kinds.all());
    let heads = processes.iter().map(|process| &process.head).chain(kinds.iter().map(|kind| &kind.head));
    let place = |term: &Term| if let TermKind::Spawn(birth, _) = &term.kind { birth.span } else { term.span };
    let entries =
        |body: &Term| body.reached().filter_map(|term| Some((entered(term, program)?, place(term)))).collect();
    let mentions =
        Mentions { names: heads.map(|head| &*head.name).collect(), of: bodies(program).map(entries).collect() };
    let error = |path: &str, span| {
        let error = Diagnostic::new(Code::UnguardedRecursion, span, format!("recursion with no step in it: {path}"));
        error.help(
            "`if` and `spawn` are settled as they are reached; put an action, a delay or a guard before one of these, \
             as in `process Brood(k) = <k > 0> spawn B {} . Brood(k - 1);`",
        )
    };
    let first_kind = processes.len();
    for (group, error) in mentions.groups(usize::MAX, error) {
        for node in group.into_iter().filter(|_| error.is_some()) {
            match node.checked_sub(first_kind) {
                Some(kind) => program.kinds[KindId::new(kind)].process.kind = TermKind::Nil,
                None => program.processes[ProcId::new(node)].body.kind = TermKind::Nil,
            }
        }
        diagnostics.extend(error);
    }
}

/// A constant can reach itself through functions too.
fn constants(program: &mut Program, diagnostics: &mut Vec<Diagnostic>) {
    let (globals, functions) = (program.globals.all(), program.functions.all());
    let first_function = globals.len();
    let mention = |expr: &Expr| match expr.op {
        Op::Global(global) => Some((global.index(), expr.span)),
        Op::Call(function) => Some((first_function + function.index(), expr.span)),
        _ => None,
    };
    let bodies =
        globals.iter().map(|global| Some(&global.value)).chain(functions.iter().map(|function| function.body.as_ref()));
    let mentions = Mentions {
        names: globals
            .iter()
            .map(|global| &*global.head.name)
            .chain(functions.iter().map(|function| &*function.head.name))
            .collect(),
        of: bodies.map(|body| body.into_iter().flat_map(Expr::walk).filter_map(mention).collect()).collect(),
    };
    let error = |path: &str, span| Diagnostic::new(Code::Cycle, span, format!("a constant depends on itself: {path}"));
    for (clique, (group, error)) in mentions.groups(first_function, error).into_iter().enumerate() {
        let members = group.iter().filter_map(|node| node.checked_sub(first_function)).map(FnId::new);
        let bodies = members.filter_map(|function| program.functions[function].body.as_ref());
        let effects = bodies.map(|body| program.effects(body)).fold(Effects::default(), Effects::and);
        for node in group {
            if let Some(function) = node.checked_sub(first_function) {
                program.functions[FnId::new(function)].clique = clique;
                program.functions[FnId::new(function)].effects = effects;
                continue;
            }
            program.global_order.push(GlobalId::new(node));
            if let Some(error) = &error {
                program.globals[GlobalId::new(node)].value = Expr::new(Op::Error, Vec::new(), error.span);
            }
        }
        diagnostics.extend(error);
    }
}

fn system_mentions(program: &Program) -> Mentions<'_> {
    let mention =
        |part: &System| if let System::Named(inner, span) = *part { Some((inner.index(), span)) } else { None };
    let all = program.systems.all();
    Mentions {
        names: all.iter().map(|system| &*system.head.name).collect(),
        of: all.iter().map(|system| system.body.walk().filter_map(mention).collect()).collect(),
    }
}

pub fn system_edges(program: &Program) -> Vec<Vec<usize>> {
    system_mentions(program).edges()
}

fn systems(program: &mut Program, diagnostics: &mut Vec<Diagnostic>) {
    let error = |path: &str, span| {
        Diagnostic::new(Code::Cycle, span, format!("a system contains itself: {path}"))
            .help("`!C` gives as many copies of C as are needed")
    };
    for (group, error) in system_mentions(program).groups(usize::MAX, error) {
        for system in group.into_iter().filter(|_| error.is_some()) {
            program.systems[SystemId::new(system)].body = System::Parallel(Vec::new());
        }
        diagnostics.extend(error);
    }
}
