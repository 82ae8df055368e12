//! The one place where the user's names become Rust identifiers.

use super::Generator;
use crate::ids::*;
use proc_macro2::{Ident, Span};
use quote::format_ident;

const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum extern false final fn for gen \
    if impl in let loop macro match mod move mut override priv pub ref return static struct trait true try type typeof unsafe \
    unsized use virtual where while yield";

/// These cannot be raw identifiers.
const NEVER_RAW: [&str; 5] = ["self", "Self", "super", "crate", ""];

/// Beside the kinds and systems stand these modules, and derived code needs these types.
const RESERVED_TYPES: [&str; 11] =
    ["names", "params", "properties", "instances", "machine", "bool", "i64", "f64", "str", "usize", "u32"];

/// A keyword becomes raw. A word that cannot gets one more `_`, and so does that word followed by
/// any number of them, which keeps distinct names distinct.
fn escape(name: &str, reserved: &[&str]) -> Ident {
    let stem = name.trim_end_matches('_');
    if NEVER_RAW.contains(&stem) || reserved.contains(&stem) {
        format_ident!("{name}_")
    } else if KEYWORDS.split(' ').any(|keyword| keyword == name) {
        Ident::new_raw(name, Span::call_site())
    } else {
        Ident::new(name, Span::call_site())
    }
}

/// A field, a constant, or an item in the user's own Rust.
pub fn public_ident(name: &str) -> Ident {
    escape(name, &[])
}

pub fn type_ident(name: &str) -> Ident {
    escape(name, &RESERVED_TYPES)
}

/// Doc comments as rustdoc should get them: a fenced block with no language is AbC, not a doctest.
pub fn docs(lines: &[String]) -> Vec<String> {
    let mut in_fence = false;
    let mark = |line: &String| {
        let is_fence = line.trim_start().starts_with("```");
        in_fence ^= is_fence;
        if is_fence && in_fence && line.trim() == "```" { format!("{line}text") } else { line.clone() }
    };
    lines.iter().map(mark).collect()
}

impl Generator<'_> {
    /// No local of the generator's own has an underscore before a number.
    pub fn variable(&self, variable: VarId) -> Ident {
        format_ident!("{}_{}", self.machines.variables[variable], variable.0)
    }

    pub fn attribute(&self, attribute: AttrId) -> Ident {
        public_ident(&self.program.attributes[attribute].name)
    }

    /// The local that holds a field while its component is being made.
    pub fn field_local(&self, attribute: AttrId) -> Ident {
        format_ident!("{}_field", self.program.attributes[attribute].name)
    }

    pub fn global(&self, global: GlobalId) -> Ident {
        public_ident(&self.program.globals[global].head.name)
    }

    pub fn function(&self, function: FnId) -> Ident {
        format_ident!("call_{}", self.program.functions[function].head.name)
    }

    /// The module of a kind, and its field in `Tables` and `Directories`.
    pub fn kind_module(&self, kind: KindId) -> Ident {
        format_ident!("kind_{}", self.program.kinds[kind].head.name)
    }

    pub fn kind_struct(&self, kind: KindId) -> Ident {
        type_ident(&self.program.kinds[kind].head.name)
    }

    /// `Ask` for the first state of that process, and `Ask_2` for its second.
    pub fn variant(&self, kind: KindId, state: StateId) -> Ident {
        let name = &self.machines.of_kind[kind].states[state].name;
        escape(&name.replace('_', "__").replace('.', "_"), &["Done"])
    }
}
