//! Building the components of a system.

use super::context::{Generator, count, number};
use super::scope::Scope;
use super::types::own;
use crate::ids::*;
use crate::ir::{Op, System, Typed};
use crate::rust::*;
use crate::types::Type;
use proc_macro2::TokenStream;
use quote::quote;

/// A longer list of parts is cut into functions of this many.
const PARTS_IN_A_FUNCTION: usize = 24;

struct Builder<'a> {
    generator: &'a Generator<'a>,
    scope: Scope<'a>,
    world: Local,
    core: Local,
    /// The values that a `!` has kept.
    variables: Local,
    /// For each `!`, the arm that makes a copy.
    copies: Vec<Code>,
    /// How many `new`s and `!`s have been given a number.
    groups: usize,
    spellings: Vec<&'a str>,
}

impl<'a> Generator<'a> {
    pub fn system_variable_type(&self, variable: VarId) -> Type {
        let inferred = self.types.variables.get(&(None, variable));
        self.program.variables[variable].annotation.as_ref().or(inferred).cloned().unwrap_or(Type::Any)
    }

    /// The spellings of the names that `new` makes. Names spelt alike share their serials.
    pub fn spellings(&self) -> Vec<&'a str> {
        let mut seen = rustc_hash::FxHashSet::default();
        let parts = self.typing.systems.all().iter().flat_map(System::walk);
        let names = parts.filter_map(|part| {
            if let System::Restrict(name, _) = part { Some(&*self.program.variables[*name].name) } else { None }
        });
        names.filter(|name| seen.insert(*name)).collect()
    }

    /// A function for each system, and the method of `Program` that makes a copy for a `!`.
    pub fn systems(&'a self) -> (TokenStream, Option<TokenStream>) {
        let [world, core, variables, which] = ["world", "core", "variables", "number"].map(Local::new);
        let mut scope = self.scope(None, world.get().field("globals").borrow());
        (scope.core, scope.world) = (core.get(), Some(world.get()));
        let spellings = self.spellings();
        let mut builder =
            Builder { generator: self, scope, world, core, variables, copies: Vec::new(), groups: 0, spellings };
        let define = |&id: &SystemId| {
            let body = if self.skeleton { unit() } else { builder.system(&self.typing.systems[id]) };
            let (name, note) =
                (&self.names.systems[id], self.note(&self.quote_line(self.program.systems[id].head.span)));
            let params = Self::changing_params(&builder.world, &builder.core);
            self.function((quote!(#note fn #name), None), params, quote!(Fallible<()>), block([body], ok(unit())))
        };
        let functions = self.plan.systems.iter().map(define).collect();
        let Builder { world, core, variables, copies, .. } = builder;
        let copy = (!copies.is_empty()).then(|| {
            let arms = copies.into_iter().chain([arm(Pattern::Wild, super::context::failure())]);
            let params = [
                (core.pattern(), quote!(&mut Core)),
                (which.pattern(), quote!(u32)),
                (variables.pattern(), quote!(&[Value])),
            ];
            let body = block([world.view(word("self"))], matching(which.get(), arms));
            self.function((quote!(fn copy), Some(quote!(&mut self))), params, quote!(Fallible<()>), body)
        });
        (functions, copy)
    }
}

impl Builder<'_> {
    fn on_core(&self, method: &str, args: impl IntoIterator<Item = Code>) -> Code {
        self.core.get().method(method, args)
    }

    fn system(&mut self, system: &System<Type>) -> Code {
        let generator = self.generator;
        match system {
            System::Named(id, _) => {
                atom(&generator.names.systems[*id]).apply([self.world.get(), self.core.get()]).tried()
            }
            System::Instance { kind, given, label } => {
                let label = label.map_or_else(|| word("None"), |label| some(count(label.0)));
                let add = self.instance(*kind, given, label.clone());
                self.unless_elsewhere(self.on_core("leaves_out", [count(kind.0), label]), add)
            }
            System::Parallel(parts) => {
                let mut parts: Vec<Code> = parts.iter().map(|part| self.system(part)).collect();
                while parts.len() > PARTS_IN_A_FUNCTION {
                    let outlined =
                        |some: &[Code]| call("outlined", [closure([], block(some.to_vec(), ok(unit())))]).tried();
                    parts = parts.chunks(PARTS_IN_A_FUNCTION).map(outlined).collect();
                }
                statements(parts)
            }
            System::Restrict(variable, body) => {
                let spelling = self.spellings.iter().position(|it| *it == generator.program.variables[*variable].name);
                let (open, body) = (
                    self.scope.declare(*variable).be(self.on_core("open_scope", spelling.map(count))),
                    self.system(body),
                );
                // Another node's group is gone through too, to count its names and its components.
                let group = self.next_group();
                let [enter, leave] = [self.on_core("enter_group", [group]), self.on_core("leave_group", [])]
                    .map(|it| generator.on_node(|| it));
                statements(enter.into_iter().chain([open, body, self.on_core("close_scope", [])]).chain(leave))
            }
            System::For { variable, domain, body } => {
                let (reserve, globals) = (self.reserve(*variable, domain, body), Local::new("globals"));
                // The loop changes the world, so a collection that it goes through is borrowed from elsewhere.
                let outer = self.scope.globals.clone();
                self.scope.globals = if domain.op == Op::Range { outer.clone() } else { globals.get().borrow() };
                let (pattern, iterator) = self.scope.each(*variable, domain, false);
                self.scope.globals = outer;
                let shared = globals.view(self.world.get().field("globals").method("clone", []));
                statements([reserve, shared, for_each(pattern, iterator, self.system(body))])
            }
            System::Replicate { captures, body, .. } => {
                let (start, group) = (self.replicate(captures, body), self.next_group());
                self.unless_elsewhere(self.on_core("leaves_out_copies", [group]), start)
            }
        }
    }

    fn next_group(&mut self) -> Code {
        self.groups += 1;
        count(self.groups - 1)
    }

    /// A node of a cluster skips `code` if `test` holds.
    fn unless_elsewhere(&self, test: Code, code: Code) -> Code {
        let label = Local::new("unit");
        match self.generator.on_node(|| when(test.clone(), breaking(&label, unit()))) {
            Some(skip) if self.generator.is_hosted() => labelled(&label, statements([skip, code])),
            Some(_) => when(test.negated(), code),
            None => code,
        }
    }

    fn instance(&mut self, id: KindId, given: &[Option<Typed>], label: Code) -> Code {
        let (generator, kind) = (self.generator, &self.generator.program.kinds[id]);
        let values = if kind.named {
            self.scope.given(id, given)
        } else {
            kind.captures.iter().map(|&it| own(self.scope.variable(it), &generator.system_variable_type(it))).collect()
        };
        generator.add_statement(id, [self.world.get(), self.core.get(), label], values)
    }

    fn replicate(&mut self, captures: &[VarId], body: &System<Type>) -> Code {
        let (generator, outer) = (self.generator, self.scope.variables.clone());
        let (mut kept, mut restore) = (Vec::new(), Vec::new());
        for (at, &variable) in captures.iter().enumerate() {
            let ty = generator.system_variable_type(variable);
            kept.push(generator.boxed(self.scope.variable(variable), &ty));
            restore.push(
                self.scope.declare(variable).view(generator.surely_unboxed(self.variables.get().index(count(at)), &ty)),
            );
        }
        restore.push(self.system(body));
        self.scope.variables = outer;
        self.copies.push(arm(Pattern::exact(number(self.copies.len())), block(restore, ok(unit()))));
        call(
            "replicate",
            [self.world.get(), self.core.get(), count(self.copies.len() - 1), call("Vec::from", [array(kept)])],
        )
        .tried()
    }

    /// Makes room in advance for what a loop is sure to add, so that too much is refused at once.
    fn reserve(&mut self, variable: VarId, domain: &Typed, body: &System<Type>) -> Code {
        /// How many parts of the body to look at.
        const EFFORT: usize = 64;
        let generator = self.generator;
        // Counting evaluates a range once more, which would use up its draws.
        let is_counted = |scope: &Scope<'_>, domain: &Typed| {
            (domain.op == Op::Range || scope.named_range(domain).is_some()) && !generator.program.effects(domain).draws
        };
        let mut pending = Vec::from_iter(is_counted(&self.scope, domain).then(|| (body, vec![(variable, domain)])));
        let mut counts: Vec<(KindId, Code)> = Vec::new();
        for _ in 0..EFFORT {
            let Some((part, mut loops)) = pending.pop() else { break };
            match part {
                System::Instance { kind, .. } => {
                    let turns = match self.turns(&loops) {
                        turns if turns.tries() == 0 => turns,
                        turns => call("attempt", [closure([], ok(turns))]).method("unwrap_or", [count(0)]),
                    };
                    match counts.iter_mut().find(|(counted, _)| counted == kind) {
                        Some((_, sum)) => *sum = std::mem::replace(sum, unit()).method("saturating_add", [turns]),
                        None => counts.push((*kind, turns)),
                    }
                }
                System::Named(id, _) => pending.push((&generator.typing.systems[*id], loops)),
                System::For { variable, domain, body } => {
                    let is_known = |read: &VarId| loops.iter().any(|(outer, _)| outer == read);
                    if is_counted(&self.scope, domain) && domain.variables().iter().all(is_known) {
                        loops.push((*variable, domain));
                        pending.push((body, loops));
                    }
                }
                _ => pending.extend(part.children().iter().take(EFFORT).map(|part| (part, loops.clone()))),
            }
        }
        let reserve = |(kind, turns): (KindId, Code)| {
            let more = if generator.on_node(unit).is_some() { Local::mutable("more") } else { Local::new("more") };
            let share = generator.on_node(|| more.get().assign(self.on_core("share_of", [more.get()])));
            let reserve =
                generator.population(self.world.get(), kind).method("reserve", [more.get(), generator.at(domain.span)]);
            statements([more.temporary(turns)].into_iter().chain(share).chain([reserve.tried()]))
        };
        statements(counts.into_iter().map(reserve))
    }

    /// How often the body of nested loops over ranges runs, or some number that no table can hold.
    fn turns(&mut self, loops: &[(VarId, &Typed)]) -> Code {
        let [(variable, range), inner @ ..] = loops else { return atom(quote!(1u64)) };
        if !inner.iter().any(|(_, range)| range.variables().contains(variable)) {
            let len = match self.scope.named_range(range) {
                Some(named) => named.method("len", []),
                None => call("range_len", self.scope.range(range)),
            };
            return if inner.is_empty() { len } else { len.method("saturating_mul", [self.turns(inner)]) };
        }
        let ((pattern, iterator), total, label) =
            (self.scope.each(*variable, range, false), Local::mutable("total"), Local::new("counting"));
        let add = total.get().assign(total.get().method("saturating_add", [self.turns(inner)]));
        let enough = when(total.get().infix(">", atom(quote!(u64::from(u32::MAX)))), breaking(&label, unit()));
        let counting = labelled(&label, statements([for_each(pattern, iterator, statements([add, enough]))]));
        block([total.typed(quote!(u64), count(0)), counting], total.get())
    }
}
