//! From a checked program to a binary in the cache.

use crate::Failure;
use crate::cache::{Cache, digest};
use crate::report::Reporter;
use crate::rust::{self, Externs};
use crate::toolchain::{self, Toolchain};
use abc_rt::cli::tell;
use abc_rt::text::shorten;
use abcc::Compiled;
use abcc::diagnostic::{Code, Diagnostic};
use abcc::generate::extern_items;
use std::path::PathBuf;

/// Past this many bytes of Rust, compiling on all cores is worth a little speed in the result.
const LARGE: usize = 200_000;

pub fn our_bug(details: &str) -> String {
    format!(
        "rustc rejected the generated code. This is a bug in abcc, not in your program: please report it, with the program.\n{details}"
    )
}

pub fn binary(compiled: &Compiled, externs: Option<&Externs>, reporter: &mut Reporter) -> Result<PathBuf, Failure> {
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
    let (cache, text) = (Cache::open()?, rust::unformatted(compiled, externs));
    let name = format!(
        "program-{}{}",
        digest([env!("CARGO_PKG_VERSION"), &toolchain::runtime_digest(), &text]),
        std::env::consts::EXE_SUFFIX
    );
    cache.entry(&name, |scratch| {
        let toolchain = Toolchain::find(&cache)?;
        let runtime = toolchain.runtime()?;
        toolchain::announce(format_args!("Compiling {}", compiled.source.name));
        let compile = |text: &str| {
            std::fs::write(scratch.join("main.rs"), text).map_err(|error| cache.failure(&error))?;
            toolchain.compile(
                scratch,
                &runtime,
                text.len() > LARGE,
                externs.map_or("main.rs", |Externs(source)| &source.name),
            )
        };
        if compile(&text)?.status.success() {
            return Ok(scratch.join("program"));
        }
        // On one long line, rustc's errors could be neither placed nor read.
        let text = rust::formatted(compiled, externs)?;
        let output = compile(&text)?;
        if output.status.success() {
            return Ok(scratch.join("program"));
        }
        Err(explain_rejection(compiled, (&text, externs), &String::from_utf8_lossy(&output.stderr), reporter))
    })
}

/// Finds whose mistake it was: the Rust file's, a declaration's, the machine's, or ours.
fn explain_rejection(
    compiled: &Compiled,
    (text, externs): (&str, Option<&Externs>),
    said: &str,
    reporter: &mut Reporter,
) -> Failure {
    let messages = said.lines().filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok());
    let errors: Vec<_> = messages.filter(|message| message["level"] == "error").collect();
    let rendered = |error: &serde_json::Value| error["rendered"].as_str().unwrap_or_default().to_owned();
    let line_of = |error: &serde_json::Value| {
        error["spans"].as_array()?.iter().find(|span| span["is_primary"] == true)?["line_start"].as_u64()
    };
    let placed: Vec<_> = errors.iter().filter_map(|error| Some((line_of(error)? as usize, error))).collect();
    let Some(&(_, first)) = placed.first() else {
        let details = errors.first().map_or_else(|| said.to_owned(), rendered);
        return format!("rustc failed:\n{}", shorten(&details, 4000)).into();
    };
    let Some(Externs(source)) = externs else { return our_bug(&shorten(&rendered(first), 4000)).into() };
    let (items, mut mismatches, mut theirs) = (extern_items(compiled), Vec::new(), Vec::new());
    for (line, error) in placed {
        let above: Vec<&str> = text.lines().take(line).collect();
        let enclosing = above
            .iter()
            .rev()
            .map(|line| line.trim_start())
            .find(|line| ["fn ", "pub "].iter().any(|start| line.starts_with(start)));
        match items.iter().find(|item| enclosing.is_some_and(|line| line.starts_with(&item.generated))) {
            Some(item) if line > source.text.lines().count() => {
                let mismatch = Diagnostic::new(
                    Code::Extern,
                    item.span,
                    format!("{} has no `{}` like this", source.name, item.name),
                );
                let mismatch = mismatch.label(format!("rustc says: {}", error["message"].as_str().unwrap_or_default()));
                mismatches.push(mismatch.help(format!("it should have `{}`", item.signature)));
            }
            // An unclosed brace in the user's file is noticed only at the end of ours.
            _ if line <= source.text.lines().count() || error["code"].is_null() => theirs.push(rendered(error)),
            _ => {}
        }
    }
    if mismatches.is_empty() && theirs.is_empty() {
        return our_bug(&shorten(&rendered(first), 4000)).into();
    }
    theirs.iter().for_each(|error| tell(error.replace("mod externs { ", &" ".repeat("mod externs { ".len()))));
    mismatches.dedup_by_key(|mismatch| mismatch.span);
    reporter.report(&compiled.source, &mismatches).err().unwrap_or(Failure::Rejected)
}
