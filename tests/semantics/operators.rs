//! Every operator and built-in, crossed with native, `any` and empty operands. What the checker
//! accepts must compile, and give what the interpreter gives.

use crate::batch::{self, Case, Report};
use abcc::ids::SystemId;
use abcc::reference::Limits;

const FIELDS: &str = r#"i = 2, x = 1.5, on = tt, role = n, text = "a", pair = (1, 2.0), xs = [2, 0], fs = [2.0],
    vs = [2, n], s = {1, 2}, m = {2: 3}, some_int: any = 1, some_list: any = [[2], 2], some_map: any = {1: 2.0}"#;

#[rustfmt::skip]
const OPERANDS: &[&str] = &[
    "i", "x", "on", "role", "text", "pair", "xs", "fs", "vs", "s", "m", "some_int", "some_list", "some_map",
    "[]", "{}", "(0..2)", "{2.0}", "head([])", "some_list[0]",
];

#[rustfmt::skip]
const UNARY: &[&str] = &[
    "-A", "!A", "A.0", "len(A)", "abs(A)", "min(A)", "max(A)", "sum(A)", "sqrt(A)", "sin(A)", "cos(A)", "floor(A)", "float(A)",
    "head(A)", "tail(A)", "A / 2", "2.0 / A", "A % 2", "A * A", "atan2(A, 1)", "rand_int(A, 3)", "A && on", "on || A", "A..3",
    "forall e in A { e = 2 }", "exists e in A { e > 1 }", "count e in A { tt }", "{A}", "{A: A}", "[A][0]", "(A, 1).0",
    "A != A", "A >= A", "max(A, A)", "min([A])", "[A] < [A]", "[A, 0.5]",
];

const BINARY: &[&str] = &["A + B", "A - B", "A = B", "A < B", "A in B", "A[B]", "min(A, B)", "if on { A } else { B }"];

#[rustfmt::skip]
const ON_ONE: &[&str] = &[
    "exp(A)", "ln(A)", "tan(A)", "ceil(A)", "round(A)", "int(A)", "pow(A, 2)", "pow(1.5, A)", "pow(A, A)", "str(A)", "chance(A)",
    "mean(A)", "last(A)", "sorted(A)", "reversed(A)", "keys(A)", "values(A)", "list(A)", "set(A)", "pick(A)", "shuffled(A)",
    "[(e, 1) for e in A where e != 0]", "{e: [e] for e in A}", "sum([e for e in A])", "mean([e for e in A])", "max({e for e in A})",
    "len([e for e in A for _ in 0..2])", "2 in [e for e in A]", "exists y in [e for e in A] { y = 2 }",
    "if on { let (a, b) = A; [b, a] } else { [] }",
];

/// Numbers and vectors, with what is nearly one.
#[rustfmt::skip]
const POINTS: &[&str] = &[
    "i", "x", "some_int", "pair", "(i, 7)", "(x, -4.0)", "(some_int, 3)", "boxed((5, 0.5))", "(1, 2, 3)", "(i, on)", "(head([]), 1)",
];

const ON_A_POINT: &[&str] =
    &["-A", "norm(A)", "sum([A, A])", "mean([A, A])", "sum([A for _ in 0..0])", "mean([A for _ in xs])"];

#[rustfmt::skip]
const ON_POINTS: &[&str] = &[
    "A + B", "A - B", "A * B", "A / B", "dot(A, B)", "dist(A, B)", "wrap(A, B)", "offset(A, B, 3)", "dist(A, A * 3, B)", "clamp(A, 1, B)",
];

const TESTS: &[&str] = &["A = B", "A <= B", "A in B", "B in A", "abs(A - B) < 1"];

/// Makes a program in which each item is tried in some run, and has a line that starts with its number.
type Layout = fn(&[String]) -> String;

/// `boxed` keeps the expressions from converting each other.
fn evaluating(exprs: &[String]) -> String {
    let arms: String = exprs
        .iter()
        .enumerate()
        .map(|(at, expr)| format!("\n/*{at}*/ if pick = {at} {{ boxed({expr}) }} else"))
        .collect();
    format!(
        "names n; fn boxed(value: any) -> any = value;
        system Main = {{ {FIELDS}, pick = rand_int(0, {}), result?: any }} : ()@ff with [result := {arms} {{ 0 }}];",
        exprs.len(),
    )
}

/// The predicates are those of outputs.
fn addressing(tests: &[String]) -> String {
    let output = |(at, test)| format!("\n/*{at}*/ ()@({test}) with [pick := {at}] +");
    let outputs: String = tests.iter().enumerate().map(output).collect();
    format!(
        "names n; component Receiver {{ {FIELDS}, got = ff }} : (tt)() with [got := tt];
        system Main = {{ {FIELDS}, pick = -1 }} : {outputs} 0 || Receiver {{}} || Receiver {{ i = 1, x = 2, xs = [], some_int = 2.0 }};"
    )
}

