//! The attacker's winning strategy, in words.

use super::game::{Attack, Game, Label, PairId};
use super::meaning::Meaning;
use super::show;
use super::space::{FAILED, NodeId, Output};
use crate::diagnostic::joined;
use crate::reference::Outcome;
use crate::source::Source;
use abc_rt::Name;
use abc_rt::text::shorten;

/// Past this many lines, further cases are counted and not followed.
const MAX_LINES: usize = 80;

struct Writer<'g, 'a> {
    game: &'g mut Game<'a>,
    source: &'g Source,
    lines: Vec<String>,
}

pub fn describe(game: &mut Game<'_>, source: &Source) -> Outcome<String> {
    let mut writer = Writer { game, source, lines: Vec::new() };
    writer.rounds(0, 1, "  ")?;
    Ok(writer.lines.join("\n"))
}

impl Writer<'_, '_> {
    fn name(&self, side: usize) -> &str {
        &self.game.space.interpreter.program.systems[self.game.question.systems[side]].head.name
    }

    fn state(&self, node: NodeId) -> String {
        let space = &self.game.space;
        let mut unpadded = |name: Name| match name.as_str().split_once('#') {
            Some((spelling, serial)) => Name::new(&format!("{spelling}#{}", serial.trim_start_matches('0'))),
            None => name,
        };
        let system = space.nodes[node].state.system.renamed(&mut unpadded);
        shorten(&show::system(space.interpreter.program, self.source, &system), 200)
    }

    /// "becomes …", or what happens in its place.
    fn change(&self, from: NodeId, to: NodeId) -> String {
        match to {
            _ if to == from => "stays as it is".to_owned(),
            FAILED => "stops with a run-time error".to_owned(),
            _ => format!("becomes  {}", self.state(to)),
        }
    }

    fn rounds(&mut self, mut pair: PairId, first: usize, indent: &str) -> Outcome<()> {
        for number in first.. {
            let Some(at) = self.game.pairs[pair].lost_to else { break };
            let (nodes, attack) = (self.game.pairs[pair].nodes, self.game.pairs[pair].attacks[at].clone());
            let (from, inner) =
                (nodes[1 - attack.side], format!("{indent}{}", " ".repeat(format!("{number}. ").len())));
            let (attacker, defender) = (self.name(attack.side).to_owned(), self.name(1 - attack.side).to_owned());
            self.lines.push(format!("{indent}{number}. {}", self.opening(&attack, nodes[attack.side])));
            if attack.answers.is_empty() {
                let refusal = self.refusal(&attack, nodes)?;
                self.lines.extend(refusal.into_iter().map(|line| format!("{inner}{line}")));
                break;
            }
            self.lines.push(format!("{inner}{attacker} {}", self.change(nodes[attack.side], attack.target)));
            let next = |writer: &Self, answer| writer.game.ids[&attack.nodes_after(answer)];
            if let [answer] = attack.answers[..] {
                self.lines.push(format!("{inner}{defender} {}", self.change(from, answer)));
                pair = next(self, answer);
                continue;
            }
            self.lines.push(format!("{inner}{defender} can follow in {} ways.", attack.answers.len()));
            for (done, &answer) in attack.answers.iter().enumerate() {
                if self.lines.len() > MAX_LINES && done > 0 {
                    self.lines.push(format!("{inner}The other ways fail too."));
                    break;
                }
                self.lines.push(format!("{inner}If {defender} {}", self.change(from, answer)));
                self.rounds(next(self, answer), number + 1, &format!("{inner}  "))?;
            }
            break;
        }
        Ok(())
    }

    fn opening(&self, attack: &Attack, from: NodeId) -> String {
        let (name, program) = (self.name(attack.side), self.game.space.interpreter.program);
        match &attack.label {
            Label::Silent => format!("{name} takes a silent step."),
            Label::Output(output) => {
                let bound: Vec<String> = output.bound.iter().map(ToString::to_string).collect();
                let fresh = if bound.is_empty() {
                    String::new()
                } else {
                    format!(", with a new name for {}", joined(&bound, "and"))
                };
                format!("{name} sends {}{fresh}.", show::message(&output.values, &output.text))
            }
            Label::Input { content, audience, listeners } => {
                let message = show::message(&content.values, &show::selection(program, audience, listeners));
                let sender = show::attributes(program, &content.sender);
                format!(
                    "The environment sends {message}{}.",
                    if content.sender.is_empty() { String::new() } else { format!(" from {sender}") }
                )
            }
            Label::Failure => match self.game.space.failure(from).filter(|_| from != FAILED) {
                Some(error) => format!(
                    "{name} stops with a run-time error at {}: {}.",
                    self.source.location(error.span),
                    error.message
                ),
                None => format!("{name} has stopped."),
            },
        }
    }

    /// Why the other side has no answer.
    fn refusal(&mut self, attack: &Attack, nodes: [NodeId; 2]) -> Outcome<Vec<String>> {
        let (other, strong) = (1 - attack.side, self.game.question.strong);
        let name = self.name(other).to_owned();
        let Label::Output(output) = &attack.label else {
            return Ok(vec![if matches!(attack.label, Label::Silent) {
                format!("{name} cannot.")
            } else {
                format!("{name} does not.")
            }]);
        };
        let mut lines =
            vec![format!("{name} cannot send that{}.", if strong { "" } else { ", even after silent steps" })];
        let known = self.game.known(nodes);
        for &node in self.game.around([nodes[other]])?.iter() {
            let outputs = self.game.space.outputs(node, &known)?;
            if let Some((near, _)) = outputs.iter().find(|(theirs, _)| theirs.values == output.values) {
                lines.extend(self.contrast(output, near).map(|contrast| format!("{name} can send {contrast}")));
                break;
            }
        }
        Ok(lines)
    }

    fn contrast(&mut self, wanted: &Output, near: &Output) -> Option<String> {
        let meaning = self.game.space.meaning((&wanted.predicate, &wanted.text), (&near.predicate, &near.text));
        let Meaning::Differs(witness) = meaning else { return None };
        let witness = show::attributes(self.game.space.interpreter.program, &witness);
        Some(format!(
            "{}, but a component with {witness} gets only one of the two.",
            show::message(&near.values, &near.text)
        ))
    }
}
