//! Bisimilarity, asked of the library.

use abcc::equiv::{Question, Verdict, decide};
use abcc::ids::SystemId;
use abcc::reference::{Cause, Outcome};
use abcc::source::Source;

const ITEMS: &str = "names ping, pong; attribute a: any; attribute b: any; attribute n: int;
    process Echo = (tt)(x) . (x)@tt . Echo;
    process Twice = (tt)(y) . (y)@tt . (tt)(z) . (z)@tt . Twice;
    process Buffer = (tt)(x) . ((x)@tt | Buffer);
    process Deaf = (tt)() . Deaf + (tt)(_, _) . (1)@tt;
    process Count(i) = (i)@tt . Count(i + 1);";

fn ask(a: &str, b: &str, strong: bool, max_states: usize) -> Outcome<Verdict> {
    let compiled = abcc::compile(
        Source::new("pair.abc", format!("system A = {a};\nsystem B = {b};\n{ITEMS}")),
        &Default::default(),
    );
    assert!(!compiled.has_errors(), "{a} and {b}: {:?}", compiled.diagnostics);
    decide(&compiled, Question { systems: [SystemId(0), SystemId(1)], strong, max_states })
}

/// Each row is `A ~ B` for strongly bisimilar, `A ≈ B` for only weakly, or `A ≠ B`. A `?` after the sign
/// says that the verdict is a bound.
fn check(rows: &str) {
    for row in rows.lines().map(str::trim).filter(|row| !row.is_empty()) {
        let (at, sign) = row.char_indices().find(|(_, sign)| "~≈≠".contains(*sign)).unwrap();
        let (a, rest) = (&row[..at], &row[at + sign.len_utf8()..]);
        let b = rest.trim_start_matches('?');
        for (strong, equivalent) in [(true, sign == '~'), (false, sign != '≠')] {
            for (a, b) in [(a, b), (b, a)] {
                let verdict = ask(a, b, strong, 2_000).unwrap_or_else(|error| panic!("{row}: {error:?}"));
                assert_eq!(
                    verdict.experiment.is_none(),
                    equivalent,
                    "{row}, strong: {strong}\n{}",
                    verdict.experiment.unwrap_or_default()
                );
                assert_eq!(
                    !verdict.caveats.is_empty(),
                    equivalent && rest.starts_with('?'),
                    "{row}: {:?}",
                    verdict.caveats
                );
            }
        }
    }
}

#[test]
fn inputs_and_silent_steps() {
    check(
        "{} : (tt)(x) ~ {} : 0
        {} : ()@ff . (1)@tt ≈ {} : (1)@tt
        {} : ()@ff . (tt)(x) . (x)@tt ≠ {} : (tt)(x) . (x)@tt
        {} : (0)@tt . ((1)@tt + (2)@tt) ≠ {} : (0)@tt . (1)@tt + (0)@tt . (2)@tt
        {} : ()@ff . (1)@tt + (2)@tt ≠ {} : (1)@tt + (2)@tt
        {} : (1)@tt | (2)@tt ~ {} : (1)@tt . (2)@tt + (2)@tt . (1)@tt
        {} : Echo ~ {} : Twice
        {} : (tt)(x) . (x)@tt | (tt)(y) . (y)@tt ≠ {} : (tt)(x) . (x)@tt || {} : (tt)(y) . (y)@tt
        {} : (rand_int(0, 2))@tt ~ {} : (0)@tt + (1)@tt",
    );
}

