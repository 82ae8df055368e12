//! `abcc build` and `emit`, `--extern`, the cache and the toolchain.

use abc_tests::{Folder, Ran, abcc};
use serde_json::json;
use std::process::{Command, Stdio};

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

#[test]
fn only_a_new_build_needs_a_toolchain() {
    let without =
        |folder: &Folder, command| Ran::of(folder.command(&[command, "model.abc"]).env("PATH", "").env_remove("RUSTC"));
    let never_built = Folder::with_model("system Main = { unbuilt = tt } : 0;");
    for command in ["check", "emit", "graph"] {
        without(&never_built, command).ok();
    }
    without(&never_built, "run").exits(2).says(&["needs a Rust toolchain", "https://rustup.rs"]);
    let built = Folder::with_program("tour");
    assert_eq!(built.run("").ok().stdout, without(&built, "run").ok().stdout);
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
fn a_cache_that_cannot_be_made_is_named() {
    let folder = Folder::with_program("tour");
    let ran = Ran::of(folder.command(&["run", "model.abc"]).env("XDG_CACHE_HOME", folder.path("model.abc")));
    ran.exits(2).says(&["cannot use the cache in", "XDG_CACHE_HOME"]);
}

/// Building the runtime is slow, so this one test has every hardship.
#[test]
fn concurrent_cold_starts_offline_inside_another_workspace() {
    let folder = Folder::empty();
    folder.write("Cargo.toml", "[workspace]\nmembers = [\"missing\"]\n");
    let config = "[build]\ntarget = 'wasm32-unknown-unknown'\ntarget-dir = 'theirs'\nrustflags = ['--bogus']\n\
                  [profile.release]\nlto = true\npanic = 'unwind'\n";
    // The other tests have the optimised runtime.
    folder.write(".cargo/config.toml", format!("{config}package.'*'.opt-level = 0\n"));
    let models = ["my models/1st-try.abc", "my models/1st-try.abc", "my models/-é.abc"];
    models.iter().for_each(|model| folder.write(model, "system Main = { a = 1 } : ()@ff with [a := 2];"));
    let children = models.map(|model| {
        let mut command = folder.command(&["run", model, "--format=json"]);
        command.env("XDG_CACHE_HOME", folder.path("my cache-1")).env("CARGO_NET_OFFLINE", "true");
        command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    });
    for child in children {
        assert_eq!(Ran::from(child.wait_with_output().unwrap()).attributes(), [json!({"a": 2})]);
    }
    let names = |path| {
        let entries =
            folder.path(path).read_dir().unwrap().map(|entry| entry.unwrap().file_name().display().to_string());
        let mut names: Vec<_> = entries.map(|name| name.split('-').next().unwrap().to_owned()).collect();
        names.sort();
        names
    };
    assert_eq!(names("my cache-1/abcc"), ["program", "program", "runtime"]);
    assert_eq!(names(""), [".cargo", "Cargo.toml", "my cache", "my models"]);

    // A runtime that this rustc cannot use, as if another had built it, is passed over.
    let mut entries = folder.path("my cache-1/abcc").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let runtime = entries.find(|entry| entry.is_dir()).unwrap();
    folder.write(&format!("{}0/libabc_rt.rlib", runtime.display()), "");
    folder.write("model.abc", "system Main = 0;");
    Ran::of(folder.command(&["run", "model.abc"]).env("XDG_CACHE_HOME", folder.path("my cache-1"))).ok();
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
