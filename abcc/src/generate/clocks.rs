//! A kind's clocks: where its states keep them, and the function that starts and stops them between steps.

use super::branch::needed;
use super::context::{Generator, count, mask, number};
use super::scope::{Attributes, Scope};
use crate::ids::*;
use crate::ir::{Op, Timing, Typed};
use crate::lower::{Clock, Stage, Thread};
use crate::rust::*;
use crate::types::Type;
use proc_macro2::TokenStream;
use quote::quote;

impl<'a> Generator<'a> {
    fn timed_states(&self, kind: KindId) -> impl Iterator<Item = StateId> + use<'a> {
        self.machine(kind).states.iter().filter(|(_, state)| !state.clocks.is_empty()).map(|(id, _)| id)
    }

    pub fn is_constant(&self, value: &Typed) -> bool {
        value.variables().is_empty() && value.own_attributes().next().is_none() && !self.program.effects(value).any()
    }

    /// The methods of `Behaviour` that give a state's clocks.
    pub fn clock_accessors(&self, kind: KindId) -> TokenStream {
        let accessor = |(name, borrow): (TokenStream, TokenStream)| {
            let arms = self.timed_states(kind).map(|state| {
                let (variant, field) = (self.variant(kind, state), self.state_fields(kind, state).pop());
                quote!(#variant { #field, .. } => #field)
            });
            quote! {
                #[inline(always)]
                fn #name(state: #borrow Self::State) -> #borrow [Clock] { match state { #(#arms,)* _ => #borrow [] } }
            }
        };
        let both = [(quote!(clocks), quote!(&)), (quote!(clocks_mut), quote!(&mut))];
        both.into_iter().filter(|_| self.machine(kind).is_timed()).map(accessor).chain(self.clocks_read(kind)).collect()
    }

    fn clocks_read(&self, kind: KindId) -> Option<TokenStream> {
        let reads = |state: StateId| {
            let reads =
                self.program.kinds[kind].mask(self.machine(kind).states[state].clocks.iter().flat_map(Clock::reads));
            let (variant, bits) = (self.variant(kind, state), proc_macro2::Literal::u64_unsuffixed(reads));
            (reads != 0).then(|| quote!(#variant { .. } => #bits))
        };
        let arms = Vec::from_iter(self.timed_states(kind).filter_map(reads));
        (!arms.is_empty()).then(|| quote!(#[inline(always)] fn clocks_read(state: &Self::State) -> u64 { match state { #(#arms,)* _ => 0 } }))
    }

    pub fn winding(&self, kind: KindId) -> TokenStream {
        if !self.machine(kind).is_timed() {
            return TokenStream::new();
        }
        let [world, core, turn, written, this] = ["world", "core", "turn", "written", "this"].map(Local::new);
        let population = self.population(world.get(), kind);
        let arm = |id: StateId| {
            let (state, clocks) = (&self.machine(kind).states[id], Local::mutable("clocks"));
            let mut outer = self.scope(kind, unit());
            let pattern = outer.pattern_with_clocks(kind, id, true, &clocks);
            let scope = || {
                let mut scope = self.scope(kind, world.get().field("globals").borrow());
                (scope.attributes, scope.core) = (Attributes::Fields(this.get()), core.get());
                (scope.world, scope.this) = (Some(world.get()), Some(turn.get().field("component")));
                scope.variables.clone_from(&outer.variables);
                scope
            };
            let wind = |(at, clock): (usize, &Clock)| {
                let place = clocks.get().index(count(at));
                // A clock is due only while all to its left holds.
                let nearest = clock.path.iter().rposition(|stage| matches!(stage, Stage::Delay(..))).unwrap_or(0);
                let is_tested = |at: usize| at >= nearest || !clock.path[at].is_test();
                let path: Vec<Stage> =
                    (0..clock.path.len()).filter(|&at| is_tested(at)).map(|at| clock.path[at].clone()).collect();
                let runs = scope().passes(&needed(&path, None, false), false, None, |_| Vec::new());
                let reads = self.program.kinds[kind].mask(clock.rate_reads());
                let has_changed = (reads != 0).then(|| written.get().infix("&", mask(reads)).infix("!=", count(0)));
                let starts = any([place.clone().method("is_idle", [])].into_iter().chain(has_changed));
                let start = scope().start_clock(clock, &place);
                Code::new(
                    Form::If,
                    [runs.negated(), statements([place.assign(word("Clock::IDLE"))]), starts, start, unit()],
                )
            };
            let set = population.clone().method("set_clocks", [core.get(), turn.get(), clocks.get().borrow()]);
            let body = statements(state.clocks.iter().enumerate().map(wind).chain([set]));
            guarded_arm(self.quote_line(state.clocks[0].span), pattern, boolean(true), body)
        };
        let state = population.clone().method("state", [turn.get()]).pointee();
        let body = [
            this.view(population.clone().method("sender", [turn.get()])),
            self.by_state(kind, state, self.timed_states(kind).map(arm).collect(), unit()),
        ];
        let fields =
            vec![(quote::format_ident!("turn"), turn.pattern()), (quote::format_ident!("written"), written.pattern())];
        let params = Self::changing_params(&world, &core)
            .into_iter()
            .chain([(Pattern::Struct(quote!(Winding), fields), quote!(Winding))]);
        let (name, inlining) = (&self.names.kinds[kind].wind, self.is_small(kind).then(|| quote!(#[inline(always)])));
        self.function((quote!(#inlining fn #name), None), params, quote!(Fallible<()>), block(body, ok(unit())))
    }

    /// The methods of `Program` that reach the kinds with clocks.
    pub fn clock_methods(&self) -> Option<TokenStream> {
        let (kinds, [core, winding]) = (
            Vec::from_iter(self.kinds().filter(|&kind| self.machine(kind).is_timed())),
            ["core", "winding"].map(Local::new),
        );
        let wind = |&kind: &KindId| {
            let call = atom(&self.names.kinds[kind].wind).apply([word("self"), core.get(), winding.get()]);
            arm(Pattern::exact(number(kind.0)), call)
        };
        let wind = self.chooser(
            quote!(#[inline(always)] fn wind),
            vec![(core.pattern(), quote!(&mut Core)), (winding.pattern(), quote!(Winding))],
            Some(quote!(Fallible<()>)),
            [winding.get().field("turn").field("component").field("kind"), ok(unit())],
            kinds.iter().map(wind).collect(),
        )?;
        let clocked = self.kind_accessors(&kinds, quote!(dyn Clocked), [None, Some("clocked")]);
        Some(quote!(#wind #clocked))
    }
}

impl Scope<'_> {
    /// The delay of a new thread's only clock, if that always starts and has a literal or a constant for its length.
    pub fn fixed_delay(&mut self, kind: KindId, thread: &Thread) -> Option<Code> {
        let [clock] = &self.generator.machine(kind).states[thread.state].clocks[..] else { return None };
        let is_plain = |part: &Typed| {
            matches!(part.op, Op::Literal(_) | Op::Global(_) | Op::Coerce) && matches!(part.ty, Type::Int | Type::Float)
        };
        let starts = clock.timing == Timing::After && clock.path.is_empty() && thread.clocks_from.is_none();
        (starts && clock.value.walk().all(is_plain)).then(|| self.as_float(&clock.value))
    }

    fn start_clock(&mut self, clock: &Clock, place: &Code) -> Code {
        let generator = self.generator;
        let stages: Vec<Stage> = clock.path.iter().filter(|stage| !stage.is_test()).cloned().collect();
        let mut value = self.passes(&needed(&stages, Some(&clock.value), false), false, None, |scope| {
            vec![scope.strictly(|scope| scope.as_float(&clock.value))]
        });
        let at = generator.at(clock.value.span);
        if clock.timing == Timing::After && generator.is_constant(&clock.value) && may_be_tiny(&clock.value) {
            value = call("countable", [value, at.clone()]).tried();
        }
        let (local, method, earlier) = match clock.timing {
            Timing::After if generator.survey.drawn_delays.contains(&clock.value.span) => {
                (Local::new("delay"), "after_drawn", None)
            }
            Timing::After => (Local::new("delay"), "after", None),
            Timing::Rate => (Local::new("rate"), "rate", Some(place.clone())),
        };
        let started = self.core.clone().method(method, earlier.into_iter().chain([local.get(), at])).tried();
        statements([local.be(value), place.clone().assign(started)])
    }

    fn as_float(&mut self, number: &Typed) -> Code {
        match number.unboxed().op {
            Op::Literal(crate::ir::Literal::Int(int)) => {
                let float = Op::Literal(crate::ir::Literal::Float((int as f64).to_bits()));
                self.expr(&Typed::typed(float, Vec::new(), number.span, Type::Float))
            }
            _ => self.expr(&Typed::typed(Op::Coerce, vec![number.clone()], number.span, Type::Float)),
        }
    }
}

fn may_be_tiny(delay: &Typed) -> bool {
    match delay.op {
        Op::Coerce => may_be_tiny(&delay.args[0]),
        Op::Literal(crate::ir::Literal::Float(bits)) => f64::from_bits(bits) < 1e-9,
        _ => delay.ty != Type::Int,
    }
}
