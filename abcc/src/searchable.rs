//! What a search of all interleavings must know about a program's drawn floats and its use of time.
//!
//! A float cannot be searched, but the length of a delay can be ignored. So this follows each drawn float through
//! `let`s, arguments, constants and functions, to see whether anything but a delay depends on it.

use crate::graph::reachable;
use crate::infer::Typing;
use crate::ir::{Builtin, Communication, Expr, Op, Program, System, Term, TermKind, Timing};
use crate::source::Span;
use crate::types::Type;
use rustc_hash::{FxHashMap, FxHashSet};

/// Of each sort, the first in the source. Measures, views and functions that nothing else calls do not count.
#[derive(Default)]
pub struct Survey {
    /// A draw of a float that is not only for delays.
    pub float_draw: Option<(Span, Builtin)>,
    /// A `rate`, or a delay that rests on a drawn float.
    pub random_delay: Option<Span>,
    pub now: Option<Span>,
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
    nows: Vec<(usize, Span)>,
    rates: Vec<Span>,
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
                Op::Now => self.nows.push((sink, part.span)),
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
            TermKind::Delay(Timing::After, delay, _) => self.add(delay, Sink::Delay(delay.span)),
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

    fn of(program: &Program, typing: &Typing) -> Self {
        let mut flows = Self::default();
        typing.bodies.values().flat_map(Term::walk).for_each(|term| flows.add_term(program, term));
        let in_systems = typing.systems.all().iter().flat_map(System::walk).flat_map(System::exprs);
        let defaults = typing.defaults.all().iter().flatten().flatten();
        in_systems.chain(defaults).chain(&typing.properties).for_each(|expr| flows.add(expr, Sink::Seen));
        typing.globals.iter().for_each(|(id, value)| flows.add(value, Sink::Read(Op::Global(id))));
        for (id, body) in typing.functions.iter() {
            body.iter().for_each(|body| flows.add(body, Sink::Read(Op::Call(id))));
        }
        flows
    }

    /// The sinks that pass `test`, and all whose values reach them.
    fn feeding(&self, test: impl Fn(&Sink) -> bool) -> FxHashSet<usize> {
        let roots = (0..self.sinks.len()).filter(|&sink| test(&self.sinks[sink]));
        reachable(roots, |sink| self.sources[sink].iter().copied()).into_iter().collect()
    }
}

pub fn survey(program: &Program, typing: &Typing) -> Survey {
    let flows = Flows::of(program, typing);
    let evaluated = flows.feeding(|sink| !matches!(sink, Sink::Read(Op::Call(_))));
    let (seen, delaying) =
        (flows.feeding(|sink| *sink == Sink::Seen), flows.feeding(|sink| matches!(sink, Sink::Delay(_))));
    let draws = flows.draws.iter().filter(|(sink, ..)| evaluated.contains(sink));
    let misplaced = draws.clone().filter(|(sink, ..)| seen.contains(sink) || !delaying.contains(sink));
    let drawn = reachable(draws.map(|&(sink, ..)| sink), |sink| flows.readers[sink].iter().copied());
    let as_delay = |sink: usize| if let Sink::Delay(span) = flows.sinks[sink] { Some(span) } else { None };
    let drawn_delays: FxHashSet<Span> = drawn.into_iter().filter_map(as_delay).collect();
    Survey {
        float_draw: misplaced.map(|&(_, span, builtin)| (span, builtin)).min_by_key(|&(span, _)| span),
        random_delay: drawn_delays.iter().chain(&flows.rates).copied().min(),
        now: flows.nows.iter().filter(|(sink, _)| evaluated.contains(sink)).map(|&(_, span)| span).min(),
        drawn_delays,
    }
}
