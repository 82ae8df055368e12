//! The forms that keep a system from running on a cluster, so that a node can refuse it.

use super::context::{Generator, number};
use crate::ids::*;
use crate::ir::{Communication, Expr, Op, Program, System, Term, TermKind};
use crate::source::Span;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use rustc_hash::FxHashMap;

/// Where it is, and its name in the runtime's `cluster::Obstacle`.
type Obstacle = (Span, &'static str);

impl Generator<'_> {
    /// The first obstacle of each kind and of each system that has one.
    pub fn obstacles(&self) -> Option<TokenStream> {
        let program = self.program;
        let finder = Finder { generator: self, drawn: drawn_constants(program) };
        // Nodes compare their params, used or not.
        let in_params = self.params().filter_map(|param| finder.drawn.get(&Op::Global(param)).copied()).min();
        let of_kind = finder.obstacles_of_kinds();
        let mut of_system = program.systems.map(|_| None);
        for system in program.systems.ids() {
            finder.obstacle_in_system(system, &of_kind, &mut of_system);
        }
        let entry = |part: TokenStream, obstacle: Option<Obstacle>| {
            obstacle.map(|(span, name)| {
                let (site, name) = (self.tokens(self.at(span)), format_ident!("{name}"));
                quote!((cluster::Part::#part, cluster::Obstacle::#name, #site))
            })
        };
        let kinds = of_kind.iter().map(|(id, &found)| (quote!(Kind), number(id.0), found));
        let systems = of_system.iter().map(|(id, found)| (quote!(System), number(id.0), found.flatten().or(in_params)));
        let entries: Vec<_> =
            kinds.chain(systems).filter_map(|(sort, id, found)| entry(quote!(#sort(#id)), found)).collect();
        (!entries.is_empty()).then(|| quote!(const OBSTACLES: cluster::Obstacles = &[#(#entries),*];))
    }
}

/// For each constant or function that is or reads a constant that draws, the first such.
fn drawn_constants(program: &Program) -> FxHashMap<Op, Obstacle> {
    let constants = || program.globals.iter().map(|(id, global)| (Op::Global(id), &global.value));
    let functions = program.functions.iter().filter_map(|(id, it)| Some((Op::Call(id), it.body.as_ref()?)));
    let mut readers: FxHashMap<&Op, Vec<Op>> = FxHashMap::default();
    for (reader, definition) in constants().chain(functions) {
        let read = definition.walk().filter(|part| matches!(part.op, Op::Global(_) | Op::Call(_)));
        read.for_each(|part| readers.entry(&part.op).or_default().push(reader.clone()));
    }
    let mut drawn = FxHashMap::default();
    for (constant, value) in constants().filter(|(_, value)| program.effects(value).draws) {
        let mut pending = vec![constant];
        while let Some(next) = pending.pop() {
            pending.extend(readers.remove(&next).into_iter().flatten());
            drawn.entry(next).or_insert((value.span, "SharedDraw"));
        }
    }
    drawn
}

struct Finder<'a> {
    generator: &'a Generator<'a>,
    drawn: FxHashMap<Op, Obstacle>,
}

impl Finder<'_> {
    /// For an instance that the system starts with, and all that it may spawn.
    fn obstacles_of_kinds(&self) -> Table<KindId, Option<Obstacle>> {
        let kinds = &self.generator.program.kinds;
        let mut found =
            kinds.map(|kind| kind.fields.iter().filter_map(|it| self.obstacle_in_expr(it.default.as_ref()?)).min());
        let mut spawners = kinds.map(|_| Vec::new());
        for (&(kind, _), body) in &self.generator.typing.bodies {
            for term in body.walk() {
                found[kind] = self.obstacle_in_term(term).into_iter().chain(found[kind]).min();
                if let TermKind::Spawn(birth, _) = &term.kind {
                    spawners[birth.kind].push(kind);
                }
            }
        }
        let mut pending: Vec<KindId> = kinds.ids().filter(|&kind| found[kind].is_some()).collect();
        while let Some(kind) = pending.pop() {
            spawners[kind].sort();
            for &spawner in &spawners[kind] {
                if found[spawner].is_none() {
                    found[spawner] = found[kind];
                    pending.push(spawner);
                }
            }
        }
        let at_start =
            |kind| self.generator.machine(kind).start.births().next().map(|birth| (birth.span, "SpawnAtStart"));
        kinds.ids().map(|kind| found[kind].or_else(|| at_start(kind))).collect()
    }

    fn obstacle_in_system(
        &self,
        system: SystemId,
        of_kind: &Table<KindId, Option<Obstacle>>,
        known: &mut Table<SystemId, Option<Option<Obstacle>>>,
    ) -> Option<Obstacle> {
        if let Some(found) = known[system] {
            return found;
        }
        // A program with errors may have a cycle.
        known[system] = Some(None);
        let found = self.generator.program.systems[system].body.walk().find_map(|part| match part {
            System::Named(inner, _) => self.obstacle_in_system(*inner, of_kind, known),
            System::Instance { kind, given, .. } => {
                of_kind[*kind].or_else(|| given.iter().flatten().find_map(|value| self.obstacle_in_expr(value)))
            }
            System::For { domain, .. } => self.shared_draw(domain),
            _ => None,
        });
        known[system] = Some(found);
        found
    }

    fn obstacle_in_term<T>(&self, term: &Term<T>) -> Option<Obstacle> {
        let own = match &term.kind {
            TermKind::Delay(_, amount, _) => Some((amount.span, "Clock")),
            TermKind::Act(action, _) => match &action.communication {
                Communication::Output { address, .. } if address.one => Some((action.span, "One")),
                Communication::Output { address, .. } => self.drawn_constant(&address.template),
                _ => None,
            },
            _ => None,
        };
        own.or_else(|| term.exprs().into_iter().find_map(|expr| self.obstacle_in_expr(expr)))
    }

    fn obstacle_in_expr<T>(&self, expr: &Expr<T>) -> Option<Obstacle> {
        expr.walk().find_map(|part| match part.op {
            Op::Heard => Some((part.span, "Heard")),
            Op::Population(_) => Some((part.span, "Query")),
            Op::Call(function) if self.generator.program.functions[function].effects.queries => {
                Some((part.span, "Query"))
            }
            _ => self.drawn.get(&part.op).copied(),
        })
    }

    fn drawn_constant(&self, expr: &Expr) -> Option<Obstacle> {
        expr.walk().find_map(|part| self.drawn.get(&part.op).copied())
    }

    /// For a value that all nodes must agree on.
    fn shared_draw(&self, expr: &Expr) -> Option<Obstacle> {
        self.generator
            .program
            .effects(expr)
            .draws
            .then_some((expr.span, "SharedDraw"))
            .or_else(|| self.drawn_constant(expr))
    }
}
