//! The states of both systems and their transitions, found as they are needed.

use super::meaning::{self, Meaning};
use super::samples::{combinations, outside_name, outside_number};
use super::show;
use super::universe::Content;
use crate::ids::*;
use crate::reference::{
    self, Attributes, Cause, Error, Input, Interpreter, Message, Outcome, Predicate, State, System,
};
use abc_rt::text::grouped;
use abc_rt::{Name, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::rc::Rc;

pub type NodeId = usize;

/// After a run-time error. That it has failed is all that can be seen of it.
pub const FAILED: NodeId = 0;
/// After a value of a type that the system cannot use. It counts as equivalent to anything.
pub const MISUSED: NodeId = 1;

/// The work allowed for each state, in bytes of the keys that are made.
const WORK_FOR_A_STATE: usize = 1_000;

pub struct Node<'a> {
    pub state: State<'a>,
    /// The numbers of the outside names in it.
    pub known: BTreeSet<usize>,
    /// The inputs that it may be waiting at.
    pub inputs: BTreeSet<ActionId>,
    steps: Option<Rc<Steps<'a>>>,
    closure: Option<Rc<[NodeId]>>,
}

#[derive(Default)]
pub struct Steps<'a> {
    pub silent: Vec<NodeId>,
    visible: Vec<(Vec<Name>, Message, State<'a>)>,
    /// Its next step can be this error.
    pub failure: Option<Error>,
    /// Or it can be one that we do not hold against it.
    pub misuse: Option<Error>,
}

/// An output whose bound names have become outside names.
#[derive(Clone)]
pub struct Output {
    pub bound: Vec<Name>,
    pub values: Vec<Value>,
    pub predicate: Predicate,
    /// Of the predicate.
    pub text: String,
}

type Outputs = Rc<[(Rc<Output>, NodeId)]>;

pub struct Space<'a> {
    pub interpreter: &'a Interpreter<'a>,
    pub nodes: Vec<Node<'a>>,
    ids: FxHashMap<String, NodeId>,
    outputs: FxHashMap<(NodeId, BTreeSet<usize>), Outputs>,
    /// By state and the text of a content.
    listeners: FxHashMap<(NodeId, String), Rc<[Attributes]>>,
    meanings: FxHashMap<(String, String), Meaning>,
    max_states: usize,
    work: usize,
    /// Why an "equivalent" would be only a bound.
    pub caveats: BTreeSet<String>,
    /// The same for either verdict.
    pub assumed_silent: BTreeSet<String>,
}

/// What the environment can see of Γ: all but the private names.
fn public_part(attributes: &Attributes) -> Attributes {
    let mut hide = |name| if reference::is_made(name) { Name::new("#") } else { name };
    attributes.iter().map(|(&id, value)| (id, reference::renamed(value, &mut hide))).collect()
}

fn message(content: &Content, satisfies: impl Fn(&Attributes) -> bool + 'static) -> Message {
    Message {
        predicate: Predicate::Given(Rc::new(satisfies)),
        values: content.values.clone(),
        sender: content.sender.clone(),
        one: false,
    }
}

impl<'a> Space<'a> {
    pub fn new(interpreter: &'a Interpreter<'a>, max_states: usize) -> Self {
        let stopped = |steps| Node {
            state: State { system: System::EMPTY, ambient: Default::default() },
            known: BTreeSet::new(),
            inputs: BTreeSet::new(),
            steps: Some(Rc::new(steps)),
            closure: None,
        };
        let error = || Some(Error::new(Cause::Failed, Default::default(), ""));
        Self {
            interpreter,
            nodes: vec![
                stopped(Steps { failure: error(), ..Steps::default() }),
                stopped(Steps { misuse: error(), ..Steps::default() }),
            ],
            ids: FxHashMap::default(),
            outputs: FxHashMap::default(),
            listeners: FxHashMap::default(),
            meanings: FxHashMap::default(),
            max_states,
            work: 0,
            caveats: BTreeSet::new(),
            assumed_silent: BTreeSet::new(),
        }
    }

    pub fn states(&self) -> usize {
        self.ids.len()
    }

    /// Fails once there are too many states or `pairs`, or they took too much work.
    pub fn spend(&mut self, work: usize, pairs: usize) -> Outcome<()> {
        self.work += work;
        let limit = grouped(self.max_states as u64);
        let message = if self.states().max(pairs) > self.max_states {
            format!("the search passed {limit} states")
        } else if self.work / WORK_FOR_A_STATE > self.max_states {
            format!("the search took more work than {limit} ordinary states would")
        } else {
            return Ok(());
        };
        Err(Error::new(Cause::Limit, Default::default(), message))
    }

