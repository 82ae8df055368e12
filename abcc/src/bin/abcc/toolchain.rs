//! The Rust toolchain in use.

use crate::cache::Cache;
use crate::tool::{self, INSTALL};
use crate::{digest, installation};
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub struct Toolchain {
    rustc: PathBuf,
    /// What `rustc -vV` says.
    version: String,
}

impl Toolchain {
    /// Asking rustc takes longer than the rest of an unchanged run, so the cache keeps its answer.
    pub fn of(rustc: PathBuf, cache: &Cache) -> Result<Self, String> {
        let name =
            installation::fingerprint(&rustc, cache.path()).map(|fingerprint| format!("toolchain-{fingerprint}"));
        let known = name.as_ref().and_then(|name| fs::read_to_string(cache.find(name)?.join("version")).ok());
        let mut toolchain = Self { rustc, version: known.unwrap_or_default() };
        if toolchain.version.is_empty() {
            toolchain.ask_version(cache.path())?;
            let write = |_: &Path, entry: &Path| {
                fs::write(entry.join("version"), &toolchain.version).map_err(|error| cache.failure(&error))
            };
            // A cache that is read-only can still have the program.
            _ = name.map(|name| cache.make(&name, write));
        }
        let numbers = |version: &str| {
            version.split(['.', '-']).take(2).map(|part| part.parse().unwrap_or(0)).collect::<Vec<u32>>()
        };
        let (found, needed) = (toolchain.detail("release"), env!("CARGO_PKG_RUST_VERSION"));
        if numbers(found) < numbers(needed) {
            return Err(format!("building needs Rust {needed} or later, not {found}\nhelp: run `rustup update`"));
        }
        Ok(toolchain)
    }

    fn ask_version(&mut self, folder: &Path) -> Result<(), String> {
        let output = tool::run("rustc", self.rustc(folder).arg("-vV"))?;
        self.version = String::from_utf8_lossy(&output.stdout).into_owned();
        if self.detail("release").is_empty() {
            let said = String::from_utf8_lossy(&output.stderr);
            let cause = if said.trim().is_empty() { "it does not tell its version" } else { said.trim() };
            return Err(format!("`{}` does not work: {cause}\nhelp: {INSTALL}", self.rustc.display()));
        }
        Ok(())
    }

    fn detail(&self, key: &str) -> &str {
        self.version.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix(": ")).unwrap_or_default()
    }

    pub fn host(&self) -> &str {
        self.detail("host")
    }

    /// Covers the compiler's version and its host.
    pub fn digest(&self) -> String {
        digest::of_texts([&self.version])
    }

    pub fn rustc(&self, folder: &Path) -> Command {
        self.command(self.rustc.as_ref(), folder)
    }

    pub fn cargo(&self, folder: &Path) -> Command {
        self.command("cargo".as_ref(), folder)
    }

    /// Tools run in the cache, out of reach of the settings of whatever project the user is in.
    fn command(&self, program: &OsStr, folder: &Path) -> Command {
        let mut command = Command::new(program);
        command.current_dir(folder).env("RUSTC", &self.rustc);
        command.env("CARGO_ENCODED_RUSTFLAGS", "").env("RUSTC_WORKSPACE_WRAPPER", "");
        command
    }
}
