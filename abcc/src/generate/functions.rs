//! Functions, and calls of them.

use super::context::Generator;
use super::context::Need;
use super::scope::{Scope, Variable};
use super::types::{own, pass};
use crate::ids::*;
use crate::ir::{Effects, Function, Op, Typed};
use crate::lower::moves::{self, Setting, unconverted};
use crate::rust::{self, *};
use crate::source::Span;
use crate::types::Type;
use proc_macro2::TokenStream;
use quote::quote;
use std::collections::BTreeSet;

/// What a function gives. One whose body lists its elements, or is a range, leaves the collection to
/// the caller, which often has no need of one.
#[derive(Clone, Copy)]
pub enum Returns {
    Value,
    Array(usize),
    Range(Span),
}

const MAX_ARRAY: usize = 16;

fn tail_calls(function: FnId, expr: &Typed) -> Vec<&Typed> {
    let last = expr.args.len().saturating_sub(1);
    let is_tail = |&(at, _): &(usize, &Typed)| at == last || (expr.op == Op::If && at % 2 == 1);
    match expr.op {
        Op::Call(callee) if callee == function => vec![expr],
        Op::If | Op::And | Op::Or => {
            expr.args.iter().enumerate().filter(is_tail).flat_map(|(_, arg)| tail_calls(function, arg)).collect()
        }
        Op::Let(_) => tail_calls(function, &expr.args[1]),
        _ => Vec::new(),
    }
}

/// The positions of the parameters that some tail call changes.
fn changing(function: &Function, calls: &[&Typed]) -> Vec<usize> {
    let changes = |&at: &usize| calls.iter().any(|call| call.args[at].op != Op::Var(function.params[at]));
    (0..function.params.len()).filter(changes).collect()
}

/// `then` of locals that hold `args`, so that it can use them in a closure.
fn with_evaluated(args: Vec<Code>, then: impl FnOnce(Vec<Code>) -> Code) -> Code {
    let locals: Vec<Local> = args.iter().map(|_| Local::new("argument")).collect();
    let body = then(locals.iter().map(Local::get).collect());
    if args.is_empty() {
        return body;
    }
    matching(tuple(args), [arm(Pattern::Tuple(TokenStream::new(), locals.iter().map(Local::pattern).collect()), body)])
}

impl<'a> Generator<'a> {
    fn bodies(&self) -> impl Iterator<Item = (FnId, &'a Typed)> + use<'a> {
        self.typing.functions.iter().filter_map(|(id, body)| Some((id, body.as_ref()?)))
    }

    /// Fills in what each function needs, and which arguments it takes over.
    pub fn survey_functions(&mut self) {
        /// How many functions deep a collection is handed on without a copy.
        const ROUNDS: usize = 4;
        let functions = &self.program.functions;
        let reads_globals = |_, body: &Typed| body.has(|op| matches!(op, Op::Global(_)));
        let nests = |id: FnId, body: &Typed| {
            let loops = tail_calls(id, body);
            let recurs =
                |part: &Typed| matches!(part.op, Op::Call(callee) if functions[callee].clique == functions[id].clique);
            body.walk().any(|part| recurs(part) && !loops.iter().any(|it| std::ptr::eq(*it, part)))
        };
        for (need, has_it) in [(Need::Globals, &reads_globals as &dyn Fn(FnId, &Typed) -> bool), (Need::Depth, &nests)]
        {
            let roots = self.bodies().filter(|&(id, body)| has_it(id, body)).map(|(id, _)| id);
            self.needs.extend(self.typing.with_callers(roots).into_iter().map(|id| (id, need)));
        }
        for (id, body) in (0..ROUNDS).flat_map(|_| self.bodies()).collect::<Vec<_>>() {
            let (function, calls) = (&functions[id], tail_calls(id, body));
            if function.params.iter().all(|&param| self.param_type(param).is_copy()) {
                continue;
            }
            let moves = Setting { program: self.program, kind: None, takes: &self.takes, tail_calls: &calls }
                .last_uses(&[(body, true)]);
            let changing = changing(function, &calls);
            let is_moved =
                |param| body.walk().any(|part| part.op == Op::Var(param) && moves.contains(&std::ptr::from_ref(part)));
            let takes = |(at, &param): (usize, &VarId)| match calls.is_empty() {
                _ if self.param_type(param).is_copy() => false,
                true => is_moved(param),
                false => changing.contains(&at),
            };
            self.takes[id] = function.params.iter().enumerate().map(takes).collect();
        }
    }

    pub fn returns(&self, function: FnId) -> Returns {
        match self.typing.functions[function].as_ref().filter(|_| !self.skeleton) {
            Some(Typed { op: Op::List | Op::Set, args, .. }) if (1..=MAX_ARRAY).contains(&args.len()) => {
                Returns::Array(args.len())
            }
            Some(Typed { op: Op::Range, span, .. }) => Returns::Range(*span),
            _ => Returns::Value,
        }
    }

    pub fn param_type(&self, param: VarId) -> &'a Type {
        self.program.variables[param].annotation.as_ref().unwrap_or(&Type::Any)
    }

