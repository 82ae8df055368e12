//! The planner picks an index for each form of predicate, and an index never changes who receives.

use abc_tests::{Folder, abcc};

const MODEL: &str = "examples/bench/planner.abc";

#[test]
fn the_plan_names_an_index_for_every_form() {
    let plan = abcc(&["emit", "--plan", MODEL]).ok().prints(&[
        "hash index on `role`, `row` and `column`",
        "union of hash index on `role`, hash index on `id` and hash index on `id` and `role`",
        "inverted index on `tags`",
        "hash index on `id`, probed for each element",
        "ordered index on `height`",
        "grid index on `x` and `y`",
        "index of waiting threads by `m` and `c`",
        "interval index on `this.low` and `this.high`",
        "to Anon10: scan of those that wait for such a message",
    ]);
    let mut scans = plan.stdout.lines().filter(|line| line.contains("scan"));
    assert!(
        scans.all(|line| line.contains("those that wait") && line.contains("reads no attribute")),
        "{}",
        plan.stdout
    );
}

#[test]
fn the_plan_says_why_it_scans() {
    abcc(&["emit", "--plan", "examples/bench/broadcast.abc"])
        .ok()
        .prints(&["to Listener: scan of all: the predicate reads no"]);
}

fn plan_of(source: &str) -> String {
    Folder::with_model(format!("#![allow(warnings)] names a, b;\n{source}"))
        .abcc(&["emit", "--plan", "model.abc"])
        .ok()
        .stdout
}

#[test]
fn the_plan_calls_it_a_scan_whenever_the_predicate_does_not_narrow_the_search() {
    const UNLIMITED: &str = "the predicate is not limited by";
    let cases = [
        ("z != 0", "Loop", format!("scan of all: {UNLIMITED}")),
        ("z != 0", "(tt)(x)", format!("scan of those that wait for such a message: {UNLIMITED}")),
        ("z != 0", "(x = 1)(x)", format!("scan of those that wait for such a message: {UNLIMITED}")),
        ("tt", "(tt)(x)", "scan of those that wait for such a message: the predicate reads no attribute".into()),
        ("z != 0", "<open> (tt)(x)", format!("scan of those that its inputs find (hash index on `open`): {UNLIMITED}")),
        ("z != 0", "<z = 1> (tt)(x)", format!("scan of those that its inputs find (hash index on `z`): {UNLIMITED}")),
        ("z != 0", "Await(z)", "scan of those that its inputs find (hash index of waiting threads by `x`)".into()),
        (
            "z = 1",
            "[z := 1] Loop",
            "scan of those that wait for such a message: the predicate reads an attribute that".into(),
        ),
        ("tt", "Await(z)", "hash index of waiting threads by `x`\n".into()),
        ("tt", "(x = this.z)(x)", "hash index on `this.z`\n".into()),
        ("z = 1", "(tt)(x)", "hash index on `z`\n".into()),
        ("open", "Loop", "hash index on `open`\n".into()),
        ("z > 0", "(tt)(x)", "the quickest of ordered index on `z` and index of waiting threads\n".into()),
    ];
    for (predicate, receiver, expected) in cases {
        let plan = plan_of(&format!(
            "process Loop = (tt)(x) . Loop; process Await(k) = (x = k)(x);
             component Sender {{}} : (1)@({predicate}); component Receiver {{ z = 1, open = tt }} : {receiver};"
        ));
        assert!(plan.contains(&format!("to Receiver: {expected}")), "{predicate} to {receiver}:\n{plan}");
    }
}

#[test]
fn the_plan_names_the_outputs_that_make_a_binder_any() {
    let plan = plan_of(
        "component Wolf {} : (a, 1)@tt . (a, 2)@tt . (b, \"howl\")@tt . (a, tt)@ff;
component Sheep {} : (a, 0.5)@(grass > 0);
component Field { grass = 1.0 } : (m = a)(m, x) with [grass := x];",
    );
    let expected = "
model.abc:4:46: the binder `x` is `any`, so its type is tested at run time
    `int` from model.abc:2:21, where Wolf sends (a, 1)@tt, and from 1 other output
    `float` from model.abc:3:22, where Sheep sends (a, 0.5)@(grass > 0)
    help: give each sort of message its own tag, as in `(m = tag)(m, …)`; or annotate it, as in `x: int`, which discards other types
";
    assert!(plan.ends_with(expected), "{plan}");
}

#[test]
fn the_plan_tells_of_each_way_to_become_any() {
    let cases = [
        ("component R {} : (x > 0)(x);", "no output reaches it\n    help: annotate it"),
        ("component S {} : ([1])@tt . ([a])@tt; component R {} : (len(x) > 0)(x);", "`x` is `list<any>`"),
        (
            "component S { v: any = 1 } : (v)@tt; component R {} : (x > 0)(x);",
            "`any` from model.abc:2:30, where S sends",
        ),
        (
            "process P = ()@tt; component S { v = 1 } : P; component T { v = 0.5 } : P; component R {} : (sender.v > 0)();",
            "`sender.v` is `any`, so its type is tested at run time
    `int` from model.abc:2:13, where S sends ()@tt
    `float` from model.abc:2:13, where T sends ()@tt",
        ),
    ];
    for (source, expected) in cases {
        let plan = plan_of(source);
        assert!(plan.contains(expected), "{source}\n{plan}");
    }
}

