//! `abcc build`, and the help.

use abc_tests::{Folder, Ran, abcc};
use std::process::Command;

#[test]
fn the_binary_needs_neither_the_source_nor_abcc() {
    let folder = Folder::with_program("faults");
    folder.abcc(&["build", "model.abc"]).ok();
    let expected = folder.run("--format json").ok().stdout;
    std::fs::remove_file(folder.path("model.abc")).unwrap();
    let binary = |flag| Ran::of(Command::new(folder.path("model")).env_clear().arg(flag));
    assert_eq!(binary("--format=json").ok().stdout, expected);
    binary("--set=fault=2").exits(3).says(&["{ id / zero }"]);
    binary("--help").ok().prints(&[
        "--max-steps",
        "Systems: Main, Receiver",
        "Params: fault: int",
        "Kinds: Worker, Cell",
    ]);
}

#[test]
fn build_never_overwrites_a_source() {
    let (folder, source) = (Folder::empty(), "system Main = 0;");
    let files = ["model.abc", "other.abc", "plain", "externs.rs"];
    files.iter().for_each(|file| folder.write(file, source));
    for (args, cause) in [
        ("model.abc -o ./model.abc", "it is a source file"),
        ("model.abc -o other.abc", "it is a source file"),
        ("plain", "it is a source file"),
        ("model.abc --extern externs.rs -o externs.rs", "it is a source file"),
        ("model.abc -o .", "it is a folder"),
        ("model.abc -o no/such", "its folder does not exist"),
    ] {
        Ran::of(folder.command(&["build"]).args(args.split(' '))).exits(2).says(&[cause]);
    }
    files.iter().for_each(|file| assert_eq!(folder.read(file), source));
}

#[test]
fn the_level_of_optimisation_changes_the_binary_and_not_the_run() {
    let folder = Folder::with_program("tour");
    let at = |level, args: &[&str]| Ran::of(folder.command(args).env("ABCC_OPT_LEVEL", level));
    let [plain, optimised] = ["0", "1"].map(|level| {
        at(level, &["build", "model.abc"]).ok();
        (at(level, &["run", "model.abc", "--trace"]).ok().stdout, folder.path("model").metadata().unwrap().len())
    });
    assert!(plain.0 == optimised.0 && plain.1 > optimised.1);
    at("fast", &["run", "model.abc"]).exits(2).says(&["ABCC_OPT_LEVEL must be 0, 1, 2 or 3, not `fast`"]);
}

#[test]
fn help_has_examples_and_shells_have_completions() {
    abcc(&["--help"]).ok().prints(&["Examples:", "Exit status"]);
    abcc(&["--version"]).ok().prints(&[env!("CARGO_PKG_VERSION")]);
    abcc(&[]).exits(2).says(&["Usage"]);
    for command in ["check", "run", "build", "emit", "graph", "explain", "completions"] {
        abcc(&[command, "--help"]).ok().prints(&["Example", &format!("abcc {command} ")]);
    }
    for shell in ["bash", "zsh", "fish", "powershell"] {
        abcc(&["completions", shell]).ok().prints(&["max-steps"]);
    }
}
