use super::expr::{bare, binding, expr};
use super::{Doc, binders, block, instance, joined, listed, text, word};
use crate::syntax::ast::{Action, Assignment, ExprKind, Prefix, Process, ProcessKind, Update};

pub fn process(process: &Process) -> Doc {
    match &process.kind {
        ProcessKind::Parallel(threads) => joined(threads.iter().map(choice), "|"),
        _ => choice(process),
    }
}

fn choice(process: &Process) -> Doc {
    match &process.kind {
        ProcessKind::Choice(branches) => joined(branches.iter().map(|branch| chain(branch, 2)), "+"),
        _ => chain(process, 0),
    }
}

/// Prefixes and what they end in. If that takes several lines, each action starts one, `indent` in.
fn chain(mut rest: &Process, indent: isize) -> Doc {
    let (mut chain, mut after_action) = (Doc::nil(), None);
    while let ProcessKind::Prefixed(prefix, next) = &rest.kind {
        let (link, with) = match &**prefix {
            Prefix::Guard(test) => (text("<").append(expr(test)).append(">"), &None),
            Prefix::Update(assignments) => (update(assignments), &None),
            Prefix::Action { action: done, with } => (action(&done.kind), with),
            Prefix::Delay(timing, value) => (text(timing.keyword()).append(listed("(", [expr(value)], ")")), &None),
            Prefix::Do(done) => (text("do ").append(update(&done.kind)), &None),
            Prefix::Spawn { birth, with } => {
                (text("spawn ").append(instance(&birth.kind.kind, &birth.kind.fields)), with)
            }
        };
        let link = match after_action {
            None => link,
            Some(true) => text(" .").append(Doc::line()).append(link),
            Some(false) => Doc::line().append(link).group(),
        };
        let with = with.as_ref().map(|with| Doc::line().append("with ").append(update(with)).nest(2).group());
        (chain, rest) = (chain.append(link).append(with), next);
        after_action = Some(matches!(**prefix, Prefix::Action { .. } | Prefix::Do(_) | Prefix::Spawn { .. }));
    }
    let gap = match (after_action, &rest.kind) {
        (Some(true), ProcessKind::Nil) => return chain.nest(indent).group(),
        (Some(true), _) => " . ",
        (Some(false), _) => " ",
        (None, _) => "",
    };
    let end = match &rest.kind {
        ProcessKind::Nil => text("0"),
        ProcessKind::Call(name, arguments) if arguments.is_empty() => word(name),
        ProcessKind::Call(name, arguments) => word(name).append(listed("(", arguments.iter().map(expr), ")")),
        ProcessKind::If { arms, otherwise } => {
            let braces = |body| block(" {", Doc::line(), process(body), "}");
            let arms = arms.iter().map(|(test, body)| text("if ").append(expr(test)).append(braces(body)));
            Doc::intersperse(arms, text(" else "))
                .append(otherwise.as_ref().map(|body| text(" else").append(braces(body))))
        }
        _ => block("(", Doc::line_(), process(rest), ")"),
    };
    chain.append(gap).append(end).nest(indent).group()
}

fn action(action: &Action) -> Doc {
    match action {
        Action::Output { values, predicate, one } => {
            let predicate = match bare(predicate).kind {
                _ if *one => listed("one(", [expr(predicate)], ")"),
                ExprKind::Bool(_) => expr(predicate),
                _ => listed("(", [expr(predicate)], ")"),
            };
            listed("(", values.iter().map(expr), ")@").append(predicate)
        }
        Action::Input { predicate, binders: bound } => listed("(", [expr(predicate)], ")").append(binders(bound)),
    }
}

fn update(update: &Update) -> Doc {
    let assignment = |Assignment { attribute, keys, value }: &Assignment| {
        // `if[` would start a conditional.
        let owner = if attribute.text == "if" { "this." } else { "" };
        let keys = Doc::concat(keys.iter().map(|key| listed("[", [expr(key)], "]")));
        text(owner).append(word(attribute)).append(keys).append(" := ").append(expr(value)).group()
    };
    listed("[", update.kind.lets.iter().map(binding).chain(update.kind.assignments.iter().map(assignment)), "]")
}
