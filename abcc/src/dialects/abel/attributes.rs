//! Settles which attributes each kind has, from its list, its instances and its processes.

use super::tree::{Attribute, Expr, Instance, Kind, Model, Op};
use crate::diagnostic::{Code, Diagnostic, listed};
use crate::dialects::spelling::ident;
use crate::source::Span;
use crate::syntax::ast::Ident;
use rustc_hash::{FxHashMap, FxHashSet};

fn loose(span: Span, message: String) -> Diagnostic {
    Diagnostic::new(Code::LooseModel, span, message)
}

/// Adds the attributes that only instances give. Returns the instances that run.
pub fn gather(model: &mut Model, diagnostics: &mut Vec<Diagnostic>) -> Vec<usize> {
    let mut positions = FxHashMap::default();
    for (at, kind) in model.kinds.iter_mut().enumerate() {
        let mut seen = FxHashSet::default();
        kind.attributes.retain(|Attribute { name, .. }| {
            let is_new = seen.insert(name.text.clone());
            diagnostics.extend((!is_new).then(|| loose(name.span, format!("`{}` is listed twice", name.text))));
            is_new
        });
        let (first, Ident { text, span }) =
            (*positions.entry(kind.name.text.clone()).or_insert((at, kind.name.span)), &kind.name);
        if first.0 != at {
            let error = Diagnostic::new(Code::Duplicate, *span, format!("the component `{text}` is defined twice"));
            diagnostics.push(error.related(first.1, "first defined here"));
        }
    }
    for instance in &mut model.instances {
        let Ident { text, span } = &instance.kind;
        match positions.get(text) {
            Some(&(at, _)) => admit(instance, &mut model.kinds[at], diagnostics),
            None => diagnostics.push(
                Diagnostic::new(Code::Unknown, *span, format!("there is no component `{text}`"))
                    .did_you_mean(text, positions.keys().map(String::as_str)),
            ),
        }
    }
    picked(model, diagnostics)
}

fn admit(instance: &mut Instance, kind: &mut Kind, diagnostics: &mut Vec<Diagnostic>) {
    let mut values: Vec<(Ident, Expr)> = Vec::new();
    for (name, mut value) in std::mem::take(&mut instance.values) {
        value.visit(&mut |part| match &part.op {
            Op::Word(word) => part.op = Op::Name(word.clone()),
            Op::Variable(_) | Op::Own(..) => {
                let message = "an instance's value cannot read an attribute or a variable";
                diagnostics.push(Diagnostic::new(Code::MisplacedRead, part.span, message));
            }
            _ => {}
        });
        if let Some(at) = values.iter().position(|(earlier, _)| earlier.text == name.text) {
            diagnostics.push(loose(name.span, format!("`{}` is given twice", name.text)).label("this value counts"));
            values.remove(at);
        } else if kind.attribute(&name.text).is_none() {
            let warning = loose(name.span, format!("`{}` does not list `{}`", kind.name.text, name.text));
            let names = kind.attributes.iter().map(|attribute| attribute.name.text.as_str());
            diagnostics.push(warning.label("it is kept").did_you_mean(&name.text, names));
            kind.attributes.push(Attribute { optional: true, ..Attribute::new(name.clone()) });
        }
        values.push((name, value));
    }
    instance.values = values;
}

/// Those of `SYS`, or else of the last system, or else all.
fn picked(model: &Model, diagnostics: &mut Vec<Diagnostic>) -> Vec<usize> {
    let main = model.systems.iter().rfind(|(name, _)| name.text == "SYS").or(model.systems.last());
    let Some((_, parts)) = main else { return (0..model.instances.len()).collect() };
    let mut labelled: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
    model.instances.iter().enumerate().for_each(|(at, each)| labelled.entry(&each.label.text).or_default().push(at));
    let (mut pending, mut opened, mut picked) = (Vec::from_iter(parts.iter().rev()), FxHashSet::default(), Vec::new());
    while let Some(Ident { text, span }) = pending.pop() {
        match (labelled.get(text.as_str()), model.systems.iter().find(|(name, _)| name.text == *text)) {
            _ if !opened.insert(text) => {
                diagnostics.push(Diagnostic::new(Code::Duplicate, *span, format!("`{text}` is in the system twice")));
            }
            (Some(instances), _) => picked.extend(instances),
            (None, Some((_, parts))) => pending.extend(parts.iter().rev()),
            (None, None) => diagnostics.push(
                Diagnostic::new(Code::Unknown, *span, format!("there is no instance `{text}`"))
                    .did_you_mean(text, labelled.keys().copied()),
            ),
        }
    }
    picked
}

/// How a kind's processes use one of its attributes.
#[derive(Default, Clone, Copy)]
struct Uses {
    reads: usize,
    /// The reads that index it or take its length.
    partial_reads: usize,
    indexed: bool,
    set_by_key: bool,
    /// All of it is assigned, and not from a literal.
    computed: bool,
}

