//! Models in the ABEL dialect, as they are and as `abcc import` prints them.

use crate::{compiled, imported, refused};
use abc_tests::{Folder, abcc, root, to_json};
use abcc::reference::{Component, Interpreter, Limits};
use serde_json::{Value, json};
use std::collections::BTreeMap;

fn model(name: &str) -> String {
    std::fs::read_to_string(root().join(format!("tests/abel/{name}.abc"))).unwrap()
}

/// The distinct final states, each with its components' attributes in a fixed order.
fn interpreted(text: &str) -> Vec<Vec<Value>> {
    let compiled = compiled("model.abc", text);
    let (program, limits) = (&compiled.program, Limits { states: 20_000, steps: None });
    let outcomes =
        Interpreter::new(&compiled).unwrap().outcomes(program.systems.ids().next().unwrap(), limits).unwrap();
    assert!(outcomes.error.is_none() && outcomes.doubt.is_none(), "{text}\n{:?} {:?}", outcomes.error, outcomes.doubt);
    let attributes = |component: &Component<'_>| -> Value {
        component.attributes.iter().map(|(&id, value)| (&program.attributes[id].name, to_json(value))).collect()
    };
    let states = outcomes.finals.iter().map(|system| {
        let mut state: Vec<_> = system.components().into_iter().map(attributes).collect();
        state.sort_by_key(Value::to_string);
        (json!(state).to_string(), state)
    });
    states.collect::<BTreeMap<_, _>>().into_values().collect()
}

/// The final states, which the translation must have too.
#[track_caller]
fn outcomes(text: &str) -> Vec<Vec<Value>> {
    let (states, translation) = (interpreted(text), imported("model.abc", text));
    assert_eq!(interpreted(&translation), states, "{translation}");
    assert!(!states.is_empty());
    states
}

fn with<'a>(state: &'a [Value], attribute: &str, value: impl Into<Value>) -> &'a Value {
    let value = value.into();
    state.iter().find(|component| component[attribute] == value).unwrap()
}

fn warnings(text: &str) -> Vec<String> {
    compiled("model.abc", text).diagnostics.into_iter().map(|warning| warning.message).collect()
}

#[track_caller]
fn translation_has(text: &str, phrases: &[&str]) {
    let translation = imported("model.abc", text);
    phrases.iter().for_each(|phrase| assert!(translation.contains(phrase), "no {phrase:?} in:\n{translation}"));
}

#[test]
fn the_greatest_id_is_elected() {
    let text = model("election");
    for state in outcomes(&text) {
        assert_eq!(state.iter().map(|node| &node["leader"]).collect::<Vec<_>>(), [9, 9, 9]);
        assert_eq!(with(&state, "role", "leader")["id"], 9);
    }
    assert_eq!(warnings(&text), ["`id` is listed twice", "the process `Resign` is never used"]);
    assert_eq!(warnings(&format!("% Quiet.\n#![allow(unused)] #![allow(loose_model)]\n{text}")), [""; 0]);
    translation_has(&text, &["leader: any", "id = 0", "process Announce(n)", "sender.role = leader"]);
}

#[test]
fn a_transaction_commits_only_if_all_agree() {
    let text = model("commit");
    for state in outcomes(&text) {
        assert_eq!(with(&state, "id", "boss")["log"], json!(["commit", "abort", "commit"]));
        assert_eq!([1, 2].map(|id| &with(&state, "id", id)["funds"]), [67.5, 17.5]);
        assert_eq!(*with(&state, "id", 3), json!({ "id": 3, "funds": 0.0, "state": 0 }));
    }
    translation_has(&text, &["Coordinator_Idle", "Participant_Wait(amount)", "group?: name", "pending: set<int>"]);
}

#[test]
fn the_broker_forwards_the_offers_within_each_limit() {
    let text = model("booking");
    for state in outcomes(&text) {
        assert_eq!(["ann", "bob"].map(|id| &with(&state, "id", id)["paid"]), [80, 0]);
        let answers = with(&state, "type", "broker")["answers"].as_array().unwrap();
        assert!(answers.len() == 2 && answers.contains(&json!(["ann", 2])) && answers.contains(&json!(["bob", 2])));
    }
    assert!(!imported("model.abc", &text).contains("any"));
}

fn colours_properly(graph: &std::path::Path) {
    let data = format!("--data=Vertex={}", graph.display());
    let run = ["run", "tests/abel/colouring.abc", "--extern=tests/abel/colouring.rs", &data];
    let vertices = abcc(&[&run[..], &["--format=json"]].concat()).attributes();
    let colours: BTreeMap<_, _> = vertices.iter().map(|each| (each["id"].as_i64(), each["colour"].as_i64())).collect();
    assert_eq!(colours.len(), std::fs::read_to_string(graph).unwrap().lines().count());
    for vertex in &vertices {
        let own = vertex["colour"].as_i64();
        assert!(own > Some(0) && vertex["nbr"].as_array().unwrap().iter().all(|other| colours[&other.as_i64()] != own));
    }
    let table = abcc(&run).ok().stdout;
    let header: Vec<_> = table.lines().next().unwrap().split_whitespace().collect();
    assert_eq!(header, ["component", "id", "colour", "round", "state"]);
}

