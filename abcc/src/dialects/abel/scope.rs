//! What each bare word means. A variable outlives its definition, so it becomes a parameter of those that it reaches.

use super::tree::{Definition, Expr, Form, Kind, Model, Op, Place};
use crate::diagnostic::{Code, Diagnostic};
use crate::dialects::spelling::ident;
use crate::graph;
use crate::syntax::ast::Ident;
use abc_rt::text::counted;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

type Names = BTreeSet<String>;

struct Call {
    caller: usize,
    callee: usize,
    /// What the caller has bound by then.
    bound: Names,
}

pub fn resolve(model: &mut Model, diagnostics: &mut Vec<Diagnostic>) {
    model.kinds.iter_mut().for_each(|kind| drop_unused(kind, diagnostics));
    let held = |kind: &mut Kind| {
        let mut names: Names = kind.attributes.iter().map(|attribute| attribute.name.text.clone()).collect();
        kind.visit_forms(|form| names.extend(form.assignments().iter().map(|each| each.attribute.text.clone())));
        kind.visit_exprs(|expr| names.extend(if let Op::Own(name, _) = &expr.op { Some(name.clone()) } else { None }));
        names
    };
    let own: Vec<Names> = model.kinds.iter_mut().map(held).collect();
    let anyones: Names = own.iter().flatten().cloned().collect();
    for (kind, own) in model.kinds.iter_mut().zip(&own) {
        let calls = calls(kind, diagnostics);
        let (always, sometimes) = inherited(kind.definitions.len(), &calls);
        let mut needs = Vec::new();
        for (at, definition) in kind.definitions.iter_mut().enumerate() {
            let meanings = Meanings { own, anyones: &anyones, always: &always[at], sometimes: &sometimes[at] };
            needs.push(meanings.apply(definition, diagnostics));
        }
        spread(&calls, |call| {
            let passed = needs[call.callee].iter().filter(|name| !call.bound.contains(*name));
            let passed: Vec<_> = passed.filter(|name| sometimes[call.caller].contains(*name)).cloned().collect();
            grow(&mut needs[call.caller], passed)
        });
        pass(kind, &needs, diagnostics);
    }
}

fn positions(kind: &Kind) -> FxHashMap<String, usize> {
    kind.definitions.iter().enumerate().rev().map(|(at, definition)| (definition.name.text.clone(), at)).collect()
}

/// They are left out, since what their variables are depends on a caller. Also checks what the others call.
fn drop_unused(kind: &mut Kind, diagnostics: &mut Vec<Diagnostic>) {
    let (positions, mut callees) = (positions(kind), vec![Vec::new(); kind.definitions.len()]);
    for (definition, callees) in kind.definitions.iter_mut().zip(&mut callees) {
        definition.visit(|form, _| {
            if let Form::Call(name, _) = form {
                callees.push(name.clone());
            }
        });
    }
    let defined = |at: usize| callees[at].iter().filter_map(|name| positions.get(&name.text).copied());
    let used: FxHashSet<usize> = graph::reachable([0], defined).into_iter().collect();
    for Ident { text, span } in
        used.iter().flat_map(|&at| &callees[at]).filter(|name| !positions.contains_key(&name.text))
    {
        let error = Diagnostic::new(Code::Unknown, *span, format!("`{}` has no process `{text}`", kind.name.text));
        let error = error.did_you_mean(text, positions.keys().map(String::as_str));
        diagnostics.push(error.or_help("a process belongs to the component whose `let` defines it"));
    }
    for (at, Definition { name, .. }) in kind.definitions.iter().enumerate().filter(|(at, _)| !used.contains(at)) {
        diagnostics.push(match positions[&name.text] {
            first if first != at && used.contains(&first) => {
                Diagnostic::new(Code::Duplicate, name.span, format!("`{}` is defined twice", name.text))
                    .related(kind.definitions[first].name.span, "first defined here")
            }
            _ => Diagnostic::new(Code::Unused, name.span, format!("the process `{}` is never used", name.text))
                .label("`init` does not lead to it"),
        });
    }
    let mut ats = 0..;
    kind.definitions.retain(|_| ats.next().is_some_and(|at| used.contains(&at)));
}

fn calls(kind: &mut Kind, diagnostics: &mut Vec<Diagnostic>) -> Vec<Call> {
    let (positions, mut calls) = (positions(kind), Vec::new());
    let heads: Vec<_> = kind.definitions.iter().map(|each| (each.name.span, each.params.clone())).collect();
    for (caller, definition) in kind.definitions.iter_mut().enumerate() {
        definition.visit(|form, scope| {
            let Form::Call(Ident { text, span }, arguments) = form else { return };
            let Some(&callee) = positions.get(text) else { return };
            let (declared, params) = &heads[callee];
            if arguments.is_empty() {
                arguments.extend(params.iter().map(|param| Expr::leaf(Op::Variable(param.text.clone()), *span)));
            } else if arguments.len() != params.len() {
                let (wanted, given) = (counted(params.len() as u64, "argument"), arguments.len());
                let error = Diagnostic::new(
                    Code::ArgumentCount,
                    *span,
                    format!("`{text}` takes {wanted}, but is given {given}"),
                );
                diagnostics.push(error.related(*declared, "defined here"));
            }
            calls.push(Call { caller, callee, bound: scope.iter().map(|name| name.text.clone()).collect() });
        });
    }
    calls
}

