//! From a checked program to a binary in the cache.

use crate::cache::{self, Cache};
use crate::failure::Failure;
use crate::report::Reporter;
use crate::rust::{self, Externs};
use crate::toolchain::Toolchain;
use crate::{crates, digest, inputs, installation, rejection, runtime, rustc, tool};
use abc_rt::cli::tell;
use abcc::Compiled;
use abcc::diagnostic::{Code, Diagnostic};
use abcc::generate::{Target, extern_items};
use std::env::consts::{ARCH, EXE_EXTENSION, OS};
use std::fs;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

pub fn binary(
    compiled: &Compiled,
    target: Target<'_>,
    externs: Option<&Externs>,
    reporter: &mut Reporter,
) -> Result<PathBuf, Failure> {
    if externs.is_none() {
        let missing = extern_items(compiled).into_iter().map(|item| {
            let error = Diagnostic::new(
                Code::Extern,
                item.span,
                format!("`{}` is extern, but no Rust was given for it", item.name),
            );
            error.help(format!("write `{}` in a file, and pass that with `--extern FILE.rs`", item.signature))
        });
        reporter.report(&compiled.source, &missing.collect::<Vec<_>>())?;
    }
    let (cache, model) = (Cache::open()?, rust::unformatted(compiled, target, externs));
    let job = Job { compiled, target, externs, cache: &cache, model: &model };
    let prefix = job.prefix()?;
    let toolchain = match installation::find_rustc().map(|rustc| Toolchain::of(rustc, &cache)) {
        Some(Ok(toolchain)) => toolchain,
        Some(Err(problem)) => {
            let Some(earlier) = cache.find_latest(&prefix) else { return Err(problem.into()) };
            tell(format_args!("warning: using an earlier build: {problem}"));
            return Ok(program_in(&earlier));
        }
        None => return Ok(program_in(&cache.find_latest(&prefix).ok_or_else(no_rustc)?)),
    };
    let name = prefix + &toolchain.digest();
    Ok(program_in(&cache.find(&name).map_or_else(|| job.build(&name, &toolchain, reporter), Ok)?))
}

fn program_in(entry: &Path) -> PathBuf {
    entry.join("program").with_extension(EXE_EXTENSION)
}

fn no_rustc() -> String {
    tool::cannot_run(&installation::rustc_name().display(), &"it is not on the PATH")
}

struct Job<'a> {
    compiled: &'a Compiled,
    target: Target<'a>,
    externs: Option<&'a Externs>,
    cache: &'a Cache,
    model: &'a str,
}

impl Job<'_> {
    /// The name and the text of the `--extern` file.
    fn theirs(&self) -> (&str, &str) {
        self.externs.map_or(("", ""), |Externs { source, .. }| (&source.name, &source.text))
    }

    fn manifest(&self) -> Option<&str> {
        self.externs?.manifest.as_deref()
    }

    /// The entry's name, up to the toolchain. Machines can share a cache, and one without a toolchain takes any
    /// entry that starts like this, so it has the sort of machine.
    fn prefix(&self) -> Result<String, String> {
        let ((their_name, their_text), manifest) = (self.theirs(), self.manifest().unwrap_or_default());
        let (version, level) = (env!("CARGO_PKG_VERSION"), rustc::opt_level()?);
        let key = digest::of_texts([version, &runtime::DIGEST, &level, self.model, their_name, their_text, manifest]);
        Ok(format!("program-{key}-{ARCH}-{OS}{}-", if cfg!(target_env = "musl") { "_musl" } else { "" }))
    }

    /// The runtime's entry, then that of the other crates if there are any.
    fn libraries(&self, toolchain: &Toolchain) -> Result<Vec<PathBuf>, Failure> {
        let runtime = runtime::entry(toolchain, self.cache, matches!(self.target, Target::Node { .. }))?;
        let crates = self.manifest().map(|manifest| crates::entry(toolchain, self.cache, manifest, self.theirs().0));
        Ok([runtime].into_iter().chain(crates.transpose()?).collect())
    }

    fn build(&self, name: &str, toolchain: &Toolchain, reporter: &mut Reporter) -> Result<PathBuf, Failure> {
        let Self { compiled, target, externs, cache, model } = *self;
        let (mut libraries, failure) = (self.libraries(toolchain)?, |error| cache.failure(&error));
        cache.make(name, |scratch, entry| {
            let compile = |model: &str, libraries: &[PathBuf]| {
                for (name, text) in rust::in_files(model, externs) {
                    fs::write(scratch.join(name), text).map_err(failure)?;
                }
                // Should the crates be replaced meanwhile, the program is then taken for older than it is.
                _ = libraries.get(1).map(|crates| inputs::inherit(crates, entry)).transpose().map_err(failure)?;
                rustc::compile(toolchain, (scratch, model.len()), libraries, self.theirs().0)
            };
            if std::io::stderr().is_terminal() {
                tell(format_args!("Compiling {}", compiled.source.name));
            }
            let mut is_built = compile(model, &libraries)?.status.success();
            // A cache cleaner may have come by since they were checked.
            if !is_built && !libraries.iter().all(|entry| cache::is_intact(entry)) {
                libraries = self.libraries(toolchain)?;
                is_built = compile(model, &libraries)?.status.success();
            }
            if !is_built {
                // On one long line, rustc's errors could be neither placed nor read. And a mistake in the user's
                // syntax is best shown with nothing after it.
                let parses = syn::parse_file(self.theirs().1).is_ok();
                let model = if parses { rust::formatted(compiled, target, externs)? } else { String::new() };
                let output = compile(&model, &libraries)?;
                if !output.status.success() {
                    return Err(rejection::explain(compiled, (&model, externs), &output, reporter));
                }
            }
            Ok(fs::rename(scratch.join("program"), program_in(entry)).map_err(failure)?)
        })
    }
}
