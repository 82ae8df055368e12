//! Running terms (Table 1).

use crate::ids::*;
use crate::ir;
use abc_rt::{Name, Value};
use std::collections::BTreeMap;
use std::rc::Rc;

/// Γ, which is partial.
pub type Attributes = BTreeMap<AttrId, Value>;

/// A substitution that has yet to be applied.
pub type Variables = BTreeMap<VarId, Value>;

pub static NO_VARIABLES: Variables = Variables::new();

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clock {
    /// It falls due after this many billionths of a unit.
    Left(u64),
    /// It may fall due at any moment.
    Running,
    Due,
}

/// The clocks of a term, each under the positions that lead down to its `after` or `rate`. An idle one is left out.
#[derive(Clone, Debug, Default)]
pub struct Clocks(BTreeMap<Vec<usize>, Clock>);

impl From<Clock> for Clocks {
    fn from(own: Clock) -> Self {
        Self([(Vec::new(), own)].into())
    }
}

impl Clocks {
    /// That of the term itself.
    pub fn own(&self) -> Option<Clock> {
        self.0.get(&Vec::new()).copied()
    }

    pub fn all(&self) -> impl Iterator<Item = Clock> {
        self.0.values().copied()
    }

    pub fn all_mut(&mut self) -> impl Iterator<Item = &mut Clock> {
        self.0.values_mut()
    }

    /// Adds those of the term's part at this position.
    pub fn adopt(&mut self, at: usize, part: Self) {
        self.0.extend(part.0.into_iter().map(|(path, clock)| ([&[at], &path[..]].concat(), clock)));
    }

    fn of_part(&self, at: usize) -> Self {
        Self(self.0.iter().filter_map(|(path, &clock)| Some((path.strip_prefix(&[at])?.to_vec(), clock))).collect())
    }
}

/// A process: a term of the program, with the values of its free variables.
#[derive(Clone)]
pub struct Thread<'a> {
    pub term: &'a ir::Term,
    pub variables: Rc<Variables>,
    pub clocks: Clocks,
}

impl<'a> Thread<'a> {
    pub fn new(term: &'a ir::Term, variables: Variables) -> Self {
        Self { term, variables: Rc::new(variables), clocks: Clocks::default() }
    }

    /// One of the terms just inside it.
    pub fn part(&self, at: usize) -> Self {
        Self { term: &self.term.children()[at], variables: self.variables.clone(), clocks: self.clocks.of_part(at) }
    }
}

/// `Γ : P`, where P is the threads in parallel. Each of them has an action left.
#[derive(Clone)]
pub struct Component<'a> {
    pub kind: KindId,
    pub attributes: Attributes,
    pub threads: Vec<Thread<'a>>,
    /// Its place in the order of creation.
    pub(super) order: i64,
    /// A `spawn` made it, so it is no part of a copy that it stands in.
    pub(super) spawned: bool,
    pub(super) midstep: Option<Midstep<'a>>,
}

impl Component<'_> {
    /// Without the thread at this position, and with these attributes.
    pub(super) fn without(&self, at: usize, attributes: Attributes) -> Self {
        let threads = [&self.threads[..at], &self.threads[at + 1..]].concat();
        Self { attributes, threads, midstep: None, ..*self }
    }
}

/// What a party to a step has still to do once the message is delivered.
#[derive(Clone)]
pub enum Midstep<'a> {
    Sent(Sequel<'a>),
    Received { newcomers: Vec<Newcomer>, exits: bool },
}

/// What follows an action.
#[derive(Clone)]
pub struct Sequel<'a> {
    pub with: Option<&'a ir::Update>,
    pub next: Thread<'a>,
    /// The other parts of each `|` that the action was in, from the innermost outwards.
    pub siblings: Vec<Thread<'a>>,
}

/// A component that is still to be made.
#[derive(Clone)]
pub struct Newcomer {
    pub kind: KindId,
    /// By field.
    pub given: Vec<Option<Value>>,
}

