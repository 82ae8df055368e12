//! Predicates, messages and states as a program would write them.

use crate::ir::{Collection, Compare, Expr, Op, Program, Quantifier};
use crate::reference::{Attributes, Predicate, System, Variables, is_made, names_in};
use crate::source::Source;
use abc_rt::Value;

fn joined(parts: impl IntoIterator<Item = String>, separator: &str) -> String {
    parts.into_iter().collect::<Vec<_>>().join(separator)
}

pub fn values(values: &[Value]) -> String {
    format!("({})", joined(values.iter().map(Value::to_string), ", "))
}

/// Two predicates with the same text are the same.
pub fn predicate(program: &Program, shown: &Predicate) -> String {
    let inner = |part: &Predicate| match part {
        Predicate::And(_) | Predicate::Or(_) => format!("({})", predicate(program, part)),
        _ => predicate(program, part),
    };
    match shown {
        Predicate::Constant(truth) => Value::Bool(*truth).to_string(),
        Predicate::Atom(atom) => atom
            .known
            .map_or_else(|| expr(program, &atom.test, &atom.sender_parts), |truth| Value::Bool(truth).to_string()),
        Predicate::Not(part) => format!("!({})", predicate(program, part)),
        Predicate::And(parts) => joined(parts.iter().map(inner), " && "),
        Predicate::Or(parts) => joined(parts.iter().map(inner), " || "),
        Predicate::Given(_) => "…".to_owned(),
    }
}

fn expr(program: &Program, shown: &Expr, sender_parts: &[Option<Value>]) -> String {
    let needs_parentheses = |op: &Op| {
        matches!(op, Op::Arith(_) | Op::Compare(_) | Op::In | Op::Range | Op::And | Op::Or | Op::If | Op::Neg | Op::Not)
    };
    let args: Vec<String> = shown.args.iter().map(|arg| expr(program, arg, sender_parts)).collect();
    let operand = |at: usize| {
        let looser =
            matches!(shown.op, Op::Compare(_) | Op::In) && matches!(shown.args[at].op, Op::Arith(_) | Op::Range);
        if needs_parentheses(&shown.args[at].op) && !looser { format!("({})", args[at]) } else { args[at].clone() }
    };
    let (between, list) = (|symbol: &str| joined((0..args.len()).map(operand), symbol), args.join(", "));
    match &shown.op {
        Op::SenderPart(sender_part) => {
            sender_parts[*sender_part].as_ref().map_or("(absent)".to_owned(), Value::to_string)
        }
        Op::Other(id) => program.attributes[*id].name.clone(),
        Op::Var(id) => program.variables[*id].name.clone(),
        Op::Tuple => format!("({list}{})", if args.len() == 1 { "," } else { "" }),
        Op::List => format!("[{list}]"),
        Op::Set => format!("{{{list}}}"),
        Op::Map => format!("{{{}}}", joined(args.chunks(2).map(|entry| entry.join(": ")), ", ")),
        Op::Neg => format!("-{}", operand(0)),
        Op::Not => format!("!{}", operand(0)),
        Op::Arith(operator) => between(&format!(" {} ", operator.symbol())),
        Op::Compare(compare) => between(match compare {
            Compare::Eq => " = ",
            Compare::Ne => " != ",
            Compare::Lt => " < ",
            Compare::Le => " <= ",
            Compare::Gt => " > ",
            Compare::Ge => " >= ",
        }),
        Op::In => between(" in "),
        Op::Range => between(".."),
        Op::And => between(" && "),
        Op::Or => between(" || "),
        Op::If => {
            let arm = |arm: &[String]| {
                if let [test, value] = arm { format!("if {test} {{ {value} }}") } else { format!("{{ {} }}", arm[0]) }
            };
            joined(args.chunks(2).map(arm), " else ")
        }
        Op::Index => format!("{}[{}]", operand(0), args[1]),
        Op::Part(index) => format!("{}.{index}", operand(0)),
        Op::Quantify(quantifier, variable) => {
            let word = match quantifier {
                Quantifier::Forall => "forall",
                Quantifier::Exists => "exists",
                Quantifier::Count => "count",
            };
            format!("{word} {} in {} {{ {} }}", program.variables[*variable].name, args[0], args[1])
        }
        Op::Let(variable) => format!("{{ let {} = {}; {} }}", program.variables[*variable].name, args[0], args[1]),
        Op::Unpack(len) => format!("({} of {len} parts)", args[0]),
        Op::Collect(collection) => {
            let (mut clause, mut clauses) = (&shown.args[0], String::new());
            let text = |part| expr(program, part, sender_parts);
            while clause.op != Op::Yield {
                let opening = match clause.op {
                    Op::For(variable) => format!("for {} in", program.variables[variable].name),
                    Op::Let(variable) => format!("let {} =", program.variables[variable].name),
                    _ => "where".to_owned(),
                };
                clauses += &format!(" {opening} {}", text(&clause.args[0]));
                clause = &clause.args[1];
            }
            let inside = joined(clause.args.iter().map(text), ": ") + &clauses;
            if *collection == Collection::List { format!("[{inside}]") } else { format!("{{{inside}}}") }
        }
        Op::Call(function) => format!("{}({list})", program.functions[*function].head.name),
        Op::Builtin(builtin) => format!("{}({list})", builtin.name()),
        other => format!("{other:?}"),
    }
}