#[test]
fn predicates_match_by_meaning() {
    check(
        r#"{} : (1)@(a > 1 && a > 2) ~ {} : (1)@(a > 2)
        {} : (1)@(a = 1 && a = 2) ~ {} : ()@ff
        {} : (1)@(a = 1 || a != 1) ≠ {} : (1)@tt
        {} : (1)@(a = 1 || !(a = 1)) ~ {} : (1)@tt
        {} : (1)@(a != 1) ≠ {} : (1)@(!(a = 1))
        {} : (1)@(a > 1) ≠ {} : (1)@(a >= 2)
        {} : (1)@(n > 1) ~ {} : (1)@(n >= 2)
        {} : (1)@(a > 1.0 && a < 1.001) ≠ {} : ()@ff
        {} : (1)@(a > "x" && a < "y") ≠ {} : ()@ff
        {} : (1)@(a in 1..3) ~ {} : (1)@(a = 1 || a = 2.0)
        {} : (1)@(1 in a && 2 in a) ≠ {} : (1)@(1 in a)
        {} : (1)@(a = b && b = 1) ~ {} : (1)@(a = 1 && b = 1)
        { c = 2 } : (1)@(a = this.c) ~ {} : (1)@(2 = a)
        {} : (1)@(n + 1 > 3) ~? {} : (1)@(n > 2)
        {} : (1)@(n % 2 = 0) ≠ {} : (1)@(n % 4 = 0)"#,
    );
}

#[test]
fn private_names() {
    check(
        "new k in {} : (1)@(a = k || b = 2) ~ {} : (1)@(b = 2)
        new k in {} : (k)@tt ~ new j in {} : (j)@tt
        new k in {} : (k)@tt ≠ {} : (ping)@tt
        new k, j in {} : (k, j)@tt . (k)@tt ~ new k, j in {} : (j, k)@tt . (j)@tt
        new k, j in {} : ({k, j})@tt . (k)@tt ~ new k, j in {} : ({k, j})@tt . (j)@tt
        new k, j in {} : (k)@tt . (j)@tt ≠ new k in {} : (k)@tt . (k)@tt
        new k in {} : (k)@tt . (x = k)(x) . (1)@tt ≠ new k in {} : (k)@tt
        new k in {} : (x = k)(x) . (1)@tt ~ 0
        new k in {} : (k)@(a = 1 && a = 2) . (k)@tt ≈ new k in {} : (k)@tt
        new k in ({} : (k, 1)@(c = k) || { c = k } : (x = k)(x, y) . (y)@tt) ≈ {} : (1)@tt
        !new k in {} : (k)@tt ~ !new j in {} : (j)@tt || !new i in {} : (i)@tt",
    );
}

#[test]
fn the_environment_tries_enough_messages() {
    check(
        "{ a = 1 } : (tt)(x) . (x)@tt ≠ { a = 2 } : (tt)(x) . (x)@tt
        { a = 1 } : (tt)() . (1)@tt ≠ {} : (tt)() . (1)@tt
        { a = 1 } : [a := 2] (tt)() . (1)@tt ~ { a = 2 } : (tt)() . (1)@tt
        { a = 1 } : (1)@tt ~ { a = 2 } : (1)@tt
        {} : (tt)(x, y) . (x)@tt ≠ {} : (tt)(x, y) . (y)@tt
        {} : (x = y)(x, y) . (x)@tt ~ {} : (x = y)(x, y) . (y)@tt
        {} : (tt)(x) . (tt)(y) . (x)@tt ≠ {} : (tt)(x) . (tt)(y) . (y)@tt
        {} : (x = ping)(x) . (x)@tt ~ {} : (x = ping)(x) . (ping)@tt
        {} : (x != 7)(x) . (1)@tt ≠ {} : (tt)(x) . (1)@tt
        {} : (x > 1)(x) . (1)@tt ≠ {} : (x >= 2)(x) . (1)@tt
        {} : (x > 1)(x: int) . (1)@tt ~? {} : (x >= 2)(x: int) . (1)@tt
        {} : (tt)(x: str) . (1)@tt ≠ 0
        {} : (tt)(x) . (x + 1)@tt ~? {} : (tt)(x) . (1 + x)@tt
        {} : (tt)(x) . (x.0)@tt ≠ {} : (tt)(x) . (x.1)@tt
        {} : (tt)(x) . (1 / x)@tt ≠ {} : (tt)(x) . (if x = 0 { 0 } else { 1 / x })@tt
        {} : (sender.a = 1)() . (1)@tt ≠ {} : (sender.a = 2)() . (1)@tt",
    );
}

