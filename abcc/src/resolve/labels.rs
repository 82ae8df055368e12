//! Which labels can be on more than one component.

use crate::ids::*;
use crate::ir::{Program, System};
use rustc_hash::FxHashSet;

type Labels = FxHashSet<LabelId>;

struct Collector {
    /// The labels in each system, and how many mentions of it are still to come.
    of_system: Table<SystemId, (Labels, usize)>,
    repeated: Vec<LabelId>,
}

/// No system may contain itself.
pub fn find_repeated(program: &mut Program) {
    if program.labels.all().is_empty() {
        return;
    }
    let edges = super::recursion::system_edges(program);
    let mut collector = Collector { of_system: program.systems.map(|_| Default::default()), repeated: Vec::new() };
    edges.iter().flatten().for_each(|&inner| collector.of_system[SystemId::new(inner)].1 += 1);
    for system in crate::graph::components(&edges).concat().into_iter().map(SystemId::new) {
        let mut labels = Labels::default();
        collector.collect(&program.systems[system].body, false, &mut labels);
        collector.of_system[system].0 = labels;
    }
    collector.repeated.into_iter().for_each(|label| program.labels[label].repeated = true);
}

impl Collector {
    fn collect(&mut self, system: &System, in_loop: bool, labels: &mut Labels) {
        let mut more = match system {
            // Moving the larger set keeps a long chain of systems linear.
            System::Named(inner, _) => {
                let (theirs, mentions) = &mut self.of_system[*inner];
                *mentions -= 1;
                if *mentions == 0 { std::mem::take(theirs) } else { theirs.clone() }
            }
            System::Instance { label, .. } => label.iter().copied().collect(),
            _ => {
                let in_loop = in_loop || matches!(system, System::For { .. } | System::Replicate { .. });
                return system.children().iter().for_each(|part| self.collect(part, in_loop, labels));
            }
        };
        if in_loop {
            self.repeated.extend(&more);
        }
        if more.len() > labels.len() {
            std::mem::swap(labels, &mut more);
        }
        self.repeated.extend(more.into_iter().filter(|&label| !labels.insert(label)));
    }
}