#[test]
fn the_plan_is_silent_on_a_binder_that_is_tagged_annotated_or_unread() {
    for input in ["(m = a && x > 0)(m, x)", "(x > 0)(m, x: int)", "(x > 0)(m, x: any)", "(tt)(m, _)"] {
        let plan = plan_of(&format!("component S {{}} : (a, 1)@tt . (b, 0.5)@tt; component R {{}} : {input};"));
        assert!(plan.contains("to R") && !plan.contains("`any`"), "{input}\n{plan}");
    }
}

#[test]
fn the_receivers_are_the_same_with_indexes_off() {
    let systems = "Conjunction Disjunction Membership Bounds Moving Channels Intervals Tags Threads";
    let mut rng = fastrand::Rng::with_seed(5);
    for system in systems.split(' ') {
        for _ in 0..3 {
            let (n, seed) = (format!("--set=n={}", rng.u32(4..300)), format!("--seed={}", rng.u32(..)));
            let trace = |indexes| {
                let flags = ["--set=messages=400", "--trace-format=json", "--format=json", "--indexes", indexes];
                abcc(&[&["run", MODEL, "--system", system, &n, &seed], &flags[..]].concat()).ok().lines()
            };
            let (sorted, off) = (trace("sorted"), trace("off"));
            let steps = |lines: &[serde_json::Value]| -> Vec<_> {
                lines.iter().map(|line| ["sender", "receivers", "components"].map(|key| line[key].clone())).collect()
            };
            assert!(steps(&sorted) == steps(&off), "{system} {n} {seed}");
            assert!(off.last().unwrap()["deliveries"].as_u64() > Some(100), "{system} {n} {seed}");
        }
    }
}

#[test]
fn only_a_scan_meets_an_error_in_a_receiver_that_an_index_skips() {
    let folder = Folder::with_model(
        "component Cell { id: int, got = ff } : (tt)(_) with [got := tt];
         system Main = {} : (1)@(10 / id > 1 && id = 1) || for i in 0..200 { Cell { id = i } };",
    );
    assert_eq!(folder.run("--indexes=sorted --format=json").ok().lines()[0]["deliveries"], 1);
    folder.run("--indexes=off").exits(3).says(&["division by zero"]);
    folder.run("--help").ok().prints(&["unless the scan meets a run-time error"]);
}

const IMPLIED: &str = "tests/programs/implied.abc";

#[test]
fn distances_lookups_overlaps_and_calls_use_an_index() {
    let plan =
        abcc(&["emit", "--plan", IMPLIED]).ok().prints(&["grid index on `x` and `y`", "inverted index on `stock`"]);
    assert!(!plan.stdout.contains("scan"), "{}", plan.stdout);
}

#[test]
fn a_weaker_test_loses_no_receiver() {
    for seed in 0..20 {
        let run =
            |indexes| abcc(&["run", IMPLIED, "--format=json", &format!("--seed={seed}"), "--indexes", indexes]).ok();
        let (sorted, off) = (run("sorted"), run("off"));
        assert!(sorted.stdout == off.stdout, "seed {seed}");
        assert!(off.lines()[0]["deliveries"].as_u64() > Some(1000), "seed {seed}");
    }
}

#[test]
fn the_plan_shows_clocks_silent_steps_one_receiver_and_queries() {
    let plan = plan_of(
        "process Live = rate(n + 1) do [n := count c in Cell { c.at = at }] . Live + after(1) (n)@one(at = this.at) . Live
            + after(2) spawn Cell { at = at + 1 } . Live + after(3) if n > 2 { Live } + after(4) exit + (tt)(_) . Live;
        component Cell { at = 0, n = 0 } : Live;
        system Main = for at in 0..100 { Cell { at = at } };",
    );
    for line in [
        "Cell waits for rate(n + 1)\n    a clock: looked at again when `n` is assigned\n",
        "Cell waits for after(4)\n",
        "Cell asks count c in Cell { c.at = at }\n    of Cell: hash index on `at`\n",
        "Cell sends (n)@one(at = this.at)\n    to Cell: hash index on `at`\n    to one of them",
        "Cell takes the silent step do [n := ",
        "Cell takes the silent step spawn Cell { at = at + 1 }\n",
        "Cell takes the silent step if n > 2\n",
        "Cell takes the silent step exit\n",
    ] {
        assert!(plan.contains(line), "no {line} in\n{plan}");
    }
}
