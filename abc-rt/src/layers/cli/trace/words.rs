//! A step for a person to read: as lines of text, or in a Mermaid sequence diagram.

use super::step::{Actor, Born, Step};
use crate::engine::{Form, Time};
use crate::text::shorten;
use std::collections::HashMap;
use std::io::{self, Write};

/// The message with its predicate, or the form that a silent step stands for.
pub fn output(step: &Step) -> String {
    let values = step.values.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ");
    match (step.form, step.predicate.as_str()) {
        (Form::Plain, "tt" | "ff") => format!("({values})@{}", step.predicate),
        (Form::Plain, predicate) => format!("({values})@({predicate})"),
        (Form::One, predicate) => format!("({values})@one({predicate})"),
        _ => step.written.clone(),
    }
}

fn assignments(actor: &Actor) -> Option<String> {
    let each: Vec<_> = actor.updates.iter().map(|(name, value)| format!("{name} := {value}")).collect();
    (!each.is_empty()).then(|| format!("[{}]", each.join(", ")))
}

fn birth(born: &Born) -> String {
    let fields = born.kind.fields.iter().zip(&born.values);
    let each: Vec<_> =
        fields.filter_map(|(field, value)| Some(format!("{} = {}", field.name, value.as_ref()?))).collect();
    if each.is_empty() { "is born".to_owned() } else { format!("is born {{ {} }}", each.join(", ")) }
}

pub fn write_text(step: &Step, out: &mut dyn Write) -> io::Result<()> {
    let when = step.time.map(|time| format!("at {time}: ")).unwrap_or_default();
    for (at, actor) in step.parties.iter().enumerate() {
        let deed = match step.form {
            _ if at > 0 => "receives".to_owned(),
            Form::Plain | Form::One => format!("sends {}", output(step)),
            Form::Do if actor.updates.is_empty() => "changes nothing".to_owned(),
            Form::Do => "does".to_owned(),
            Form::If => format!("decides {}", step.written),
            Form::Spawn | Form::Exit => {
                step.written.replacen(step.form.keyword(), &format!("{}s", step.form.keyword()), 1)
            }
        };
        let margin = if at == 0 { format!("{:>4}  {when}", step.number) } else { " ".repeat(8) };
        let updates = assignments(actor).map(|text| format!(" {text}")).unwrap_or_default();
        writeln!(out, "{margin}{} {deed}{updates}  (line {})", actor.label, actor.place.line)?;
    }
    step.born.iter().try_for_each(|born| writeln!(out, "        {} {}", born.label, birth(born)))?;
    // An `exit` that is a step of its own has said so.
    let said = |label: &&String| step.form == Form::Exit && **label == step.parties[0].label;
    step.left.iter().filter(|label| !said(label)).try_for_each(|label| writeln!(out, "        {label} exits"))?;
    step.discards.iter().try_for_each(|(label, reason)| writeln!(out, "        {label} discards: {reason}"))
}

#[derive(Default)]
pub struct Diagram {
    /// The number of each label.
    participants: HashMap<String, usize>,
    /// The time that was last noted in this run.
    pub time: Option<Time>,
}

impl Diagram {
    pub fn write(&mut self, step: &Step, out: &mut dyn Write) -> io::Result<()> {
        let (known, escaped) = (&mut self.participants, |text: &str| crate::text::mermaid(&shorten(text, 120)));
        let others = step.discards.iter().map(|(label, _)| label).chain(step.born.iter().map(|born| &born.label));
        for label in step.parties.iter().map(|actor| &actor.label).chain(others) {
            if !known.contains_key(label) {
                writeln!(out, "    participant c{} as {}", known.len(), escaped(label))?;
                known.insert(label.clone(), known.len());
            }
        }
        let (sender, output) = (known[&step.parties[0].label], escaped(&format!("{}. {}", step.number, output(step))));
        if let Some(time) = step.time.filter(|&time| self.time.replace(time) != Some(time)) {
            writeln!(out, "    Note left of c0: time {time}")?;
        }
        if step.parties.len() == 1 {
            writeln!(out, "    c{sender}-->>c{sender}: {output}")?;
        }
        for receiver in &step.parties[1..] {
            writeln!(out, "    c{sender}->>c{}: {output}", known[&receiver.label])?;
        }
        for (label, reason) in &step.discards {
            writeln!(out, "    c{sender}--xc{}: {}", known[label], escaped(reason))?;
        }
        let updates = step.parties.iter().filter_map(|actor| Some((&actor.label, assignments(actor)?)));
        let births = step.born.iter().map(|born| (&born.label, birth(born)));
        let exits = step.left.iter().map(|label| (label, "exits".to_owned()));
        let mut notes = updates.chain(births).chain(exits);
        notes.try_for_each(|(label, note)| writeln!(out, "    Note over c{}: {}", known[label], escaped(&note)))
    }
}
