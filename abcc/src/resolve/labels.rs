//! Which labels can be on more than one component.

use crate::ids::*;
use crate::ir::{Program, System};
use rustc_hash::FxHashMap;

/// For each label in a system, whether it is there more than once.
type Labels = FxHashMap<LabelId, bool>;

/// No system may contain itself.
pub fn find_repeated(program: &mut Program) {
    if program.labels.all().is_empty() {
        return;
    }
    let mut of_system = program.systems.map(|_| Labels::default());
    for system in crate::graph::components(&super::recursion::system_edges(program)).concat() {
        let mut labels = Labels::default();
        collect(&program.systems[SystemId::new(system)].body, false, &of_system, &mut labels);
        for (&label, &repeated) in &labels {
            program.labels[label].repeated |= repeated;
        }
        of_system[SystemId::new(system)] = labels;
    }
}

fn collect(system: &System, in_loop: bool, of_system: &Table<SystemId, Labels>, labels: &mut Labels) {
    let mut add = |label| _ = labels.entry(label).and_modify(|repeated| *repeated = true).or_insert(in_loop);
    match system {
        System::Named(inner, _) => of_system[*inner].keys().copied().for_each(add),
        System::Instance { label: Some(label), .. } => add(*label),
        _ => {
            let in_loop = in_loop || matches!(system, System::For { .. } | System::Replicate { .. });
            system.children().iter().for_each(|part| collect(part, in_loop, of_system, labels));
        }
    }
}
