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

/// Each of the expressions is evaluated in some run. `boxed` keeps them from converting each other.
fn program(exprs: &[String]) -> String {
    let arms = exprs.iter().enumerate().map(|(at, expr)| format!("if pick = {at} {{ boxed({expr}) }}\n else "));
    format!(
        "names n; fn boxed(value: any) -> any = value;
        system Main = {{ {FIELDS}, pick = rand_int(0, {}), result?: any }} : ()@ff with [result := {}{{ 0 }}];",
        exprs.len(),
        arms.collect::<String>()
    )
}

/// The lines of `program(exprs)` with an error belong to the expressions to leave out.
fn accepted(exprs: &[String]) -> Vec<String> {
    let text = program(exprs);
    let compiled = abcc::compile(abcc::source::Source::new("", &text), false);
    let line = |offset: usize| text[..offset].matches('\n').count();
    let first = line(text.find("if pick").unwrap());
    let errors = compiled.diagnostics.iter().filter(|diagnostic| diagnostic.code.is_error());
    let refused: Vec<usize> = errors.map(|error| line(error.span.start as usize) - first).collect();
    exprs.iter().enumerate().filter(|(at, _)| !refused.contains(at)).map(|(_, expr)| expr.clone()).collect()
}

#[test]
fn operators_agree() {
    let fill = |forms: Vec<String>, hole: &str| -> Vec<String> {
        forms.iter().flat_map(|form| OPERANDS.iter().map(move |operand| form.replace(hole, operand))).collect()
    };
    let owned = |forms: &[&str]| forms.iter().map(|&form| form.to_owned()).collect::<Vec<_>>();
    let all = fill([owned(UNARY), fill(owned(BINARY), "B")].concat(), "A");
    let mut report = Report::default();
    abcc::with_deep_stack(|| {
        let exprs: Vec<String> = all.chunks(200).flat_map(accepted).collect();
        assert!(exprs.len() > all.len() / 3);
        let case = |(at, exprs)| {
            let mut case = Case::new(format!("operators{at}"), program(exprs), false).unwrap();
            case.systems.push(case.interpret(SystemId(0), Limits { states: 1000, steps: None }).unwrap());
            case
        };
        batch::compare(&exprs.chunks(100).enumerate().map(case).collect::<Vec<_>>(), &mut report);
    });
    assert!(report.failures.is_empty(), "{}", report.failures.join("\n"));
}
