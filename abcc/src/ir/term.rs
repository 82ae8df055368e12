use super::{Expr, Program, Timing};
use crate::ids::*;
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Term<T = ()> {
    pub kind: TermKind<T>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TermKind<T> {
    Nil,
    Call(ProcId, Vec<Expr<T>>),
    Choice(Vec<Term<T>>),
    Parallel(Vec<Term<T>>),
    Guard(Box<Expr<T>>, Box<Term<T>>),
    Update(Update<T>, Box<Term<T>>),
    /// `do [u]` is the output `()@ff with [u]`.
    Act(Box<Action<T>>, Box<Term<T>>),
    /// The expression is a number.
    Delay(Timing, Box<Expr<T>>, Box<Term<T>>),
    /// There is a term for each condition, and one more.
    If(Vec<Expr<T>>, Vec<Term<T>>),
    Spawn(Box<Birth<T>>, Box<Term<T>>),
    Exit,
}

#[derive(Clone, Debug)]
pub struct Birth<T = ()> {
    pub kind: KindId,
    /// By field.
    pub given: Vec<Option<Expr<T>>>,
    pub with: Update<T>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Action<T = ()> {
    pub id: ActionId,
    pub span: Span,
    pub communication: Communication<T>,
    /// Empty if there is no `with`.
    pub with: Update<T>,
}

#[derive(Clone, Debug)]
pub enum Communication<T = ()> {
    Output {
        values: Vec<Expr<T>>,
        address: Address<T>,
    },
    /// `_` is a variable too, which nothing can name.
    Input {
        predicate: Expr<T>,
        binders: Vec<VarId>,
    },
}

/// An output predicate. Inference cuts the sender's own parts out of it, and what is left is typed
/// once for each kind of receiver.
#[derive(Clone, Debug)]
pub struct Address<T = ()> {
    pub template: Expr,
    pub sender_parts: Vec<SenderPart<T>>,
    /// It is `@one`.
    pub one: bool,
}

#[derive(Clone, Debug)]
pub struct SenderPart<T> {
    pub expr: Expr<T>,
    pub role: Role,
    /// It is evaluated only if these earlier tests have these values, as `&&` and `||` would have it.
    pub needs: Vec<(usize, bool)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// An operand. It may be absent.
    Value,
    /// A condition.
    Test,
    /// A `=`, `!=` or `in` that a private name can make differ from one receiver to the next.
    NameTest,
}

#[derive(Clone, Debug)]
pub struct Update<T = ()> {
    /// Evaluated first, in order. The variables are in scope in all that follows the update.
    pub lets: Vec<(VarId, Expr<T>)>,
    pub assignments: Vec<Assignment<T>>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Assignment<T = ()> {
    pub attribute: AttrId,
    pub span: Span,
    pub keys: Vec<Expr<T>>,
    pub value: Expr<T>,
}

impl<T> Update<T> {
    pub fn empty(span: Span) -> Self {
        Self { lets: Vec::new(), assignments: Vec::new(), span }
    }

    pub fn exprs(&self) -> impl Iterator<Item = &Expr<T>> {
        let assigned = self.assignments.iter().flat_map(|assignment| assignment.keys.iter().chain([&assignment.value]));
        self.lets.iter().map(|(_, value)| value).chain(assigned)
    }

    pub fn targets(&self) -> impl Iterator<Item = AttrId> {
        self.assignments.iter().map(|assignment| assignment.attribute)
    }
}

impl<T> Action<T> {
    /// All but the template of an output predicate.
    pub fn exprs(&self) -> Vec<&Expr<T>> {
        let mut exprs: Vec<_> = match &self.communication {
            Communication::Output { values, address } => {
                values.iter().chain(address.sender_parts.iter().map(|sender_part| &sender_part.expr)).collect()
            }
            Communication::Input { predicate, .. } => vec![predicate],
        };
        exprs.extend(self.with.exprs());
        exprs
    }

    pub fn is_output(&self) -> bool {
        matches!(self.communication, Communication::Output { .. })
    }

    pub fn binders(&self) -> &[VarId] {
        match &self.communication {
            Communication::Input { binders, .. } => binders,
            Communication::Output { .. } => &[],
        }
    }
}

impl<T> Term<T> {
    pub fn children(&self) -> &[Self] {
        match &self.kind {
            TermKind::Nil | TermKind::Call(..) | TermKind::Exit => &[],
            TermKind::Choice(parts) | TermKind::Parallel(parts) | TermKind::If(_, parts) => parts,
            TermKind::Guard(_, rest)
            | TermKind::Update(_, rest)
            | TermKind::Act(_, rest)
            | TermKind::Delay(_, _, rest)
            | TermKind::Spawn(_, rest) => std::slice::from_ref(rest),
        }
    }

    /// The term and all inside it, parents first, from left to right.
    pub fn walk(&self) -> impl Iterator<Item = &Self> {
        self.walk_until(|_| false)
    }

    /// The same, up to and including what would take the first step if a thread waited here.
    pub fn unguarded(&self) -> impl Iterator<Item = &Self> {
        self.walk_until(|term| term.action().is_some() || term.is_settled())
    }

    /// The same, for what is gone through as a thread reaches it, up to and including the terms that wait.
    pub fn reached(&self) -> impl Iterator<Item = &Self> {
        self.walk_until(|term| !(term.is_settled() || matches!(term.kind, TermKind::Parallel(_))))
    }

    /// Whether it is settled as a thread reaches it. Where a thread waits before it, it is a silent step.
    pub fn is_settled(&self) -> bool {
        matches!(self.kind, TermKind::If(..) | TermKind::Spawn(..) | TermKind::Exit)
    }

    /// The update that is this term's own, if it has one.
    pub fn update(&self) -> Option<&Update<T>> {
        match &self.kind {
            TermKind::Update(update, _) => Some(update),
            TermKind::Act(action, _) => Some(&action.with),
            TermKind::Spawn(birth, _) => Some(&birth.with),
            _ => None,
        }
    }

    /// The same, but not into the terms for which `stop` holds.
    fn walk_until(&self, stop: fn(&Self) -> bool) -> impl Iterator<Item = &Self> {
        let (mut first, mut pending) = (Some(self), Vec::new());
        std::iter::from_fn(move || {
            let next = first.take().or_else(|| pending.pop())?;
            if !stop(next) {
                pending.extend(next.children().iter().rev());
            }
            Some(next)
        })
    }

    /// The expressions of this term itself, not of those inside it.
    pub fn exprs(&self) -> Vec<&Expr<T>> {
        match &self.kind {
            TermKind::Nil | TermKind::Choice(_) | TermKind::Parallel(_) | TermKind::Exit => Vec::new(),
            TermKind::Call(_, exprs) | TermKind::If(exprs, _) => exprs.iter().collect(),
            TermKind::Guard(expr, _) | TermKind::Delay(_, expr, _) => vec![expr],
            TermKind::Spawn(birth, _) => birth.given.iter().flatten().chain(birth.with.exprs()).collect(),
            TermKind::Update(update, _) => update.exprs().collect(),
            TermKind::Act(action, _) => action.exprs(),
        }
    }

    pub fn callee(&self) -> Option<ProcId> {
        if let TermKind::Call(process, _) = self.kind { Some(process) } else { None }
    }

    pub fn action(&self) -> Option<&Action<T>> {
        if let TermKind::Act(action, _) = &self.kind { Some(action) } else { None }
    }

    /// Whether it has a first action.
    pub fn can_act(&self, program: &Program) -> bool {
        let acts = |term: &Self| {
            term.action().is_some()
                || term.is_settled()
                || term.callee().is_some_and(|callee| program.processes[callee].can_act)
        };
        self.unguarded().any(acts)
    }
}

impl Term {
    /// The actions that it can start with, through calls.
    pub fn first_actions<'a>(&'a self, program: &'a Program) -> Vec<&'a Action> {
        let called = self
            .unguarded()
            .filter_map(Self::callee)
            .flat_map(|callee| program.processes[callee].body.first_actions(program));
        self.unguarded().filter_map(Self::action).chain(called).collect()
    }

    /// Like [`Self::exprs`], with the predicate of an output.
    pub fn written(&self) -> Vec<&Expr> {
        let mut exprs = self.exprs();
        if let Some(Action { communication: Communication::Output { address, .. }, .. }) = self.action() {
            exprs.push(&address.template);
        }
        exprs
    }
}

#[derive(Clone, Debug)]
pub enum System<T = ()> {
    Named(SystemId, Span),
    /// `given` is by field.
    Instance {
        kind: KindId,
        given: Vec<Option<Expr<T>>>,
        label: Option<LabelId>,
    },
    Parallel(Vec<System<T>>),
    Replicate {
        captures: Vec<VarId>,
        body: Box<System<T>>,
        span: Span,
    },
    Restrict(VarId, Box<System<T>>),
    For {
        variable: VarId,
        domain: Expr<T>,
        body: Box<System<T>>,
    },
}

impl<T> System<T> {
    /// The expressions of this part itself, not of those inside it.
    pub fn exprs(&self) -> Vec<&Expr<T>> {
        match self {
            Self::Instance { given, .. } => given.iter().flatten().collect(),
            Self::For { domain, .. } => vec![domain],
            _ => Vec::new(),
        }
    }

    pub fn children(&self) -> &[Self] {
        match self {
            Self::Named(..) | Self::Instance { .. } => &[],
            Self::Parallel(parts) => parts,
            Self::Replicate { body, .. } | Self::Restrict(_, body) | Self::For { body, .. } => {
                std::slice::from_ref(body)
            }
        }
    }

    pub fn walk(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.children().iter().rev());
            Some(next)
        })
    }
}
