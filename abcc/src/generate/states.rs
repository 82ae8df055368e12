//! The enum of a kind's states, and a `match` on it.

use super::context::{Generator, Target};
use super::names::variant_ident;
use crate::ids::*;
use crate::rust::*;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

impl Generator<'_> {
    pub fn variant(&self, kind: KindId, state: StateId) -> TokenStream {
        let (states, variant) = (&self.names.kinds[kind].state, variant_ident(&self.machine(kind).states[state].name));
        quote!(#states::#variant)
    }

    /// The fields of a state's variant: its variables, and then its clocks if it has any.
    pub fn state_fields(&self, kind: KindId, state: StateId) -> Vec<Ident> {
        let namer = super::names::Namer::avoiding(["self", "Self", "super", "crate", "_"]);
        let state = &self.machine(kind).states[state];
        let clocks = (!state.clocks.is_empty()).then_some(self.machines.clocks);
        state
            .variables
            .iter()
            .map(|&(variable, _)| variable)
            .chain(clocks)
            .map(|variable| namer.fresh(&self.machines.variables[variable]))
            .collect()
    }

    /// A thread in `state`, with a value for each of its fields.
    pub fn in_state(&self, kind: KindId, state: StateId, values: Vec<Code>) -> Code {
        let variant = self.variant(kind, state);
        if values.is_empty() {
            atom(variant)
        } else {
            structure(variant, self.state_fields(kind, state).into_iter().zip(values))
        }
    }

    /// Whether it has no state for a finished thread. A slot that can be vacant needs one, and so does an
    /// index, for the time in which the thread sends.
    pub fn is_endless(&self, kind: KindId) -> bool {
        let is_removed_in_search = self.program.kinds[kind].spawned && matches!(self.target, Target::Search);
        self.machine(kind).is_endless()
            && !self.starts_in_world(kind)
            && !self.is_hosted()
            && !self.program.kinds[kind].copied
            && !is_removed_in_search
            && !self.files_threads(kind)
    }

    /// A `match` on a state of `kind`. `otherwise` is left out if `arms` cover every state.
    pub fn by_state(&self, kind: KindId, state: Code, mut arms: Vec<Code>, otherwise: Code) -> Code {
        let covers = self.is_endless(kind)
            && arms.iter().any(|arm| matches!(simplify(arm.parts[0].clone()).form, Form::Bool(true)));
        arms.extend((!covers).then(|| arm(Pattern::Wild, otherwise)));
        matching(state, arms)
    }

    /// Inlining a long `match` into each of its own arms would make the code quadratic.
    pub fn is_small(&self, kind: KindId) -> bool {
        const MAX_BRANCHES: usize = 12;
        self.machine(kind).branches().nth(MAX_BRANCHES).is_none()
    }

    /// The body of an arm, kept as a function of its own if the kind has many.
    pub fn arm_body(&self, kind: KindId, body: Code) -> Code {
        if self.is_small(kind) { body } else { call("outlined", [closure([], body)]) }
    }
}
