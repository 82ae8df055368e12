//! The bisimulation game. From a pair of states an attacker makes a transition of either, and a
//! defender must answer with the same label in the other.
//!
//! Pairs are explored nearest first. The defender keeps to one answer until that is found to lose,
//! so few pairs are needed, and a difference shows even between infinite systems.

use super::Question;
use super::samples::subsets;
use super::space::{FAILED, MISUSED, NodeId, Output, Space};
use super::universe::{Content, Universe};
use crate::reference::{Attributes, Cause, Error, Interpreter, Outcome};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::rc::Rc;

pub type PairId = usize;

#[derive(Clone)]
pub enum Label {
    Silent,
    Output(Rc<Output>),
    /// A message that `audience` satisfies, and the other `listeners` do not.
    Input {
        content: Rc<Content>,
        audience: Rc<[Attributes]>,
        listeners: Rc<[Attributes]>,
    },
    /// A run-time error.
    Failure,
}

#[derive(Clone)]
pub struct Attack {
    pub side: usize,
    pub label: Label,
    pub target: NodeId,
    /// The states that the other side can answer with.
    pub answers: Rc<[NodeId]>,
    /// How many of them were tried.
    tried: usize,
}

impl Attack {
    pub fn nodes_after(&self, answer: NodeId) -> [NodeId; 2] {
        if self.side == 0 { [self.target, answer] } else { [answer, self.target] }
    }
}

pub struct Pair {
    pub nodes: [NodeId; 2],
    pub attacks: Vec<Attack>,
    /// The attack to which every answer loses.
    pub lost_to: Option<usize>,
    /// The attacks whose present answer leads here.
    answers_to: Vec<(PairId, usize)>,
    /// It was reached with no message from the environment.
    unprovoked: bool,
}

pub struct Game<'a> {
    pub space: Space<'a>,
    pub question: Question,
    universe: Universe<'a>,
    /// The first is that of the initial states.
    pub pairs: Vec<Pair>,
    pub ids: FxHashMap<[NodeId; 2], PairId>,
}

impl<'a> Game<'a> {
    pub fn new(interpreter: &'a Interpreter<'a>, question: Question) -> Outcome<Self> {
        let (mut space, mut nodes, mut starts) =
            (Space::new(interpreter, question.max_states), [FAILED; 2], Vec::new());
        for (node, system) in nodes.iter_mut().zip(question.systems) {
            let mut states = interpreter.initial(system).into_iter().collect::<Outcome<Vec<_>>>()?;
            let (Some(state), None) = (states.pop(), states.pop()) else {
                let head = &interpreter.program.systems[system].head;
                let message = format!("`{}` starts with a drawn value; draw it in a first step", head.name);
                return Err(Error::new(Cause::Unsupported, head.span, message));
            };
            starts.push(interpreter.with_copies(&state.system)?);
            *node = space.node(state)?;
        }
        let universe = Universe::new(interpreter, question.systems, &starts);
        let mut game = Self { space, question, universe, pairs: Vec::new(), ids: FxHashMap::default() };
        game.pair(nodes, true);
        Ok(game)
    }

    /// A place that may treat some value unlike all that the environment sent.
    pub fn inspects(&self) -> Option<crate::source::Span> {
        let [a, b] = self.pairs[0].nodes;
        self.universe.inspects.filter(|_| a != b && self.space.nodes.iter().any(|node| !node.inputs.is_empty()))
    }

    fn pair(&mut self, nodes: [NodeId; 2], unprovoked: bool) -> PairId {
        *self.ids.entry(nodes).or_insert_with(|| {
            self.pairs.push(Pair { nodes, attacks: Vec::new(), lost_to: None, answers_to: Vec::new(), unprovoked });
            self.pairs.len() - 1
        })
    }

    /// Whether the attacker wins.
    pub fn play(&mut self) -> Outcome<bool> {
        let mut next = 0;
        while next < self.pairs.len() && self.pairs[0].lost_to.is_none() {
            let mut attacks = self.attacks(next)?;
            // What has no answer makes the shortest experiment.
            attacks.sort_by_key(|attack| attack.answers.len());
            let mut unanswered: Vec<_> = (0..attacks.len()).map(|attack| (next, attack)).rev().collect();
            self.space.spend(10 * attacks.len(), self.pairs.len())?;
            self.pairs[next].attacks = attacks;
            while let Some((pair, attack)) = unanswered.pop() {
                if self.pairs[pair].lost_to.is_none() && !self.answer(pair, attack) {
                    self.pairs[pair].lost_to = Some(attack);
                    unanswered.append(&mut self.pairs[pair].answers_to);
                }
            }
            next += 1;
        }
        Ok(self.pairs[0].lost_to.is_some())
    }

    /// Picks the next answer that is not known to lose, if there is one.
    fn answer(&mut self, pair: PairId, at: usize) -> bool {
        loop {
            let Pair { attacks, unprovoked, .. } = &mut self.pairs[pair];
            let attack = &mut attacks[at];
            let Some(&answer) = attack.answers.get(attack.tried) else { return false };
            attack.tried += 1;
            let (nodes, unprovoked) =
                (attack.nodes_after(answer), *unprovoked && !matches!(attack.label, Label::Input { .. }));
            let next = self.pair(nodes, unprovoked);
            if self.pairs[next].lost_to.is_none() {
                self.pairs[next].answers_to.push((pair, at));
                return true;
            }
        }
    }

