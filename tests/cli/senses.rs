//! Queries and distances: which index serves each, and that no index changes a result.

use abc_tests::{Folder, Ran, abcc};

const MODEL: &str = "tests/programs/senses.abc";

#[test]
fn each_query_and_distance_in_a_step_has_an_index() {
    let plan = abcc(&["emit", "--plan", MODEL]).ok().prints(&[
        "of Ant: spatial index on `team` and `cell`, which counts them where they lie close",
        "of Ant: spatial index on `cell`, on a torus, which counts them",
        "asks [a.id for a in Ant where r > dist(a.cell, cell, (side, side + 3))]
    of Ant: spatial index on `cell`, within a ball, on a torus",
        "asks count b in Bird { close(pos, b.pos, sight) }\n    of Bird: spatial index on `pos`, on a torus",
        "of Bird: radius index on `pos` and `sight`",
        "the function `crowd` asks count a in Ant { a.cell = at }\n    of Ant: hash index on `cell`",
        "to Ant: union of hash index on `cell` and spatial index on `cell`, within a ball, on a torus",
        "Ant waits for after(1)\n    a clock: looked at again when `age` is assigned",
    ]);
    let (steps, measures) = plan.stdout.split_once("the measure").unwrap();
    assert!(!steps.contains("scan") && measures.contains("of Bird: spatial index"), "{}", plan.stdout);
}

#[test]
fn no_index_goes_by_the_time_a_draw_or_another_query() {
    const UNLIMITED: &str = "of K: scan of all: no `=`, `in` or bound that an index can answer limits";
    const EFFECT: &str = "of K: scan of all: no `=`, `in` or bound that an index can answer comes before what can draw";
    let cases = [
        ("do [x := count k in K { age(k.x) > 3 }]", UNLIMITED),
        ("do [x := count k in K { k.x < now }]", "of K: ordered index on `x`"),
        ("do [x := count k in K { k.x = others() }]", UNLIMITED),
        ("do [x := count k in K { k.x = rand_int(0, 9) }]", EFFECT),
        ("do [x := count k in K { chance(0.5) && k.x = x }]", EFFECT),
        ("do [x := count k in K { 1 / k.x > 0 && k.x = x }]", EFFECT),
        ("do [x := len([k.x for k in K for i in 0..rand_int(0, 9) where k.x = x])]", EFFECT),
        ("do [x := count k in K { k.x = x && chance(0.5) }]", "of K: hash index on `x`"),
        ("()@(age(x) > 3) | (tt)()", "to K: scan of"),
        ("(1)@tt | (this.x + now = v)(v)", "to K: scan of"),
        ("()@one(x = 1) | (tt)()", "to one of them"),
    ];
    for (process, expected) in cases {
        let source = format!(
            "#![allow(warnings)] fn age(born: int) -> float = now - born; fn others() -> int = count k in K {{ k.x > 7 }};
             component K {{ x = 1 }} : {process};"
        );
        Folder::with_model(source).abcc(&["emit", "--plan", "model.abc"]).ok().prints(&[expected]);
    }
}

#[test]
fn a_run_is_the_same_with_indexes_off() {
    let mut rng = fastrand::Rng::with_seed(7);
    for round in 0..12 {
        let (n, side) = (rng.u32(10..120), [4, 9, 20, 60][round % 4]);
        let flags = format!("--set=n={n} --set=side={side} --set=r={} --seed={}", rng.u32(0..7), rng.u32(..));
        let run = |indexes| {
            let flags = Vec::from_iter(flags.split(' '));
            abcc(&[&["run", MODEL, "--format=json", "--indexes", indexes], &flags[..]].concat()).ok()
        };
        let (on, off) = (run("on"), run("off"));
        assert!(on.stdout == off.stdout, "{flags}");
        assert!(off.lines()[0]["steps"].as_u64() > Some(30 * u64::from(n)), "{flags}");
    }
}

/// Each system breaks a property late, by a birth or an exit alone.
const TURNOVER: &str = "
    #![allow(warnings)]
    param n = 50;
    fn twins(id: int) -> int = count c in Cell { c.id = id };
    process Churn(left) = after(1) if left > 0 { spawn Cell { id = n + left, life = 3 } . Churn(left - 1) };
    component Cell { id: int, life = 0, needs = -1 } : if life > 0 { after(life) exit };
    component Clock { limit = 7, life = 1000 } : after(life) exit;
    component Mother { late = -1 } : Churn(200) | after(300) if late >= 0 { spawn Cell { id = late } };
    system Cells = for i in 0..n { Cell { id = i } } || Clock {} as clock;
    system Twin = Cells || Mother { late = 5 };
    system Orphan = Cells || Mother {} || Cell { id = -5, life = 250 } || Cell { id = -6, needs = 5 };
    property unique: always forall a in Cell { count b in Cell { b.id = a.id } = 1 };
    property called: always forall a in Cell { twins(a.id) = 1 };
    property needed: always forall a in Cell { a.needs < 0 || exists b in Cell { b.id = -a.needs } };
    property few: always count a in Cell { a.life = 3 } <= 4;
    property timed: always forall a in Cell { clock.limit = 7 };
    measure limit = clock.limit;
    measure cells = sum([twins(c.id) for c in Cell]);";

