//! What a search of all interleavings must know about a system's drawn floats and its use of time.
//!
//! A float cannot be searched, but the length of a delay can be ignored. So this follows each drawn float through
//! `let`s, arguments, constants and functions, to see whether anything but a delay depends on it.

use crate::graph::{components, reachable};
use crate::ids::*;
use crate::infer::Typing;
use crate::ir::{Builtin, Communication, Expr, Op, Program, System, Term, TermKind, Timing};
use crate::source::Span;
use crate::types::Type;
use rustc_hash::{FxHashMap, FxHashSet};

/// Of each sort, the first in the source that a system or a kind reaches. Measures and views do not count.
#[derive(Clone, Copy, Default)]
pub struct Forms {
    /// A draw of a float that is not only for delays.
    pub float_draw: Option<(Span, Builtin)>,
    pub clock: Option<Span>,
    /// A `rate`, or a delay that rests on a drawn float.
    pub random_delay: Option<Span>,
    /// A delay that rests on a drawn float.
    pub drawn_delay: Option<Span>,
    pub now: Option<Span>,
}

impl Forms {
    pub fn and(self, other: Self) -> Self {
        let first = |a: Option<Span>, b| a.into_iter().chain(b).min();
        Self {
            float_draw: self.float_draw.into_iter().chain(other.float_draw).min_by_key(|&(span, _)| span),
            clock: first(self.clock, other.clock),
            random_delay: first(self.random_delay, other.random_delay),
            drawn_delay: first(self.drawn_delay, other.drawn_delay),
            now: first(self.now, other.now),
        }
    }
}

#[derive(Default)]
pub struct Survey {
    /// With those of its kinds, and of the properties.
    pub of_system: Table<SystemId, Forms>,
    /// With those of all that it may spawn.
    pub of_kind: Table<KindId, Forms>,
    /// The values of all the delays that rest on a drawn float.
    pub drawn_delays: FxHashSet<Span>,
}

/// Where the value of an expression goes.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Sink {
    /// To where it can change a run or a verdict.
    Seen,
    Delay(Span),
    /// To wherever this variable, constant or call stands.
    Read(Op),
}

#[derive(Default)]
struct Flows {
    numbers: FxHashMap<Sink, usize>,
    sinks: Vec<Sink>,
    /// By sink: those that it reads, and those that read it.
    sources: Vec<Vec<usize>>,
    readers: Vec<Vec<usize>>,
    draws: Vec<(usize, Span, Builtin)>,
    nows: Vec<Span>,
    rates: Vec<Span>,
    delays: Vec<Span>,
}

impl Flows {
    fn number(&mut self, sink: Sink) -> usize {
        *self.numbers.entry(sink).or_insert_with_key(|sink| {
            self.sinks.push(sink.clone());
            self.sources.push(Vec::new());
            self.readers.push(Vec::new());
            self.sinks.len() - 1
        })
    }

    fn add<T>(&mut self, expr: &Expr<T>, sink: Sink) {
        let sink = self.number(sink);
        for part in expr.walk() {
            match part.op {
                Op::Var(_) | Op::Global(_) | Op::Call(_) => {
                    let source = self.number(Sink::Read(part.op.clone()));
                    self.sources[sink].push(source);
                    self.readers[source].push(sink);
                }
                Op::Builtin(builtin) if part.op.draws_float() => self.draws.push((sink, part.span, builtin)),
                Op::Now => self.nows.push(part.span),
                _ => {}
            }
        }
    }

    fn add_term(&mut self, program: &Program, term: &Term<Type>) {
        match &term.kind {
            TermKind::Call(process, args) => {
                let params = &program.processes[*process].params;
                args.iter().zip(params).for_each(|(arg, &param)| self.add(arg, Sink::Read(Op::Var(param))));
            }
            TermKind::Delay(Timing::After, delay, _) => {
                self.delays.push(delay.span);
                self.add(delay, Sink::Delay(delay.span));
            }
            TermKind::Delay(Timing::Rate, rate, _) => {
                self.rates.push(rate.span);
                self.add(rate, Sink::Seen);
            }
            _ => {
                let lets = term.update().into_iter().flat_map(|update| &update.lets);
                let bound: FxHashMap<_, _> = lets.map(|(name, value)| (std::ptr::from_ref(value), *name)).collect();
                for expr in term.exprs() {
                    let variable = bound.get(&std::ptr::from_ref(expr));
                    self.add(expr, variable.map_or(Sink::Seen, |&variable| Sink::Read(Op::Var(variable))));
                }
            }
        }
        if let Some(Communication::Output { address, .. }) = term.action().map(|action| &action.communication) {
            self.add(&address.template, Sink::Seen);
        }
    }