    /// The states that may stand for these in an answer.
    pub fn around(&mut self, nodes: impl IntoIterator<Item = NodeId>) -> Outcome<Rc<[NodeId]>> {
        let mut all: Vec<NodeId> = nodes.into_iter().collect();
        for at in 0..if self.question.strong { 0 } else { all.len() } {
            all.extend_from_slice(&self.space.closure(all[at])?);
        }
        self.space.spend(all.len(), 0)?;
        let mut seen = FxHashSet::default();
        Ok(all.into_iter().filter(|&node| seen.insert(node)).collect())
    }

    /// The numbers of the outside names that are not fresh for a pair.
    pub fn known(&self, [a, b]: [NodeId; 2]) -> BTreeSet<usize> {
        &self.space.nodes[a].known | &self.space.nodes[b].known
    }

    fn attacks(&mut self, pair: PairId) -> Outcome<Vec<Attack>> {
        let Pair { nodes, unprovoked, .. } = self.pairs[pair];
        if nodes[0] == nodes[1] {
            return Ok(Vec::new());
        }
        let before = [self.around([nodes[0]])?, self.around([nodes[1]])?];
        let mut fails = [false; 2];
        for (side, &node) in (0..2).flat_map(|side| before[side].iter().map(move |node| (side, node))) {
            let steps = self.space.steps(node)?;
            match (&steps.failure, &steps.misuse) {
                (Some(error), _) | (_, Some(error)) if unprovoked => return Err(error.clone()),
                (_, Some(_)) => return Ok(self.misused()),
                (failure, _) => fails[side] |= failure.is_some(),
            }
        }
        let known = self.known(nodes);
        let mut attacks = Vec::new();
        for (side, other) in [(0, 1), (1, 0)] {
            let mut attack = |label, target, answers| attacks.push(Attack { side, label, target, answers, tried: 0 });
            let steps = self.space.steps(nodes[side])?;
            if steps.failure.is_some() && !fails[other] {
                attack(Label::Failure, FAILED, [].into());
            }
            let silent = self.space.steps(nodes[other])?;
            let answers = if self.question.strong { silent.silent[..].into() } else { before[other].clone() };
            steps.silent.iter().for_each(|&target| attack(Label::Silent, target, answers.clone()));
            for (output, target) in self.space.outputs(nodes[side], &known)?.iter() {
                let mut targets = Vec::new();
                for &node in before[other].iter() {
                    let outputs = self.space.outputs(node, &known)?;
                    self.space.spend(outputs.len(), 0)?;
                    targets.extend(
                        outputs.iter().filter(|(theirs, _)| self.space.matches(output, theirs)).map(|(_, to)| *to),
                    );
                }
                attack(Label::Output(output.clone()), *target, self.around(targets)?);
            }
        }
        self.input_attacks(&before, &known, &mut attacks)?;
        let mut seen = FxHashSet::default();
        attacks.retain(|attack| {
            !attack.answers.contains(&attack.target)
                && seen.insert((attack.side, attack.target, attack.answers.clone()))
        });
        Ok(attacks)
    }

    fn misused(&mut self) -> Vec<Attack> {
        self.space.caveats.insert(
            "runs were left out in which a message from the environment has a type that a system cannot use".into(),
        );
        Vec::new()
    }

    /// A message that nothing in `before` would take is left out, since both sides just discard it.
    fn input_attacks(
        &mut self,
        before: &[Rc<[NodeId]>; 2],
        known: &BTreeSet<usize>,
        attacks: &mut Vec<Attack>,
    ) -> Outcome<()> {
        let all: Vec<NodeId> =
            before.concat().into_iter().filter(|&node| !self.space.nodes[node].inputs.is_empty()).collect();
        let inputs: BTreeSet<_> = all.iter().flat_map(|&node| self.space.nodes[node].inputs.iter().copied()).collect();
        let (mut contents, mut seen) = (Vec::new(), FxHashSet::default());
        for input in inputs {
            let (some, whole) = self.universe.contents(input, known);
            self.space
                .caveats
                .extend((!whole).then(|| "an input has too many binders to try all values for each".to_owned()));
            let texts = some
                .into_iter()
                .map(|content| (format!("{:?} {:?}", content.values, content.sender), Rc::new(content)));
            contents.extend(texts.filter(|(text, _)| seen.insert(text.clone())));
        }
        for (text, content) in contents {
            let mut listeners: Vec<Attributes> = Vec::new();
            for &node in &all {
                for listener in self.space.listeners(node, (&content, &text))?.iter() {
                    listeners.extend((!listeners.contains(listener)).then(|| listener.clone()));
                }
            }
            let ((audiences, whole), listeners) = (subsets(&listeners), Rc::<[_]>::from(listeners));
            self.space.caveats.extend(
                (!whole).then(|| "too many components listen at once to address each group of them".to_owned()),
            );
            for audience in audiences.into_iter().filter(|audience| !audience.is_empty()).map(Rc::<[_]>::from) {
                let mut after = [Vec::new(), Vec::new()];
                for (side, &node) in (0..2).flat_map(|side| before[side].iter().map(move |node| (side, node))) {
                    after[side].push(self.space.receive(node, &content, &audience)?.unwrap_or(vec![node]));
                }
                if after.iter().flatten().flatten().any(|&node| node == MISUSED) {
                    self.misused();
                    continue;
                }
                let label = Label::Input { content: content.clone(), audience, listeners: listeners.clone() };
                for (side, other) in [(0, 1), (1, 0)] {
                    let answers = self.around(after[other].concat())?;
                    let attack =
                        |&target| Attack { side, label: label.clone(), target, answers: answers.clone(), tried: 0 };
                    attacks.extend(after[side][0].iter().map(attack));
                }
            }
        }
        Ok(())
    }
}
