//! `abcc graph`: each kind's state machine, in DOT or Mermaid.

use abc_rt::cli::tell;
use abc_rt::text::{MERMAID_LIMIT, TOO_LONG_FOR_MERMAID, mermaid};
use abcc::Compiled;
use abcc::ids::KindId;
use abcc::ir::{Kind, Update};
use abcc::lower::{Branch, Entry, Settled, Stage};
use abcc::source::Span;
use abcc::written::{self, Form};
use std::fmt::Write;

const LABEL_WIDTH: usize = 50;

#[derive(Clone, Copy)]
enum Shape {
    State,
    Start,
    /// Where one thread becomes several.
    Fork,
    If,
    End,
    Exit,
}

struct Drawing {
    title: String,
    /// Of the ids of its nodes.
    prefix: String,
    nodes: Vec<(String, Shape, String)>,
    /// From, to, and the lines of the label.
    edges: Vec<(String, String, Vec<String>)>,
}

pub fn draw(compiled: &Compiled, as_mermaid: bool) -> String {
    let drawings: Vec<Drawing> = compiled.program.kinds.ids().map(|kind| Drawing::of(compiled, kind)).collect();
    let diagram = if as_mermaid { write_mermaid(&drawings) } else { write_dot(&drawings) };
    if as_mermaid && diagram.encode_utf16().count() > MERMAID_LIMIT {
        tell(format_args!("warning: {TOO_LONG_FOR_MERMAID}; DOT has no such limit"));
    }
    diagram
}

impl Drawing {
    fn of(compiled: &Compiled, kind: KindId) -> Self {
        let (machine, prefix) = (&compiled.machines.of_kind[kind], format!("k{}", kind.0));
        let start = (format!("{prefix}start"), Shape::Start, String::new());
        let Kind { head, named, .. } = &compiled.program.kinds[kind];
        let line = || compiled.source.line_name(head.span.start);
        let title = if *named { head.name.clone() } else { format!("{} ({})", head.name, line()) };
        let mut drawing = Self { title, prefix: prefix.clone(), nodes: vec![start], edges: Vec::new() };
        for (id, state) in machine.states.iter() {
            let variables: Vec<&str> =
                state.variables.iter().map(|&(variable, _)| compiled.machines.variables[variable].as_str()).collect();
            let text = if variables.is_empty() {
                state.name.clone()
            } else {
                format!("{}({})", state.name, variables.join(", "))
            };
            drawing.nodes.push((format!("{prefix}s{}", id.0), Shape::State, text));
        }
        drawing.lead(compiled, format!("{prefix}start"), &machine.start, None);
        for (state, branch) in machine.branches() {
            drawing.lead(compiled, format!("{prefix}s{}", state.0), &branch.next, Some(label(compiled, branch)));
        }
        drawing
    }

    /// Draws the way from a node into `entry`. The `label` of an action goes on the first arrow.
    fn lead(&mut self, compiled: &Compiled, mut from: String, entry: &Entry, mut label: Option<Vec<String>>) {
        let mut targets = Vec::new();
        self.gather(compiled, entry, &mut targets, &mut label);
        if targets.is_empty() {
            targets.push(self.ending("end", Shape::End, "0"));
        } else if let Some(label) = label.take_if(|_| targets.len() > 1) {
            let fork = format!("{}fork{}", self.prefix, self.edges.len());
            self.nodes.push((fork.clone(), Shape::Fork, "|".to_owned()));
            self.edges.push((std::mem::replace(&mut from, fork.clone()), fork, label));
        }
        self.edges.extend(targets.into_iter().map(|to| (from.clone(), to, label.take().unwrap_or_default())));
    }

    /// Adds the nodes that `entry` leads to, and its births to the label.
    fn gather(
        &mut self,
        compiled: &Compiled,
        entry: &Entry,
        targets: &mut Vec<String>,
        label: &mut Option<Vec<String>>,
    ) {
        targets.extend(entry.threads.iter().map(|thread| format!("{}s{}", self.prefix, thread.state.0)));
        for settled in &entry.settled {
            match settled {
                Settled::Then(rest) | Settled::Call(_, rest) => self.gather(compiled, rest, targets, label),
                Settled::Exit(_) => targets.push(self.ending("exit", Shape::Exit, "exit")),
                Settled::Spawn(birth) => {
                    let lines = [quote(compiled, birth.span)].into_iter().chain(with(compiled, &birth.with));
                    label.get_or_insert_default().extend(lines.flat_map(|line| wrapped(&line)));
                }
                Settled::If(conditions, arms) => {
                    let choice = format!("{}if{}", self.prefix, self.nodes.len());
                    self.nodes.push((choice.clone(), Shape::If, "if".to_owned()));
                    for (at, arm) in arms.iter().enumerate() {
                        let condition = conditions.get(at).map_or("else".to_owned(), |it| quote(compiled, it.span));
                        self.lead(compiled, choice.clone(), arm, Some(wrapped(&condition)));
                    }
                    targets.push(choice);
                }
            }
        }
    }

