//! Vectors, comprehensions and draws, against known values.

use abc_tests::{Folder, Ran};
use serde_json::{Value, json};

fn run(flags: &str) -> Ran {
    Folder::with_program("expressions").run(&format!("--format json {flags}"))
}

fn first(flags: &str) -> Value {
    run(flags).attributes().remove(0)
}

#[test]
fn expressions_have_their_known_values() {
    assert_eq!(first("--system Known")["results"], json!(vec![true; 15]));
}

#[test]
fn something_absent_in_a_loop_fails_only_its_comparison() {
    let got: Vec<Value> = run("--system Absent").attributes().iter().map(|it| it["got"].clone()).collect();
    assert_eq!(got, [json!([4]), json!([0]), json!([0, 1, 2, 3])]);
}

#[test]
fn calls_that_draw_keep_their_order() {
    assert_eq!(first("--system Order"), first("--system Inline"));
}

#[test]
fn constants_draw_once_for_each_run_unless_they_are_set() {
    let [one, again, other] = [1, 1, 2].map(|seed| first(&format!("--system Drawn --seed {seed}")));
    assert!(one == again && one["secret_"] != other["secret_"] && one["order_"] != other["order_"]);
    let set = first("--system Drawn --seed 1 --set secret=5");
    assert!(set["secret_"] == 5 && set["order_"] != one["order_"]);
    assert_eq!(first("--system Uncounted")["n"], run("--system Counted").attributes().len());
}

/// Each to within four standard errors.
#[test]
fn draws_have_their_shares() {
    let found = first("--system Shares");
    let is_near = |value: &Value, mean: f64, within: f64| (value.as_f64().unwrap() - mean).abs() < within;
    for (name, len) in [("of_orders", 6), ("of_picks", 3)] {
        let counts = found[name].as_array().unwrap();
        assert!(counts.len() == len && counts.iter().all(|count| is_near(count, 1000.0, 116.0)), "{counts:?}");
    }
    for (name, mean, within) in [("of_chances", 1000.0, 114.0), ("normal", 13.0, 0.7), ("wait", 0.25, 0.013)] {
        assert!(is_near(&found[name], mean, within), "{name}: {}", found[name]);
    }
}

#[test]
fn errors_name_their_cause() {
    for (system, cause) in [
        ("Long", "runaway comprehension: its ranges have more than 1,000,000,000 ints"),
        ("Shape", "expected a tuple of 2, found the tuple `(1, 2, 3)`"),
        ("Torus", "the size to wrap round must be positive, but is 0"),
        ("Empty", "the collection is empty"),
        ("Unordered", "have no order"),
    ] {
        run(&format!("--system {system}")).exits(3).says(&[cause, "model.abc:"]);
    }
}

#[test]
fn folds_and_lets_copy_no_list() {
    let model = Folder::with_model(
        "fn total(rows: list<list<int>>) -> int { let row = rows[0]; len(row) + sum(row) }
         component K { xs = [1], n = 0 } : do [
             let near = [x + 1 for x in xs],
             n := sum([x for x in near]) + len([x for x in near]) + min([x for x in near]) + floor(mean([x for x in near]))
                 + int(2 in [x for x in near]) + (count y in [x for x in near] { y > 0 }) + total([[1]]),
         ];
         system Main = K {};",
    );
    let rust = model.abcc(&["emit", "model.abc"]).ok().stdout;
    assert!(rust.matches(".gather(").count() == 1 && !rust.contains(".clone()"), "{rust}");
}

#[test]
fn a_search_tries_every_result_of_a_draw() {
    let model = Folder::with_model(
        "system Main = { a = [0], b = 0, c = ff } : do [a := shuffled(0..3), b := pick({4, 5}), c := chance(1) && chance(1e-9)] as it;
         property unlucky: finally !(it.a = [2, 0, 1] && it.b = 5 && it.c);",
    );
    let ran = model.abcc(&["verify", "model.abc"]).exits(1);
    assert!(format!("{}{}", ran.stdout, ran.stderr).contains("unlucky"));
    let replayed = model.run("--replay model.unlucky.jsonl --format json").attributes();
    assert_eq!(replayed, [json!({"a": [2, 0, 1], "b": 5, "c": true})]);
}

#[test]
fn an_any_times_a_float_is_a_float_whatever_else_the_program_holds() {
    let model = "component A { v: any = 3, c = ff, out = 0.0, pair = (1, 2), flag: any = tt }
                     : do [out := (if c { v * 0.5 } else { 1 }) / 2];
                 system Main = A {} as a;
                 measure out = a.out; measure flag = a.flag; measure whole = a.v;";
    Folder::with_model(model).run("--format=summary").ok().prints(&[r#"{"out":0.5,"flag":true,"whole":3}"#]);
}

#[test]
fn a_measure_that_fails_has_no_value_and_spoils_nothing_else() {
    let model = "component A {} : if chance(0.5) { exit }; system Main = A {};
                 measure left = count a in A { tt }; measure share = 1 / count a in A { tt };";
    let ran = Folder::with_model(model).run("--runs=20 --format=summary").ok();
    let ran = ran.prints(&[r#"{"left":0,"share":null}"#, r#"{"left":1,"share":1}"#]).says(&["division by zero"]);
    assert_eq!(ran.stderr.matches("the measure `share` has no value").count(), 1);
}

#[test]
fn a_folded_list_can_stand_in_the_key_or_the_bound_of_a_query() {
    let model = "component A { xs = [1, 2, 3], n: int, at = 0, near = 0 } : do [
                     at := count p in A { p.n = if at = 0 { let l = [x for x in xs]; len(l) } else { 0 } },
                     near := count p in A { abs(p.n - n) <= if at = 0 { let l = [x for x in xs]; len(l) } else { 0 } },
                 ];
                 system Main = for i in 0..10 { A { n = i } };";
    let first = &Folder::with_model(model).run("--format=json").attributes()[0];
    assert_eq!([&first["at"], &first["near"]], [1, 4]);
}
