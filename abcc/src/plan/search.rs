//! How the candidates for a message are found.

use crate::ids::IndexId;
use crate::ir::Typed;
use rustc_hash::FxHashSet;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Search {
    Nobody,
    /// A scan.
    All,
    Probe(Probe),
    /// Nobody, unless a condition that is the same for all candidates holds.
    When(Box<Typed>, Box<Search>),
    /// The candidates of each.
    Union(Vec<Search>),
    /// The candidates of whichever finds the fewest. Each would do.
    Race(Vec<Search>),
}

/// A question to an index. Its parts match those of the index's [`super::Key`].
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Probe {
    pub index: IndexId,
    pub equal: Vec<Typed>,
    /// A collection, with the limits on its elements; it asks once for each, as the last of `equal`.
    pub each: Option<(Typed, Vec<Limit>)>,
    /// By axis.
    pub limits: Vec<Vec<Limit>>,
    /// It can find a candidate twice.
    pub repeats: bool,
}

impl Probe {
    /// Whether all its axes are those of one ball.
    pub fn is_round(&self) -> bool {
        let ball = self.limits.iter().flatten().find_map(Limit::ball);
        ball.is_some() && self.limits.iter().all(|axis| matches!(&axis[..], [only] if only.ball() == ball))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Limit {
    AtLeast(Typed),
    Above(Typed),
    AtMost(Typed),
    Below(Typed),
    Near(Box<Near>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Near {
    pub centre: Typed,
    pub radius: Typed,
    /// The size of the torus along this axis, if it is on one.
    pub period: Option<Typed>,
    /// The distance of which this is one axis, if that is what the radius bounds.
    pub ball: Option<Typed>,
}

impl Limit {
    /// The value compared with, or the centre.
    pub fn bound(&self) -> &Typed {
        match self {
            Self::AtLeast(bound) | Self::Above(bound) | Self::AtMost(bound) | Self::Below(bound) => bound,
            Self::Near(near) => &near.centre,
        }
    }

    pub fn near(&self) -> Option<&Near> {
        if let Self::Near(near) = self { Some(near) } else { None }
    }

    pub fn period(&self) -> Option<&Typed> {
        self.near()?.period.as_ref()
    }

    pub fn ball(&self) -> Option<&Typed> {
        self.near()?.ball.as_ref()
    }

    pub fn is_lower(&self) -> bool {
        !matches!(self, Self::AtMost(_) | Self::Below(_))
    }

    pub fn is_upper(&self) -> bool {
        !matches!(self, Self::AtLeast(_) | Self::Above(_))
    }
}

fn distinct(searches: impl Iterator<Item = Search>) -> Vec<Search> {
    let mut seen = FxHashSet::default();
    searches.filter(|search| seen.insert(search.clone())).collect()
}

impl Search {
    pub fn union(parts: Vec<Self>) -> Self {
        let flat = parts.into_iter().flat_map(|part| if let Self::Union(inner) = part { inner } else { vec![part] });
        let mut parts = distinct(flat.filter(|part| *part != Self::Nobody));
        match parts.len() {
            _ if parts.contains(&Self::All) => Self::All,
            0 | 1 => parts.pop().unwrap_or(Self::Nobody),
            _ => Self::Union(parts),
        }
    }

    pub fn race(parts: Vec<Self>) -> Self {
        let flat = parts.into_iter().flat_map(|part| if let Self::Race(inner) = part { inner } else { vec![part] });
        let mut parts = distinct(flat.filter(|part| *part != Self::All));
        match parts.len() {
            _ if parts.contains(&Self::Nobody) => Self::Nobody,
            0 | 1 => parts.pop().unwrap_or(Self::All),
            _ => Self::Race(parts),
        }
    }

    pub fn when(condition: Typed, then: Self) -> Self {
        if then == Self::Nobody { then } else { Self::When(condition.into(), then.into()) }
    }

    fn parts(&self) -> &[Self] {
        match self {
            Self::Nobody | Self::All | Self::Probe(_) => &[],
            Self::When(_, then) => std::slice::from_ref(then),
            Self::Union(parts) | Self::Race(parts) => parts,
        }
    }

    pub fn probes(&self) -> Vec<&Probe> {
        if let Self::Probe(probe) = self { vec![probe] } else { self.parts().iter().flat_map(Self::probes).collect() }
    }

    pub fn may_scan(&self) -> bool {
        match self {
            Self::Race(parts) => parts.iter().all(Self::may_scan),
            _ => *self == Self::All || self.parts().iter().any(Self::may_scan),
        }
    }

    pub fn races(&self) -> bool {
        matches!(self, Self::Race(_)) || self.parts().iter().any(Self::races)
    }

    pub fn repeats(&self) -> bool {
        match self {
            Self::Probe(probe) => probe.repeats,
            _ => matches!(self, Self::Union(_)) || self.parts().iter().any(Self::repeats),
        }
    }
}
