use crate::{check, codes};

const KIND: &str = "component A { a = 0 } : ";

/// A program is the first part, the second repeated, the third, and the fourth repeated.
type Shape = [&'static str; 4];

/// Each with a count that is within the limits.
const SHAPES: [(Shape, usize); 25] = [
    ([KIND, "(", "0", ")"], 128),
    (["const _c = ", "(", "0", ")"], 128),
    (["const _c = ", "-", "1", ""], 150),
    (["const _c = ", "!", "tt", ""], 150),
    (["const _c = ", "1 + ", "1", ""], 2000),
    (["const _c = ", "tt && ", "tt", ""], 9900),
    (["const _c = ", "if tt { 1 } else ", "{ 2 }", ""], 1900),
    (["const _c = ", "if ", "tt", " { tt } else { ff }"], 150),
    (["const _c = ", "forall x in [1] { ", "tt", "}"], 120),
    (["attribute _a: ", "list<", "int", ">"], 15),
    (["system S = ", "!", "0", ""], 150),
    (["system S = ", "new k in ", "0", ""], 150),
    ([KIND, "()@ff . ", "0", ""], 9900),
    ([KIND, "<a = 0> ", "()@ff", ""], 4900),
    ([KIND, "[a := 1] ", "()@ff", ""], 9900),
    ([KIND, "0 + ", "0", ""], 50_000),
    ([KIND, "0 | ", "0", ""], 50_000),
    ([KIND, "after(1) ", "exit", ""], 1000),
    ([KIND, "do [let x = a] . ", "0", ""], 2400),
    (["component B {} : 0; component A {} : ", "spawn B {} . ", "0", ""], 4900),
    ([KIND, "if a = 0 { exit } else ", "{ 0 }", ""], 1600),
    ([KIND, "if a = 0 { ", "exit", "}"], 128),
    (["fn _f(x: int) -> int { ", "let x = x + 1; ", "x }", ""], 500),
    (["const _c = [1", " for x in [1]", "]", ""], 150),
    (["const _c = ", "[(x, x) for x in ", "[1]", "]"], 70),
];

fn program([start, open, middle, close]: Shape, count: usize) -> String {
    format!("{start}{}{middle}{};", open.repeat(count), close.repeat(count))
}

#[test]
fn what_is_within_a_limit_is_accepted() {
    for (shape, count) in SHAPES {
        assert_eq!(codes(&check(&program(shape, count))), [""; 0], "{shape:?}");
    }
}

#[test]
fn what_is_past_a_limit_gets_one_error() {
    for (shape, count) in SHAPES {
        for count in [2 * count, 20_000.max(count + 1)] {
            assert_eq!(codes(&check(&program(shape, count))), ["E005"], "{count} of {shape:?}");
        }
    }
}

#[test]
fn calls_that_multiply_are_refused() {
    let doubling: String = (0..40).map(|at| format!("process P{at} = P{0} + P{0};", at + 1)).collect();
    assert_eq!(codes(&check(&format!("{doubling} process P40 = ()@ff; {KIND} P0;"))), ["E005"]);
}
