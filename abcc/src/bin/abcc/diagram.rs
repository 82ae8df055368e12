//! `abcc graph`: each kind's state machine, in DOT or Mermaid.

use abc_rt::cli::tell;
use abc_rt::text::{MERMAID_LIMIT, TOO_LONG_FOR_MERMAID, mermaid};
use abcc::Compiled;
use abcc::ids::KindId;
use abcc::ir::Kind;
use abcc::lower::{Branch, Entry, Stage};
use std::fmt::Write;

const LABEL_WIDTH: usize = 50;

#[derive(Clone, Copy)]
enum Shape {
    State,
    Start,
    /// Where one thread becomes several.
    Fork,
    End,
}

struct Drawing {
    title: String,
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
        let mut drawing = Self { title, nodes: vec![start], edges: Vec::new() };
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
        drawing.lead(&prefix, format!("{prefix}start"), &machine.start, None);
        for (state, branch) in machine.branches() {
            drawing.lead(&prefix, format!("{prefix}s{}", state.0), &branch.next, Some(label(compiled, branch)));
        }
        drawing
    }

    fn lead(&mut self, prefix: &str, mut from: String, entry: &Entry, mut label: Option<Vec<String>>) {
        let mut targets: Vec<String> =
            entry.threads.iter().map(|spawn| format!("{prefix}s{}", spawn.state.0)).collect();
        if targets.is_empty() {
            targets.push(format!("{prefix}end"));
            if self.nodes.iter().all(|(id, ..)| *id != targets[0]) {
                self.nodes.push((targets[0].clone(), Shape::End, "0".to_owned()));
            }
        } else if let Some(label) = label.take_if(|_| targets.len() > 1) {
            let fork = format!("{prefix}fork{}", self.edges.len());
            self.nodes.push((fork.clone(), Shape::Fork, "|".to_owned()));
            self.edges.push((std::mem::replace(&mut from, fork.clone()), fork, label));
        }
        self.edges.extend(targets.into_iter().map(|to| (from.clone(), to, label.take().unwrap_or_default())));
    }
}

fn label(compiled: &Compiled, branch: &Branch) -> Vec<String> {
    let quote = |span| compiled.source.quote(span, 6 * LABEL_WIDTH);
    let before = branch.path.iter().filter_map(|stage| match stage {
        Stage::Guard(test) => Some(format!("<{}>", quote(test.span))),
        Stage::Update(update) => Some(quote(update.span)),
        Stage::Delay(_, span) => Some(quote(*span)),
        Stage::Let(..) => None,
    });
    let with = &branch.action.with;
    before
        .chain([quote(branch.action.span)])
        .chain((!with.assignments.is_empty()).then(|| format!("with {}", quote(with.span))))
        .flat_map(|line| wrapped(&line))
        .collect()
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
    for (number, Drawing { title, nodes, edges }) in drawings.iter().enumerate() {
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
    for (number, Drawing { title, nodes, edges }) in drawings.iter().enumerate() {
        _ = writeln!(text, "    subgraph kind{number} [\"{}\"]\n        direction TB", mermaid(title));
        for (id, shape, label) in nodes {
            let (open, close) = match shape {
                Shape::State => ("(", ")"),
                Shape::Start | Shape::Fork => ("((", "))"),
                Shape::End => ("(((", ")))"),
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
