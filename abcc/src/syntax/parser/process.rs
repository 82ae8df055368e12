use super::advice::ACTIONS;
use super::basics::{
    Rule, any_word, binder, commas, enclosed, given, ident, list, need, need_not, past_closer, sym, word,
};
use super::bindings::binding;
use super::expr::{boolean, error};
use super::wanted::Want;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{
    Action, Assignment, Birth, Entries, Expr, Let, Node, Prefix, Process, ProcessKind, Timing, Update,
};
use crate::syntax::token::{Sym, Token};
use chumsky::prelude::*;

pub fn nil(span: Span) -> Process {
    Process::new(ProcessKind::Nil, span)
}

pub fn process<'a>(expr: Rule<'a, Expr>) -> Rule<'a, Process> {
    recursive(|process| {
        let joined = |part: Rule<'a, Process>, separator, kind: fn(Vec<Process>) -> ProcessKind| {
            let parts = part.separated_by(sym(separator)).at_least(1).collect::<Vec<_>>();
            let join = move |parts: Vec<Process>, span| match <[Process; 1]>::try_from(parts) {
                Ok([only]) => only,
                Err(parts) => Process::new(kind(parts), span),
            };
            parts.map_with(move |parts, extra| join(parts, extra.span())).boxed()
        };
        let choice = joined(chain(process.boxed(), expr), Sym::Plus, ProcessKind::Choice);
        joined(choice, Sym::Bar, ProcessKind::Parallel)
    })
    .boxed()
}

enum Link {
    /// More follows.
    Prefix(Prefix),
    /// An action with no continuation.
    Last(Prefix),
    End(Process),
}

/// Prefixes and what they end in. A loop reads them, as a chain can be long.
fn chain<'a>(process: Rule<'a, Process>, expr: Rule<'a, Expr>) -> Rule<'a, Process> {
    let update = update(expr.clone());
    let with = word("with").ignore_then(update.clone().labelled(Want::Update));
    let ends =
        select! { Token::Sym(Sym::Dot | Sym::Plus | Sym::Bar | Sym::CloseParen | Sym::CloseBrace) => () }.or(end());
    let unannounced = sym(Sym::UpdateSquare).then(past_closer()).then(ends).rewind().ignore_then(update.clone());
    let with = with.or(unannounced.validate(|update, _, errors| {
        let error = Diagnostic::new(Code::Habit, update.span, "an action's own update follows `with`");
        errors.emit(error.fix("add `with`", update.span.before(), "with ").into());
        update
    }));
    let with = with.or_not().boxed();
    let action =
        action(expr.clone()).or(no_action()).then(with.clone()).map(|(action, with)| Prefix::Action { action, with });
    let alone =
        keyword("do").ignore_then(update.clone()).map_with(|update, extra| Prefix::Do(Node::new(update, extra.span())));
    let birth = keyword("spawn").ignore_then(ident()).then(given(expr.clone()));
    let birth = birth.map_with(|(kind, fields), extra| Node::new(Birth { kind, fields }, extra.span()));
    let spawn = birth.then(with).map(|(birth, with)| Prefix::Spawn { birth, with });
    let action = choice((action, alone, spawn)).boxed();
    let action = action.map_with(|action, extra| (action, extra.span())).then(continues());
    let action = action.validate(|((action, span), continuation), _, errors| {
        if continuation == Some(false) {
            let gap = Span::after(span);
            let error = Diagnostic::new(Code::Habit, gap, "there is no `.` between this action and what follows it");
            errors.emit(
                error.label("expected `.` here").fix("add `.`, or `+` or `|` if that was meant", gap, " .").into(),
            );
        }
        if continuation.is_some() { Link::Prefix(action) } else { Link::Last(action) }
    });
    let guard = expr.clone().delimited_by(sym(Sym::Guard), need(Sym::CloseGuard)).map(Prefix::Guard);
    let timing = select! { Token::Keyword("after") => Timing::After, Token::Keyword("rate") => Timing::Rate };
    let delay =
        timing.then(enclosed(Sym::Paren, expr.clone(), error)).map(|(timing, value)| Prefix::Delay(timing, value));
    let conditional = conditional(process.clone(), expr.clone());
    let arguments = enclosed(Sym::Paren, commas(expr), |_| Vec::new()).or_not();
    let call =
        any_word().then(arguments).map(|(name, arguments)| ProcessKind::Call(name, arguments.unwrap_or_default()));
    let simple = choice((call, just(Token::Int(0)).to(ProcessKind::Nil), conditional))
        .map_with(|kind, extra| Process::new(kind, extra.span()));
    let grouped = sym(Sym::Paren).rewind().ignore_then(enclosed(Sym::Paren, process, nil));
    let silent = guard.or(update.map(Prefix::Update)).then_ignore(stray_dot("a guard or an update"));
    let silent = silent.or(delay.then_ignore(stray_dot("a delay or a rate")));
    let link = choice((action, silent.map(Link::Prefix), simple.or(grouped).map(Link::End)));
    let link = link.labelled(Want::Process).map_with(|link, extra| (link, extra.span()));
    let link = link.recover_with(via_parser(skipped_link().map_with(|link, extra| (link, extra.span())))).boxed();
    custom(move |input| {
        let mut prefixes = Vec::new();
        let (last, end) = loop {
            match input.parse(&link)? {
                (Link::Prefix(prefix), span) => prefixes.push((prefix, span)),
                (Link::Last(prefix), span) => {
                    prefixes.push((prefix, span));
                    break (nil(Span::after(span)), span);
                }
                (Link::End(process), span) => break (process, span),
            }
        };
        let prefixed = |rest: Process, (prefix, span): (Prefix, Span)| {
            Process::new(ProcessKind::Prefixed(prefix.into(), rest.into()), span.to(end))
        };
        Ok(prefixes.into_iter().rev().fold(last, prefixed))
    })
    .boxed()
}

