//! Printing and then parsing gives the same tree.

use abcc::source::Source;
use abcc::syntax::ast::File;
use fastrand::Rng;

/// A grammar in which every compound is in parentheses. A capital after `$` is a nonterminal, and the
/// choices that end the recursion come first.
const GRAMMAR: &[(char, usize, &[&str])] = &[
    ('N', 12, &["a", "b", "long_name_of_a_thing", "count", "$W", "new", "with", "as", "names", "not", "é", "sender"]),
    ('W', 8, &["for", "let", "where", "this", "one", "measure", "use", "after"]),
    ('K', 5, &["K", "after", "rate", "do", "spawn"]),
    ('M', 2, &["$N", "_", "($M, $M)", "($M,)"]),
    ('L', 2, &["let $M = $E", "let $M: $T = $E"]),
    ('T', 2, &["int", "any", "list<$T>", "map<$T, $T>", "($T, $T)"]),
    ('B', 2, &["$N", "_", "$N: $T"]),
    ('O', 14, &["||", "&&", "=", "!=", "<", "<=", ">", ">=", "in", "..", "+", "-", "*", "%"]),
    (
        'E',
        12,
        &[
            "$N",
            "(if)",
            "(in)",
            "7",
            "2.5",
            "1e300",
            "1e-9",
            "tt",
            r#""a\"\n\\ \u{7}é""#,
            "this.if",
            "sender.$N",
            "{}",
            "($E $O $E)",
            "($E $O $E)",
            "($E $O $E)",
            "($E $O $E)",
            "($E > $E)",
            "(-$E)",
            "(!$E)",
            "f($E, $E)",
            "g()",
            "($E, $E)",
            "[$E]",
            "{$E, $E}",
            "{$E: $E}",
            "(($E)[$E])",
            "(($E).0)",
            "((($E).1).0)",
            "(a.b)",
            "(if $E { $E } else if $E { $E } else { $E })",
            "(count x in $E { $E })",
            "(forall x in $E { $E })",
            "rate($E)",
            "{ $L; $L; $E }",
            "(if $E { $L; $E } else { $E })",
            "[$E for $M in $E]",
            "{$E for $M in $E for $M in $E where $E}",
            "{$E: $E for $M in $E where $E}",
        ],
    ),
    ('U', 2, &["[$N := $E]", "[this.if[$E][$E] := $E, $N := $E]", "[$L]", "[$N := $E, $L, $L]"]),
    (
        'A',
        8,
        &[
            "()@ff",
            "($E, $E)@($E)",
            "($E)($B, $B)",
            "($E)()",
            "($E)@one($E)",
            "()@one(tt)",
            "spawn K {}",
            "spawn K { $N = $E }",
        ],
    ),
    (
        'P',
        3,
        &[
            "0",
            "$K",
            "$K($E)",
            "after($E) $P",
            "rate($E) $P",
            "do $U . $P",
            "if $E { $P }",
            "if $E { $P } else if $E { $P } else { $P }",
            "$A . $P",
            "$A with $U . $P",
            "<$E> $P",
            "<$E> $P",
            "$U $P",
            "($P + $P + $P)",
            "($P | $P)",
        ],
    ),
    ('F', 3, &["$N: $T", "$N?: $T", "\n/// A field.\n$N: $T = $E"]),
    (
        'S',
        3,
        &[
            "0",
            "Other",
            "Kind {}",
            "Kind { $N = $E } as l",
            "({ $F } : $P)",
            "({} : $P as l)",
            "!$S",
            "new a, b in $S",
            "for $N in $E { $S }",
            "($S || $S || $S)",
        ],
    ),
    (
        'I',
        0,
        &[
            "names a, b;",
            "const c = $E;",
            "param p: $T = $E;",
            "attribute a: $T;",
            "fn f(a: $T) -> $T = $E;",
            "fn f() -> $T { $L; $E }",
            "fn f() -> $T { $E };",
            "measure m = $E;",
            r#"use "a\\b.abc";"#,
            "#[view(at = $E, colour = $E)] component C {} : $P;",
            "extern fn f() -> $T;",
            "extern type X;",
            "process K($B) = $P;",
            "#[allow(unused)] process K = $P;",
            "/// A kind.\n#[observe(a, b)] component C { $F, $F } : $P;",
            "system S = $S;",
            "property p: finally $E;",
        ],
    ),
];

