//! The scopes' part of a saved state.

use super::{Reader, Writer};
use crate::Name;
use crate::engine::scopes::{Edge, ROOT, Scopes};
use std::cmp::Reverse;

impl Scopes {
    /// Keeps a scope outside every copy, and those around it, under their numbers for good.
    pub(crate) fn pin(&mut self, mut scope: u32) {
        while scope != ROOT {
            self.scopes[scope as usize].open = true;
            scope = self.scopes[scope as usize].parent;
        }
    }

    /// The tree of the pinned scopes.
    pub(crate) fn save_pinned(&self, out: &mut Writer) {
        for (number, scope) in (0..).zip(&self.scopes).filter(|(_, scope)| scope.open) {
            [number, scope.parent.into()].into_iter().for_each(|number| out.number(number));
        }
    }

    /// A pinned scope is written as its number. Another is described where it is first mentioned.
    pub(crate) fn save_scope(&self, scope: u32, out: &mut Writer) {
        if scope == ROOT || self.scopes[scope as usize].open {
            return out.number(2 * u64::from(scope) + 1);
        }
        match out.scopes.iter().position(|&known| known == scope) {
            Some(known) => out.number(2 * known as u64 + 2),
            None => {
                out.number(0);
                self.save_scope(self.scopes[scope as usize].parent, out);
                out.scopes.extend((!out.is_peeking()).then_some(scope));
            }
        }
    }

    pub(crate) fn load_scope(&mut self, input: &mut Reader<'_>) -> u32 {
        match input.number() {
            0 => {
                let parent = self.load_scope(input);
                let scope = self.open_nameless(parent);
                input.scopes.push(scope);
                scope
            }
            even if even % 2 == 0 => input.scopes[even as usize / 2 - 1],
            odd => (odd / 2) as u32,
        }
    }

    /// Where each name in the state ends. A name that nothing holds any more is forgotten.
    pub(crate) fn save_names(&self, out: &mut Writer) {
        let names = std::mem::take(&mut out.fresh);
        out.number(names.len() as u64);
        for &name in &names {
            out.number(name.spelling().into());
            let Some(edge) = self.edge(name) else {
                out.number(0);
                continue;
            };
            // Only the order of the ranks at one edge matters.
            let outer = names
                .iter()
                .filter_map(|&other| self.edge(other))
                .filter(|other| other.scope == edge.scope && *other > edge);
            out.number(1 + outer.count() as u64);
            self.save_scope(edge.scope, out);
        }
        out.fresh = names;
    }

    /// Ends the loading of a state.
    pub(crate) fn load_names(&mut self, input: &mut Reader<'_>) {
        for (code, edge) in self.edges.drain() {
            self.scopes[edge.scope as usize].names.remove(&code);
        }
        let count = input.number();
        for serial in 1..=count {
            let spelling = input.number() as u32;
            if let Some(rank) = input.number().checked_sub(1) {
                let (name, scope) =
                    (Name::fresh(&self.model.fresh[spelling as usize], spelling, serial), self.load_scope(input));
                self.restrict(
                    name,
                    Edge { depth: Reverse(self.scopes[scope as usize].depth), rank: Reverse(rank), scope },
                );
            }
        }
        self.serials.fill(count);
        self.widenings = count;
        input.scopes.drain(..).for_each(|scope| _ = self.close(scope));
    }
}
