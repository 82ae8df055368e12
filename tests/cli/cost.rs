//! Programs that must not cost more than their work. The benchmarks count; these look at what is generated.

use abc_tests::{Folder, abcc};
use serde_json::json;

const CLIFFS: &str = "examples/bench/cliffs.abc";

fn emit(source: &str) -> String {
    Folder::with_model(source).abcc(&["emit", "model.abc"]).ok().stdout
}

#[test]
fn collections_are_changed_where_they_are() {
    let rust = abcc(&["emit", CLIFFS]).ok().prints(&["jobs: Queue<i64>", "NamedRange<", ".tallied("]).stdout;
    assert!(!rust.lines().any(|line| line.contains("me.this") && line.contains(".clone()")), "{rust}");
    for (system, attribute, expected) in [
        ("Conditional", "log", json!([0, 1, 2])),
        ("Queue", "jobs", json!([0, 1, 2])),
        ("NamedRange", "i", json!(3)),
        ("Difference", "few", json!([-1])),
    ] {
        let run = abcc(&["run", CLIFFS, "--set=n=3", "--format=json", "--system", system]).ok().lines();
        assert_eq!(run[0]["components"][0]["attributes"][attribute], expected, "{system}");
    }
}

#[test]
fn a_named_range_is_never_stored_to_be_searched() {
    let flags = ["--system=NamedRange", "--set=n=1000000000000000", "--max-steps=5", "--format=summary"];
    assert_eq!(abcc(&[&["run", CLIFFS], &flags[..]].concat()).ok().lines()[0]["steps"], 5);
}

#[test]
fn the_receivers_own_radius_has_an_index_that_changes_no_run() {
    abcc(&["emit", "--plan", CLIFFS]).ok().prints(&["to Mast: radius index on `x` and `reach`"]);
    let run = |indexes| abcc(&["run", CLIFFS, "--system=OwnRadius", "--set=n=300", "--trace", indexes]).ok().stdout;
    assert_eq!(run("--indexes=on"), run("--indexes=off"));
}

#[test]
fn an_inner_quantifier_asks_an_index_unless_that_would_hide_an_error() {
    let model = |test: &str| {
        format!(
            "component N {{ id: int, z: int }} : 0;
             system Main = for i in 0..100 {{ N {{ id = i, z = i - 50 }} }};
             property p: finally forall a in N {{ !(exists b in N {{ {test} }}) }};"
        )
    };
    assert!(emit(&model("b.id = a.id + 1000 && 100 / b.z > 0")).contains(".search("));
    Folder::with_model(model("100 / b.z > 0 && b.id = a.id + 1000"))
        .run("--check")
        .exits(3)
        .says(&["division by zero"]);
}

/// Each `slow` property hides its key from the planner, and so is tested whole after every step.
#[test]
fn an_always_over_neighbours_fails_at_the_same_step_as_a_full_test() {
    let properties = |prefix: &str, id: &str| {
        format!(
            "property {prefix}_pairs: always forall a in V {{ forall b in V {{ !({id} in a.nbr) || a.x + b.x < 7 }} }};
             property {prefix}_hubs: always forall a in V {{ (count b in V {{ {id} in a.nbr && b.x > 1 }}) < 40 }};
             property {prefix}_twins: always !(exists a in V {{ exists b in V {{ {id} in a.nbr && b.x = a.x && a.x > 2 }} }});"
        )
    };
    let folder = Folder::with_model(format!(
        "const Hub: set<int> = 0..70;
         process Grow = ()@ff with [x := x + 1] . Grow;
         component V {{ id: int, nbr: set<int>, x = 0 }} : Grow;
         system Main = for i in 0..150 {{ V {{ id = i, nbr = if i = 70 {{ Hub }} else {{ {{(i * 7 + 1) % 150}} }} }} }};
         {}{}",
        properties("fast", "b.id"),
        properties("slow", "b.id - a.id + a.id")
    ));
    assert_eq!(folder.abcc(&["emit", "model.abc"]).ok().stdout.matches(".by_fixed_keys(").count(), 3);
    for seed in 0..10 {
        let said = folder.run(&format!("--check --max-steps 700 --format summary --seed {seed}")).exits(1).stderr;
        let failures =
            |prefix: &str| -> Vec<&str> { said.lines().filter_map(|line| line.strip_prefix(prefix)).collect() };
        assert_eq!(failures("error: property `fast").len(), 3, "{said}");
        assert_eq!(failures("error: property `fast"), failures("error: property `slow"));
    }
}

#[test]
fn a_label_keeps_a_tally_only_where_its_attribute_never_changes() {
    let folder = Folder::with_model(
        "component W { load = 0 } : ()@ff with [load := 1];
         system Main = { cap = 0, room = 1 } : (tt)() with [room := 0] as boss || for i in 0..40 { W {} } || {} : ()@tt;
         property capped: always forall w in W { w.load <= boss.cap };
         property roomy: always forall w in W { w.load < boss.room + 1 };",
    );
    assert_eq!(folder.abcc(&["emit", "model.abc"]).ok().stdout.matches(".tallied(").count(), 1);
    folder.run("--check --format summary").exits(1).says(&["error: property `capped`", "error: property `roomy`"]);
}

