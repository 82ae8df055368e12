//! What only a view of the whole program shows: messages that vanish, and inputs that wait for ever.
//!
//! This needs no routes or indexes, so that `abcc check` can leave them unplanned.

use crate::diagnostic::{Code, Diagnostic, MAX_REPORTED, joined};
use crate::ids::*;
use crate::infer::{self, Inlet, Signature, Types};
use crate::ir::{Action, Communication, Expr, Literal, Op, Program, Typed};
use crate::lower::Machines;
use crate::types::Type;
use abc_rt::text::counted;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// An output predicate, with the types of the sender's parts.
type Predicate<'a> = (&'a Expr, Vec<Type>);

struct Survey<'a> {
    program: &'a Program,
    types: &'a Types,
    /// The inputs of each inlet, in the order of the kinds that run them.
    inputs: Table<FilterId, Vec<(KindId, &'a Action<Type>)>>,
    reached: FxHashSet<ActionId>,
    /// Whether a message is heard, and whether one that fits an inlet is heard there.
    by_message: FxHashMap<(Signature, Predicate<'a>), bool>,
    by_inlet: FxHashMap<Predicate<'a>, FxHashMap<FilterId, bool>>,
}

pub fn check(program: &Program, types: &Types, machines: &Machines, diagnostics: &mut Vec<Diagnostic>) {
    let mut survey = Survey {
        program,
        types,
        inputs: types.flow.inlets.map(|_| Vec::new()),
        reached: FxHashSet::default(),
        by_message: FxHashMap::default(),
        by_inlet: FxHashMap::default(),
    };
    let actions = || machines.branches().map(|(kind, _, branch)| (kind, &branch.action));
    for (kind, input) in actions().filter(|(_, action)| !action.is_output()) {
        survey.inputs[types.flow.inlet_of(input.id)].push((kind, input));
    }
    // A process that several kinds run is fine if it communicates in one of them.
    let heard: FxHashSet<_> =
        actions().filter(|(_, action)| survey.send(action)).map(|(_, action)| action.id).collect();
    let lonely = actions().map(|(_, action)| (action.id, action));
    let lonely: BTreeMap<_, _> = lonely.filter(|(id, _)| !heard.contains(id) && !survey.reached.contains(id)).collect();
    let (outputs, inputs): (Vec<_>, Vec<_>) = lonely.into_values().partition(|action| action.is_output());
    let mut explained = FxHashSet::default();
    for (count, output) in outputs.into_iter().enumerate() {
        let warning = Diagnostic::new(Code::UnheardOutput, output.span, "no input can accept this message");
        let warning = if count < MAX_REPORTED { survey.explain_unheard(warning, output, &inputs) } else { warning };
        explained.extend(warning.related.iter().map(|(span, _)| *span));
        diagnostics.push(
            warning.or_help("if that is meant, mark the item `#[allow(unheard_output)]`; a silent step is `()@ff`"),
        );
    }
    for input in inputs {
        let warning = Diagnostic::new(Code::UnreachableInput, input.span, "no output can reach this input");
        let label = format!("nothing sends {} that it would accept", counted(input.binders().len() as u64, "value"));
        let help = "if the host sends it, mark the item `#[allow(unreachable_input)]`";
        diagnostics.push(if explained.contains(&input.span) {
            warning.label(label)
        } else {
            warning.label(label).help(help)
        });
    }
}

/// Whether `test` can come out as `outcome`, going by the parts that are constant.
fn may_be(outcome: bool, test: &Typed) -> bool {
    match test.op {
        Op::Literal(Literal::Bool(value)) => value == outcome,
        Op::Not => may_be(!outcome, &test.args[0]),
        Op::And | Op::Or if (test.op == Op::And) == outcome => test.args.iter().all(|part| may_be(outcome, part)),
        Op::And | Op::Or => test.args.iter().any(|part| may_be(outcome, part)),
        _ => true,
    }
}

impl<'a> Survey<'a> {
    /// Marks the inputs that `action` reaches. Tells whether it is an output that is heard or silent.
    fn send(&mut self, action: &'a Action<Type>) -> bool {
        let Communication::Output { values, address } = &action.communication else { return false };
        if address.template.op == Op::FALSE {
            return true;
        }
        let Self { program, types, inputs, reached, by_message, by_inlet } = self;
        let predicate =
            (&address.template, address.sender_parts.iter().map(|sender_part| sender_part.expr.ty.clone()).collect());
        *by_message.entry((Signature::of(values, program), predicate)).or_insert_with_key(|(signature, predicate)| {
            let by_inlet = by_inlet.entry(predicate.clone()).or_default();
            let mut deliver = |inlet: &FilterId| {
                let by_kind = inputs[*inlet].chunk_by(|(a, _), (b, _)| a == b).filter(|of_kind| {
                    may_be(true, &infer::predicate_for(program, types, predicate.0, &predicate.1, Some(of_kind[0].0)))
                });
                by_kind.map(|of_kind| reached.extend(of_kind.iter().map(|(_, input)| input.id))).count() > 0
            };
            let inlets = types.flow.reached(signature).into_iter();
            inlets.fold(false, |heard, inlet| heard | *by_inlet.entry(inlet).or_insert_with_key(&mut deliver))
        })
    }

    /// Points at the input that comes closest, preferring one that nothing else reaches.
    fn explain_unheard(&self, warning: Diagnostic, output: &Action<Type>, unreached: &[&Action<Type>]) -> Diagnostic {
        let Communication::Output { values, address } = &output.communication else { return warning };
        let (flow, signature) = (&self.types.flow, Signature::of(values, self.program));
        let any_input = |inlet: &FilterId| self.inputs[*inlet].first().map(|(_, input)| *input);
        if let Some(input) = flow.reached(&signature).iter().find_map(any_input) {
            let warning = warning.related(address.template.span, "no component with such an input can satisfy this");
            return warning.related(input.span, "this would take it");
        }
        let same_arity = |input: &&Action<Type>| input.binders().len() == values.len();
        let nearest = unreached
            .iter()
            .copied()
            .find(same_arity)
            .or_else(|| flow.of_arity(values.len()).iter().find_map(any_input));
        let Some(input) = nearest else {
            let warning = warning.label(format!("no input takes {}", counted(values.len() as u64, "value")));
            let other = unreached.iter().min_by_key(|input| input.binders().len().abs_diff(values.len()));
            return other.into_iter().fold(warning, |warning, input| {
                warning.related(input.span, format!("this takes {}", input.binders().len()))
            });
        };
        let inlet = &flow.inlets[flow.inlet_of(input.id)];
        match inlet.objection(&signature) {
            Some(at) => warning
                .related(values[at].span, self.describe_value(&values[at]))
                .related(input.span, self.describe_demand(inlet, at)),
            None => warning,
        }
    }

    fn describe_value(&self, value: &Typed) -> String {
        match &value.op {
            Op::Literal(literal) => format!("this is {}", self.spell(literal)),
            _ => format!("this is `{}`", value.ty),
        }
    }

    fn describe_demand(&self, inlet: &Inlet, at: usize) -> String {
        let wanted = match &inlet.slots[at].tags {
            Some(tags) => joined(&tags.iter().take(6).map(|tag| self.spell(tag)).collect::<Vec<_>>(), "or"),
            None => format!("`{}`", inlet.binders[at]),
        };
        format!("this takes only {wanted} there")
    }

    fn spell(&self, literal: &Literal) -> String {
        match literal {
            Literal::Int(int) => format!("`{int}`"),
            Literal::Float(bits) => format!("`{:?}`", f64::from_bits(*bits)),
            Literal::Bool(flag) => format!("`{flag}`"),
            Literal::Str(text) => format!("`{text:?}`"),
            Literal::Name(name) => format!("`{}`", self.program.names[*name].name),
        }
    }
}