#[derive(Clone)]
pub enum System<'a> {
    Component(Rc<Component<'a>>),
    Parallel(Vec<System<'a>>),
    /// No two restrictions have the same name, so nothing is ever renamed to avoid a capture.
    Restrict(Name, Rc<System<'a>>),
    /// `!C`, where C has an action.
    Replicate(&'a ir::System, Rc<Variables>),
    /// What a `!` made. It behaves as its content, and is dropped when that has no action left.
    Copy(Rc<System<'a>>),
}

#[derive(Clone)]
pub struct State<'a> {
    pub system: System<'a>,
    pub ambient: Ambient,
}

/// What a state has besides its term.
#[derive(Clone, Default)]
pub struct Ambient {
    /// No name has a greater serial number.
    pub(super) serial: u64,
    /// No component comes later in the order of creation.
    pub(super) created: i64,
    /// In billionths of a unit.
    pub now: u64,
    pub(super) constants: Rc<BTreeMap<GlobalId, Value>>,
}

impl<'a> From<Component<'a>> for System<'a> {
    fn from(component: Component<'a>) -> Self {
        Self::Component(component.into())
    }
}

impl<'a> System<'a> {
    pub const EMPTY: Self = Self::Parallel(Vec::new());

    /// The parts in parallel, with no needless nesting.
    pub fn parallel(parts: impl IntoIterator<Item = Self>) -> Self {
        let flat = |part| if let Self::Parallel(inner) = part { inner } else { vec![part] };
        Self::Parallel(parts.into_iter().flat_map(flat).collect())
    }

    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Component(_) | Self::Replicate(..) => &[],
            Self::Parallel(parts) => parts,
            Self::Restrict(_, body) | Self::Copy(body) => std::slice::from_ref(body),
        }
    }

    pub fn components(&self) -> Vec<&Component<'a>> {
        match self {
            Self::Component(component) => vec![component],
            _ => self.parts().iter().flat_map(Self::components).collect(),
        }
    }

    /// How many have taken the message of the step that is under way.
    pub(super) fn heard(&self) -> i64 {
        self.components().iter().filter(|it| matches!(it.midstep, Some(Midstep::Received { .. }))).count() as i64
    }

    /// With each component replaced, from left to right.
    pub(super) fn with_components<E>(
        &self,
        replace: &mut impl FnMut(&Rc<Component<'a>>) -> Result<Self, E>,
    ) -> Result<Self, E> {
        Ok(match self {
            Self::Component(component) => replace(component)?,
            Self::Parallel(parts) => {
                Self::parallel(parts.iter().map(|part| part.with_components(replace)).collect::<Result<Vec<_>, E>>()?)
            }
            Self::Restrict(name, body) => Self::Restrict(*name, body.with_components(replace)?.into()),
            Self::Replicate(..) => self.clone(),
            Self::Copy(body) => Self::Copy(body.with_components(replace)?.into()),
        })
    }

    /// Without the copies that have no action left.
    pub(super) fn swept(&self) -> Self {
        match self {
            Self::Component(_) | Self::Replicate(..) => self.clone(),
            Self::Parallel(parts) => Self::parallel(parts.iter().map(Self::swept)),
            Self::Restrict(name, body) => Self::Restrict(*name, body.swept().into()),
            Self::Copy(body) if body.keeps_its_copy() => Self::Copy(body.swept().into()),
            Self::Copy(finished) => finished.newcomers(),
        }
    }

    fn keeps_its_copy(&self) -> bool {
        match self {
            Self::Component(it) => !it.spawned && !it.threads.is_empty(),
            Self::Replicate(..) => true,
            _ => self.parts().iter().any(Self::keeps_its_copy),
        }
    }

    /// Those that were spawned in it, in their scopes.
    fn newcomers(&self) -> Self {
        match self {
            _ if !self.components().iter().any(|component| component.spawned) => Self::EMPTY,
            Self::Component(_) => self.clone(),
            Self::Restrict(name, body) => Self::Restrict(*name, body.newcomers().into()),
            _ => Self::parallel(self.parts().iter().map(Self::newcomers)),
        }
    }

    /// Those of its attributes and its variables.
    pub fn values(&self) -> Vec<&Value> {
        match self {
            Self::Component(component) => {
                let variables = component.threads.iter().flat_map(|thread| thread.variables.values());
                component.attributes.values().chain(variables).collect()
            }
            Self::Replicate(_, variables) => variables.values().collect(),
            _ => self.parts().iter().flat_map(Self::values).collect(),
        }
    }

    pub fn renamed(&self, rename: &mut impl FnMut(Name) -> Name) -> Self {
        fn each<K: Copy + Ord>(
            values: &BTreeMap<K, Value>,
            rename: &mut impl FnMut(Name) -> Name,
        ) -> BTreeMap<K, Value> {
            values.iter().map(|(&key, value)| (key, renamed(value, rename))).collect()
        }
        match self {
            Self::Component(old) => {
                let attributes = each(&old.attributes, rename);
                let thread =
                    |old: &Thread<'a>| Thread { variables: each(&old.variables, rename).into(), ..old.clone() };
                Component { attributes, threads: old.threads.iter().map(thread).collect(), midstep: None, ..**old }
                    .into()
            }
            Self::Parallel(parts) => Self::Parallel(parts.iter().map(|part| part.renamed(rename)).collect()),
            Self::Restrict(name, body) => Self::Restrict(rename(*name), body.renamed(rename).into()),
            Self::Replicate(body, variables) => Self::Replicate(body, each(variables, rename).into()),
            Self::Copy(body) => Self::Copy(body.renamed(rename).into()),
        }
    }

    /// Without what can make no difference to its transitions: finished components, and names that nothing holds.
    pub fn tidied(&self) -> Self {
        let inside = || Self::parallel(self.parts().iter().map(Self::tidied));
        match self {
            Self::Component(_) | Self::Replicate(..) => Self::parallel(self.has_action().then(|| self.clone())),
            Self::Restrict(name, _) => match inside() {
                body if body.values().into_iter().flat_map(names_in).any(|held| held == *name) => {
                    Self::parallel([Self::Restrict(*name, body.into())])
                }
                body => body,
            },
            Self::Parallel(_) | Self::Copy(_) => inside(),
        }
    }

    pub fn has_action(&self) -> bool {
        match self {
            Self::Component(component) => !component.threads.is_empty(),
            Self::Replicate(..) => true,
            _ => self.parts().iter().any(Self::has_action),
        }
    }
}

/// Whether `new` made the name.
pub fn is_made(name: Name) -> bool {
    name.as_str().contains('#')
}

/// From left to right, with repeats.
pub fn names_in(value: &Value) -> Vec<Name> {
    let mut names = Vec::new();
    renamed(value, &mut |name| {
        names.push(name);
        name
    });
    names
}

pub fn renamed(value: &Value, rename: &mut impl FnMut(Name) -> Name) -> Value {
    let mut inner = |part| renamed(part, rename);
    match value {
        Value::Name(name) => Value::Name(rename(*name)),
        Value::Tuple(parts) => Value::Tuple(parts.iter().map(inner).collect()),
        Value::List(list) => Value::List(list.iter().map(inner).collect()),
        Value::Set(set) => Value::Set(set.iter().map(inner).collect()),
        Value::Map(map) => Value::Map(map.iter().map(|(key, value)| (inner(key), inner(value))).collect()),
        _ => value.clone(),
    }
}
