//! `abcc equiv`: its words and exit statuses. The verdicts themselves are tested in `semantics`.

use abc_tests::{Folder, Ran};

fn equiv(a: &str, b: &str, flags: &[&str]) -> Ran {
    let model = format!("system A = {a};\nsystem B = {b};\n#[allow(unused)] process Count(n) = (n)@tt . Count(n + 1);");
    Folder::with_model(model).abcc(&[&["equiv", "model.abc", "A", "B"], flags].concat())
}

#[test]
fn weak_unless_strong() {
    let (a, b) = ("{} : ()@ff . (1)@tt", "{} : (1)@tt");
    let ran = equiv(a, b, &[]).ok().prints(&["equivalent: A and B are weakly bisimilar.", "exact"]);
    assert_eq!(ran.stderr, "", "an output that nobody here hears is no mistake");
    equiv(a, b, &["--strong"]).exits(1).prints(&["not equivalent", "1. A takes a silent step.", "B cannot."]);
}

#[test]
fn an_experiment_follows_each_answer() {
    let either = "(0)@tt . (1)@tt + (0)@tt . (2)@tt";
    let ran = equiv(&format!("{{}} : {either} + (0)@tt . ((1)@tt + (2)@tt)"), &format!("{{}} : {either}"), &[]);
    ran.exits(1).prints(&[
        "B can follow in 2 ways.",
        "If B becomes  {} : (1)@tt",
        "2. A sends (2)@tt.",
        "2. A sends (1)@tt.",
    ]);
}

#[test]
fn a_bound_names_its_cause() {
    equiv("{} : (tt)(x) . (x + 1)@tt", "{} : (tt)(x) . (1 + x)@tt", &[])
        .ok()
        .prints(&["only a bound", "`x + 1` at model.abc:1:"]);
}

#[test]
fn limits_give_no_verdict() {
    equiv("{} : Count(0)", "{} : (0)@tt . Count(1)", &["--max-states=50"])
        .exits(4)
        .prints(&["no verdict", "50 states"]);
    equiv("for i in 0..5000 { {} : (i)@tt }", "0", &[]).exits(4).prints(&["no verdict"]);
    Folder::with_model("process Nest(v) = ()@ff . Nest((v, v, v, v)); system A = {} : Nest(1); system B = 0;")
        .abcc(&["equiv", "model.abc", "A", "B"])
        .exits(4)
        .prints(&["no verdict: a value grows too large"]);
}

#[test]
fn what_cannot_be_compared_is_refused() {
    equiv("{} : (1 / 0)@tt", "0", &[]).exits(3).says(&["division by zero", "model.abc:1:"]);
    equiv("{} : (rand())@tt", "0", &[]).exits(2).says(&["`rand()`", "model.abc:1:"]);
    equiv("{ n = rand_int(0, 2) } : 0", "0", &[]).exits(2).says(&["`A` starts with a drawn value"]);
    equiv("{} : Missing", "0", &[]).exits(1).says(&["Missing"]);
    Folder::with_model("system Spec = 0;")
        .abcc(&["equiv", "model.abc", "Spec", "Spek"])
        .exits(2)
        .says(&["did you mean `Spec`?"]);
}
