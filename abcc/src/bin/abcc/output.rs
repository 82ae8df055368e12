//! Where `abcc build` puts its binary.

use std::path::{Path, PathBuf};

/// Refuses a path that would destroy an input, before any time is spent.
pub fn choose<'a>(
    given: Option<&PathBuf>,
    source: &Path,
    mut inputs: impl Iterator<Item = &'a PathBuf>,
) -> Result<PathBuf, String> {
    let mut default = source.file_stem().unwrap_or_default().to_owned();
    default.push(std::env::consts::EXE_SUFFIX);
    let target = given.cloned().unwrap_or_else(|| default.into());
    let existing = target.canonicalize().ok();
    let is_source = existing.is_some() && target.extension().is_some_and(|extension| extension == "abc");
    let problem = match existing {
        Some(existing)
            if is_source || inputs.any(|input| input.canonicalize().is_ok_and(|input| input == existing)) =>
        {
            "it is a source file"
        }
        Some(existing) if existing.is_dir() => "it is a folder",
        Some(existing) if !existing.is_file() => "it is not an ordinary file",
        _ if !folder_of(&target).is_dir() => "its folder does not exist",
        _ => return Ok(target),
    };
    Err(format!("will not write the binary to {}: {problem}; choose another path with -o", target.display()))
}

fn folder_of(target: &Path) -> &Path {
    target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Replaces `target` in one step, so that a failure leaves what was there.
pub fn install(binary: &Path, target: &Path) -> Result<(), String> {
    let copy = || {
        let partial = tempfile::Builder::new().prefix(".abcc-").tempfile_in(folder_of(target))?.into_temp_path();
        std::fs::copy(binary, &partial)?;
        partial.persist(target).map_err(|error| error.error)
    };
    copy().map_err(|error| format!("cannot write {}: {error}", target.display()))
}
