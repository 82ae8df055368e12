//! Restriction: the tree of `new` scopes, and how far a message travels through it (Table 5).

use super::{Candidates, Id, Model};
use crate::{Name, Value};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BTreeSet;

/// The scope around everything. It keeps no list of what is in it.
pub const ROOT: u32 = 0;

#[derive(Clone, Default)]
pub(crate) struct Scope {
    pub(crate) parent: u32,
    pub(crate) depth: u32,
    /// It is still being filled, so it stays even if empty.
    pub(crate) open: bool,
    children: BTreeSet<u32>,
    members: BTreeSet<Id>,
    /// The codes of the names that end at this scope's edge.
    pub(crate) names: BTreeSet<u64>,
}

/// Where a private name stops being known. A greater edge is farther out.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Edge {
    pub(crate) depth: Reverse<u32>,
    /// Names that were carried into a scope end just inside its own name.
    pub(crate) rank: Reverse<u64>,
    pub(crate) scope: u32,
}

/// A comparison of the sender's own values, such as `k = k`, that restriction can change (Table 6).
#[derive(Clone, Copy)]
pub struct NameTest {
    pub inside: bool,
    pub outside: bool,
    pub operand: Option<Name>,
}

impl NameTest {
    pub const ABSENT: Self = Self { inside: false, outside: false, operand: None };

    pub fn value(self, hidden: &[Name]) -> bool {
        if is_hidden(self.operand, hidden) { self.outside } else { self.inside }
    }
}

pub fn is_hidden(operand: Option<Name>, hidden: &[Name]) -> bool {
    operand.is_some_and(|name| hidden.contains(&name))
}

/// How far a message goes.
#[derive(Clone, Copy)]
pub struct Reach(Option<Edge>);

impl Reach {
    pub const EVERYWHERE: Self = Self(None);

    /// The scope that holds everyone who can hear it.
    #[inline]
    pub fn scope(self) -> u32 {
        self.0.map_or(ROOT, |edge| edge.scope)
    }
}

#[derive(Clone)]
pub struct Scopes {
    pub(crate) model: &'static Model,
    pub(crate) scopes: Vec<Scope>,
    unused: Vec<u32>,
    /// By the code of each name that is still private.
    pub(crate) edges: FxHashMap<u64, Edge>,
    pub(crate) serials: Vec<u64>,
    pub(crate) widenings: u64,
    hidden: Vec<Name>,
}

impl Scopes {
    pub fn new(model: &'static Model) -> Self {
        Self {
            model,
            scopes: vec![Scope::default()],
            unused: Vec::new(),
            edges: FxHashMap::default(),
            serials: vec![0; model.fresh.len()],
            widenings: 0,
            hidden: Vec::new(),
        }
    }

    pub fn next_serial(&mut self, spelling: u32) -> u64 {
        self.serials[spelling as usize] += 1;
        self.serials[spelling as usize]
    }

    /// By spelling: the last serial number that was given.
    pub fn serials(&self) -> &[u64] {
        &self.serials
    }

    /// Starts a scope inside `parent`, for a fresh name.
    pub fn open(&mut self, parent: u32, spelling: u32, serial: u64) -> (u32, Name) {
        let name = Name::fresh(&self.model.fresh[spelling as usize], spelling, serial);
        let scope = self.open_nameless(parent);
        self.restrict(name, Edge { depth: Reverse(self.scopes[scope as usize].depth), rank: Reverse(0), scope });
        (scope, name)
    }

    pub(crate) fn open_nameless(&mut self, parent: u32) -> u32 {
        let scope = self.unused.pop().unwrap_or_else(|| {
            self.scopes.push(Scope::default());
            self.scopes.len() as u32 - 1
        });
        let depth = self.scopes[parent as usize].depth + 1;
        let fresh = &mut self.scopes[scope as usize];
        (fresh.parent, fresh.depth, fresh.open) = (parent, depth, true);
        if parent != ROOT {
            self.scopes[parent as usize].children.insert(scope);
        }
        scope
    }

