//! The values that the environment sends.

use super::samples::{Samples, combinations, outside_name};
use super::survey::Survey;
use crate::ids::*;
use crate::ir::{Action, Builtin, Communication, Compare, Expr, Op, Term, TermKind};
use crate::reference::{Attributes, Interpreter, System, conform, is_made, names_in};
use crate::source::Span;
use crate::types::Type;
use abc_rt::Value;
use std::collections::{BTreeMap, BTreeSet};

/// For one input, in one state.
const MAX_MESSAGES: usize = 1_000;

/// A message but for its predicate.
#[derive(Clone)]
pub struct Content {
    pub values: Vec<Value>,
    pub sender: Attributes,
}

pub struct Universe<'a> {
    interpreter: &'a Interpreter<'a>,
    inputs: BTreeMap<ActionId, (&'a Expr, &'a [VarId])>,
    /// The variables that something reads.
    read: BTreeSet<VarId>,
    constants: Samples,
    /// A place for which these values may be too few.
    pub inspects: Option<Span>,
}

impl<'a> Universe<'a> {
    /// `starts` are the initial states of `systems`, with a copy for each `!`.
    pub fn new(interpreter: &'a Interpreter<'a>, systems: [SystemId; 2], starts: &[System<'a>]) -> Self {
        let Survey { terms, inspects, compared: mut constants, compares_widely, .. } =
            Survey::new(interpreter, systems);
        let input = |action: &'a Action| match &action.communication {
            Communication::Input { predicate, binders } => Some((action.id, (predicate, &binders[..]))),
            Communication::Output { .. } => None,
        };
        let inputs: BTreeMap<_, _> = terms.iter().filter_map(|(_, term)| input(term.action()?)).collect();
        let exprs: Vec<&Expr> = terms.iter().flat_map(|(_, term)| Term::written(term)).collect();
        if inspects.is_some() || compares_widely {
            let functions = interpreter.program.functions.all().iter().filter_map(|function| function.body.as_ref());
            let parts = exprs.iter().copied().chain(functions).flat_map(Expr::walk);
            parts.filter_map(|part| interpreter.constant(part)).for_each(|value| constants.add_whole(&value));
            starts.iter().flat_map(System::values).for_each(|value| constants.add_whole(value));
            constants.0.retain(|value| !names_in(value).into_iter().any(is_made));
        }
        if inspects.is_some() {
            constants.add_typical(&Type::Int);
            constants.add_neighbours();
            let variables = &interpreter.program.variables;
            let binders = inputs.values().flat_map(|(_, binders)| *binders);
            let annotated = binders.filter_map(|&binder| variables[binder].annotation.clone());
            let assigned = starts.iter().flat_map(System::components).flat_map(|component| {
                let fields = &interpreter.program.kinds[component.kind].fields;
                fields.iter().map(|field| interpreter.field_type(component.kind, field.attribute).clone())
            });
            let operands = exprs.iter().flat_map(|expr| expr.walk()).filter_map(operand_type);
            let tested = terms.iter().any(|(_, term)| matches!(term.kind, TermKind::If(..))).then_some(Type::Bool);
            annotated.chain(operands).chain(tested).chain(assigned).for_each(|ty| constants.add_typical(&ty));
        }
        Self { interpreter, inputs, read: exprs.into_iter().flat_map(Expr::variables).collect(), constants, inspects }
    }

    /// The messages that an input might take, where the outside names with these numbers are known.
    /// Also tells whether they are all there.
    pub fn contents(&self, input: ActionId, known: &BTreeSet<usize>) -> (Vec<Content>, bool) {
        let (predicate, binders) = self.inputs[&input];
        let rivals = || self.inputs.values().filter(|(_, others)| others.len() == binders.len());
        let senders = |(test, _): &(&'a Expr, _)| {
            test.walk().filter_map(|part| if let Op::Sender(id) = part.op { Some(id) } else { None })
        };
        let sender: BTreeSet<AttrId> = rivals().flat_map(senders).collect();
        // Each place can have a name of its own, or that of an earlier place.
        let (mut unused, mut fresh) = ((1..).filter(|number| !known.contains(number)), Vec::new());
        let mut anything = || {
            fresh.splice(0..0, unused.next());
            let names = fresh.iter().chain(known).map(|&number| Value::Name(outside_name(number)));
            names.chain(self.constants.0.iter().cloned()).collect::<Vec<_>>()
        };
        let mut choices = Vec::new();
        for (at, &binder) in binders.iter().enumerate() {
            let filter = |binder: VarId| self.interpreter.program.variables[binder].annotation.as_ref();
            let mut values = self.tag(predicate, binder).map_or_else(&mut anything, |tag| vec![tag]);
            if let Some(ty) = filter(binder) {
                values = values.iter().filter_map(|value| conform(value, ty, true)).collect();
            } else if rivals().all(|(_, others)| !self.read.contains(&others[at]) && filter(others[at]).is_none()) {
                values.truncate(1);
            }
            choices.push(values.into_iter().map(Some).collect());
        }
        choices.extend(sender.iter().map(|_| [None].into_iter().chain(anything().into_iter().map(Some)).collect()));
        let (ways, whole) = combinations(choices, MAX_MESSAGES);
        let content = |mut values: Vec<Option<Value>>| {
            let held = sender.iter().zip(values.split_off(binders.len())).filter_map(|(&id, value)| Some((id, value?)));
            Content { sender: held.collect(), values: values.into_iter().flatten().collect() }
        };
        (ways.into_iter().map(content).collect(), whole)
    }

    /// The one value that `predicate` lets `binder` have, as in `m = ping && …`.
    fn tag(&self, predicate: &Expr, binder: VarId) -> Option<Value> {
        let equalities = predicate.operands(&Op::And).into_iter().filter(|test| test.op == Op::Compare(Compare::Eq));
        let sides = equalities.flat_map(|test| [(&test.args[0], &test.args[1]), (&test.args[1], &test.args[0])]);
        sides.filter(|(side, _)| side.op == Op::Var(binder)).find_map(|(_, other)| self.interpreter.constant(other))
    }
}

/// A type that an operation takes, besides numbers.
fn operand_type(expr: &Expr) -> Option<Type> {
    use Builtin::*;
    Some(match expr.op {
        Op::Part(index) => Type::Tuple(vec![Type::Int; (index + 1).clamp(2, crate::types::MAX_TUPLE)].into()),
        Op::Unpack(len) => Type::Tuple(vec![Type::Int; len].into()),
        Op::Builtin(Norm | Dot | Dist | Wrap | Offset) => Type::Tuple(vec![Type::Int; 2].into()),
        Op::Index | Op::In | Op::Quantify(..) | Op::For(_) => Type::list(Type::Int),
        Op::Builtin(Len | Sum | Mean | Head | Tail | Last | Min | Max) => Type::list(Type::Int),
        Op::Builtin(Sorted | Reversed | List | Set | Pick | Shuffled) => Type::list(Type::Int),
        Op::Builtin(Keys | Values) => Type::Map(Type::Int.into(), Type::Int.into()),
        Op::Not | Op::And | Op::Or | Op::If => Type::Bool,
        _ => return None,
    })
}