#[test]
fn settled_forms_lets_and_comprehensions() {
    check(
        "{ a = 1 } : do [a := 2] . (a)@tt ~ {} : ()@ff . (2)@tt
        {} : (tt)(x) with [let y = x] . (y)@tt ~ {} : (tt)(x) . (x)@tt
        {} : (tt)(x) with [let y = x] . <y = 7> (1)@tt ≠ 0
        {} : (tt)(x) with [let y = x] . (y + 1)@tt ~? {} : (tt)(x) . (x + 1)@tt
        {} : (tt)(x: any) with [let (y, _) = x] . (y)@tt ≠ {} : (tt)(x: any) with [let (_, y) = x] . (y)@tt
        {} : (tt)(x) . if x = 1 { (1)@tt } else { (2)@tt } ~ {} : (x = 1)(x) . (1)@tt + (x != 1)(x) . (2)@tt
        {} : (tt)(x) . if x = 7 { (1)@tt } ≠ 0
        {} : (tt)(x: any) . if x { (1)@tt } ≠ 0
        { a = 1 } : <a = 1> if a = 1 { (1)@tt } ≈ {} : (1)@tt
        {} : (pick([1, 2]))@tt ~ {} : (1)@tt + (2)@tt
        {} : ()@tt . if chance(0.5) { (1)@tt } ~ {} : ()@tt . (1)@tt + ()@tt
        {} : (shuffled([1, 2]))@tt ~ {} : ([1, 2])@tt + ([2, 1])@tt
        {} : ([2 * i for i in 0..2])@tt ~ {} : ([0, 2])@tt
        {} : (tt)(x: any) . ([i for i in x])@tt ≠ {} : (tt)(x: any) . ([1 for i in x])@tt
        {} : (1)@(len([i for i in 0..3 where i > a]) = 1) ≠ {} : (1)@(len([i for i in 0..3 where i > a]) = 2)",
    );
}

#[test]
fn forms_that_need_time_or_the_whole_population_are_named() {
    const ITEMS: &str = "component K {} : 0; fn crowd() -> int = count k in K { tt }; process Late = after(1) (1)@tt";
    for (system, named, place) in [
        ("{} : (1)@tt . Late", "`after`", "after(1) (1)@tt"),
        ("{} : rate(2) (1)@tt", "`rate`", "rate(2) (1)@tt"),
        ("{} : (now)@tt", "`now`", "now"),
        ("{} : (1)@one(tt)", "`@one`", "(1)@one(tt)"),
        ("{ n = 0 } : (1)@tt with [n := heard]", "`heard`", "heard"),
        ("{} : spawn K {}", "`spawn`", "spawn K {}"),
        ("{} : (tt)() . exit", "`exit`", "exit"),
        ("{ n = crowd() } : 0", "a query", "count k in K { tt }"),
        ("{} : ([i for i in 0..2 for k in K])@tt", "a query", "[i for i in 0..2 for k in K]"),
        ("{} : (rand_exp(1))@tt", "`rand_exp()`", "rand_exp(1)"),
        ("0; const coin = pick([1, 2])", "a constant that draws", "pick([1, 2])"),
    ] {
        let text = format!("system A = 0; system B = {system}; {ITEMS};");
        let compiled = abcc::compile(Source::new("pair.abc", text), &Default::default());
        assert!(!compiled.has_errors(), "{system}: {:?}", compiled.diagnostics);
        let question = Question { systems: [SystemId(0), SystemId(1)], strong: false, max_states: 100 };
        let error = decide(&compiled, question).err().expect(system);
        assert!(error.cause == Cause::Unsupported && error.message.starts_with(named), "{system}: {error:?}");
        assert_eq!(compiled.source.quote(error.span, 60), place);
    }
    // What neither system runs is no obstacle.
    assert!(ask("0", &format!("0; {ITEMS}"), true, 100).unwrap().experiment.is_none());
}

