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

/// A process: a term of the program, with the values of its free variables.
#[derive(Clone)]
pub struct Thread<'a> {
    pub term: &'a ir::Term,
    pub variables: Rc<Variables>,
}

/// `Γ : P`, where P is the threads in parallel. Each of them has an action left.
#[derive(Clone)]
pub struct Component<'a> {
    pub kind: KindId,
    pub attributes: Attributes,
    pub threads: Vec<Thread<'a>>,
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
    /// No name in it has a greater serial number.
    pub serial: u64,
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
                    |old: &Thread<'a>| Thread { term: old.term, variables: each(&old.variables, rename).into() };
                Self::Component(
                    Component { kind: old.kind, attributes, threads: old.threads.iter().map(thread).collect() }.into(),
                )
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