    /// Adds the constants and functions that are read, and those that they read.
    fn add_definitions(&mut self, typing: &Typing) {
        let mut next = 0;
        while let Some(sink) = self.sinks.get(next).cloned() {
            let definition = match sink {
                Sink::Read(Op::Global(id)) => Some(&typing.globals[id]),
                Sink::Read(Op::Call(id)) => typing.functions[id].as_ref(),
                _ => None,
            };
            definition.into_iter().for_each(|definition| self.add(definition, sink.clone()));
            next += 1;
        }
    }

    /// The sinks that pass `test`, and all whose values reach them.
    fn feeding(&self, test: impl Fn(&Sink) -> bool) -> FxHashSet<usize> {
        let roots = (0..self.sinks.len()).filter(|&sink| test(&self.sinks[sink]));
        reachable(roots, |sink| self.sources[sink].iter().copied()).into_iter().collect()
    }

    /// Also adds to `drawn_delays`.
    fn forms(mut self, typing: &Typing, drawn_delays: &mut FxHashSet<Span>) -> Forms {
        self.add_definitions(typing);
        let (seen, delaying) =
            (self.feeding(|sink| *sink == Sink::Seen), self.feeding(|sink| matches!(sink, Sink::Delay(_))));
        let misplaced = self.draws.iter().filter(|(sink, ..)| seen.contains(sink) || !delaying.contains(sink));
        let drawn = reachable(self.draws.iter().map(|&(sink, ..)| sink), |sink| self.readers[sink].iter().copied());
        let as_delay = |sink: usize| if let Sink::Delay(span) = self.sinks[sink] { Some(span) } else { None };
        let drawn: Vec<Span> = drawn.into_iter().filter_map(as_delay).collect();
        drawn_delays.extend(&drawn);
        Forms {
            float_draw: misplaced.map(|&(_, span, builtin)| (span, builtin)).min_by_key(|&(span, _)| span),
            clock: self.delays.iter().chain(&self.rates).copied().min(),
            random_delay: drawn.iter().chain(&self.rates).copied().min(),
            drawn_delay: drawn.into_iter().min(),
            now: self.nows.into_iter().min(),
        }
    }
}

/// The kinds, then the systems and last the properties are the nodes of one graph, in which each leads to those
/// that come with it.
pub fn survey(program: &Program, typing: &Typing) -> Survey {
    let first_system = program.kinds.all().len();
    let properties = first_system + program.systems.all().len();
    let mut flows: Vec<Flows> = (0..=properties).map(|_| Flows::default()).collect();
    let mut edges = vec![Vec::new(); flows.len()];
    for (&(kind, _), body) in &typing.bodies {
        for term in body.walk() {
            flows[kind.index()].add_term(program, term);
            if let TermKind::Spawn(birth, _) = &term.kind {
                edges[kind.index()].push(birth.kind.index());
            }
        }
    }
    for (kind, defaults) in typing.defaults.iter() {
        defaults.iter().flatten().for_each(|default| flows[kind.index()].add(default, Sink::Seen));
    }
    for (node, system) in (first_system..).zip(typing.systems.all()) {
        edges[node].push(properties);
        for part in system.walk() {
            part.exprs().into_iter().for_each(|expr| flows[node].add(expr, Sink::Seen));
            match part {
                System::Named(inner, _) => edges[node].push(first_system + inner.index()),
                System::Instance { kind, .. } => edges[node].push(kind.index()),
                _ => {}
            }
        }
    }
    typing.properties.iter().for_each(|property| flows[properties].add(property, Sink::Seen));

    let mut drawn_delays = FxHashSet::default();
    let mut forms: Vec<Forms> = flows.into_iter().map(|flows| flows.forms(typing, &mut drawn_delays)).collect();
    for group in components(&edges) {
        let reached = group.iter().chain(group.iter().flat_map(|&node| &edges[node]));
        let all = reached.fold(Forms::default(), |all, &node| all.and(forms[node]));
        group.into_iter().for_each(|node| forms[node] = all);
    }
    Survey {
        of_system: forms[first_system..properties].iter().copied().collect(),
        of_kind: forms[..first_system].iter().copied().collect(),
        drawn_delays,
    }
}
