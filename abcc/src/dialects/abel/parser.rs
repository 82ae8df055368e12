//! The grammar of components, processes and instances.

use super::SECTIONS;
use super::expression::{expressions, truth, word};
use super::tree::{Action, Assignment, Attribute, Definition, Expr, Form, Instance, Kind, Model, Op, Process};
use crate::dialects::grammar::{Rule, joined, listed, maybe, need};
use crate::dialects::spelling::ident;
use crate::dialects::tokens::Token;
use crate::source::Span;
use crate::syntax::ast::Ident;
use chumsky::prelude::*;

enum Item {
    Kind(Kind),
    Instance(Instance),
    System(Ident, Vec<Ident>),
}

pub struct Grammar<'a> {
    pub model: Rule<'a, Model>,
    /// From a section, a definition, `init` or `end`, to the end of the file.
    pub from_component: Rule<'a, ()>,
    /// A process, with what may end a definition.
    pub process: Rule<'a, ()>,
}

pub fn grammar<'a>() -> Grammar<'a> {
    let (expr, condition) = expressions();
    let process = process(expr.clone(), condition);
    let model = model(kind(contents(process.clone(), empty().boxed())), expr);
    let rest = contents(process.clone(), maybe(&["}"]).or_not().ignored().boxed());
    Grammar {
        from_component: rest.then(separator()).then(model.clone()).ignored().boxed(),
        process: process.then(maybe(&[";", ",", "}"]).repeated()).ignored().boxed(),
        model,
    }
}

fn separator<'a>() -> Rule<'a, ()> {
    maybe(&[";", ",", "."]).or_not().ignored().boxed()
}

fn model<'a>(kind: Rule<'a, Kind>, expr: Rule<'a, Expr>) -> Rule<'a, Model> {
    let item = choice((kind.map(Item::Kind), instance(expr).map(Item::Instance), system()));
    let item = item.labelled("`component`, an instance or `SYS ::=`").then_ignore(separator());
    let add = |mut model: Model, item| {
        match item {
            Item::Kind(kind) => model.kinds.push(kind),
            Item::Instance(instance) => model.instances.push(instance),
            Item::System(name, parts) => model.systems.push((name, parts)),
        }
        model
    };
    empty().map(|()| Model::default()).foldl(item.repeated(), add).boxed()
}

fn keyword<'a>(word: &'static str) -> Rule<'a, ()> {
    just(Token::Word(word)).ignored().boxed()
}

fn instance<'a>(expr: Rule<'a, Expr>) -> Rule<'a, Instance> {
    let value = word("an attribute").then_ignore(need("->").or(maybe(&["=>", "=", ":="]))).then(expr);
    let values = listed(need("("), value.boxed(), ")").or_not().map(Option::unwrap_or_default);
    group((word("a label"), need(":"), word("the name of a component"), values))
        .map_with(|(label, (), kind, values), extra| Instance { label, kind, values, span: extra.span() })
        .boxed()
}

/// Parentheses mean nothing here, and they are known to match.
fn system<'a>() -> Rule<'a, Item> {
    let part = word("an instance").delimited_by(maybe(&["("]).repeated(), maybe(&[")"]).repeated());
    let parts = part.separated_by(need("||").or(maybe(&["|"]))).at_least(1).collect();
    let head = word("a name").then_ignore(need("::=").or(maybe(&[":=", "="])));
    head.then(parts).map(|(name, parts)| Item::System(name, parts)).boxed()
}

/// A component's sections with their titles, its definitions, and the process that it starts with.
type Contents<'a> = (Vec<(&'a str, Vec<Ident>)>, (Vec<Definition>, Process));