/// Adds the attributes that only processes use. Returns those that predicates name and no kind has.
pub fn complete(model: &mut Model, diagnostics: &mut Vec<Diagnostic>) -> Vec<Ident> {
    let mut addressed = Vec::new();
    model.visit_exprs(|expr| {
        addressed.extend(if let Op::Other(name) = &expr.op { Some(ident(name, expr.span)) } else { None })
    });
    let is_addressed: FxHashSet<_> = addressed.iter().map(|name| name.text.clone()).collect();
    for kind in &mut model.kinds {
        let uses = uses(kind, diagnostics);
        let mut instances: Vec<_> =
            model.instances.iter_mut().filter(|each| each.kind.text == kind.name.text).collect();
        for attribute in &mut kind.attributes {
            let own = uses.get(&attribute.name.text);
            attribute.used = own.is_some() || is_addressed.contains(&attribute.name.text);
            attribute.optional &= own.is_none();
            classify(attribute, own.copied().unwrap_or_default(), &mut instances);
        }
        instances.iter().for_each(|instance| diagnostics.extend(omissions(instance, kind)));
        let mut observables = std::mem::take(&mut kind.observables);
        observables.retain(|Ident { text, span }| {
            let warning = || loose(*span, format!("`{}` has no attribute `{text}` to observe", kind.name.text));
            diagnostics.extend(kind.attribute(text).is_none().then(warning));
            kind.attribute(text).is_some()
        });
        kind.observables = observables;
    }
    let held: Vec<&str> = model.kinds.iter().flat_map(|kind| &kind.attributes).map(|each| &*each.name.text).collect();
    let mut known: FxHashSet<String> = held.iter().map(|&name| name.to_owned()).collect();
    addressed.retain(|name| known.insert(name.text.clone()));
    for Ident { text, span } in &addressed {
        let warning =
            loose(*span, format!("no component has an attribute `{text}`")).label("a comparison with it is false");
        diagnostics.push(
            warning.did_you_mean(text, held.iter().copied()).or_help(format!("if it is a name, quote it: `'{text}'`")),
        );
    }
    addressed
}

fn uses(kind: &mut Kind, diagnostics: &mut Vec<Diagnostic>) -> FxHashMap<String, Uses> {
    let (mut uses, mut mentions) = (FxHashMap::<String, Uses>::default(), Vec::new());
    kind.visit_forms(|form| {
        for assignment in form.assignments() {
            let (found, value) = (uses.entry(assignment.attribute.text.clone()).or_default(), &assignment.value);
            found.set_by_key |= !assignment.keys.is_empty();
            found.computed |= assignment.keys.is_empty() && !value.is_blank() && !value.is_collection();
            mentions.push(assignment.attribute.clone());
        }
    });
    kind.visit_exprs(|expr| match (&expr.op, expr.args.first().map(|base| &base.op)) {
        (Op::Own(name, _), _) => {
            uses.entry(name.clone()).or_default().reads += 1;
            mentions.push(ident(name, expr.span));
        }
        (Op::Index | Op::Builtin("len"), Some(Op::Own(name, _))) => {
            let found = uses.entry(name.clone()).or_default();
            found.partial_reads += 1;
            found.indexed |= expr.op == Op::Index;
        }
        _ => {}
    });
    for name in mentions {
        if kind.attribute(&name.text).is_none() {
            let warning = loose(name.span, format!("`{}` does not list `{}`", kind.name.text, name.text));
            diagnostics.push(warning.label("it is added, and starts as 0"));
            kind.attributes.push(Attribute::new(name));
        }
    }
    uses
}

/// An indexed attribute is a list if it is always given in full, and otherwise a table.
fn classify(attribute: &mut Attribute, uses: Uses, instances: &mut [&mut Instance]) {
    let count = instances.len();
    let given = instances.iter_mut().flat_map(|instance| &mut instance.values);
    let given: Vec<_> = given.filter(|(name, _)| name.text == attribute.name.text).map(|(_, value)| value).collect();
    attribute.omitted = given.len() < count && !attribute.optional;
    let starts_empty = attribute.omitted || given.iter().any(|value| value.is_blank());
    attribute.is_table = !uses.computed
        && match uses.set_by_key {
            true => starts_empty || count == 0,
            false => starts_empty && uses.indexed && uses.reads == uses.partial_reads,
        };
    // A set has no places to assign to.
    given.into_iter().filter(|value| value.op == Op::Set && uses.set_by_key).for_each(|value| value.op = Op::List);
}

fn omissions(instance: &Instance, kind: &Kind) -> Option<Diagnostic> {
    let is_given = |attribute: &&Attribute| instance.values.iter().any(|(name, _)| name.text == attribute.name.text);
    let missing = kind.attributes.iter().filter(|attribute| !attribute.optional && !is_given(attribute));
    let missing: Vec<_> = missing.map(|attribute| attribute.name.text.as_str()).collect();
    let message = || format!("`{}` has no value for {}", instance.label.text, listed(missing.iter().copied()));
    (!missing.is_empty()).then(|| loose(instance.label.span, message()).label("what is left out starts as 0, or empty"))
}
