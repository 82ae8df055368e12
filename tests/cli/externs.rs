//! `--extern`: the user's Rust, the crates that it uses, and its panics.

use abc_tests::{Folder, Ran};
use serde_json::json;

const EXTERNAL: &str = r#"extern type Token;
extern fn mint(seed: int) -> Token;
extern fn worth(token: Token, label: str) -> int;
param seed = 4;
system Main = { token = mint(seed), value = 0 } : ()@ff with [value := worth(token, "abc")];
"#;

const RUST: &str = r#"#[derive(Clone, Debug, PartialEq)] struct Token(i64);
fn mint(seed: i64) -> Token { assert!(seed >= 0, "no negative seeds"); Token(seed) }
fn worth(token: &Token, label: &str) -> i64 { token.0 + label.len() as i64 }
fn main() {} // No line break follows."#;

fn with_externs(rust: &str) -> Folder {
    let folder = Folder::with_model(EXTERNAL);
    folder.write("my-code.rs", rust);
    folder
}

#[test]
fn externs_are_called_and_an_edit_is_noticed() {
    let value = |folder: &Folder| folder.run("--extern my-code.rs --format json").attributes()[0]["value"].clone();
    let folder = with_externs(RUST);
    assert_eq!(value(&folder), json!(7));
    folder.run("--extern my-code.rs --set seed=-1").exits(3).says(&["my-code.rs:2:31", "no negative seeds"]);
    folder.write("my-code.rs", RUST.replace("token.0 +", "token.0 *"));
    assert_eq!(value(&folder), json!(12));
}

#[test]
fn a_failed_build_says_whose_mistake_it_was_and_leaves_the_old_file_whole() {
    for (wrong, phrases) in [
        (RUST.replace("fn mint", "fn make"), ["model.abc:2:11: error", "`fn mint(seed: i64) -> Token`"]),
        (RUST.replace("label: &str", "label: Vec<u8>"), ["model.abc:3:11: error", "has no `worth` like this"]),
        (RUST.replace("(i64)", "(Int)"), ["my-code.rs:1:49", "cannot find type `Int`"]),
        (RUST.replace("as i64 }", "as i64"), ["unclosed delimiter", "3 | fn worth"]),
        (format!("use rand::Rng;\n{RUST}"), ["my-code.rs:1:5", "only `std` and `abc_rt`"]),
    ] {
        let folder = with_externs(&wrong);
        folder.write("model", "old");
        let ran = folder.abcc(&["build", "model.abc", "--extern=my-code.rs", "--message-format=short"]);
        assert!(!ran.exits(1).says(&phrases).stderr.contains("a bug in abcc"));
        assert_eq!((folder.read("model").as_str(), folder.path("").read_dir().unwrap().count()), ("old", 3));
    }
    with_externs("").run("").exits(1).says(&["`mint` is extern", "--extern FILE.rs"]);
    with_externs("").run("--extern none.rs").exits(2).says(&["cannot read none.rs"]);
}

#[test]
fn emit_prints_formatted_rust_that_compiles() {
    let folder = with_externs(RUST);
    let emitted = folder.abcc(&["emit", "model.abc", "--extern=my-code.rs"]).ok();
    let emitted = emitted.prints(&["    value: i64,\n", "State {\n"]).stdout;
    // As a module of an extern file, it meets the real runtime.
    folder.write("emitted.rs", format!("pub mod emitted {{\n{emitted}}}"));
    folder.write("model.abc", "system Main = 0;");
    folder.run("--extern emitted.rs").ok();
}

#[test]
fn a_plan_does_not_read_the_extern_file() {
    let folder = with_externs("");
    let plan = |more: &[&str]| folder.abcc(&[&["emit", "model.abc", "--plan"], more].concat()).ok().stdout;
    assert_eq!(plan(&["--extern=none.rs"]), plan(&[]));
    folder.abcc(&["emit", "model.abc", "--extern=none.rs"]).exits(2).says(&["cannot read none.rs"]);
}

const SCRIPT: &str = r#"#!/usr/bin/env cargo
--- cargo
package.edition = "2024"

[dependencies]
rustc-hash = "2" # The runtime has it too.
coins = { package = "my-mint", path = '../my mint' }
---
#[derive(Clone, Debug, PartialEq)] struct Token(i64);
fn mint(seed: i64) -> Token { assert!(seed >= 0); Token(coins::of(seed)) }
fn worth(token: &Token, label: &str) -> i64 { token.0 + rustc_hash::FxHashSet::from_iter(label.chars()).len() as i64 }
"#;

