//! What `abcc emit` prints for each `tests/snapshots/NAME.abc` is `NAME.rs` beside it.
//!
//! After a change to the generator, write them anew with `ABCC_SNAPSHOTS=write cargo test --test cli snapshots`.

use abc_tests::{Folder, Ran, abcc_command, compile_with_runtime, root};

/// Each program's name and Rust.
fn emitted() -> Vec<(String, String)> {
    let folder = root().join("tests/snapshots");
    let paths = std::fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
    let emit = |path: std::path::PathBuf| {
        let rust = Ran::of(abcc_command().current_dir(&folder).arg("emit").arg(path.file_name().unwrap())).ok().stdout;
        (path.file_stem().unwrap().display().to_string(), rust)
    };
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "abc")).map(emit).collect()
}

#[test]
fn each_program_gives_the_rust_beside_it() {
    let all = emitted();
    assert!(all.len() >= 12);
    for (name, rust) in all {
        let path = root().join(format!("tests/snapshots/{name}.rs"));
        if std::env::var("ABCC_SNAPSHOTS").is_ok_and(|mode| mode == "write") {
            std::fs::write(&path, &rust).unwrap();
        }
        assert!(std::fs::read_to_string(&path).unwrap() == rust, "{name}.rs would now be:\n{rust}");
        assert!(name != "ring" || rust.lines().count() <= 300);
    }
}

#[test]
fn rustc_finds_nothing_to_delete() {
    let (folder, mut driver, mut calls) = (
        Folder::empty(),
        "#![deny(warnings)]\n#![allow(nonstandard_style)]\n#![forbid(unsafe_code)]\n".to_owned(),
        String::new(),
    );
    for (name, rust) in emitted() {
        let (allowance, rest) = rust.split_once('\n').unwrap();
        assert!(allowance.starts_with("#![allow("));
        driver += &format!("mod {name} {{{rest}}}\n");
        calls += &format!("{name}::main();");
    }
    folder.write("driver.rs", format!("{driver}fn main() {{ {calls} }}"));
    compile_with_runtime(&folder).ok();
}

#[test]
fn the_readme_quotes_a_snapshot() {
    let readme = std::fs::read_to_string(root().join("README.md")).unwrap();
    let (_, quoted) = readme.split_once("```rust,ignore\n").unwrap();
    let (quoted, _) = quoted.split_once("```").unwrap();
    assert!(std::fs::read_to_string(root().join("tests/snapshots/choice.rs")).unwrap().contains(quoted));
}
