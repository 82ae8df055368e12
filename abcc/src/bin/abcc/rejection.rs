//! Why rustc refused a program.

use crate::failure::{Failure, our_bug};
use crate::report::Reporter;
use crate::rust::Externs;
use abc_rt::cli::tell;
use abc_rt::text::shorten;
use abcc::Compiled;
use abcc::diagnostic::{Code, Diagnostic};
use abcc::generate::extern_items;
use std::process::Output;

/// An unresolved import or module, or a file to include.
fn needs_more_files(error: &serde_json::Value) -> bool {
    ["E0432", "E0433", "E0463", "E0583"].iter().any(|&code| error["code"]["code"] == code)
        || error["message"].as_str().is_some_and(|message| message.starts_with("couldn't read"))
}

/// Finds whose mistake it was: the Rust file's, a declaration's, the machine's, or ours.
pub fn explain(
    compiled: &Compiled,
    (model, externs): (&str, Option<&Externs>),
    output: &Output,
    reporter: &mut Reporter,
) -> Failure {
    let said = String::from_utf8_lossy(&output.stderr);
    let messages = said.lines().filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok());
    let errors: Vec<_> = messages.filter(|message| message["level"] == "error").collect();
    let rendered = |error: &serde_json::Value| error["rendered"].as_str().unwrap_or_default().to_owned();
    let place = |error: &serde_json::Value| {
        let span = error["spans"].as_array()?.iter().find(|span| span["is_primary"] == true)?;
        Some((span["file_name"] == "main.rs", span["line_start"].as_u64()? as usize))
    };
    let placed: Vec<_> = errors.iter().filter_map(|error| Some((place(error)?, error))).collect();
    let Some(&(_, first)) = placed.first() else {
        let details = errors.first().map_or_else(|| said.to_string(), rendered);
        return format!("rustc failed ({})\n{}", output.status, shorten(&details, 4000)).trim_end().to_owned().into();
    };
    let Some(Externs { source, .. }) = externs else { return our_bug(&shorten(&rendered(first), 4000)).into() };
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
            "note: {} is compiled alone, with only `std` and `abc_rt`, and the crates that it lists at its top, as in\n\
             ---\n[dependencies]\nrand = \"0.9\"\nmine = {{ path = \"../mine\" }}\n---",
            source.name
        ));
    }
    mismatches.dedup_by_key(|mismatch| mismatch.span);
    reporter.report(&compiled.source, &mismatches).err().unwrap_or(Failure::Rejected)
}