#[cfg(unix)]
#[test]
fn crates_come_from_the_frontmatter_and_an_edit_to_one_is_noticed() {
    let folder = Folder::with_model(EXTERNAL).with_own_cache();
    let package = |name, more| format!("[package]\nname = '{name}'\nedition = '2024'\n{more}");
    folder.write("rust/code.rs", SCRIPT.replace('\n', "\r\n"));
    folder.write("my mint/Cargo.toml", package("my-mint", "[dependencies]\nrate.path = '../rate'"));
    folder.write("my mint/src/lib.rs", "pub fn of(seed: i64) -> i64 { seed * rate::rate!() }");
    folder.write("rate/Cargo.toml", package("rate", "[lib]\nproc-macro = true"));
    let rate = "use proc_macro::TokenStream as Tokens;
        #[proc_macro] pub fn rate(_: Tokens) -> Tokens { include_str!(\"rate.txt\").parse().unwrap() }";
    folder.write("rate/src/lib.rs", rate);
    folder.write("rate/src/rate.txt", "10");
    let run = |more: &str| folder.run(&format!("--extern rust/code.rs --format json {more}"));
    let value = |ran: Ran| ran.attributes()[0]["value"].clone();
    assert_eq!(value(run("").says(&["Building the dependencies of rust/code.rs"])), 43);
    folder.write("lib.rs", "// No crate has this.");
    let again = run("--set seed=-1").exits(3).says(&["rust/code.rs:10:31"]);
    assert!(!again.stderr.contains("Building"));
    folder.write("rate/src/rate.txt", "20");
    assert_eq!(value(run("")), 83);
    folder.write("my mint/Cargo.toml", package("my-mint", ""));
    run("").exits(1).says(&["cannot build the dependencies of rust/code.rs", "src/lib.rs:1:38"]);
    let emitted = folder.abcc(&["emit", "model.abc", "--extern=rust/code.rs"]).ok();
    emitted.prints(&["\n// [dependencies]", "\n// ---"]);
}

#[test]
fn a_mistake_in_the_frontmatter_is_placed() {
    for (top, phrases) in [
        ("---\n[dependencies]", ["my-code.rs:1:1", "never closed"]),
        ("\n----\n---", ["my-code.rs:2:1", "end it with a line `----`"]),
        ("--- yaml\n---", ["my-code.rs:1:1", "not `yaml`"]),
        ("// Mine.\n---\n---", ["my-code.rs:2:1", "before any comment"]),
        ("---\n[dependencies]\nrand = \n---", ["my-code.rs:3:8", "not TOML"]),
        ("---\nrand = '1'\n---", ["my-code.rs:2:1", "under `[dependencies]`"]),
        ("---\n[dependencies]\nabc-rt = '1'\n---", ["my-code.rs:3:1", "supplies `abc_rt` itself"]),
        ("---\ndependencies.path = 'no version'\n---", ["`no version`", "at the top of my-code.rs"]),
        ("---\ndependencies.mine.path = 'none'\n---", ["none/Cargo.toml", "at the top of my-code.rs"]),
    ] {
        with_externs(&format!("{top}\n{RUST}")).run("--extern my-code.rs").exits(2).says(&phrases);
    }
}

const PANICKY: &str = "extern fn vet(n: int) -> int;
param fatal = 0;
fn check(n: int) -> int = vet(n - fatal);
fn deep(n: int, depth: int) -> int = if depth = 0 { check(n) } else { 1 + deep(n, depth - 1) };
component Cell { id: int, seen = 0 } : (tt)(n) with [seen := check(n + id)] . (tt)(n) with [seen := deep(n + id, 100000)];
component Idle { id: int } : (tt)(_, _);
system Main = { done = 0 } : (check(1) + fatal + 9)@tt with [done := check(2)] . (0, 0)@(check(id + 20) > 0) . (30)@(id = 1) as boss
    || for i in 0..3 { Cell { id = i } || Idle { id = i } as idler };
property calm: always check(40) != 0;
";

#[test]
fn a_panic_names_its_component() {
    let folder = Folder::with_model(PANICKY);
    folder.write("vet.rs", "fn vet(n: i64) -> i64 { assert!(n != 0, \"vetoed\"); n }");
    let run = |fatal| folder.run(&format!("--extern vet.rs --seed 7 --check --set fatal={fatal}")).exits(3);
    for (fatal, place) in [
        (1, "boss, at step 1"),
        (2, "boss, at step 1"),
        (12, "Cell[2], at step 1"),
        (21, "idler[1], at step 2"),
        (31, "Cell[1], at step 3"),
    ] {
        run(fatal).says(&["vet.rs:1:25", "vetoed", &format!("error: a panic in component {place}, with seed 7\n")]);
    }
    let scanning = folder.run("--extern vet.rs --set fatal=21 --indexes off");
    scanning.exits(3).says(&["in component idler[1], at step 2"]);
    assert!(!run(40).says(&["vetoed"]).stderr.contains("in component"));
    let search = folder.abcc(&["verify", "model.abc", "--extern=vet.rs", "--set=fatal=12"]);
    search.exits(3).says(&["error: a panic in component Cell[2]\n"]);
}