    /// A node that the machine has at most one of.
    fn ending(&mut self, name: &str, shape: Shape, text: &str) -> String {
        let id = format!("{}{name}", self.prefix);
        if self.nodes.iter().all(|(known, ..)| *known != id) {
            self.nodes.push((id.clone(), shape, text.to_owned()));
        }
        id
    }
}

fn quote(compiled: &Compiled, span: Span) -> String {
    compiled.source.quote(span, 6 * LABEL_WIDTH)
}

fn with<T>(compiled: &Compiled, update: &Update<T>) -> Option<String> {
    update.exprs().next().map(|_| format!("with {}", quote(compiled, update.span)))
}

fn label(compiled: &Compiled, Branch { path, action, .. }: &Branch) -> Vec<String> {
    let before = path.iter().filter_map(|stage| match stage {
        Stage::Guard(test) => Some(format!("<{}>", quote(compiled, test.span))),
        Stage::Update(update) => Some(quote(compiled, update.span)),
        Stage::Delay(_, span) => Some(quote(compiled, written::delay(&compiled.source, *span))),
        Stage::Let(..) => None,
    });
    let own = match written::form(&compiled.source, action) {
        None | Some(Form::One) => [Some(quote(compiled, action.span)), with(compiled, &action.with)],
        Some(Form::Do) => [Some(quote(compiled, action.span)), None],
        // What follows the step shows these.
        Some(Form::If | Form::Spawn | Form::Exit) => [None, None],
    };
    before.chain(own.into_iter().flatten()).flat_map(|line| wrapped(&line)).collect()
}

fn wrapped(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < LABEL_WIDTH => line.extend([" ", word]),
            Some(_) => lines.push(format!("  {word}")),
            None => lines.push(word.to_owned()),
        }
    }
    lines
}

fn write_dot(drawings: &[Drawing]) -> String {
    let escaped = |text: &str| {
        text.replace(char::is_control, " ").replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
    };
    let mut text = "digraph {\n    fontname=\"sans-serif\"; node [fontname=\"sans-serif\"]; edge [fontname=\"monospace\", fontsize=10];\n".to_owned();
    for (number, Drawing { title, nodes, edges, .. }) in drawings.iter().enumerate() {
        _ = writeln!(
            text,
            "    subgraph cluster{number} {{\n        label=\"{}\"; color=gray; style=rounded;",
            escaped(title)
        );
        for (id, shape, label) in nodes {
            let look = match shape {
                Shape::State => "shape=box, style=rounded",
                Shape::Start => "shape=point, width=0.15",
                Shape::Fork => "shape=circle, width=0.25, fixedsize=true",
                Shape::If => "shape=diamond",
                Shape::Exit => "shape=doubleoctagon",
                Shape::End => "shape=doublecircle, width=0.25, fixedsize=true",
            };
            _ = writeln!(text, "        {id} [label=\"{}\", {look}];", escaped(label));
        }
        for (from, to, lines) in edges {
            _ = writeln!(
                text,
                "        {from} -> {to} [label=\"{}\"];",
                lines.iter().map(|line| format!(" {} \\l", escaped(line))).collect::<String>()
            );
        }
        text += "    }\n";
    }
    text + "}\n"
}

fn write_mermaid(drawings: &[Drawing]) -> String {
    let mut text = "flowchart TD\n".to_owned();
    for (number, Drawing { title, nodes, edges, .. }) in drawings.iter().enumerate() {
        _ = writeln!(text, "    subgraph kind{number} [\"{}\"]\n        direction TB", mermaid(title));
        for (id, shape, label) in nodes {
            let (open, close) = match shape {
                Shape::State => ("(", ")"),
                Shape::Start | Shape::Fork => ("((", "))"),
                Shape::If => ("{", "}"),
                Shape::End | Shape::Exit => ("(((", ")))"),
            };
            _ = writeln!(
                text,
                "        {id}{open}\"{}\"{close}",
                if label.is_empty() { "start".to_owned() } else { mermaid(label) }
            );
        }
        for (from, to, lines) in edges {
            let label = lines.iter().map(|line| mermaid(line)).collect::<Vec<_>>().join("<br>");
            _ = writeln!(
                text,
                "        {from} -->{} {to}",
                if label.is_empty() { label } else { format!("|\"{label}\"|") }
            );
        }
        text += "    end\n";
    }
    text
}
