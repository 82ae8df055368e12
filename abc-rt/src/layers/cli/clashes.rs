//! Outputs that would overwrite an input, or mix with each other.

use super::replacing::destination;
use super::trace::Trace;
use clap::ArgMatches;
use std::path::{Path, PathBuf};

pub fn is_standard_output(path: &Path) -> bool {
    ["-", "/dev/stdout", "/dev/fd/1"].iter().any(|name| path == Path::new(name))
}

/// Tells whether a CSV file goes to standard output.
pub fn refuse_clashes(flags: &ArgMatches, trace: Option<&Trace>, inputs: &[&str]) -> Result<bool, String> {
    let given = |flag| Some((flag, flags.get_one::<PathBuf>(flag)?.as_path()));
    let (printed, mut files): (Vec<_>, Vec<_>) =
        ["series", "stats"].into_iter().filter_map(given).partition(|(_, path)| is_standard_output(path));
    files.extend(
        ["plot", "view"]
            .into_iter()
            .filter_map(given)
            .chain(trace.and_then(|trace| Some(("trace", trace.file.as_deref()?)))),
    );
    let others = [("format", flags.contains_id("format")), ("trace", trace.is_some_and(|trace| trace.file.is_none()))];
    let mut printing = printed.iter().map(|(flag, _)| *flag).chain(others.iter().filter(|it| it.1).map(|it| it.0));
    if let (Some(first), Some(second), false) = (printing.next(), printing.next(), printed.is_empty()) {
        return Err(format!("`--{first} -` and `--{second}` would both write to standard output; give one a file"));
    }
    for (at, &(flag, path)) in files.iter().enumerate() {
        refuse_to_overwrite(flag, path, inputs)?;
        let is_same =
            |(_, other): &&(&str, &Path)| destination(other) == destination(path) && (path.is_file() || !path.exists());
        if let Some((other, _)) = files[..at].iter().find(is_same) {
            return Err(format!("--{other} and --{flag} name the same file, {}", path.display()));
        }
    }
    Ok(!printed.is_empty())
}

pub fn refuse_to_overwrite(flag: &str, output: &Path, inputs: &[&str]) -> Result<(), String> {
    let Ok(existing) = output.canonicalize() else { return Ok(()) };
    let is_source = existing.extension().is_some_and(|extension| extension == "abc" || extension == "rs");
    if is_source || inputs.iter().any(|input| Path::new(input).canonicalize().is_ok_and(|input| input == existing)) {
        return Err(format!("the {flag} would overwrite {}, which is an input", output.display()));
    }
    Ok(())
}