/// A predicate that holds of `audience`, and of none of the other `listeners`.
pub fn selection(program: &Program, audience: &[Attributes], listeners: &[Attributes]) -> String {
    let is_public = |value: &Value| !names_in(value).into_iter().any(is_made);
    let difference = |chosen: &Attributes, other: &Attributes| {
        let id = chosen.keys().chain(other.keys()).find(|id| chosen.get(id) != other.get(id))?;
        let name = &program.attributes[*id].name;
        Some(match (chosen.get(id), other.get(id)) {
            (Some(value), _) if is_public(value) => format!("{name} = {value}"),
            (None, Some(value)) if is_public(value) => format!("!({name} = {value})"),
            (None, _) => format!("!({name} = {name})"),
            (Some(_), None) => format!("{name} = {name}"),
            (Some(_), Some(value)) => format!("{name} != {value}"),
        })
    };
    let distinct = |parts: Vec<String>| parts.into_iter().collect::<std::collections::BTreeSet<_>>();
    let others = || listeners.iter().filter(|listener| !audience.contains(listener));
    let one = |chosen| joined(distinct(others().filter_map(|other| difference(chosen, other)).collect()), " && ");
    if others().next().is_none() {
        "tt".to_owned()
    } else {
        joined(distinct(audience.iter().map(one).collect()), " || ")
    }
}

pub fn message(sent: &[Value], predicate: &str) -> String {
    if predicate == "tt" { format!("{}@tt", values(sent)) } else { format!("{}@({predicate})", values(sent)) }
}

pub fn attributes(program: &Program, attributes: &Attributes) -> String {
    let fields =
        joined(attributes.iter().map(|(&id, value)| format!("{} = {value}", program.attributes[id].name)), ", ");
    if fields.is_empty() { "{}".to_owned() } else { format!("{{ {fields} }}") }
}

pub fn system(program: &Program, source: &Source, shown: &System<'_>) -> String {
    let substitution = |variables: &Variables| {
        let each = variables.iter().map(|(&id, value)| format!("{} = {value}", program.variables[id].name));
        if variables.is_empty() { String::new() } else { format!(" where {}", joined(each, ", ")) }
    };
    match shown {
        System::Component(component) => {
            let threads = component
                .threads
                .iter()
                .map(|thread| source.quote(thread.term.span, 60) + &substitution(&thread.variables));
            format!("{} : {}", attributes(program, &component.attributes), joined(threads, " | "))
        }
        System::Parallel(parts) if parts.is_empty() => "0".to_owned(),
        System::Parallel(parts) => joined(parts.iter().map(|part| system(program, source, part)), " || "),
        System::Restrict(name, body) => format!("new {name} in ({})", system(program, source, body)),
        System::Replicate(..) => "!…".to_owned(),
        System::Copy(body) => system(program, source, body),
    }
}
