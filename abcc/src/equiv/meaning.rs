//! Whether two predicates mean the same (Definition 1).
//!
//! Both are tried on environments Γ in which each attribute is absent, or holds one of the
//! predicates' own values, a neighbour of one, or something else altogether.

use super::samples::{Samples, combinations, subsets};
use crate::ids::AttrId;
use crate::ir::{Expr, Op};
use crate::reference::{Atom, Attributes, Interpreter, Predicate, conform, is_made, names_in};
use crate::types::Type;
use abc_rt::{Name, Value};
use std::collections::BTreeSet;
use std::rc::Rc;

const MAX_ENVIRONMENTS: usize = 50_000;

#[derive(Clone)]
pub enum Meaning {
    Same,
    /// No difference was found, but there are environments unlike those that were tried.
    Alike,
    /// This satisfies just one of them.
    Differs(Attributes),
}

/// The forms of atom for which the samples leave nothing out, and the rest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Form {
    /// An attribute against a value: `a > 1`, `a in {1, 2}`, or just `a`.
    Bounds,
    /// `1 in a`
    Holds,
    /// `a = b`
    Links,
    Other,
}

fn form(atom: &Atom) -> Form {
    let is_attribute = |operand: &Expr| matches!(operand.op, Op::Other(_));
    let is_value = |operand: &Expr| matches!(operand.op, Op::SenderPart(_));
    let is_compound = |value: &Option<Value>| matches!(value, Some(Value::Tuple(_) | Value::List(_)));
    match (&atom.test.op, &atom.test.args[..]) {
        (Op::Other(_), _) => Form::Bounds,
        (Op::Compare(compare), _) if !compare.is_equality() && atom.sender_parts.iter().any(is_compound) => Form::Other,
        (Op::Compare(_), [a, b])
            if (is_attribute(a) && (is_value(b) || a == b)) || (is_value(a) && is_attribute(b)) =>
        {
            Form::Bounds
        }
        (Op::Compare(compare), [a, b]) if compare.is_equality() && is_attribute(a) && is_attribute(b) => Form::Links,
        (Op::In, [a, b]) if is_attribute(a) && (is_value(b) || (b.op == Op::Range && b.args.iter().all(is_value))) => {
            Form::Bounds
        }
        (Op::In, [a, b]) if is_value(a) && is_attribute(b) => Form::Holds,
        _ => Form::Other,
    }
}

fn attributes(atom: &Atom) -> BTreeSet<AttrId> {
    atom.test.walk().filter_map(|part| if let Op::Other(id) = part.op { Some(id) } else { None }).collect()
}

pub fn compare(interpreter: &Interpreter<'_>, left: &Predicate, right: &Predicate) -> Meaning {
    let mut atoms: Vec<Rc<Atom>> = [left, right].into_iter().flat_map(Predicate::atoms).collect();
    atoms.retain(|atom| atom.known.is_none());
    let read: BTreeSet<AttrId> = atoms.iter().flat_map(|atom| attributes(atom)).collect();
    let (choices, complete): (Vec<_>, Vec<_>) =
        read.iter().map(|&id| values_to_try(interpreter, id, &atoms, read.len())).unzip();
    let (environments, whole) = combinations(choices, MAX_ENVIRONMENTS);
    let environment =
        |values: Vec<Option<Value>>| read.iter().zip(values).filter_map(|(&id, value)| Some((id, value?))).collect();
    let differs =
        |receiver: &Attributes| interpreter.satisfies(receiver, left) != interpreter.satisfies(receiver, right);
    let witness = environments.into_iter().map(environment).find(differs);
    // A test that cannot take a sample is false of it.
    interpreter.take_doubt();
    witness.map_or(if whole && !complete.contains(&false) { Meaning::Same } else { Meaning::Alike }, Meaning::Differs)
}

/// Also tells whether they stand for all values. `count` is how many attributes are read.
fn values_to_try(
    interpreter: &Interpreter<'_>,
    id: AttrId,
    all: &[Rc<Atom>],
    count: usize,
) -> (Vec<Option<Value>>, bool) {
    let own: Vec<&Rc<Atom>> = all.iter().filter(|atom| attributes(atom).contains(&id)).collect();
    let forms: BTreeSet<Form> = own.iter().map(|atom| form(atom)).collect();
    let (alone, ty) = (own.iter().all(|atom| attributes(atom).len() == 1), interpreter.declared_type(id));
    let (mut samples, sources) = (Samples::default(), if alone { own.clone() } else { all.iter().collect() });
    let held = || sources.iter().flat_map(|atom| atom.sender_parts.iter().flatten());
    held().for_each(|value| samples.add_whole(value));
    const MAX_ELEMENTS: usize = 32;
    let (collections, every_subset) = subsets(&samples.0[..samples.0.len().min(MAX_ELEMENTS)]);
    samples.add_neighbours();
    samples.add(true.into());
    (1..=count).for_each(|number| samples.add(Name::new(&format!("other{number}'")).into()));
    samples.add_typical(ty);
    if forms.contains(&Form::Holds) || forms.contains(&Form::Other) {
        collections.into_iter().for_each(|some| {
            samples.add(Value::Set(some.iter().cloned().collect()));
            samples.add(Value::List(some));
        });
    }
    if forms.contains(&Form::Other) {
        (0..=16).chain(-8..0).for_each(|int| samples.add(int.into()));
    }
    // No component outside holds a private name.
    let public = samples.0.iter().filter(|value| !names_in(value).into_iter().any(is_made));
    let mut values: Vec<_> =
        [None].into_iter().chain(public.filter_map(|value| conform(value, ty, true)).map(Some)).collect();
    if alone {
        let mut seen = BTreeSet::new();
        values.retain(|value| {
            let receiver: Attributes = value.iter().map(|value| (id, value.clone())).collect();
            let truth = |atom: &&Rc<Atom>| interpreter.satisfies(&receiver, &Predicate::Atom(Rc::clone(atom)));
            seen.insert(own.iter().map(truth).collect::<Vec<_>>())
        });
    }
    let only_equalities = all.iter().all(|atom| matches!(atom.test.op, Op::Compare(compare) if compare.is_equality()));
    let complete = match Vec::from_iter(forms)[..] {
        [Form::Bounds] => ty.parts().is_empty(),
        [Form::Holds] => every_subset && !matches!(ty, Type::Map(..)),
        [Form::Links] | [Form::Bounds, Form::Links] => only_equalities && matches!(ty, Type::Any | Type::Name),
        _ => false,
    };
    (values, complete)
}