#[test]
fn infinite_systems_differ_or_reach_the_limit() {
    check("{} : Buffer ≠ {} : Echo \n {} : Count(0) ≠ {} : (0)@tt . (1)@tt . Count(3)");
    assert_eq!(ask("{} : Count(0)", "{} : (0)@tt . Count(1)", false, 100).err().unwrap().cause, Cause::Limit);
}

/// A copy is made when a message is accepted, so `!` can tell that from a discard where nothing else can.
#[test]
fn replication_sees_a_message_that_changes_nothing() {
    check("{} : Deaf ~ {} : (tt)(_, _) . (1)@tt");
    let verdict = ask("!{} : Deaf", "!{} : (tt)(_, _) . (1)@tt", true, 2_000).unwrap();
    assert!(verdict.experiment.is_some());
}

/// Two processes that are often bisimilar, since they differ by laws, and now and then by a slip.
fn processes(rng: &mut fastrand::Rng, values: &[&str], depth: u32) -> [String; 2] {
    let value = rng.choice(values).unwrap();
    if depth == 0 {
        return rng
            .choice([["0", "0"], ["0", "(tt)(_)"], ["(1)@(a = 1 && a = 2)", "()@ff"], ["(ping)@tt", "(ping)@tt"]])
            .unwrap()
            .map(Into::into);
    }
    let ([p, q], [r, s]) = (processes(rng, values, depth - 1), processes(rng, values, 0));
    match rng.u32(..12) {
        0 => [format!("({p} + {r})"), format!("({s} + {q} + {s})")],
        1 => [format!("({p} | {r})"), format!("({s} | {q})")],
        2 => [format!("({value})@tt . {p}"), format!("({value})@tt . ()@ff . {q}")],
        3 => [format!("({value})@(a = ping) . {p}"), format!("({value})@(a = ping && a != 1) . {q}")],
        4 => [format!("<this.a = {value}> {p}"), format!("<!(this.a != {value})> {q}")],
        5 => [p, format!("()@ff . {q}")],
        6 => [format!("({value})@(a = 1) . {p}"), format!("({value})@(a != ping) . {q}")],
        7 => [p, q].map(|rest| format!("[a := {value}] ()@tt . {rest}")),
        8 => [p, q].map(|rest| format!("(x = {value})(x) . {rest}")),
        _ => processes(rng, &["x", "1", "ping"], depth - 1).map(|rest| format!("(tt)(x) . {rest}")),
    }
}

/// Lemmas 3, 4 and 5. `new ping` captures the name that the pair uses.
#[test]
fn bisimilarity_is_a_congruence() {
    const MAX_STATES: usize = 150;
    let (mut rng, mut decided) = (fastrand::Rng::with_seed(6), [0; 3]);
    for round in 0..120 {
        let strong = round % 2 == 0;
        let mut pair = |depth| {
            processes(&mut rng, &["1", "ping"], depth).map(|process| format!("({{ a: any = ping }} : {process})"))
        };
        let ([a, b], [other, _]) = (pair(2 + round % 3 / 2), pair(2));
        if ask(&a, &b, strong, 2_000).unwrap().experiment.is_some() {
            continue;
        }
        for (lemma, context) in [format!("{other} || "), "new ping in ".to_owned(), "!".to_owned()].iter().enumerate() {
            match ask(&format!("{context}{a}"), &format!("{context}{b}"), strong, MAX_STATES) {
                Ok(Verdict { experiment: Some(experiment), .. }) => {
                    panic!("{context}: {a} and {b}, strong: {strong}\n{experiment}")
                }
                Ok(_) => decided[lemma] += 1,
                Err(error) => assert_eq!(error.cause, Cause::Limit),
            }
        }
    }
    println!("{decided:?}");
    assert!(decided[0] > 40 && decided[1] > 40 && decided[2] > 10, "{decided:?}");
}
