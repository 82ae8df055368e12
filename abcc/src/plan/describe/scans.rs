//! Tells a search that the predicate narrows from a scan, and says why it is one.

use crate::Compiled;
use crate::ir::{Communication, Op, Typed};
use crate::lower::{Branch, Stage};
use crate::plan::{Filed, Limit, Probe, Search, Target};

/// The components that a scan goes through.
pub enum Scanned {
    All,
    /// Those with a thread at an input for the message's length and tag.
    Waiting,
    /// Those that pass a guard or an input's predicate, by an index.
    Filtered,
}

/// What a probe asks of its index.
pub fn question(probe: &Probe) -> impl Iterator<Item = &Typed> {
    let limits = probe.limits.iter().flatten().map(Limit::bound);
    probe.equal.iter().chain(probe.each.iter().map(|(all, _)| all)).chain(limits)
}

fn asks(probe: &Probe, test: impl Fn(&Op) -> bool) -> bool {
    question(probe).flat_map(Typed::walk).any(|part| test(&part.op))
}

fn is_from_message(op: &Op) -> bool {
    matches!(op, Op::Received(_) | Op::Sender(_))
}

/// One output's way to one kind.
pub struct Delivery<'a> {
    pub compiled: &'a Compiled,
    pub target: &'a Target,
}

impl Delivery<'_> {
    /// `None` if the predicate narrows the search, or has no need to because the inputs do.
    pub fn scanned(&self) -> Option<Scanned> {
        let probes = self.target.search.probes();
        let is_by_state = |probe: &&Probe| matches!(self.filed(probe), Filed::Threads(_)) && !self.selects(probe);
        match () {
            () if probes.is_empty() => Some(Scanned::All),
            () if probes.iter().any(|probe| self.answers_predicate(probe)) => None,
            () if probes.iter().all(is_by_state) => Some(Scanned::Waiting),
            () if !self.reads_receiver() && self.always_selects(&self.target.search) => None,
            () => Some(Scanned::Filtered),
        }
    }

    pub fn why_scanned(&self) -> &'static str {
        let mut read = self.target.predicate.own_attributes();
        if !self.reads_receiver() {
            "the predicate reads no attribute of the receiver"
        } else if read.any(|attribute| self.inputs().any(|input| input.pending().contains(&attribute))) {
            "the predicate reads an attribute that an update before an input changes"
        } else {
            "the predicate is not limited by an `=`, an `in` or a bound that an index can answer"
        }
    }

    fn reads_receiver(&self) -> bool {
        self.target.predicate.own_attributes().next().is_some()
    }

    fn inputs(&self) -> impl Iterator<Item = &Branch> {
        let branches = self.compiled.machines.of_kind[self.target.kind].branches();
        branches.map(|(_, branch)| branch).filter(|branch| !branch.action.is_output())
    }

    fn filed(&self, probe: &Probe) -> &Filed {
        &self.compiled.plan.kinds[self.target.kind].indexes.all[probe.index].filed
    }

    /// Whether the probe comes from the sender's predicate, and not from an input or its guards.
    fn answers_predicate(&self, probe: &Probe) -> bool {
        let Filed::Attributes(key) = self.filed(probe) else { return false };
        let is_read = |attribute| self.target.predicate.own_attributes().any(|read| read == attribute);
        // A question that is constant, as for `flag`, could be either's, and only its place tells.
        asks(probe, |op| matches!(op, Op::SenderPart(_)))
            || (!asks(probe, is_from_message)
                && key.exprs().flat_map(Typed::own_attributes).all(is_read)
                && !question(probe).any(|asked| self.stands_in_an_input(asked)))
    }

    fn stands_in_an_input(&self, expr: &Typed) -> bool {
        self.inputs().any(|input| {
            let mut conditions: Vec<_> = input.path.iter().flat_map(Stage::exprs).collect();
            if let Communication::Input { predicate, .. } = &input.action.communication {
                conditions.push(predicate);
            }
            conditions.iter().any(|condition| condition.span.contains(expr.span))
        })
    }

    /// Whether an input's probe compares the message with something of each receiver's own, and not just with a tag.
    fn selects(&self, probe: &Probe) -> bool {
        match self.filed(probe) {
            Filed::Attributes(_) => asks(probe, is_from_message),
            Filed::Threads(keys) => keys.iter().flat_map(|(_, key)| key.exprs()).any(|key| !key.variables().is_empty()),
        }
    }

    fn always_selects(&self, search: &Search) -> bool {
        match search {
            Search::Nobody => true,
            Search::All => false,
            Search::Probe(probe) => self.selects(probe),
            Search::When(_, then) => self.always_selects(then),
            Search::Union(parts) => parts.iter().all(|part| self.always_selects(part)),
            Search::Race(parts) => parts.iter().any(|part| self.always_selects(part)),
        }
    }
}