#[test]
fn tallies_follow_births_and_exits() {
    let folder = Folder::with_model(TURNOVER);
    folder.run("--system Twin --check").exits(1).says(&[
        "`unique` fails on this run: after 402 steps, at time 300, with seed 0, for a = Cell[5]",
        "`called` fails on this run: after 402 steps",
        "`needed` holds",
        "`few` holds",
        "`timed` fails on this run: after 403 steps",
    ]);
    folder
        .run("--system Orphan --check")
        .exits(1)
        .says(&["`unique` holds", "`needed` fails on this run: after 402 steps"]);
}

const EDGES: &str = "tests/programs/edges_of_space.abc";

fn run_at_edge(settings: &str, flags: &str) -> Ran {
    let settings = settings.split_whitespace().map(|setting| format!("--set={setting}"));
    let flags = Vec::from_iter(settings.chain(flags.split(' ').map(String::from)));
    abcc(
        &[&["run", EDGES, "--until=10", "--format=json"], &Vec::from_iter(flags.iter().map(|it| &it[..]))[..]].concat(),
    )
}

#[test]
fn no_index_changes_a_result_at_the_edges() {
    let cases = [
        "",
        // The radius is half the torus, more than that, more than all of it, nothing, and less.
        "r=4 reach=4.0",
        "side=7 r=4 reach=3.6",
        "side=3 r=9 reach=1e300",
        "r=0 reach=0.0",
        "r=-1 reach=-1.0",
        "side=1",
        "side=30 r=11 reach=5.0 n=120",
        // Places off the torus, far from the origin, and far apart.
        "shift=-21",
        "shift=1000000000001",
        "shift=-9007199254740993",
        "spread=1000003 stride=3",
        "far=1e18",
        // All start at one place, and stay there or rush off.
        "spread=0 stride=0 n=90",
        "spread=0 stride=4 n=90",
    ];
    for (seed, settings) in cases.into_iter().enumerate() {
        let [on, off] = ["on", "off"].map(|it| run_at_edge(settings, &format!("--seed={seed} --indexes={it}")).ok());
        assert!(on.stdout == off.stdout, "{settings}");
        assert!(on.lines()[0]["measures"]["digest"].as_i64() > Some(0), "{settings}");
    }
}

#[test]
fn no_index_hides_a_place_that_is_nowhere_or_a_torus_with_no_size() {
    for (settings, error) in [("far=1e308", "the result is not a number"), ("period=0", "must be positive")] {
        let [on, off] =
            ["on", "off"].map(|it| run_at_edge(settings, &format!("--system=Lost --seed=1 --indexes={it}")));
        assert_eq!(on.exits(3).says(&[error]).stderr, off.stderr);
    }
}

#[test]
fn ints_in_a_box_or_a_ball_are_counted_by_their_index() {
    let cases = [
        ("k != this && abs(k.p.0 - p.0) <= 1 && abs(k.p.1 - p.1) < 2", true),
        ("k.x = x && max(abs(k.p.0 - p.0), abs(k.p.1 - p.1)) <= x", true),
        ("dist(k.p, p) <= 1.5", true),
        ("x > dist(p, k.p, 9)", true),
        ("norm(k.p - p) < 2", true),
        ("dist(k.p, p) <= 1.5 && k.p != p", false),
        ("dist(k.p, p) <= 1.5 && k.p.0 < p.0", false),
        ("abs(offset(k.p.0, p.0, 9.5)) < x", false),
        ("dist(k.p, (0.5, 0.5) + p) <= 2", false),
        ("dist((k.p.0, k.p.1, k.x, k.x), (p.0, p.1, x, x)) <= 2", false),
        ("abs(k.p.0 - p.0) + abs(k.p.1 - p.1) <= 1", false),
    ];
    for (condition, is_counted) in cases {
        let source = format!("component K {{ x = 1, p = (0, 0) }} : do [x := count k in K {{ {condition} }}];");
        let plan = Folder::with_model(source).abcc(&["emit", "--plan", "model.abc"]).ok().prints(&["spatial index"]);
        assert_eq!(plan.stdout.contains("which counts them"), is_counted, "{condition}");
    }
    let plan =
        abcc(&["emit", "--plan", EDGES]).ok().prints(&["of Mote: radius index on `id`, `at` and `sight`, on a torus"]);
    assert_eq!(plan.stdout.matches("which counts them").count(), 12, "{}", plan.stdout);
}

#[test]
fn a_list_that_is_only_folded_is_not_built_and_gives_the_same() {
    let rust = abcc(&["emit", EDGES]).ok().stdout;
    assert!(rust.contains("let kept = {") && !rust.contains("let near = {"));
    let run = run_at_edge("", "--system=Folds --seed=1").ok();
    let measures = &run.lines()[0]["measures"];
    assert!(measures["agree"] == true && measures["crowded"].as_i64() > Some(50), "{measures}");
    // A fold fails only where it is reached.
    run_at_edge("r=-1", "--system=Folds --seed=1").exits(3).says(&["division by zero", "1 / (id - id)"]);
}