fn keyword<'a>(wanted: &'static str) -> Rule<'a, ()> {
    select! { Token::Keyword(found) if found == wanted => () }.boxed()
}

fn stray_dot<'a>(prefixes: &'static str) -> Rule<'a, Option<()>> {
    let dot = sym(Sym::Dot).validate(move |(), extra, errors| {
        let error = Diagnostic::new(Code::Habit, extra.span(), format!("no `.` follows {prefixes}"));
        errors.emit(
            error.fix("remove the `.`: they belong to the next action, and take no step", extra.span(), "").into(),
        );
    });
    dot.or_not().boxed()
}

fn conditional<'a>(process: Rule<'a, Process>, expr: Rule<'a, Expr>) -> Rule<'a, ProcessKind> {
    let block = need(Sym::Brace).rewind().ignore_then(enclosed(Sym::Brace, process, nil)).boxed();
    let arms = keyword("if").ignore_then(expr).then(block.clone()).separated_by(word("else")).at_least(1).collect();
    let otherwise = word("else").ignore_then(block).map(Box::new).or_not();
    arms.then(otherwise).map(|(arms, otherwise)| ProcessKind::If { arms, otherwise }).boxed()
}

/// Stands for an action that was reported.
fn broken_action(span: Span) -> Node<Action> {
    Node::new(Action::Output { values: Vec::new(), predicate: error(span), one: false }, span)
}

/// Parentheses that are followed as an action would be.
fn no_action<'a>() -> Rule<'a, Node<Action>> {
    let follower = sym(Sym::Dot).or(word("with")).rewind();
    let group = sym(Sym::Paren).then(past_closer()).then_ignore(follower);
    let reported = group.validate(|_, extra, errors| {
        errors.emit(Diagnostic::new(Code::Syntax, extra.span(), "this is not an action").help(ACTIONS).into());
        broken_action(extra.span())
    });
    reported.boxed()
}

/// After an error, skips to the next `.`, `+` or `|` that can only have a process after it.
fn skipped_link<'a>() -> Rule<'a, Link> {
    use Sym::*;
    let surely_process = select! {
        Token::Sym(OutputParen | InputParen | UpdateSquare | Guard) => (),
        Token::Keyword("after" | "rate" | "do" | "spawn") => (),
    };
    let stop = select! { Token::Sym(Dot | Plus | Bar) => () }.then(surely_process);
    let group = select! { token if Token::closer(token).is_some() => () }.then_ignore(past_closer());
    let single = select! { token if !Token::is_closer(token) => () };
    let skipped = stop.not().then(group.or(single)).repeated().ignore_then(sym(Dot).or_not());
    let link = skipped.map_with(|dot, extra| match dot {
        Some(()) => Link::Prefix(Prefix::Action { action: broken_action(extra.span()), with: None }),
        None => Link::End(nil(extra.span())),
    });
    link.boxed()
}

