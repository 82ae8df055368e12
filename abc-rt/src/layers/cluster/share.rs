//! Which components a node holds, and what generated code asks about that.
//!
//! A *unit* is a component, or an outermost `new` or `!` with all that is in it. A *lot* is the units
//! of one kind, or of one `new` or `!` in the source. Each lot is cut into one consecutive run for each
//! node, since neighbours in a loop or a file tend to talk to each other.

use super::{Writer, trouble};
use crate::Error;
use crate::engine::{Core, Detail, Id, ROOT, Record, Site};
use std::fmt;
use std::ops::Range;

const MAX_NODES: u32 = 1024;

/// One node of a run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Seat {
    /// From 0.
    pub index: u32,
    pub nodes: u32,
}

impl Seat {
    /// `number` counts from 1.
    pub fn new(number: u32, nodes: u32) -> Result<Self, Error> {
        if !(1..=MAX_NODES).contains(&nodes) {
            return Err(trouble(format!("a run has from 1 to {MAX_NODES} nodes, not {nodes}")));
        } else if !(1..=nodes).contains(&number) {
            return Err(trouble(format!("there is no node {number} of {nodes}: they are numbered from 1 to {nodes}")));
        }
        Ok(Self { index: number - 1, nodes })
    }

    /// Nodes that are given one seed must not make the same draws.
    pub fn seed(self, given: u64) -> u64 {
        given ^ u64::from(self.index).wrapping_mul(0xd1b5_4a32_d192_ed03)
    }

    /// This node's part of `count` units, if the `first` node and those after it take the remainder.
    fn run(self, count: u64, first: u64) -> Range<u64> {
        let nodes = u64::from(self.nodes);
        let length = |node: u64| count / nodes + u64::from((node + nodes - first) % nodes < count % nodes);
        let start = (0..self.index.into()).map(length).sum();
        start..start + length(self.index.into())
    }
}

impl fmt::Display for Seat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index + 1, self.nodes)
    }
}

#[derive(Clone, Default)]
pub struct Lot {
    /// How many of its units have come up.
    met: u64,
    mine: Range<u64>,
}

/// A system is built twice: first holding nothing, to count the lots, and then for good.
#[derive(Clone)]
pub struct Share {
    pub seat: Seat,
    /// The kinds, then the `new`s and `!`s.
    lots: Vec<Lot>,
    in_order_met: Vec<usize>,
    /// How many `new`s are being filled, and whether the outermost is this node's.
    depth: u32,
    group_is_mine: bool,
    /// The present step's output, and its message if that leaves the node.
    branch: u32,
    pub site: Site,
    pub message: Writer,
    /// For a trace: how much to record, and the records that have not been collected, with their steps' numbers.
    pub trail: Option<(Detail, Vec<(u64, Record)>)>,
}

impl Share {
    pub fn counting(seat: Seat) -> Self {
        Self {
            seat,
            lots: Vec::new(),
            in_order_met: Vec::new(),
            depth: 0,
            group_is_mine: false,
            branch: 0,
            site: Site::default(),
            message: Writer::default(),
            trail: None,
        }
    }

    pub fn count(&mut self, lot: usize, units: u64) -> &Lot {
        if self.lots.len() <= lot {
            self.lots.resize(lot + 1, Lot::default());
        }
        if self.lots[lot].met == 0 && units > 0 {
            self.in_order_met.push(lot);
        }
        self.lots[lot].met += units;
        &self.lots[lot]
    }

    /// Ends the counting.
    pub fn deal(mut self) -> Self {
        let mut first = 0;
        for lot in std::mem::take(&mut self.in_order_met) {
            let count = self.lots[lot].met;
            self.lots[lot] = Lot { met: 0, mine: self.seat.run(count, first) };
            first = (first + count) % u64::from(self.seat.nodes);
        }
        self
    }

    pub fn is_empty(&self) -> bool {
        self.lots.iter().all(|lot| lot.mine.is_empty())
    }

    fn takes_next(&mut self, lot: usize) -> bool {
        if self.depth > 0 {
            return self.group_is_mine;
        }
        let lot = self.count(lot, 1);
        lot.mine.contains(&(lot.met - 1))
    }
}

/// Outside a cluster, these do nothing.
impl Core {
    pub(super) fn attach(&mut self, share: Share) {
        self.attachment.0 = Some(Box::new(share));
    }

    #[inline]
    pub(super) fn share(&mut self) -> Option<&mut Share> {
        self.attachment.0.as_mut()?.downcast_mut()
    }

    /// A copy of a `!` is made where the `!` is.
    fn dealing(&mut self) -> Option<&mut Share> {
        if self.place.copy == 0 { self.share() } else { None }
    }

    /// Whether the next component is another node's. It is counted all the same, so that labels are
    /// those of one machine.
    #[inline]
    pub fn leaves_out(&mut self, kind: u32, label: Option<u32>) -> bool {
        let elsewhere = self.dealing().is_some_and(|share| !share.takes_next(kind as usize));
        if elsewhere {
            self.registry.skip(kind, label);
        }
        elsewhere
    }

    /// Whether the `!` with this number is another node's.
    #[inline]
    pub fn leaves_out_copies(&mut self, group: u32) -> bool {
        let lot = self.model.kinds.len() + group as usize;
        self.dealing().is_some_and(|share| !share.takes_next(lot))
    }

    /// Starts the `new` with this number.
    #[inline]
    pub fn enter_group(&mut self, group: u32) {
        let is_mine = !self.leaves_out_copies(group);
        self.dealing().into_iter().for_each(|share| (share.group_is_mine, share.depth) = (is_mine, share.depth + 1));
    }

    #[inline]
    pub fn leave_group(&mut self) {
        self.dealing().into_iter().for_each(|share| share.depth -= 1);
    }

    /// For how many of `count` components to make room.
    pub fn share_of(&mut self, count: u64) -> u64 {
        self.share().map_or(count, |share| count.div_ceil(share.seat.nodes.into()))
    }

    #[inline]
    pub fn sends(&mut self, branch: u32, site: Site) {
        self.share().into_iter().for_each(|share| (share.branch, share.site) = (branch, site));
    }

    /// Whether other nodes must hear the current message.
    #[inline]
    pub fn exports(&self) -> bool {
        self.attachment.0.is_some() && self.sender.component != Id::OUTSIDE && self.reach.scope() == ROOT
    }

    /// `parts` writes three lists: the values, the sender's attributes, and its parts of the predicate.
    #[inline]
    pub fn export(&mut self, parts: impl FnOnce(&mut Writer)) {
        if let Some(share) = self.share() {
            parts(share.message.list(4).put(&share.branch));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Rng;

    #[test]
    fn each_unit_has_one_node_and_the_shares_are_even() {
        let mut rng = Rng::new(1);
        for _ in 0..300 {
            let nodes = 1 + rng.below(7) as u32;
            let units: Vec<usize> = (0..rng.below(40)).map(|_| rng.below(6) as usize).collect();
            let taken = |index| {
                let mut share = Share::counting(Seat { index, nodes });
                assert!(!units.iter().any(|&lot| share.takes_next(lot)));
                let mut share = share.deal();
                (0..units.len()).filter(|&at| share.takes_next(units[at])).collect::<Vec<_>>()
            };
            let shares: Vec<_> = (0..nodes).map(taken).collect();
            assert!(shares.iter().all(|share| share.len().abs_diff(shares[0].len()) <= 1));
            let mut all = shares.concat();
            all.sort_unstable();
            assert!(all.into_iter().eq(0..units.len()));
        }
    }
}