    /// Those that the code calls, and every `extern fn`, so that rustc checks it.
    pub fn functions(&self) -> TokenStream {
        let mut pending: Vec<FnId> = self.called.borrow().iter().copied().collect();
        pending.extend(self.program.functions.ids().filter(|&id| self.typing.functions[id].is_none()));
        let mut used = BTreeSet::new();
        while let Some(id) = pending.pop() {
            let parts = self.typing.functions[id].iter().filter(|_| used.insert(id)).flat_map(Typed::walk);
            pending.extend(parts.filter_map(|part| if let Op::Call(callee) = part.op { Some(callee) } else { None }));
            used.insert(id);
        }
        used.into_iter().map(|id| self.define(id)).collect()
    }

    fn define(&self, id: FnId) -> TokenStream {
        let (function, globals, depth) = (&self.program.functions[id], Local::new("globals"), Local::new("depth"));
        let (mut scope, name) = (self.scope(None, globals.get()), &self.names.functions[id]);
        scope.function = Some((id, depth.get()));
        let mut params =
            Vec::from_iter(self.needs.contains(&(id, Need::Globals)).then(|| (globals.pattern(), quote!(&Globals))));
        params.extend(self.needs.contains(&(id, Need::Depth)).then(|| (depth.pattern(), quote!(Depth))));
        for (&param, &takes) in function.params.iter().zip(&self.takes[id]) {
            let (ty, rust) = (self.param_type(param), self.rust(self.param_type(param)));
            let local = if takes || ty.is_copy() { scope.declare(param) } else { scope.declare_reference(param) };
            scope.variables.extend(takes.then(|| (param, Variable::Lent(local.clone()))));
            params.push((local.pattern(), if takes { quote!(Cow<'_, #rust>) } else { self.passed(ty) }));
        }
        params.extend(scope.take_effects(function.effects));
        let body = match &self.typing.functions[id] {
            None => self.call_extern(function, &scope),
            Some(body) => scope.function_body(id, body),
        };
        let result = match (self.returns(id), self.rust(&function.result.element().unwrap_or(Type::Any))) {
            (Returns::Value, _) => self.rust(&function.result),
            (Returns::Range(_), _) => quote!(Range<i64>),
            (Returns::Array(len), element) => {
                let len = super::context::number(len);
                quote!([#element; #len])
            }
        };
        let note = self.note(&self.quote_line(function.head.span));
        self.function((quote!(#note fn #name), None), params, quote!(Fallible<#result>), body)
    }
}

impl Scope<'_> {
    /// The parameters of a function with these effects. They come last, since its arguments may need the core too.
    fn take_effects(&mut self, effects: Effects) -> Vec<(Pattern, TokenStream)> {
        let [now, world, core] = ["now", "world", "core"].map(Local::new);
        (self.now, self.world, self.core) = (Some(now.get()), Some(world.get()), core.get());
        let senses = if effects.draws { quote!(&mut Core) } else { quote!(&mut impl Senses) };
        let params = [
            (effects.reads_now, now, quote!(f64)),
            (effects.queries, world, quote!(&World)),
            (effects.queries || effects.draws, core, senses),
        ];
        params.into_iter().filter(|(is_needed, ..)| *is_needed).map(|(_, local, ty)| (local.pattern(), ty)).collect()
    }

    fn pass_effects(&self, effects: Effects, core: Code) -> Vec<Code> {
        let args = [
            effects.reads_now.then(|| self.now()),
            effects.queries.then(|| self.world()),
            (effects.queries || effects.draws).then_some(core),
        ];
        args.into_iter().flatten().collect()
    }

    pub fn call(&mut self, function: FnId, expr: &Typed) -> Code {
        let (result, collection) = (self.plain_call(function, expr), self.generator.collection(&expr.ty));
        match self.generator.returns(function) {
            Returns::Value => result,
            Returns::Array(_) => atom(quote!(#collection::from)).apply([result]),
            Returns::Range(span) => self.stored_range(result, &expr.ty, span),
        }
    }

    /// The call, with its result as the function [`Returns`] it.
    pub fn plain_call(&mut self, function: FnId, expr: &Typed) -> Code {
        let generator = self.generator;
        let [needs_globals, needs_depth] =
            [Need::Globals, Need::Depth].map(|need| generator.needs.contains(&(function, need)));
        generator.called.borrow_mut().insert(function);
        let args: Vec<Code> =
            expr.args.iter().zip(&generator.takes[function]).map(|(arg, &takes)| self.argument(arg, takes)).collect();
        let globals = needs_globals.then(|| self.globals.clone());
        let effects = generator.program.functions[function].effects;
        let call = |depth: Code, args: Vec<Code>, core: Code| {
            let before = globals.into_iter().chain(needs_depth.then_some(depth));
            atom(&generator.names.functions[function]).apply(before.chain(args).chain(self.pass_effects(effects, core)))
        };
        let clique = |function: FnId| generator.program.functions[function].clique;
        let call = match (self.function.clone(), self.inspection.clone()) {
            (Some((caller, depth)), _) if clique(caller) == clique(function) => with_evaluated(args, |args| {
                let inner = lambda("depth", |depth| call(depth, args, self.core.clone()));
                depth.method("nest", [generator.at(expr.span), inner])
            }),
            (Some((_, depth)), _) => call(depth, args, self.core.clone()),
            (None, Some(inspection)) if effects.queries => with_evaluated(args, |args| {
                inspection.check.method("sensing", [lambda("core", |core| call(word("Depth::TOP"), args, core))])
            }),
            (None, _) => call(word("Depth::TOP"), args, self.core.clone()),
        };
        self.present_result(&generator.program.functions[function].head.name, call)
    }

    fn argument(&mut self, arg: &Typed, is_taken: bool) -> Code {
        let is_moved = self.moves.contains(&std::ptr::from_ref(unconverted(arg)));
        if let Some(moved) = if is_taken && is_moved { self.moved(unconverted(arg)) } else { None } {
            return call("Cow::Owned", [moved]);
        }
        match self.expr(arg) {
            code if !is_taken => pass(code, &arg.ty).known(),
            code if code.is_place() => call("Cow::Borrowed", [code.borrow()]),
            code => call("Cow::Owned", [code]),
        }
    }

    fn function_body(&mut self, id: FnId, body: &Typed) -> Code {
        let calls = if self.generator.skeleton { Vec::new() } else { tail_calls(id, body) };
        self.moves = Setting { tail_calls: &calls, ..self.setting() }.last_uses(&[(body, true)]);
        match self.generator.returns(id) {
            Returns::Array(len) => ok(self.spelt_out(body, len).unwrap_or_else(unit)),
            Returns::Range(_) => ok(self.range(body).unwrap_or_else(unit)),
            Returns::Value if calls.is_empty() => ok(self.owned(body)),
            Returns::Value => self.looped(id, body, &calls),
        }
    }

    /// A function that calls itself last becomes a loop, which owns the parameters that change.
    fn looped(&mut self, id: FnId, body: &Typed, calls: &[&Typed]) -> Code {
        let (generator, function, turns) =
            (self.generator, &self.generator.program.functions[id], Local::mutable("turns"));
        let (mut start, mut locals) = (Vec::new(), vec![None; function.params.len()]);
        for at in changing(function, calls) {
            let (param, local) =
                (function.params[at], Local::mutable(&generator.machines.variables[function.params[at]]));
            start.push(local.be(match &self.variables[&param] {
                Variable::Lent(lent) => lent.get().method("into_owned", []),
                _ => own(self.variable(param), generator.param_type(param)),
            }));
            self.variables.insert(param, Variable::Owned(local.clone()));
            locals[at] = Some(local);
        }
        let work = function.effects.queries.then(|| self.core.clone().method("work", []));
        let mut next_turn = |scope: &mut Self, turn: &Typed| {
            let count = match &work {
                Some(work) => turns.get().method("take", [work.clone(), generator.at(turn.span)]),
                None => rust::call("tail_call", [turns.get().borrow_mut(), generator.at(turn.span)]),
            };
            let (mut evaluate, mut assign) = (vec![count.tried()], Vec::new());
            for at in moves::order(generator.program, &Vec::from_iter(&turn.args)) {
                let (Some(local), next) = (&locals[at], Local::new("next")) else { continue };
                evaluate.push(next.temporary(scope.owned(&turn.args[at])));
                assign.push(local.get().assign(next.get()));
            }
            statements(evaluate.into_iter().chain(assign.into_iter().rev()))
        };
        let turn = self.in_tail_position(id, body, &mut next_turn);
        start.push(turns.be(work.map_or(super::context::count(0), |work| call("Turns::start", [work]))));
        block(start, Code::new(Form::Loop, [statements([turn])]))
    }

    /// Statements that return the value of `expr`, or set up the loop's next turn.
    fn in_tail_position(
        &mut self,
        function: FnId,
        expr: &Typed,
        next_turn: &mut dyn FnMut(&mut Self, &Typed) -> Code,
    ) -> Code {
        match (&expr.op, &expr.args[..]) {
            (Op::Call(callee), _) if *callee == function => next_turn(self, expr),
            (Op::If, args) => {
                self.conditional(args, &mut |scope, branch| scope.in_tail_position(function, branch, next_turn))
            }
            (&Op::Let(variable), [value, rest]) => {
                statements([self.name(variable, value, rest), self.in_tail_position(function, rest, next_turn)])
            }
            (Op::And | Op::Or, [earlier @ .., last]) => {
                let decisive = expr.op == Op::Or;
                let decide =
                    |test: Code| when(if decisive { test } else { test.negated() }, returning(ok(boolean(decisive))));
                let earlier: Vec<Code> = self.all_owned(earlier).into_iter().map(decide).collect();
                statements(earlier.into_iter().chain([self.in_tail_position(function, last, next_turn)]))
            }
            _ => statements([returning(ok(self.owned(expr)).known())]),
        }
    }
}