/// `closer` follows definitions that no `let {` came before.
fn contents<'a>(process: Rule<'a, Process>, closer: Rule<'a, ()>) -> Rule<'a, Contents<'a>> {
    let colon = maybe(&[":"]).or_not();
    let name = word("an attribute").and_is(maybe(&SECTIONS).then(maybe(&[","]).not()).not()).boxed();
    let starts_body = maybe(&["let", "init", "end"]).then(maybe(&[","]).not());
    let names = name.separated_by(need(",")).allow_trailing().collect::<Vec<_>>().and_is(starts_body.not());
    let names = names.or_not().map(Option::unwrap_or_default).then_ignore(maybe(&[";"]).or_not()).boxed();
    let title = select! { Token::Word(title @ ("attributes" | "observables" | "interface")) => title };
    let sections = title.then_ignore(colon.clone()).then(names).repeated().collect::<Vec<_>>().boxed();

    let definition = head().then(process.clone()).map(|((name, params), body)| Definition { name, params, body });
    let definitions = definition.then_ignore(maybe(&[";", ","]).or_not()).repeated().collect::<Vec<_>>().boxed();
    let braced = definitions.clone().delimited_by(need("{"), need("}"));
    let definitions =
        keyword("let").ignore_then(braced.or(definitions.clone())).or(definitions.then_ignore(closer)).boxed();
    let init = keyword("init").or(maybe(&["in"])).then(maybe(&[":", ":=", "="]).or_not()).ignore_then(process).boxed();
    let idle = keyword("end").rewind().map_with(|(), extra| (Vec::new(), leaf(Form::Nil, extra.span())));
    let behaviour = keyword("behaviour").or(maybe(&["behavior"])).then(colon).or_not();
    let behaviour = behaviour.ignore_then(idle.or(definitions.then(init))).then_ignore(maybe(&[";"]).or_not()).boxed();
    sections.then(behaviour).then_ignore(keyword("end")).boxed()
}

fn kind<'a>(contents: Rule<'a, Contents<'a>>) -> Rule<'a, Kind> {
    let kind = keyword("component").ignore_then(word("a name")).then(contents);
    kind.map(|(name, (sections, (mut definitions, body)))| {
        let listed =
            |wanted| sections.iter().filter(move |(title, _)| *title == wanted).flat_map(|(_, names)| names.clone());
        definitions.insert(0, Definition { name: ident("init", name.span), params: Vec::new(), body });
        let (attributes, observables) =
            (listed("attributes").map(Attribute::new).collect(), listed("observables").collect());
        Kind { name, attributes, observables, definitions }
    })
    .boxed()
}

fn binders<'a>(open: Rule<'a, ()>) -> Rule<'a, Vec<Ident>> {
    listed(open, maybe(&["$"]).or_not().ignore_then(word("a variable")).labelled("a variable").boxed(), ")")
}

fn process_name<'a>() -> Rule<'a, Ident> {
    word("a process").and_is(maybe(&["init", "end", "component"]).not()).labelled("a definition").boxed()
}

/// `P(x) :=`
fn head<'a>() -> Rule<'a, (Ident, Vec<Ident>)> {
    process_name().then(binders(maybe(&["("])).or_not().map(Option::unwrap_or_default)).then_ignore(need(":=")).boxed()
}

fn leaf(form: Form, span: Span) -> Process {
    Process { form, parts: Vec::new(), span }
}

/// Looks ahead for `symbol`, past a word if `named`, and past parentheses. It fails where it started, so
/// that a message is never about a reading that was not meant.
fn ahead<'a>(named: bool, symbol: &'static str) -> Rule<'a, ()> {
    let found = custom(move |input| {
        let start = input.save();
        let mut depth = 0;
        let fits =
            if named { matches!(input.next(), Some(Token::Word(_))) } else { input.peek() == Some(Token::Sym("(")) };
        while fits && (depth > 0 || input.peek() == Some(Token::Sym("("))) {
            depth += match input.next() {
                Some(Token::Sym("(")) => 1,
                Some(Token::Sym(")")) | None => -1,
                _ => 0,
            };
            if depth == 0 {
                break;
            }
        }
        let found = fits && input.peek() == Some(Token::Sym(symbol));
        input.rewind(start);
        Ok(found)
    });
    found.filter(|found| *found).ignored().boxed()
}

