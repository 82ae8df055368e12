//! The planner picks an index for each form of predicate, and an index never changes who receives.

use abc_tests::abcc;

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
        "to Anon10: hash index of waiting threads by `m`\n",
    ]);
    assert!(!plan.stdout.contains("scan"), "{}", plan.stdout);
}

#[test]
fn the_plan_says_why_it_scans() {
    abcc(&["emit", "--plan", "examples/bench/broadcast.abc"])
        .ok()
        .prints(&["to Listener: scan: the predicate reads no"]);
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
