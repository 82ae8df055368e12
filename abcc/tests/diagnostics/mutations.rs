//! Whatever the text, the compiler does not panic, its spans are valid, and what it generates is Rust.

use crate::cases::{TABLES, read};
use abcc::generate::{Target, items};
use abcc::source::Source;
use fastrand::Rng;
use std::path::Path;

const STRAYS: &str = "( ) [ ] { } < > , ; . : := = @ ! | || + - .. \" # ? ν ⟨ ⟩ é ‖ 0 1.5 \"s\" {} [] (1,2) _ tt ff this. sender. \
                      with in new for as let where after(1) rate do spawn exit one now heard this if else forall rand() any 9223372036854775807 /* ///";

fn programs_in(folder: &Path, programs: &mut Vec<String>) {
    let mut paths: Vec<_> = folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    for path in paths {
        if path.extension().is_some_and(|extension| extension == "abc") {
            let text = std::fs::read_to_string(path).unwrap();
            programs.push(text.lines().filter(|line| !line.starts_with("//")).collect::<Vec<_>>().join("\n"));
        } else if !path.ends_with("target") {
            programs_in(&path, programs);
        }
    }
}

fn is_word(piece: &str) -> bool {
    piece.starts_with(char::is_alphanumeric)
}

/// Words, and single other characters.
fn pieces(mut text: &str) -> Vec<&str> {
    let mut pieces = Vec::new();
    while let Some(first) = text.chars().next() {
        let word = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
        let (piece, rest) = text.split_at(word.max(first.len_utf8()));
        pieces.push(piece);
        text = rest;
    }
    pieces
}

fn mutated(program: &str, rng: &mut Rng) -> String {
    let mut pieces = pieces(program);
    let words: Vec<usize> = (0..pieces.len()).filter(|&at| is_word(pieces[at])).collect();
    for _ in 0..rng.usize(1..=2) {
        let (at, stray) = (rng.usize(..pieces.len()), rng.choice(STRAYS.split(' ').collect::<Vec<_>>()).unwrap());
        let [word, other] = [(); 2].map(|()| rng.choice(&words).copied().unwrap_or(at));
        match rng.u8(..10) {
            0 => pieces[at] = "",
            1 => pieces[at] = stray,
            2 => pieces[at..].iter_mut().take(rng.usize(..30)).for_each(|piece| *piece = ""),
            3 | 4 => pieces[word] = stray,
            // These tend to keep the syntax, and so reach the later passes.
            _ => pieces[word] = pieces[other],
        }
    }
    pieces.concat()
}

/// Tells whether the program was accepted.
fn survives(text: &str, hosted: bool) -> bool {
    let compiled = abcc::compile(Source::new("model.abc", text), &abcc::plan::Options { hosted, ..Default::default() });
    for diagnostic in &compiled.diagnostics {
        let others = diagnostic.related.iter().chain(&diagnostic.fix).map(|(span, _)| *span);
        assert!(others.chain([diagnostic.span]).all(|span| text.get(span.range()).is_some()), "{diagnostic:?}");
    }
    // Only the macro generates code for a program with errors.
    if hosted || !compiled.has_errors() {
        let target = if hosted { Target::Host(&|_| proc_macro2::Span::call_site()) } else { Target::Binary };
        syn::parse2::<syn::File>(items(&compiled, target, false)).unwrap();
    }
    !compiled.has_errors()
}

/// `ABCC_MUTATIONS` sets how many to try.
#[test]
fn mutated_programs_get_a_verdict() {
    let count = std::env::var("ABCC_MUTATIONS").map_or(600, |count| count.parse().unwrap());
    let mut programs: Vec<String> = read(TABLES[0]).iter().map(|case| case.program()).collect();
    for folder in ["../tests/conformance", "../examples"] {
        programs_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), &mut programs);
    }
    let (mut accepted, mut failures) = (0, Vec::new());
    abcc::with_deep_stack(|| {
        for mut rng in (0..count).map(Rng::with_seed) {
            let (text, hosted) = (mutated(rng.choice(&programs).unwrap(), &mut rng), rng.bool());
            match std::panic::catch_unwind(|| survives(&text, hosted)) {
                Ok(is_accepted) => accepted += u64::from(is_accepted),
                Err(_) => failures.push(text),
            }
        }
    });
    assert!(
        failures.is_empty(),
        "{} failed, such as:\n{}",
        failures.len(),
        failures.iter().min_by_key(|text| text.len()).unwrap()
    );
    assert!(accepted > count / 50, "only {accepted} reached the last pass");
}

#[test]
fn every_case_gets_a_verdict() {
    let cases: Vec<_> = TABLES.into_iter().flat_map(read).collect();
    let accepted = abcc::with_deep_stack(|| cases.iter().filter(|case| survives(&case.program(), true)).count());
    assert!((read(TABLES[0]).len()..cases.len()).contains(&accepted));
}