#[test]
fn the_colouring_is_proper() {
    let (folder, mut rng) = (Folder::empty(), fastrand::Rng::with_seed(1));
    let edges: Vec<_> = (0..300).map(|_| (rng.u32(..60), rng.u32(..60))).filter(|(a, b)| a != b).collect();
    let vertex = |id| {
        let neighbours =
            edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).filter(|edge| edge.0 == id).map(|edge| edge.1);
        format!("{}\n", json!({ "id": id, "nbr": neighbours.collect::<std::collections::BTreeSet<_>>() }))
    };
    folder.write("graph.jsonl", (0..60).map(vertex).collect::<String>());
    colours_properly(&folder.path("graph.jsonl"));
    if let Some(benchmark) = abc_tests::dimacs_graph() {
        colours_properly(&benchmark);
    }
}

#[test]
fn an_outside_function_is_asked_for_by_its_signature() {
    abcc(&["run", "tests/abel/colouring.abc"]).exits(1).says(&["fn first_free(used: abc_rt::Set<i64>) -> i64"]);
    assert!(!imported("model.abc", &model("colouring")).contains("any"));
}

abc_macros::abc! { #[allow(deprecated)] mod booking = "abel/booking.abc"; }

#[test]
fn the_macro_reads_the_dialect() {
    let mut system = booking::Main::builder().build().unwrap();
    while system.step().unwrap().is_some() {}
    assert_eq!(system.components::<booking::Customer>().map(|customer| customer.paid).collect::<Vec<_>>(), [80, 0]);
}

fn alone(behaviour: &str, values: &str) -> String {
    format!("component K attributes: a, b, r behaviour: {behaviour} end\nI : K ({values})")
}

#[test]
fn the_functions_that_a_translation_adds_run_compiled() {
    let behaviour =
        "init set(r, a ++ b).set(a, {2}).set(r, r ++ (a ++ b) ++ ({0} ++ b)).<a /= []>set(t['k'], t['j'] - 1)";
    let attributes = Folder::with_model(alone(behaviour, "a -> [2], b -> [2, 1]")).run("--format=json").attributes();
    assert_eq!((&attributes[0]["r"], &attributes[0]["t"]), (&json!([2, 2, 1, 1, 2, 0, 1, 2]), &json!([["k", -1]])));
}

#[test]
fn only_a_components_fields_can_be_observed() {
    refused("model.abc", "#[observe(lode)] component K { load = 0 } : 0;", "lode", "has no field `lode`");
    refused("model.abc", "#[observe(a)] process P = 0;", "a", "goes before a `component`");
    refused("model.abc", "#[observe(1)] component K {} : 0;", "1", "expected a field");
}

#[test]
fn each_form_has_its_meaning() {
    for (behaviour, values, expected) in [
        ("init set(r, a ++ b)", "a -> [2, 1], b -> {3, 1}", json!([2, 1, 1, 3])),
        ("init set(r, a ++ b)", "a -> {2, 1}, b -> [3, 1]", json!([1, 2, 3])),
        ("init set(r, a -- b -- 4 ++ 7)", "a -> [4, 2, 1], b -> {1}", json!([2, 7])),
        ("init set(r, a ++ b).set(a, {2}).set(r, r ++ (a ++ b))", "a -> [2], b -> [2, 1]", json!([2, 2, 1, 1, 2])),
        ("init set(r, [a.head, a.tail.hd, a.tl[1], a.min, a.max, |a|])", "a -> [5, 9, 2]", json!([5, 9, 2, 2, 9, 3])),
        ("init set(r, -a * (2 + 1) - |b| + 7 mod 4)", "a -> 2, b -> -1.5", json!(-4.5)),
        ("init set(r, a ++ \"%\" ++ b)", "a -> \"x\", b -> \"\\\"\"", json!("x%\"")),
        ("init set(r, [a, b, 'to-do', 'tt'])", "a -> word, b -> 'if'", json!(["word", "if", "to-do", "tt"])),
        ("init <a > b>set(r, 1) + <b > a>set(r, 2) + <a>b>set(r, 1)", "a -> 2, b -> 1", json!(1)),
        ("init <a><not b and a > (0)>(set(r, 1).nil)", "a -> 1", json!(1)),
        ("init <not a>()@ff.[a := true][r := a, b := r]nil", "", json!(true)),
        ("init ()@(ff).[a := b, b := a].[]set(r, [a, b]).0", "a -> 1, b -> 2", json!([2, 1])),
        ("init [r := a]()@(false)", "a -> 3", json!(3)),
        ("init set(a['x'], 2).set(r, a['x'] + a['y'] + b[7])", "a -> []", json!(2)),
        ("init set(a[1], 2).set(r, a)", "a -> {0, 0}", json!([0, 2])),
        ("let { P(a) := set(r, a + this.a); Q := P(5) } init Q", "a -> 1", json!(6)),
        ("let { P(x) := ()@(ff).Q\n Q := set(r, x)\n R(y) := nil } init P(a)", "a -> 4", json!(4)),
        (
            "init set(a, [1] ++ a).set(b, b -- a).<b = []><a /= {}>set(r, |a|) + <ff>set(b, [1])",
            "a -> {1}, b -> {1}",
            json!(2),
        ),
        ("init set(a, a ++ [1]).set(r, a).set(a, {2})", "", json!([1])),
        ("init set(a, a ++ [1]).set(r, a).set(a, {2}).set(a, [2])", "", json!([1])),
        ("let {} init nil", "r -> 1, r -> 2", json!(2)),
        ("", "r -> 1e3,", json!(1000.0)),
    ] {
        assert_eq!(outcomes(&alone(behaviour, values))[0][0]["r"], expected, "{behaviour}");
    }
}

#[test]
fn a_word_is_a_variable_an_attribute_or_a_name_as_its_place_says() {
    let text = "
        component A attributes: id, got behaviour: let {
            P := (x = 'id' and id = 3 and got = 0)(x, id).Q
            Q := (id, 'got')@(id = $id and missing /= 1 or id = $id).[got := id]nil
        } init P end
        component B attributes: id, got behaviour: init ('id', this.id + 1)@(id = 1) + (tt)(n, tag).[got := tag] end
        A1 : A (id -> 1)  B2 : B (id -> 2)  B3 : B (id -> 3, got -> 'no')";
    let states = outcomes(text);
    assert!(states.iter().any(|state| with(state, "id", 1)["got"] == 3 && with(state, "id", 3)["got"] == "got"));
    assert!(warnings(text).contains(&"no component has an attribute `missing`".to_owned()));
}

#[test]
fn mistakes_are_told_in_the_dialects_terms() {
    for (behaviour, values, place, phrase) in [
        ("let { P = nil } init P", "", "=", "write `:=`"),
        ("let { P := nil }", "", "end", "expected `init`"),
        ("init ('a')@(tt) P", "", "P", "a `.` goes between"),
        ("init ('a', 1 +)@(tt).nil", "", ")", "expected an expression"),
        ("init <a > 1 ('a')@(tt).nil", "", "(", "expected `>`"),
        ("init ('a').nil", "", "'a'", "an output is `(values)@(predicate)`"),
        ("init (x = 1)(x, 2).nil", "", "2", "a variable"),
        ("init ()@(ff).[a = 1]nil", "", "=", "write `:=`"),
        ("init ('a)@(tt).nil", "", "'", "not closed on its line"),
        ("init ((1)@(tt).nil", "", "(", "never closed"),
        ("init set(r, a.first)", "", "first", "`head`"),
        ("let { P := nil } init P |^3 P", "", "|^", "bounded replication"),
        ("let { Wait := nil } init Wiat", "", "Wiat", "did you mean `Wait`?"),
        ("let { P := nil P := nil } init P", "", "P", "defined twice"),
        ("let { P(x) := nil } init P(1, 2)", "", "P", "takes 1 argument"),
        ("let { P := <a = 0>P } init P", "", "P", "unguarded recursion"),
        ("init (hello)@(tt)", "", "hello", "a name is quoted"),
        ("init set(a[1], 2).set(r, a.max)", "", "a", "can only be indexed"),
        ("init ()@(ff).[a[0] := 1][r := a[0]]", "", "[r := a[0]]", "one step"),
        ("init nil", "a 1", "1", "expected `->`"),
        ("init nil", "a -> 1) SYS ::= (I || J", "J", "no instance `J`"),
        ("init nil", "a -> 1) J : L (", "L", "no component `L`"),
        (&format!("init set(r, {}1)", "-".repeat(9000)), "", "--", "in a row"),
    ] {
        refused("model.abc", &alone(behaviour, values), place, phrase);
    }
    refused("model.abc", "component K attributes: a behavour: init nil end", "behavour", "did you mean `behaviour`?");
}

#[test]
fn no_damage_to_a_model_makes_the_compiler_panic_or_its_translation_fail() {
    let mut rng = fastrand::Rng::with_seed(0);
    let mut translated = 0;
    for text in ["election", "commit", "booking", "colouring"].map(model) {
        let pieces: Vec<_> = text.split_inclusive(|c: char| !c.is_alphanumeric()).collect();
        for _ in 0..60 {
            let mut damaged = pieces.clone();
            let at = rng.usize(..pieces.len());
            let alike = pieces.iter().filter(|piece| piece.chars().last() == pieces[at].chars().last());
            damaged[at] = if rng.u32(..5) == 0 { "" } else { rng.choice(alike.collect::<Vec<_>>()).unwrap() };
            let damaged = damaged.concat();
            if !abcc::check(abcc::source::Source::new("model.abc", &*damaged)).has_errors() {
                compiled("model.abc", &imported("model.abc", &damaged));
                translated += 1;
            }
        }
    }
    assert!(translated > 50, "{translated}");
}
