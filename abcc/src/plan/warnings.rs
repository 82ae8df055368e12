//! What only a view of the whole program shows: messages that vanish, and inputs that wait for ever.

use super::Planner;
use crate::diagnostic::{Code, Diagnostic, joined};
use crate::ids::*;
use crate::infer::{Inlet, Signature};
use crate::ir::{Action, Communication, Literal, Op, Typed};
use crate::types::Type;
use abc_rt::text::counted;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

pub(super) fn check(planner: &Planner<'_>, diagnostics: &mut Vec<Diagnostic>) {
    let plan = &planner.plan;
    let receptions = plan.kinds.all().iter().flat_map(|kind| kind.receptions.values());
    let reached: FxHashSet<BranchId> = receptions.flat_map(|reception| reception.inputs.iter().copied()).collect();
    // A process that several kinds run is fine if it communicates in one of them.
    let mut actions: BTreeMap<ActionId, (&Action<Type>, bool)> = BTreeMap::new();
    for (_, _, branch) in planner.machines.branches() {
        let route = plan.route_of.get(&branch.id).map(|&route| &plan.routes[route]);
        let fine = route
            .map_or(reached.contains(&branch.id), |route| route.template.op == Op::FALSE || !route.targets.is_empty());
        actions.entry(branch.action.id).or_insert((&branch.action, false)).1 |= fine;
    }
    let lonely = actions.into_values().filter(|(_, fine)| !fine).map(|(action, _)| action);
    let (outputs, inputs): (Vec<_>, Vec<_>) = lonely.partition(|action| action.is_output());
    let mut explained = FxHashSet::default();
    for (count, output) in outputs.into_iter().enumerate() {
        let warning = Diagnostic::new(Code::UnheardOutput, output.span, "no input can accept this message");
        let warning = if count < crate::diagnostic::MAX_REPORTED {
            planner.explain_unheard(warning, output, &inputs)
        } else {
            warning
        };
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

impl Planner<'_> {
    /// Points at the input that comes closest, preferring one that nothing else reaches.
    fn explain_unheard(&self, warning: Diagnostic, output: &Action<Type>, unreached: &[&Action<Type>]) -> Diagnostic {
        let Communication::Output { values, address } = &output.communication else { return warning };
        let (flow, signature) = (&self.types.flow, Signature::of(values, self.program));
        let any_input = |inlet: &FilterId| self.inputs[*inlet].first().map(|(_, (_, branch))| &branch.action);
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