    /// Ends the filling of `scope`, and returns its parent.
    pub fn close(&mut self, scope: u32) -> u32 {
        let parent = self.scopes[scope as usize].parent;
        self.scopes[scope as usize].open = false;
        self.drop_if_empty(scope);
        parent
    }

    pub(crate) fn restrict(&mut self, name: Name, edge: Edge) {
        self.scopes[edge.scope as usize].names.insert(name.bits());
        self.edges.insert(name.bits(), edge);
    }

    pub(crate) fn edge(&self, name: Name) -> Option<Edge> {
        if name.is_fresh() { self.edges.get(&name.bits()).copied() } else { None }
    }

    pub fn join(&mut self, scope: u32, member: Id) {
        if scope != ROOT {
            self.scopes[scope as usize].members.insert(member);
        }
    }

    #[inline]
    pub fn leave(&mut self, scope: u32, member: Id) {
        if scope != ROOT {
            self.scopes[scope as usize].members.remove(&member);
            self.drop_if_empty(scope);
        }
    }

    fn drop_if_empty(&mut self, mut id: u32) {
        while id != ROOT {
            let scope = &mut self.scopes[id as usize];
            if scope.open || !scope.members.is_empty() || !scope.children.is_empty() {
                return;
            }
            while let Some(code) = scope.names.pop_first() {
                self.edges.remove(&code);
            }
            let parent = scope.parent;
            self.scopes[parent as usize].children.remove(&id);
            self.unused.push(id);
            id = parent;
        }
    }

    pub fn contains(&self, outer: u32, mut inner: u32) -> bool {
        let depth = self.scopes[outer as usize].depth;
        while self.scopes[inner as usize].depth > depth {
            inner = self.scopes[inner as usize].parent;
        }
        inner == outer
    }

    /// The value of `test` for a receiver in `scope`.
    pub fn holds(&self, test: NameTest, scope: u32) -> bool {
        match test.operand.and_then(|name| self.edge(name)) {
            Some(edge) if !self.contains(edge.scope, scope) => test.outside,
            _ => test.inside,
        }
    }

    /// Hide1 and Hide2: follows a message outward, hiding the private names among the `operands`
    /// of its predicate, until `may_hold` says that the predicate has folded to `ff`.
    /// A silent step has no reach.
    pub fn reach(&mut self, operands: &[Option<Name>], may_hold: &dyn Fn(&[Name]) -> bool) -> Option<Reach> {
        if !may_hold(&[]) {
            return None;
        }
        let mut hidden = std::mem::take(&mut self.hidden);
        hidden.clear();
        hidden.extend(operands.iter().flatten().filter(|&&name| self.edge(name).is_some()));
        hidden.sort_unstable_by_key(|&name| self.edge(name));
        let last = (0..hidden.len()).find(|&last| !may_hold(&hidden[..=last]));
        let reach = Reach(last.and_then(|last| self.edge(hidden[last])));
        self.hidden = hidden;
        Some(reach)
    }

    /// Open, and the widening in Hide1: the names in `value` are now known as far as it went.
    pub fn carry(&mut self, value: &Value, reach: Reach) {
        value.each_name(&mut |name| {
            let passed = |edge: &Edge| reach.0.is_none_or(|stop| *edge < stop);
            let Some(edge) = self.edge(name).filter(passed) else { return };
            self.scopes[edge.scope as usize].names.remove(&name.bits());
            self.edges.remove(&name.bits());
            if let Some(stop) = reach.0 {
                self.widenings += 1;
                self.restrict(name, Edge { rank: Reverse(self.widenings), ..stop });
            }
        });
    }

    /// Adds the components of `kind` inside `scope`, or gives up when the budget is spent.
    pub fn find_members(&self, scope: u32, kind: u32, found: &mut Candidates) -> bool {
        let scope = &self.scopes[scope as usize];
        let mut members = scope.members.range(Id { kind, slot: 0 }..=Id { kind, slot: u32::MAX });
        members.all(|member| found.add(&[member.slot]))
            && scope.children.iter().all(|&child| found.spend(1) && self.find_members(child, kind, found))
    }
}
