//! What the planner decides.

use super::Limit;
use super::{Indexes, Search, SenderPartType};
use crate::ids::*;
use crate::ir::{Expr, Typed};
use crate::types::Type;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub struct Plan {
    pub shapes: Table<ShapeId, Shape>,
    pub routes: Table<RouteId, Route>,
    /// Only for the outputs of kinds that are built.
    pub route_of: FxHashMap<BranchId, RouteId>,
    pub kinds: Table<KindId, KindPlan>,
    /// The systems that are built.
    pub systems: BTreeSet<SystemId>,
    /// The queries in properties and measures, by their variables.
    pub queries: FxHashMap<VarId, Query>,
    /// The queries in steps, defaults and functions, by the kind that evaluates them. A `For` stands for its own.
    pub senses: FxHashMap<Option<KindId>, FxHashMap<Typed, Sought>>,
    /// The functions that have no result for some ordinary arguments.
    pub partial: Table<FnId, bool>,
    /// Receivers are served in the order of their slots, so the choice of an index cannot change a run.
    pub sorts_receivers: bool,
    /// The program has a `spawn` or an `exit`.
    pub turns_over: bool,
    /// Some input is followed by a `spawn` or an `exit`.
    pub receivers_turn_over: bool,
    /// The constants and params that are defined as ranges.
    pub ranges: BTreeSet<GlobalId>,
}

/// The native type of a message.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Shape {
    pub values: Vec<Type>,
    /// The sender's attributes that some receiver reads.
    pub sender: Vec<(AttrId, Type)>,
}

/// How a message is handed to a kind.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Envelope {
    Native(ShapeId),
    /// With its values boxed, from a host or through the common interface.
    Parcel,
}

/// The code that delivers a message. Outputs that differ only in their values share one.
pub struct Route {
    pub shape: ShapeId,
    pub template: Expr,
    /// For `@one`: the kinds with an input that the message fits, shared or not.
    pub lottery: Option<Vec<KindId>>,
    pub sender_parts: Vec<SenderPartType>,
    /// The groups of inputs that can take the message, in order.
    pub inlets: Vec<FilterId>,
    /// The kinds that get code of their own, in order.
    pub targets: Vec<Target>,
    /// The others, which it reaches through the common interface. Those with more traits come first.
    pub classes: Vec<Class>,
}

pub struct Target {
    pub kind: KindId,
    /// The output predicate, as this kind's components evaluate it.
    pub predicate: Typed,
    pub search: Search,
    /// Narrows `search` where that finds many. It keeps the order of `search`, so it changes no run.
    pub narrowing: Search,
    /// Whoever `search` finds satisfies the predicate, which then need not be tested.
    pub exact: bool,
}

/// The shared kinds to which a predicate means the same.
pub struct Class {
    /// Those of the predicate's attributes that they have, and whether an update before an input changes each.
    pub traits: Vec<(AttrId, bool)>,
    /// The first of them. The plan is made for it.
    pub kind: KindId,
    /// `None` if none of them can satisfy the predicate. The search leaves out what the inputs wait for.
    pub target: Option<Target>,
}

#[derive(Default)]
pub struct KindPlan {
    /// The systems that are built can have it, or a property mentions it.
    pub is_built: bool,
    /// Outputs reach it through the common interface.
    pub is_shared: bool,
    pub indexes: Indexes,
    /// Those that last for one evaluation of a property.
    pub query_indexes: Indexes,
    /// A tally keeps some of them from step to step.
    pub has_fixed_keys: bool,
    pub receptions: BTreeMap<Envelope, Reception>,
    /// By the groups of its inputs that a parcel reaches.
    pub hearings: BTreeMap<Vec<FilterId>, Hearing>,
    /// The attributes on which the guards of its outputs depend, as a mask.
    pub watched: u64,
    /// Those on which its clocks depend.
    pub timed_by: u64,
    /// For a pool: how to find the threads to wake, by the attributes that their guards read.
    pub awakenings: BTreeMap<u64, Search>,
}

/// How a kind takes messages in one envelope.
#[derive(Default)]
pub struct Reception {
    pub inputs: BTreeSet<BranchId>,
    /// For a pool: how to find the threads that may accept.
    pub listeners: Vec<Search>,
    /// How many routes deliver to it natively.
    pub routes: usize,
    /// Some `@one` must know who can take it before anybody does.
    pub hears_one: bool,
}

#[derive(Default)]
pub struct Hearing {
    /// The attributes that are updated before one of the inputs.
    pub pending: BTreeSet<AttrId>,
    /// How to find the components that wait, when the predicate has few candidates and when it may have many.
    pub listening: [Option<Search>; 2],
}

/// How a property goes through a kind.
pub enum Query {
    /// The body reads only its own component, and others that `by_fixed_keys` finds. Its results are kept
    /// between steps, under this number.
    Tallied(usize),
    /// `by_fixed_keys` does what the search does within a tallied quantifier, by attributes that never change.
    Searched { by_fixed_keys: Box<Search>, sought: Box<Sought> },
}

/// How to find the components that can matter to a query.
pub struct Sought {
    pub search: Search,
    /// What the sender's parts in the search stand for.
    pub known: Vec<Typed>,
    /// The positions of those that can fail.
    pub partial: Vec<usize>,
    /// Some part of the condition can draw or fail, so the search goes only by what comes before that.
    pub has_effect: bool,
    /// Present if the index may count them, since it finds just those that satisfy the condition.
    pub counting: Option<Counting>,
}

/// All that the condition of a query asks, where that is for ints in a box or a ball.
pub struct Counting {
    /// The component that asks is left out.
    pub is_of_others: bool,
    /// By axis of the index.
    pub limits: Vec<Vec<Limit>>,
    /// A ball leaves out the places at just its radius.
    pub is_open: bool,
}

impl Plan {
    pub fn sought(&self, kind: Option<KindId>, query: &Typed) -> Option<&Sought> {
        self.senses.get(&kind)?.get(query)
    }
}
