//! From a checked program to a binary in the cache.

use crate::cache::{Cache, digest};
use crate::failure::{Failure, our_bug};
use crate::report::Reporter;
use crate::rust::{self, Externs};
use crate::toolchain::{self, Toolchain};
use abc_rt::cli::tell;
use abc_rt::text::shorten;
use abcc::Compiled;
use abcc::diagnostic::{Code, Diagnostic};
use abcc::generate::{Target, extern_items};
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
    let (their_name, their_text) = externs.map_or(("", ""), |Externs(source)| (&source.name, &source.text));
    let name = format!(
        "program-{}{}",
        digest([
            env!("CARGO_PKG_VERSION"),
            &toolchain::RUNTIME_DIGEST,
            &toolchain::opt_level()?,
            &model,
            their_name,
            their_text
        ]),
        std::env::consts::EXE_SUFFIX
    );
    cache.entry(&name, |scratch| {
        let compile = |model: &str, runtime: &Path| {
            for (name, text) in rust::in_files(model, externs) {
                std::fs::write(scratch.join(name), text).map_err(|error| cache.failure(&error))?;
            }
            toolchain::compile(scratch, runtime, model.len(), their_name)
        };
        let builds = |runtime: &Path| {
            toolchain::announce(format_args!("Compiling {}", compiled.source.name));
            compile(&model, runtime).map(|output| output.status.success())
        };
        // Asking rustc for its version takes time, and it refuses a runtime that another version built.
        let cluster = matches!(target, Target::Node { .. });
        let guess = toolchain::last_runtime(&cache, cluster);
        if guess.as_deref().map_or(Ok(false), builds)? {
            return Ok(scratch.join("program"));
        }
        let runtime = Toolchain::find(&cache)?.runtime(cluster)?;
        if guess.as_ref() != Some(&runtime) && builds(&runtime)? {
            return Ok(scratch.join("program"));
        }
        // On one long line, rustc's errors could be neither placed nor read. And a mistake in the user's syntax
        // is best shown with nothing after it.
        let model = if syn::parse_file(their_text).is_ok() {
            rust::formatted(compiled, target, externs)?
        } else {
            String::new()
        };
        let said = compile(&model, &runtime)?.stderr;
        Err(explain_rejection(compiled, (&model, externs), &String::from_utf8_lossy(&said), reporter))
    })
}

/// An unresolved import or module, or a file to include.
fn needs_more_files(error: &serde_json::Value) -> bool {
    ["E0432", "E0433", "E0463", "E0583"].iter().any(|&code| error["code"]["code"] == code)
        || error["message"].as_str().is_some_and(|message| message.starts_with("couldn't read"))
}

/// Finds whose mistake it was: the Rust file's, a declaration's, the machine's, or ours.
fn explain_rejection(
    compiled: &Compiled,
    (model, externs): (&str, Option<&Externs>),
    said: &str,
    reporter: &mut Reporter,
) -> Failure {
    let messages = said.lines().filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok());
    let errors: Vec<_> = messages.filter(|message| message["level"] == "error").collect();
    let rendered = |error: &serde_json::Value| error["rendered"].as_str().unwrap_or_default().to_owned();
    let place = |error: &serde_json::Value| {
        let span = error["spans"].as_array()?.iter().find(|span| span["is_primary"] == true)?;
        Some((span["file_name"] == "main.rs", span["line_start"].as_u64()? as usize))
    };
    let placed: Vec<_> = errors.iter().filter_map(|error| Some((place(error)?, error))).collect();
    let Some(&(_, first)) = placed.first() else {
        let details = errors.first().map_or_else(|| said.to_owned(), rendered);
        return format!("rustc failed:\n{}", shorten(&details, 4000)).into();
    };
    let Some(Externs(source)) = externs else { return our_bug(&shorten(&rendered(first), 4000)).into() };
    let (items, mut mismatches, mut theirs) = (extern_items(compiled), Vec::new(), Vec::new());
    let their_lines = source.text.split('\n').count();
    for ((_, line), error) in placed.into_iter().filter(|((in_main, _), _)| !in_main) {
        let above: Vec<&str> = model.lines().take(line.saturating_sub(their_lines)).collect();
        let enclosing = above
            .iter()
            .rev()
            .map(|line| line.trim_start())
            .find(|line| ["fn ", "pub "].iter().any(|start| line.starts_with(start)));
        match items.iter().find(|item| enclosing.is_some_and(|line| line.starts_with(&item.generated))) {
            Some(item) => {
                let message = error["message"].as_str().unwrap_or_default();
                let mismatch = Diagnostic::new(
                    Code::Extern,
                    item.span,
                    format!("{} has no `{}` like this", source.name, item.name),
                );
                let mismatch = mismatch.label(format!("rustc says: {}", message.replace(" in module `super`", "")));
                mismatches.push(mismatch.help(format!("it should have `{}`", item.signature)));
            }
            None if line <= their_lines => theirs.push(error),
            None => {}
        }
    }
    if mismatches.is_empty() && theirs.is_empty() {
        return our_bug(&shorten(&rendered(first), 4000)).into();
    }
    theirs.iter().for_each(|error| tell(format_args!("{}\n", rendered(error).trim_end())));
    if theirs.into_iter().any(needs_more_files) {
        tell(format_args!(
            "note: {} is compiled alone, with only `std` and `abc_rt`; for more, use the `abc!` macro in a crate",
            source.name
        ));
    }
    mismatches.dedup_by_key(|mismatch| mismatch.span);
    reporter.report(&compiled.source, &mismatches).err().unwrap_or(Failure::Rejected)
}