/// The key panics if it is ever worked out.
#[test]
fn a_key_is_not_worked_out_for_an_index_that_nobody_asks() {
    let folder = Folder::with_model(
        "extern fn costly(x: int) -> int;
         system Main = { x = 0 } : (()@ff with [x := 1] | (tt)(_)) || { go = ff } : <go> (1)@(costly(x) = 1);",
    );
    folder.write("key.rs", "fn costly(_: i64) -> i64 { panic!() }");
    folder.abcc(&["emit", "model.abc"]).ok().prints(&["me.unfile("]);
    folder.run("--extern key.rs").ok();
}

#[test]
fn a_default_is_copied_only_where_it_is_used() {
    let rust = emit("const Big = [1] + [2]; component K { l = Big } : 0; system Main = K { l = [] };");
    assert!(rust.contains("None => world.globals.Big.clone()"), "{rust}");
}

/// Each kind can hear every other's differently addressed output. `system Few` has two of them.
fn crowd(kinds: usize) -> String {
    let kind = |at| {
        format!("component K{at} {{ id = {at}, sum = 0 }} : ({at})@(id > {at} - 2) | (tt)(x) with [sum := sum + x];\n")
    };
    let all: Vec<String> = (0..kinds).map(|at| format!("K{at} {{}}")).collect();
    (0..kinds).map(kind).collect::<String>()
        + &format!("system Main = {};\nsystem Few = K0 {{}} || K1 {{}};\n", all.join(" || "))
}

#[test]
fn the_rust_grows_with_the_source_when_every_kind_hears_every_output() {
    let [small, large] = [40, 160].map(|kinds| emit(&crowd(kinds)).len() as f64 / crowd(kinds).len() as f64);
    assert!(large <= 100.0 && large <= 1.1 * small, "{small} and {large} bytes for each of the source");
}

#[test]
fn a_system_runs_without_the_kinds_that_it_lacks_unless_data_adds_them() {
    let folder = Folder::with_model(crowd(40));
    folder.write("more.csv", "id\n7\n");
    let components = |flags| folder.run(flags).ok().lines()[0]["components"].as_array().unwrap().len();
    assert_eq!(components("--system Few --format json"), 2);
    assert_eq!(components("--system Few --format json --data K9=more.csv"), 3);
}

#[test]
fn a_shared_kind_may_have_the_name_of_a_trait() {
    assert!(emit(&crowd(40).replace("K7 ", "Fn ")).contains("struct Fn_2 {"));
}

/// Each of `n` states goes back through one `if` with `n` arms. Half of them wait for a message, and one spawns.
fn dispatcher(n: usize) -> String {
    let arms: String = (0..n).map(|i| format!("if next = {i} {{ S{i}(seen) }} else ")).collect();
    let states = (0..n).map(|i| {
        let action = if i % 2 == 0 { "after(1) ()@tt" } else { "(tt)(x)" };
        format!("process S{i}(seen) = {action} . Go({}, seen + [{i}]);\n", i + 1)
    });
    format!(
        "{}process Go(next, seen) = {arms} {{ spawn Log {{ all = seen }} . exit }};
         process Echo = (tt)() . (1)@tt . Echo;
         component Log {{ all: list<int> }} : 0;
         component Walker {{}} : after(0.5) do [let first = 0] . (after(1000) ()@ff | Go(first, []));
         system Main = Walker {{}} || {{}} : Echo;",
        String::from_iter(states)
    )
}

#[test]
fn a_long_if_that_every_state_returns_to_is_written_once() {
    let (small, large) = (emit(&dispatcher(40)).len(), emit(&dispatcher(160)).len());
    assert!(large < 5 * small, "{small} bytes, and then {large}");
    let attributes = Folder::with_model(dispatcher(20)).run("--format=json").attributes();
    assert_eq!(attributes[1..], [json!({"all": Vec::from_iter(0..20)})]);
}

#[test]
fn an_update_is_not_copied_for_a_query_that_cannot_see_it() {
    let model = |test: &str| {
        format!(
            "process S = after(1) [log := log + [1]] (count a in A {{ {test} }})@ff . S;
             component A {{ log: list<int> = [], k = 0 }} : S;
             system Main = A {{}};"
        )
    };
    assert!(!emit(&model("a.k = 0")).contains("log.clone()"));
    assert!(emit(&model("len(a.log) = 0")).contains("log.clone()"));
}

#[test]
fn only_the_pooled_threads_whose_clocks_read_an_attribute_are_wound_when_it_changes() {
    let model = "process Serve = (tt)(x) with [jobs := jobs + 1] . (Serve | after(100) do [done := done + 1]);
                 component Server { jobs = 0, done = 0, full_at = 0.0 } : Serve | <jobs = 30> after(0.5) do [full_at := now];
                 process Client(k) = <k > 0> after(1) (k)@tt . Client(k - 1);
                 system Main = Server {} || {} : Client(40);";
    let rust = emit(model);
    assert_eq!(rust.split("fn clocks_read").nth(1).unwrap().split("_ => 0").next().unwrap().matches("=>").count(), 1);
    let server = &Folder::with_model(model).run("--format=json").attributes()[0];
    assert_eq!(*server, json!({"jobs": 40, "done": 40, "full_at": 30.5}));
}
