//! Runs cargo and rustc. Cargo builds the runtime once; each program then needs only one rustc.

use crate::cache::{Cache, digest};
use std::ffi::OsStr;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::LazyLock;

const INSTALL: &str = "install Rust from https://rustup.rs, with a C linker such as Debian's `build-essential`";

/// The runtime is an outside dependency of this crate, so that its own lints and tests play no part.
/// What is not hot is built unoptimised, to save time. Every start runs clap, where size costs page faults.
const MANIFEST: &str = r#"
[package]
name = "runtime"
edition = "2024"

[lib]
path = "lib.rs"

[dependencies]
abc-rt = { path = "abc-rt", features = ["cli"] }

[workspace]
resolver = "3"
exclude = ["abc-rt"]

[profile.release.package]
clap_builder.opt-level = "z"
libc.opt-level = 0
serde_core.opt-level = 0
strsim.opt-level = 0
"#;

/// These go on cargo's command line, which alone outranks a `.cargo/config.toml` above the cache.
const PROFILE: [&str; 7] = [
    "opt-level=3",
    "codegen-units=1",
    "panic='abort'",
    "lto=false",
    "debug=false",
    "debug-assertions=false",
    "overflow-checks=false",
];

/// Up to this many bytes of Rust, several codegen units give the quicker answer. They are optimised twice, and
/// in a larger program that takes more time than a second core gives back.
const SMALL: usize = 100_000;

pub struct Toolchain<'a> {
    cache: &'a Cache,
    /// What `rustc -vV` says.
    version: String,
}

pub static RUNTIME_DIGEST: LazyLock<String> = LazyLock::new(|| {
    digest(abc_rt::source::FILES.iter().flat_map(|&(path, text)| [path, text]).chain([MANIFEST]).chain(PROFILE))
});

/// The name of a runtime in the cache, up to the part that tells toolchains apart.
fn runtime_prefix(cluster: bool) -> String {
    format!("runtime-{}-{}-", *RUNTIME_DIGEST, if cluster { "cluster" } else { "plain" })
}

/// The runtime that was used last, whichever toolchain built it.
pub fn last_runtime(cache: &Cache, cluster: bool) -> Option<PathBuf> {
    cache.latest(&runtime_prefix(cluster))
}

/// How hard rustc optimises a program. The runtime is always optimised.
pub fn opt_level() -> Result<String, String> {
    match std::env::var_os("ABCC_OPT_LEVEL").unwrap_or_default().to_string_lossy().as_ref() {
        "" => Ok("3".into()),
        level @ ("0" | "1" | "2" | "3") => Ok(level.into()),
        other => Err(format!("ABCC_OPT_LEVEL must be 0, 1, 2 or 3, not `{other}`")),
    }
}

/// Tells a person why there is a pause.
pub fn announce(what: std::fmt::Arguments<'_>) {
    if std::io::stderr().is_terminal() {
        abc_rt::cli::tell(what);
    }
}

/// Tools run in the cache, out of reach of the settings of whatever project the user is in.
fn tool(name: &str, folder: &Path) -> Command {
    let rustc = std::env::var_os("RUSTC").filter(|path| !path.is_empty()).unwrap_or("rustc".into());
    let mut command = Command::new(if name == "rustc" { rustc.as_os_str() } else { name.as_ref() });
    command.current_dir(folder).stdin(Stdio::null());
    command.env("RUSTC", rustc).env("CARGO_ENCODED_RUSTFLAGS", "").env("RUSTC_WORKSPACE_WRAPPER", "");
    command
}

fn run(command: &mut Command) -> Result<Output, String> {
    let name = command.get_program().display().to_string();
    command.output().map_err(|error| format!("building needs a Rust toolchain, but `{name}` cannot be run: {error}\nhelp: {INSTALL}; `abcc check` works without"))
}

impl<'a> Toolchain<'a> {
    pub fn find(cache: &'a Cache) -> Result<Self, String> {
        let output = run(tool("rustc", cache.path()).arg("-vV"))?;
        let toolchain = Self { cache, version: String::from_utf8_lossy(&output.stdout).into_owned() };
        let numbers = |version: &str| {
            version.split(['.', '-']).take(2).map(|part| part.parse().unwrap_or(0)).collect::<Vec<u32>>()
        };
        match (toolchain.detail("release"), env!("CARGO_PKG_RUST_VERSION")) {
            ("", _) => Err(format!(
                "`rustc` does not work: {}\nhelp: {INSTALL}",
                String::from_utf8_lossy(&output.stderr).trim()
            )),
            (found, needed) if numbers(found) < numbers(needed) => {
                Err(format!("building needs Rust {needed} or later, not {found}\nhelp: run `rustup update`"))
            }
            _ => Ok(toolchain),
        }
    }