/// After an action: `None` if it is the last, and otherwise whether the `.` is there.
fn continues<'a>() -> Rule<'a, Option<bool>> {
    use Sym::*;
    let arrow = sym(Arrow).validate(|(), extra, errors| {
        errors.emit(
            Diagnostic::new(Code::Habit, extra.span(), "`.` puts an action before a process").replace_with(".").into(),
        );
    });
    let starts_process = any().filter(|token: &Token<'_>| match *token {
        Token::Word(word) => !matches!(word, "as" | "with"),
        Token::Sym(symbol) => matches!(symbol, Paren | OutputParen | InputParen | UpdateSquare),
        other => matches!(other, Token::Int(0) | Token::Keyword("if" | "after" | "rate" | "do" | "spawn")),
    });
    sym(Dot).or(arrow).to(true).or(starts_process.rewind().to(false)).or_not().boxed()
}

fn action<'a>(expr: Rule<'a, Expr>) -> Rule<'a, Node<Action>> {
    let predicate = enclosed(Sym::Paren, expr.clone(), error);
    let constant = boolean().map_with(|kind, extra| Expr::new(kind, extra.span()));
    let output = sym(Sym::OutputParen).rewind().ignore_then(list(Sym::Paren, expr)).then_ignore(need(Sym::At));
    let one = word("one")
        .ignore_then(need(Sym::Paren).rewind())
        .ignore_then(predicate.clone())
        .map(|predicate| (predicate, true));
    let all = constant.or(predicate.clone()).map(|predicate| (predicate, false));
    let output = output.then(all.or(one).labelled(Want::Predicate));
    let input = sym(Sym::InputParen).rewind().ignore_then(predicate).then(list(Sym::Paren, binder()));
    choice((
        output.map(|(values, (predicate, one))| Action::Output { values, predicate, one }),
        input.map(|(predicate, binders)| Action::Input { predicate, binders }),
    ))
    .map_with(|action, extra| Node::new(action, extra.span()))
    .boxed()
}

enum Entry {
    Let(Let),
    Assignment(Assignment),
}

fn update<'a>(expr: Rule<'a, Expr>) -> Rule<'a, Update> {
    let keys = enclosed(Sym::Square, expr.clone(), error).repeated().collect();
    let compound =
        select! { Token::Sym(operator @ (Sym::Plus | Sym::Minus | Sym::Star)) => operator.text() }.then(sym(Sym::Eq));
    let compound = compound.validate(|(operator, ()), extra, errors| {
        let error = Diagnostic::new(Code::Habit, extra.span(), format!("there is no `{operator}=`"));
        errors.emit(error.help(format!("write `a := a {operator} …`")).into());
    });
    let assign = need_not(Sym::Assign, Sym::Eq, "an update is written with `:=`; `=` compares").or(compound);
    let assignment = group((word("this").then(sym(Sym::Dot)).or_not(), ident(), keys, assign, expr.clone()));
    let assignment = assignment.map(|(_, attribute, keys, (), value)| Assignment { attribute, keys, value });
    // An attribute may be called `let`.
    let starts_pattern = select! { Token::Word(_) | Token::Sym(Sym::Paren) => () }.rewind();
    let binding = word("let").then(starts_pattern).ignore_then(binding(expr));
    let entry = binding.map(Entry::Let).or(assignment.map(Entry::Assignment));
    let entries =
        entry.separated_by(need(Sym::Comma)).at_least(1).allow_trailing().collect::<Vec<_>>().map(|written| {
            let mut entries = Entries::default();
            written.into_iter().for_each(|entry| match entry {
                Entry::Let(binding) => entries.lets.push(binding),
                Entry::Assignment(assignment) => entries.assignments.push(assignment),
            });
            entries
        });
    enclosed(Sym::Square, entries, |_| Entries::default())
        .map_with(|each, extra| Update::new(each, extra.span()))
        .boxed()
}
