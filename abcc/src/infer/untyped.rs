//! Finds what an input reads of a message as `any`, and the outputs that made it so.

use super::{Signature, Typing};
use crate::ids::*;
use crate::ir::{Action, Communication, Op, Program, Term, Typed};
use crate::source::Span;
use crate::types::Type;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Received {
    Binder(VarId),
    /// `sender.a`.
    OfSender(AttrId),
}

/// A received value with `any` in its type, although no annotation asks for that.
pub struct Untyped {
    pub what: Received,
    pub span: Span,
    pub ty: Type,
    /// In the order of the source. Empty if no output reaches the input.
    pub arrivals: Vec<Arrival>,
}

/// The outputs that give it a value of one type.
pub struct Arrival {
    pub ty: Type,
    /// Each with a kind that sends it. Never empty.
    pub outputs: Vec<(Span, KindId)>,
}

struct Output<'a> {
    span: Span,
    sender: KindId,
    values: &'a [Typed],
}

/// In the order of the source. A binder that nothing reads costs nothing, and is left out.
pub fn untyped(program: &Program, typing: &Typing) -> Vec<Untyped> {
    let (flow, reaching) = (&typing.types.flow, outputs_by_inlet(program, typing));
    let read: FxHashSet<VarId> =
        typing.exprs().filter_map(|expr| if let Op::Var(variable) = expr.op { Some(variable) } else { None }).collect();
    let mut found = BTreeMap::new();
    for (_, action) in actions(typing) {
        let Communication::Input { predicate, binders } = &action.communication else { continue };
        let id = flow.inlet_of(action.id);
        let (inlet, outputs) = (&flow.inlets[id], reaching.get(&id).map_or(&[][..], Vec::as_slice));
        let mut note = |what, span, ty: &Type, given: &dyn Fn(&Output<'_>) -> Option<Type>| {
            if ty.has(&|part| *part == Type::Any) {
                let untyped = || Untyped { what, span, ty: ty.clone(), arrivals: arrivals(outputs, given) };
                found.entry((span, what)).or_insert_with(untyped);
            }
        };
        for (at, (&binder, ty)) in binders.iter().zip(&inlet.binders).enumerate() {
            let variable = &program.variables[binder];
            if variable.annotation.is_none() && read.contains(&binder) {
                note(Received::Binder(binder), variable.span, ty, &|output| Some(output.values[at].ty.clone()));
            }
        }
        for &(attribute, ref ty) in &inlet.sender {
            let mention = predicate.walk().find(|part| part.op == Op::Sender(attribute));
            let given = |output: &Output<'_>| typing.types.field(program, output.sender, attribute).cloned();
            note(Received::OfSender(attribute), mention.map_or(action.span, |part| part.span), ty, &given);
        }
    }
    found.into_values().collect()
}

fn actions(typing: &Typing) -> impl Iterator<Item = (KindId, &Action<Type>)> {
    let bodies = typing.bodies.iter();
    bodies.flat_map(|(&(kind, _), body)| body.walk().filter_map(Term::action).map(move |action| (kind, action)))
}

fn outputs_by_inlet<'a>(program: &Program, typing: &'a Typing) -> FxHashMap<FilterId, Vec<Output<'a>>> {
    let mut actions: Vec<_> = actions(typing).collect();
    actions.sort_by_key(|(kind, action)| (action.span, *kind));
    let mut reaching: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for (sender, action) in actions {
        if let Communication::Output { values, address } = &action.communication
            && address.template.op != Op::FALSE
        {
            for inlet in typing.types.flow.reached(&Signature::of(values, program)) {
                reaching.entry(inlet).or_default().push(Output { span: action.span, sender, values });
            }
        }
    }
    reaching
}

fn arrivals(outputs: &[Output<'_>], given: &dyn Fn(&Output<'_>) -> Option<Type>) -> Vec<Arrival> {
    let mut arrivals: Vec<Arrival> = Vec::new();
    for (output, ty) in outputs.iter().filter_map(|output| Some((output, given(output)?))) {
        match arrivals.iter_mut().find(|arrival| arrival.ty == ty) {
            Some(arrival) => arrival.outputs.push((output.span, output.sender)),
            None => arrivals.push(Arrival { ty, outputs: vec![(output.span, output.sender)] }),
        }
    }
    arrivals.iter_mut().for_each(|arrival| arrival.outputs.dedup_by_key(|(span, _)| *span));
    arrivals
}