    fn detail(&self, key: &str) -> &str {
        self.version.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix(": ")).unwrap_or_default()
    }

    /// The folder with the compiled runtime and its dependencies. Only with `cluster` is the NATS client among them.
    pub fn runtime(&self, cluster: bool) -> Result<PathBuf, String> {
        let manifest = if cluster { MANIFEST.replace(r#"["cli"]"#, r#"["cli", "cluster"]"#) } else { MANIFEST.into() };
        let name = runtime_prefix(cluster) + &digest([self.version.as_str()]);
        self.cache.entry(&name, |scratch| {
            announce(format_args!(
                "Building the runtime{}. This happens once.",
                if cluster { " for clusters" } else { "" }
            ));
            let runtime = abc_rt::source::FILES.iter().map(|&(path, text)| (scratch.join("abc-rt").join(path), text));
            for (path, text) in runtime.chain([(scratch.join("Cargo.toml"), &*manifest), (scratch.join("lib.rs"), "")])
            {
                let written = std::fs::create_dir_all(path.parent().unwrap_or(scratch))
                    .and_then(|()| std::fs::write(&path, text));
                written.map_err(|error| self.cache.failure(&error))?;
            }
            collect_libraries(&self.cargo_build(scratch)?, &scratch.join("libraries"))
                .map_err(|error| self.cache.failure(&error))
        })
    }

    /// Installing `abcc` has usually fetched every dependency, so the network is the second try.
    fn cargo_build(&self, folder: &Path) -> Result<String, String> {
        let build = |offline: &[&str]| {
            let mut cargo = tool("cargo", folder);
            cargo.args([
                "build",
                "--release",
                "--message-format=json-render-diagnostics",
                "--target-dir=target",
                "--target",
                self.detail("host"),
            ]);
            cargo.args(PROFILE.map(|setting| format!("--config=profile.release.{setting}")));
            run(cargo.args(offline))
        };
        let mut output = build(&["--offline"])?;
        if !output.status.success() {
            _ = std::fs::remove_file(folder.join("Cargo.lock"));
            output = build(&[])?;
        }
        if !output.status.success() {
            let said = String::from_utf8_lossy(&output.stderr);
            let help = if said.contains("linker") {
                INSTALL
            } else {
                "the first build fetches a few crates; after that abcc works offline"
            };
            return Err(format!("cargo cannot build the runtime:\n{}\nhelp: {help}", said.trim_end()));
        }
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    }
}

/// Compiles `main.rs` in `folder`, which has that many `bytes`, to `program`. Diagnostics come as JSON, on
/// standard error. They, and panics, call `externs.rs` by the name `shown_as`.
pub fn compile(folder: &Path, runtime: &Path, bytes: usize, shown_as: &str) -> Result<Output, String> {
    let prefixed =
        |prefix: &str, path: &Path| [prefix.as_ref(), path.as_os_str()].into_iter().collect::<std::ffi::OsString>();
    let mut rustc = tool("rustc", folder);
    rustc.args([
        "main.rs",
        "-o",
        "program",
        "--crate-name=model",
        "--edition=2024",
        "--cap-lints=allow",
        "--error-format=json",
    ]);
    rustc.args([
        "-Cdebug-assertions=off",
        "-Cpanic=abort",
        "-Cstrip=debuginfo",
        if bytes <= SMALL { "-Ccodegen-units=4" } else { "-Ccodegen-units=1" },
    ]);
    rustc.arg(format!("-Copt-level={}", opt_level()?));
    rustc.arg(format!("--remap-path-prefix=externs.rs={}", shown_as.replace('=', "_")));
    run(rustc
        .arg(prefixed("-Ldependency=", runtime))
        .arg("--extern")
        .arg(prefixed("abc_rt=", &runtime.join("libabc_rt.rlib"))))
}

/// Keeps only the libraries out of cargo's much larger folder.
fn collect_libraries(cargo_messages: &str, libraries: &Path) -> std::io::Result<PathBuf> {
    std::fs::create_dir(libraries)?;
    for message in cargo_messages.lines().filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok()) {
        let files =
            message["filenames"].as_array().into_iter().flatten().filter_map(|file| file.as_str()).map(Path::new);
        // rustc also wants the macros that a library was built with.
        let is_library = |extension: &OsStr| extension == "rlib" || extension == std::env::consts::DLL_EXTENSION;
        for file in files.filter(|file| file.extension().is_some_and(is_library)) {
            let name = if message["target"]["name"] == "abc_rt" {
                "libabc_rt.rlib".as_ref()
            } else {
                file.file_name().unwrap_or_default()
            };
            std::fs::copy(file, libraries.join(name))?;
        }
    }
    Ok(libraries.to_owned())
}