    pub fn node(&mut self, state: State<'a>) -> Outcome<NodeId> {
        let state = State { system: state.system.tidied(), ..state };
        let key = self.interpreter.key(&state);
        self.spend(key.len(), 0)?;
        if let Some(&known) = self.ids.get(&key) {
            return Ok(known);
        }
        let known =
            state.system.values().into_iter().flat_map(reference::names_in).filter_map(outside_number).collect();
        let (program, waiting) = (self.interpreter.program, self.interpreter.with_copies(&state.system)?);
        let threads = waiting.components().into_iter().flat_map(|component| &component.threads);
        let firsts = threads.flat_map(|thread| thread.term.first_actions(program));
        let inputs = firsts.filter(|action| !action.is_output()).map(|action| action.id).collect();
        self.ids.insert(key, self.nodes.len());
        self.nodes.push(Node { state, known, inputs, steps: None, closure: None });
        Ok(self.nodes.len() - 1)
    }

    pub fn steps(&mut self, id: NodeId) -> Outcome<Rc<Steps<'a>>> {
        if let Some(known) = &self.nodes[id].steps {
            return Ok(known.clone());
        }
        // Each thread may have a step, and each step is a whole state.
        let threads: usize = self.nodes[id].state.system.components().iter().map(|it| it.threads.len()).sum();
        self.spend(8 * threads * threads, 0)?;
        let (mut steps, found) = (Steps::default(), self.interpreter.steps(&self.nodes[id].state));
        if let Some(doubt) = self.interpreter.take_doubt() {
            after_error(&doubt, true)?;
            steps.misuse = Some(doubt);
        }
        for step in found {
            match step {
                Err(error) if after_error(&error, false)? == FAILED => steps.failure = Some(error),
                Err(error) => steps.misuse = Some(error),
                Ok((reference::Label::Silent, next)) => steps.silent.push(self.node(next)?),
                Ok((reference::Label::Output { bound, message }, next)) if self.reaches_nobody(&message.predicate) => {
                    let system = bound.into_iter().fold(next.system, |body, name| System::Restrict(name, body.into()));
                    steps.silent.push(self.node(State { system, ..next })?);
                }
                Ok((reference::Label::Output { bound, message }, next)) => steps.visible.push((bound, message, next)),
            }
        }
        Ok(self.nodes[id].steps.insert(steps.into()).clone())
    }

    pub fn failure(&self, id: NodeId) -> Option<&Error> {
        self.nodes[id].steps.as_ref()?.failure.as_ref()
    }

    fn reaches_nobody(&mut self, predicate: &Predicate) -> bool {
        let text = show::predicate(self.interpreter.program, predicate);
        let meaning = self.meaning((predicate, &text), (&Predicate::Constant(false), "ff"));
        if matches!(meaning, Meaning::Alike) {
            self.assumed_silent
                .insert(format!("`{text}` was taken for `ff`, as no component that was tried satisfies it"));
        }
        !matches!(meaning, Meaning::Differs(_))
    }

    pub fn meaning(
        &mut self,
        (left, left_text): (&Predicate, &str),
        (right, right_text): (&Predicate, &str),
    ) -> Meaning {
        let texts = (left_text.to_owned(), right_text.to_owned());
        self.meanings.entry(texts).or_insert_with(|| meaning::compare(self.interpreter, left, right)).clone()
    }

    /// Whether they are the same label.
    pub fn matches(&mut self, a: &Output, b: &Output) -> bool {
        if a.values != b.values || a.text == b.text {
            return a.values == b.values;
        }
        let meaning = self.meaning((&a.predicate, &a.text), (&b.predicate, &b.text));
        if matches!(meaning, Meaning::Alike) {
            let (a, b) = ((&a.text).min(&b.text), (&a.text).max(&b.text));
            self.caveats.insert(format!("`{a}` and `{b}` were compared only on some components"));
        }
        !matches!(meaning, Meaning::Differs(_))
    }

    /// The states after any number of silent steps, nearest first.
    pub fn closure(&mut self, id: NodeId) -> Outcome<Rc<[NodeId]>> {
        if let Some(known) = &self.nodes[id].closure {
            return Ok(known.clone());
        }
        let (mut found, mut seen, mut next) = (vec![id], FxHashSet::from_iter([id]), 0);
        while let Some(&node) = found.get(next) {
            found.extend(self.steps(node)?.silent.iter().filter(|&&target| seen.insert(target)));
            next += 1;
        }
        self.spend(found.len(), 0)?;
        Ok(self.nodes[id].closure.insert(found.into()).clone())
    }

    /// Bound names become the first outside names that are not `known`, in the order of the values.
    pub fn outputs(&mut self, id: NodeId, known: &BTreeSet<usize>) -> Outcome<Outputs> {
        let steps = self.steps(id)?;
        let binds = steps.visible.iter().any(|(bound, ..)| !bound.is_empty());
        let key = (id, if binds { known.clone() } else { BTreeSet::new() });
        if let Some(found) = self.outputs.get(&key) {
            return Ok(found.clone());
        }
        let mut outputs = Vec::new();
        for (bound, message, next) in &steps.visible {
            let fresh: Vec<Name> =
                (1..).filter(|number| !known.contains(number)).take(bound.len()).map(outside_name).collect();
            for order in orders(bound, &message.values) {
                let mut rename = |name| order.iter().position(|&bound| bound == name).map_or(name, |at| fresh[at]);
                let values = message.values.iter().map(|value| reference::renamed(value, &mut rename)).collect();
                let predicate = message.predicate.renamed(&mut rename);
                let text = show::predicate(self.interpreter.program, &predicate);
                let target =
                    self.node(State { system: next.system.renamed(&mut rename), ambient: next.ambient.clone() })?;
                outputs.push((Output { bound: fresh.clone(), values, predicate, text }.into(), target));
            }
        }
        Ok(self.outputs.entry(key).or_insert(outputs.into()).clone())
    }

    /// What the environment can see of each Γ in which an input would take this.
    pub fn listeners(&mut self, id: NodeId, (content, text): (&Content, &str)) -> Outcome<Rc<[Attributes]>> {
        let key = (id, text.to_owned());
        if let Some(found) = self.listeners.get(&key) {
            return Ok(found.clone());
        }
        self.spend(20 * (1 + self.nodes[id].inputs.len()), 0)?;
        let listeners = self.interpreter.listeners(&self.nodes[id].state, &message(content, |_| true));
        // An error in a filter shows when the message is sent.
        self.interpreter.take_doubt();
        let private = |attributes: &Attributes| {
            attributes.values().flat_map(reference::names_in).filter(|&name| reference::is_made(name)).count()
        };
        if listeners.iter().filter(|attributes| private(attributes) > 1).count() > 1 {
            self.caveats.insert("components were not told apart by which of their private names are equal".into());
        }
        Ok(self.listeners.entry(key).or_insert(listeners.iter().map(public_part).collect()).clone())
    }

    /// The states after a message to `audience`, or `None` if it is discarded.
    pub fn receive(
        &mut self,
        id: NodeId,
        content: &Content,
        audience: &Rc<[Attributes]>,
    ) -> Outcome<Option<Vec<NodeId>>> {
        let audience = audience.clone();
        let message = message(content, move |receiver| audience.contains(&public_part(receiver)));
        let input = self.interpreter.receive(&self.nodes[id].state, &message);
        if let Some(doubt) = self.interpreter.take_doubt() {
            return Ok(Some(vec![after_error(&doubt, true)?]));
        }
        let Input::Accepted(ways) = input else { return Ok(None) };
        let target = |way: Outcome<State<'a>>| match way {
            Ok(next) => self.node(next),
            Err(error) => after_error(&error, false),
        };
        ways.into_iter().map(target).collect::<Outcome<_>>().map(Some)
    }
}

/// The orders in which an output can be said to have its bound names. A set or a map leaves that open.
fn orders(bound: &[Name], values: &[Value]) -> Vec<Vec<Name>> {
    const MAX_PERMUTED: usize = 5;
    let names: Vec<Name> = values.iter().flat_map(reference::names_in).collect();
    let mut first = bound.to_vec();
    first.sort_by_key(|name| names.iter().position(|sent| sent == name));
    if bound.len() > MAX_PERMUTED || !values.iter().any(|value| value.to_string().contains('{')) {
        return vec![first];
    }
    let (mut all, _) = combinations(vec![first; bound.len()], usize::MAX);
    all.retain(|order| bound.iter().all(|name| order.contains(name)));
    all
}

/// Where an error leads. A compiled program need not have one that is `doubtful`.
fn after_error(error: &Error, doubtful: bool) -> Outcome<NodeId> {
    if !error.is_programs() {
        return Err(error.clone());
    }
    Ok(if doubtful || error.cause == Cause::WrongType { MISUSED } else { FAILED })
}