fn grow(names: &mut Names, more: impl IntoIterator<Item = String>) -> bool {
    let before = names.len();
    names.extend(more);
    names.len() > before
}

/// Applies `step` to the calls, both ways round, until it changes nothing.
fn spread(calls: &[Call], mut step: impl FnMut(&Call) -> bool) {
    while calls.iter().chain(calls.iter().rev()).fold(false, |changed, call| step(call) | changed) {}
}

/// For each definition, the variables that are bound on every way to it, and on some way.
fn inherited(definitions: usize, calls: &[Call]) -> (Vec<Names>, Vec<Names>) {
    let mut sometimes = vec![Names::new(); definitions];
    spread(calls, |call| {
        let passed = &sometimes[call.caller] | &call.bound;
        grow(&mut sometimes[call.callee], passed)
    });
    let mut always = sometimes.clone();
    spread(calls, |call| {
        let kept = &always[call.callee] & &(&always[call.caller] | &call.bound);
        std::mem::replace(&mut always[call.callee], kept.clone()) != kept
    });
    (always, sometimes)
}

/// What a word can be in one definition.
struct Meanings<'a> {
    own: &'a Names,
    anyones: &'a Names,
    always: &'a Names,
    sometimes: &'a Names,
}

impl Meanings<'_> {
    /// Returns the variables that the definition needs from its caller.
    fn apply(&self, definition: &mut Definition, diagnostics: &mut Vec<Diagnostic>) -> Names {
        let mut needs = Names::new();
        definition.visit(|form, scope| {
            let is_local = |name: &str| scope.iter().any(|variable| variable.text == name);
            for (place, expr) in form.exprs() {
                // In `id = $id`, the first is the attribute.
                let mut marked = Names::new();
                expr.visit(&mut |part| {
                    marked.extend(if let Op::Variable(name) = &part.op { Some(name.clone()) } else { None })
                });
                expr.visit(&mut |part| {
                    if let Op::Word(word) = &part.op {
                        part.op = self.meaning(word, place, is_local(word), marked.contains(word));
                    }
                    match &part.op {
                        Op::Variable(name) if is_local(name) => {}
                        Op::Variable(name) if self.sometimes.contains(name) => _ = needs.insert(name.clone()),
                        Op::Variable(name) => {
                            let error =
                                Diagnostic::new(Code::UnboundVariable, part.span, format!("cannot find `{name}`"));
                            let error = error.label("no input before this binds it");
                            let known =
                                self.own.iter().chain(self.sometimes).chain(scope.iter().map(|each| &each.text));
                            diagnostics.push(error.did_you_mean(name, known.map(String::as_str)).or_help(format!(
                                "an attribute is listed under `attributes:`, and a name is quoted, as in `'{name}'`"
                            )));
                        }
                        _ => {}
                    }
                });
            }
        });
        needs
    }

    fn meaning(&self, word: &str, place: Place, is_local: bool, is_marked: bool) -> Op {
        let is_held = if place == Place::Predicate { self.anyones } else { self.own }.contains(word);
        let is_hidden = (is_local || self.always.contains(word)) && !is_marked;
        let is_variable = is_local || self.sometimes.contains(word);
        match place {
            Place::Predicate if is_held && !is_hidden => Op::Other(word.to_owned()),
            Place::Elsewhere if is_held && !is_hidden => Op::Own(word.to_owned(), false),
            _ if word == "nil" && !is_variable => Op::Name(word.to_owned()),
            Place::Predicate if !is_variable => Op::Other(word.to_owned()),
            _ => Op::Variable(word.to_owned()),
        }
    }
}

/// Adds what each definition needs to its parameters, and to the arguments of its calls.
fn pass(kind: &mut Kind, needs: &[Names], diagnostics: &mut Vec<Diagnostic>) {
    let positions = positions(kind);
    for (definition, own) in kind.definitions.iter_mut().zip(needs) {
        definition.params.extend(own.iter().map(|name| ident(name, definition.name.span)));
        definition.visit(|form, scope| {
            let Form::Call(Ident { text, span }, arguments) = form else { return };
            for name in positions.get(text).into_iter().flat_map(|&callee| &needs[callee]) {
                let is_bound = scope.iter().any(|variable| variable.text == *name);
                if !is_bound {
                    let warning = Diagnostic::new(
                        Code::LooseModel,
                        *span,
                        format!("`{text}` uses `{name}`, which is not bound here"),
                    );
                    diagnostics.push(warning.label(format!("`{name}` is 0 in this call")));
                }
                arguments.push(Expr::leaf(if is_bound { Op::Variable(name.clone()) } else { Op::Int(0) }, *span));
            }
        });
    }
}
