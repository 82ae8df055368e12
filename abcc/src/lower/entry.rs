//! What happens as a term is reached: its threads start, and its `if`, `spawn` and `exit` are settled.

use crate::ids::*;
use crate::ir::{Birth, Typed};
use crate::source::Span;
use crate::types::Type;

/// Its parts happen in the order of its fields.
#[derive(Default)]
pub struct Entry {
    pub lets: Vec<(VarId, Typed)>,
    pub threads: Vec<Thread>,
    pub settled: Vec<Settled>,
}

pub struct Thread {
    pub state: StateId,
    /// For the state's variables; each is a variable or a literal.
    pub args: Vec<Typed>,
    /// Among inline threads, its distance from the thread that starts it.
    pub offset: usize,
    /// If it was waiting already, beside the action that was taken: where its clocks start among those of that state.
    pub clocks_from: Option<usize>,
}

pub enum Settled {
    /// There is an entry for each condition, and one more.
    If(Vec<Typed>, Vec<Entry>),
    Spawn(Birth<Type>),
    Exit(Span),
    /// What is reached after another of these.
    Then(Entry),
    /// A call of a process that settles so much that its code is written only once. The `lets` are its parameters, and
    /// nothing else in it reads a variable from outside.
    Call(ProcId, Entry),
}

impl Settled {
    /// At most one of them happens.
    pub fn entries(&self) -> &[Entry] {
        match self {
            Self::If(_, entries) => entries,
            Self::Then(entry) | Self::Call(_, entry) => std::slice::from_ref(entry),
            Self::Spawn(_) | Self::Exit(_) => &[],
        }
    }

    pub fn entries_mut(&mut self) -> &mut [Entry] {
        match self {
            Self::If(_, entries) => entries,
            Self::Then(entry) | Self::Call(_, entry) => std::slice::from_mut(entry),
            Self::Spawn(_) | Self::Exit(_) => &mut [],
        }
    }

    /// Its own, not those of the entries in it.
    pub fn exprs(&self) -> Vec<&Typed> {
        match self {
            Self::If(conditions, _) => conditions.iter().collect(),
            Self::Spawn(birth) => birth.given.iter().flatten().chain(birth.with.exprs()).collect(),
            Self::Exit(_) | Self::Then(_) | Self::Call(..) => Vec::new(),
        }
    }
}

impl Entry {
    /// The entry and all inside it, parents first, from left to right.
    pub fn walk(&self) -> impl Iterator<Item = &Self> + Clone {
        let (mut first, mut pending) = (Some(self), Vec::new());
        std::iter::from_fn(move || {
            let next = first.take().or_else(|| pending.pop())?;
            pending.extend(next.settled.iter().flat_map(Settled::entries).rev());
            Some(next)
        })
    }

    /// Every thread that it may start.
    pub fn all_threads(&self) -> impl Iterator<Item = &Thread> + Clone {
        self.walk().flat_map(|entry| &entry.threads)
    }

    pub fn births(&self) -> impl Iterator<Item = &Birth<Type>> {
        let all = self.walk().flat_map(|entry| &entry.settled);
        all.filter_map(|settled| if let Settled::Spawn(birth) = settled { Some(birth) } else { None })
    }

    pub fn may_exit(&self) -> bool {
        self.walk().flat_map(|entry| &entry.settled).any(|settled| matches!(settled, Settled::Exit(_)))
    }

    /// All that it may evaluate, but for the threads' arguments.
    pub fn exprs(&self) -> impl Iterator<Item = &Typed> {
        self.walk().flat_map(|entry| {
            entry.lets.iter().map(|(_, value)| value).chain(entry.settled.iter().flat_map(Settled::exprs))
        })
    }

    /// The greatest sum of `weight` over threads that it starts together.
    pub fn most(&self, weight: &impl Fn(&Thread) -> usize) -> usize {
        let inner = |settled: &Settled| settled.entries().iter().map(|entry| entry.most(weight)).max().unwrap_or(0);
        self.threads.iter().map(weight).chain(self.settled.iter().map(inner)).fold(0, usize::saturating_add)
    }

    /// Where to add a `let` or a thread, so that it comes after all else.
    pub(super) fn end(&mut self) -> &mut Self {
        if self.settled.last().is_some_and(|last| !matches!(last, Settled::Then(_))) {
            self.settled.push(Settled::Then(Self::default()));
        }
        if self.settled.is_empty() {
            return self;
        }
        let last = self.settled.len() - 1;
        &mut self.settled[last].entries_mut()[0]
    }
}