/// The predicates are those of inputs, between a received value and a variable of one of many waiting threads.
fn filtering(tests: &[String]) -> String {
    let (mut outputs, mut calls, mut processes) = (String::new(), String::new(), String::new());
    for (at, test) in tests.iter().enumerate() {
        let words = || test.split([' ', '(', ')']);
        let held = words().find(|word| OPERANDS.contains(word)).unwrap();
        let sent = words().find(|word| word.starts_with("this.")).unwrap();
        let word = |word: &str| {
            if word == held {
                "held"
            } else if word == sent {
                "sent"
            } else {
                word
            }
            .to_owned()
        };
        let test = test.replace('(', "( ").replace(')', " )").split(' ').map(word).collect::<Vec<_>>().join(" ");
        outputs += &format!("({at}, {sent})@tt with [pick := {at}] + ");
        calls += &format!("P{at}({held}) | ");
        processes += &format!("\n/*{at}*/ process P{at}(held) = (tag = {at} && {test})(tag, sent) with [got := tt];");
    }
    format!(
        "names n; system Main = {{ {FIELDS}, pick = -1 }} : {outputs} 0 || {{ {FIELDS}, got = ff }} : {calls} 0; {processes}"
    )
}

/// The items on whose lines the checker finds no error.
fn accepted(layout: Layout, items: &[String]) -> Vec<String> {
    let text = layout(items);
    let compiled = abcc::compile(abcc::source::Source::new("", &text), &Default::default());
    let item = |offset: u32| {
        text[..offset as usize].rsplit("\n/*").next().unwrap().split("*/").next().unwrap().parse().unwrap()
    };
    let errors = compiled.diagnostics.iter().filter(|diagnostic| diagnostic.code.is_error());
    let refused: Vec<usize> = errors.map(|error| item(error.span.start)).collect();
    items.iter().enumerate().filter(|(at, _)| !refused.contains(at)).map(|(_, item)| item.clone()).collect()
}

fn filled(forms: &[impl AsRef<str>], hole: &str, operands: &[impl AsRef<str>]) -> Vec<String> {
    forms.iter().flat_map(|form| operands.iter().map(|operand| form.as_ref().replace(hole, operand.as_ref()))).collect()
}

fn check(name: &str, layout: Layout, all: &[String]) {
    let mut report = Report::default();
    abcc::with_deep_stack(|| {
        let items: Vec<String> = all.chunks(200).flat_map(|items| accepted(layout, items)).collect();
        assert!(items.len() > all.len() / 3);
        let case = |(at, items)| {
            let mut case = Case::new(format!("{name}{at}"), layout(items), &Default::default()).unwrap();
            case.systems.push(case.interpret(SystemId(0), Limits { states: 1000, steps: None }).unwrap());
            case
        };
        batch::compare(&items.chunks(100).enumerate().map(case).collect::<Vec<_>>(), &mut report);
    });
    assert!(report.failures.is_empty(), "{}", report.failures.join("\n"));
}

#[test]
fn in_expressions() {
    check(
        "evaluating",
        evaluating,
        &[filled(UNARY, "A", OPERANDS), filled(&filled(BINARY, "B", OPERANDS), "A", OPERANDS)].concat(),
    );
}

#[test]
fn built_ins_and_comprehensions() {
    check("built_in", evaluating, &filled(ON_ONE, "A", OPERANDS));
}

#[test]
fn vectors() {
    let mut pairs = filled(&filled(ON_POINTS, "B", POINTS), "A", POINTS);
    // To the compiler an `any` with a float is a float, so these are run-time errors. The interpreter has no types.
    let untyped = ["x * boxed((5, 0.5))", "boxed((5, 0.5)) * x", "boxed((5, 0.5)) / x"];
    assert_eq!(pairs.extract_if(.., |pair| untyped.contains(&pair.as_str())).count(), untyped.len());
    check("vectors", evaluating, &[filled(ON_A_POINT, "A", POINTS), pairs].concat());
}

/// A third of the ways in which a type of key can meet a type of probe in an index.
fn tests_of_attributes() -> Vec<String> {
    let attributes: Vec<&str> = OPERANDS.iter().copied().filter(|it| !it.contains(['[', '{', '('])).collect();
    let own: Vec<String> = attributes.iter().map(|name| format!("this.{name}")).collect();
    filled(&filled(TESTS, "B", &own), "A", &attributes).into_iter().step_by(3).collect()
}

#[test]
fn in_output_predicates() {
    check("addressing", addressing, &tests_of_attributes());
}

#[test]
fn in_input_predicates() {
    check("filtering", filtering, &tests_of_attributes());
}
