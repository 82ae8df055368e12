//! How `abcc` finds, runs and stops cargo and rustc. Shell scripts stand in for them.

use abc_tests::{Folder, Ran, entries, root};
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::LazyLock;

/// The compiler itself, and not rustup's proxy for it.
static RUSTC: LazyLock<String> = LazyLock::new(|| {
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    format!("{}/bin/rustc", Ran::of(rustc.arg("--print=sysroot")).ok().stdout.trim())
});

fn shell(folder: &Folder, script: &str) {
    Ran::of(Command::new("sh").current_dir(folder.path("")).args(["-ec", script])).ok();
}

/// Makes `bin/NAME`, in which `$here` is the folder and `$rustc` the real compiler.
fn fake(folder: &Folder, name: &str, script: &str) {
    folder.write("script", format!("#!/bin/sh\nhere='{}' rustc='{}'\n{script}\n", folder.path("").display(), *RUSTC));
    // A file that this process wrote could still be open in another test's child, and so not be run.
    shell(folder, &format!("mkdir -p bin; cp script bin/{name}; chmod +x bin/{name}"));
}

/// It tells the real version, and does `script` in place of compiling.
fn fake_rustc(folder: &Folder, script: &str) {
    fake(folder, "rustc", &format!("case $* in -vV | *--print*) exec \"$rustc\" \"$@\"; esac\n{script}"));
}

/// `abcc run`, with the fakes before the real tools.
fn run(folder: &Folder) -> Command {
    let mut abcc = folder.command(&["run", "model.abc"]);
    abcc.env("PATH", format!("{}:{}", folder.path("bin").display(), std::env::var("PATH").unwrap()));
    abcc.env_remove("RUSTC");
    abcc
}

fn with_runtime() -> Folder {
    Folder::with_model("system Main = 0;").with_own_cache()
}

fn without_runtime() -> Folder {
    let folder = Folder::with_model("system Main = 0;");
    fs::create_dir(folder.path(Folder::OWN_CACHE)).unwrap();
    folder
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
fn a_program_belongs_to_its_toolchain_and_host() {
    let folder = with_runtime();
    fake(&folder, "relative", "exec \"$rustc\" \"$@\"");
    Ran::of(run(&folder).env("RUSTC", "bin/relative")).ok();
    fake(&folder, "cargo", "exit 1");
    for detail in ["commit-hash", "host"] {
        fake(&folder, "rustc", &format!("\"$rustc\" -vV | sed 's/^{detail}: /&other/'"));
        Ran::of(&mut run(&folder)).exits(2).says(&["Building the runtime. This happens once."]);
    }
    fake(&folder, "rustc", "echo no default toolchain >&2; exit 1");
    Ran::of(&mut run(&folder)).ok().says(&["warning: using an earlier build", "no default toolchain"]);

    let built = entries(&folder.path(Folder::OWN_CACHE), "program-").remove(0);
    let elsewhere = built.file_name().unwrap().to_string_lossy().replace(std::env::consts::ARCH, "other");
    fs::rename(&built, built.with_file_name(elsewhere)).unwrap();
    Ran::of(run(&folder).env("PATH", "")).exits(2).says(&["needs a Rust toolchain"]);
}

#[test]
fn rustup_is_asked_again_only_after_a_change() {
    let folder = with_runtime();
    fake(&folder, "rustup", "[ $1 != -vV ] || printf x >>\"$here/asked\"; exec \"$rustc\" \"$@\"");
    shell(&folder, "ln -s rustup bin/rustc");
    let (settings, compiler) = ("rustup/settings.toml", "rustup/toolchains/stable/bin/rustc");
    [settings, compiler].iter().for_each(|file| folder.write(file, ""));
    let asked = |toolchain| {
        Ran::of(run(&folder).env("RUSTUP_HOME", folder.path("rustup")).env("RUSTUP_TOOLCHAIN", toolchain)).ok();
        folder.read("asked").len()
    };
    assert_eq!([asked(""), asked(""), asked("nightly"), asked("")], [1, 1, 2, 2]);
    for (file, count) in [(settings, 3), (compiler, 4), ("rust-toolchain.toml", 5)] {
        folder.write(file, "changed");
        assert_eq!([asked(""), asked("")], [count; 2]);
    }
    let remembered = entries(&folder.path(Folder::OWN_CACHE), "toolchain-");
    remembered.iter().for_each(|entry| fs::write(entry.join("version"), "release: 1.0.0").unwrap());
    assert_eq!(asked(""), 6);
}

#[test]
fn cargo_gets_the_tested_versions_offline_and_online() {
    let folder = without_runtime();
    let script = "case $* in *--offline*) try=offline;; *) try=online; esac
        mv Cargo.lock \"$here/$try\"; echo no network >&2; exit 101";
    fake(&folder, "cargo", script);
    Ran::of(&mut run(&folder)).exits(2).says(&["no network", "the first build fetches"]);
    let tested = fs::read_to_string(root().join("Cargo.lock")).unwrap();
    assert!(folder.read("offline") == tested && folder.read("online") == tested);
}

#[test]
fn a_tool_that_dies_is_named_with_its_signal() {
    let dies = |folder: &Folder| Ran::of(&mut run(folder)).exits(2);
    for folder in [with_runtime(), without_runtime()] {
        fake_rustc(&folder, "kill -s KILL $$");
        dies(&folder).says(&["rustc was killed", "SIGKILL", "memory"]);
    }
    let folder = with_runtime();
    fake_rustc(&folder, "echo its last words >&2; kill -s TERM $$");
    assert!(!dies(&folder).says(&["rustc was killed", "SIGTERM", "its last words"]).stderr.contains("memory"));
    fake_rustc(&folder, "exit 137");
    dies(&folder).says(&["rustc failed", "137"]);
    let folder = without_runtime();
    fake(&folder, "cargo", "kill -s KILL $$");
    dies(&folder).says(&["cargo was killed", "SIGKILL"]);
}

#[test]
fn no_tool_outlives_abcc() {
    // The last goes to the whole group, as Ctrl-C does. SIGINT itself is ignored where tests run in the background.
    for (folder, tool, kill) in [
        (with_runtime(), "rustc", "-s KILL "),
        (without_runtime(), "cargo", "-s KILL "),
        (with_runtime(), "rustc", "-s TERM -- -"),
    ] {
        // The pipe closes when the tool and its child are both gone.
        let script = "exec >\"$here/pipe\"; (echo started; sleep 60; echo survived) & wait";
        if tool == "rustc" {
            fake_rustc(&folder, script)
        } else {
            fake(&folder, tool, script)
        }
        shell(&folder, "mkfifo pipe");
        let mut abcc = run(&folder).process_group(0).stderr(std::process::Stdio::null()).spawn().unwrap();
        // An abcc that ends too soon must not leave this test waiting for a writer.
        let (id, pipe) = (abcc.id(), folder.path("pipe"));
        let waiter = std::thread::spawn(move || {
            abcc.wait().and_then(|_| File::options().read(true).write(true).open(pipe)).map(drop)
        });
        let mut said = BufReader::new(File::open(folder.path("pipe")).unwrap()).lines().map(Result::unwrap);
        assert_eq!(said.next().as_deref(), Some("started"));
        shell(&folder, &format!("kill {kill}{id}"));
        assert_eq!(said.next(), None);
        waiter.join().unwrap().unwrap();
    }
}