fn action<'a>(expr: Rule<'a, Expr>, target: Rule<'a, (Ident, Vec<Expr>)>) -> Rule<'a, Form> {
    let predicate = expr.clone().delimited_by(need("("), need(")")).boxed();
    let output = ahead(false, "@").ignore_then(listed(need("("), expr.clone(), ")")).then_ignore(need("@"));
    let output =
        output.then(predicate.clone().or(truth())).map(|(values, predicate)| (values, predicate, None, None)).boxed();
    let input = ahead(false, "(").ignore_then(predicate).then(binders(need("(")));
    let input = input.map(|(predicate, binders)| (Vec::new(), predicate, Some(binders), None)).boxed();
    let set = maybe(&["set"]).ignore_then(group((need("("), target, need(","), expr, need(")"))));
    let set = set.map_with(|((), (attribute, keys), (), value, ()), extra| {
        (Vec::new(), Expr::leaf(Op::Bool(false), extra.span()), None, Some(Assignment { attribute, keys, value }))
    });
    let action = choice((output, input, set)).map_with(|(values, predicate, binders, with), extra| {
        Form::Action(Action { values, predicate, binders, with: Vec::from_iter(with), span: extra.span() }.into())
    });
    action.boxed()
}

fn process<'a>(expr: Rule<'a, Expr>, condition: Rule<'a, Expr>) -> Rule<'a, Process> {
    let keys = expr.clone().delimited_by(maybe(&["["]), need("]")).repeated().collect::<Vec<_>>();
    let target = maybe(&["this"]).then(need(".")).or_not().ignore_then(word("an attribute")).then(keys);
    let target = target.labelled("an attribute").boxed();
    let assignment = target.clone().then_ignore(need(":=")).then(expr.clone());
    let assignment = assignment.map(|((attribute, keys), value)| Assignment { attribute, keys, value });
    let assignments = assignment.separated_by(need(",").or(maybe(&[";"]))).allow_trailing().collect();
    let update = assignments
        .delimited_by(maybe(&["["]), need("]"))
        .map_with(|each, extra| Form::Update(each, extra.span()))
        .boxed();
    let guard = condition.delimited_by(maybe(&["<"]), need(">")).map(Form::Guard).boxed();
    let action = action(expr.clone(), target);
    let arguments = listed(maybe(&["("]), expr, ")").or_not().map(Option::unwrap_or_default);
    let call = process_name().and_is(ahead(true, ":=").not()).then(arguments);
    let simple = select! { Token::Word("nil" | "Nil" | "NIL") | Token::Number("0") => Form::Nil };
    let simple = simple.or(call.map(|(name, arguments)| Form::Call(name, arguments)));
    let simple = simple.map_with(|form, extra| leaf(form, extra.span())).boxed();
    // An action or an update may end a process, with no `nil`.
    let ends = maybe(&["+", "|", "||", ")", "}", ";", ",", "init", "end"]).rewind().or(ahead(true, ":="));
    let ends = ends.map_with(|(), extra| leaf(Form::Nil, extra.span())).boxed();
    let process = recursive(|process| {
        let chain = recursive(|chain| {
            let dot = maybe(&["."]).or_not();
            let updates = maybe(&["["]).rewind().or(need("."));
            let prefixed = choice((
                action.then(updates.ignore_then(chain.clone()).or(ends.clone())).boxed(),
                update.then(dot.clone().ignore_then(chain.clone()).or(ends)).boxed(),
                guard.then(dot.ignore_then(chain)).boxed(),
            ));
            let prefixed = prefixed
                .map_with(|(form, rest), extra| Process { form, parts: vec![rest], span: extra.span() })
                .boxed();
            let is_action =
                ahead(false, "@").or(ahead(false, "(")).or(maybe(&["set"]).then_ignore(maybe(&["("]))).boxed();
            let grouped = process.delimited_by(maybe(&["("]), need(")"));
            prefixed.or(is_action.not().ignore_then(simple.or(grouped))).labelled("a process").boxed()
        });
        let choice = joined(chain.boxed(), need("+"), |parts, span| Process { form: Form::Choice, parts, span });
        joined(choice, need("|").or(maybe(&["||"])).boxed(), |parts, span| Process {
            form: Form::Parallel,
            parts,
            span,
        })
    });
    process.boxed()
}
