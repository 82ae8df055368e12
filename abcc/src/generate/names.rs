//! The one place where the user's names become Rust identifiers.

use crate::ids::*;
use crate::ir::Program;
use crate::rust::escape_keyword;
use proc_macro2::Ident;
use quote::format_ident;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;

/// These cannot be raw identifiers.
const NEVER_RAW: [&str; 5] = ["self", "Self", "super", "crate", ""];

/// In a block's public module, these stand beside the kinds and systems, and derived code needs these types.
const PUBLIC_TYPES: [&str; 11] =
    ["names", "params", "properties", "instances", "machine", "bool", "i64", "f64", "str", "usize", "u32"];

/// What generated code uses besides the runtime's prelude.
const IN_USE: &str = "World Globals MODEL SHARED_INDEXES NAMES main names verify cluster std core abc_rt Pack Option Some None \
    Result Ok Err Vec String Box Clone Default From Into IntoIterator Iterator Extend FromIterator Fn FnOnce Send Sync Sized \
    PartialEq PartialOrd AsRef bool i64 f64 str u32 u64 usize isize self Self super crate _";

/// A keyword becomes raw. A word that cannot gets one more `_`, and so does that word followed by
/// any number of them, which keeps distinct names distinct.
fn escape(name: &str, reserved: &[&str]) -> Ident {
    let stem = name.trim_end_matches('_');
    if NEVER_RAW.contains(&stem) || reserved.contains(&stem) { format_ident!("{name}_") } else { escape_keyword(name) }
}

/// A field, a constant, or an item in the user's own Rust.
pub fn public_ident(name: &str) -> Ident {
    escape(name, &[])
}

pub fn type_ident(name: &str) -> Ident {
    escape(name, &PUBLIC_TYPES)
}

/// `Ask` for the first state of that process, and `Ask_2` for its second.
pub fn variant_ident(state: &str) -> Ident {
    escape(&state.replace('_', "__").replace('.', "_"), &["Done"])
}

/// `RescueRobot` as `rescue_robot`.
pub fn snake_case(name: &str) -> String {
    let mut snake = String::new();
    for (before, letter) in ['_'].into_iter().chain(name.chars()).zip(name.chars()) {
        snake.extend((letter.is_ascii_uppercase() && before.is_ascii_lowercase()).then_some('_'));
        snake.push(letter.to_ascii_lowercase());
    }
    snake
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

/// Hands out names that differ from each other.
#[derive(Default)]
pub struct Namer {
    taken: RefCell<FxHashSet<String>>,
    /// The last number that each wish was given.
    numbers: RefCell<FxHashMap<String, usize>>,
}

impl Namer {
    pub fn avoiding<'a>(taken: impl IntoIterator<Item = &'a str>) -> Self {
        Self { taken: RefCell::new(taken.into_iter().map(str::to_owned).collect()), ..Self::default() }
    }

    /// `wish`, with a number after it if it is taken.
    pub fn fresh(&self, wish: &str) -> Ident {
        let (mut taken, mut name) = (self.taken.borrow_mut(), wish.to_owned());
        while !taken.insert(name.clone()) {
            name = format!(
                "{wish}_{}",
                self.numbers.borrow_mut().entry(wish.to_owned()).and_modify(|it| *it += 1).or_insert(2)
            );
        }
        escape_keyword(&name)
    }

    pub fn has_given(&self, name: &str) -> bool {
        self.taken.borrow().contains(name)
            && !abc_rt::prelude::NAMES.contains(&name)
            && !IN_USE.split(' ').any(|it| it == name)
    }
}

pub struct KindNames {
    /// The struct of its attributes, as they are stored.
    pub stored: Ident,
    pub state: Ident,
    /// The struct of the fields that an instance gives.
    pub given: Ident,
    /// Its field in `World`.
    pub population: Ident,
    pub add: Ident,
    pub send: Ident,
    pub wind: Ident,
}

/// The items of the generated module. The user's own names go first, so they are the ones that stay plain.
pub struct Names {
    pub namer: Namer,
    pub kinds: Table<KindId, KindNames>,
    pub functions: Table<FnId, Ident>,
    pub systems: Table<SystemId, Ident>,
}

impl Names {
    pub fn new(program: &Program) -> Self {
        let namer = Namer::avoiding(abc_rt::prelude::NAMES.iter().copied().chain(IN_USE.split(' ')));
        // The command finds these two in rustc's errors by their names.
        program.extern_types.iter().for_each(|head| _ = namer.fresh(&format!("Extern_{}", head.name)));
        let externs =
            program.functions.map(|it| it.body.is_none().then(|| namer.fresh(&format!("call_{}", it.head.name))));
        let stored = program.kinds.map(|kind| namer.fresh(&kind.head.name));
        let function = |(id, name): (FnId, &Option<Ident>)| {
            name.clone().unwrap_or_else(|| namer.fresh(&program.functions[id].head.name))
        };
        let functions = externs.iter().map(function).collect();
        let fields = Namer::avoiding(NEVER_RAW.into_iter().chain(["globals", "_"]));
        let kind = |(kind, stored): (&crate::ir::Kind, Ident)| {
            let (name, snake) = (&kind.head.name, snake_case(&kind.head.name));
            let [state, given] = [format!("{name}State"), format!("New{name}")].map(|wish| namer.fresh(&wish));
            let [add, send, wind] = ["add", "send_from", "wind"].map(|verb| namer.fresh(&format!("{verb}_{snake}")));
            KindNames { stored, state, given, population: fields.fresh(&snake), add, send, wind }
        };
        let kinds = program.kinds.all().iter().zip(stored).map(kind).collect();
        let systems = program.systems.map(|system| namer.fresh(&format!("build_{}", snake_case(&system.head.name))));
        Self { namer, kinds, functions, systems }
    }
}