fn expanded(template: &str, depth: u32, rng: &mut Rng) -> String {
    let mut pieces = template.split('$');
    let first = pieces.next().unwrap().to_owned();
    pieces.fold(first, |text, piece| {
        let (_, leaves, choices) = GRAMMAR.iter().find(|(name, ..)| piece.starts_with(*name)).unwrap();
        let choice = choices[rng.usize(..if depth == 0 { *leaves } else { choices.len() })];
        text + &expanded(choice, depth.saturating_sub(1), rng) + &piece[1..]
    })
}

#[track_caller]
fn parsed(text: &str) -> File {
    let mut diagnostics = Vec::new();
    let file = abcc::syntax::parse(&Source::new("model.abc", text), &mut diagnostics);
    assert!(diagnostics.is_empty(), "{text}\n{diagnostics:#?}");
    file
}

/// The tree as text, without spans and without the nodes for parentheses.
fn shape(file: &File) -> String {
    let mut annotations: Vec<_> = file.annotations_at.iter().collect();
    annotations.sort_by_key(|(offset, _)| **offset);
    let annotations = annotations.into_iter().map(|(_, each)| each).chain([&file.annotations]);
    let views: Vec<_> = annotations.clone().map(|each| &each.view).collect();
    let annotations: Vec<_> = annotations
        .map(|each| (&each.docs, &each.allowed, Vec::from_iter(each.observed.iter().map(|name| &name.text))))
        .collect();
    let text = format!("{:?}{views:?}", file.items).replace("Node { kind: ", "");
    let text: String =
        text.split("Span {").map(|piece| piece.split_once('}').map_or(piece, |(_, rest)| rest)).collect();
    let (mut shape, mut open) = (String::new(), Vec::new());
    for c in text.replace(", span:  }", "").replace("Paren(", "\0").chars() {
        open.extend(matches!(c, '(' | '\0').then_some(c));
        if c != '\0' && (c != ')' || open.pop() != Some('\0')) {
            shape.push(c);
        }
    }
    format!("{shape}{annotations:?}")
}

#[track_caller]
fn round_trips(text: &str) {
    let file = parsed(text);
    let printed = abcc::print::print(&file);
    assert_eq!(shape(&parsed(&printed)), shape(&file), "{text}\n{printed}");
    assert!(printed.lines().all(|line| line == line.trim_end()), "{printed}");
}

#[test]
fn random_programs_round_trip() {
    for seed in 0..800 {
        round_trips(&expanded("//! A model.\n$I $I $I", 5, &mut Rng::with_seed(seed)));
    }
}

#[test]
fn the_shape_of_a_tree_shows_how_it_is_grouped() {
    let shape = |value: &str| shape(&parsed(&format!("const c = {value};")));
    assert_eq!(shape("((a) - b) - c"), shape("a - b - c"));
    assert_ne!(shape("a - (b - c)"), shape("a - b - c"));
}

#[test]
fn the_conformance_cases_round_trip() {
    let paths =
        std::fs::read_dir(abc_tests::root().join("tests/conformance")).unwrap().map(|entry| entry.unwrap().path());
    let models: Vec<_> = paths.filter(|path| path.extension().is_some_and(|extension| extension == "abc")).collect();
    assert!(!models.is_empty());
    models.iter().for_each(|path| round_trips(&std::fs::read_to_string(path).unwrap()));
}

#[test]
fn the_layout_is_a_persons() {
    let tidy = "\
names request, reply;

const a = (1 + 2) * -3 - (4 - 5);
const b = !(a = 1) && (a > 2 || a in 0..9);

process Serve =
    <load > 1> (m = request && this.load < this.capacity)(m, from) with [load := load + 1] .
      (reply, this.load)@(id = from) . Serve
    + ()@ff . (Serve | Serve);

#[view(at = load)]
component Server { load = 0, capacity: int } : Serve;

fn spread(p: (int, int)) -> list<int> {
    let (low, high) = p;
    [x * x for x in low..high where x > 0]
}

process Live =
    after(1) do [let n = count s in Server { s != this }, load := load + n] .
    (reply)@one(load < this.load) . if load > 9 { exit } else {
        spawn Server { capacity = 1 } . Live
    };
";
    let untidy = tidy.replace("\n", " ").replace("-3", "(-(3))").replace("()@ff", "()@(false)");
    assert_eq!(abcc::print::print(&parsed(&untidy)), tidy);
}
