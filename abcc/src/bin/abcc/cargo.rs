//! Has cargo build the dependencies of a package that has no code of its own.

use crate::cache::Cache;
use crate::failure::Failure;
use crate::tool::{self, INSTALL};
use crate::toolchain::Toolchain;
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Output;

/// The end of the package's manifest.
pub const PACKAGE: &str = r#"
[package]
name = "abcc-dependencies"
edition = "2024"

[lib]
path = "lib.rs"

[workspace]
resolver = "3"
exclude = ["abc-rt"]
"#;

/// These go on cargo's command line, which alone outranks a `.cargo/config.toml` above the cache.
pub const PROFILE: [&str; 6] =
    ["opt-level=3", "panic='abort'", "lto=false", "debug=false", "debug-assertions=false", "overflow-checks=false"];

pub struct Project<'a> {
    pub toolchain: &'a Toolchain,
    pub cache: &'a Cache,
    pub folder: &'a Path,
    /// All of the manifest but [`PACKAGE`].
    pub manifest: &'a str,
    /// Cargo keeps the versions in it, and drops those that the package does not need.
    pub lock: Option<&'a str>,
    /// Settings besides those of [`PROFILE`].
    pub profile: &'a [&'a str],
}

pub enum Stopped {
    /// Cargo refused the manifest or could not get a crate, and said this.
    BeforeCompiling(String),
    WhileCompiling(String),
    /// For a cause that is not in the project.
    Otherwise(String),
}

impl From<String> for Stopped {
    fn from(message: String) -> Self {
        Self::Otherwise(message)
    }
}

impl Stopped {
    /// `what` was being built. `help` is for when nothing was compiled.
    pub fn explain(self, what: &str, help: &str) -> Failure {
        Failure::Unable(match self {
            Self::BeforeCompiling(said) => format!("cargo cannot build {what}:\n{said}\nhelp: {help}"),
            Self::WhileCompiling(said) if said.contains("linker") => {
                format!("cargo cannot build {what}:\n{said}\nhelp: {INSTALL}")
            }
            Self::WhileCompiling(said) => format!("cargo cannot build {what}:\n{said}"),
            Self::Otherwise(message) => message,
        })
    }
}

fn messages(output: &Output) -> Vec<Value> {
    String::from_utf8_lossy(&output.stdout).lines().filter_map(|line| serde_json::from_str(line).ok()).collect()
}

fn has_compiled(output: &Output) -> bool {
    messages(output).iter().any(|message| message["reason"] == "build-finished")
}

/// Whether a message is about the package itself.
pub fn is_root(message: &Value) -> bool {
    message["target"]["name"] == "abcc_dependencies"
}

/// The files that one of cargo's messages announces.
pub fn files(message: &Value) -> impl Iterator<Item = &Path> {
    message["filenames"].as_array().into_iter().flatten().filter_map(Value::as_str).map(Path::new)
}

/// Cargo tells of a killed rustc with its whole command line, and then the signal in brackets.
fn killed_child(said: &str) -> Option<String> {
    let line = said.lines().find(|line| line.contains("process didn't exit successfully"))?;
    let signal = line.rsplit_once("` (")?.1.strip_suffix(')').filter(|status| status.starts_with("signal: "))?;
    let name = if line.contains("--crate-name") { "rustc" } else { "a build script" };
    Some(tool::killed(name, signal, &said.replace(line, "").replace("Caused by:\n\n", "")))
}

impl Project<'_> {
    pub fn write(&self, path: impl AsRef<Path>, text: &str) -> Result<(), String> {
        let path = self.folder.join(path);
        let made = std::fs::create_dir_all(path.parent().unwrap_or(self.folder));
        made.and_then(|()| std::fs::write(path, text)).map_err(|error| self.cache.failure(&error))
    }

    /// Gives cargo's messages.
    pub fn build(&self) -> Result<Vec<Value>, Stopped> {
        self.write("Cargo.toml", &[self.manifest, PACKAGE].concat())?;
        self.write("lib.rs", "")?;
        let fixed = ["build", "--release", "--message-format=json-render-diagnostics", "--target-dir=target"];
        let mut args = Vec::from(fixed.map(String::from));
        // No path starts with this base, so all in the dep-info file stay absolute.
        args.extend([format!("--target={}", self.toolchain.host()), "--config=build.dep-info-basedir='.'".into()]);
        args.extend(PROFILE.iter().chain(self.profile).map(|setting| format!("--config=profile.release.{setting}")));
        self.run(&args)
    }

    /// After a build: what `cargo metadata` says.
    pub fn describe(&self) -> Result<Value, Stopped> {
        let args = ["metadata", "--format-version=1", "--filter-platform", self.toolchain.host()].map(String::from);
        Ok(self.run(&args)?.pop().unwrap_or_default())
    }

    /// After a build: the file in which cargo lists the sources of the crates that are not from a registry.
    pub fn dep_info(&self) -> PathBuf {
        self.folder.join("target").join(self.toolchain.host()).join("release/libabcc_dependencies.d")
    }

    /// Every crate has usually been fetched before, so the network is the second try.
    fn run(&self, args: &[String]) -> Result<Vec<Value>, Stopped> {
        let lock_path = self.folder.join("Cargo.lock");
        let lock = self.lock.map(String::from).or_else(|| std::fs::read_to_string(&lock_path).ok());
        let attempt = |offline: &[&str]| {
            match &lock {
                Some(lock) => self.write(&lock_path, lock)?,
                None => _ = std::fs::remove_file(&lock_path),
            }
            let mut cargo = self.toolchain.cargo(self.folder);
            cargo.args(args).args(["--quiet", "--color=never"]).args(offline).env("CARGO_BUILD_BUILD_DIR", "target");
            tool::run("cargo", &mut cargo)
        };
        let mut output = attempt(&["--offline"])?;
        if !output.status.success() && !has_compiled(&output) {
            output = attempt(&[])?;
        }
        if output.status.success() {
            return Ok(messages(&output));
        }
        let said = String::from_utf8_lossy(&output.stderr).trim_end().to_owned();
        Err(match killed_child(&said) {
            Some(message) => Stopped::Otherwise(message),
            None if has_compiled(&output) => Stopped::WhileCompiling(said),
            None if said.is_empty() => Stopped::Otherwise(format!("cargo failed without a word ({})", output.status)),
            None => Stopped::BeforeCompiling(said),
        })
    }
}
